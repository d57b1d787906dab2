"""A large clinic: browsing 5,000 patients, a visit report among them, a long spreadsheet, and training on 100,000 windows. Rows are copies of real imports."""

import datetime
import os
import sqlite3
import statistics
import subprocess
import time

import numpy as np
from harness import PROGRAM, Terminal, measure, run, write_counts


def import_recording(seconds: int) -> None:
    """Noise in the band of EMG whose second half is slower, labelled fresh and then fatigued."""
    noise = np.random.default_rng(0).normal(0, 0.1, seconds * 1000)
    half = len(noise) // 2
    fresh, fatigued = (np.convolve(noise, np.diff(np.hanning(taps)), "same") for taps in (9, 13))
    samples = np.concatenate([fresh[:half], fatigued[half:]])
    with open("one.csv", "w") as table:
        table.write("emg_ed_mV,force_N,label\n")
        table.writelines(f"{value:.4f},{300 if row < half else 240},{'fresh' if row < half else 'fatigued'}\n" for row, value in enumerate(samples))
    run("patient add P0")
    run("import one.csv --rate 1000 --patient P0 --hand right")


def multiply(patients: int, sessions: int, with_windows: bool) -> None:
    """Copies patient 1 and session 1, without its samples. The sessions are an hour apart."""
    hours_ago = f"strftime('%Y-%m-%dT%H:%M:%fZ', 'now', (n - {sessions}) || ' hours')"
    uuid = "printf('00000000-0000-4000-8000-%012d', n)"
    patient = f"1 + n % {patients}"
    changes: dict[str, dict[str, str]] = {
        "patients": {"id": "n", "uuid": uuid, "code": "'P' || n", "name": "'Name ' || n", "search": "'p' || n || ' name ' || n"},
        "visits": {"id": "n", "uuid": uuid, "patient_id": patient, "day": f"date({hours_ago}, '-1 day')"},
        "sessions": {"id": "n", "uuid": uuid, "patient_id": patient, "visit_id": "n", "started_at": hours_ago, "stored_at_us": "n"},
        "trials": {"id": "n", "session_id": "n"},
        "channels": {"trial_id": "n"},
        "results": {"id": "n", "trial_id": "n"},
        "labels": {"id": "NULL", "trial_id": "n", "result_id": "iif(result_id, n, NULL)"},
        **({"windows": {"result_id": "n"}} if with_windows else {}),
    }
    database = sqlite3.connect(os.environ["ERGOGRAPH_DB"])
    for table, changed in changes.items():
        columns = ", ".join(changed.get(row[1], row[1]) for row in database.execute(f"PRAGMA table_info({table})"))
        copies = f"WITH RECURSIVE copies(n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM copies WHERE n < {patients if table == 'patients' else sessions})"
        database.execute(f"{copies} INSERT INTO {table} SELECT {columns} FROM copies, {table}")
    database.commit()
    database.close()


def give_everyone_an_episode() -> None:
    """All are in care, with a diagnosis and a review, so all are listed and sorted."""
    database = sqlite3.connect(os.environ["ERGOGRAPH_DB"])
    database.execute("DELETE FROM episodes")
    database.execute(
        "INSERT INTO episodes (patient_id, number, diagnosis, review) "
        "SELECT id, 1, 'Distal radius fracture', date('now', (id % 60 - 10) || ' days') FROM patients"
    )
    database.commit()
    database.close()


def time_the_visit_report() -> None:
    """Every patient has ten visits with the unaffected hand, so all 50,000 sessions count towards the clinic's limits."""
    database = sqlite3.connect(os.environ["ERGOGRAPH_DB"])
    database.execute("UPDATE patients SET affected = 'left'")
    database.commit()
    database.close()
    first_s, _ = measure([PROGRAM, "report", "--patient", "P2", "--visit"], 1)
    assert '"basis": "clinic"' in run("report --patient P2 --visit --json")
    for form in ["text", "pdf"]:
        seconds: list[float] = []
        for patient in range(3, 12):
            # A visit has always just changed its patient's record.
            run(f"measure add --patient P{patient} --test grip --hand right --values 30")
            seconds.append(measure([PROGRAM, "report", "--patient", f"P{patient}", "--visit", "--format", form, "--out", f"{patient}.{form}"], 1)[0])
        print(f"visit report as {form}: {1000 * statistics.median(seconds):.0f} ms")
    print(f"the first report, which learns from every patient: {first_s:.1f} s")


def time_a_spreadsheet() -> None:
    """One patient's grips of both hands, on 20,000 days."""
    days = (datetime.date(1971, 1, 1) + datetime.timedelta(day) for day in range(20_000))
    with open("sheet.csv", "w") as sheet:
        sheet.write("date,hand,trial 1 (kg),trial 2,trial 3\n")
        sheet.writelines(f"{day},{hand},{20 + day.day},{21 + day.day},{19 + day.day}\n" for day in days for hand in "LR")
    run("patient add P1")
    for what in ["40,000 sets", "the same again"]:
        seconds, megabytes = measure([PROGRAM, "measure", "import", "sheet.csv", "--patient", "P1"], 1)
        print(f"importing {what}: {seconds:.1f} s, {megabytes:.0f} MB")
    write_counts("recording.csv", 4, 1000, 7000)
    start = time.perf_counter()
    capped = subprocess.run(["sh", "-c", 'ulimit -v 524288; exec "$0" measure import recording.csv --patient P1', PROGRAM], capture_output=True, text=True)
    assert capped.returncode == 1 and "too large for a list" in capped.stderr, capped.stderr
    print(f"refusing {os.path.getsize('recording.csv') / 1e6:.0f} MB as a list, under a 512 MB cap: {time.perf_counter() - start:.2f} s")


def browse_once() -> list[float]:
    start = time.perf_counter()
    terminal = Terminal("")
    terminal.read(20, b"Search")
    start_ms = 1000 * (time.perf_counter() - start)
    terminal.read(0.1)
    terminal.press(b"name 43", b"\x1b")
    times_ms = [start_ms, terminal.press(b"7", b"\x1b"), terminal.press(b"\r", b"Sessions")]
    terminal.close()
    return times_ms


def main() -> None:
    for patients in [500, 5000]:
        os.environ["ERGOGRAPH_DB"] = f"{patients}.db"
        import_recording(30)
        multiply(patients, 10 * patients, with_windows=False)
        give_everyone_an_episode()
        for state in ["after an upgrade", "with every ratio worked out"]:
            start_ms, search_ms, history_ms = map(statistics.median, zip(*(browse_once() for _ in range(9))))
            print(f"{patients} patients, {10 * patients} sessions, {state}: caseload {start_ms:.1f} ms, search {search_ms:.1f} ms, history {history_ms:.1f} ms")
            run("caseload")
    time_the_visit_report()
    os.environ["ERGOGRAPH_DB"] = "sheet.db"
    time_a_spreadsheet()
    os.environ["ERGOGRAPH_DB"] = "training.db"
    import_recording(110)
    multiply(100, 1000, with_windows=True)
    seconds, megabytes = measure([PROGRAM, "train"], 1)
    print(f"training: {seconds:.1f} s, {megabytes:.0f} MB. {run('train')}")


if __name__ == "__main__":
    main()
