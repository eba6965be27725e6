"""Hypotheses from coasting to thrust that follows a random walk, each with its evidence."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit, logsumexp

from core.estimation import priors
from core.estimation.thrust.polynomial import HIGHEST_ORDER, Polynomial
from core.estimation.thrust.problem import Linearized
from core.estimation.thrust.regression import Regression
from core.estimation.thrust.shapes import Shape, Smooth
from core.model.arrays import Floats
from core.model.orbit import ThrustProfile
from core.model.progress import Progress
from core.model.scan import BurnPrior

SCALES_M_S2 = np.geomspace(*priors.THRUST_SCALE_BOUNDS_M_S2, 37)
LOG_ODDS_OF_THRUST = math.log(BurnPrior().odds)
# An account replaces a simpler one only with this much more evidence.
LOG_PREFERENCE = math.log(20)


@dataclass(frozen=True)
class ThrustChoices:
    """What the smoother may choose from. A scale of None is left to the data."""

    time_scale_s: float
    orders: Sequence[int] = range(HIGHEST_ORDER + 1)
    axes_in_rtn: Sequence[bool] = (False, True)
    scale_m_s2: float | None = None
    ceiling_m_s2: float = math.inf

    @property
    def scales_m_s2(self) -> Floats:
        return SCALES_M_S2[self.ceiling_m_s2 >= SCALES_M_S2]


@dataclass(frozen=True, eq=False)
class ThrustHypothesis:
    """A shape at its likeliest scale, with its evidence over all scales. It is fitted when first asked."""

    data: Linearized
    shape: Shape | None
    log_evidence: float
    thrusting: bool

    @cached_property
    def fit(self) -> Regression:
        if self.shape is None:
            return self.data.coasting
        return self.data.coasting.extended(self.shape.columns(self.data.response))

    @property
    def background(self) -> Floats:
        return self.fit.solution[: self.data.problem.size]

    @property
    def parameters(self) -> Floats:
        return self.fit.solution[self.data.problem.size :]

    @property
    def thrust(self) -> ThrustProfile | None:
        return None if self.shape is None else self.shape.profile(self.parameters)


def likeliest(hypotheses: Sequence[ThrustHypothesis]) -> ThrustHypothesis:
    return max(hypotheses, key=lambda hypothesis: hypothesis.log_evidence)


def thrust_probability(
    hypotheses: Sequence[ThrustHypothesis], natural: ThrustHypothesis | None = None
) -> float:
    def log_mean(thrusting: bool) -> float:
        evidence = [each.log_evidence for each in hypotheses if each.thrusting == thrusting]
        return float(logsumexp(evidence, b=1 / len(evidence)))

    coasting = max(log_mean(False), natural.log_evidence if natural else -math.inf)
    return float(expit(LOG_ODDS_OF_THRUST + log_mean(True) - coasting))


def adopted(hypotheses: Sequence[ThrustHypothesis]) -> ThrustHypothesis:
    """The first hypothesis is that of no acceleration at all."""
    thrusting = thrust_probability(hypotheses) >= 0.5
    best = likeliest([each for each in hypotheses if each.thrusting == thrusting])
    return (
        best
        if thrusting or best.log_evidence > hypotheses[0].log_evidence + LOG_PREFERENCE
        else hypotheses[0]
    )


def polynomials(data: Linearized, search: ThrustChoices, progress: Progress) -> list[ThrustHypothesis]:
    """No acceleration, then each order in each set of axes. The prior of order k goes as 1/(1 + k)."""
    found = [ThrustHypothesis(data, None, data.coasting.log_evidence, thrusting=False)]
    scales = search.scales_m_s2 if search.scale_m_s2 is None else np.array([search.scale_m_s2])
    for in_rtn in search.axes_in_rtn:
        for order in search.orders:
            progress.check()
            unit = Smooth(data.problem.span_s, Polynomial(order, search.time_scale_s, 1.0, in_rtn))
            evidence = data.coasting.log_evidence_by_scale(unit.columns(data.response), scales)
            evidence -= math.log(1 + order)
            for scale, log_evidence, thrusting in _by_strength(scales, evidence):
                shape = replace(unit, polynomial=replace(unit.polynomial, scale_m_s2=scale))
                found.append(ThrustHypothesis(data, shape, log_evidence, thrusting))
    return found


def random_walks(
    plain: Sequence[ThrustHypothesis], search: ThrustChoices, progress: Progress
) -> list[ThrustHypothesis]:
    """A random walk on top of the lowest order in each set of axes, and of the likeliest polynomial."""
    smooth = [(each, each.shape) for each in plain if isinstance(each.shape, Smooth)]
    bases = []
    for in_rtn in search.axes_in_rtn:
        lowest = [h for h, s in smooth if (s.in_rtn, s.polynomial.order) == (in_rtn, min(search.orders))]
        bases.append(likeliest(lowest))
    bases.append(likeliest([each for each, _ in smooth]))
    found: list[ThrustHypothesis] = []
    for base in dict.fromkeys(bases):
        progress.check()
        found += _with_random_walk(base, search.scales_m_s2)
    return found


def _with_random_walk(base: ThrustHypothesis, scales: Floats) -> Iterator[ThrustHypothesis]:
    assert isinstance(base.shape, Smooth)
    data, unit = base.data, replace(base.shape, random_walk_m_s2=1.0)
    ramps = unit.columns(data.response)[:, len(base.parameters) :]
    # The polynomial's own scale was chosen from the data too, and has paid for that.
    evidence = base.fit.log_evidence_by_scale(ramps, scales) + base.log_evidence - base.fit.log_evidence
    evidence += math.log(priors.RANDOM_WALK_ODDS)
    for scale, log_evidence, thrusting in _by_strength(scales, evidence):
        yield ThrustHypothesis(
            data, replace(unit, random_walk_m_s2=scale), log_evidence, thrusting or base.thrusting
        )


def _by_strength(scales: Floats, log_evidence: Floats) -> Iterator[tuple[float, float, bool]]:
    """The likeliest scale and the mean evidence: of the scales too faint to be thrust, and of the rest."""
    for thrusting in (False, True):
        among = (scales >= priors.FAINTEST_THRUST_M_S2) == thrusting
        if among.any():
            scale = float(scales[among][np.argmax(log_evidence[among])])
            yield scale, float(logsumexp(log_evidence[among], b=1 / among.sum())), thrusting
