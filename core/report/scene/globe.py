"""The Earth as a unit sphere: its coastlines, and its sunlit relief as seen from any side."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from core.bundled import RESOURCES
from core.model.arrays import Floats

Pixels = NDArray[np.uint8]

NIGHT_TINT = np.array([0.45, 0.52, 0.65], np.float32)
TWILIGHT = 0.12  # the sine of the Sun's height at which day is full


@cache
def _data() -> dict[str, np.ndarray]:
    with (RESOURCES / "globe" / "globe.npz").open("rb") as file, np.load(file) as arrays:
        return dict(arrays)


@cache
def coastlines() -> Floats:
    """Earth-fixed unit vectors (n, 3), with a row of NaN between lines."""
    degrees = np.insert(_data()["coast_centidegrees"] / 100, _data()["coast_starts"], np.nan, axis=0)
    longitude, latitude = np.radians(degrees).T
    equatorial = np.cos(latitude)
    return np.stack(
        [equatorial * np.cos(longitude), equatorial * np.sin(longitude), np.sin(latitude)], axis=-1
    )


@cache
def _relief() -> Floats:
    """Rows run from the north, columns from 180° west. A border of one cell lets lookups wrap round."""
    colours = _data()["relief_colours"][_data()["relief"]].astype(np.float32)
    return np.pad(np.pad(colours, ((0, 0), (1, 1), (0, 0)), "wrap"), ((1, 1), (0, 0), (0, 0)), "edge")


def globe_image(earth_to_view: Floats, sun_in_view: Floats, pixels: int, smooth: bool = True) -> Pixels:
    """RGBA rows from the top of the square round the disc. View axes are right, up, and towards the eye."""
    centres = (np.arange(pixels, dtype=np.float32) + 0.5) * np.float32(2 / pixels) - 1
    right, up = np.meshgrid(centres, -centres)
    off_centre = right**2 + up**2
    normal = np.stack([right, up, np.sqrt(np.maximum(1 - off_centre, 0))]).reshape(3, -1)
    ground = _ground_colours(earth_to_view.T.astype(np.float32) @ normal, smooth)
    day = np.clip(sun_in_view.astype(np.float32) @ normal / (2 * TWILIGHT) + 0.5, 0, 1)
    roundness = 0.68 + 0.32 * normal[2]
    image = np.empty((pixels * pixels, 4), np.uint8)
    for channel, night in enumerate(NIGHT_TINT):
        image[:, channel] = ground[:, channel] * roundness * (night + day * (1 - night))
    image[:, 3] = 255 * np.clip((1 - np.sqrt(off_centre.ravel())) * (pixels / 2) + 0.5, 0, 1)
    return image.reshape(pixels, pixels, 4)


def _ground_colours(direction: Floats, smooth: bool) -> Floats:
    relief = _relief()
    width = relief.shape[1]
    cells = relief.reshape(-1, 3)
    cells_per_rad = np.float32((width - 2) / (2 * np.pi))
    column = np.arctan2(direction[1], direction[0]) * cells_per_rad + (width - 1) / 2
    row = np.arccos(np.clip(direction[2], -1, 1)) * cells_per_rad + 0.5
    if not smooth:
        return cells.take((row + 0.5).astype(np.int32) * width + (column + 0.5).astype(np.int32), axis=0)
    corner = row.astype(np.int32) * width + column.astype(np.int32)
    east, south = (column % 1)[:, None], (row % 1)[:, None]
    upper, lower = (
        cells.take(start, axis=0) * (1 - east) + cells.take(start + 1, axis=0) * east
        for start in (corner, corner + width)
    )
    return upper * (1 - south) + lower * south
