"""The maintenance chain of section 2.4: test each track as it comes, and follow a trigger to its end."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from core.estimation.fit.arc import with_wide_covariance
from core.estimation.fit.detection import INNOVATION_LIMIT, judged
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.noise import explains
from core.estimation.fit.tracking import Tracking
from core.estimation.scan.posterior import EVERY_KIND
from core.estimation.scan.search import burns_of, search
from core.methods.published import cleaned, unconfirmed_if_lone_track, utc
from core.methods.track_to_orbit.association import Stage, TrackLinker
from core.methods.track_to_orbit.catalog import Stretch
from core.methods.track_to_orbit.detection import after_burn, was_a_bad_track
from core.model.arrays import Ints
from core.model.options import Options
from core.model.orbit import Orbit
from core.model.progress import Progress
from core.model.result import Event
from core.model.scan import BurnPrior, NoiseLevels

_DOUBTING_TRACKS = 8  # a misplaced burn shows within this many
_TRIGGERED_AGAIN = "The next track triggered a detection again."
_MAY_CORRECT = "This burn may only make up for the error of the one before, as the paper's false alarms do."


@dataclass
class Trigger:
    """A detection from the track `first` on. `outcome` says how it ended, unless that was as an `event`."""

    first: int
    time_s: float
    stages: list[Stage] = field(default_factory=list)
    event: Event | None = None
    outcome: str = ""
    follows_at_once: bool = False  # on the confirmation of an earlier burn


@dataclass
class Chain:
    """`retire` is handed each stretch that is left behind, with the time until which it counts.

    `settled` is the last track of the last trigger to end, which the reference never lags behind.
    """

    tracking: Tracking
    order: Ints  # of each row's track
    options: Options
    progress: Progress
    stretch: Stretch
    retire: Callable[[Fit, float], None]
    settled: int = -1
    latest: int = -1  # the track in hand
    pending: Trigger | None = None
    best: Fit | None = None  # at the likeliest minimum, if the tracks end with a burn's own
    triggers: list[Trigger] = field(default_factory=list)
    arrivals: list[tuple[float, float]] = field(default_factory=list)  # each track's time and WRMS

    @classmethod
    def of(
        cls,
        tracking: Tracking,
        orbit: Orbit,
        options: Options,
        progress: Progress,
        retire: Callable[[Fit, float], None],
    ) -> "Chain":
        order = np.empty(len(tracking), np.int64)
        for index, rows in enumerate(tracking.track_rows.values()):
            order[rows] = index
        tracking, first = tracking.keeping(np.zeros(len(tracking), bool)), order < _stretch_tracks(options)
        levels = NoiseLevels()
        if options["as_published"]:
            orbit, levels = with_wide_covariance(orbit), NoiseLevels(0.0, 0.0, 0.0)
        stretch = Stretch.of(tracking.take(first), order[first], orbit, levels, progress)
        return cls(tracking, order, options, progress, stretch, retire)

    def run(self, progress: Progress) -> Fit:
        """The fit of the last stretch."""
        count = len(self.tracking.track_rows)
        for track in range(count):
            progress.report(track / count, f"Track {track + 1} of {count}")
            self._take(track, is_last=track == count - 1)
        fit, first = self.stretch.fit(0, count), count - self.options["window_tracks"]
        if not self.options["as_published"]:
            return fit if self.best else cleaned(fit, self.progress)
        self._move_on(first, fit)
        return self.stretch.fit(first, count)

    def _take(self, track: int, is_last: bool) -> None:
        self.latest, window, as_published = track, self.options["window_tracks"], self.options["as_published"]
        last = max(track - self.options["lag_tracks"], self.settled)
        last = min(last, self.pending.first - 1) if self.pending else last
        if track > self.stretch.last:
            self._move_on(max(last - window + 1, int(self.stretch.order.min())), self.stretch.fit(0, last))
        stretch = self.stretch
        reference = stretch.fit(last - window + 1, last)
        stretch.admit(track, None if as_published else reference)
        if as_published and track < window:  # the first window establishes the orbit
            return None

        tested = [each for each in range(last + 1, track + 1) if stretch.rows(each, each).any()]
        young = last - stretch.order.min() + 1 < window - self.options["lag_tracks"]
        wrms = np.array([stretch.wrms(each, reference, young and not as_published) for each in tested])
        start_s = np.array([stretch.span_s(each)[0] for each in tested])
        self.arrivals.append((start_s[-1], wrms[-1]))
        flagged = after_burn(wrms, start_s, self.options)
        if not flagged.any():
            return self._end("The tracks agree with a newer reference orbit.")
        after = np.array(tested)[flagged].tolist()
        if self.pending is None:
            at_once = bool(reference.burns) and track == self.settled + 1
            if not as_published and self._earlier_burn_explains(reference, after, at_once):
                return None
            if at_once:
                _distrust(self.triggers[reference.burns[-1].event - 1], _TRIGGERED_AGAIN)
            self.pending = Trigger(after[0], stretch.span_s(after[0])[0], follows_at_once=at_once)
            self.triggers.append(self.pending)
        if not as_published and was_a_bad_track(wrms[flagged], self.options):
            stretch.drop(after[int(np.argmax(wrms[flagged]))])
            return self._end("One bad track: later ones agree with the orbit.")
        return self._associate(self.pending, reference, last, after, is_last)

    def _associate(
        self, trigger: Trigger, reference: Fit, last: int, after: list[int], is_last: bool
    ) -> None:
        stretch, event, track = self.stretch, len(self.triggers), after[-1]
        step_s, (start_s, end_s) = 60 * self.options["step_min"], stretch.span_s(after[0])
        # A track longer than a step may hold the burn.
        end_s = max(start_s, end_s - step_s, reference.arc.start_s + 1)
        gap_s = max(min(stretch.span_s(last)[1], end_s - step_s), reference.arc.start_s), end_s
        later = stretch.tracking.take(stretch.rows(after[0], track))
        association = TrackLinker(reference, later, gap_s, self.options, self.progress)
        stage, fit = association.refine(stretch.up_to(track), event)
        trigger.first = min(trigger.first, after[0])
        trigger.stages.append(stage)
        confirmed = len(after) >= self.options["confirming_tracks"]
        if not (confirmed or is_last):
            return None

        since_s = stretch.span_s(trigger.first - 1 - 2 * self.options["lag_tracks"])[1]
        weighed, fit, found = association.weigh(stage, fit, event, since_s)
        trigger.stages[-1] = replace(stage, refined=burns_of(fit, event)[0])
        self.settled = track
        as_published = self.options["as_published"]
        if not as_published and not weighed.detected and explains(found.fit):
            return self._end("No burn: errors of the drag and the orbit explain the tracks better.")
        trigger.event = (
            weighed if confirmed else unconfirmed_if_lone_track(replace(weighed, status="provisional"), fit)
        )
        self._end()
        self.best = found.fit if is_last else None
        if as_published and trigger.follows_at_once:
            _distrust(trigger, _MAY_CORRECT)
        if explains(fit):
            return stretch.adopt(fit)
        _distrust(trigger, "The refined impulse does not fit the tracks that follow it.")
        if as_published or is_last:
            return stretch.adopt(fit)
        if explains(found.fit):
            return stretch.adopt(found.loosened)
        return self._move_on(after[0], fit)

    def _earlier_burn_explains(self, reference: Fit, after: list[int], at_once: bool) -> bool:
        """The paper reports a second burn when its first is misplaced or long. Here that is tried first."""
        if not reference.burns or after[0] - self.settled > _DOUBTING_TRACKS:
            return False
        event, stretch = reference.burns[-1].event, self.stretch
        trigger = self.triggers[event - 1]
        assert trigger.event is not None
        taken = Fit(stretch.tracking.keeping(stretch.rows(0, after[-1])), reference.linearization)
        start_s, end_s = trigger.event.window_s
        window_s = max(start_s, reference.arc.start_s), end_s
        found = search(taken, event, window_s, BurnPrior(), EVERY_KIND, self.progress)
        before = taken.using(stretch.tracking.keeping(stretch.rows(0, after[0] - 1)))
        rows = np.flatnonzero(stretch.rows(after[0], after[-1]))
        if not (
            found.burns
            and found.fit.converged
            and judged(before, found.loosened, rows).innovation_chi2 < INNOVATION_LIMIT
        ):
            return False
        if judged(before, taken, rows).innovation_chi2 >= INNOVATION_LIMIT or at_once:
            better = " and ".join(utc(burn.epoch_s) for burn in found.burns)
            _distrust(trigger, f"Later tracks triggered a detection again. Thrust at {better} UTC fits them.")
        stretch.adopt(found.loosened)
        self.settled = after[-1]
        return True

    def _move_on(self, first: int, known: Fit) -> None:
        """To a stretch from the track `first` on."""
        stretch, last = self.stretch, max(first + _stretch_tracks(self.options) - 1, self.latest + 1)
        self.retire(known, stretch.span_s(first)[0] - 1e-3)
        self.stretch = stretch.followed_by(self.tracking, self.order, first, last, known)

    def _end(self, outcome: str = "") -> None:
        if self.pending is not None:
            self.pending.outcome, self.pending = outcome, None


def _stretch_tracks(options: Options) -> int:
    """With no process noise, one trajectory fits little more than one window."""
    windows = 1 if options["as_published"] else 2
    return windows * options["window_tracks"] + options["lag_tracks"] + options["confirming_tracks"]


def _distrust(trigger: Trigger, why: str) -> None:
    assert trigger.event is not None
    trigger.event = replace(trigger.event, status="unreliable", notes=(*trigger.event.notes, why))
