"""The product's speed beside its peers', in one run. It prints a ratio and its goal for each row.

python tests/benchmarks/speed.py [--peers PYTHON] [--cases FOLDER] [ROW ...]

The rows against Orekit and satkit need Java and a Python with the `peers` extra: this one, unless --peers
names another. The cases come from the simulator. With --cases they are your own: FOLDER/KIND/NAME holds
the files of each, and the kinds leo-radar and leo-chain take the place of those below.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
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
MANEUVER = [sys.executable, "-m", "core.cli.main"]
LOW_ORBIT = np.array([-1487203.766, 893331.871, -6976524.315, -2408.6072402, 6895.2838612, 1396.3269664])
EPOCH_S = 732e6
RADAR = "--scenario leo-radar --days"
# The flags of `maneuver simulate`. The first is the yardstick of the others.
SIMULATED = {
    "leo-radar/small": f"{RADAR} 14 --burn 270,0,0.008,0",
    "leo-radar/large": f"{RADAR} 14 --burn 270,0,0.01,2,780",
    "leo-transfer/01": f"{RADAR} 6 --burn 70,0,15,0,60 --burn 70.85,0,15,0,60",
    "leo-keeping/01": f"{RADAR} 12 --burn 50,0,0.04,0 --repeat 4,60",
    "geo-optical/01": "--scenario geo-optical --burn 100,0,0.1,0",
    **{
        f"{name}/01": f"--scenario {name}"
        for name in ("rival-minima", "orbit-raising", "geo-electric", "geo-trims", "apogee-motor")
    },
    "leo-chain/01": f"{RADAR} 1095 --burn 500,0,0.008,0 --repeat 22,1177",
}
NOT_ONE_ARC = ("leo-chain", "laser", "geo-cluster", "leo-train")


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


@dataclass
class Setting:
    peers: str
    cases: Path | None
    scratch: tempfile.TemporaryDirectory = field(default_factory=tempfile.TemporaryDirectory)

    def names(self, kind=None):
        own = self.cases and sorted(f"{each.parent.name}/{each.name}" for each in self.cases.glob("*/*/"))
        if found := [name for name in own or SIMULATED if kind in (None, name.split("/")[0])]:
            return found
        raise Unavailable(f"{self.cases} has no case of {kind}")

    def files(self, name):
        folder = (self.cases or Path(self.scratch.name)) / name
        if not folder.exists():
            run_process([*MANEUVER, "simulate", *SIMULATED[name].split(), "--out", folder])
        truth, names = folder / "truth.json", sorted(each.name for each in folder.iterdir())
        listed = json.loads(truth.read_text()).get("files") if truth.exists() else None
        return [folder / each for each in listed or names if not each.startswith("truth")]


def propagator(setting):
    """Each of our propagations has its own date, so that it makes all its tables afresh."""

    def linearize(epoch_s):
        orbit, end_s = Orbit(epoch_s, LOW_ORBIT[:3], LOW_ORBIT[3:]), epoch_s + 5 * DAY_S
        return propagate(orbit, epoch_s, end_s, ForceModel(30)).states(end_s)

    reached = linearize(EPOCH_S)
    ours_s = np.median([seconds(linearize, EPOCH_S - 100 * DAY_S * number) for number in range(1, 16)])
    for peer, greatest_ratio in (("orekit", 1 / 100), ("satkit", 1 / 10)):
        theirs = peer_flight(setting.peers, peer, LOW_ORBIT, EPOCH_S, 5 * DAY_S, 30)
        apart = f"They end {np.linalg.norm((reached - theirs['state'])[:3]):.0f} m apart."
        yield Row("Five days in low orbit, 30×30", peer, ours_s, theirs["seconds"], greatest_ratio, apart)


def analysis(setting):
    """A burn of millimetres a second, and one of 2 m/s, which takes more propagations."""
    for case in setting.names("leo-radar")[:2]:
        files = setting.files(case)
        ours_s, peak_mb = analyze_process(files, repeats=3)
        inputs = load(files)
        orbit, span_s = inputs.orbits[0], inputs.observations.time_s[-1] - inputs.orbits[0].epoch_s
        theirs_s = peer_flight(setting.peers, "orekit", orbit.state, orbit.epoch_s, span_s, 70)["seconds"]
        against = f"one Orekit propagation of its {span_s / DAY_S:.0f} days, 70×70"
        yield Row(f"maneuver analyze, {case}", against, ours_s, theirs_s, 1 / 30, f"Peak {peak_mb:.0f} MB.")


def slowest(setting):
    yardstick = setting.names("leo-radar")[0]
    usual_s, _ = analyze_process(setting.files(yardstick), repeats=3)
    names = [name for name in setting.names() if name.split("/")[0] not in NOT_ONE_ARC]
    runs = sorted(((*analyze_process(setting.files(name)), name) for name in names), reverse=True)
    for run_s, peak_mb, name in runs[:3]:
        remark = f"Of {len(runs)} cases. Peak {peak_mb:.0f} MB."
        yield Row(f"maneuver analyze, {name}", yardstick, run_s, usual_s, 5, remark)


def start_up(_setting):
    def best_s(*command):
        return min(run_process([sys.executable, *command])[0] for _ in range(5))

    help_s = best_s(*MANEUVER[1:], "--help")
    yield Row("maneuver --help", "importing numpy", help_s, best_s("-c", "import numpy"), 3)
    (empty_s, _), (ours_s, _) = first_paint.measure()
    yield Row("The window's first paint", "an empty PySide6 window", ours_s, empty_s, 3)


def scan(setting):
    """The scan's time includes reducing the fit to its sums. Each full fit starts from the ballistic one."""
    inputs = load(setting.files(setting.names("leo-radar")[0]))
    tracking = Tracking.of(inputs)
    arc = Arc.of(inputs.orbits[0], tracking.span_s[1], tracking.bias_count)
    ballistic, window_s = fit_orbit(arc, tracking), (arc.start_s, float(tracking.time_s[-1]))
    epochs_s = np.arange(*window_s, 60.0)

    def scan_all():
        information, vector = Scanner(reduce_fit(ballistic, window_s))(epochs_s)
        return np.linalg.solve(information + np.eye(3), vector[..., None])

    def fit_in_full(epoch_s):
        return converge(ballistic.with_burns([FreeBurn(epoch_s, np.zeros(3), dv_root=np.eye(3))])).cost

    scan_all()
    ours_s = min(seconds(scan_all) for _ in range(3))
    each_s = np.mean([seconds(fit_in_full, epoch_s) for epoch_s in np.linspace(*window_s, 12)[1:-1]])
    work, against = f"The scan of {len(epochs_s):,} epochs", "a full fit at each (from ten of them)"
    yield Row(work, against, ours_s, each_s * len(epochs_s), 1 / 1000)


def chain(setting):
    files = setting.files(setting.names("leo-chain")[0])
    inputs = load(files)
    orbit, end_s = inputs.orbits[0], inputs.observations.time_s[-1]
    propagate(orbit, orbit.epoch_s, orbit.epoch_s + 60)
    ours_s, peak_mb = analyze_process(files)
    theirs_s = seconds(propagate, orbit, orbit.epoch_s, end_s)
    memory = f"Peak {peak_mb:.0f} MB (goal: under 600)."
    yield Row("maneuver analyze, leo-chain", "one propagation of it", ours_s, theirs_s, 8, memory)


# The chain comes last: a child's peak memory starts from its parent's, which that row's propagation swells.
ROWS = {
    "propagator": propagator,
    "analysis": analysis,
    "scan": scan,
    "slowest": slowest,
    "start-up": start_up,
    "chain": chain,
}


def seconds(work, *arguments):
    started_s = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started_s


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
    parser.add_argument("--cases", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    setting = Setting(arguments.peers, arguments.cases)
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"there is no row {', '.join(unknown)}")
    for name in arguments.rows or ROWS:
        try:
            for row in ROWS[name](setting):
                print(row, flush=True)
        except Unavailable as reason:
            print(f"NOT RUN {name}: {reason}", flush=True)


if __name__ == "__main__":
    main()
