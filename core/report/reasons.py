"""Why one explanation beats another.

For two rivals of one event, Bayes' rule splits their odds into three factors:

    P₁ / P₂ = exp(−Δχ² / 2) × (W₁ / W₂) × (prior factor)

Δχ² is summed over the measurements that both fits kept. W is the share of the searched window that a minimum
covers, √(2π) σ / window for each of its burns. The prior factor is what those two leave of the odds.
"""

import math
from dataclasses import dataclass

import numpy as np

from core.model.chart import Table
from core.model.diagnosis import ScoredExplanation
from core.model.observations import Observations
from core.model.result import Candidate, Event, Result
from core.report import numbers
from core.report.burns import spent_m_s
from core.report.numbers import capitalized, duration, listed, significant, speed
from core.report.rivals import ranking
from core.report.statistics import weighted_squares

_EVEN = math.log(1.15)  # smaller odds are not worth a word
_MOST_TRACKS = 8
_SOME_NATS = 0.5
_PHRASES = {
    "Fit to the data": "fits the data better",
    "Prior on size and direction": "needs a more ordinary burn",
    "Width of the minimum": "fits over a wider span of time",
}


@dataclass(frozen=True)
class Reasons:
    """`log_factors` are in favour of the first of the two, and add up to the logarithm of its odds."""

    sentence: str
    log_factors: dict[str, float]
    factors: Table
    tracks: Table


def why(
    result: Result, event: Event, pair: tuple[int, int], seen: Observations, unit: numbers.Unit | None = None
) -> Reasons:
    """Of two candidates by their indices. The fit counts only if both have residuals."""
    ranked = ranking(event)
    marks = (ranked.mark(pair[0]), ranked.mark(pair[1]))
    one, other = both = [event.candidates[index] for index in pair]
    rivals = [ranked.of(index) for index in pair]
    chances = [each.probability for each in (both if rivals[0] is rivals[1] else rivals)]
    squares = np.full((2, len(seen)), np.nan)
    if one.residuals is not None and other.residuals is not None:
        squares = np.array([weighted_squares(each, seen) for each in (one.residuals, other.residuals)])
    common = ~np.isnan(squares).any(axis=0)
    squares = squares[:, common] / result.error_scale**2
    chi_squares = squares.sum(axis=1)

    fit, prior, width = _PHRASES
    logs: dict[str, float] = {}
    cells: dict[str, list[str]] = {}
    if common.any():
        logs[fit], cells[fit] = float(np.diff(chi_squares)[0]) / 2, [f"χ² {x:.1f}" for x in chi_squares]
    is_weighed = min(chances) > 0
    if is_weighed:
        log_odds, log_width = (
            math.log(chances[0] / chances[1]),
            _log_width(one, event) - _log_width(other, event),
        )
        if logs:
            logs[prior] = log_odds - log_width - logs[fit]
            cells[prior] = [_sizes(each, unit) for each in both]
        else:
            logs["Fit and prior together"] = log_odds - log_width
        logs[width] = log_width
        cells[width] = [", ".join(f"± {duration(b.sigma_epoch_s)}" for b in each.maneuvers) for each in both]
    rows = [(name, *cells.get(name, ("", "")), _favours(log, marks)) for name, log in logs.items()]
    if is_weighed:
        written = [r.percent for r in rivals] if rivals[0] is not rivals[1] else map(numbers.percent, chances)
        rows.append(("Probability", *written, _favours(log_odds, marks)))
    caption = (
        "The factors multiply to the odds. The prior's is what the fit and the width leave: it also counts "
        "the number of burns, and how far each fit bends the known orbit and the forces."
    )
    sentence = (
        _sentence(logs, marks) if is_weighed else "An epoch that the analyst picked has no probability."
    )
    if common.any():
        sentence += f" {_describe_fit(logs[fit], marks)}"
    factors = Table("", ("Factor", *marks, "Favours"), tuple(rows), caption * is_weighed)
    return Reasons(sentence, logs, factors, _tracks_table(squares, seen.take(common), marks))


def scores_table(result: Result) -> Table:
    """The explanations of every kind that the leading one beat, and on what."""
    rows = tuple(
        (capitalized(each.description.rstrip(".")), _against(each), _why_it_lost(each))
        for each in result.scored[1:]
    )
    leader = result.scored[0].description.rstrip(".") if result.scored else ""
    caption = (
        f"Each is set against the leader: {leader}. The figures are differences of log probability: each "
        "−2.3 makes an explanation ten times less likely. Every term but the fit says how unusual that part "
        "of it is beforehand."
    )
    header = ("Explanation", "Odds against it", "Why it lost")
    return Table("Other explanations of all the data", header, rows, caption)


def _against(account: ScoredExplanation) -> str:
    return _odds(-sum(nats for _, nats in account.terms))


def _why_it_lost(account: ScoredExplanation) -> str:
    terms = sorted(account.terms, key=lambda term: term[1])
    losses = [f"{name} ({nats:+,.1f})" for name, nats in terms if nats <= -_SOME_NATS]
    gains = [f"{name} ({nats:+,.1f})" for name, nats in reversed(terms) if nats >= _SOME_NATS]
    said = f"Loses on {listed(losses)}" if losses else "Nothing parts them by much"
    return f"{said}{f'; gains on {listed(gains)}' * bool(gains)}."


def _log_width(candidate: Candidate, event: Event) -> float:
    window_s = max(event.window_s[1] - event.window_s[0], 1.0)
    shares = [math.sqrt(math.tau) * burn.sigma_epoch_s / window_s for burn in candidate.maneuvers]
    return float(np.log(np.clip(shares, 1e-12, 1.0)).sum())


def _sizes(candidate: Candidate, unit: numbers.Unit | None) -> str:
    count = len(candidate.maneuvers)
    return speed(spent_m_s(candidate), unit=unit) + f" in {numbers.counted(count, 'burn')}" * (count > 1)


def _odds(log_odds: float) -> str:
    if log_odds > math.log(1e6):
        return "over a million to 1"
    odds = math.exp(log_odds)
    return f"{significant(odds, 2) if odds < 100 else f'{float(significant(odds, 2)):,.0f}'} to 1"


def _favours(log_odds: float, marks: tuple[str, str]) -> str:
    return "neither" if abs(log_odds) < _EVEN else f"{marks[log_odds < 0]} by {_odds(abs(log_odds))}"


def _sentence(logs: dict[str, float], marks: tuple[str, str]) -> str:
    total = sum(logs.values())
    winner, loser = marks if total >= 0 else marks[::-1]
    sign = math.copysign(1, total)
    ordered = sorted(logs, key=lambda name: -abs(logs[name]))
    told = {
        name: f"{_PHRASES.get(name, 'suits the data and the prior better')} ({_odds(abs(logs[name]))})"
        for name in ordered
        if abs(logs[name]) >= _EVEN
    }
    pro = listed([phrase for name, phrase in told.items() if sign * logs[name] > 0])
    contra = listed([phrase for name, phrase in told.items() if sign * logs[name] < 0])
    even = abs(total) < _EVEN
    opening = (
        f"{winner} and {loser} are about as likely"
        if even
        else f"{winner} beats {loser} by {_odds(abs(total))}"
    )
    reasons = [f"{winner} {pro}"] * bool(pro) + [f"{loser} {contra}"] * bool(contra)
    return f"{opening}: {', while '.join(reasons)}." if reasons else f"{opening}."


def _describe_fit(log_factor: float, marks: tuple[str, str]) -> str:
    """By the χ² distribution of one degree of freedom, the epoch."""
    chi_square, level = 2 * abs(log_factor), math.erf(math.sqrt(abs(log_factor)))
    if level < 0.95:
        return f"The fit alone rules out neither: Δχ² is {chi_square:.1f}, and 95 % confidence takes 3.8."
    worse, confidence = marks[log_factor > 0], numbers.percent(level)
    return f"The fit alone counts against {worse}: Δχ² is {chi_square:.1f}, a confidence of {confidence}."


def _tracks_table(squares: np.ndarray, seen: Observations, marks: tuple[str, str]) -> Table:
    """The tracks that differ most, in time order."""
    tracks = seen.tracks()
    sums = np.array([squares[:, seen.track == track.number].sum(axis=1) for track in tracks]).reshape(-1, 2)
    gaps = sums[:, 1] - sums[:, 0]
    telling = np.sort(np.argsort(-np.abs(gaps), kind="stable")[:_MOST_TRACKS])

    def row(name: str, sensor: str, count: int, own: np.ndarray) -> tuple[str, ...]:
        gap = float(own[1] - own[0])
        return (
            name,
            sensor,
            f"{count:,}",
            *(f"{x:.1f}" for x in own),
            f"{gap:+.1f}",
            _favours(gap / 2, marks),
        )

    rows = [row(numbers.utc(tracks[k].start_s), tracks[k].sensor, tracks[k].count, sums[k]) for k in telling]
    if len(rest := np.setdiff1d(np.arange(len(tracks)), telling)):
        count = sum(tracks[k].count for k in rest)
        rows.append(
            row(capitalized(numbers.counted(len(rest), "other track")), "", count, sums[rest].sum(axis=0))
        )
    header = ("Track (UTC)", "Sensor", "Points", *(f"χ² of {mark}" for mark in marks), "Δχ²", "Favours")
    return Table("The fit, track by track", header, tuple(rows))
