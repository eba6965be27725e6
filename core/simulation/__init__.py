"""The simulator: fly a known truth and observe it. Importing this does not load the engine."""

from importlib import import_module

from core.model.errors import InputError
from core.model.inputs import Inputs
from core.model.progress import SILENT, Progress
from core.simulation.scenario import FieldOfView, Rules, Scenario, Schedule, SensorError

__all__ = ["PRESETS", "FieldOfView", "Rules", "Scenario", "Schedule", "SensorError", "preset", "simulate"]

PRESETS = {
    "geo-optical": "Geostationary, eight nights from two telescopes, no burn",
    "geo-sparse": "Geostationary, a precise orbit and one tracklet, no burn",
    "leo-radar": "Low orbit, five days from a survey radar, no burn",
    "rival-minima": "Geostationary, two tracklets that several burns explain",
    "orbit-raising": "Low orbit, a day and a half of electric thrust",
    "geo-electric": "Geostationary, north-south station keeping twice a day",
    "geo-trims": "Geostationary, a north-south burn and two trims across a cloudy night",
    "apogee-motor": "Transfer orbit, an inertial burn of 600 m/s that loses mass",
    "baranov": "Baranov et al.: two tracklets after a transverse burn",
    "stepanyants": "Stepanyants et al.: a burn that stops a longitude drift",
    "porcelli": "Porcelli et al.: a burn of 5.6 mm/s under a survey radar",
    "zhou": "Zhou et al.: continuous thrust, ranged from another satellite",
}
CLUSTERS = {
    "geo-cluster": "Four co-located satellites and a stranger for eight nights; three burn",
    "co-located": "Three co-located satellites and a stranger for four nights; two burn",
    "leo-train": "Three satellites in a train under three radars; two burn",
}


def preset(name: str) -> Scenario:
    """The ready-made scenario of that name."""
    if name not in PRESETS:
        raise InputError(f"There is no scenario {name!r}", f"Choose from {', '.join(PRESETS)}.")
    scenario: Scenario = getattr(import_module("core.simulation.presets"), name.replace("-", "_"))()
    return scenario


def simulate(scenario: Scenario, seed: int = 0, progress: Progress = SILENT) -> Inputs:
    """What an analyst would be given, with the truth beside it. The same seed gives the same data."""
    from core.simulation.true_motion import true_motion

    return true_motion(scenario, progress).observed(seed)
