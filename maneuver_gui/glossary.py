"""The terms that tooltips explain. The manual's glossary says the same, word for word."""

import re
from typing import NamedTuple


class Term(NamedTuple):
    """`pattern` finds it in a column's heading."""

    name: str
    pattern: str
    meaning: str


TERMS = (
    Term(
        "Midpoint",
        "midpoint|epoch",
        "The middle of the burn, in UTC. Operators often give the ignition, half its length earlier.",
    ),
    Term(
        "± time",
        "^± time",
        "The midpoint's 1σ uncertainty within this minimum. It does not cover the rivals.",
    ),
    Term(
        "Length",
        "duration|length",
        "How long the thrusters fired. An impulse is too short for the data to tell.",
    ),
    Term("R", r"^r \(|radial", "The radial part, away from the Earth's centre, ± 1σ."),
    Term(
        "T",
        r"^t \(|transverse",
        "The transverse part: in the orbit's plane, in the direction of motion, ± 1σ.",
    ),
    Term(
        "N", r"^n \(|normal", "The normal part, along the orbit's angular momentum, ± 1σ. It turns the plane."
    ),
    Term("Δv a year", "a year", "The delta-v of the maneuvers found, scaled to a year."),
    Term("Δv", "δv", "Delta-v, the change of velocity that the thrust made. Between bars, its magnitude."),
    Term("Duty cycle", "duty", "The share of a thrust arc's time for which the engine fires."),
    Term("Maneuvered", "^maneuvered", "The probability that there was a maneuver at all."),
    Term(
        "Probability",
        "probability|at this time",
        "The chance that this explanation is the true one, given a maneuver. A maneuver's explanations "
        "exclude each other and add up to 100 %.",
    ),
    Term(
        "WRMS",
        "wrms",
        "Weighted root mean square of the residuals. Near 1, the fit is as good as the sensors' noise "
        "allows. Rivals often have nearly the same WRMS: judge them by probability.",
    ),
    Term(
        "Separation",
        "separation",
        "How far apart the rivals would appear, in standard deviations of the noise and of the predictions. "
        "Above 5, one pass tells them apart.",
    ),
    Term("Settles it", "settles", "The chance that one track, by itself, gives the true rival 95 % or more."),
    Term(
        "Unusual",
        "unusual",
        "Whether the last maneuver broke the object's own pattern of intervals and sizes.",
    ),
)


def explain(heading: str) -> str:
    """The meaning of the first term in a column's heading, if it has one."""
    return next((term.meaning for term in TERMS if re.search(term.pattern, heading.lower())), "")
