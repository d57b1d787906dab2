"""Reads an emulated board with its vendor's own client, and prints the first input's codes as JSON.

Usage: vendor_clients.py bitalino|chords PORT
"""

import importlib.util
import json
import runpy
import sys
from pathlib import Path

SAMPLES: int = 1000


def read_bitalino(port: str) -> list[int]:
    from bitalino import BITalino

    board = BITalino(port, timeout=20)
    assert board.version() == "BITalino_v5.2" and board.state()["battery"] == 620
    board.start(1000, [0, 1, 2, 3])
    rows = board.read(SAMPLES)
    board.stop()
    assert [row[0] for row in rows] == [index % 16 for index in range(SAMPLES)]
    return [int(row[5]) for row in rows]


def read_chords(port: str) -> list[int]:
    # The package's front page imports its web application, which the serial client does not need.
    package = importlib.util.find_spec("chordspy")
    assert package and package.origin
    client = runpy.run_path(str(Path(package.origin).with_name("chords_serial.py")))["Chords_USB"]()
    assert client.connect_hardware(port, 230400, timeout=20) and client.board == "UNO-R4"
    client.send_command("START")
    while (client.data[0] != 0).sum() < SAMPLES:
        client.read_data()
    return [int(code) for code in client.data[0][-SAMPLES:]]


if __name__ == "__main__":
    print(json.dumps({"bitalino": read_bitalino, "chords": read_chords}[sys.argv[1]](sys.argv[2])))
