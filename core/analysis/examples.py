"""The bundled examples. Each is the simulator's scenario of the same name."""

from dataclasses import dataclass
from pathlib import Path

from core.bundled import RESOURCES
from core.model.errors import InputError


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    look_for: str
    method: str
    caveat: str = ""  # said beside its result

    @property
    def folder(self) -> Path:
        return RESOURCES / "examples" / self.name

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(sorted(self.folder.iterdir()))


EXAMPLES = (
    Example(
        "rival-minima",
        "Rival minima",
        "Two tracklets prove a burn, but more than one epoch fits them. See which pass would settle it.",
        "auto",
    ),
    Example(
        "orbit-raising",
        "Electric orbit raising",
        "Thrust of 100 µm/s² lifts a low orbit by 23 km. See its start, its stop and its total.",
        "auto",
    ),
    Example(
        "baranov",
        "Two tracklets (Baranov et al.)",
        "The measured deviations fall on the curves of a transverse burn of −0.112 m/s.",
        "quick-look",
    ),
    Example(
        "stepanyants",
        "A braking burn (Stepanyants et al.)",
        "A burn of 3.5 m/s stops a longitude drift. See where WRMS, |Δv| and radial Δv are each least.",
        "joint-impulse",
    ),
    Example(
        "porcelli",
        "Survey radar (Porcelli et al.)",
        "A burn of 5.6 mm/s slips past the first track. Its minima sharpen with each one after.",
        "track-to-orbit",
    ),
    Example(
        "zhou",
        "Continuous thrust (Zhou et al.)",
        "Range and range rate from one other satellite recover a thrust that never stops turning.",
        "polynomial-filter",
        "The warnings are expected: the paper's own scenario dips that low, and measures through the Earth.",
    ),
)
# Of several objects, so it is associated and not analyzed.
CLUSTER_EXAMPLE = Example(
    "co-located",
    "Whose track is this?",
    "Three satellites and a stranger share a slot, and no track is named. Two of them burn on one day.",
    "auto",
)
EVERY_EXAMPLE = (*EXAMPLES, CLUSTER_EXAMPLE)


def example_named(name: str) -> Example:
    for example in EVERY_EXAMPLE:
        if example.name == name:
            return example
    raise InputError(
        f"There is no example {name!r}", f"Choose from {', '.join(e.name for e in EVERY_EXAMPLE)}."
    )
