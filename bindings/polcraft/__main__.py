"""The polcraft program."""

import signal
import sys

from . import _native


def main() -> int:
    # The program cleans up and dies of a Ctrl-C by itself.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_program(["polcraft", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
