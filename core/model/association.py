"""Several objects' orbits with tracks whose object is in doubt, and whose track each turned out to be."""

from dataclasses import dataclass, field, replace
from typing import Any

from core.model.chart import Chart
from core.model.inputs import Inputs
from core.model.observations import Track
from core.model.result import Result

SURE_OF_OBJECT = 0.99  # below this a track is doubtful


@dataclass(frozen=True)
class TrackName:
    """What a file calls a track's target, and the loaded object of that name if there is one."""

    number: int
    name: str
    object: str | None = None


@dataclass(frozen=True, eq=False)
class TrackSurvey:
    """`objects` have orbits and no observations. `tracks` has every observation, and the sensors.

    `given` holds the analyst's own word on some tracks: a number, and an object's name or None for none.
    """

    objects: tuple[Inputs, ...]
    tracks: Inputs
    names: tuple[TrackName, ...]
    given: tuple[tuple[int, str | None], ...] = ()

    def giving(self, number: int, name: str | None) -> "TrackSurvey":
        return replace(self, given=(*self.releasing(number).given, (number, name)))

    def releasing(self, number: int) -> "TrackSurvey":
        return replace(self, given=tuple(each for each in self.given if each[0] != number))


@dataclass(frozen=True)
class Assignment:
    """`object` is None for none of the loaded objects, and `rivals` are the other answers, likeliest first.

    `named` is the loaded object that the file named. `group` names the uncataloged object that a track of
    none belongs to.
    """

    track: Track
    name: str
    object: str | None
    probability: float
    rivals: tuple[tuple[str | None, float], ...] = ()
    named: str | None = None
    group: str = ""
    is_given: bool = False

    @property
    def owner(self) -> str:
        """The cataloged or uncataloged object, or nothing."""
        return self.object or self.group

    @property
    def is_doubtful(self) -> bool:
        return self.probability < SURE_OF_OBJECT

    @property
    def is_misnamed(self) -> bool:
        return self.named is not None and self.named != self.object


@dataclass(frozen=True, eq=False)
class TrackedObject:
    """An object with the tracks that it was given. `failure` says why it has no result."""

    inputs: Inputs
    result: Result | None = None
    failure: str = ""
    is_cataloged: bool = True

    @property
    def name(self) -> str:
        return self.inputs.object_name


@dataclass(frozen=True, eq=False)
class Association:
    """`charts` has one for each set of neighbours. The ids of its points are the tracks' numbers."""

    survey: TrackSurvey
    assignments: tuple[Assignment, ...]  # in time order
    objects: tuple[TrackedObject, ...]  # the loaded ones, then the uncataloged
    charts: tuple[Chart, ...] = ()
    warnings: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    run_time_s: float = 0.0

    @property
    def is_doubtful(self) -> bool:
        return bool(self.warnings) or any(each.is_doubtful for each in self.assignments)

    @property
    def is_stale(self) -> bool:
        """The analyst has given or released a track since the run."""
        obeyed = {(each.track.number, each.object) for each in self.assignments if each.is_given}
        return obeyed != set(self.survey.given)
