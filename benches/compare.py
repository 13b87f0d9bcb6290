"""Times Parsewright beside its peers, checking every answer, and writes the CSV files of reports/."""

import argparse
import itertools
import json
import math
import shlex
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import accuracy
import editor
import growth
import package
import verdicts
from measure import ROOT, Command, parsewright, write_report

GEARLEY = str(ROOT / "target/gearley/release/gearley-peer")
NLTK = (sys.executable, str(ROOT / "benches/nltk_peer.py"))
REPORTS = ["benchmark", "growth", "verdicts", "python", "editors", "accuracy"]


@dataclass
class Entry:
    work: str
    program: str
    command: Command
    is_right: Callable[[str], bool]
    # Reads a time that the program took of itself, where the whole process is not what is measured.
    own_time: Callable[[str], float] | None = None
    # Too slow to repeat.
    once: bool = False
    times: list[float] = field(default_factory=list)


def answers_are(expected: list[float], output: str) -> bool:
    found = [float(line) for line in output.splitlines() if not line.startswith(("seconds", "warning"))]
    return len(found) == len(expected) and all(abs(a - b) < 1e-2 for a, b in zip(found, expected))


def holds(text: str, output: str) -> bool:
    return text in " ".join(output.split())


def peers(work: str, templates: list[str], grammar: Path, sentences: Path, expected: list[float]) -> list[Entry]:
    entries = []
    for name, template in (template.split("=", 1) for template in templates):
        words = tuple(word.format(grammar=grammar, sentences=sentences) for word in shlex.split(template))
        entries.append(Entry(work, name, Command(words, sentences), partial(answers_are, expected)))
    return entries


def counting(data: Path, scratch: Path, name: str, others: list[str]) -> list[Entry]:
    grammar, suite = data / f"grammars/large/{name}.cfg", data / f"grammars/large/{name}_sentences.txt"
    lines = [line.split(" : ") for line in suite.read_text(encoding="latin-1").splitlines() if " : " in line]
    plain = scratch / f"{name}.txt"
    plain.write_text("".join(f"{sentence}\n" for _, sentence in lines))
    counts = [float(count) for count, _ in lines]
    right = partial(answers_are, counts)
    whole = f"{name}: load and count"
    twice = parsewright("eval", grammar, suite, suite, "--jobs", 1, "--format", "json")

    def both_right(output: str) -> bool:
        return [float(sentence["parses"]) for sentence in json.loads(output)["sentences"]] == 2 * counts

    def our_pass(nth: int, output: str) -> float:
        sentences = json.loads(output)["sentences"][nth * len(counts) :][: len(counts)]
        return sum(float(sentence["runs"][0]["seconds"]) for sentence in sentences)

    def their_pass(nth: int, output: str) -> float:
        return float(output.split()[nth - 2])

    # The suite states every count, so `eval` checks itself.
    entries = [
        Entry(whole, "parsewright", parsewright("eval", grammar, suite, "--jobs", 1), partial(holds, "expectations 0")),
        Entry(whole, "nltk", Command((*NLTK, "count", str(grammar), str(plain))), right, once=True),
        *peers(whole, others, grammar, plain, counts),
    ]
    for nth, work in enumerate([f"{name}: count alone, first pass", f"{name}: count alone, warmed up"]):
        entries.append(Entry(work, "parsewright", twice, both_right, partial(our_pass, nth)))
        gearley = Command((GEARLEY, str(grammar), str(plain)))
        entries.append(Entry(work, "gearley", gearley, right, partial(their_pass, nth)))
    return entries


def alvey(data: Path, scratch: Path) -> list[Entry]:
    grammar, published = data / "features/alvey/alvey.fcfg", data / "features/alvey/alvey_sentences.txt"
    lines = published.read_text(encoding="latin-1").splitlines()
    sentences = [line.split(":", 1)[1].strip() for line in lines if line[:1].isdigit()]
    counts = (data / "features/alvey/counts.txt").read_text().split()

    def count(name: str, step: int, *flags: object) -> Command:
        suite = scratch / name
        suite.write_text("".join(f"{count} : {words}\n" for count, words in list(zip(counts, sentences))[::step]))
        return parsewright("eval", grammar, suite, "--jobs", 1, *flags)

    def offers(form: str, output: str) -> bool:
        failure = json.loads(output)["failure"]
        return bool(failure["clashes"]) and form in [repair["word"] for repair in failure["repairs"]]

    all_met = partial(holds, "expectations 0")
    whole, sample = "alvey: load and count", "alvey: load and count every twentieth sentence"
    few = scratch / "alvey-plain.txt"
    few.write_text("".join(f"{words}\n" for words in sentences[::20]))
    few_right = partial(answers_are, [float(count) for count in counts[::20]])
    entries = [Entry(whole, "parsewright", count("alvey.txt", 1), all_met)]
    for parser in ["earley", "cky"]:
        entries.append(Entry(whole, f"parsewright, {parser}", count("alvey.txt", 1, "--parser", parser), all_met))
    entries.append(Entry(sample, "parsewright", count("alvey-few.txt", 20), all_met))
    entries.append(Entry(sample, "nltk", Command((*NLTK, "features", str(grammar), str(few))), few_right, once=True))
    for work, start, form, slip in [
        ("a short sentence", "he is allowed into", "is", "are"),
        ("a long sentence", "kim was asked whether", "was", "were"),
        ("a long sentence with two clashes", "he can hear the abbot who", "hear", "hears"),
    ]:
        sentence = next(words for words in sentences if words.startswith(start)).replace(f" {form} ", f" {slip} ", 1)
        why = parsewright("why", grammar, sentence, "--format", "json")
        entries.append(Entry(f"alvey: why, {work}", "parsewright", why, partial(offers, form)))
    return entries


def tree_scores(grammar: Path, trees: str) -> list[float]:
    """The log-probability of each tree, worked out here from the grammar's text."""
    rules = (line.split() for line in grammar.read_text().splitlines() if " -> " in line)
    weights = {
        (rule[0], *(part[1:-1] if part[0] in "'\"" else part for part in rule[2:-1])): rule[-1] for rule in rules
    }
    scores = []
    for tree in trees.splitlines():
        score, open_rules = 0.0, [[""]]
        for token in tree.replace(")", " )").split():
            if token == ")":
                score += math.log(float(weights[tuple(open_rules.pop())][1:-1]))
                continue
            open_rules[-1].append(token.removeprefix("("))
            if token.startswith("("):
                open_rules.append([token[1:]])
        scores.append(score)
    return scores


def treebank(data: Path, scratch: Path, others: list[str]) -> list[Entry]:
    grammar, sentences, train = (
        data / "bench/gum/gum.pcfg",
        data / "bench/gum/sentences.txt",
        data / "treebanks/gum/train",
    )
    known = [line.split("\t") for line in (data / "bench/gum/expected.tsv").read_text().splitlines()[1:]]
    scores = [float(row[1]) for row in known]
    short = [(line, score) for line, score in zip(sentences.read_text().splitlines(), scores) if len(line.split()) <= 4]
    few = scratch / "short.txt"
    few.write_text("".join(f"{line}\n" for line, _ in short))
    few_scores = [score for _, score in short]

    def trees_score(expected: list[float], output: str) -> bool:
        return answers_are(expected, "\n".join(map(str, tree_scores(grammar, output))))

    def run_is_right(output: str) -> bool:
        found = json.loads(output)["sentences"]
        counts = (math.isclose(float(a["parses"]), float(b[2]), rel_tol=1e-9) for a, b in zip(found, known) if b[2])
        return all(counts) and answers_are(scores, "\n".join(str(sentence["best_logprob"]) for sentence in found))

    def best(jobs: int, lines: Path) -> Command:
        return parsewright("parse", grammar, "--best", 1, "--format", "penn", "--jobs", jobs, stdin=lines)

    up_to_four = "gum: best trees, up to 4 words"
    both = parsewright("eval", grammar, sentences, "--jobs", 2, "--format", "json")
    ten = parsewright("parse", grammar, "--best", 10, "--format", "penn", "--jobs", 1, stdin=sentences)

    def ten_are_right(output: str) -> bool:
        """Each sentence's first tree has the known score, and the others follow in order."""
        found = tree_scores(grammar, output)
        tens = [found[at : at + 10] for at in range(0, len(found), 10)]
        falling = all(a >= b - 1e-6 for own in tens for a, b in itertools.pairwise(own))
        return falling and answers_are(scores, "\n".join(str(own[0]) for own in tens))

    def charges_add_up(output: str) -> bool:
        """The rules' bits are the logs of the counts, shared out."""
        run = json.loads(output)
        bits = sum(math.log2(float(sentence["parses"])) for sentence in run["sentences"])
        return run_is_right(output) and math.isclose(
            sum(rule["bits"] for rule in run["explain"]["ambiguous_rules"]), bits
        )

    def evaluation(*flags: object) -> Command:
        return parsewright("eval", grammar, sentences, "--jobs", 1, *flags)

    longest = max(range(len(known)), key=lambda nth: float(known[nth][2] or 0))
    why = parsewright("why", grammar, sentences.read_text().splitlines()[longest])
    count = f"{float(known[longest][2]):.6e}"[:6]
    return [
        Entry("gum: best trees", "parsewright", best(1, sentences), partial(trees_score, scores)),
        Entry("gum: best trees", "parsewright, 2 threads", best(2, sentences), partial(trees_score, scores)),
        *peers("gum: best trees", others, grammar, sentences, scores),
        Entry(up_to_four, "parsewright", best(1, few), partial(trees_score, few_scores)),
        Entry(
            up_to_four,
            "nltk",
            Command((*NLTK, "best", str(grammar), str(few))),
            partial(answers_are, few_scores),
            once=True,
        ),
        Entry("gum: counts and best scores, 2 threads", "parsewright", both, run_is_right),
        Entry("gum: ten best trees", "parsewright", ten, ten_are_right),
        Entry("gum: eval --explain", "parsewright", evaluation("--explain", "--format", "json"), charges_add_up),
        Entry("gum: the HTML report", "parsewright", evaluation("--format", "html"), partial(holds, "380 of 380")),
        Entry("gum: why, on a long sentence", "parsewright", why, partial(holds, count)),
        Entry("gum train: induce", "parsewright", parsewright("induce", train), lambda out: phrasal_rules(out) == 4093),
        Entry("gum train: score", "parsewright", parsewright("score", train, train), partial(holds, "F1 100.00")),
    ]


def phrasal_rules(grammar: str) -> int:
    return sum(1 for line in grammar.splitlines() if " -> " in line and line.split()[2][0] not in "'\"`")


def measure(entries: list[Entry], rounds: int) -> None:
    """A round runs everything once, so that each ratio is between times taken close together. Round 0 only warms up."""
    for round_number in range(rounds + 1):
        results = {}
        for entry in (entry for entry in entries if not entry.once or round_number == 1):
            if entry.command not in results:
                results[entry.command] = entry.command.run()
            seconds, done = results[entry.command]
            output = done.stdout.decode()
            if not entry.is_right(output):
                raise SystemExit(f"wrong answers from {entry.program} on {entry.work}")
            if round_number > 0:
                entry.times.append(entry.own_time(output) if entry.own_time else seconds)


def row(entry: Entry, entries: list[Entry]) -> dict[str, object]:
    def ratio_to(work: str, program: str) -> str:
        other = next((other for other in entries if (other.work, other.program) == (work, program)), None)
        return f"{statistics.median(a / b for a, b in zip(entry.times, other.times)):.4g}" if other else ""

    ours = entry.program.startswith("parsewright") and not entry.own_time
    return {
        "work": entry.work,
        "program": entry.program,
        "runs": len(entry.times),
        "median_seconds": f"{statistics.median(entry.times):.4g}",
        "fastest_seconds": f"{min(entry.times):.4g}",
        "slowest_seconds": f"{max(entry.times):.4g}",
        "ratio_to_yardstick": ratio_to(
            "feature yardstick" if entry.work.startswith("alvey") else "yardstick", "yardstick"
        ),
        "ratio_to_parsewright": ratio_to(entry.work, "parsewright"),
        "peak_mb": f"{entry.command.peak_mb():.0f}" if ours else "",
    }


def paired_rows(arguments: argparse.Namespace, scratch: Path, fixed: Command | None) -> list[dict[str, object]]:
    data = arguments.data
    entries = treebank(data, scratch, arguments.viterbi)
    if fixed:
        entries.insert(2, Entry("yardstick", "yardstick", fixed, bool))
    for name in ["atis", "commandtalk"]:
        entries += counting(data, scratch, name, arguments.counter)
    if arguments.feature_yardstick:
        yardstick = Command(tuple(shlex.split(arguments.feature_yardstick)))
        entries.append(Entry("feature yardstick", "yardstick", yardstick, bool))
    entries += alvey(data, scratch)
    measure(entries, arguments.rounds)
    return [row(entry, entries) for entry in entries]


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder; docs/performance.md lists what it holds")
    parser.add_argument("--rounds", type=int, default=7, help="how many paired runs")
    parser.add_argument("--yardstick", metavar="COMMAND", help="a fixed workload to give every time as a ratio to")
    parser.add_argument("--feature-yardstick", metavar="COMMAND", help="the same, for the work on Alvey")
    peer = "NAME=COMMAND, with {grammar} and {sentences} for the files; it prints %s a line"
    parser.add_argument("--counter", action="append", default=[], metavar="PEER", help=peer % "a count")
    parser.add_argument("--viterbi", action="append", default=[], metavar="PEER", help=peer % "a best log-probability")
    parser.add_argument("--only", action="append", choices=REPORTS, help="write this report alone; may be repeated")
    arguments = parser.parse_args()
    fixed = Command(tuple(shlex.split(arguments.yardstick))) if arguments.yardstick else None
    unit = (lambda: fixed.run()[0]) if fixed else None
    with tempfile.TemporaryDirectory() as folder:
        data, scratch = arguments.data, Path(folder)
        makers: dict[str, Callable[[], list[dict[str, object]]]] = {
            "benchmark": partial(paired_rows, arguments, scratch, fixed),
            "growth": partial(growth.rows, data, scratch),
            "verdicts": partial(verdicts.rows, data, scratch),
            "python": partial(package.rows, data),
            "editors": partial(editor.rows, data, scratch, unit),
            "accuracy": partial(accuracy.rows, data, scratch, unit),
        }
        for name in arguments.only or REPORTS:
            write_report(f"{name}.csv", makers[name]())


if __name__ == "__main__":
    main()
