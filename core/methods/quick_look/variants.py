"""The paper's six problems, simplest first."""

from dataclasses import dataclass

RADIAL, TRANSVERSE, NORMAL = range(3)


@dataclass(frozen=True)
class Variant:
    title: str
    axes: tuple[int, ...]  # of the delta-v that is solved for
    long: bool = False
    uses_radial_deviation: bool = True

    @property
    def unknowns(self) -> int:
        return 1 + len(self.axes) + self.long

    def equations(self, tracklets: int) -> int:
        return tracklets * (1 + self.uses_radial_deviation)


VARIANTS = {
    "transverse": Variant("a transverse impulse", (TRANSVERSE,)),
    "radial": Variant("a radial impulse", (RADIAL,)),
    "in-plane": Variant("an impulse with both in-plane components", (RADIAL, TRANSVERSE)),
    "long-transverse": Variant("a long transverse burn", (TRANSVERSE,), long=True),
    "long-in-plane": Variant("a long burn with both in-plane components", (RADIAL, TRANSVERSE), long=True),
    "along-track": Variant("a transverse impulse from Δn alone", (TRANSVERSE,), uses_radial_deviation=False),
}
