"""What an analysis cannot decide, and the window can ask."""

from core.model.errors import InputError


class UnclearRoundTrip(InputError):
    """The orbit cannot tell whether a sensor gives half the signal's path or all of it."""

    sensor: str = ""
