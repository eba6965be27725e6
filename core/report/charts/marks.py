"""Marks that several charts share. Of a run of like marks only the first has a label, for the legend."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import cycle

from core.model.chart import Axis, Mark
from core.model.inputs import Inputs
from core.model.orbit import Burn
from core.model.result import Event, Result
from core.report.numbers import capitalized
from core.report.palette import ANNOUNCED, GREY, THRUSTS, TRUTH
from core.report.rivals import EXPLANATION_NAMES, explanation_of, ranking

TIME_AXIS = Axis("Time (UTC)", is_time=True)
DECADES = 6  # of probability shown below the peak

_MOST_FIRINGS = 400  # more are drawn as one span


def labelled_once(marks: Iterable[Mark]) -> tuple[Mark, ...]:
    return tuple(replace(mark, label="") if index else mark for index, mark in enumerate(marks))


def burn_lines(label: str, burns: Iterable[Burn], colour: int) -> tuple[Mark, ...]:
    return labelled_once(Mark(label, x=burn.epoch_s, colour=colour) for burn in burns)


def answer_lines(result: Result) -> tuple[Mark, ...]:
    """The burns found. Those of a lone event stand for its answer, and have its number and colour."""
    if len(result.detected_events) != 1:
        return burn_lines("Burn", result.maneuvers, GREY)
    event = result.detected_events[0]
    return tuple(replace(candidate_mark(event, event.adopted), x=burn.epoch_s) for burn in result.maneuvers)


def known_burn_lines(inputs: Inputs, start_s: float, end_s: float) -> tuple[Mark, ...]:
    """The burns that were announced, or that a simulation really did, between two times."""

    def inside(burns: Iterable[Burn]) -> list[Burn]:
        return [burn for burn in burns if start_s <= burn.epoch_s <= end_s]

    true = burn_lines("True burn", inside(inputs.truth.burns if inputs.truth else ()), TRUTH)
    return true + burn_lines("Announced burn", inside(inputs.announced), ANNOUNCED)


def thrust_colours(result: Result) -> dict[str, int]:
    """By the arcs' labels."""
    return dict(zip(dict.fromkeys(arc.label for arc in result.thrust_arcs), cycle(THRUSTS)))


def thrust_spans(result: Result) -> tuple[Mark, ...]:
    """When the engine was on in each thrust arc."""
    colours, marks = thrust_colours(result), []
    for arc in result.thrust_arcs:
        spans_s = [(firing.start_s, firing.end_s) for firing in arc.firings()]
        name = f"Thrust: {arc.label}" if arc.label else "Thrust"
        for start_s, end_s in spans_s if len(spans_s) <= _MOST_FIRINGS else [(arc.start_s, arc.end_s)]:
            marks.append(Mark(name, start_s, x_end=end_s, colour=colours[arc.label]))
    return tuple(marks)


def marked_candidates(event: Event, chosen: Collection[int] = ()) -> list[int]:
    """Those that have a row of their own in the table, then the answer and the chosen."""
    ranked = ranking(event)
    leads = [rival.lead for rival in (*ranked.shown, *ranked.picked)]
    return list(dict.fromkeys([*leads, event.adopted, *chosen])) if event.candidates else []


def candidate_mark(event: Event, index: int) -> Mark:
    """As "② 26 %" in its colour, yet to be placed. A candidate folded into another's row has no share."""
    ranked, candidate = ranking(event), event.candidates[index]
    rival, number = ranked.of(index), ranked.mark(index)
    kind = (
        "an epoch that you picked" if candidate.hand_picked else EXPLANATION_NAMES[explanation_of(candidate)]
    )
    label = f"{number} {rival.percent if index == rival.lead else ''}".strip()
    return Mark(label, colour=rival.rank, selects=index, meaning=f"{number} {capitalized(kind)}")
