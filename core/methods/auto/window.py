"""One window of tracks, from its starting orbit to its result."""

from dataclasses import dataclass, replace

import numpy as np

from core.earth.time import format_utc
from core.estimation.events import event_of, unconfirmed
from core.estimation.fit.arc import STORM_AP, Arc
from core.estimation.fit.detection import bad_track_cost
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.noise import explains
from core.estimation.fit.tracking import Tracking
from core.estimation.results import result_of
from core.estimation.scan.search import Search
from core.methods.auto import METHOD
from core.methods.auto.offsets import inflation_for_offsets
from core.methods.auto.review import Review
from core.methods.auto.walk import Walk, Watch
from core.model.arrays import Ints
from core.model.errors import FitError
from core.model.inputs import Inputs
from core.model.progress import Progress
from core.model.result import Event, Result, SetAside
from core.model.scan import BurnPrior

_FEW_BURNS, _TRACKS_PER_BURN = 3, 3
_STORM_DRAG_CHANGE = 0.2
_RESTS_ON_THE_ORBIT = "No track precedes this burn, so it rests on the given orbit and its covariance."


@dataclass(frozen=True, eq=False)
class Window:
    """`lost_at_s` is the time from which nothing explained the tracks."""

    review: Review
    lost_at_s: float | None

    @classmethod
    def of(
        cls,
        arc: Arc,
        tracking: Tracking,
        prior: BurnPrior,
        progress: Progress,
        reach_s: float = np.inf,
        watch: Watch = None,
    ) -> "Window":
        window = cls._once(arc, tracking, prior, progress, reach_s, watch)
        if not window.fit.burns and len(window._aside_rows) < 2:
            return window
        sigma_inflation = inflation_for_offsets(
            window.with_every_track, window.review.searches, window.log_evidence, progress
        )
        if sigma_inflation > 1:
            doubted = replace(tracking, sigma_inflation=window.fit.tracking.sigma_inflation * sigma_inflation)
            return cls._once(arc, doubted, prior, progress.muted(), reach_s, None)
        return window

    @classmethod
    def _once(
        cls, arc: Arc, tracking: Tracking, prior: BurnPrior, progress: Progress, reach_s: float, watch: Watch
    ) -> "Window":
        walk = Walk.through(arc, tracking, prior, progress.part(0, 0.5), watch)
        fit = walk.lengthened(len(walk.tracks))
        if not fit.tracking.kept.any():
            raise FitError(
                "No track fits the orbit, with or without a maneuver",
                "Check that the orbit is this object's; and the sensors' sites, frame and time scale.",
            )
        review = Review(fit, prior, progress.part(0.5, 1), reach_s, in_depth=np.isinf(reach_s)).run()
        later = walk.tracks[walk.lost_at :] if walk.lost_at is not None else []
        lost = [rows for rows in later if not review.fit.tracking.kept[rows].any()]
        return cls(review, float(tracking.time_s[lost[0][0]]) if len(lost) > len(later) / 2 else None)

    @property
    def fit(self) -> Fit:
        return self.review.searches[-1].fit

    @property
    def explains(self) -> bool:
        return self.lost_at_s is None and explains(self.fit) and not self._overfits

    @property
    def _overfits(self) -> bool:
        """Burns can be made to fit anything, if there is one for every few tracks."""
        burns, tracks = len(self.fit.burns), len(self.fit.tracking.track_rows) - len(self._aside_rows)
        return burns > max(_FEW_BURNS, tracks / _TRACKS_PER_BURN)

    @property
    def is_strained(self) -> bool:
        """Whether anything beyond the stated models was needed to fit the data."""
        return bool(self.fit.burns or self._aside_rows or self.fit.arc.process_noise > 1)

    @property
    def is_plain(self) -> bool:
        """One burn at most, and every track in use."""
        return self.explains and len(self.fit.burns) < 2 and not self._aside_rows

    @property
    def burns_cost(self) -> float:
        return sum(found.cost for found in self.review.searches if found.burns)

    @property
    def log_evidence(self) -> float:
        """Of the whole account, with each track set aside counted as a bad one."""
        misses = [float(self.fit.residual[rows] @ self.fit.residual[rows]) for rows in self._aside_rows]
        scatter = sum(map(len, self._aside_rows)) / 2
        return self.fit.log_evidence - self.burns_cost - sum(map(bad_track_cost, misses)) - scatter

    @property
    def with_every_track(self) -> Fit:
        """For a cause that may also be why tracks were set aside."""
        kept = self.fit.tracking.kept.copy()
        for rows in self._aside_rows:
            kept[rows] = True
        return self.fit.using(self.fit.tracking.keeping(kept))

    @property
    def _aside_rows(self) -> list[Ints]:
        return list(self.fit.tracking.tracks_aside.values())

    @property
    def falters_at_once(self) -> bool:
        """Whether the very first track calls for a burn or is set aside, as under a wrong orbit."""
        tracking = self.fit.tracking
        first = next(iter(tracking.track_rows.values()))
        return not tracking.kept[first].any() or any(
            b.start_s < tracking.time_s[first[-1]] for b in self.fit.burns
        )

    def result(self, inputs: Inputs, until_s: float = np.inf) -> Result:
        """Maneuvers after `until_s` are left to the next window."""
        searches = [
            found for found in self.review.searches if not found.burns or found.burns[0].epoch_s <= until_s
        ]
        fit, events = self.fit, [self._event(found) for found in searches]
        self.review.progress.check()
        result = result_of(METHOD.name, inputs, fit, events, fit.without_event() if fit.burns else None)
        warnings = list(result.warnings)
        if self._overfits:
            warnings.append(
                "It takes a burn for every few tracks to fit these data, and that many fit anything."
            )
        if self.lost_at_s is not None:
            warnings.append(f"No burn explains the tracks from {format_utc(self.lost_at_s, 0)} on.")
        elif until_s >= fit.tracking.time_s[-1] and (ending := _unexplained_ending(fit)):
            warnings.append(ending)
        notes = [
            f"The forces fit {fit.arc.process_noise:g} times less well than usual; error bars allow for it."
        ]
        return replace(
            result,
            explained=self.explains,
            events=result.events
            if self.explains
            else tuple(replace(e, status="unreliable") for e in result.events),
            set_aside=(*_tracks_aside(fit), *_points_aside(fit), *_storms(fit)),
            warnings=tuple(warnings),
            notes=(*result.notes, *notes * (fit.arc.process_noise > 1)),
        )

    def _event(self, found: Search) -> Event:
        event = event_of(found.minima, (found.fit, *found.rivals), found.event, progress=self.review.progress)
        number = self.review.lone_tracks.get(found.event) if found.burns else None
        tracking = found.fit.tracking
        if (
            found.burns
            and found.burns[-1].end_s < tracking.time_s[tracking.kept][0]
            and tracking.observed.all()
        ):
            event = replace(event, notes=(_RESTS_ON_THE_ORBIT,))
        if number is None or number < 0:
            return event
        sensor, start_s, _ = _track(found.fit, number)
        note = (
            f"Only the track of {sensor} at {format_utc(start_s, 0)} shows this burn. The other explanation "
            "is that this track is bad or is another object's. One more track would settle it."
        )
        return replace(unconfirmed(event), notes=(note, *event.notes))


def _track(fit: Fit, number: int) -> tuple[str, float, float]:
    tracking = fit.tracking
    rows, seen = tracking.track_rows[number], tracking.model.observations
    sensor = seen.sensor_names[seen.sensor[tracking.observation[rows[0]]]] if number >= 0 else "orbit"
    return sensor, float(tracking.time_s[rows[0]]), float(tracking.time_s[rows[-1]])


def _tracks_aside(fit: Fit) -> list[SetAside]:
    tracking, found = fit.tracking, []
    last_kept_s = tracking.time_s[tracking.kept].max()
    for number, rows in tracking.tracks_aside.items():
        miss = f"The track lies {np.sqrt(np.mean(fit.residual[rows] ** 2)):.3g}σ off"
        reason = f"{miss}, and no burn explains it."
        if tracking.time_s[rows[-1]] < last_kept_s:
            reason = f"{miss} while later tracks agree with the orbit: it is bad, or another object's."
        found.append(SetAside(*_track(fit, number), len(rows), reason))
    return found


def _points_aside(fit: Fit) -> list[SetAside]:
    tracking, found = fit.tracking, []
    for number, rows in tracking.track_rows.items():
        outliers_s = tracking.time_s[rows[~tracking.kept[rows]]]
        if 0 < len(outliers_s) < len(rows):
            reason = "Outliers: far from both the orbit and the rest of their track."
            found.append(
                SetAside(
                    _track(fit, number)[0],
                    float(outliers_s[0]),
                    float(outliers_s[-1]),
                    len(outliers_s),
                    reason,
                )
            )
    return found


def _storms(fit: Fit) -> list[SetAside]:
    """Stretches in which the air, not a thruster, is held to have changed the orbit."""
    arc, drag = fit.arc, fit.arc.drag_for(fit.parameters)
    if drag is None:
        return []
    found = []
    stormy = np.flatnonzero(arc.greatest_ap >= STORM_AP)
    for run in np.split(stormy, np.flatnonzero(np.diff(stormy) > 1) + 1) if len(stormy) else []:
        factor = drag.scale[run].mean()
        if (
            abs(factor - np.median(drag.scale)) > _STORM_DRAG_CHANGE
            or arc.greatest_ap[run].max() > 2 * STORM_AP
        ):
            reason = (
                f"A geomagnetic storm (ap {arc.greatest_ap[run].max():.0f}): drag was {factor:.1f} times the "
                "model's, which is not a maneuver."
            )
            start_s, end_s = arc.drag_edges_s[[run[0], run[-1] + 1]].tolist()
            found.append(SetAside("drag", start_s, end_s, 0, reason))
    return found


def _unexplained_ending(fit: Fit) -> str | None:
    tracking = fit.tracking
    last = max(tracking.track_rows, key=lambda number: tracking.track_rows[number][-1])
    if tracking.kept[tracking.track_rows[last]].any():
        return None
    sensor, start_s, _ = _track(fit, last)
    return (
        f"The last track ({sensor}, {format_utc(start_s, 0)}) fits neither the orbit nor any plausible burn. "
        "It may be bad or another object's; a maneuver before it is not ruled out."
    )
