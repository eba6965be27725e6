"""The catalog's orbits: fits to moving windows of tracks.

One trajectory serves a stretch of about two windows, so that moving the window seldom needs a propagation.
"""

from dataclasses import dataclass, replace

import numpy as np

from core.estimation.fit.arc import Arc, with_wide_covariance
from core.estimation.fit.detection import screened
from core.estimation.fit.least_squares import Fit, converge
from core.estimation.fit.linearization import Linearization, linearize
from core.estimation.fit.partials import RowPartials
from core.estimation.fit.tracking import Tracking
from core.methods.track_to_orbit.detection import track_wrms
from core.model.arrays import Flags, Floats, Ints
from core.model.orbit import Orbit
from core.model.progress import Progress
from core.model.scan import NoiseLevels


@dataclass
class Stretch:
    """Tracks are counted over the whole arc. A row is `kept` once its track has been screened."""

    tracking: Tracking
    order: Ints  # of each row's track
    linearization: Linearization
    progress: Progress

    @classmethod
    def of(
        cls,
        tracking: Tracking,
        order: Ints,
        orbit: Orbit,
        levels: NoiseLevels,
        progress: Progress,
        earlier: Linearization | None = None,
    ) -> "Stretch":
        """An `earlier` trajectory lends its forces, and the burns that fall in this stretch."""
        arc = Arc.of(orbit, tracking.span_s[1], tracking.bias_count, earlier.arc.forces if earlier else None)
        arc = replace(arc, levels=levels)
        burns = [burn for burn in (earlier.burns if earlier else ()) if burn.start_s > orbit.epoch_s]
        return cls(tracking, order, linearize(arc, tracking, burns, progress=progress), progress)

    @property
    def last(self) -> int:
        return int(self.order.max())

    def span_s(self, track: int) -> tuple[float, float]:
        """A track before the stretch stands for the epoch of its orbit."""
        time_s = self.tracking.time_s[self.order == track]
        return (float(time_s[0]), float(time_s[-1])) if len(time_s) else (self.linearization.arc.start_s,) * 2

    def rows(self, first: int, last: int) -> Flags:
        return self.tracking.kept & (self.order >= first) & (self.order <= last)

    def fit(self, first: int, last: int) -> Fit:
        """To these tracks, and linear about a trajectory that is near enough to predict the next ones."""
        fit = converge(Fit(self.tracking.keeping(self.rows(first, last)), self.linearization), self.progress)
        ahead = np.flatnonzero(self.tracking.kept & (self.order > last))
        if fit.nonlinearity(ahead) > 1:
            fit = fit.relinearized(progress=self.progress)
        self.linearization = fit.linearization
        return fit

    def admit(self, track: int, reference: Fit | None) -> None:
        """All but its outliers against a `reference`, which would otherwise trigger a detection."""
        own = self.order == track
        sound = screened(reference, np.flatnonzero(own)).tracking.kept if reference else own
        self.tracking = self.tracking.keeping(np.where(own, sound, self.tracking.kept))

    def drop(self, track: int) -> None:
        self.tracking = self.tracking.keeping(self.tracking.kept & (self.order != track))

    def wrms(self, track: int, reference: Fit, young: bool) -> float:
        """A `young` reference has less than a window behind it, and its own error counts with the noise."""
        rows = np.flatnonzero(self.rows(track, track))
        if not len(rows):
            return 0.0
        doubt: Floats | float = 0.0
        if young:
            model = reference.linearization
            at = RowPartials(model.trajectory, model.time_s[rows], model.comparison.by_state[rows])
            doubt = reference.covariances(at, model.time_s[rows]).ravel()
            doubt += reference.covariance_of(model.design[rows] - model.design_of(at)).diagonal()
        return track_wrms(reference.residual[rows] / np.sqrt(1 + doubt), self.tracking.channel[rows])

    def up_to(self, track: int) -> Tracking:
        """Every track so far, and no row after them, which keeps their trajectories short."""
        propagated = self.tracking.time_s <= self.tracking.time_s[self.order <= track][-1]
        return self.tracking.keeping(self.rows(0, track)).take(propagated)

    def adopt(self, fit: Fit) -> None:
        """The burns of a fit to the tracks so far join the reference orbit, and its outliers stay out."""
        rows = np.isin(self.tracking.model.observations.id, fit.tracking.model.observations.id)
        burns = [replace(burn, moves=False) for burn in fit.burns]
        kept, sigma_inflation = self.tracking.kept.copy(), self.tracking.sigma_inflation.copy()
        kept[rows], sigma_inflation[rows] = fit.tracking.kept, fit.tracking.sigma_inflation
        self.tracking = replace(self.tracking, kept=kept, sigma_inflation=sigma_inflation)
        self.linearization = linearize(fit.arc, self.tracking, burns, fit.parameters, self.progress)

    def followed_by(self, whole: Tracking, order: Ints, first: int, last: int, known: Fit) -> "Stretch":
        """A later stretch. The `known` orbit is only its starting guess, so that no track counts twice."""
        rows = (order >= first) & (order <= last)
        tracking = whole.take(rows)
        ids, own_ids = tracking.model.observations.id, self.tracking.model.observations.id
        tracking = tracking.keeping(np.isin(ids, own_ids[self.tracking.kept]))
        orbit = known.orbit_at(max(tracking.span_s[0] - 1, known.arc.start_s))
        orbit = with_wide_covariance(replace(orbit, spacecraft=known.arc.orbit.spacecraft))
        return Stretch.of(tracking, order[rows], orbit, known.arc.levels, self.progress, known.linearization)
