"""An epoch scan reduced to plain arrays, and the knowledge that it is weighed under."""

from dataclasses import dataclass
from typing import Literal

from core.model.arrays import Floats
from core.model.orbit import Burn, Orbit

Direction = Literal["any", "transverse", "normal", "radial", "in-plane"]


@dataclass(frozen=True)
class PastBurn:
    """A burn that the object made earlier, with as much as is known of it.

    `size_m_s` and `direction` serve where the vector is not known. A place is an argument of latitude or,
    in a nearly equatorial orbit, a true longitude.
    """

    epoch_s: float
    dv_rtn_m_s: tuple[float, ...] | None = None
    sigma_dv_rtn_m_s: tuple[float, ...] = (0.0, 0.0, 0.0)
    size_m_s: float | None = None
    direction: Direction = "any"
    sigma_epoch_s: float = 0.0
    place_rad: float | None = None


@dataclass(frozen=True)
class BurnPrior:
    """What the analyst believes of a burn before the data: its size is log-uniform between the bounds.

    `odds` are those of a maneuver in the window searched. An `announced` burn is expected much as planned.
    With `main_engine`, a small chance lies above the largest size too. Most of the chance goes to
    burns like those of the `past`, if there are any.
    """

    smallest_m_s: float = 1e-3
    largest_m_s: float = 30.0
    direction: Direction = "any"
    window_s: tuple[float, float] | None = None
    odds: float = 0.01
    announced: tuple[Burn, ...] = ()
    main_engine: bool = False
    past: tuple[PastBurn, ...] = ()  # in time order


@dataclass(frozen=True)
class NoiseLevels:
    """Each source of process noise, as a multiple of its usual level.

    `spacecraft` multiplies the sigmas of the factors on drag and radiation pressure that hold all along.
    """

    drag: float = 1.0
    radiation: float = 1.0
    gravity: float = 1.0
    spacecraft: float = 1.0


@dataclass(frozen=True)
class SensorNoise:
    """Sigmas in SI of one sensor's one kind, beyond its stated noise.

    `floor` adds in quadrature to each point, `offset` holds for a track, and `drift` is the RMS of a slope
    across it. `curvature` is that of the next four polynomials, the k-th of which has a k-th of it.
    """

    sensor: str
    kind: int
    floor: float = 0.0
    offset: float = 0.0
    drift: float = 0.0
    curvature: float = 0.0

    @property
    def sigmas(self) -> tuple[float, float, float, float]:
        return self.floor, self.offset, self.drift, self.curvature


@dataclass(frozen=True, eq=False)
class ReducedScan:
    """All that the data say about a burn at any epoch, to first order, with no need to propagate.

    A unit impulse at `node_s[j]` acts as the jump `jumps[j]` (6×3) of the epoch state, which only later rows
    see. With H the weighted partials of the rows from `tag_s[k]` on, r the ballistic fit's residuals and Q
    an orthonormal basis of every other parameter's effect, `squares[k]` is HᵀH, `projections[k]` is HᵀQ and
    `misfits[k]` is Hᵀr. Each has one more entry, for a burn after the last tag.

    A row of `corrections` is a start, an end, and the log of the factor by which the full model changes the
    weight of burns between them. `start` is the prior orbit of the fit, whose rows end at `end_s`.
    """

    period_s: float
    node_s: Floats
    jumps: Floats
    tag_s: Floats
    squares: Floats
    projections: Floats
    misfits: Floats
    ballistic_cost: float
    row_count: int
    noise_scale: float  # the RMS factor on the stated noise
    corrections: Floats
    start: Orbit
    end_s: float
    levels: NoiseLevels = NoiseLevels()
    sensor_noise: tuple[SensorNoise, ...] | None = None  # None where the weights came from the residuals
    log_null_factor: float = 0.0  # of all explanations without this maneuver, over the ballistic fit alone
    correction: str = ""  # the mistake in the inputs that the fit undid
    place_rad: Floats | None = None  # in the orbit at each node, as for a `PastBurn`, without jumps of a turn
    fitted_s: Floats | None = None  # (burns, 2): the epochs and durations of those that the fit had
    pair_corrections: Floats | None = None  # as `corrections`, with a start and an end for each burn

    @property
    def window_s(self) -> tuple[float, float]:
        return float(self.node_s[0]), float(self.node_s[-1])
