"""Reading files and computing their features, as whole processes, beside pandas and PyWavelets."""

import gzip
import os
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from harness import PROGRAM, measure, run

PYTHON_FEATURES: str = """
import numpy as np, pandas as pd, pywt
signals = pd.read_csv("short.csv").to_numpy()[:, 1:].T
nodes = pywt.WaveletPacket(signals.reshape(4, -1, 1000), "db4", "periodization", 4, axis=-1).get_level(4, "freq")
energy = np.stack([(node.data**2).sum(-1) for node in nodes], -1)
table = np.concatenate([energy / energy.sum(-1, keepdims=True), energy[..., 1:8] / energy[..., :1]], -1)
print(pd.DataFrame(table.swapaxes(0, 1).reshape(600, -1)).to_csv())
"""


def write_table(path: str, minutes: int) -> None:
    rows = [",".join(f"{value:.5f}" for value in row) for row in np.random.default_rng(0).normal(0, 0.2, (60_000, 4)).tolist()]
    with open(path, "w") as table:
        table.write("time_s,emg_1_mV,emg_2_mV,emg_3_mV,emg_4_mV\n")
        table.writelines(f"{index / 1000:.3f},{rows[index % 60_000]}\n" for index in range(minutes * 60_000))


def refusals() -> None:
    with open("huge.csv", "wb") as huge:
        huge.truncate(3 << 30)
    Path("bomb.gz").write_bytes(gzip.compress(b"1\n" * (8 << 20)) * 140)
    Path("line.csv").write_text("1" * (2 << 20) + "\n")
    Path("wide.csv").write_text(("1," * 300 + "\n") * 100)
    Path("fast.csv").write_text("time_s,emg_1_mV\n0,1\n0.000001,2\n0.000002,3\n")
    for name in ["huge.csv", "bomb.gz", "line.csv", "wide.csv", "fast.csv"]:
        start = time.perf_counter()
        answer = subprocess.run([PROGRAM, "inspect", name], capture_output=True, text=True, preexec_fn=cap_memory)
        assert answer.returncode == 1 and "over the limit" in answer.stderr, answer
        print(f"{name} refused under a 512 MB cap in {time.perf_counter() - start:.2f} s")


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (512 << 20, 512 << 20))


def memory() -> None:
    """Each file goes into a database of its own, as session 1."""
    for job in ["analyze {}.csv", "import {}.csv --patient P1 --hand right", "features {}.csv --set wpt-energy", "export 1 --out {}-out.csv"]:
        peaks_mb: list[float] = []
        for name in ["short", "long"]:
            if not Path(f"{name}.db").exists():
                run(f"--db {name}.db patient add P1")
            peaks_mb.append(measure([PROGRAM, "--db", f"{name}.db", *job.format(name).split()], 1)[1])
        short_mb, long_mb = peaks_mb
        print(f"{job.split()[0]}: {short_mb:.0f} MB for 10 min, {long_mb:.0f} MB for 100 min, {long_mb / short_mb:.1f} times")


def features() -> None:
    ours = [PROGRAM, "features", "short.csv", "--set", "wpt-energy"]
    commands = [[sys.executable, "-c", PYTHON_FEATURES], [*ours, "--raw"], ours]
    python_s, raw_s, filtered_s = np.median([[measure(command)[0] for command in commands] for _ in range(5)], axis=0)
    for name, ours_s in [("unfiltered", raw_s), ("filtered", filtered_s)]:
        print(f"features, {name}: {1000 * ours_s:.0f} ms; Python, unfiltered: {1000 * python_s:.0f} ms, {python_s / ours_s:.1f} times")


def main() -> None:
    write_table("short.csv", 10)
    write_table("long.csv", 100)
    os.sync()
    # Taken in turn, so that a busy moment of the machine falls on all three.
    rounds: list[tuple[float, ...]] = []
    for _ in range(11):
        start = time.perf_counter()
        pd.read_csv("short.csv")
        pandas_s = time.perf_counter() - start
        rounds.append((pandas_s, *measure([PROGRAM, "inspect", "short.csv"], 1), *measure([PROGRAM, "inspect", "long.csv"], 1)))
    pandas_s, short_s, short_mb, long_s, long_mb = np.median(rounds, axis=0)
    print(f"inspect, 10 min: {1000 * short_s:.0f} ms, {short_mb:.0f} MB; pandas.read_csv alone: {1000 * pandas_s:.0f} ms")
    print(f"inspect, 100 min: {long_s / short_s:.1f} times the time, {long_mb / short_mb:.1f} times the memory")
    features()
    memory()
    refusals()


if __name__ == "__main__":
    main()
