"""Are the stated probabilities true? Seeded cases, drawn from the prior and from outside it.

    python tests/benchmarks/calibration.py [--cases 300] [--surprises 96] [--natural 150] [--seed 0]

A sparse case has a maneuver, and one or two tracklets (four for a surprise) or, in low orbit, two radar
passes. A natural arc is quiet, stormy or of a tumbling object, and one in three has a burn. A minimum of a
case from the prior is right if a true burn lies in its basin, which is what its probability states. Any other
is right if a true burn lies within an eighth of a period of it, or within its own 3σ. The exit status is 1 if
a case fails, a bin misses its binomial limits, over a tenth of the answers to surprises given 0.9 or more are
wrong, or over a hundredth of all answers given 0.99 or more.
"""

import argparse
import sys
import time
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from natural_arcs import NATURAL, natural_case

from core.analysis.running import analyze
from core.analysis.workers import Failure, on_every_core
from core.dynamics.elements import period_s
from core.estimation import priors
from core.estimation.scan import burn_prior
from core.estimation.scan.minima import Minima
from core.estimation.scan.posterior import weigh_scan
from core.model.orbit import Burn
from core.model.progress import SILENT
from core.model.scan import BurnPrior
from core.report.rivals import alternatives
from core.simulation.presets import geo_sparse, leo_radar
from core.simulation.true_motion import true_motion

EDGES = np.array([0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 1.0 + 1e-9])
SURE, MOST_WRONG, VERY_SURE = 0.9, 0.1, 0.99
CONFIDENCE = 0.99  # of each bin's limits, so that seven honest bins all pass in about 93 runs of 100
LOW_ORBIT_EVERY = 19  # which shares no factor with the number of surprises
SURPRISES = ("radial burn", "three burns", "double noise", "heavy tails", "track offsets", "poor orbit")


def sparse_scenario(seed, random, surprise):
    """With no burn yet. A surprise gets a second night, since only a sure answer to it counts."""
    if seed % LOW_ORBIT_EVERY == LOW_ORBIT_EVERY - 1:
        scenario = replace(leo_radar(2.0, f"2017-07-{random.integers(1, 28):02d}T00:00:00"), sigma_drag=0.15)
        last = true_motion(scenario).exact.tracks()[-2:]
        windows_s = tuple((track.start_s, track.end_s) for track in last)
        return replace(scenario, schedules=(replace(scenario.schedules[0], windows_s=windows_s),))
    night_h = 24 * random.integers(1, 3)
    hours = [night_h + random.uniform(8, 12), night_h + random.uniform(13, 17.5)]
    hours = [*hours, hours[0] + 24, hours[1] + 24] if surprise else hours[random.integers(2) :]
    return replace(geo_sparse(tuple(hours)), sigma_radiation=0.03)


def drawn_burns(random, window_s, revolution_s):
    """From the prior, given that the whole maneuver lies within the window."""
    kind = random.choice(list(priors.KIND_CHANCES), p=list(priors.KIND_CHANCES.values()))
    mixture = burn_prior.mixture(BurnPrior(), revolution_s, burn_count=2 if kind == "pair" else 1)
    chances = np.exp(mixture.log_weight)
    which = random.choice(len(chances), p=chances / chances.sum())
    dv_m_s = random.multivariate_normal(mixture.mean_m_s[which], np.linalg.inv(mixture.precision[which]))
    times_s = np.geomspace(1.0, 3 * 86400.0, 4000)
    while True:
        epoch_s = random.uniform(*window_s)
        if kind == "impulse":
            burns = (Burn(epoch_s, dv_m_s),)
        elif kind == "finite":
            density = 1 / (times_s + priors.SHORTEST_BURN_S) / (1 + (times_s / mixture.longest_s[which]) ** 6)
            burns = (Burn(epoch_s, dv_m_s, drawn_time_s(random, times_s, density)),)
        else:
            apart_s = drawn_time_s(random, times_s, burn_prior.separation_density(times_s, revolution_s))
            burns = Burn(epoch_s, dv_m_s[:3]), Burn(epoch_s + apart_s, dv_m_s[3:])
        if window_s[0] < burns[0].start_s and burns[-1].end_s < window_s[1]:
            return kind, burns


def drawn_time_s(random, times_s, density):
    return float(random.choice(times_s, p=density * times_s / (density @ times_s)))


def odd_burns(random, window_s, surprise):
    size_m_s = 10 ** random.uniform(-1.5, 0.5)
    if surprise == "radial burn":
        return (
            Burn(random.uniform(*window_s), size_m_s * (np.array([1, 0, 0]) + random.normal(0, 0.02, 3))),
        )
    epochs_s = np.sort(random.uniform(*window_s, 3))
    return tuple(Burn(epoch_s, size_m_s * random.normal(0, [0.1, 1, 0.1])) for epoch_s in epochs_s)


def spoiled(inputs, exact, surprise, random):
    rows = inputs.observations
    noise = rows.value - exact.value
    if surprise == "double noise":
        noise = 2 * noise
    elif surprise == "heavy tails":
        noise = noise / np.sqrt(random.chisquare(2.5, len(noise)) / 2.5)
    elif surprise == "track offsets":
        _, first, group = np.unique(10 * rows.track + rows.kind, return_index=True, return_inverse=True)
        noise = noise + noise[first][group]
    elif surprise == "poor orbit":
        orbit = inputs.orbits[0]
        return replace(inputs, orbits=(replace(orbit, covariance=orbit.covariance / 9),))
    return replace(inputs, observations=replace(rows, value=exact.value + noise))


def drawn_case(seed, surprise):
    random = np.random.default_rng([seed, len(surprise)])
    scenario = sparse_scenario(seed, random, surprise)
    revolution_s = period_s(scenario.orbit.state)
    window_s = scenario.start_s, max(end_s for _, end_s in scenario.schedules[0].windows_s)
    kind, burns = drawn_burns(random, window_s, revolution_s)
    if surprise in SURPRISES[:2]:
        kind, burns = surprise, odd_burns(random, window_s, surprise)
    # The sensor follows the object wherever the burn takes it, so that being seen says nothing.
    rules = replace(
        scenario.rules, horizon=False, field_of_view=False, sunlight=False, earth_in_the_way=False
    )
    flight = true_motion(replace(scenario, burns=burns, rules=rules))
    inputs = spoiled(replace(flight.observed(seed), truth=None), flight.exact, surprise, random)
    return inputs, kind, burns, revolution_s


class Statement(NamedTuple):
    probability: float
    is_right: bool
    role: str  # "burn", "rival", "thrust arc" or "no maneuver"


def statements(case, progress):
    """The kind of the true maneuver, whether the data were explained, and all that the result says."""
    seed, group = case
    if group in NATURAL:
        inputs, burns, orbit = natural_case(seed, group)
        kind, revolution_s = "a burn" if burns else "no burn", period_s(orbit.state)
    else:
        inputs, kind, burns, revolution_s = drawn_case(seed, group)
    result, said = analyze(inputs, progress=progress), []
    if not result.explained:
        return kind, False, said
    for event in result.detected_events:
        chosen = event.answer.maneuvers
        listed = {rival.epoch_s: rival for burn in chosen for rival in alternatives(event, burn)}
        minima = None if group or event.scan is None else Minima(weigh_scan(event.scan, event.prior))
        for got in [*chosen, *listed.values()]:
            reach_s = min(max(revolution_s / 8, 3 * got.sigma_epoch_s), revolution_s / 2)
            near_s = got.epoch_s - reach_s, got.epoch_s + reach_s
            start_s, end_s = minima.at(got.epoch_s).spans_s[0] if minima else near_s
            # Where there was no maneuver, it is the claim of one that is wrong, whichever minimum leads.
            probability = got.probability if burns else event.probability * (got is chosen[0])
            is_right = any(start_s <= true.epoch_s <= end_s for true in burns)
            said.append(Statement(probability, is_right, "burn" if got in chosen else "rival"))
    for arc in result.thrust_arcs:
        is_right = any(true.duration_s and arc.start_s < true.epoch_s < arc.end_s for true in burns)
        said.append(Statement(arc.probability, is_right, "thrust arc"))
    # A burn from the prior may be far too small to show, so only natural arcs judge this answer.
    if group in NATURAL and not said:
        said.append(Statement(1 - result.maneuver_probability, not burns, "no maneuver"))
    return kind, True, said


def limits(chances):
    """On the number right, by the exact distribution of a sum of unlike chances."""
    distribution = np.ones(1)
    for chance in chances:
        distribution = np.convolve(distribution, [1 - chance, chance])
    return np.searchsorted(np.cumsum(distribution), [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])


def binned(said):
    """Rows of count, mean stated probability, share right, and that share's two limits."""
    stated, right = np.array([(probability, right) for probability, right, _ in said]).T
    place = np.digitize(stated, EDGES)
    bins = [place == k for k in range(1, len(EDGES)) if np.any(place == k)]
    return np.array(
        [(b.sum(), stated[b].mean(), right[b].mean(), *limits(stated[b]) / b.sum()) for b in bins]
    )


def plot(rows, cases, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 5), layout="constrained")
    axes, (count, stated, right, low, high) = figure.subplots(), rows.T
    axes.plot([0, 1], [0, 1], color="#7a7f85", lw=1, label="Perfect calibration")
    axes.vlines(
        stated, low, high, color="#56b4e9", lw=7, alpha=0.6, label=f"{CONFIDENCE:.0%} binomial limits"
    )
    axes.plot(stated, right, "o", color="#d55e00", label="Measured, with the number of minima")
    for number, x, y in zip(count, stated, right, strict=True):
        side = (-9, 3, "right") if x > 0.85 else (9, -4, "left")
        axes.annotate(f"{number:.0f}", (x, y), side[:2], textcoords="offset points", ha=side[2], fontsize=8)
    axes.set(xlabel="Stated probability of a minimum", ylabel="Share that were right")
    axes.set_title(f"{cases} sparse cases drawn from the prior")
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=8)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=120)


def is_calibrated(said, cases, path):
    rows, calibrated = binned(said), True
    print(f"{'minima':>8}{'stated':>9}{'right':>9}   limits")
    for count, stated, right, low, high in rows:
        calibrated &= (inside := low - 1e-9 <= right <= high + 1e-9)
        print(f"{count:8.0f}{stated:9.3f}{right:9.3f}   {low:.3f} to {high:.3f}" + "  MISSED" * (not inside))
    if path:
        plot(rows, cases, path)
    return calibrated


def wrong_among(said, least):
    """The numbers wrong and in all, of the answers given this probability or more."""
    sure = [each.is_right for each in said if each.role != "rival" and each.probability >= least]
    return sure.count(False), len(sure)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--cases", type=int, default=300, help="drawn from the prior")
    parser.add_argument("--surprises", type=int, default=96, help="cases that the prior does not expect")
    parser.add_argument("--natural", type=int, default=150, help="quiet, stormy and tumbling arcs")
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--plot", type=Path, help="where to draw the bins")
    asked, began = parser.parse_args(), time.perf_counter()
    cases = [(asked.seed + k, "") for k in range(asked.cases)]
    cases += [(asked.seed + k, SURPRISES[k % len(SURPRISES)]) for k in range(asked.surprises)]
    cases += [(asked.seed + k, NATURAL[k % len(NATURAL)]) for k in range(asked.natural)]

    said, counts, unexplained, failed = defaultdict(list), Counter(), Counter(), 0
    for (seed, group), outcome in on_every_core(statements, cases, asked.jobs, SILENT):
        name = f"seed {seed}, {group or 'from the prior'}"
        if isinstance(outcome, Failure):
            failed += 1
            print(f"{name}: {outcome.reason}", flush=True)
            continue
        kind, explained, own = outcome
        said[group] += own
        counts[group] += 1
        unexplained[group] += not explained
        remarks = [f"{s.role} wrong at {s.probability:.4f}" for s in own if wrong_among([s], SURE)[0]]
        for remark in remarks + ["unexplained"] * (not explained):
            print(f"{name} ({kind}): {remark}", flush=True)

    minima = [each for each in said[""] if each.role != "thrust arc"]
    calibrated = not minima or is_calibrated(minima, asked.cases, asked.plot)
    every = [each for own in said.values() for each in own]
    rows = {group or "from the prior": (counts[group], unexplained[group], said[group]) for group in counts}
    rows["all"] = counts.total(), unexplained.total(), every
    rows["of which no maneuver"] = "", "", [each for each in every if each.role == "no maneuver"]
    print(f"{'':22}{'cases':>6}{'unexplained':>13}{f'wrong from {SURE}':>17}{f'from {VERY_SURE}':>12}")
    for name, (count, left, own) in rows.items():
        sure, very_sure = ("{} of {}".format(*wrong_among(own, least)) for least in (SURE, VERY_SURE))
        print(f"{name:22}{count:>6}{left:>13}{sure:>17}{very_sure:>12}")
    print(f"{failed} failed; {time.perf_counter() - began:.0f} s")
    misled, claimed = wrong_among([each for surprise in SURPRISES for each in said[surprise]], SURE)
    wrong, answers = wrong_among(every, VERY_SURE)
    too_sure = misled > MOST_WRONG * claimed or wrong > (1 - VERY_SURE) * answers
    return int(bool(failed) or not calibrated or too_sure)


if __name__ == "__main__":
    sys.exit(main())
