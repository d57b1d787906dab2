"""Reads exports with independent libraries, and prints what they found as JSON.

Usage: check_exports.py edf FILE CSV | fhir FILE
"""

import csv
import json
import sys
from pathlib import Path


def check_edf(path: str, csv_path: str) -> dict[str, object]:
    """The worst difference from the CSV export, in steps of the file's own resolution."""
    import pyedflib

    with open(csv_path, newline="") as table:
        rows = list(csv.reader(table))[1:]
    with pyedflib.EdfReader(path) as edf:
        worst = 0.0
        for channel in range(edf.signals_in_file):
            physical = edf.getPhysicalMaximum(channel) - edf.getPhysicalMinimum(channel)
            step = physical / (edf.getDigitalMaximum(channel) - edf.getDigitalMinimum(channel))
            samples = edf.readSignal(channel)
            assert len(samples) >= len(rows)
            worst = max(worst, *(abs(float(row[channel + 1] or 0) - sample) / step for row, sample in zip(rows, samples)))
        return {
            "worst_steps": worst,
            "rate_hz": edf.getSampleFrequency(0),
            "labels": edf.getSignalLabels(),
            "patient": edf.getPatientCode(),
            "annotations": [str(text) for text in edf.readAnnotations()[2]],
        }


def check_fhir(path: str) -> list[str]:
    """The code of each observation, once the whole bundle has validated."""
    from fhir.resources.R4B.bundle import Bundle

    resources = [entry.resource for entry in Bundle.model_validate_json(Path(path).read_text()).entry]
    return [resource.code.coding[0].code for resource in resources if hasattr(resource, "valueQuantity")]


if __name__ == "__main__":
    print(json.dumps(check_edf(*sys.argv[2:]) if sys.argv[1] == "edf" else check_fhir(sys.argv[2])))
