"""Running a command, and what it cost."""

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

    def run(self, before: tuple[str, ...] = ()) -> tuple[float, "subprocess.CompletedProcess[bytes]"]:
        """The wall time of the whole process, and its output. Fails unless it exits with 0."""
        feed = self.stdin.read_bytes() if self.stdin else b""
        began = time.perf_counter()
        done = subprocess.run(before + self.words, input=feed, capture_output=True, check=False)
        seconds = time.perf_counter() - began
        if done.returncode != 0:
            raise SystemExit(f"{' '.join(self.words)} failed:\n{done.stderr.decode(errors='replace')}")
        return seconds, done

    def output(self) -> str:
        return self.run()[1].stdout.decode()

    def peak_mb(self) -> float:
        """By GNU time, because a child of this interpreter would start with the interpreter's peak as its own."""
        return int(self.run(("/usr/bin/time", "-f", "%M"))[1].stderr.split()[-1]) / 1024


def parsewright(*words: object, stdin: Path | None = None) -> Command:
    return Command((PROGRAM, *map(str, words)), stdin)


def write_report(name: str, rows: list[dict[str, object]]) -> None:
    with (ROOT / "reports" / name).open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    print((ROOT / "reports" / name).read_text())
