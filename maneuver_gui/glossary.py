"""The terms that tooltips explain."""

import re

# By a pattern that finds the term in a column's heading.
TERMS = {
    "wrms": "Weighted root mean square of the residuals. Near 1, the fit is as good as the sensors' noise "
    "allows. Rival solutions often have nearly the same WRMS: judge them by probability.",
    "probability": "The chance that this is the true solution, given the data, the prior, and that there was "
    "a maneuver. The verdict's figure can be higher: it counts every candidate with a burn at that epoch.",
    "^± epoch": "The epoch's 1σ uncertainty within this minimum. It does not cover the rivals.",
    "epoch": "The burn's midpoint in UTC.",
    r"^r \(|radial": "Radial delta-v, away from the Earth's centre, ± 1σ.",
    r"^t \(|transverse": "Transverse delta-v: in the orbit's plane, in the direction of trajectory, ± 1σ.",
    r"^n \(|normal": "Normal delta-v, along the orbit's angular momentum, ± 1σ. It turns the plane.",
    "total": "The sum of the sizes of the maneuvers so far.",
    "δv|size": "The change of velocity that the burn made.",
    "duration|length": "How long the thrusters fired. An impulse is too short for the data to tell.",
    "separation": "How far apart the rivals would appear, in standard deviations of the noise and of the "
    "predictions. Above 5, one pass tells them apart.",
    "unusual": "Whether the last maneuver broke the object's own pattern of intervals and sizes.",
    "effect": "What the burn did to the orbit.",
}


def explain(heading: str) -> str:
    """The meaning of the first term in a column's heading, if it has one."""
    return next((meaning for term, meaning in TERMS.items() if re.search(term, heading.lower())), "")
