"""Measures the F1 score and the single-threaded training and parsing times of each `induce` preset on GUM."""

import json
from collections.abc import Callable
from pathlib import Path

from measure import parsewright


def rows(data: Path, scratch: Path, yardstick: Callable[[], float] | None) -> list[dict[str, object]]:
    gum, grammar = data / "treebanks/gum", scratch / "induced.pcfg"
    results = []
    for preset in ["accurate", "latent", "best"]:
        row: dict[str, object] = {"preset": preset}
        jobs = {"training": parsewright("induce", gum / "train", "--preset", preset, "--jobs", 1, "-o", grammar)}
        for split in ["dev", "test"]:
            jobs[split] = parsewright("eval", grammar, gum / split, "--max-length", 40, "--jobs", 1, "--format", "json")
        for name, command in jobs.items():
            seconds, process = command.run()
            row[f"{name}_seconds"] = f"{seconds:.3g}"
            row[f"{name}_ratio_to_yardstick"] = f"{seconds / yardstick():.3g}" if yardstick else ""
            if name != "training":
                summary = json.loads(process.stdout)["summary"]
                row[f"{name}_f1"] = f"{summary['f1']:.2f}"
                row[f"{name}_coverage"] = f"{summary['coverage']['percent']:.1f}"
        row["file_mb"] = f"{grammar.stat().st_size / 1e6:.0f}"
        row["parsing_peak_mb"] = f"{jobs['test'].peak_mb():.0f}"
        results.append(row)
    return results
