"""element-history on real histories, each scored with weights that were fitted to all the others.

    python tests/benchmarks/element_history.py FOLDER [--spoiled]

FOLDER holds a history for each object, as NAME.tle or NAME.tle.gz, and its operator's log as NAME.log.
An object with no log is taken to have no engine. The method's page in the manual says who publishes them.
"""

import argparse
import sys
import time
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from core.analysis import load
from core.earth.constants import DAY_S
from core.earth.time import parse_time
from core.methods.element_history.channels import taken
from core.methods.element_history.normal import SMALLEST_M_S
from core.methods.element_history.pattern import YEAR_S
from core.methods.element_history.run import result_of, survey_of
from core.methods.element_history.weighing import Weights
from core.model.progress import Progress
from tests.methods.catalogs import FAULTS, with_faults
from tests.methods.maneuver_logs import Log, paired, read_log, scores

MARGIN_S = 10 * DAY_S  # at each end of a history, which is not scored
SMALLEST_STEP_M_S = 1e-3
# Logs omit burns, and a glitch may fall beside a logged one: how often a burn, and a glitch, is in the log.
LOGGED_BURNS, LOGGED_GLITCHES = 0.95, 0.005
RIDGE = 0.1
PLANE_CHANGE_M_S, PLANE_CHANGE_S = 0.5, 3 * DAY_S
BINS = (0.2, 0.5, 0.7, 0.9, 0.99, 1.0)


@dataclass
class Case:
    name: str
    inputs: object
    log: Log
    survey: object = None

    @property
    def span_s(self):
        return self.inputs.element_sets.epoch_s[[0, -1]] + [MARGIN_S, -MARGIN_S]

    def covers(self, epoch_s):
        return (self.span_s[0] < epoch_s) & (epoch_s < self.span_s[1])

    def analyzed(self, weights, sets=None):
        inputs = self.inputs if sets is None else replace(self.inputs, element_sets=sets)
        survey = self.survey if sets is None else survey_of(sets, Progress())
        return result_of(inputs, survey, SMALLEST_STEP_M_S, weights)


def labelled_steps(case):
    """Rows of label, size and evidence. Of the breaks near a logged burn, the largest is that burn."""
    steps = sorted((s for coast in case.survey.coasts for s in coast.steps), key=lambda s: -abs(s.dv_m_s))
    epoch_s = [step.epoch_s for step in steps]
    found = zip(steps, epoch_s, paired(epoch_s, case.log.epoch_s)[0], strict=True)
    return [(event >= 0, abs(s.dv_m_s), *s.evidence) for s, at_s, event in found if case.covers(at_s)]


def labelled_tilts(case):
    """A tilt near a burn whose direction is not logged is left out."""
    rows = []
    for coast in case.survey.coasts:
        for tilt in coast.tilts:
            at_s = tilt.onset_s[1]
            normal_m_s = case.log.normal_m_s[np.abs(case.log.epoch_s - at_s) < 2 * PLANE_CHANGE_S].sum()
            if case.covers(at_s) and np.isfinite(normal_m_s):
                rows.append((normal_m_s > tilt.size_m_s / 2, tilt.size_m_s, *tilt.evidence))
    return rows


def fitted(rows, smallest_m_s):
    """Logistic regression, with the method's own factor against breaks under the smallest size."""
    label, size_m_s, *evidence = np.array(rows, float).T
    design, offset = (
        np.column_stack([np.ones_like(label), *evidence]),
        -np.log1p((smallest_m_s / size_m_s) ** 4),
    )

    def cost(weights):
        logged = LOGGED_GLITCHES + (LOGGED_BURNS - LOGGED_GLITCHES) * expit(design @ weights + offset)
        return RIDGE * weights[1:] @ weights[1:] - np.log(np.where(label, logged, 1 - logged)).sum()

    bounds = [(None, None)] + [(0, None)] * len(evidence)  # no piece of evidence speaks against a burn
    weights = minimize(cost, np.zeros(design.shape[1]), bounds=bounds).x
    return Weights(tuple(weights.round(2).tolist()), round(float(label.mean()), 3))


def weights_from(labelled):
    steps, tilts = ([row for each in labelled for row in each[kind]] for kind in (0, 1))
    return fitted(steps, SMALLEST_STEP_M_S), fitted(tilts, SMALLEST_M_S)


def epochs_s(result):
    return np.array([burn.epoch_s for burn in result.maneuvers])


def mentioned(result):
    """The epoch and the probability of each maneuver, and then of each possible one."""
    rows = [row for table in result.tables for row in table.rows]
    return [(event.answer.maneuvers[0].epoch_s, event.probability) for event in result.events] + [
        (parse_time(row[0].replace(" ", "T") + ":00"), float(row[3].split()[0]) / 100) for row in rows
    ]


def plane_changes_found(case, result):
    """For each logged one, whether the reports within three days add up to the log's, to 30 %."""
    log, normal_m_s = case.log, np.array([abs(burn.dv_rtn_m_s[2]) for burn in result.maneuvers])
    for at_s in log.epoch_s[(log.normal_m_s > PLANE_CHANGE_M_S) & case.covers(log.epoch_s)]:
        logged_m_s = log.normal_m_s[np.abs(log.epoch_s - at_s) < PLANE_CHANGE_S].sum()
        yield abs(normal_m_s[np.abs(epochs_s(result) - at_s) < PLANE_CHANGE_S].sum() / logged_m_s - 1) < 0.3


def fates(case, whole, weights):
    """Of the sure burns in first parts of the history: whether the whole lists them, and mentions them."""
    sets = case.inputs.element_sets
    for share in (0.1, 0.3, 0.6):
        part = case.analyzed(weights, taken(sets, np.arange(int(share * len(sets.epoch_s)))))
        for event in (e for e in part.events if e.probability >= 0.9 and e.status == "confirmed"):
            at_s = event.answer.maneuvers[0].epoch_s
            near = [chance for epoch_s, chance in mentioned(whole) if abs(epoch_s - at_s) < PLANE_CHANGE_S]
            yield max(near, default=0) >= 0.5, bool(near)


def report(cases, weights):
    calls, kept = [], []
    for case in cases:
        result = case.analyzed(weights[case.name])
        said = np.reshape([each for each in mentioned(result) if case.covers(each[0])], (-1, 2))
        calls += zip(said[:, 1], paired(said[:, 0], case.log.epoch_s)[0] >= 0, strict=True)
        kept += fates(case, result, weights[case.name])
        line = f"{len(result.maneuvers)} burns and {len(result.thrust_arcs)} thrust arcs"
        if len(case.log.epoch_s):
            planes = list(plane_changes_found(case, result))
            line = "precision {:.2f}, recall {:.2f}, F1 {:.2f}".format(
                *scores(epochs_s(result), case.log.epoch_s, case.span_s)
            )
            line += f", plane changes {sum(planes)} of {len(planes)}"
        print(f"{case.name:14}{np.ptp(case.span_s) / YEAR_S:5.1f} years: {line}")
    chance, logged = np.array(calls).T
    for low, high in pairwise(BINS):
        if (within := (low <= chance) & (chance < high)).any():
            print(
                f"Given {low} to {high}: {within.sum()}, mean {chance[within].mean():.2f}, "
                f"logged {logged[within].mean():.2f}"
            )
    listed, named = np.sum(kept, axis=0)
    print(f"Of {len(kept)} sure burns in a part, the whole lists {listed} and mentions {named}")


def report_spoiled(cases, weights):
    for faults in ((), *((fault,) for fault in FAULTS), FAULTS[:4]):
        f1 = []
        for case in (case for case in cases if len(case.log.epoch_s)):
            result = case.analyzed(weights[case.name], with_faults(case.inputs.element_sets, faults))
            f1.append(scores(epochs_s(result), case.log.epoch_s, case.span_s)[2])
        print(f"{', '.join(faults) or 'as published':30}mean F1 {np.mean(f1):.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--spoiled", action="store_true", help="also add a catalog's faults to the histories")
    arguments, cases, seconds = parser.parse_args(), [], []
    for path in sorted(arguments.folder.glob("*.tle*")):
        name = path.name.partition(".tle")[0]
        log = path.with_name(f"{name}.log")
        cases.append(Case(name, load(path), read_log(log) if log.exists() else Log(*np.empty((2, 0)))))
        began = time.process_time()
        cases[-1].survey = survey_of(cases[-1].inputs.element_sets, Progress())
        seconds.append(time.process_time() - began)
    if sum(len(case.log.epoch_s) > 0 for case in cases) < 2:
        parser.error(f"{arguments.folder} must hold at least two histories with logs")
    labelled = {case.name: (labelled_steps(case), labelled_tilts(case)) for case in cases}
    print("From all: STEPS = {}, TILTS = {}".format(*weights_from(labelled.values())))
    print(f"The slowest search took {max(seconds):.1f} s")
    weights = {name: weights_from([v for k, v in labelled.items() if k != name]) for name in labelled}
    report(cases, weights)
    if arguments.spoiled:
        report_spoiled(cases, weights)


if __name__ == "__main__":
    main()
