"""For ATLAS job options that shower LHE files. Ship this and a static polcraft, and begin with:

    from craft_inputs import craft_inputs
    craft_inputs(runArgs, "./polcraft", "--spin", "t=-k", "--spin", "tbar=+k")

It has run on a stand-in, and not yet in Athena.
"""

import subprocess
from typing import Any


def craft_inputs(run_args: Any, program: str, *flags: str) -> None:
    """Crafts each input archive, and points the transform at the results."""
    archives = []
    for number, source in enumerate(run_args.inputGeneratorFile.split(",")):
        archive = f"polcraft{number}.tar.gz"
        seed = f"--seed={run_args.randomSeed}"
        subprocess.run([program, "craft", source, "-o", archive, seed, *flags], check=True)
        # The transform has unpacked its own inputs by now, and looks for X.events for an X.tar.gz.
        subprocess.run(["tar", "-xzf", archive], check=True)
        archives.append(archive)
    run_args.inputGeneratorFile = ",".join(archives)
