"""Scan, fit the best burn in the full model, and scan again about it until it stays put."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from core.estimation import priors
from core.estimation.fit.burns import FreeBurn
from core.estimation.fit.least_squares import Fit, converge
from core.estimation.scan.minima import Minima
from core.estimation.scan.minimum import Estimate, Minimum
from core.estimation.scan.posterior import EVERY_KIND, IMPULSE, Posterior, weigh_scan
from core.estimation.scan.reduction import reduce_fit, resolves
from core.model.progress import SILENT, Progress
from core.model.result import ManeuverKind
from core.model.scan import BurnPrior

_MOST_SCANS, _MOST_SETBACKS = 6, 2
_LINEAR_COST_ERROR = 2.0  # within this, the scan foresaw the full model's cost, and need not be repeated
_MOST_CHECKED_RIVALS, _WORTH_CHECKING = 3, 0.02
_SLACK_SIGMAS = 3.0
_WORK_OF_PAIRS = 5  # a scan for them counts as so many linearizations
_RULED_OUT = 1e-6
_UNCONVERGED_COST = 1e3
_ABSURD = 30.0  # times the prior's largest burn: the scan is chasing what no burn explains


@dataclass(frozen=True, eq=False)
class Search:
    """`fit` has the likeliest minimum's burns if a maneuver is likelier than none.

    `rivals` holds the fits of the other minima that were checked in the full model.
    """

    event: int
    fit: Fit
    minima: Minima
    rivals: tuple[Fit, ...] = ()

    @property
    def posterior(self) -> Posterior:
        return self.minima.posterior

    @property
    def burns(self) -> tuple[FreeBurn, ...]:
        return burns_of(self.fit, self.event)

    @property
    def cost(self) -> float:
        """What the fit's evidence leaves out: the odds against the maneuver, and its choice of epoch.

        Both terms come from the scan, whose rounding differs from the fit's when the ballistic cost is huge.
        """
        burns = [burn for burn in self.fit.linearization.burns if burn.event == self.event]
        if not burns:
            return 0.0
        epoch_s = np.array([[burn.epoch_s for burn in burns]])
        information, vector = (
            part[0] for part in self.posterior.weigher.scanner(epoch_s, burns[0].duration_s)
        )
        root, mean_m_s = (
            block_diag(*(b.dv_root for b in burns)),
            np.concatenate([b.dv_mean_m_s for b in burns]),
        )
        precision, pull = (
            np.eye(len(root)) + root.T @ information @ root,
            root.T @ (vector - information @ mean_m_s),
        )
        gain = pull @ np.linalg.solve(precision, pull) + mean_m_s @ (2 * vector - information @ mean_m_s)
        return max(float(gain - np.linalg.slogdet(precision)[1]) / 2 - self.posterior.log_odds, 0.0)

    @property
    def loosened(self) -> Fit:
        """The fit in which these burns may slip in time, as they must while anything else is judged."""
        if not self.burns:
            return self.fit
        return with_slack(self.fit, self.event, self.minima.ranked[0].estimate)


def burns_of(fit: Fit, event: int) -> tuple[FreeBurn, ...]:
    return tuple(burn for burn in fit.burns if burn.event == event)


def scan_event(
    fit: Fit,
    event: int,
    window_s: tuple[float, float],
    prior: BurnPrior,
    kinds: Collection[ManeuverKind] = EVERY_KIND,
    progress: Progress = SILENT,
    focus_s: tuple[float, float] | None = None,
) -> Minima:
    """For a maneuver in place of the fit's burns of this event, if it has any."""
    fit.arc.counter.linearizations += _WORK_OF_PAIRS * ("pair" in kinds)
    return Minima(weigh_scan(reduce_fit(fit, window_s, event), prior, kinds, progress, focus_s))


def search(
    fit: Fit,
    event: int,
    window_s: tuple[float, float],
    prior: BurnPrior,
    kinds: Collection[ManeuverKind] = EVERY_KIND,
    progress: Progress = SILENT,
    focus_s: tuple[float, float] | None = None,
) -> Search:
    best: Search | None = None
    setbacks = 0
    for _ in range(_MOST_SCANS):
        minima = scan_event(fit, event, window_s, prior, kinds, progress, focus_s)
        if _rounding_misleads(fit, event, minima):
            minima = scan_event(fit, event, window_s, prior, IMPULSE, progress)
        burns = minima.ranked[0].estimate.burns if minima.posterior.probability >= 0.5 else ()
        if any(
            burn.size_m_s > (2 * priors.MAIN_ENGINE_M_S if prior.main_engine else _ABSURD * prior.largest_m_s)
            for burn in burns
        ):
            return best or Search(event, fit, minima)
        path = fit.linearization.path
        fit, cost_error = refit(fit, event, burns, progress, near=minima.ranked[0] if burns else None)
        found = Search(event, fit, minima)
        exact = resolves(minima.posterior.weigher.scan, fit, burns)
        if abs(cost_error) < _LINEAR_COST_ERROR and fit.converged and exact:
            return found
        # Scans that only nibble at a huge cost are not about to explain the data.
        gain = _merit(fit) - _merit(best.fit) if best else np.inf
        if not gain < -_LINEAR_COST_ERROR:
            best = found
        setbacks += not gain > max(_LINEAR_COST_ERROR, 0.05 * fit.cost - len(fit.tracking))
        if setbacks == _MOST_SETBACKS or (fit.linearization.path is path and not fit.converged):
            break
    assert best is not None
    return best


def check_rivals(found: Search, progress: Progress = SILENT) -> Search:
    """Fits the leading rivals in the full model, and corrects their weights by what it finds."""
    if not found.burns:
        return found
    minima, fits = found.minima, [found.fit]
    for _ in range(_MOST_CHECKED_RIVALS):
        unchecked = [m for m in minima.ranked if not any(m.holds(burns_of(f, found.event)) for f in fits)]
        if not unchecked or unchecked[0].probability < _WORTH_CHECKING:
            break
        fit, cost_error = refit(found.fit, found.event, unchecked[0].estimate.burns, progress)
        fits.append(fit)
        if abs(cost_error) > 0.1 and np.isfinite(cost_error):
            minima = Minima(minima.posterior.corrected(unchecked[0].spans_s, -cost_error / 2))
    leader = next((fit for fit in fits if minima.ranked[0].holds(burns_of(fit, found.event))), None)
    leader = leader or refit(found.fit, found.event, minima.ranked[0].estimate.burns, progress)[0]
    return Search(found.event, leader, minima, tuple(fit for fit in fits if fit is not leader))


def refit(
    fit: Fit, event: int, burns: Sequence[FreeBurn], progress: Progress = SILENT, near: Minimum | None = None
) -> tuple[Fit, float]:
    """With these burns in place of the event's; and by how much the cost exceeds the first-order forecast.

    The fit's burns keep their times if they lie close enough to those of the minimum they are `near`.
    """
    present = fit.linearization.burns
    old, new = (
        [burn for burn in present if burn.event == event],
        [replace(burn, event=event) for burn in burns],
    )
    if near is not None and _as_good(old, near):
        new = [
            replace(b, epoch_s=was.epoch_s, duration_s=was.duration_s)
            for was, b in zip(old, new, strict=True)
        ]
    others = [burn for burn in present if burn.event != event]
    linear = fit.with_burns(sorted([*others, *new], key=lambda burn: burn.epoch_s)) if old + new else fit
    settled = converge(linear, progress)
    return settled, settled.cost - linear.cost if settled.converged else np.inf


def with_slack(fit: Fit, event: int, estimate: Estimate) -> Fit:
    longest_s, doubts = fit.arc.period_s / 6, iter(estimate.maneuvers)

    def loosened(burn: FreeBurn) -> FreeBurn:
        doubt = next(doubts, estimate.maneuvers[-1])
        return replace(
            burn,
            dv_root=np.linalg.cholesky(burn.dv_root @ burn.dv_root.T + doubt.dv_covariance),
            epoch_slack_s=min(_SLACK_SIGMAS * doubt.sigma_epoch_s, longest_s),
            duration_slack_s=min(_SLACK_SIGMAS * doubt.sigma_duration_s, longest_s, burn.duration_s),
        )

    burns = [loosened(burn) if burn.event == event else burn for burn in fit.linearization.burns]
    return fit.with_burns(burns)


def _rounding_misleads(fit: Fit, event: int, minima: Minima) -> bool:
    """Whether the scan rules out an impulse that in fact fits as well. The fit's own algebra loses less."""
    impulses = minima.posterior.trials[0]
    if minima.posterior.shares(impulses).sum() > _RULED_OUT:
        return False
    best = np.argmax(impulses.log_mass - np.log(impulses.width_s[:, 0]))
    impulse = minima.at(float(impulses.epoch_s[best, 0])).burns_at(impulses.epoch_s[best], 0.0)
    others = [burn for burn in fit.linearization.burns if burn.event != event]
    plain, leading = (
        fit.with_burns([*others, *burns]) for burns in (impulse, minima.ranked[0].estimate.burns)
    )
    return plain.cost < leading.cost + _LINEAR_COST_ERROR and plain.log_evidence > leading.log_evidence


def _as_good(propagated: Sequence[FreeBurn], minimum: Minimum) -> bool:
    best = minimum.estimate.maneuvers
    return len(propagated) == len(best) == 1 and all(
        abs(burn.epoch_s - other.epoch_s) < 0.05 * other.sigma_epoch_s
        and abs(burn.duration_s - other.duration_s) <= 0.05 * min(other.sigma_duration_s, other.duration_s)
        for burn, other in zip(propagated, best, strict=True)
    )


def _merit(fit: Fit) -> float:
    return (
        fit.log_evidence
        if fit.converged
        else fit.log_evidence - _UNCONVERGED_COST * (1 + np.log(fit.leg_nonlinearity.max()))
    )
