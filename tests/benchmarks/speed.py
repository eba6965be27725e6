"""The product's speed beside its peers', in one run. It prints a ratio and its goal for each row.

python tests/benchmarks/speed.py [--peers PYTHON] [ROW ...]

The rows against Orekit and satkit need Java and a Python with the `peers` extra: this one, unless --peers
names another. The acceptance cases are read from ../shared/acceptance.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import first_paint
import numpy as np

from core.analysis.loading import load
from core.dynamics.propagation import propagate
from core.earth.constants import DAY_S
from core.estimation.fit.arc import Arc
from core.estimation.fit.burns import FreeBurn
from core.estimation.fit.least_squares import converge, fit_orbit
from core.estimation.fit.tracking import Tracking
from core.estimation.scan.reduction import Scanner, reduce_fit
from core.model.orbit import ForceModel, Orbit

CHECKOUT = Path(__file__).resolve().parents[2]
CASES = CHECKOUT.parent / "shared" / "acceptance" / "cases"
MANEUVER = [sys.executable, "-m", "core.cli.main"]
LOW_ORBIT = np.array([-1487203.766, 893331.871, -6976524.315, -2408.6072402, 6895.2838612, 1396.3269664])
EPOCH_S = 732e6


@dataclass
class Row:
    """The goal is met when `ours_s / theirs_s` is under `greatest_ratio`."""

    work: str
    against: str
    ours_s: float
    theirs_s: float
    greatest_ratio: float
    remark: str = ""

    @property
    def met(self):
        return self.ours_s < self.greatest_ratio * self.theirs_s

    def __str__(self):
        ratio = self.ours_s / self.theirs_s
        found = f"{ratio:.1f} times as long (goal: under {self.greatest_ratio:g})"
        if self.greatest_ratio < 1:
            found = f"{1 / ratio:,.1f} times faster (goal: {1 / self.greatest_ratio:,.0f})"
        times = f"{self.ours_s:.3g} s against {self.theirs_s:.3g} s for {self.against}"
        return f"{'met   ' if self.met else 'MISSED'} {self.work}: {times}: {found}. {self.remark}".rstrip()


class Unavailable(Exception):
    """What a row needs is not on this machine."""


def propagator(peers):
    """Each of our flights has its own date, so that it makes all its tables afresh."""

    def linearize(epoch_s):
        orbit, end_s = Orbit(epoch_s, LOW_ORBIT[:3], LOW_ORBIT[3:]), epoch_s + 5 * DAY_S
        return propagate(orbit, epoch_s, end_s, ForceModel(30)).states(end_s)

    reached = linearize(EPOCH_S)
    ours_s = np.median([seconds(linearize, EPOCH_S - 100 * DAY_S * number) for number in range(1, 16)])
    for peer, greatest_ratio in (("orekit", 1 / 100), ("satkit", 1 / 10)):
        theirs = peer_flight(peers, peer, LOW_ORBIT, EPOCH_S, 5 * DAY_S, 30)
        apart = f"They end {np.linalg.norm((reached - theirs['state'])[:3]):.0f} m apart."
        yield Row("Five days in low orbit, 30×30", peer, ours_s, theirs["seconds"], greatest_ratio, apart)


def analysis(peers):
    """A burn of 4 mm/s, and one of 2 m/s, which takes more flights."""
    for case in ("leo-radar/01", "leo-radar/02"):
        files = case_files(case)
        ours_s, peak_mb = analyze_process(files, repeats=3)
        inputs = load(files)
        orbit, span_s = inputs.orbits[0], inputs.observations.time_s[-1] - inputs.orbits[0].epoch_s
        theirs_s = peer_flight(peers, "orekit", orbit.state, orbit.epoch_s, span_s, 70)["seconds"]
        against = f"one Orekit flight of its {span_s / DAY_S:.0f} days, 70×70"
        yield Row(f"maneuver analyze, {case}", against, ours_s, theirs_s, 1 / 10, f"Peak {peak_mb:.0f} MB.")


def warm_runs(_peers):
    for case in ("geo-optical/01", "leo-sparse/01", "real-tracking/eshail-2"):
        run_s, peak_mb = analyze_process(case_files(case), repeats=2)
        yield f"       maneuver analyze, {case}: {run_s:.1f} s and {peak_mb:.0f} MB."


def start_up(_peers):
    def best_s(*command):
        return min(run_process([sys.executable, *command])[0] for _ in range(5))

    help_s = best_s(*MANEUVER[1:], "--help")
    yield Row("maneuver --help", "importing numpy", help_s, best_s("-c", "import numpy"), 3)
    (empty_s, _), (ours_s, _) = first_paint.measure()
    yield Row("The window's first paint", "an empty PySide6 window", ours_s, empty_s, 3)


def scan(_peers):
    """The scan's time includes reducing the fit to its sums. Each full fit starts from the ballistic one."""
    inputs = load(case_files("leo-radar/01"))
    tracking = Tracking.of(inputs)
    arc = Arc.of(inputs.orbits[0], tracking.span_s[1], tracking.bias_count)
    ballistic, window_s = fit_orbit(arc, tracking), (arc.start_s, float(tracking.time_s[-1]))
    epochs_s = np.arange(*window_s, 60.0)

    def scan_all():
        information, vector = Scanner(reduce_fit(ballistic, window_s))(epochs_s)
        return np.linalg.solve(information + np.eye(3), vector[..., None])

    def fit_in_full(epoch_s):
        return converge(ballistic.relinearized([FreeBurn(epoch_s, np.zeros(3), dv_root=np.eye(3))])).cost

    scan_all()
    ours_s = min(seconds(scan_all) for _ in range(3))
    each_s = np.mean([seconds(fit_in_full, epoch_s) for epoch_s in np.linspace(*window_s, 12)[1:-1]])
    work, against = f"The scan of {len(epochs_s):,} epochs", "a full fit at each (from ten of them)"
    yield Row(work, against, ours_s, each_s * len(epochs_s), 1 / 1000)


def chain(_peers):
    files = case_files("leo-chain/01")
    inputs = load(files)
    orbit, end_s = inputs.orbits[0], inputs.observations.time_s[-1]
    propagate(orbit, orbit.epoch_s, orbit.epoch_s + 60)
    ours_s, peak_mb = analyze_process(files)
    theirs_s = seconds(propagate, orbit, orbit.epoch_s, end_s)
    memory = f"Peak {peak_mb:.0f} MB (goal: under 1,000)."
    yield Row("maneuver analyze, leo-chain", "one flight of its three years", ours_s, theirs_s, 20, memory)


# The chain comes last: a child's peak memory starts from its parent's, which that row's flight swells.
ROWS = {
    "propagator": propagator,
    "analysis": analysis,
    "scan": scan,
    "warm": warm_runs,
    "start-up": start_up,
    "chain": chain,
}


def seconds(work, *arguments):
    started_s = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started_s


def case_files(case):
    folder = CASES / case
    if not folder.is_dir():
        raise Unavailable(f"there is no {folder}")
    return [folder / name for name in json.loads((folder / "truth.json").read_text())["files"]]


def analyze_process(files, repeats=1):
    """Seconds and peak megabytes of the quickest run, so that one which compiles does not count."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*MANEUVER, "analyze", *files, "--json", Path(folder, "result.json")]
        return min(run_process(command) for _ in range(repeats))


def run_process(command):
    """Seconds, and peak megabytes as Linux counts them."""
    started_s = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started_s, usage.ru_maxrss / 1024


def peer_flight(python, peer, state, epoch_s, span_s, degree):
    job = json.dumps({"state": state.tolist(), "epoch_s": epoch_s, "span_s": span_s, "degree": degree})
    script = CHECKOUT / "tests" / "peers" / "timed_flight.py"
    done = subprocess.run([python, script, peer, job], capture_output=True, text=True)
    if done.returncode:
        raise Unavailable(f"{peer} did not run in {python}: {done.stderr.strip()[-200:]}")
    return json.loads(done.stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; all by default")
    parser.add_argument("--peers", default=sys.executable, metavar="PYTHON")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"there is no row {', '.join(unknown)}")
    for name in arguments.rows or ROWS:
        try:
            for row in ROWS[name](arguments.peers):
                print(row, flush=True)
        except Unavailable as reason:
            print(f"NOT RUN {name}: {reason}", flush=True)


if __name__ == "__main__":
    main()
