"""What a reader makes of one file."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import SupportsInt, TypeVar

from core.formats.names import Identity
from core.formats.summary import examples
from core.model.arrays import Ints
from core.model.errors import InputError
from core.model.inputs import ElementSets, Ephemeris, Source, Truth
from core.model.observations import Observations, Sensor
from core.model.orbit import Burn, Orbit
from core.model.progress import SILENT, Progress
from core.model.stations import StationRecord

Item = TypeVar("Item")

_LINES_BETWEEN_REPORTS = 10_000


class Unusable(InputError):
    """The file is well formed, but this part of it cannot serve an analysis."""


@dataclass(eq=False)
class ObjectData:
    """One object's records, in GCRF and SI, as yet unsorted and with any duplicates."""

    identity: Identity
    orbits: list[Orbit] = field(default_factory=list)
    observations: list[Observations] = field(default_factory=list)
    ephemerides: list[Ephemeris] = field(default_factory=list)
    element_sets: list[ElementSets] = field(default_factory=list)
    announced: list[Burn] = field(default_factory=list)
    truth: Truth | None = None

    @property
    def has_orbit(self) -> bool:
        return bool(self.orbits or self.ephemerides or self.element_sets)

    def absorb(self, other: "ObjectData") -> None:
        self.identity = self.identity.completed_by(other.identity)
        self.orbits += other.orbits
        self.observations += other.observations
        self.ephemerides += other.ephemerides
        self.element_sets += other.element_sets
        self.announced += other.announced
        self.truth = self.truth or other.truth

    def times_s(self) -> Iterator[float]:
        """Enough of the records' times to give their span."""
        yield from (orbit.epoch_s for orbit in self.orbits)
        series = [rows.time_s for rows in self.observations] + [part.time_s for part in self.ephemerides]
        for time_s in series + [sets.epoch_s for sets in self.element_sets]:
            yield from (float(time_s.min()), float(time_s.max()))


@dataclass(frozen=True, eq=False)
class FileContent:
    """`claims` are what tracking data say of their own sensors. `refusal` is why a file gave nothing."""

    source: Source
    objects: tuple[ObjectData, ...] = ()
    sensors: tuple[Sensor, ...] = ()
    claims: tuple[Sensor, ...] = ()
    notes: tuple[str, ...] = ()
    refusal: InputError | None = None
    columns: tuple[tuple[str, str], ...] = ()  # the analyst's choices that applied to this file
    stations: tuple[StationRecord, ...] = ()


@dataclass
class Reading:
    """Gathers one file's content while a reader goes through it. Dictionaries serve as ordered sets."""

    path: str = ""
    progress: Progress = SILENT
    chosen_columns: Mapping[str, str] = field(default_factory=dict)
    tolerant: bool = False
    whole_path: bool | None = None  # what the analyst said of round trips
    formats: dict[str, None] = field(default_factory=dict)
    objects: dict[Identity, ObjectData] = field(default_factory=dict)
    sensors: list[Sensor] = field(default_factory=list)
    stations: list[StationRecord] = field(default_factory=list)
    claims: dict[Sensor, None] = field(default_factory=dict)
    seen_objects: dict[str, None] = field(default_factory=dict)  # also in parts that were skipped
    seen_sensors: dict[str, None] = field(default_factory=dict)
    frames: dict[str, None] = field(default_factory=dict)
    time_scales: dict[str, None] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    skipped: Counter[str] = field(default_factory=Counter)
    notes: dict[str, None] = field(default_factory=dict)
    used_columns: dict[str, str] = field(default_factory=dict)
    segment_lines: list[int] = field(default_factory=list)  # where each segment of tracking data begins
    refusal: InputError | None = None

    def of(self, identity: Identity) -> ObjectData:
        if identity not in self.objects:
            self.objects[identity] = ObjectData(identity)
        return self.objects[identity]

    def note(self, assumption: str) -> None:
        self.notes[assumption] = None

    def skip(self, reason: str, records: SupportsInt = 1) -> None:
        self.skipped[reason] += int(records)

    def refuse(self, problem: str, lines: Sequence[int] | Ints) -> None:
        """Skips the well-formed records on these lines."""
        if len(lines):
            with self.unless_unusable(len(lines)):
                raise Unusable(f"{problem}, first at line {lines[0]}", "Correct or replace the data.")

    def malformed(self, error: InputError) -> None:
        if not self.tolerant:
            raise error
        self.skip(f"Line {error.line}: {error.problem}")

    @contextmanager
    def unless_unusable(self, records: int) -> Iterator[None]:
        """Counts and names a part that cannot be used, and goes on with the rest."""
        try:
            yield
        except Unusable as error:
            self.skip(error.problem, records)
            self.refusal = self.refusal or InputError(error.problem, error.remedy, self.path, error.line)

    def numbered_lines(self, text: str) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, trimmed on the right."""
        lines = text.split("\n")
        for number, line in self.counted(lines, len(lines)):
            if line := line.rstrip():
                yield number, line

    def counted(self, items: Iterable[Item], total: int) -> Iterator[tuple[int, Item]]:
        """Numbers the items from 1, and reports progress on the way."""
        for number, item in enumerate(items, 1):
            if not number % _LINES_BETWEEN_REPORTS:
                self.report(number / total)
            yield number, item

    def report(self, share_done: float) -> None:
        self.progress.report(share_done, f"Reading {self.path}")

    def content(self, sha256: str) -> FileContent:
        objects = tuple(self.objects.values())
        times_s = [time_s for data in objects for time_s in data.times_s()]
        labels = [data.identity.label for data in objects] + list(self.seen_objects)
        source = Source(
            self.path,
            sha256,
            ", ".join(self.formats),
            objects=tuple(dict.fromkeys(filter(None, labels))),
            sensors=tuple(self.seen_sensors | dict.fromkeys(sensor.name for sensor in self.sensors)),
            span_s=(min(times_s), max(times_s)) if times_s else None,
            frames=tuple(self.frames),
            time_scales=tuple(self.time_scales),
            counts=tuple((+self.counts).items()),
            skipped=tuple((+self.skipped).items()),
            examples=examples(self.sensors, [rows for data in objects for rows in data.observations]),
        )
        return FileContent(
            source,
            objects,
            tuple(self.sensors),
            tuple(self.claims),
            tuple(self.notes),
            refusal=None if objects or self.sensors else self.refusal,
            columns=tuple(self.used_columns.items()),
            stations=tuple(self.stations),
        )
