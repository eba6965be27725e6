"""Every method, by name. Importing this loads declarations only."""

from core.methods import auto, element_history, joint_impulse, polynomial_filter, quick_look, track_to_orbit
from core.model.errors import InputError
from core.model.options import Method

METHODS: tuple[Method, ...] = (
    auto.METHOD,
    quick_look.METHOD,
    joint_impulse.METHOD,
    track_to_orbit.METHOD,
    polynomial_filter.METHOD,
    element_history.METHOD,
)


def method_named(name: str) -> Method:
    for method in METHODS:
        if method.name == name:
            return method
    raise InputError(f"There is no method {name!r}", f"Choose from {', '.join(m.name for m in METHODS)}.")
