"""Marks that several charts share. Of a run of like marks only the first has a label, for the legend."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from core.model.chart import Axis, Mark
from core.model.inputs import Inputs
from core.model.orbit import Burn
from core.model.result import Candidate, Event
from core.report.palette import ANNOUNCED, TRUTH
from core.report.rivals import WORTH_NAMING, explanation_of

TIME_AXIS = Axis("Time (UTC)", is_time=True)
DECADES = 6  # of probability shown below the peak

_ALWAYS_NUMBERED, _MOST_NUMBERED = 3, 8


def labelled_once(marks: Iterable[Mark]) -> tuple[Mark, ...]:
    return tuple(replace(mark, label="") if index else mark for index, mark in enumerate(marks))


def burn_lines(label: str, burns: Iterable[Burn], colour: int) -> tuple[Mark, ...]:
    return labelled_once(Mark(label, x=burn.epoch_s, colour=colour) for burn in burns)


def known_burn_lines(inputs: Inputs, start_s: float, end_s: float) -> tuple[Mark, ...]:
    """The burns that were announced, or that a simulation really did, between two times."""

    def inside(burns: Iterable[Burn]) -> list[Burn]:
        return [burn for burn in burns if start_s <= burn.epoch_s <= end_s]

    true = burn_lines("True burn", inside(inputs.truth.burns if inputs.truth else ()), TRUTH)
    return true + burn_lines("Announced burn", inside(inputs.announced), ANNOUNCED)


def numbered_candidates(event: Event, chosen: Collection[int]) -> list[tuple[int, Candidate]]:
    most = _MOST_NUMBERED if event.detected else _ALWAYS_NUMBERED
    return [
        (index, candidate)
        for index, candidate in enumerate(event.candidates)
        if index in (event.adopted, *chosen)
        or candidate.hand_picked
        or (index < most and candidate.probability >= WORTH_NAMING)
        or (index < _ALWAYS_NUMBERED and explanation_of(candidate) == "impulse")
    ]
