"""Close approaches in words: whether the ambiguity matters, and the table."""

import math

from core.model.approaches import Approach, Outlook, Screening
from core.model.chart import Table
from core.report import numbers
from core.report.numbers import capitalized, counted, percent

_DIFFERENT_DISTANCE, _DIFFERENT_PROBABILITY = 2.0, 10.0  # as ratios
_NOTABLE_PROBABILITY, _LEAST_PROBABILITY = 1e-6, 1e-10
_NOTABLE_SHARE = 0.01
_MOST_ROWS = 36

Nearest = list[tuple[Outlook, Approach]]


def ambiguity_matters(screening: Screening) -> bool | None:
    """Whether the possible explanations differ over a neighbour that comes close. None if there is one."""
    if sum(outlook.possible for outlook in screening.outlooks) < 2 or not screening.screened:
        return None
    return any(_differ(nearest, screening) for nearest in _by_neighbour(screening))


def approaches_sentence(screening: Screening) -> str:
    if not screening.screened or screening.span_s is None:
        return f"No neighbour was screened. {' '.join(screening.notes[:1])}".strip()
    within, by_neighbour = _distance(screening.asked.within_m), _by_neighbour(screening)
    matters = ambiguity_matters(screening)
    close = [nearest for nearest in by_neighbour if _is_close(nearest, screening)]
    if matters:
        said = _contrast(next(nearest for nearest in close if _differ(nearest, screening)), screening)
        if not _differ(close[0], screening):
            said += f" Under each, it passes {_range(close[0])} from {close[0][0][1].neighbour}."
    elif close:
        outlook, approach = close[0][0]
        said = f"It {_passes(approach)}."
        if matters is not None:
            said = (
                "The ambiguity does not matter here: under each explanation screened it comes to "
                f"{_range(close[0])}. Under {_name(outlook)} it {_passes(approach)}."
            )
    else:
        until = numbers.utc(screening.span_s[1], numbers.TO_THE_MINUTE_S)
        said = f"It stays over {within} from {_those(screening)} until {until} UTC"
        moot = ", under each explanation screened, so the ambiguity does not matter here"
        said += moot * (matters is not None) + "."
        if by_neighbour:
            nearest = by_neighbour[0][0][1]
            said += f" The nearest is {nearest.neighbour}, at {_miss(nearest)}."
    if by_neighbour and not (close or by_neighbour)[0][0][1].sigma_is_complete:
        said += " Part of the uncertainty is not known, so it may come nearer."
    if len(close) > 1:
        said += f" In all, {counted(len(close), 'neighbour')} may come within {within}."
    return " ".join(filter(None, (said, _had_it_not(screening, close), _caution(screening))))


def approaches_table(screening: Screening) -> Table:
    """Of many approaches it keeps each explanation's nearest to each neighbour, and then the riskiest."""
    every = [(outlook, each) for outlook in screening.outlooks for each in outlook.approaches]
    by_distance = sorted(every, key=lambda pair: -pair[1].miss_m)
    nearest = set({(outlook, each.neighbour): each for outlook, each in by_distance}.values())
    ranked = sorted((each for _, each in every), key=lambda a: (a not in nearest, -_risk(a), a.miss_m))
    kept = set(ranked[:_MOST_ROWS])
    shown = [(outlook, each) for outlook, each in every if each in kept]
    reasons = list(dict.fromkeys(each.no_probability for _, each in shown if each.no_probability))
    rows = tuple(_cells(outlook, each, reasons) for outlook, each in shown)
    caption = [
        f"From {numbers.span(*screening.span_s, numbers.TO_THE_MINUTE_S)} UTC." if screening.span_s else "",
        *(f"({k}) No probability: {reason}." for k, reason in enumerate(reasons, 1)),
        f"Listed: approaches that may come within {_distance(screening.asked.within_m)} at 3σ, and each "
        "explanation's nearest. R, T and N place the neighbour from the object. ± is 1σ, and ≥ marks one "
        "that leaves out an unknown error. The probability is given that explanation, for a combined radius "
        f"of {screening.asked.hard_body_radius_m:g} m.",
        f"The JSON lists {len(every) - len(shown):,} more." * (len(shown) < len(every)),
    ]
    header = ("Under", "Neighbour", "Closest at (UTC)", "Miss", "R, T, N", "Speed", "Collision")
    return Table("Close approaches", header, rows, " ".join(filter(None, caption)))


def _by_neighbour(screening: Screening) -> list[Nearest]:
    """Each possible explanation's nearest approach to each neighbour, the nearest first in both."""
    possible = [outlook for outlook in screening.outlooks if outlook.possible]
    names = dict.fromkeys(each.neighbour for outlook in possible for each in outlook.approaches)
    groups = [
        sorted(((o, a) for o in possible if (a := o.nearest(name))), key=lambda pair: pair[1].miss_m)
        for name in names
    ]
    return sorted(groups, key=lambda nearest: nearest[0][1].miss_m)


def _is_close(nearest: Nearest, screening: Screening) -> bool:
    name, within_m = nearest[0][1].neighbour, screening.asked.within_m
    return any(a.may_be_within(within_m) for o, _ in nearest for a in o.approaches if a.neighbour == name)


def _differ(nearest: Nearest, screening: Screening) -> bool:
    return _is_close(nearest, screening) and (_distances_differ(nearest, screening) or bool(_risks(nearest)))


def _distances_differ(nearest: Nearest, screening: Screening) -> bool:
    least_m, most_m = nearest[0][1].miss_m, nearest[-1][1].miss_m
    return most_m > _DIFFERENT_DISTANCE * least_m or not all(_is_close([each], screening) for each in nearest)


def _risks(nearest: Nearest) -> Nearest:
    """The greatest and the least probability of collision, where they differ notably."""
    known = [pair for pair in nearest if pair[1].collision_probability is not None]
    known.sort(key=lambda pair: -_risk(pair[1]))
    if known and _risk(known[0][1]) > max(_NOTABLE_PROBABILITY, _DIFFERENT_PROBABILITY * _risk(known[-1][1])):
        return [known[0], known[-1]]
    return []


def _contrast(nearest: Nearest, screening: Screening) -> str:
    by_distance = _distances_differ(nearest, screening)
    worst, best = (nearest[0], nearest[-1]) if by_distance else _risks(nearest)
    return (
        f"The ambiguity matters: under {_name(worst[0])} it {_passes(worst[1])}, but under "
        f"{_name(best[0])} no nearer than {_miss(best[1])}{_with_risk(best[1]) * (not by_distance)}."
    )


def _had_it_not(screening: Screening, close: list[Nearest]) -> str:
    for outlook in (each for each in screening.outlooks if not each.possible and each.approaches):
        nearest = min(outlook.approaches, key=lambda each: each.miss_m)
        if not nearest.may_be_within(screening.asked.within_m):
            if not close:
                break
            nearest = outlook.nearest(close[0][0][1].neighbour) or nearest
        return f"With no maneuver it would have passed {nearest.neighbour} at {_distance(nearest.miss_m)}."
    return ""


def _caution(screening: Screening) -> str:
    if not screening.reliable:
        return "The fit does not explain the data, so none of this can be relied on."
    if screening.unscreened >= _NOTABLE_SHARE:
        return f"Other explanations, together {percent(screening.unscreened)} likely, were not screened."
    return ""


def _those(screening: Screening) -> str:
    count = screening.screened
    return "the one neighbour screened" if count == 1 else f"the {counted(count, 'neighbour')} screened"


def _passes(approach: Approach) -> str:
    when = numbers.utc(approach.time_s, numbers.TO_THE_MINUTE_S)
    return f"passes {_miss(approach)} from {approach.neighbour} on {when} UTC{_with_risk(approach)}"


def _with_risk(approach: Approach) -> str:
    if approach.collision_probability is None:
        return ""
    return f" (collision probability {_probability(approach.collision_probability)})"


def _range(nearest: Nearest) -> str:
    return " to ".join(dict.fromkeys(_distance(nearest[end][1].miss_m) for end in (0, -1)))


def _name(outlook: Outlook) -> str:
    if outlook.probability is None:
        return f"your epoch {outlook.label}"
    return f"{outlook.label.lower()} ({percent(outlook.probability)})"


def _risk(approach: Approach) -> float:
    return approach.collision_probability or 0.0


def _cells(outlook: Outlook, approach: Approach, reasons: list[str]) -> tuple[str, ...]:
    unit, speed_m_s = numbers.length_unit(approach.miss_m), math.hypot(*approach.relative_velocity_rtn_m_s)
    parts = (numbers.to_place_of(m * unit.per_si, approach.miss_m * unit.per_si) for m in approach.miss_rtn_m)
    chance = approach.collision_probability
    return (
        capitalized(_name(outlook)),
        approach.neighbour,
        numbers.utc(approach.time_s, approach.sigma_time_s),
        _miss(approach),
        f"{', '.join(parts)} {unit.name}".replace("-", "−"),
        f"{numbers.significant(speed_m_s / 1e3)} km/s"
        if speed_m_s >= 1e3
        else numbers.rough_speed(speed_m_s),
        f"see ({reasons.index(approach.no_probability) + 1})" if chance is None else _probability(chance),
    )


def _miss(approach: Approach) -> str:
    if approach.sigma_is_complete or not approach.sigma_miss_m:
        return numbers.length(approach.miss_m, approach.sigma_miss_m)
    unit = numbers.length_unit(approach.miss_m)
    miss, sigma = (m * unit.per_si for m in (approach.miss_m, approach.sigma_miss_m))
    return f"{numbers.significant(miss)} ± ≥{numbers.significant(sigma, 2)} {unit.name}"


def _distance(m: float) -> str:
    unit = numbers.length_unit(m)
    return f"{float(f'{m * unit.per_si:.3g}'):,g} {unit.name}"


def _probability(chance: float) -> str:
    return "<10⁻¹⁰" if chance < _LEAST_PROBABILITY else numbers.signed(chance).removeprefix("+")
