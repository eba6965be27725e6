"""Make resources/globe/globe.npz from the two Natural Earth files that its ORIGIN.md names."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

TARGET = Path(__file__).resolve().parents[1] / "resources" / "globe" / "globe.npz"


def coastlines_deg(topojson: Path) -> Iterator[np.ndarray]:
    """Runs of longitude and latitude. A TopoJSON arc holds differences of quantized positions."""
    topology = json.loads(topojson.read_text())
    transform = topology["transform"]
    for arc in topology["arcs"]:
        points = np.cumsum(arc, axis=0) * transform["scale"] + transform["translate"]
        # Land is cut open along the antimeridian, and that cut is no coast.
        on_cut = np.abs(points[:, 0]) > 179.99
        runs = np.split(points, np.flatnonzero(on_cut[:-1] & on_cut[1:]) + 1)
        yield from (run for run in runs if len(run) > 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("land", type=Path)
    parser.add_argument("relief", type=Path)
    arguments = parser.parse_args()
    runs = list(coastlines_deg(arguments.land))
    relief = Image.open(arguments.relief).convert("RGB").quantize(256)
    np.savez_compressed(
        TARGET,
        coast_centidegrees=np.round(100 * np.concatenate(runs)).astype(np.int16),
        coast_starts=np.cumsum([len(run) for run in runs[:-1]]),
        relief=np.asarray(relief),
        relief_colours=np.array(relief.getpalette(), np.uint8).reshape(-1, 3),
    )


if __name__ == "__main__":
    main()
