"""A sweep that takes no time, and a count of the runs in a folder."""

TINY = {
    "model": "stages",
    "seed": 1,
    "parameters": {"richness": 12, "steps": 8},
    "grid": {"overlap": [0.1, 0.5]},
}


def stored(folder):
    journal = folder / "runs.jsonl"
    return journal.read_bytes().count(b"\n") if journal.exists() else 0
