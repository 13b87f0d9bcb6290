"""Runs commands, measures their time and peak memory, and writes the CSV reports."""

import csv
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = str(ROOT / "target/release/parsewright")


@dataclass(frozen=True)
class Command:
    words: tuple[str, ...]
    stdin: Path | None = None

    def run(self, prefix: tuple[str, ...] = ()) -> tuple[float, "subprocess.CompletedProcess[bytes]"]:
        """Returns the wall-clock time and the finished process. Exits if the command fails."""
        input_bytes = self.stdin.read_bytes() if self.stdin else b""
        start_time = time.perf_counter()
        process = subprocess.run(prefix + self.words, input=input_bytes, capture_output=True, check=False)
        seconds = time.perf_counter() - start_time
        if process.returncode != 0:
            raise SystemExit(f"{' '.join(self.words)} failed:\n{process.stderr.decode(errors='replace')}")
        return seconds, process

    def output(self) -> str:
        return self.run()[1].stdout.decode()

    def peak_mb(self) -> float:
        """Uses GNU time, because a direct child of this interpreter would inherit the interpreter's peak memory."""
        return int(self.run(("/usr/bin/time", "-f", "%M"))[1].stderr.split()[-1]) / 1024


def parsewright(*words: object, stdin: Path | None = None) -> Command:
    return Command((PROGRAM, *map(str, words)), stdin)


def write_report(name: str, rows: list[dict[str, object]]) -> None:
    with (ROOT / "reports" / name).open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    print((ROOT / "reports" / name).read_text())
