"""First guesses of a thrust arc: every form, phase, start and stop, to first order about a fit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr

from core.dynamics.elements import semi_major_axis_m
from core.earth.constants import DAY_S, EARTH_GM_M3_S2
from core.estimation import priors
from core.estimation.fit.least_squares import Fit
from core.estimation.fit.thrust_arc import LEAST_FIRINGS, FreeArc
from core.estimation.scan.burn_prior import longest_burn_s
from core.model.arrays import Floats
from core.model.progress import Progress

_PHASES, _DUTY_CYCLES = 10, (0.08, 0.35, 0.65)
_STEPS_A_PERIOD = 8  # of an unbroken arc's start and stop
_MOST_ENDS = {True: 60, False: 20}  # by whether it is unbroken
_SLACK_PERIODS = 0.1
_MOST_GUESSES, _TIED = 2, 25.0  # nats


def scan_arcs(fit: Fit, span_s: tuple[float, float] | None, progress: Progress) -> list[FreeArc]:
    """The best that start and stop near the ends of this span, or anywhere, likeliest first."""
    scan = _ArcScan.of(fit, span_s)
    period_s = scan.period_s
    found = list(scan.best(period_s / _STEPS_A_PERIOD, 0.0, 1.0, False))
    for repeat_s, alternates in ((period_s, False), (period_s / 2, False), (period_s / 2, True)):
        own = []
        for phase in np.arange(_PHASES) / _PHASES:
            progress.check()
            own += [each for duty in _DUTY_CYCLES for each in scan.best(repeat_s, phase, duty, alternates)]
        found += sorted(own, key=lambda pair: -pair[0])[:1]
    found.sort(key=lambda pair: -pair[0])
    return [arc for evidence, arc in found[:_MOST_GUESSES] if evidence > found[0][0] - _TIED]


@dataclass(frozen=True, eq=False)
class _ArcScan:
    """`response` takes a change of the epoch state at each track to the whitened rows, less what fits it."""

    span_s: tuple[float, float]
    reach_s: float
    period_s: float
    time_s: Floats
    summed_jumps: Floats
    track_times_s: Floats
    response: Floats
    residual: Floats

    @classmethod
    def of(cls, fit: Fit, span_s: tuple[float, float] | None) -> "_ArcScan":
        trajectory, tracks = fit.linearization.trajectory, fit.whitening.tracks
        reach_s = max(DAY_S / 2, 2 * fit.arc.period_s) if span_s else fit.arc.end_s - fit.arc.start_s
        span_s = span_s or (fit.arc.start_s, fit.arc.end_s)
        first_s, last_s = (
            max(span_s[0] - reach_s, fit.arc.start_s),
            min(span_s[1] + reach_s, fit.tracking.time_s[-1]),
        )
        nodes_s = trajectory.node_times_s
        time_s = np.union1d(nodes_s[(nodes_s > first_s) & (nodes_s < last_s)][::2], [first_s, last_s])
        axis_m = np.mean(semi_major_axis_m(trajectory.states(np.linspace(first_s, last_s, 500))))
        count, by_track = len(tracks.track), np.zeros((len(tracks.track), len(tracks.partials), 6))
        by_track[np.arange(count), tracks.track] = tracks.noise.by_epoch
        whitened = fit.whitening.solve(by_track.reshape(count, -1))
        # The rows beyond the reduced ones see no thrust, so their triangle stands for them.
        others = np.vstack([fit.whitened[:count], np.linalg.qr(fit.whitened[count:], mode="r")])
        basis = qr(others[:, :-1], mode="economic")[0]
        both = np.column_stack([np.pad(whitened, ((0, len(others) - count), (0, 0))), others[:, -1]])
        both -= basis @ (basis.T @ both)
        period_s = float(2 * np.pi * np.sqrt(axis_m**3 / EARTH_GM_M3_S2))
        jumps = trajectory.summed_epoch_jumps(time_s)
        return cls(
            span_s, reach_s, period_s, time_s, jumps, fit.tracking.track_times_s, both[:, :-1], both[:, -1]
        )

    def best(
        self, repeat_s: float, phase: float, duty: float, alternates: bool
    ) -> Iterator[tuple[float, FreeArc]]:
        """Of these firings, the run with the most evidence, if there are enough of them."""
        length_s, unbroken = duty * repeat_s, duty == 1
        start_s = np.arange(self.time_s[0] + phase * repeat_s, self.time_s[-1] - length_s / 2, repeat_s)
        least = longest_burn_s(self.period_s) / repeat_s if unbroken else LEAST_FIRINGS
        edges_s = np.append(start_s, self.time_s[-1])
        firsts, ends = (self._near(edges_s, edge_s, _MOST_ENDS[unbroken]) for edge_s in self.span_s)
        first, end = np.nonzero(ends - firsts[:, None] >= least)
        if not len(first):
            return
        signs = np.ones((len(start_s), 1, 1, 3))
        signs[1::2, ..., 2] = -1 if alternates else 1
        seen_s = self.track_times_s
        at_start, at_end, at_track = (
            self._summed(time_s) for time_s in (start_s, start_s + length_s, seen_s)
        )
        reached = np.where((seen_s < start_s[:, None] + length_s)[..., None, None], at_track, at_end[:, None])
        effects = (
            (reached - at_start[:, None]) * (seen_s > start_s[:, None])[..., None, None] * signs / length_s
        )
        before = np.concatenate([np.zeros_like(effects[:1]), np.cumsum(effects, axis=0)])[[*firsts, *ends]]
        columns = self.response @ before.transpose(1, 2, 0, 3).reshape(self.response.shape[1], -1)
        gram = (columns.T @ columns).reshape(len(before), 3, len(before), 3).transpose(0, 2, 1, 3)
        pulls, last = (self.residual @ columns).reshape(-1, 3), len(firsts) + end
        information = gram[last, last] + gram[first, first] - gram[first, last] - gram[last, first]
        vector, counts = pulls[last] - pulls[first], ends[end] - firsts[first]
        ridge = 1e-9 * np.trace(information, axis1=1, axis2=2)[:, None, None] * np.eye(3) + 1e-9 * np.eye(3)
        dv_m_s = np.linalg.solve(information + ridge, vector[..., None])[..., 0]
        row = int(np.argmax(np.sum(dv_m_s * vector, axis=1)))
        evidence, dv_m_s, sigma_m_s = _under_prior(information[row], vector[row])
        begins_s, count = start_s[firsts[first[row]]], int(counts[row])
        dv_m_s = dv_m_s * signs[firsts[first[row]], 0, 0]
        first_s = float(begins_s + length_s / 2)
        last_s = first_s + (count - 1) * repeat_s
        if unbroken:
            first_s = last_s = (first_s + last_s) / 2
            length_s, dv_m_s, sigma_m_s, count = count * repeat_s, dv_m_s * count, sigma_m_s * count, 1
        slack_s, scatter = _SLACK_PERIODS * self.period_s, priors.THRUST_SCATTER_SHARES[2]
        piece_s = self.period_s / 3
        arc = FreeArc(
            first_s, last_s, length_s, count, dv_m_s, sigma_m_s, slack_s, piece_s, scatter, alternates
        )
        # Of arcs that do the same, the one that spends least is likeliest.
        yield evidence - np.log(arc.size_m_s + 1e-9), arc

    def _near(self, edges_s: Floats, time_s: float, most: int) -> np.ndarray:
        near = np.flatnonzero(np.abs(edges_s - time_s) <= 2 * self.reach_s)
        return near[np.unique(np.linspace(0, len(near) - 1, most).round().astype(int))] if len(near) else near

    def _summed(self, time_s: Floats) -> Floats:
        place = np.interp(time_s, self.time_s, np.arange(len(self.time_s)))
        below = np.minimum(place.astype(int), len(self.time_s) - 2)
        share = (place - below)[:, None, None]
        return (1 - share) * self.summed_jumps[below] + share * self.summed_jumps[below + 1]


def _under_prior(information: Floats, vector: Floats) -> tuple[float, Floats, Floats]:
    """The log evidence, the delta-v and its prior sigmas, for the size and the shape that suit it best."""
    chances, shapes = map(np.array, zip(*priors.SHAPES["any"], strict=True))
    sizes_m_s = np.geomspace(1e-4, 1e2, 20)
    sigmas = (sizes_m_s[:, None, None] * shapes).reshape(-1, 3)
    precision, pull = np.eye(3) + sigmas[:, :, None] * information * sigmas[:, None], sigmas * vector
    means = np.linalg.solve(precision, pull[..., None])[..., 0]
    evidence = (np.sum(means * pull, axis=1) - np.linalg.slogdet(precision)[1]) / 2 + np.tile(
        np.log(chances), len(sizes_m_s)
    )
    best = int(np.argmax(evidence))
    return float(evidence[best]), sigmas[best] * means[best], sigmas[best]
