"""Time and memory of `maneuver batch` against the number of objects and of cores.

    python tests/benchmarks/fleet.py [SMALL LARGE]

Each object has a year of daily element sets and seven burns. Needs Linux or macOS, for the memory.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from core.formats.orbits.tle import write_tle
from tests.methods.catalogs import made_history, with_faults

DAYS, KINDS, CATALOG = 365, 20, 30_000


def write_fleet(folder, count):
    texts = []
    for seed in range(KINDS):
        geostationary = seed % 4 == 0
        burns = [(20.3 + seed + 47.4 * k, 0.19 if geostationary else 0.02, 0.0) for k in range(7)]
        sets = with_faults(made_history(DAYS, burns, geostationary, seed=seed), ("noise", "wild sets"), seed)
        texts.append(write_tle(sets, f"KIND {seed}", number=seed + 1))
    for number in range(count):
        (folder / f"{number:05d}").mkdir(parents=True)
        (folder / f"{number:05d}" / "history.tle").write_text(texts[number % KINDS])


def timed(source, out, jobs):
    """Wall seconds, CPU seconds of all processes, and the largest process in MB."""
    command = [sys.executable, "-m", "core.cli.main", "batch", source, "--out", out, "--jobs", str(jobs)]
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    said = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0 and "and 0 failed" in said, said
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, megabytes


def main(small=100, large=1000):
    with tempfile.TemporaryDirectory() as scratch:
        root, runs = Path(scratch), {}
        print(f"{'objects':>8}{'jobs':>6}{'wall s':>9}{'CPU s':>9}{'MB':>7}")
        for count in (small, large):
            write_fleet(root / str(count), count)
            for jobs in (1, 2):
                runs[count, jobs] = timed(root / str(count), root / f"out-{count}-{jobs}", jobs)
                print("{:8}{:6}{:9.1f}{:9.1f}{:7.0f}".format(count, jobs, *runs[count, jobs]), flush=True)
        out = root / f"out-{large}-2"
        unchanged_s = timed(root / str(large), out, 2)[0]
        written = sum(path.stat().st_size for path in out.rglob("*.*"))

    scale = CATALOG / large
    print(f"time for {large / small:g} times the objects: {runs[large, 1][0] / runs[small, 1][0]:.1f} times")
    print(
        f"memory for {large / small:g} times the objects: {runs[large, 2][2] / runs[small, 2][2]:.2f} times"
    )
    print(f"speed on two cores: {runs[large, 1][0] / runs[large, 2][0]:.2f} times")
    print(
        f"{CATALOG:,} objects: {runs[large, 2][0] * scale / 60:.1f} min on two cores, "
        f"{runs[large, 2][1] * scale / 3600:.2f} core-hours, {written * scale / 1e9:.1f} GB written; "
        f"{unchanged_s * scale:.0f} s at most if none has changed"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
