"""Each preset of `induce` on GUM: its F1, and the times to train and to parse, on one thread."""

import json
from collections.abc import Callable
from pathlib import Path

from measure import parsewright


def rows(data: Path, scratch: Path, yardstick: Callable[[], float] | None) -> list[dict[str, object]]:
    gum, grammar = data / "treebanks/gum", scratch / "induced.pcfg"
    found = []
    for preset in ["accurate", "latent", "best"]:
        row: dict[str, object] = {"preset": preset}
        jobs = {"training": parsewright("induce", gum / "train", "--preset", preset, "--jobs", 1, "-o", grammar)}
        for part in ["dev", "test"]:
            jobs[part] = parsewright("eval", grammar, gum / part, "--max-length", 40, "--jobs", 1, "--format", "json")
        for name, command in jobs.items():
            seconds, done = command.run()
            row[f"{name}_seconds"] = f"{seconds:.3g}"
            row[f"{name}_ratio_to_yardstick"] = f"{seconds / yardstick():.3g}" if yardstick else ""
            if name != "training":
                summary = json.loads(done.stdout)["summary"]
                row[f"{name}_f1"] = f"{summary['f1']:.2f}"
                row[f"{name}_coverage"] = f"{summary['coverage']['percent']:.1f}"
        row["file_mb"] = f"{grammar.stat().st_size / 1e6:.0f}"
        row["parsing_peak_mb"] = f"{jobs['test'].peak_mb():.0f}"
        found.append(row)
    return found
