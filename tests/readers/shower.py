"""Runs Pythia 8 on a file and prints what it saw as JSON. Usage: shower.py FILE [SETTING...]

A process of its own, since Pythia reports its errors on the C++ standard output.
"""

import json
import sys

import pythia8mc


def pion_fractions(event):
    """For each tau that decayed to a pion: its id, and the pion's share of its energy."""
    for particle in event:
        if particle.idAbs() == 211 and event[particle.mother1()].idAbs() == 15:
            tau = event[particle.mother1()]
            yield [tau.id(), particle.e() / tau.e()]


def named_weights(info):
    return {
        info.weightNameByIndex(at): info.weightValueByIndex(at)
        for at in range(info.numberOfWeights())
    }


def starting_scales(process):
    """That of the event, and that of each particle of the production."""
    produced = [line for line in process if line.mother1() == 3 and line.mother2() == 4]
    return [process.scale(), *(line.scale() for line in produced)]


def main():
    pythia = pythia8mc.Pythia("", False)
    usual = ["Beams:frameType = 4", f"Beams:LHEF = {sys.argv[1]}", "Next:numberCount = 0"]
    quiet = [f"Next:numberShow{what} = 0" for what in ["LHA", "Info", "Process", "Event"]]
    for setting in [*usual, *quiet, *sys.argv[2:]]:
        assert pythia.readString(setting), setting
    assert pythia.init()
    events, pions, weights, scales = 0, [], [], []
    while True:
        if pythia.next():
            events += 1
            scales.append(starting_scales(pythia.process))
            pions.append(list(pion_fractions(pythia.event)))
            weights.append(named_weights(pythia.infoPython()))
        elif pythia.infoPython().atEndOfFile():
            break
    picobarn = 1e9 * pythia.infoPython().sigmaGen()
    seen = {"pions": pions, "weights": weights, "scales": scales}
    print("RESULT", json.dumps({"events": events, "picobarn": picobarn, **seen}))


if __name__ == "__main__":
    main()
