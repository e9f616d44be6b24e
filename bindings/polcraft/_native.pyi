import numpy as np
from numpy.typing import NDArray

from ._rows import Rows

VERSION: str
CHANNELS: list[str]
TAU_MODES: list[str]

class Fault(Exception): ...

def call(
    command: str, keywords: str, rows: list[Rows]
) -> tuple[str, list[tuple[str, NDArray[np.float64]]], list[str]]: ...
def run_program(words: list[str]) -> int: ...
