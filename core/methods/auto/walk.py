"""The first pass: track by track, it takes in what the orbit predicts and accounts for what it does not."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from core.estimation.fit.along_track import caught_up
from core.estimation.fit.arc import Arc
from core.estimation.fit.detection import (
    AGREEING,
    INNOVATION_LIMIT,
    TrackTest,
    judged,
    rescreened,
    screened,
    try_track,
    without_rows,
)
from core.estimation.fit.least_squares import Fit, converge
from core.estimation.fit.linearization import linearize
from core.estimation.fit.tracking import Tracking
from core.estimation.scan.posterior import EVERY_KIND, IMPULSE
from core.estimation.scan.search import Search, burns_of, search
from core.model.arrays import Ints
from core.model.progress import Progress
from core.model.result import Explanation
from core.model.scan import BurnPrior

PROCESS_NOISE_LEVELS = (1.0, 3.0, 10.0, 30.0)

PROCESS_NOISE_STEP_COST = 3.0  # nats, against each step to a looser force model
_STRAINED = 12.0
_FIRST_TRACKS = 3
_LOOK_AHEAD, _MOST_SKIPPED = 5, 3
_RECENT_TRACKS = 8  # for this many tracks after a burn, a surprise may be that burn misplaced
_MOST_FAILURES = 3
_MOST_RECENT_BURNS = 5

# Is shown each fit that has just been given a burn, and may end the walk by raising.
Watch = Callable[[Fit], None] | None


def event_window_s(fit: Fit, event: int) -> tuple[float, float]:
    """Between its neighbours. An event with no burns yet comes after all the others."""
    own = [burn for burn in fit.linearization.burns if burn.event == event]
    when_s, last_s = (
        own[0].epoch_s if own else np.inf,
        float(fit.linearization.time_s[fit.tracking.kept].max(initial=fit.arc.start_s)),
    )
    others = [burn for burn in fit.linearization.burns if burn.event != event]
    start_s = max([fit.arc.start_s, *(burn.end_s for burn in others if burn.epoch_s <= when_s)])
    end_s = min([last_s, *(burn.start_s for burn in others if burn.epoch_s > when_s)])
    return min(start_s, end_s - 1.0), end_s


def events_of(fit: Fit) -> list[int]:
    """In time order."""
    return list(
        dict.fromkeys(burn.event for burn in sorted(fit.linearization.burns, key=lambda burn: burn.epoch_s))
    )


def next_event(fit: Fit) -> int:
    return max(events_of(fit), default=0) + 1


@dataclass
class Walk:
    """The trajectory is lengthened as the walk goes, so that a poor first orbit is not propagated far.

    `lost_at` is the index of the track at which nothing could explain the data any more.
    """

    tracking: Tracking
    prior: BurnPrior
    progress: Progress
    fit: Fit
    tracks: list[Ints]
    watch: Watch
    lost_at: int | None = None
    accepted: list[int] = field(default_factory=list)

    @classmethod
    def through(
        cls, arc: Arc, tracking: Tracking, prior: BurnPrior, progress: Progress, watch: Watch = None
    ) -> "Walk":
        tracks = list(tracking.track_rows.values())
        unjudged = tracking.keeping(np.zeros(len(tracking), bool))
        first = unjudged.through(tracks[:_FIRST_TRACKS])
        walk = cls(
            unjudged, prior, progress, Fit(first, linearize(arc, first, progress=progress)), tracks, watch
        )
        walk._go()
        return walk

    def _go(self) -> None:
        index, before_failures = 0, self.fit
        failures: list[int] = []
        while index < len(self.tracks):
            self.progress.report(index / len(self.tracks), "Testing each track")
            before_failures = before_failures if failures else self.fit
            failures = [] if self._take(index) else [*failures, index]
            index += 1
            if len(failures) >= _MOST_FAILURES or self._events_crowd(index):
                looser = self._loose_enough(before_failures, failures[0]) if failures else None
                if looser is None:
                    self.lost_at = failures[0] if failures else index
                    break
                self.fit, index, failures = looser, failures[0], []

    def _loose_enough(self, fit: Fit, index: int) -> Fit | None:
        """With the least allowance for missing forces under which this track agrees."""
        for level in (level for level in PROCESS_NOISE_LEVELS if level > fit.arc.process_noise):
            looser, rows = Fit(fit.tracking, fit.linearization.with_process_noise(level)), self.tracks[index]
            if judged(looser, screened(looser, rows), rows).innovation_chi2 < INNOVATION_LIMIT:
                return looser
        return None

    def _take(self, index: int) -> bool:
        """Whether the track is accounted for: predicted, belied by later ones, or explained by a burn."""
        self._reach(index)
        trial = self._try(self.fit, index)
        if trial.innovation_chi2 >= INNOVATION_LIMIT:
            skipped = index - 1 - max(self.accepted, default=-1)
            if skipped < _MOST_SKIPPED and self._later_tracks_agree(index):
                return True
            trial = self._explain(index)
            if self.watch:
                self.watch(trial.fit)
        if trial.innovation_chi2 < INNOVATION_LIMIT:
            self.fit = _loosened_if_called_for(trial.fit) if trial.innovation_chi2 > _STRAINED else trial.fit
            self.accepted.append(index)
        return trial.innovation_chi2 < INNOVATION_LIMIT

    def _try(self, fit: Fit, index: int) -> TrackTest:
        rows = self.tracks[index]
        if fit.linearization.nonlinearity(fit.parameters, rows) > 1:
            fit = fit.relinearized(progress=self.progress)
        trial = try_track(fit, rows, self.progress)
        if trial.innovation_chi2 == np.inf and not fit.linearization.burns:
            # One short track can lead the trajectory far from a good first orbit, along a curved valley.
            afresh = Fit(fit.tracking, linearize(fit.arc, fit.tracking, progress=self.progress))
            trial = try_track(afresh, rows, self.progress)
        return trial

    def _later_tracks_agree(self, index: int) -> bool:
        """Two running must, or the very last."""
        self._reach(index + _LOOK_AHEAD)
        fit, running = self.fit, 0
        for later in range(index + 1, min(index + 1 + _LOOK_AHEAD, len(self.tracks))):
            rows = self.tracks[later]
            trial = judged(fit, screened(fit, rows), rows)
            if trial.innovation_chi2 < AGREEING and not trial.fit.converged:
                trial = self._try(fit, later)
            fit, running = (trial.fit, running + 1) if trial.innovation_chi2 < AGREEING else (fit, 0)
            if running == 2 or (running and later == len(self.tracks) - 1):
                return True
        return False

    def _explain(self, index: int) -> TrackTest:
        """By the last maneuver placed otherwise, by a new one, or by the track before being the bad one."""
        fit, rows, attempts = self.fit, self.tracks[index], []
        last = events_of(fit)[-1:]
        recent = bool(last) and self._tracks_since(burns_of(fit, last[0])[0].start_s, index) <= _RECENT_TRACKS
        if last:
            attempts += [(fit, last[0], IMPULSE)] + [(fit, last[0], EVERY_KIND)] * recent
        attempts += [(fit, next_event(fit), IMPULSE), (fit, next_event(fit), EVERY_KIND)]
        if recent and self.accepted:
            attempts.append((without_rows(fit, self.tracks[self.accepted[-1]]), last[0], IMPULSE))
        for before, event, kinds in attempts:
            since_s = float(fit.linearization.time_s[before.tracking.kept].max(initial=fit.arc.start_s))
            taken = caught_up(screened(before, rows), rows, event, since_s, self.progress)
            found = self._search(taken, event, kinds)
            if (again := rescreened(found.fit, rows)).tracking.kept.sum() != taken.tracking.kept.sum():
                found = self._search(again, event, kinds)
            if found.fit.converged:
                trial = judged(before, rescreened(found.loosened, rows), rows)
                # A surprise that no burn is likely enough to account for waits for more tracks.
                if trial.innovation_chi2 < INNOVATION_LIMIT or (
                    not found.burns and event not in last and trial.innovation_chi2 < 2 * INNOVATION_LIMIT
                ):
                    return TrackTest(converge(trial.fit, self.progress), 0.0)
        return TrackTest(fit, np.inf)

    def _search(self, fit: Fit, event: int, kinds: tuple[Explanation, ...]) -> Search:
        return search(fit, event, event_window_s(fit, event), self.prior, kinds, self.progress)

    def _tracks_since(self, time_s: float, index: int) -> int:
        return sum(bool(self.tracking.time_s[rows[-1]] > time_s) for rows in self.tracks[:index])

    def _events_crowd(self, index: int) -> bool:
        """A new burn for almost every track is no explanation."""
        burns = self.fit.linearization.burns
        if len(burns) <= _MOST_RECENT_BURNS:
            return False
        return self._tracks_since(burns[-1 - _MOST_RECENT_BURNS].start_s, index) <= _RECENT_TRACKS

    def _reach(self, index: int) -> None:
        propagated = len(self.fit.tracking)
        if all(rows[-1] < propagated for rows in self.tracks[: index + 1]):
            return
        count = 3 * (index + 1)
        self.fit = self.lengthened(len(self.tracks) if count > 0.6 * len(self.tracks) else count)

    def lengthened(self, track_count: int) -> Fit:
        fit, longer = self.fit, self.tracking.through(self.tracks[:track_count])
        added = len(longer) - len(fit.tracking)
        if added <= 0:
            return fit
        kept, sigma_inflation = (
            np.pad(fit.tracking.kept, (0, added)),
            np.append(fit.tracking.sigma_inflation, longer.sigma_inflation[-added:]),
        )
        longer = replace(longer, kept=kept, sigma_inflation=sigma_inflation)
        return Fit(
            longer, linearize(fit.arc, longer, fit.burns, fit.parameters, fit.linearization, self.progress)
        )


def _loosened_if_called_for(fit: Fit) -> Fit:
    """Or misstated forces would pass for a string of small burns. The review weighs this again."""
    for level in (level for level in PROCESS_NOISE_LEVELS if level > fit.arc.process_noise):
        looser = Fit(fit.tracking, fit.linearization.with_process_noise(level))
        if looser.log_evidence - PROCESS_NOISE_STEP_COST < fit.log_evidence:
            break
        fit = looser
    return fit
