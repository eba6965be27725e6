"""Okabe and Ito's colours, which colour-blind readers can tell apart. Candidate k has colour k."""

GREY = -1
ANNOUNCED = 4
TRUTH = 7  # what a simulation really did, in the colour of the text

_ON_WHITE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c7a00", "#000000")
_ON_DARK = ("#56b4e9", "#f07f2e", "#2fc49a", "#e08fbd", "#f0b429", "#7f9cff", "#f0e442", "#ffffff")


def colour(index: int, dark: bool = False) -> str:
    if index < 0:
        return "#9aa0a6" if dark else "#7a7f85"
    colours = _ON_DARK if dark else _ON_WHITE
    return colours[index % len(colours)]
