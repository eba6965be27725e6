"""A thrust arc as parameters of a fit: one long firing, or one that repeats."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.estimation import priors
from core.estimation.fit.burns import timing_partials
from core.estimation.fit.partials import RowPartials
from core.model.arrays import Floats
from core.model.orbit import Burn

START, END, LENGTH = 3, 4, 5  # places among its parameters, after those of delta-v
LEAST_FIRINGS = 4  # fewer are so many burns
_MOST_PIECES = 40


@dataclass(frozen=True, eq=False)
class FreeArc:
    """`count` firings of `length_s`, with their midpoints evenly from `first_s` to `last_s`.

    Each gives `dv_rtn_m_s`, whose prior sigmas are `dv_sigma_m_s`; with `alternates`, the normal part changes
    sign each time. The times move, in steps of about `slack_s`. The thrust of each firing, or of each
    `piece_s` of a single one, departs from the mean by the share `scatter`, to first order.
    """

    first_s: float
    last_s: float
    length_s: float
    count: int
    dv_rtn_m_s: Floats
    dv_sigma_m_s: Floats
    slack_s: float
    piece_s: float
    scatter: float
    alternates: bool = False

    @property
    def start_s(self) -> float:
        return self.first_s - self.length_s / 2

    @property
    def end_s(self) -> float:
        return self.last_s + self.length_s / 2

    @property
    def repeat_s(self) -> float | None:
        return (self.last_s - self.first_s) / (self.count - 1) if self.count > 1 else None

    @property
    def size_m_s(self) -> float:
        """Of all its firings."""
        return self.count * float(np.linalg.norm(self.dv_rtn_m_s))

    @cached_property
    def signs(self) -> Floats:
        signs = np.ones((self.count, 3))
        signs[1::2, 2] = -1 if self.alternates else 1
        return signs

    @cached_property
    def firings(self) -> tuple[Burn, ...]:
        epochs_s = np.linspace(self.first_s, self.last_s, self.count).tolist()
        return tuple(
            Burn(t, self.dv_rtn_m_s * s, self.length_s) for t, s in zip(epochs_s, self.signs, strict=True)
        )

    @property
    def timing_sigmas_s(self) -> Floats:
        """Of the start and the stop of a single firing; or the first and last midpoints, and the length."""
        return np.array([self.slack_s, self.slack_s, min(self.slack_s, self.length_s) * (self.count > 1)])

    def columns(self, rows: RowPartials) -> Floats:
        by_dv = np.array(rows.by_burns(self.firings)) * self.signs[:, None]
        if self.count > 1:
            by_epoch, by_length = timing_partials(self.firings, rows)
            late = np.linspace(0, 1, self.count)
            timing = [(1 - late) @ by_epoch, late @ by_epoch, by_length.sum(axis=0)]
            pieces = np.array(
                [part.sum(axis=0) for part in np.array_split(by_dv, min(self.count, _MOST_PIECES))]
            )
        else:
            by_start, by_end = (
                rows.by_impulses(np.array([self.start_s, self.end_s])) @ self.dv_rtn_m_s / self.length_s
            )
            timing = [-by_start, by_end, 0 * by_end]
            count = int(np.clip(round(self.length_s / self.piece_s), 1, _MOST_PIECES))
            step_s = self.length_s / count
            spans = (Burn(self.start_s + (k + 0.5) * step_s, self.dv_rtn_m_s, step_s) for k in range(count))
            pieces = np.array(rows.by_burns(tuple(spans))) / count
        departures = (
            np.hstack(list(pieces - pieces.mean(axis=0))) * self.scatter * np.linalg.norm(self.dv_rtn_m_s)
        )
        return np.hstack(
            [by_dv.sum(axis=0) * self.dv_sigma_m_s, np.transpose(timing) * self.timing_sigmas_s, departures]
        )

    def having(self, parameters: Floats, span_s: tuple[float, float], share: float = 1.0) -> "FreeArc":
        dv_m_s = self.dv_rtn_m_s + share * (self.dv_sigma_m_s * parameters[:3] - self.dv_rtn_m_s)
        early_s, late_s, longer_s = (share * self.timing_sigmas_s * parameters[START : LENGTH + 1]).tolist()
        if repeat_s := self.repeat_s:
            length_s = min(max(self.length_s + longer_s, self.length_s / 2, priors.SHORTEST_BURN_S), repeat_s)
            first_s = max(self.first_s + early_s, span_s[0] + length_s / 2)
            return replace(
                self, first_s=first_s, last_s=self.last_s + late_s, length_s=length_s, dv_rtn_m_s=dv_m_s
            )
        start_s = min(max(self.start_s + early_s, span_s[0]), self.first_s - self.length_s / 4)
        end_s = max(min(self.end_s + late_s, span_s[1]), self.first_s + self.length_s / 4)
        middle_s, length_s = (start_s + end_s) / 2, end_s - start_s
        dv_m_s = dv_m_s * length_s / self.length_s
        return replace(self, first_s=middle_s, last_s=middle_s, length_s=length_s, dv_rtn_m_s=dv_m_s)
