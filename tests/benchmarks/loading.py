"""Time and memory to load a TDM, against its length. Each size runs in a process of its own.

Usage: python tests/benchmarks/loading.py
"""

import resource
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

LINES = (10_000, 250_000, 500_000, 1_000_000)
TIMES_A_SEGMENT = 50
META = (
    "META_START\nTIME_SYSTEM = UTC\nPARTICIPANT_1 = RADAR-{}\nPARTICIPANT_2 = SAT\nMODE = SEQUENTIAL\n"
    "PATH = 1,2,1\nANGLE_TYPE = AZEL\nMETA_STOP\nDATA_START\n"
)
VALUES = {"ANGLE_1": 120.0, "ANGLE_2": 30.0, "RANGE": 1500.0, "DOPPLER_INSTANTANEOUS": -2.0}


def write_tdm(path, lines):
    with path.open("w") as file:
        file.write("CCSDS_TDM_VERS = 2.0\n")
        for segment in range(lines // (TIMES_A_SEGMENT * len(VALUES))):
            file.write(META.format(segment % 3))
            for step in range(TIMES_A_SEGMENT):
                epoch = (datetime(2020, 1, 1) + timedelta(hours=segment, seconds=5 * step)).isoformat()
                file.writelines(
                    f"{key} = {epoch}.125 {value + step / 7:.7f}\n" for key, value in VALUES.items()
                )
            file.write("DATA_STOP\n")


def measure(path):
    from core.analysis.loading import load
    from core.model.progress import Progress

    checks_s = [time.process_time()]
    inputs = load(path, progress=Progress(cancelled=lambda: checks_s.append(time.process_time())))
    checks_s.append(time.process_time())
    silence_s = max(map(float.__sub__, checks_s[1:], checks_s))
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    cpu_s = checks_s[-1] - checks_s[0]
    print(f"{len(inputs.observations):>12,} {cpu_s:>8.2f} {peak_mb:>8.0f} {silence_s:>28.2f}")


def main():
    print(f"{'observations':>12} {'CPU s':>8} {'peak MB':>8} {'longest wait for Cancel, s':>28}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for lines in LINES:
            write_tdm(Path(folder, "tracks.tdm"), lines)
            subprocess.run([sys.executable, __file__, Path(folder, "tracks.tdm")], check=True)


if __name__ == "__main__":
    measure(sys.argv[1]) if sys.argv[1:] else main()
