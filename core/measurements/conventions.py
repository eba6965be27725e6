"""Whether two- and three-way values are half the signal's path, as the model takes them, or all of it."""

from dataclasses import replace

import numpy as np

from core.dynamics.trajectory import Trajectory
from core.measurements.model import MeasurementModel
from core.model.arrays import Flags, Floats
from core.model.inputs import Inputs
from core.model.observations import NO_TRANSMITTER, Kind, Observations
from core.model.questions import UnclearRoundTrip

# One reading is taken when the other misses the orbit by this many times as much.
DECISIVE_RATIO = 3.0
# The orbit is best near its epoch, so this many of the nearest values decide if all together cannot.
NEAREST_COUNT = 20

Group = tuple[str, Kind]


def resolve_halving(inputs: Inputs, trajectory: Trajectory | None) -> Inputs:
    """The inputs with every round trip as half its path, and a note of what the orbit decided.

    The trajectory need cover only some of the tracks. A sensor's range and range rate are judged apart; where
    the orbit cannot judge one, it follows the rest if they agree. With no trajectory, only what the
    sensors state is applied.
    """
    groups = _round_trips(inputs)
    stated = {sensor.name: sensor.whole_path for sensor in inputs.sensors}
    unstated = {group: rows for group, rows in groups.items() if stated.get(group[0]) is None}
    judged = {} if trajectory is None else _judge(inputs, trajectory, unstated)
    whole = np.zeros(len(inputs.observations), bool)
    for group, rows in groups.items():
        whole |= rows & judged.get(group, bool(stated.get(group[0])))
    settled = {group[0] for group in groups if group in judged or group not in unstated}
    return replace(
        inputs,
        observations=_halved(inputs.observations, whole),
        sensors=tuple(replace(s, whole_path=False) if s.name in settled else s for s in inputs.sensors),
        notes=inputs.notes + _notes(judged),
    )


def _round_trips(inputs: Inputs) -> dict[Group, Flags]:
    seen = inputs.observations
    groups = {}
    for kind in (Kind.RANGE, Kind.RANGE_RATE):
        rows = (seen.kind == kind) & (seen.transmitter != NO_TRANSMITTER)
        for index in np.unique(seen.sensor[rows]):
            groups[seen.sensor_names[index], kind] = rows & (seen.sensor == index)
    return groups


def _halved(seen: Observations, whole: Flags) -> Observations:
    share = np.where(whole, 0.5, 1.0)
    columns = ("value", "sigma", "range_modulus_m", "doubtful_correction")
    return replace(seen, **{name: getattr(seen, name) * share for name in columns})


def _judge(inputs: Inputs, trajectory: Trajectory, groups: dict[Group, Flags]) -> dict[Group, bool]:
    seen = inputs.observations
    usable = (seen.time_s + seen.count_start_s >= trajectory.start_s) & ~np.isin(seen.id, inputs.excluded_ids)
    usable &= seen.time_s + seen.count_end_s <= trajectory.end_s
    verdicts = {
        group: _is_whole(inputs, trajectory, seen.take(rows & usable))
        for group, rows in groups.items()
        if (rows & usable).any()
    }
    clear = {verdict for verdict in verdicts.values() if verdict is not None}
    for (name, kind), verdict in verdicts.items():
        if verdict is None and len(clear) != 1:
            question = UnclearRoundTrip(
                f"The orbit cannot tell whether the {kind.label} from {name} is half the signal's "
                "path or all of it",
                "Say which with --two-way half or --two-way whole, or in the two_way column of the table of "
                "sensors. Check also that the orbit is this object's.",
            )
            question.sensor = name
            raise question
    usual = clear == {True}
    return {group: usual if (verdict := verdicts.get(group)) is None else verdict for group in groups}


def _is_whole(inputs: Inputs, trajectory: Trajectory, seen: Observations) -> bool | None:
    def misses(read: Observations) -> Floats:
        model = MeasurementModel(read, inputs.sensors, inputs.observer_ephemerides)
        return np.abs(model.predict(trajectory).residual)

    # Both misses are in the units of the file, or halving would be favoured for shrinking the noise.
    as_half, as_whole = misses(seen), 2 * misses(_halved(seen, np.ones(len(seen), bool)))
    by_nearness = np.argsort(np.abs(seen.time_s - trajectory.epoch_s))
    for rows in (by_nearness, by_nearness[:NEAREST_COUNT]):
        half_miss, whole_miss = np.median(as_half[rows]), np.median(as_whole[rows])
        if max(half_miss, whole_miss) > DECISIVE_RATIO * min(half_miss, whole_miss):
            return bool(whole_miss < half_miss)
    return None


def _notes(judged: dict[Group, bool]) -> tuple[str, ...]:
    notes = []
    for whole, reading in ((False, "half the signal's path"), (True, "the signal's whole path, and halved")):
        groups = [group for group, verdict in judged.items() if verdict == whole]
        if groups:
            kinds = " and ".join(dict.fromkeys(kind.label for _, kind in groups))
            names = ", ".join(dict.fromkeys(name for name, _ in groups))
            notes.append(f"Judged against the orbit, round-trip {kinds} from {names}: taken as {reading}.")
    return tuple(notes)
