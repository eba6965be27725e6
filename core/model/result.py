"""What every method returns: events, each with ranked candidates, each with its burns and its own orbit."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from core.model.arrays import Flags, Floats, Ints
from core.model.chart import Chart, Table
from core.model.diagnosis import ScoredExplanation, Suspect
from core.model.elements import Budget, Effect, ElementHistory, Pattern
from core.model.observations import Sensor
from core.model.orbit import Burn, ForceModel, Orbit
from core.model.scan import BurnPrior, ReducedScan
from core.model.thrust import ThrustArc, ThrustHistory

ManeuverKind = Literal["none", "impulse", "finite", "pair", "several"]
Status = Literal["confirmed", "provisional", "unconfirmed", "unreliable"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Maneuver(Burn):
    """An estimated burn. The covariance includes the effect of the epoch's and the length's uncertainty.

    `probability` is that, given a maneuver, there was a burn at this minimum, over all kinds of explanation.
    `unobservable` names what the data cannot tell: "duration", "radial", "transverse" or "normal".
    """

    sigma_epoch_s: float
    dv_covariance: Floats
    probability: float
    sigma_duration_s: float = 0.0
    unobservable: tuple[str, ...] = ()

    @property
    def sigma_dv_rtn_m_s(self) -> Floats:
        return np.sqrt(np.diag(self.dv_covariance))


@dataclass(frozen=True, eq=False)
class Residuals:
    """Measured minus computed, by observation id, in SI. Right ascension is measured on the sky."""

    sensor_names: tuple[str, ...]
    id: Ints
    time_s: Floats
    sensor: Ints
    kind: Ints
    value: Floats
    sigma: Floats
    kept: Flags

    @property
    def wrms(self) -> float:
        return float(np.sqrt(np.mean((self.value / self.sigma)[self.kept] ** 2))) if self.kept.any() else 0.0

    @property
    def kept_share(self) -> float:
        return float(np.mean(self.kept)) if len(self.kept) else 1.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """One account of an event. `probability` is given a maneuver; an event's candidates sum to at most 1.

    `orbit_before` is at the first burn's start, without it; `orbit_after` at the last burn's end, with it;
    and `orbit` at the event's last observation. All carry the fitted drag and radiation coefficients.
    """

    maneuvers: tuple[Maneuver, ...]
    probability: float
    wrms: float | None = None
    orbit_before: Orbit | None = None
    orbit_after: Orbit | None = None
    orbit: Orbit | None = None
    residuals: Residuals | None = None
    effect: Effect | None = None
    hand_picked: bool = False  # fitted at an epoch that the analyst chose


@dataclass(frozen=True, eq=False)
class Landscape:
    """The best burn at each trial epoch. The epochs are uneven: dense where the minima are narrow."""

    epoch_s: Floats
    density_per_s: Floats  # of the epoch's probability, given a maneuver
    wrms: Floats
    dv_rtn_m_s: Floats
    wrms_limit: float | None = None
    show_radial: bool = False
    own_curves: bool = False  # WRMS and delta-v come from a method's own model, not from the event's scan


@dataclass(frozen=True, eq=False)
class Surface:
    """Relative probability over start and duration ("finite"), or first and second epoch ("pair").

    `log10_probability[j, i]` lies at `x_s[i]`, `y_s[j]`, both evenly spaced. Its peak is 0.
    """

    explanation: ManeuverKind
    x_s: Floats
    y_s: Floats
    log10_probability: Floats
    minima: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class OtherCount:
    """An explanation with more maneuvers or fewer, which an event's scan does not hold.

    `share` is of those with any thrust in the event's place. Each burn lies anywhere in its span.
    """

    share: float
    burn_spans_s: tuple[tuple[float, float], ...]


@dataclass(frozen=True, eq=False)
class Event:
    """One search for a maneuver, between the times of `window_s`.

    `probability` is that there was one at all. Under a half the event is kept only for its landscape.
    The first candidate is the method's choice, and `adopted` the analyst's.
    """

    window_s: tuple[float, float]
    probability: float
    candidates: tuple[Candidate, ...]
    status: Status = "confirmed"
    explanations: tuple[tuple[ManeuverKind, float], ...] = ()
    landscape: Landscape | None = None
    surfaces: tuple[Surface, ...] = ()
    scan: ReducedScan | None = None
    prior: BurnPrior | None = None
    notes: tuple[str, ...] = ()
    adopted: int = 0
    adoption_note: str = ""
    reweighed: bool = False  # the analyst changed `prior` after the run
    least_dv_m_s: float | None = None  # with the same effect, where the data fix only that of several burns
    other_counts: tuple[OtherCount, ...] = ()

    @property
    def detected(self) -> bool:
        return self.probability >= 0.5 and bool(self.candidates)

    @property
    def answer(self) -> Candidate:
        return self.candidates[self.adopted]


@dataclass(frozen=True)
class SetAside:
    """Data that the fit left out, and why."""

    sensor: str
    start_s: float
    end_s: float
    count: int
    reason: str


@dataclass(frozen=True, eq=False)
class Result:
    """`warnings` qualify the answer and are shown beside it; `notes` say what was assumed.

    `explained` is false when even the best fit does not explain the data. `charts` and `tables` are the
    method's own, shown as they are.
    """

    method: str
    object_name: str
    maneuver_probability: float
    events: tuple[Event, ...] = ()  # in time order
    explained: bool = True
    orbit: Orbit | None = None  # at the last observation
    initial_orbit: Orbit | None = None  # as fitted, before any burn
    waypoints: tuple[Orbit, ...] = ()  # on the fitted path, some hours apart: the OEM passes through them
    forces: ForceModel | None = None
    sensors: tuple[Sensor, ...] = ()  # as they were fitted, with what the data showed of them
    residuals: Residuals | None = None
    residuals_ballistic: Residuals | None = None
    error_scale: float = 1.0  # by how much the error bars were widened
    smallest_visible_m_s: float | None = None
    set_aside: tuple[SetAside, ...] = ()
    thrust: ThrustHistory | None = None
    elements: ElementHistory | None = None
    pattern: Pattern | None = None
    charts: tuple[Chart, ...] = ()
    tables: tuple[Table, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    run_time_s: float = 0.0
    thrust_arcs: tuple[ThrustArc, ...] = ()  # in time order; their delta-v is in no event
    budget: Budget | None = None
    suspects: tuple[Suspect, ...] = ()  # likeliest first
    scored: tuple[ScoredExplanation, ...] = ()  # the leader, then the runners-up of every kind

    @property
    def detected_events(self) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.detected)

    @property
    def maneuvers(self) -> tuple[Maneuver, ...]:
        """The burns of the adopted explanation, in time order."""
        return tuple(burn for event in self.detected_events for burn in event.answer.maneuvers)


@dataclass(frozen=True)
class Comparison:
    """Several methods on the same data. `failures` names each method that gave no result, with the reason."""

    results: tuple[Result, ...]
    failures: tuple[tuple[str, str], ...] = ()
