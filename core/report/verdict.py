"""A result in words that claim no more than the data show: a plain sentence, and the figures beneath it."""

import shlex
from typing import Literal

import numpy as np

from core.model.diagnosis import Suspect
from core.model.orbit import ForceModel
from core.model.result import Event, Result
from core.report import numbers, thrust_arcs
from core.report.burns import describe_candidate, length_is_known, spent_m_s, when
from core.report.numbers import TO_THE_MINUTE_S, Unit, capitalized, counted, listed, percent, speed
from core.report.rivals import EXPLANATION_NAMES, ranking, tied_explanations, ties
from core.report.thrust_arcs import is_thrusting

Firmness = Literal["firm", "doubtful", "failed"]
Figures = list[tuple[str, str]]

SURE = 0.9
_WELL_KNOWN = 0.2  # of a length, for a start and a stop to be given with no error bar
NOT_SURE = "No probability or error bar here can be trusted, since each assumes a model that fits the data."
STATUS_MEANINGS = {
    "unconfirmed": "no later track confirms it, and a bad track would look the same",
    "provisional": "too few tracks follow it, and more may change it",
    "unreliable": "it does not fit the data well enough to rely on",
}


def verdict(result: Result, unit: Unit | None = None) -> str:
    """Whether, when, by how much and how surely, in one paragraph."""
    return " ".join([headline(result), *(text for _, text in figures(result, unit))])


def headline(result: Result) -> str:
    """What happened, in one plain sentence."""
    if not result.explained:
        return "No answer: the fit does not explain the data."
    events = result.detected_events
    if result.thrust_arcs:
        burns = f", and {counted(len(result.maneuvers), 'separate burn')}" * bool(events)
        said = thrust_arcs.summary(result.thrust_arcs) + burns
        said = said if min(arc.probability for arc in result.thrust_arcs) >= SURE else f"possible {said}"
    elif len(events) > 1:
        dates = (numbers.utc_date(burn.epoch_s) for burn in (result.maneuvers[0], result.maneuvers[-1]))
        said = f"{counted(len(events), 'maneuver')} found, {_from_to(*dates)}"
    elif events:
        said = _one_maneuver(events[0])
    elif result.thrust is not None and result.thrust.spans_s:
        spans_s = result.thrust.spans_s
        times = numbers.span(spans_s[0][0], spans_s[-1][1], TO_THE_MINUTE_S)
        kind = "continuous" if least_certainty(result) >= SURE else "possible continuous"
        said = f"{kind} thrust {f'in {len(spans_s)} spans ' * (len(spans_s) > 1)}from {times} UTC"
    else:
        said = _nothing_found(result)
    if applied_suspect(result):
        return f"The inputs probably hold a mistake; with it corrected, {said}."
    return f"{capitalized(said)}."


def figures(result: Result, unit: Unit | None = None) -> Figures:
    """The numbers behind the headline, as whole sentences, each under a short label."""
    unit, events = unit or numbers.dv_unit(result), result.detected_events
    if not result.explained:
        rows = [("Attempt", _attempt(result, unit))]
    else:
        rows = [("Thrust", _thrust(result, unit))]
        if len(events) > 1:
            rows += _many_events(events, unit)
        elif events:
            rows += _one_event(events[0], unit)
        elif not is_thrusting(result):
            rows.append(("Finding", _no_burn(result)))
    return [row for row in (("Inputs", describe_suspect(result)), *rows) if row[1]]


def cautions(result: Result) -> tuple[str, ...]:
    """What must be shown wherever the verdict is."""
    said = list(result.warnings)
    if result.error_scale > 1.05 and not any("widened" in warning for warning in said):
        said.append(f"The error bars were widened {result.error_scale:.1f} times to match the residuals.")
    for event in result.detected_events:
        if event.reweighed:
            said.append(
                "The probabilities rest on what the analyst assumed of the burn, not on the data alone."
            )
        if event.adopted:
            note = f" Reason: {event.adoption_note}" if event.adoption_note else ""
            adopted, own = (
                f"{ranking(event).mark(k)} ({when(event.candidates[k])})" for k in (event.adopted, 0)
            )
            said.append(f"The analyst adopted {adopted} over the method's choice, {own}.{note}")
    return tuple(dict.fromkeys(said))


def firmness(result: Result) -> Firmness:
    """Firm only when nothing in the verdict is in doubt."""
    if not result.explained:
        return "failed"
    events = result.detected_events
    inputs_sound = 1 - sum(suspect.probability for suspect in result.suspects)
    chances = [least_certainty(result), inputs_sound, *(ranking(e).of(e.adopted).probability for e in events)]
    doubted = any(
        event.status != "confirmed" or tied_explanations(event) or event.least_dv_m_s is not None
        for event in events
    )
    return "doubtful" if doubted or min(chances) < SURE else "firm"


def least_certainty(result: Result) -> float:
    """The probability of the least certain maneuver or thrust; with none found, that there was none."""
    chances = [event.probability for event in result.detected_events]
    chances += [arc.probability for arc in result.thrust_arcs]
    overall = result.maneuver_probability if is_thrusting(result) else 1 - result.maneuver_probability
    return min(chances, default=overall)


def applied_suspect(result: Result) -> Suspect | None:
    """The mistake in the inputs that the fit takes for a fact, if there is one."""
    return next((suspect for suspect in result.suspects if suspect.probability >= 0.5), None)


def describe_suspect(result: Result) -> str:
    if not result.suspects:
        return ""
    suspect = result.suspects[0]
    degree = "Likely" if suspect is applied_suspect(result) else "Possible"
    return f"{degree} mistake ({percent(suspect.probability)}): {suspect.text}"


def describe_correction(result: Result) -> str:
    """For those who read it away from the window."""
    if not (result.suspects and result.suspects[0].correction):
        return ""
    flag = shlex.join(["--correct", result.suspects[0].correction])
    return f"If that is so, mend the file, or run the analysis again with {flag}."


def describe_answer(event: Event, unit: Unit | None = None) -> str:
    """With its number and probability where it has a rival."""
    ranked = ranking(event)
    rival = ranked.of(event.adopted)
    chance = f"{rival.percent} likely" if rival.percent else "fitted at the analyst's epoch"
    name = f"{ranked.mark(event.adopted)}, {chance}" if len(ranked.rivals) > 1 else f"This epoch is {chance}"
    return f"{name}: {describe_candidate(event.answer, unit)}."


def describe_sensitivity(result: Result) -> str:
    smallest = result.smallest_visible_m_s
    if smallest is None:
        return f"Method {result.method} does not say how small a burn these data would have shown."
    if not np.isfinite(smallest):
        return "These data could have missed a burn of any size."
    size = numbers.rough_speed(smallest)
    return f"The smallest burn that these data would have shown is about {size}, at a typical epoch."


def describe_forces(forces: ForceModel) -> str:
    degree = forces.gravity_degree
    others = {
        "solid tides": forces.solid_tides,
        "the Sun and Moon": forces.sun_and_moon,
        "NRLMSISE-00 drag": forces.drag,
        "radiation pressure": forces.radiation_pressure,
    }
    gravity = f"EGM2008 gravity to {degree}×{degree}" if degree > 1 else "point-mass gravity"
    return ", ".join([gravity, *(name for name, acts in others.items() if acts)])


def _from_to(first: str, last: str) -> str:
    return f"on {first}" if first == last else f"from {first} to {last}"


def _nothing_found(result: Result) -> str:
    if result.maneuver_probability >= 0.5:
        return "a maneuver is likely, but none could be located"
    if result.maneuver_probability > 1 - SURE:
        return "no maneuver established, but none ruled out"
    return "no maneuver found" + ": the satellite is coasting" * (result.thrust is not None)


def _one_maneuver(event: Event) -> str:
    burns, ranked = event.answer.maneuvers, ranking(event)
    is_sure = event.probability >= SURE and event.status == "confirmed"
    opening = f"the satellite {'maneuvered' if is_sure else 'may have maneuvered'}"
    if len(burns) > 1:
        time = f"in {when(event.answer)} UTC"
    elif length_is_known(burns[0]) and burns[0].sigma_duration_s < _WELL_KNOWN * burns[0].duration_s:
        time = f"from {numbers.span(burns[0].start_s, burns[0].end_s, TO_THE_MINUTE_S)} UTC"
    else:
        time = f"around {when(event.answer)} UTC"
    if event.adopted:
        return f"{opening} {time}, by the analyst's choice"
    if event.least_dv_m_s is not None:
        epochs_s = [burn.epoch_s for rival in ranked.shown for burn in event.candidates[rival.lead].maneuvers]
        dates = _from_to(numbers.utc_date(min(epochs_s)), numbers.utc_date(max(epochs_s)))
        return f"{opening} in several burns {dates}, but the data show only what they did together"
    chance = ranked.shown[0].probability
    if chance >= SURE:
        return f"{opening} {time}"
    if len(ranked.shown) > 1 and ties(ranked.shown[1].probability, chance):
        which = "one" if ranked.shown[1].probability > chance else "the likeliest"
        return f"{opening}, but the data fit more than one time: {which} is {time}"
    return f"{opening}, most likely {time}"


def _one_event(event: Event, unit: Unit) -> Figures:
    doubts = []
    if event.probability < 0.99:
        doubts.append(f"That it maneuvered at all is {percent(event.probability)} likely.")
    if event.status != "confirmed":
        doubts.append(f"It is {event.status}: {STATUS_MEANINGS[event.status]}.")
    if event.least_dv_m_s is not None:
        least = speed(event.least_dv_m_s, unit=unit)
        doubts.append(f"Only the burns' joint effect is known: the least Δv that would do it is {least}.")
    if tied := [EXPLANATION_NAMES[kind] for kind, _ in tied_explanations(event)]:
        doubts.append(f"The data do not choose between {listed(tied)}.")
    hidden = {name for burn in event.answer.maneuvers for name in burn.unobservable}
    names = [f"the {axis} Δv" for axis in numbers.AXES if axis in hidden]
    length = "the burn's length" if len(event.answer.maneuvers) == 1 else "the burns' lengths"
    if names := names + [length] * ("duration" in hidden):
        doubts.append(f"The data cannot tell {listed(names, 'or')}.")
    return [
        ("Maneuver", describe_answer(event, unit)),
        ("Rivals", _rivals(event)),
        ("Doubts", " ".join(doubts)),
    ]


def _rivals(event: Event) -> str:
    ranked = ranking(event)
    told = [
        f"{rival.mark}, {rival.percent}: {when(event.candidates[rival.lead])}."
        for rival in ranked.shown
        if event.adopted not in rival.members
    ]
    if not told:
        return ""
    first, second = (*ranked.shown, ranked.shown[0])[:2]
    outweighed = second.probability > first.probability and len(second.members) > 1
    remark = f" {second.mark} leads {first.mark} once its variants are counted with it."
    return " ".join([*told, f"All others: {ranked.rest_percent}."]) + remark * outweighed


def _many_events(events: tuple[Event, ...], unit: Unit) -> Figures:
    count = sum(len(event.answer.maneuvers) for event in events)
    total = speed(sum(spent_m_s(event.answer) for event in events), unit=unit)
    doubts = {status: sum(event.status == status for event in events) for status in STATUS_MEANINGS}
    doubts["only possible"] = sum(event.probability < SURE for event in events)
    doubts["uncertain in epoch"] = sum(ranking(e).of(e.adopted).probability < SURE for e in events)
    doubts["of uncertain kind"] = sum(bool(tied_explanations(event)) for event in events)
    doubts["known only by joint effect"] = sum(event.least_dv_m_s is not None for event in events)
    said = [
        f"{number} {'is' if number == 1 else 'are'} {doubt}" for doubt, number in doubts.items() if number
    ]
    last = events[-1]
    standing = "" if last.status == "confirmed" else f", {last.status}"
    return [
        ("In all", f"Their {count} burns add up to {total}{f'; {listed(said)}' if said else ''}."),
        ("Latest", f"The last{standing}: {describe_candidate(last.answer, unit)}."),
    ]


def _thrust(result: Result, unit: Unit) -> str:
    if arcs := result.thrust_arcs:
        opening = f"The last of {len(arcs)}: " * (len(arcs) > 1)
        return opening + thrust_arcs.describe_arc(arcs[-1], unit)
    if (thrust := result.thrust) is None or not thrust.spans_s:
        return ""
    total_m_s = float(thrust.accumulated_dv_m_s[-1])
    lasting_s = sum(end - start for start, end in thrust.spans_s)
    mean = f", about {numbers.rough_acceleration(total_m_s / lasting_s)} on average" if lasting_s > 0 else ""
    total = speed(total_m_s, thrust.sigma_total_dv_m_s, unit)
    return f"Thrust is {percent(result.maneuver_probability)} likely: {total} in all{mean}."


def _no_burn(result: Result) -> str:
    chance = f"The probability of a maneuver is {percent(result.maneuver_probability)}."
    return chance if result.smallest_visible_m_s is None else f"{chance} {describe_sensitivity(result)}"


def _attempt(result: Result, unit: Unit) -> str:
    wrms = numbers.significant(result.residuals.wrms) if result.residuals else ""
    opening, events = f"Its WRMS is {wrms}. " * bool(wrms), result.detected_events
    found = [thrust_arcs.summary(result.thrust_arcs)] if result.thrust_arcs else []
    if events:
        one = len(events) == 1
        found.append(describe_candidate(events[0].answer, unit) if one else counted(len(events), "maneuver"))
    if not found:
        return f"{opening}A maneuver is neither shown nor ruled out."
    return f"{opening}The best attempt, not to be relied on: {'; '.join(found)}."
