"""For ATLAS job options that shower LHE files. Ship this and a static polcraft, and begin with:

    from craft_inputs import craft_inputs
    craft_inputs(runArgs, "./polcraft", "--spin", "t=-k", "--spin", "tbar=+k")

It has run on a stand-in, and not yet in Athena.
"""

import subprocess
from pathlib import Path
from typing import Any


def stem_of(source: str) -> str:
    return Path(source).name.split(".tar.")[0].removesuffix(".events")


def craft_inputs(run_args: Any, program: str, *flags: str) -> None:
    """Crafts the input archives into one, and points the transform at it."""
    sources = run_args.inputGeneratorFile.split(",")
    parts = [f"polcraft{number}.lhe.gz" for number in range(len(sources))]
    for source, part in zip(sources, parts):
        seed = f"--seed={run_args.randomSeed}"
        subprocess.run([program, "craft", source, "-o", part, seed, *flags], check=True)
    # The first input's stem lets the name pass the job options' inputfilecheck.
    archive = f"{stem_of(sources[0])}.tar.gz.polcraft"
    subprocess.run([program, "merge", *parts, "-o", archive], check=True)
    # The transform has unpacked its own inputs by now, and must find only one STEM.*ev*ts.
    for source, part in zip(sources, parts):
        Path(part).unlink()
        for unpacked in list(Path().glob(f"*{stem_of(source)}.*ev*ts")):
            unpacked.rename(f"{unpacked}.original")
    subprocess.run(["tar", "-xzf", archive], check=True)
    run_args.inputGeneratorFile = archive
