"""Reasons that several methods share for not using some inputs."""

from core.model.inputs import Inputs


def lacks_orbit_or_tracks(inputs: Inputs, method: str) -> str | None:
    if not len(inputs.included_observations()):
        return f"{method} needs tracking data, and there are no observations. Add a file of tracks."
    if not inputs.orbits:
        return f"{method} needs an orbit from before the burn. Add an OPM, or use auto, which finds one."
    return " ".join(inputs.missing()) or None
