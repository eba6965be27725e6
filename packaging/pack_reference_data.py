"""Packs the publishers' files into the compact forms under resources/.

python packaging/pack_reference_data.py --gravity EGM2008.gfc --space-weather SW-All.csv
"""

import argparse
from pathlib import Path

import numpy as np

from core.earth.space_weather import parse_space_weather

RESOURCES = Path(__file__).resolve().parents[1] / "resources"
GRAVITY_DEGREE = 70


def pack_gravity(source: Path) -> None:
    coefficients = np.zeros((GRAVITY_DEGREE + 1, GRAVITY_DEGREE + 1), complex)
    for line in source.read_text().lower().splitlines():
        if line.startswith("gfc"):
            degree, order, cosine, sine = map(float, line.replace("d", "e").split()[1:5])
            if 2 <= degree <= GRAVITY_DEGREE:
                coefficients[int(degree), int(order)] = complex(cosine, -sine)
    np.save(RESOURCES / "gravity" / "egm2008.npy", coefficients)


def pack_space_weather(source: Path) -> None:
    table = parse_space_weather(source.read_bytes())
    np.savez_compressed(
        RESOURCES / "earth" / "space_weather.npz",
        dates_mjd=[table.first_mjd, table.last_measured_mjd, table.last_mjd],
        flux_tenths=np.round([table.flux_sfu * 10, table.mean_flux_sfu * 10]).astype(np.int16),
        ap=table.ap.astype(np.int16),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Pack the publishers' files into resources/.")
    parser.add_argument("--gravity", type=Path, help="EGM2008 in ICGEM's format")
    parser.add_argument("--space-weather", type=Path, help="CelesTrak's SW-All.csv or SW-All.txt")
    arguments = parser.parse_args()
    if arguments.gravity:
        pack_gravity(arguments.gravity)
    if arguments.space_weather:
        pack_space_weather(arguments.space_weather)
