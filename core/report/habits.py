"""An object's habits and its delta-v budget, in words."""

from collections.abc import Sequence

from core.earth.constants import DAY_S
from core.estimation.scan.habits import remembered
from core.model.elements import Budget, Control, Habit, Pattern
from core.model.result import Result
from core.report.numbers import capitalized, counted, duration, listed, rough_speed, utc_date

_YEAR_S = 365.25 * DAY_S
_MOST_KINDS = 4
_ALL_LISTED, _NONE_LISTED = 0.85, 0.15
_OPENINGS = {
    "raised": "The orbit was raised",
    "lowered": "The orbit was lowered",
    "height held": "The height was held against drag",
    "longitude held": "The longitude was held",
    "inclination held": "The inclination was held",
}


def describe_past(result: Result) -> str:
    """What the prior on burns was learnt from, if from anything."""
    pasts = [remembered(event.prior) for event in result.events if event.prior]
    epochs_s = sorted({burn.epoch_s for past in pasts for burn in past})
    if not epochs_s:
        return ""
    dates = " to ".join(dict.fromkeys(map(utc_date, (epochs_s[0], epochs_s[-1]))))
    count = counted(len(epochs_s), "earlier burn")
    own = any(event.window_s[0] <= epochs_s[-1] for event in result.events)
    return (
        f"The probabilities rest on the object's habits, learnt from {count} "
        f"({dates}){', as the arc went on' * own}, with a share kept for surprises."
    )


def habit_rows(result: Result) -> list[tuple[str, str]]:
    """Labelled paragraphs, of which there are none for an object that did nothing."""
    rows = []
    if result.explained and result.budget is not None and (result.maneuvers or result.thrust_arcs):
        rows += [
            ("Control", describe_controls(result.budget.controls)),
            ("Budget", describe_budget(result.budget)),
        ]
    if result.explained and result.pattern is not None and result.maneuvers:
        rows.append(("Pattern", describe_pattern(result.pattern)))
    return [row for row in rows if row[1]]


def describe_habits(result: Result) -> str:
    return "\n".join(text for _, text in habit_rows(result))


def describe_budget(budget: Budget) -> str:
    way = "prograde" if budget.net_transverse_m_s > 0 else "retrograde"
    parts = [f"a net {rough_speed(abs(budget.net_transverse_m_s))} {way}"] * bool(budget.net_transverse_m_s)
    parts += [f"{rough_speed(budget.normal_m_s)} normal to the plane"] * bool(budget.normal_m_s)
    return f"In all it spent {listed(parts)}." if parts else ""


def describe_controls(controls: Sequence[Control]) -> str:
    """A sentence for each kind of control."""
    kinds = dict.fromkeys(control.kind for control in controls)
    return " ".join(_describe_control([each for each in controls if each.kind == kind]) for kind in kinds)


def _describe_control(controls: Sequence[Control]) -> str:
    first, last = utc_date(controls[0].start_s), utc_date(controls[-1].end_s)
    when = f"on {first}" if first == last else f"from {first} to {last}"
    if len(controls) > 1:
        when = f"in {len(controls)} periods between {first} and {last}"
    kind, dv_m_s = controls[0].kind, sum(control.dv_m_s for control in controls)
    rough = sum(control.sigma_dv_m_s for control in controls) > dv_m_s / 2
    cost = f"{'very roughly ' * rough}{rough_speed(dv_m_s)}"
    if "held" in kind:
        years = sum(control.end_s - control.start_s for control in controls) / _YEAR_S
        cost = f"{'very roughly ' * rough}{rough_speed(dv_m_s / years)} a year"
    share = sum(control.listed_share * control.dv_m_s for control in controls) / (dv_m_s or 1.0)
    how = f", of which the listed burns are {100 * share:.0f} %" * (share < _ALL_LISTED)
    if share < _NONE_LISTED:
        how = ", with no single burns resolved" if share == 0 else ", with few single burns resolved"
    return f"{_OPENINGS[kind]} {when}, for {cost}{how}."


def describe_pattern(pattern: Pattern) -> str:
    """A line for each kind of burn. An analysis saved by an earlier release has one for all together."""
    count = len(pattern.unusual)
    broken = [f"{capitalized(counted(count, 'maneuver'))} broke the pattern."] * bool(count)
    if pattern.kinds:
        lines = list(map(_describe_habit, pattern.kinds[:_MOST_KINDS]))
        if others := sum(kind.count for kind in pattern.kinds[_MOST_KINDS:]):
            lines.append(f"Other kinds: {counted(others, 'burn')}.")
        return "\n".join(lines + broken)
    habit = [f"every {duration(pattern.usual_interval_s)}"] if pattern.usual_interval_s else []
    habit += [f"by {rough_speed(pattern.usual_size_m_s)}"] if pattern.usual_size_m_s else []
    sentences = [f"It usually maneuvers {' '.join(habit)}."] if habit else []
    sentences.append(f"The maneuvers found add up to {rough_speed(pattern.dv_per_year_m_s)} a year.")
    if pattern.next_due_s is not None:
        sentences.append(f"At that rhythm the next falls around {utc_date(pattern.next_due_s)}.")
    return " ".join(sentences + broken)


def _describe_habit(habit: Habit) -> str:
    size = rough_speed(habit.usual_size_m_s)
    line = (
        f"{capitalized(habit.label)}: {counted(habit.count, 'burn')} of {'about ' * (habit.count > 1)}{size}"
    )
    if habit.usual_interval_s:
        line += f", every {duration(habit.usual_interval_s)}, or {rough_speed(habit.dv_per_year_m_s)} a year"
    return line + (f"; next around {utc_date(habit.next_due_s)}." if habit.next_due_s is not None else ".")
