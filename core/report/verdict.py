"""A result in words that claim no more than the data show."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from core.earth.constants import DAY_S
from core.model.elements import Effect
from core.model.orbit import ForceModel
from core.model.result import Candidate, Event, Maneuver, Result
from core.model.thrust import ThrustHistory
from core.report import numbers
from core.report.numbers import capitalized, counted, duration, listed, percent, rank_mark, speed, utc
from core.report.rivals import EXPLANATION_NAMES, rival_minima, tied_explanations, ties

Firmness = Literal["firm", "doubtful", "failed"]

SURE = 0.9
NOT_SURE = "No probability or error bar here can be trusted, since each assumes a model that fits the data."
_STATUS_MEANINGS = {
    "unconfirmed": "no later track confirms it, and a bad track would look the same",
    "provisional": "too few tracks follow it, and more may change it",
    "unreliable": "it does not fit the data well enough to rely on",
}


def verdict(result: Result) -> str:
    """Whether, when, by how much and how surely, in a line."""
    if result.explained:
        return _finding(result)
    wrms = f" (WRMS {numbers.significant(result.residuals.wrms)})" if result.residuals else ""
    opening = f"No answer: the fit does not explain the data{wrms}."
    if not result.maneuvers:
        return f"{opening} A maneuver is neither shown nor ruled out."
    events = result.detected_events
    attempt = describe_candidate(events[0].answer) if len(events) == 1 else counted(len(events), "maneuver")
    return f"{opening} The best attempt, not to be relied on: {attempt}."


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
            note = f" Note: {event.adoption_note}" if event.adoption_note else ""
            said.append(
                f"The analyst adopted {rank_mark(event.adopted)}, {describe_candidate(event.answer)}, "
                f"over the method's choice, {describe_candidate(event.candidates[0])}.{note}"
            )
    return tuple(dict.fromkeys(said))


def firmness(result: Result) -> Firmness:
    """Firm only when nothing in the verdict is in doubt."""
    if not result.explained:
        return "failed"
    events = result.detected_events
    if not events:
        thrusting = result.thrust is not None and bool(result.thrust.spans_s)
        chance = result.maneuver_probability if thrusting else 1 - result.maneuver_probability
        return "firm" if chance >= SURE else "doubtful"
    chances = [*(event.probability for event in events), *(burn.probability for burn in result.maneuvers)]
    doubted = any(event.status != "confirmed" or tied_explanations(event) for event in events)
    return "doubtful" if doubted or min(chances) < SURE else "firm"


def describe_sensitivity(result: Result) -> str:
    smallest = result.smallest_visible_m_s
    if smallest is None:
        return f"Method {result.method} does not say how small a burn these data would have shown."
    if not np.isfinite(smallest):
        return "These data could have missed a burn of any size."
    size = numbers.rough_speed(smallest)
    return f"The smallest burn that these data would have shown is about {size}, at a typical epoch."


def describe_candidate(candidate: Candidate) -> str:
    return ", then ".join(map(describe_burn, candidate.maneuvers)) or "no maneuver"


def describe_burn(burn: Maneuver) -> str:
    size = " ".join(filter(None, [speed(burn.size_m_s, numbers.sigma_size_m_s(burn)), _direction(burn)]))
    known_length = burn.duration_s > 0 and "duration" not in burn.unobservable
    return f"{describe_epoch(burn)}, {size}" + (f" over {duration(burn.duration_s)}" if known_length else "")


def describe_epoch(burn: Maneuver) -> str:
    return f"{utc(burn.epoch_s, burn.sigma_epoch_s)} UTC ± {duration(burn.sigma_epoch_s)}"


def describe_odds(event: Event) -> str:
    answer = event.answer
    if len(answer.maneuvers) == 1:
        odds = f"{percent(answer.maneuvers[0].probability)} for this epoch"
    else:
        odds = f"{percent(answer.probability)} for these epochs"
    return (
        odds
        if event.probability >= 0.99
        else f"{percent(event.probability)} that it maneuvered; if so, {odds}"
    )


def describe_effect(effect: Effect, burns: Sequence[Maneuver] = ()) -> str:
    """Given the burns, a change that rests on components within their own 2σ is not quoted."""
    clear = [np.abs(burn.dv_rtn_m_s) > 2 * burn.sigma_dv_rtn_m_s for burn in burns]
    radial, transverse, normal = np.any(clear, axis=0) if clear else (True, True, True)
    rise = ("+" if effect.semi_major_axis_m > 0 else "") + numbers.length(effect.semi_major_axis_m)
    changes = [
        ("semi-major axis", rise, transverse),
        ("eccentricity", numbers.signed(effect.eccentricity), radial or transverse),
        ("inclination", f"{numbers.signed(np.degrees(effect.inclination_rad))}°", normal),
    ]
    if effect.longitude_drift_rad_s is not None:
        drift = numbers.signed(np.degrees(effect.longitude_drift_rad_s) * DAY_S)
        changes.append(("longitude drift", f"{drift}°/day", transverse))
    measured = ", ".join(f"{name} {change}" for name, change, is_clear in changes if is_clear)
    unclear = listed([name for name, _, is_clear in changes if not is_clear])
    clauses = filter(None, [measured, unclear and f"no clear change in {unclear}"])
    return f"{capitalized(effect.label)}: {'; '.join(clauses)}."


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


def _finding(result: Result) -> str:
    events = result.detected_events
    if len(events) > 1:
        return _many_events(events)
    if events:
        return _one_event(events[0])
    if result.thrust is not None and result.thrust.spans_s:
        return _thrust(result.thrust, result.maneuver_probability)
    return _nothing_found(result)


def _nothing_found(result: Result) -> str:
    chance = f"the probability of one is {percent(result.maneuver_probability)}"
    if result.maneuver_probability >= 0.5:
        opening = f"A maneuver is likely ({percent(result.maneuver_probability)}), but none could be located."
    elif result.maneuver_probability > 1 - SURE:
        opening = f"No maneuver established, but none ruled out: {chance}."
    elif result.thrust is not None:
        opening = f"No maneuver found, the satellite is coasting: {chance}."
    else:
        opening = f"No maneuver found: {chance}."
    return opening if result.smallest_visible_m_s is None else f"{opening} {describe_sensitivity(result)}"


def _one_event(event: Event) -> str:
    answer = event.answer
    count = len(answer.maneuvers)
    qualifiers = ["possible"] if event.probability < SURE else []
    qualifiers += [] if event.status == "confirmed" else [event.status]
    subject = counted(count, " ".join([*qualifiers, "maneuver" if count == 1 else "burn"]))
    sentences = [f"{capitalized(subject)}: {describe_candidate(answer)} ({describe_odds(event)})."]
    if event.adopted:
        sentences.append("Chosen by the analyst.")
    if event.status != "confirmed":
        sentences.append(f"{capitalized(_STATUS_MEANINGS[event.status])}.")
    return " ".join(filter(None, [*sentences, _rivalry(event), _kind_in_doubt(event), _unobservable(answer)]))


def _rivalry(event: Event) -> str:
    rivals = rival_minima(event)
    if not rivals:
        return ""
    best, count = rivals[0], counted(len(rivals), "rival")
    if not ties(best.probability, min(burn.probability for burn in event.answer.maneuvers)):
        return f"{capitalized(count)}."
    where = f"{utc(best.epoch_s, best.sigma_epoch_s)} ({percent(best.probability)})"
    return f"The epoch is ambiguous: {count}, {'the likeliest ' * (len(rivals) > 1)}at {where}."


def _kind_in_doubt(event: Event) -> str:
    tied = [f"{EXPLANATION_NAMES[kind]} ({percent(chance)})" for kind, chance in tied_explanations(event)]
    return f"The data do not choose between {listed(tied)}." if tied else ""


def _unobservable(candidate: Candidate) -> str:
    hidden = {name for burn in candidate.maneuvers for name in burn.unobservable}
    names = [f"the {axis} Δv" for axis in numbers.AXES if axis in hidden]
    names += ["the burn's length"] * ("duration" in hidden)
    return f"Unobservable: {listed(names)}." if names else ""


def _many_events(events: tuple[Event, ...]) -> str:
    burns = [burn for event in events for burn in event.answer.maneuvers]
    total = speed(sum(burn.size_m_s for burn in burns))
    dates = f"from {numbers.utc_date(burns[0].epoch_s)} to {numbers.utc_date(burns[-1].epoch_s)}"
    doubts = {status: sum(event.status == status for event in events) for status in _STATUS_MEANINGS}
    doubts["only possible"] = sum(event.probability < SURE for event in events)
    doubts["uncertain in epoch"] = sum(
        any(burn.probability < SURE for burn in event.answer.maneuvers) for event in events
    )
    doubts["of uncertain kind"] = sum(bool(tied_explanations(event)) for event in events)
    said = [f"{count} {'is' if count == 1 else 'are'} {doubt}" for doubt, count in doubts.items() if count]
    in_burns = f" ({len(burns)} burns)" if len(burns) != len(events) else ""
    last = events[-1]
    standing = "" if last.status == "confirmed" else f", {last.status}"
    return (
        f"{capitalized(counted(len(events), 'maneuver'))}{in_burns} {dates}, {total} in all"
        f"{f'; {listed(said)}' if said else ''}. "
        f"The last{standing}: {describe_candidate(last.answer)} ({describe_odds(last)})."
    )


def _thrust(thrust: ThrustHistory, probability: float) -> str:
    total_m_s = float(thrust.accumulated_dv_m_s[-1])
    lasting_s = sum(end - start for start, end in thrust.spans_s)
    count = len(thrust.spans_s)
    when = f"from {utc(thrust.spans_s[0][0], 120)} to {utc(thrust.spans_s[-1][1], 120)} UTC"
    average = (
        f", about {numbers.rough_acceleration(total_m_s / lasting_s)} on average" if lasting_s > 0 else ""
    )
    return (
        f"{'Continuous' if probability >= SURE else 'Possible continuous'} thrust "
        f"{f'in {count} spans ' * (count > 1)}{when}: "
        f"{speed(total_m_s, thrust.sigma_total_dv_m_s)} in all{average} ({percent(probability)})."
    )


def _direction(burn: Maneuver) -> str:
    """Names only the axes along which the burn stands out from its own uncertainty."""
    parts = np.abs(burn.dv_rtn_m_s)
    clear = [
        k for k in np.argsort(-parts) if parts[k] > max(0.3 * burn.size_m_s, 2 * burn.sigma_dv_rtn_m_s[k])
    ]
    if not clear:
        return "in an uncertain direction"
    plus = "positive " if np.any(burn.dv_rtn_m_s[clear] < 0) else ""
    names = [("negative " if burn.dv_rtn_m_s[k] < 0 else plus) + numbers.AXES[k] for k in clear]
    share = np.linalg.norm(parts[clear]) / burn.size_m_s
    return ("" if share > 0.95 else "mostly " if share > 0.7 else "partly ") + listed(names)
