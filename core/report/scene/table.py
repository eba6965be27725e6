"""A scene's trajectories as a spreadsheet."""

import numpy as np

from core.earth.constants import EARTH_RADIUS_M
from core.report.exports.spreadsheets import csv_text
from core.report.numbers import iso_stamps
from core.report.scene.model import Scene


def scene_csv(scene: Scene) -> str:
    trajectories = [("No maneuver", scene.ballistic), *((path.label, path.position) for path in scene.paths)]
    stamps = iso_stamps(scene.time_s)
    rows = (
        (label, stamp, *position_km)
        for label, position in trajectories
        for stamp, position_km in zip(
            stamps, np.round(position * EARTH_RADIUS_M / 1e3, 6).tolist(), strict=True
        )
    )
    return csv_text(("Orbit", "Time (UTC)", *(f"GCRF {axis} (km)" for axis in "xyz")), rows)
