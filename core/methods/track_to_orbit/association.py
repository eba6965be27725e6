"""Links the tracks after a burn to the orbit before it: the estimate, its refinement, and how sure it is."""

from dataclasses import dataclass, replace

import numpy as np

from core.estimation.fit.burns import FreeBurn
from core.estimation.fit.least_squares import Fit, converge
from core.estimation.fit.linearization import linearize
from core.estimation.fit.tracking import Tracking
from core.estimation.scan.search import Search, burns_of, check_rivals, search
from core.methods.published import ONE_BURN, chosen_event, cleaned, own_landscape
from core.methods.track_to_orbit.dynamics import ReferenceTrajectory
from core.methods.track_to_orbit.estimate import ImpulseSweep, estimate
from core.model.options import Options
from core.model.orbit import Burn
from core.model.progress import Progress
from core.model.result import Event
from core.model.scan import BurnPrior, NoiseLevels

_LEAST_PRIOR_M_S = 1e-3
_PRIOR_SHARE = 0.75  # the paper's worst error of an estimate from four tracks
_MOST_LINEARIZATIONS = 8
_WORTH_SHOWING = 0.01


@dataclass(frozen=True, eq=False)
class Stage:
    """One burn from so many tracks, before and after refinement."""

    tracks: int
    estimate: ImpulseSweep
    refined: Burn
    refined_wrms: float


@dataclass(frozen=True, eq=False)
class TrackLinker:
    """`reference` is the orbit before the burn, and `after` the tracks that miss it."""

    reference: Fit
    after: Tracking
    gap_s: tuple[float, float]
    options: Options
    progress: Progress

    def scan(self, span_s: tuple[float, float]) -> ImpulseSweep:
        fit = self.reference
        ends_s = min(span_s[0], self.after.span_s[0]), self.after.span_s[1]
        linearization = ReferenceTrajectory(
            fit.orbit_at(self.gap_s[0]), ends_s, fit.arc.forces, self.progress
        )
        biases = fit.parameters[fit.arc.biases]
        return estimate(linearization, self.after, biases, span_s, self.options, self.progress)

    def refine(self, tracking: Tracking, event: int) -> tuple[Stage, Fit]:
        """The full fit, with the estimate as the prior of its delta-v, and the epoch free."""
        first = self.scan(self.gap_s)
        guess = first.burn
        burn = FreeBurn(
            guess.epoch_s,
            guess.dv_rtn_m_s,
            dv_root=max(_PRIOR_SHARE * guess.size_m_s, _LEAST_PRIOR_M_S) * np.eye(3),
            dv_mean_m_s=guess.dv_rtn_m_s,
            epoch_slack_s=60 * self.options["step_min"],
            moves=True,
            event=event,
        )
        if self.options["as_published"]:
            numbers = list(tracking.track_rows)[-self.options["window_tracks"] :]
            tracking = tracking.take(np.isin(tracking.track, numbers))
        fit = self._fitted(tracking, burn)
        if not fit.converged:  # one or two tracks may leave the epoch too loose to settle
            fit = self._fitted(tracking, replace(burn, moves=False, epoch_slack_s=0.0))
        refined = burns_of(fit, event)[0]
        later = fit.tracking.kept & np.isin(fit.tracking.track, self.after.track)
        wrms = float(np.sqrt(np.mean(fit.residual[later] ** 2)))
        return Stage(len(self.after.track_rows), first, refined, wrms), fit

    def weigh(self, stage: Stage, fit: Fit, event: int, since_s: float) -> tuple[Event, Fit, Search]:
        """Over every epoch since `since_s`, for the paper's gap may not hold a burn that showed late.

        The noise is judged at the best minimum, so that a poor choice does not pass its misfit off as noise.
        """
        earlier_s = [burn.end_s for burn in fit.burns if burn.event != event]
        end_s = float(fit.tracking.time_s[-1])
        window_s = min(max([since_s, *earlier_s]), stage.refined.epoch_s, end_s - 1), end_s
        fixed = fit.linearization.with_burns([replace(burn, moves=False) for burn in fit.linearization.burns])
        doubting = Fit(fit.tracking, fixed).with_levels(NoiseLevels())
        found = search(doubting, event, window_s, BurnPrior(), ONE_BURN, self.progress)
        clean = cleaned(found.fit, self.progress)
        if not np.array_equal(clean.tracking.weight, fit.tracking.weight):
            found = search(clean, event, window_s, BurnPrior(), ONE_BURN, self.progress)
            if not self.options["as_published"]:
                fit = converge(fit.using(clean.tracking), self.progress, _MOST_LINEARIZATIONS)
        found = check_rivals(found, self.progress)
        weighed = chosen_event(found, found.minima, fit)
        assert weighed.landscape is not None
        landscape = own_landscape(weighed.landscape, *self._curves(stage.estimate, weighed))
        return replace(weighed, landscape=landscape), fit, found

    def _fitted(self, tracking: Tracking, burn: FreeBurn) -> Fit:
        before = self.reference
        linearization = linearize(
            before.arc,
            tracking,
            [*before.burns, burn],
            before.parameters,
            self.progress,
        )
        return converge(Fit(tracking, linearization), self.progress, _MOST_LINEARIZATIONS)

    def _curves(self, own: ImpulseSweep, event: Event) -> tuple:
        """Carried past the gap if a rival lies outside it."""
        shown = (
            each
            for rank, each in enumerate(event.candidates)
            if not rank or each.probability > _WORTH_SHOWING
        )
        epochs_s = [each.maneuvers[0].epoch_s for each in shown]
        wider = own
        if min(epochs_s) < own.epoch_s[0] or max(epochs_s) > own.epoch_s[-1]:
            margin_s, (first_s, last_s) = self.reference.arc.period_s / 2, event.window_s
            start_s = max(min(min(epochs_s) - margin_s, self.gap_s[0]), first_s)
            wider = self.scan((start_s, min(max(max(epochs_s) + margin_s, self.gap_s[1]), last_s)))
        return wider.epoch_s, wider.wrms, wider.dv_rtn_m_s, own.wrms_limit
