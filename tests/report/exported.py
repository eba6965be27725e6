"""The messages of a result with an impulse and a long burn. Run as a script, it writes them to a folder."""

import sys
from pathlib import Path

from core.analysis import exporting
from tests.report import samples

BURNS = (samples.burn(0, (0.02, 0.3, -0.5)), samples.burn(2, (-0.1, 0.4, 1.5), duration_s=840.0))
UNTIL_S = samples.EPOCH_S + 21 * samples.HOUR_S


def two_burns():
    answer, start, trajectory = samples.flown(*BURNS)
    changes = {"orbit": answer.orbit, "initial_orbit": start, "forces": samples.NO_DRAG}
    return samples.result_of(samples.event(answer), **changes), trajectory


def write_messages(folder, result):
    """Returns the TLE's fit error."""
    inputs = samples.inputs()
    exporting.write_opm(inputs, result, folder / "maneuver.opm")
    exporting.write_oem(inputs, result, folder / "fitted.oem")
    exporting.write_prediction(inputs, result, folder / "predicted.oem", UNTIL_S)
    return exporting.write_tle(inputs, result, folder / "predicted.tle", UNTIL_S)


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    write_messages(Path(sys.argv[1]), two_burns()[0])
