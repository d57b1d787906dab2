"""Prints criterion's medians, and their ratios to the peer's times for the same jobs."""

import json
import os
import subprocess
import sys
from pathlib import Path

JOBS: list[str] = ["wpt-energy", "spectral", "wce", "wwpe", "classic", "svm-fit", "svm-search"]


def peer_seconds(script: str) -> dict[str, float]:
    one_thread = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    times = json.loads(subprocess.check_output([sys.executable, script, "speed"], env=one_thread))
    return {name.split(",")[0].replace(" ", "-"): seconds for name, seconds in times.items()}


def main() -> None:
    peer = peer_seconds(sys.argv[1]) if len(sys.argv) > 1 else {}
    for job in JOBS:
        estimates = json.loads(Path(f"target/criterion/{job}/new/estimates.json").read_text())
        ours_s = estimates["median"]["point_estimate"] / 1e9
        beside = f", peer {1000 * peer[job]:.0f} ms, {peer[job] / ours_s:.1f} times faster" if job in peer else ""
        print(f"{job}: {1000 * ours_s:.1f} ms{beside}")


if __name__ == "__main__":
    main()
