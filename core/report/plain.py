"""Three sentences for a reader who is no specialist: what happened, how sure that is, and what to do next."""

from core.model.result import Event, Result
from core.model.studies import AdvisedPass
from core.report import numbers
from core.report.burns import spent_m_s, when
from core.report.numbers import percent, utc
from core.report.rivals import ranking
from core.report.thrust_arcs import is_thrusting
from core.report.verdict import STATUS_MEANINGS, SURE, applied_suspect, firmness, headline, least_certainty

_WORTH_OBSERVING = 0.5  # a pass's chance to settle it


def plain_summary(result: Result, best_pass: AdvisedPass | None = None) -> tuple[tuple[str, str], ...]:
    """Each sentence under its question."""
    return (
        ("What happened", _what_happened(result)),
        ("How sure", _how_sure(result)),
        ("What to do next", _what_next(result, best_pass)),
    )


def _what_happened(result: Result) -> str:
    said, events = headline(result), result.detected_events
    if not result.explained or not events or result.thrust_arcs:
        return said
    if len(events) == 1 and (least_m_s := events[0].least_dv_m_s) is not None:
        return f"{said[:-1]}, which takes a change of velocity of at least {numbers.rough_speed(least_m_s)}."
    size = numbers.rough_speed(sum(spent_m_s(event.answer) for event in events))
    return f"{said[:-1]}, with a change of velocity of about {size}{' in all' * (len(result.maneuvers) > 1)}."


def _how_sure(result: Result) -> str:
    if not result.explained:
        return "Nothing here can be relied on, because no orbit that was tried matches the measurements."
    if suspect := applied_suspect(result):
        return (
            f"The mistake is {percent(suspect.probability)} likely, and everything else here depends on it."
        )
    events, chance = result.detected_events, percent(least_certainty(result))
    if len(events) + len(result.thrust_arcs) > 1:
        return f"The least certain of these findings is {chance} likely to be real."
    if events:
        return _sureness(events[0])
    if is_thrusting(result):
        return f"It is {chance} likely that the engine was firing."
    return f"It is {chance} likely that there was none, though a small one could have gone unseen."


def _sureness(event: Event) -> str:
    ranked = ranking(event)
    answer = ranked.of(event.adopted)
    said = f"That it maneuvered is {percent(event.probability)} likely"
    if event.status != "confirmed":
        return f"{said}, but {STATUS_MEANINGS[event.status]}."
    if event.least_dv_m_s is not None:
        return f"{said}, but the time and the size of each burn are open."
    if not answer.percent:
        return f"{said}; the time is the analyst's own, and has no probability."
    rival = next((rival for rival in ranked.shown if rival is not answer), None)
    against = f", against {rival.percent} for {when(event.candidates[rival.lead])}" if rival else ""
    return f"{said}, and that it was at this time {answer.percent}{against * (answer.probability < SURE)}."


def _what_next(result: Result, best_pass: AdvisedPass | None) -> str:
    if sum(suspect.probability for suspect in result.suspects) > 1 - SURE:
        return "Check the suspected mistake below with whoever supplied the data, and run the analysis again."
    if not result.explained:
        return "Check the input files and the sensors' details, and run the analysis again."
    if any(arc.ongoing for arc in result.thrust_arcs):
        return (
            "Keep tracking it closely: it was still thrusting when the data ended, so predictions age fast."
        )
    if firmness(result) == "firm":
        if result.detected_events or is_thrusting(result):
            return "Use the new orbit for predictions from now on; the earlier one no longer holds."
        return "Nothing is needed beyond routine tracking."
    if best_pass is not None and best_pass.chance_to_settle >= _WORTH_OBSERVING:
        time = utc(best_pass.best_s, numbers.TO_THE_MINUTE_S)
        verb = "should" if best_pass.chance_to_settle >= SURE else "may"
        return f"Observe it from {best_pass.sensor} on {time} UTC, which {verb} settle when it maneuvered."
    return "Get more data, or the operator's record of its burns, before relying on the details in doubt."
