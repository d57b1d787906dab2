"""A live session: its load, its bandwidth, its delay, and an hour of eight channels."""

import json
import os
import pty
import random
import sqlite3
import subprocess
import threading
import time
import tty

import numpy as np
from harness import PROGRAM, Terminal, cpu_seconds, emulate, resident_mb, run, write_counts

FULL_CELL: bytes = "█".encode()


LIGHT_HOLD: str = """name = "hold"
title = "Hold"
steps = [
    { kind = "mvc", repeat = 1, hold_s = 2, rest_s = 0, say = "Squeeze." },
    { kind = "hold", repeat = 1, target_pct = 25, until = "drop", max_s = 600, rest_s = 0, say = "Hold." },
]"""


def begin(flags: str, protocol: str = "free") -> Terminal:
    terminal = Terminal(f"record --patient P1 --protocol {protocol} {flags}")
    for _ in range(40):
        os.write(terminal.master, b"\r")
        if b"moment" in terminal.read(0.5):
            break
    return terminal


def load(flags: str) -> None:
    board, terminal = emulate(""), begin(f"--port port {flags}")
    terminal.read(2)
    before_s = cpu_seconds(terminal.process)
    sent_kb = [len(terminal.read(1)) / 1000 for _ in range(20)]
    share_pct, memory_mb = 100 * (cpu_seconds(terminal.process) - before_s) / 20, resident_mb(terminal.process)
    print(f"live {flags}: {share_pct:.1f} % of a core, {memory_mb:.0f} MB, {np.mean(sent_kb):.1f} kB/s, at most {max(sent_kb):.1f}")
    print(f"exit on SIGTERM: {terminal.close():.2f} s")
    board.terminate()
    board.wait()


def long_hold() -> None:
    """A guided hold is judged again and again from its start, so its load could grow."""
    with open("hold.toml", "w") as file:
        file.write(LIGHT_HOLD)
    board, terminal = emulate(""), begin("--port port", "hold.toml")
    terminal.read(10)
    shares_pct: list[str] = []
    for _ in range(7):
        before_s = cpu_seconds(terminal.process)
        terminal.read(40)
        shares_pct.append(f"{100 * (cpu_seconds(terminal.process) - before_s) / 40:.1f}")
    print(f"a long hold, each 40 s: {', '.join(shares_pct)} % of a core")
    terminal.close()
    board.terminate()
    board.wait()


class SteppingBoard(threading.Thread):
    """A force-only text board at 1 kHz whose reading can be changed at any moment."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.master, self.slave = pty.openpty()
        tty.setraw(self.slave)
        self.force_n = 0
        self.start()

    def run(self) -> None:
        due = time.perf_counter()
        while True:
            os.write(self.master, f"{self.force_n}\n".encode() * 2)
            due += 0.002
            time.sleep(max(0.0, due - time.perf_counter()))


def delay() -> None:
    board = SteppingBoard()
    recorder = begin(f"--port {os.ttyname(board.slave)} --device text --rate 1000 --channels force_N")
    watcher = Terminal("watch")
    for name, terminal, steps in [("its screen", recorder, 100), ("watch", watcher, 50)]:
        delays_ms: list[float] = []
        for _ in range(steps):
            board.force_n = 0
            terminal.read(0.4 + 0.1 * random.random())
            recorder.read(0)
            start, board.force_n = time.perf_counter(), 90
            terminal.read(2, FULL_CELL)
            delays_ms.append(1000 * (time.perf_counter() - start))
        watcher.read(0.3)
        print(f"serial byte to {name}: median {np.median(delays_ms):.0f} ms, 99th percentile {np.percentile(delays_ms, 99):.0f} ms")
    watcher.close()
    recorder.close()


def hour() -> None:
    os.environ["ERGOGRAPH_DB"] = "hour.db"
    run("patient add P1")
    write_counts("hour.csv", 8, 2000, 3600)
    board, start = emulate("--replay hour.csv --rate 2000 --speed 200"), time.perf_counter()
    recorder = subprocess.Popen([PROGRAM, *"record --patient P1 --protocol free --port port --headless".split()], stdout=subprocess.DEVNULL)
    memory_mb: list[float] = []
    while recorder.poll() is None:
        memory_mb.append(resident_mb(recorder))
        time.sleep(0.2)
    board.terminate()
    elapsed_s, session = time.perf_counter() - start, json.loads(run("sessions --json"))[-1]["id"]
    trial = json.loads(run(f"show {session} --json"))["trials"][0]
    assert (trial["samples"], trial["lost_samples"]) == (7_200_000, 0), trial["samples"]
    tenths = [round(memory_mb[len(memory_mb) * tenth // 10]) for tenth in (1, 3, 5, 7)]
    print(f"an hour of 8 channels at 2 kHz: {elapsed_s:.0f} s, no loss; MB along the way {tenths}, at most {max(memory_mb):.0f}")
    with sqlite3.connect("hour.db") as database:
        size = database.execute("SELECT 1.0 * sum(length(data)) / sum(samples) FROM chunks WHERE trial_id = (SELECT max(id) FROM trials)")
        print(f"stored 12-bit noise: {size.fetchone()[0]:.2f} bytes a sample")
    terminal = Terminal("")
    terminal.read(5, b"Search")
    terminal.press(b"\r", b"Sessions")
    session_ms, review_ms = terminal.press(b"\r", b"Trials"), terminal.press(b"\r", b"band")
    zoom_ms = max(terminal.press(b"+", b"\x1b") for _ in range(14))
    print(f"that hour: session {session_ms:.0f} ms, review {review_ms:.0f} ms, slowest zoom {zoom_ms:.0f} ms, {resident_mb(terminal.process):.0f} MB")
    terminal.close()


if __name__ == "__main__":
    run("patient add P1")
    load("")
    load("--low-bandwidth")
    long_hold()
    delay()
    hour()
