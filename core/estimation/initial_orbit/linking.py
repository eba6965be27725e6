"""Carries hypotheses across a gap to the next track, by each number of revolutions that they allow."""

import math
from collections.abc import Iterator

import numpy as np

from core.dynamics.elements import equinoctial, from_equinoctial, state_of
from core.estimation.initial_orbit.hypotheses import (
    ANY_SHAPE,
    ObservedArc,
    OrbitHypothesis,
    above_ground,
    likeliest,
)
from core.estimation.initial_orbit.sightlines import Sightlines
from core.model.arrays import Floats
from core.model.errors import PropagationError

_PHASES_RAD = np.linspace(-np.pi, np.pi, 1440, endpoint=False)
_MOST_EXTRA_REVOLUTIONS = 6
_GREATEST_SIGMAS = 5.0
_CERTAIN_PHASE_RAD = 0.005
_MOST_TRIALS = 20


def link(hypotheses: list[OrbitHypothesis], arc: ObservedArc, lines: Sightlines) -> list[OrbitHypothesis]:
    """Those that fit `arc`, which has gained a track with these sightlines. None may."""
    trials = [
        (rank + sigmas**2, elements, hypothesis.spread)
        for rank, hypothesis in enumerate(hypotheses)
        for sigmas, elements in _aimed(hypothesis, arc, lines)
    ]
    trials.sort(key=lambda trial: trial[0])
    fits = [arc.fit(elements, spread) for _, elements, spread in trials[:_MOST_TRIALS]]
    if kept := likeliest(fits):
        fits.append(arc.fit(kept[0].elements, ANY_SHAPE))
    return likeliest(fits)


def _aimed(
    hypothesis: OrbitHypothesis, arc: ObservedArc, lines: Sightlines
) -> Iterator[tuple[float, Floats]]:
    """The least changes of the elements that put the satellite on a sightline, each with its size in σ."""
    if len(lines):
        by_elements = np.array([lines.middle_s - arc.epoch_s, 0, 0, 0, 0, 1])
        whitened = np.linalg.solve(hypothesis.root.T, by_elements)
        sigma_rad = float(np.linalg.norm(whitened))
    if not len(lines) or sigma_rad < _CERTAIN_PHASE_RAD:
        yield 0.0, hypothesis.elements
        return
    per_rad = np.linalg.solve(hypothesis.root, whitened) / sigma_rad**2
    try:
        path = arc.propagate(above_ground(hypothesis.elements), partials=False)
    except PropagationError:
        return
    lag_rad = _lag_rad(path.states(lines.middle_s), lines)
    for turns in range(-_MOST_EXTRA_REVOLUTIONS, _MOST_EXTRA_REVOLUTIONS + 1):
        advance_rad = lag_rad + turns * math.tau
        elements = hypothesis.elements + per_rad * advance_rad
        if elements[0] > 0 and (turns == 0 or abs(advance_rad) < _GREATEST_SIGMAS * sigma_rad):
            yield abs(advance_rad) / sigma_rad, elements


def _lag_rad(state: Floats, lines: Sightlines) -> float:
    """How much further round its orbit the satellite must be, to lie nearest the middle sightline."""
    middle = len(lines) // 2
    around = equinoctial(state) + np.outer(_PHASES_RAD, np.eye(6)[5])
    offset_m = state_of(from_equinoctial(around))[:, :3] - lines.origin[middle, :3]
    range_m = np.maximum(offset_m @ lines.direction[middle], 0)
    if np.isfinite(lines.range_m[middle]):
        range_m[:] = lines.range_m[middle]
    return float(
        _PHASES_RAD[np.linalg.norm(offset_m - np.outer(range_m, lines.direction[middle]), axis=1).argmin()]
    )
