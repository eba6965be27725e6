"""The second pass: with all the data in hand, every call of the first is made again."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from core.estimation.fit.burns import FreeBurn
from core.estimation.fit.detection import (
    AGREEING,
    INNOVATION_LIMIT,
    bad_track_cost,
    bad_track_log_odds,
    judged,
    most_telling_track,
    screened,
    without_rows,
)
from core.estimation.fit.least_squares import Fit, converge
from core.estimation.fit.linearization import linearize
from core.estimation.fit.noise import channel_noises, explains, inflated, outliers
from core.estimation.scan.burn_prior import LONGEST_SEPARATION_S
from core.estimation.scan.posterior import EVERY_KIND, IMPULSE
from core.estimation.scan.search import Search, as_one_event, burns_of, check_rivals, scan_event, search
from core.methods.auto.walk import (
    PROCESS_NOISE_LEVELS,
    PROCESS_NOISE_STEP_COST,
    event_window_s,
    events_of,
    next_event,
)
from core.model.arrays import Flags, Ints
from core.model.errors import PropagationError
from core.model.progress import Progress
from core.model.result import Explanation
from core.model.scan import BurnPrior

_MOST_ROUNDS = 4
_SLACK_COST = 2.0  # nats, which a neighbour gains by slipping in time beside its own scan
_LEAST_RETURNED_TRACKS = 4
_GROSS_INNOVATION = 100.0
_BEYOND_DOUBT = 500.0  # log odds
_MOST_RETRIED_TRACKS, _MOST_BLAMED_TRACKS = 4, 7


@dataclass
class Review:
    """`reach_s` bounds the window of a maneuver on either side of it. Without `in_depth`, a window with no
    maneuver gets no search for finite burns and pairs.
    """

    fit: Fit
    prior: BurnPrior
    progress: Progress
    reach_s: float = np.inf
    in_depth: bool = True
    searches: list[Search] = field(default_factory=list)  # in time order
    lone_tracks: dict[int, int] = field(default_factory=dict)  # by event: the one track that shows it

    def run(self) -> "Review":
        for number in range(_MOST_ROUNDS):
            self.progress.report(number / _MOST_ROUNDS / 2, "Weighing the explanations")
            before = events_of(self.fit), self.fit.arc.process_noise, self._tracks_aside()
            self._judge_noise()
            self._readmit_tracks()
            self._choose_process_noise()
            self._look_again()
            self._blame_tracks()
            self._merge_neighbours()
            if before == (events_of(self.fit), self.fit.arc.process_noise, self._tracks_aside()):
                break
        for _ in range(2):
            self.progress.report(0.6, "Weighing the kinds of burn")
            if self._settle_events():
                break
        return self

    def _tracks_aside(self) -> list[int]:
        return list(self.fit.tracking.tracks_aside)

    def _judge_noise(self) -> None:
        """Outliers and the noise of each channel, from the residuals of the fit with its burns."""
        for _ in range(3):
            fit, tracking = self.fit, self.fit.tracking
            in_use: Flags = ~np.isin(tracking.track, self._tracks_aside())
            revised = tracking.keeping(in_use & ~outliers(tracking, fit.residual, in_use))
            if explains(fit):
                revised = inflated(revised, channel_noises(revised, fit.residual, revised.kept))
            same = np.array_equal(revised.kept, tracking.kept)
            if same and np.allclose(revised.sigma_inflation, tracking.sigma_inflation, rtol=0.03):
                break
            self.fit = converge(fit.using(revised), self.progress)

    def _readmit_tracks(self) -> None:
        """A track comes back if it now agrees, or if a burn explains it better than its being bad does."""
        doubtful = []
        for number in self._tracks_aside():
            rows = self.fit.tracking.track_rows[number]
            trial = judged(self.fit, screened(self.fit, rows), rows)
            if trial.innovation_chi2 < (AGREEING + INNOVATION_LIMIT) / 2:
                self.fit = trial.fit
            else:
                doubtful.append((trial.innovation_chi2, rows))
        for innovation_chi2, rows in sorted(doubtful, key=lambda pair: pair[0])[:_MOST_RETRIED_TRACKS]:
            self._retry(rows, innovation_chi2)

    def _retry(self, rows: Ints, innovation_chi2: float) -> None:
        fit, when_s = self.fit, self.fit.linearization.time_s[rows[0]]
        nearest = sorted(events_of(fit), key=lambda event: abs(burns_of(fit, event)[0].epoch_s - when_s))[:1]
        taken = screened(fit, rows)
        scatter_cost = taken.cost - fit.cost - judged(fit, taken, rows).innovation_chi2
        for event in (*nearest, next_event(fit)):
            kinds, window_s = self._kinds(event), self._window_s(event, taken)
            with_it, without = (self._scanned(f, event, window_s, kinds).log_evidence for f in (taken, fit))
            if with_it + scatter_cost / 2 - without > -bad_track_cost(innovation_chi2):
                found = search(taken, event, window_s, self.prior, kinds, self.progress)
                if found.fit.converged:
                    self.fit = found.loosened
                    return

    def _choose_process_noise(self) -> None:
        """The allowance for missing forces, by its evidence with any further burn summed over."""
        fit, event = self.fit, next_event(self.fit)
        trials = {
            level: Fit(fit.tracking, fit.linearization.with_process_noise(level))
            for level in PROCESS_NOISE_LEVELS[:2]
        }
        if (
            fit.arc.process_noise == 1
            and trials[3.0].log_evidence - PROCESS_NOISE_STEP_COST < fit.log_evidence
        ):
            return
        scores = []
        for step, level in enumerate(PROCESS_NOISE_LEVELS):
            trial = trials.get(level) or Fit(fit.tracking, fit.linearization.with_process_noise(level))
            evidence = self._scanned(trial, event, self._window_s(event, fit), IMPULSE).log_evidence
            scores.append((evidence - step * PROCESS_NOISE_STEP_COST, step, trial))
        self.fit = max(scores, key=lambda score: score[:2])[2]

    def _look_again(self) -> None:
        """For a burn too small for any one track to show."""
        event = next_event(self.fit)
        found = search(self.fit, event, self._window_s(event, self.fit), self.prior, IMPULSE, self.progress)
        if found.burns and found.fit.converged:
            # It may only be making up for a neighbour of the wrong kind, or in the wrong place.
            for other in events_of(self.fit):
                self.fit = self._search(other).loosened
            if events_of(self.fit):
                found = search(
                    self.fit, event, self._window_s(event, self.fit), self.prior, IMPULSE, self.progress
                )
            self.fit = found.loosened if found.fit.converged else self.fit

    def _blame_tracks(self) -> None:
        """Several burns in a row may be a detour to take in bad tracks, beside one real burn or none."""
        burns = self.fit.linearization.burns
        apart = np.flatnonzero(np.diff([burn.epoch_s for burn in burns]) > LONGEST_SEPARATION_S) + 1
        for first, end in pairwise([0, *apart.tolist(), len(burns)]):
            run = burns[first:end]
            if len(run) > 1 and (plainer := self._with_no_burn(run) or self._with_one_burn(run)):
                self.fit = plainer
                return

    def _with_no_burn(self, burns: Sequence[FreeBurn]) -> Fit | None:
        """No real maneuver returns to the very orbit that it left: the tracks between are not its own."""
        fit, tracking = self.fit, self.fit.tracking
        later = [
            rows
            for rows in tracking.track_rows.values()
            if tracking.time_s[rows[0]] > burns[-1].end_s and tracking.kept[rows].any()
        ]
        between = (tracking.time_s >= burns[0].start_s) & (tracking.time_s <= burns[-1].end_s)
        if len(later) < _LEAST_RETURNED_TRACKS or not between.any():
            return None
        rest = without_rows(fit, np.flatnonzero(np.isin(tracking.track, tracking.track[between])))
        others = [burn for burn in fit.linearization.burns if burn not in burns]
        try:
            ballistic = Fit(
                rest.tracking,
                linearize(
                    fit.arc, tracking, others, fit.linearization.parameters, fit.linearization, self.progress
                ),
            )
        except PropagationError:
            return None
        return (
            converge(ballistic, self.progress)
            if ballistic.cost < rest.cost + INNOVATION_LIMIT + 4 * len(burns)
            else None
        )

    def _with_one_burn(self, burns: Sequence[FreeBurn]) -> Fit | None:
        fit, tracking, events = self.fit, self.fit.tracking, {burn.event for burn in burns}
        joint, event = as_one_event(fit, events, max(events)), max(events)
        tracks = [rows for rows in tracking.track_rows.values() if tracking.kept[rows].any()]
        first, last = np.searchsorted(
            [tracking.time_s[rows[0]] for rows in tracks], [burns[0].start_s, burns[-1].end_s]
        )
        trials = []
        for rows in tracks[max(first - 1, 0) : min(last + 2, first + _MOST_BLAMED_TRACKS, len(tracks) - 1)]:
            rest = without_rows(joint, rows)
            scanned = self._scanned(rest, event, self._window_s(event, joint), IMPULSE)
            scatter_cost = joint.cost - rest.cost - judged(rest, joint, rows).innovation_chi2
            trials.append((scanned.log_evidence - scatter_cost / 2, rest, rows))
        if (
            not trials
            or (best := max(trials, key=lambda trial: trial[0]))[0] < fit.log_evidence - _BEYOND_DOUBT
        ):
            return None
        evidence, rest, rows = best
        own = [self._scanned(fit, each, self._window_s(each, fit), self._kinds(each)) for each in events]
        as_it_is = fit.log_evidence - sum(scanned.cost for scanned in own)
        found = search(rest, event, self._window_s(event, joint), self.prior, IMPULSE, self.progress)
        innovation_chi2 = judged(found.loosened, screened(found.loosened, rows), rows).innovation_chi2
        return (
            found.loosened
            if found.fit.converged and evidence - bad_track_cost(innovation_chi2) > as_it_is
            else None
        )

    def _merge_neighbours(self) -> None:
        """Two maneuvers close together may be one long burn, or one pair."""
        for first, second in pairwise(events_of(self.fit)):
            earlier, later = burns_of(self.fit, first), burns_of(self.fit, second)
            if not earlier or not later or later[0].start_s - earlier[-1].end_s > LONGEST_SEPARATION_S:
                continue
            apart = self._search(first)
            self.fit = apart.loosened
            other = self._search(second)
            self.fit = other.loosened
            joint = as_one_event(self.fit, (first, second), second)
            merged = search(
                joint, second, self._window_s(second, joint), self.prior, EVERY_KIND, self.progress
            )
            if merged.fit.converged and merged.log_evidence > other.log_evidence - apart.cost - _SLACK_COST:
                self.fit = merged.loosened

    def _settle_events(self) -> bool:
        """Whether every event still stands."""
        self.searches, self.lone_tracks, events = [], {}, events_of(self.fit)
        for event in events or [next_event(self.fit)]:
            found = self._search(event, EVERY_KIND if events or self.in_depth else IMPULSE)
            while found.burns and (instead := self._plainer_account(found)) is not None:
                self.fit = instead
                found = self._search(event)
            found = check_rivals(found, self.progress)
            self.fit = found.loosened
            self.searches.append(found)
        if any(found.burns for found in self.searches):
            self.searches = [found for found in self.searches if found.burns]
        else:
            self.searches = self.searches[-1:]
        return not events or events_of(self.fit) == events

    def _plainer_account(self, found: Search) -> Fit | None:
        """One bad track, or forces that are less well modelled, may explain the data without the burn."""
        fit, event, log_odds = found.fit, found.event, found.posterior.log_odds
        ballistic = fit.without_event(event)
        if log_odds < _BEYOND_DOUBT:
            looser = [level for level in PROCESS_NOISE_LEVELS if level > fit.arc.process_noise]
            for step, level in enumerate(looser, 1):
                evidence = Fit(fit.tracking, ballistic.linearization.with_process_noise(level)).log_evidence
                if evidence - step * PROCESS_NOISE_STEP_COST > found.log_evidence:
                    return Fit(fit.tracking, fit.linearization.with_process_noise(level))
        number, innovation_chi2 = most_telling_track(ballistic)
        tracking = fit.tracking
        rows = tracking.track_rows[number]
        rest = without_rows(fit, rows)
        self.lone_tracks.pop(event, None)
        if rest.tracking.kept.any():
            if rest.without_event(event).cost > rest.cost + _BEYOND_DOUBT:
                return None
            window_s = found.posterior.weigher.scan.window_s
            if scan_event(rest, event, window_s, self.prior, IMPULSE).posterior.log_odds > 0:
                return None
        later = len(
            np.unique(tracking.track[rest.tracking.kept & (tracking.time_s > tracking.time_s[rows[-1]])])
        )
        if later and (
            bad_track_log_odds(innovation_chi2) > log_odds
            or (later > 1 and innovation_chi2 > _GROSS_INNOVATION)
        ):
            return rest
        self.lone_tracks[event] = number
        return None

    def _search(self, event: int, kinds: tuple[Explanation, ...] = EVERY_KIND) -> Search:
        return search(self.fit, event, self._window_s(event, self.fit), self.prior, kinds, self.progress)

    def _scanned(
        self, fit: Fit, event: int, window_s: tuple[float, float], kinds: tuple[Explanation, ...]
    ) -> Search:
        return Search(event, fit, scan_event(fit, event, window_s, self.prior, kinds, self.progress))

    def _kinds(self, event: int) -> tuple[Explanation, ...]:
        burns = burns_of(self.fit, event)
        return EVERY_KIND if len(burns) > 1 or any(burn.duration_s for burn in burns) else IMPULSE

    def _window_s(self, event: int, fit: Fit) -> tuple[float, float]:
        burns, last_s = burns_of(fit, event), float(fit.linearization.time_s[fit.tracking.kept].max())
        if not burns:
            return fit.arc.start_s, max(last_s, fit.arc.start_s + 1.0)
        start_s, end_s = event_window_s(fit, event)
        return max(start_s, min(burns[0].start_s, end_s) - self.reach_s), min(
            end_s, max(burns[-1].end_s, start_s) + self.reach_s
        )
