"""How near a method comes to a known truth, on cases from the simulator and from Orekit.

    python tests/benchmarks/accuracy.py [FAMILY ...] [--cases 10] [--seed 0] [--method auto] [--as-published]
    python tests/benchmarks/accuracy.py --log s3aman.txt

A simulated family draws a new burn for each case. An Orekit family is one flight with new noise. With --log,
the burns of 2017 to 2019 in an operator's log are flown under a radar, with two passes after each, and
analyzed without and with the habits of the burns before.
"""

import argparse
import sys
import time
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from core.analysis.past_burns import with_past_burns
from core.analysis.running import analyze
from core.analysis.workers import Failure, on_every_core
from core.dynamics.elements import period_s
from core.earth.constants import DAY_S
from core.earth.time import format_utc, parse_time
from core.model.inputs import Inputs
from core.model.orbit import Burn
from core.model.progress import SILENT
from core.model.result import Maneuver
from core.report.rivals import alternatives
from core.simulation import presets
from core.simulation.true_motion import true_motion
from tests.auto.orekit_cases import FLOWN, orekit_case

SURE = 0.9
COUNTS = ("found", "extra", "first", "listed", "sure", "sure_and_wrong")
MEDIANS = ("epoch_s", "size_share", "position_m", "seconds")
LOGGED_S = parse_time("2017-01-01"), parse_time("2020-01-01")


def drawn_dv_m_s(random, least_m_s, greatest_m_s):
    """Log-uniform in size; transverse two times in three, and otherwise normal; aimed to 3 %."""
    axis = np.eye(3)[random.choice([1, 1, 2])] * random.choice([-1, 1])
    return random.normal(axis, 0.03) * least_m_s * (greatest_m_s / least_m_s) ** random.random()


def geo_nights(random):
    return presets.geo_optical().with_burn(random.uniform(60, 130), drawn_dv_m_s(random, 0.05, 4))


def geo_two_tracklets(random):
    plain = presets.geo_sparse((random.uniform(32, 36), random.uniform(37, 41.5)))
    return plain.with_burn(random.uniform(1, 26), drawn_dv_m_s(random, 0.1, 4))


def geo_long_burn(random):
    dv_m_s, duration_s = drawn_dv_m_s(random, 0.2, 1), 3600 * random.uniform(3, 7)
    return presets.geo_optical().with_burn(random.uniform(60, 130), dv_m_s, duration_s)


def leo_four_passes(random):
    dv_m_s = drawn_dv_m_s(random, 0.003, 0.05)
    dv_m_s *= 50 if abs(dv_m_s[2]) > abs(dv_m_s[1]) else 1
    return under_radar(Burn(parse_time("2018-01-01") + 365 * DAY_S * random.random(), dv_m_s), 4)


def under_radar(burn, passes_after):
    """Five days before the burn, and so many passes after it."""
    scenario = replace(presets.leo_radar(11, format_utc(burn.epoch_s - 5 * DAY_S)[:10]), burns=(burn,))
    later = [track for track in true_motion(scenario).exact.tracks() if track.start_s > burn.end_s]
    return replace(scenario, end_s=later[:passes_after][-1].end_s + 1, sigma_drag=0.15)


def simulated(draw, seed):
    return observed(replace(draw(np.random.default_rng(seed)), sigma_radiation=0.03), seed)


def observed(scenario, seed):
    motion = true_motion(scenario)
    return motion.observed(seed), motion.trajectory.states(motion.exact.time_s[-1])[:3]


def logged(past, with_habits, index):
    burn = past[index]
    inputs, last_m = observed(under_radar(Burn(burn.epoch_s, np.array(burn.dv_rtn_m_s)), 2), index)
    return replace(inputs, past_burns=past * with_habits), last_m


FAMILIES = {
    **{
        draw.__name__.replace("_", "-"): partial(simulated, draw)
        for draw in (geo_nights, geo_two_tracklets, geo_long_burn, leo_four_passes)
    },
    **{f"orekit-{name.replace(' ', '-')}": partial(orekit_case, name) for name in FLOWN["cases"]},
}


@dataclass
class Outcome:
    """Of a case's one true burn. The errors are NaN where nothing was reported."""

    position_m: float
    seconds: float
    found: bool = False
    extra: int = 0
    first: bool = False
    listed: bool = False
    sure: bool = False
    sure_and_wrong: bool = False
    epoch_s: float = np.nan
    size_share: float = np.nan


def outcome_of(case, progress):
    make, method, options, seed = case
    inputs, last_m = make(seed)
    (true,), revolution_s = inputs.truth.burns, period_s(inputs.truth.orbit.state)
    began = time.process_time()
    result = analyze(replace(inputs, truth=None), method, options, progress)
    outcome = Outcome(float(np.linalg.norm(result.orbit.position_m - last_m)), time.process_time() - began)

    def off_s(answer):
        return abs(answer.epoch_s - true.epoch_s)

    def covers(answer):
        return off_s(answer) < min(max(revolution_s / 8, 3 * answer.sigma_epoch_s), revolution_s / 2)

    answers = [
        (burn, alternatives(event, burn))
        for event in result.detected_events
        for burn in event.answer.maneuvers
    ]
    answers += [(as_burn(arc), ()) for arc in result.thrust_arcs]
    if not (result.explained and answers):
        return outcome
    got, rivals = min(answers, key=lambda answer: off_s(answer[0]))
    return replace(
        outcome,
        found=True,
        extra=len(answers) - 1,
        first=off_s(got) < revolution_s / 8,
        listed=any(map(covers, [got, *rivals])),
        sure=got.probability >= SURE,
        sure_and_wrong=got.probability >= SURE and not covers(got),
        epoch_s=off_s(got),
        size_share=abs(got.size_m_s / true.size_m_s - 1),
    )


def as_burn(arc):
    return Maneuver(
        (arc.start_s + arc.end_s) / 2,
        arc.acceleration_rtn_m_s2 * arc.total_dv_m_s / np.linalg.norm(arc.acceleration_rtn_m_s2),
        sigma_epoch_s=max(arc.sigma_start_s, arc.sigma_end_s),
        dv_covariance=np.zeros((3, 3)),
        probability=arc.probability,
    )


def print_family(name, make, seeds, asked):
    """Returns whether every case ran."""
    outcomes = []
    options = {"as_published": True} if asked.as_published else None
    cases = [(make, asked.method, options, seed) for seed in seeds]
    for (*_, seed), outcome in on_every_core(outcome_of, cases, asked.jobs, SILENT):
        if isinstance(outcome, Failure):
            print(f"{name}, seed {seed}: {outcome.reason}")
        else:
            outcomes.append(outcome)
    counts = "".join(f"{sum(getattr(each, key) for each in outcomes):{len(key) + 2}}" for key in COUNTS)
    medians = (np.nanmedian([getattr(each, key) for each in outcomes]) for key in MEDIANS)
    print(f"{name:28}{len(seeds):5}{counts}" + "".join(f"{value:12.3g}" for value in medians), flush=True)
    return len(outcomes) == len(seeds)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=f"any of {', '.join(FAMILIES)}")
    parser.add_argument("--cases", type=int, default=10, help="of each family")
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    parser.add_argument("--log", type=Path, help="a maneuver log with delta-v, in place of the families")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--as-published", action="store_true", help="for a method that has this option")
    parser.add_argument("--jobs", type=int)
    asked = parser.parse_args()
    if unknown := set(asked.families) - set(FAMILIES):
        parser.error(f"there is no family {', '.join(unknown)}")
    seeds, chosen = range(asked.seed, asked.seed + asked.cases), asked.families or FAMILIES
    families = {name: FAMILIES[name] for name in chosen}
    if asked.log:
        past = with_past_burns(Inputs(), [asked.log]).past_burns
        seeds = [
            k for k, burn in enumerate(past) if burn.dv_rtn_m_s and LOGGED_S[0] < burn.epoch_s < LOGGED_S[1]
        ]
        families = {
            "without habits": partial(logged, past, False),
            "with habits": partial(logged, past, True),
        }
    print(f"{'':28}cases  {'  '.join(COUNTS)}" + "".join(f"{key:>12}" for key in MEDIANS))
    ran = [print_family(name, make, seeds, asked) for name, make in families.items()]
    return int(not all(ran))


if __name__ == "__main__":
    sys.exit(main())
