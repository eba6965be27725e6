"""The rival of rank k has colour k, and no two are the same. Negative numbers name what is no rival.

The first six are Okabe and Ito's, which colour-blind readers can tell apart.
"""

import colorsys

GREY = -1
TRUTH = -2  # what a simulation really did, in the colour of the text
ANNOUNCED = -3
SIGHT = -4  # sensors and their lines of sight
THRUST = -5
CURVE = -6  # a curve that rivals are marked on
THRUSTS = (THRUST, -7, -8, -9)  # for thrust arcs of different kinds

# On white, and on the dark theme.
_COLOURS = {
    GREY: ("#7a7f85", "#9aa0a6"),
    TRUTH: ("#000000", "#ffffff"),
    ANNOUNCED: ("#8b4a1f", "#d2a679"),
    SIGHT: ("#8c7a00", "#f0e442"),
    THRUST: ("#7b4fc9", "#b794f6"),
    CURVE: ("#46566b", "#b9c5d6"),
    -7: ("#00838f", "#4dd0e1"),
    -8: ("#b0245b", "#ff7a8a"),
    -9: ("#5a7d1a", "#a9d35b"),
    0: ("#0072b2", "#56b4e9"),
    1: ("#d55e00", "#f07f2e"),
    2: ("#009e73", "#2fc49a"),
    3: ("#cc79a7", "#e08fbd"),
    4: ("#e69f00", "#f0b429"),
    5: ("#56b4e9", "#7f9cff"),
}
_GOLDEN_TURN = 0.381966  # of hue, which never comes back to where it was


def colour(index: int, dark: bool = False) -> str:
    if index in _COLOURS:
        return _COLOURS[index][dark]
    parts = colorsys.hls_to_rgb((index * _GOLDEN_TURN + 0.65) % 1, 0.74 if dark else 0.32, 0.75)
    return "#" + bytes(round(255 * part) for part in parts).hex()
