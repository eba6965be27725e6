"""An explanation in a few words."""

from core.estimation.corrections import DROP_ORBIT
from core.estimation.explanation.model import Explanation

_NOTABLE_LEVEL = 3.0
_SOURCES = {
    "drag": "unsteady drag",
    "radiation": "unsteady radiation pressure",
    "gravity": "forces that the model lacks",
    "spacecraft": "a misstated mass or area",
}


def describe(explanation: Explanation) -> str:
    tracking, levels = explanation.fit.tracking, explanation.fit.arc.levels
    thrust = [
        _counted(len(explanation.events), "maneuver", "maneuvers"),
        _counted(len(explanation.joint_effects), "group of burns", "groups of burns"),
        _counted(len(explanation.arcs), "thrust arc", "thrust arcs"),
    ]
    besides = [text for name, text in _SOURCES.items() if getattr(levels, name) >= _NOTABLE_LEVEL]
    besides += ["sensor errors above the stated noise"] * bool(tracking.noise)
    besides += filter(None, [_counted(len(tracking.tracks_aside), "bad track", "bad tracks")])
    said = [each.text for each in explanation.assumptions if each.text != DROP_ORBIT.text]
    besides += ["the orbit taken for another object's"] * (len(said) < len(explanation.assumptions))
    text = " and ".join(filter(None, thrust)) or "no maneuver"
    text += f", with {' and '.join(besides)}" if besides else ""
    return " ".join([f"{text[0].upper()}{text[1:]}.", *said])


def _counted(count: int, one: str, many: str) -> str:
    return "" if not count else f"one {one}" if count == 1 else f"{count} {many}"
