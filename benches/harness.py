"""Runs the release binary, plainly or on a pseudo-terminal, in a scratch folder."""

import fcntl
import os
import pty
import select
import statistics
import struct
import subprocess
import tempfile
import termios
import time
from pathlib import Path

import numpy as np

PROGRAM: str = os.environ["ERGOGRAPH"]
SCRATCH = tempfile.TemporaryDirectory()
os.chdir(SCRATCH.name)
os.environ.update(ERGOGRAPH_DB="lab.db", TERM="xterm-256color", LANG="C.UTF-8")


def run(line: str) -> str:
    return subprocess.run([PROGRAM, *line.split()], check=True, capture_output=True, text=True).stdout


def measure(command: list[str], runs: int = 3) -> tuple[float, float]:
    """The median seconds and the peak megabytes of a whole process."""
    seconds: list[float] = []
    for _ in range(runs):
        start = time.perf_counter()
        subprocess.run(["/usr/bin/time", "-f", "%M", "-o", "peak", *command], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), int(Path("peak").read_text()) / 1024


def write_counts(path: str, channels: int, rate_hz: int, seconds: int) -> None:
    """12-bit noise, repeating every ten seconds."""
    codes = np.random.default_rng(0).normal(2048, 300, (10 * rate_hz, channels)).clip(0, 4095).astype(int)
    block = "".join(",".join(map(str, row)) + "\n" for row in codes.tolist())
    with open(path, "w") as table:
        table.write(",".join(f"emg_{number}_counts" for number in range(1, channels + 1)) + "\n")
        table.writelines([block] * (seconds // 10))


def resident_mb(process: subprocess.Popen[bytes]) -> float:
    return int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20


def cpu_seconds(process: subprocess.Popen[bytes]) -> float:
    fields = Path(f"/proc/{process.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def emulate(flags: str) -> subprocess.Popen[bytes]:
    board = subprocess.Popen([PROGRAM, "emulate", "--link", "port", *flags.split()], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert board.stdout and board.stdout.readline()
    return board


class Terminal:
    """The program on a terminal of 120 by 40."""

    def __init__(self, line: str) -> None:
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 40, 120, 0, 0))
        self.process = subprocess.Popen([PROGRAM, *line.split()], stdin=slave, stdout=slave, stderr=slave, start_new_session=True)
        os.close(slave)

    def read(self, seconds: float, until: bytes | None = None) -> bytes:
        """What arrives in this time, or until the wanted bytes have."""
        seen, end = b"", time.perf_counter() + seconds
        while until is None or until not in seen:
            if not select.select([self.master], [], [], max(0.0, end - time.perf_counter()))[0]:
                assert until is None, f"{until!r} never came: {seen[-2000:]!r}"
                break
            seen += os.read(self.master, 1 << 16)
        return seen

    def press(self, keys: bytes, until: bytes) -> float:
        """The milliseconds until the wanted bytes are drawn."""
        start = time.perf_counter()
        os.write(self.master, keys)
        self.read(20, until)
        elapsed_ms = 1000 * (time.perf_counter() - start)
        self.read(0.05)
        return elapsed_ms

    def close(self) -> float:
        """The seconds it takes to exit on SIGTERM."""
        start = time.perf_counter()
        self.process.terminate()
        self.process.wait()
        os.close(self.master)
        return time.perf_counter() - start
