"""An orbit from tracks alone.

One track's direction and its rate leave only the range and its rate open, so each plausible pair of those
is a hypothesis. The hypotheses take in later tracks one at a time, splitting wherever the number of
revolutions in a gap is in doubt, until one is left.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from core.earth.constants import DAY_S
from core.estimation.initial_orbit.hypotheses import ObservedArc, OrbitHypothesis, likeliest
from core.estimation.initial_orbit.linking import link
from core.estimation.initial_orbit.seeds import seeds
from core.estimation.initial_orbit.sightlines import Sightlines, sightlines
from core.measurements.conventions import resolve_halving
from core.measurements.model import MeasurementModel
from core.model.arrays import Flags
from core.model.errors import FitError
from core.model.inputs import Inputs
from core.model.observations import NO_TRANSMITTER, Observations
from core.model.orbit import Orbit
from core.model.progress import SILENT, Progress

_MOST_STARTS, _MOST_TRACKS, _MOST_REFUSED = 4, 12, 3
_CONVINCING_TRACKS, _CONVINCING_SPAN_S = 4, DAY_S
_LEAST_GROWTH = 1.2  # a track that lengthens the arc by less tells little that is new
_FIRST_ROWS, _TIMES_PER_TRACK = 200_000, 30


def initial_orbit(inputs: Inputs, progress: Progress = SILENT) -> Orbit:
    """Good to some kilometres over the first tracks, with no covariance. It needs a track with angles.

    If few tracks agree with the first, which may be another object's, the next ones are tried as the start.
    """
    best: OrbitHypothesis | None = None
    for number, (model, lines, window) in enumerate(_starts(inputs)):
        progress.report(1 - 0.5**number, "Finding an initial orbit")
        found = _grow(model, lines, window, progress)
        if found and (best is None or _merit(found) > _merit(best)):
            best = found
        if best and _track_count(best) >= min(_CONVINCING_TRACKS, len(np.unique(model.observations.track))):
            break
    if best is None:
        raise FitError(
            "No orbit was given, and none could be found from the tracks: that takes a track with at least "
            "two pairs of angles, of an object in a closed orbit",
            "Add an orbit (an OPM, an ephemeris or a TLE), or check the sensors' sites and the units.",
        )
    return best.orbit


def _starts(inputs: Inputs) -> Iterator[tuple[MeasurementModel, Sightlines, Sightlines]]:
    """The first few stretches of angles, each under every possible reading of round trips."""
    readings = [resolve_halving(inputs, None)]
    seen = inputs.included_observations()
    two_way = {
        seen.sensor_names[index] for index in np.unique(seen.sensor[seen.transmitter != NO_TRANSMITTER])
    }
    if any(sensor.whole_path is None and sensor.name in two_way for sensor in inputs.sensors):
        sensors = tuple(
            replace(sensor, whole_path=sensor.whole_path is not False) for sensor in inputs.sensors
        )
        readings.append(resolve_halving(replace(inputs, sensors=sensors), None))
    prepared = []
    for reading in readings:
        seen = _thinned(reading.included_observations().take(slice(_FIRST_ROWS)))
        model = MeasurementModel(seen, reading.sensors, reading.observer_ephemerides)
        prepared.append((model, sightlines(seen, reading.sensors, reading.observer_ephemerides)))
    for number in range(_MOST_STARTS):
        for model, lines in prepared:
            if (window := lines.window(number)) is not None:
                yield model, lines, window


def _grow(
    model: MeasurementModel, lines: Sightlines, window: Sightlines, progress: Progress
) -> OrbitHypothesis | None:
    seen, epoch_s = model.observations, window.middle_s
    rows = (
        np.isin(seen.track, window.track)
        & (seen.time_s >= window.time_s[0])
        & (seen.time_s <= window.time_s[-1])
    )
    arc = ObservedArc(model.take(rows), epoch_s, progress)
    hypotheses = likeliest(arc.fit(*seed) for seed in seeds(window))
    refused = 0
    for track in _later_tracks(seen, window):
        if not hypotheses or refused == _MOST_REFUSED or _is_settled(hypotheses):
            break
        arc = ObservedArc(model.take(rows | track), epoch_s, progress)
        if linked := link(hypotheses, arc, lines.take(np.isin(lines.track, seen.track[track]))):
            hypotheses, rows = linked, rows | track
        else:
            refused += 1
    return hypotheses[0] if hypotheses else None


def _later_tracks(seen: Observations, window: Sightlines) -> list[Flags]:
    """The rows of the window's own track, and of later ones that reach ever further."""
    own = int(window.track[0])
    numbers, reach_s = [own], 0.0
    for track in seen.tracks():
        since_s = track.end_s - window.time_s[0]
        if track.number != own and since_s > _LEAST_GROWTH * reach_s * (len(numbers) >= _CONVINCING_TRACKS):
            numbers.append(track.number)
            reach_s = since_s
    return [seen.track == number for number in numbers[:_MOST_TRACKS]]


def _is_settled(hypotheses: list[OrbitHypothesis]) -> bool:
    best = hypotheses[0]
    span_s = float(np.ptp(best.arc.model.observations.time_s))
    return len(hypotheses) == 1 and _track_count(best) >= _CONVINCING_TRACKS and span_s >= _CONVINCING_SPAN_S


def _track_count(hypothesis: OrbitHypothesis) -> int:
    return len(np.unique(hypothesis.arc.model.observations.track))


def _merit(hypothesis: OrbitHypothesis) -> tuple[int, float]:
    """More tracks; or as many, and a fit that is better by a power of two."""
    return _track_count(hypothesis), -np.floor(np.log2(max(hypothesis.rms, 1.0)))


def _thinned(seen: Observations) -> Observations:
    """A few dozen times of each track, without ambiguous ranges."""
    seen = seen.take(seen.range_modulus_m == 0)
    series = seen.track * 16 + seen.kind
    order = np.argsort(series, kind="stable")
    _, firsts, counts = np.unique(series[order], return_index=True, return_counts=True)
    place = np.arange(len(order)) - np.repeat(firsts, counts)
    stride = np.repeat(-(-counts // _TIMES_PER_TRACK), counts)
    return seen.take(np.sort(order[place % stride == 0]))
