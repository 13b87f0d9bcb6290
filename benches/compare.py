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
import editor_latency
import growth
import package
import verdicts
from measure import ROOT, Command, parsewright, write_report

GEARLEY = str(ROOT / "target/gearley/release/gearley-peer")
NLTK = (sys.executable, str(ROOT / "benches/nltk_peer.py"))
REPORTS = ["benchmark", "growth", "verdicts", "python", "editors", "accuracy"]


@dataclass
class Benchmark:
    """One program on one workload, with a check of its output and the times measured so far."""

    work: str
    program: str
    command: Command
    is_correct: Callable[[str], bool]
    # Extracts the time that the program reports, for benchmarks that do not measure the whole process.
    reported_time: Callable[[str], float] | None = None
    # Whether the benchmark is too slow to run more than once.
    once: bool = False
    times: list[float] = field(default_factory=list)


def answers_match(expected: list[float], output: str) -> bool:
    actual = [float(line) for line in output.splitlines() if not line.startswith(("seconds", "warning"))]
    return len(actual) == len(expected) and all(abs(a - b) < 1e-2 for a, b in zip(actual, expected))


def output_contains(text: str, output: str) -> bool:
    return text in " ".join(output.split())


def peer_benchmarks(
    work: str, templates: list[str], grammar: Path, sentences: Path, expected: list[float]
) -> list[Benchmark]:
    benchmarks = []
    for name, template in (template.split("=", 1) for template in templates):
        words = tuple(word.format(grammar=grammar, sentences=sentences) for word in shlex.split(template))
        benchmarks.append(Benchmark(work, name, Command(words, sentences), partial(answers_match, expected)))
    return benchmarks


def counting_benchmarks(data: Path, scratch: Path, name: str, peer_templates: list[str]) -> list[Benchmark]:
    grammar, suite = data / f"grammars/large/{name}.cfg", data / f"grammars/large/{name}_sentences.txt"
    lines = [line.split(" : ") for line in suite.read_text(encoding="latin-1").splitlines() if " : " in line]
    plain = scratch / f"{name}.txt"
    plain.write_text("".join(f"{sentence}\n" for _, sentence in lines))
    counts = [float(count) for count, _ in lines]
    counts_match = partial(answers_match, counts)
    load_and_count = f"{name}: load and count"
    twice = parsewright("eval", grammar, suite, suite, "--jobs", 1, "--format", "json")

    def both_passes_match(output: str) -> bool:
        return [float(sentence["parses"]) for sentence in json.loads(output)["sentences"]] == 2 * counts

    def parsewright_pass_seconds(index: int, output: str) -> float:
        sentences = json.loads(output)["sentences"][index * len(counts) :][: len(counts)]
        return sum(float(sentence["runs"][0]["seconds"]) for sentence in sentences)

    def gearley_pass_seconds(index: int, output: str) -> float:
        return float(output.split()[index - 2])

    # The suite states every count, so `eval` checks itself.
    benchmarks = [
        Benchmark(
            load_and_count,
            "parsewright",
            parsewright("eval", grammar, suite, "--jobs", 1),
            partial(output_contains, "expectations 0"),
        ),
        Benchmark(load_and_count, "nltk", Command((*NLTK, "count", str(grammar), str(plain))), counts_match, once=True),
        *peer_benchmarks(load_and_count, peer_templates, grammar, plain, counts),
    ]
    for index, work in enumerate([f"{name}: count alone, first pass", f"{name}: count alone, warmed up"]):
        benchmarks.append(
            Benchmark(work, "parsewright", twice, both_passes_match, partial(parsewright_pass_seconds, index))
        )
        gearley = Command((GEARLEY, str(grammar), str(plain)))
        benchmarks.append(Benchmark(work, "gearley", gearley, counts_match, partial(gearley_pass_seconds, index)))
    return benchmarks


def alvey_benchmarks(data: Path, scratch: Path) -> list[Benchmark]:
    grammar, published = data / "features/alvey/alvey.fcfg", data / "features/alvey/alvey_sentences.txt"
    lines = published.read_text(encoding="latin-1").splitlines()
    sentences = [line.split(":", 1)[1].strip() for line in lines if line[:1].isdigit()]
    counts = (data / "features/alvey/counts.txt").read_text().split()

    def count(name: str, step: int, *flags: object) -> Command:
        suite = scratch / name
        suite.write_text("".join(f"{count} : {words}\n" for count, words in list(zip(counts, sentences))[::step]))
        return parsewright("eval", grammar, suite, "--jobs", 1, *flags)

    def suggests_form(form: str, output: str) -> bool:
        failure = json.loads(output)["failure"]
        return bool(failure["clashes"]) and form in [repair["word"] for repair in failure["repairs"]]

    all_met = partial(output_contains, "expectations 0")
    load_and_count, sample = "alvey: load and count", "alvey: load and count every twentieth sentence"
    sample_file = scratch / "alvey-plain.txt"
    sample_file.write_text("".join(f"{words}\n" for words in sentences[::20]))
    sample_counts_match = partial(answers_match, [float(count) for count in counts[::20]])
    benchmarks = [Benchmark(load_and_count, "parsewright", count("alvey.txt", 1), all_met)]
    for parser in ["earley", "cky"]:
        benchmarks.append(
            Benchmark(load_and_count, f"parsewright, {parser}", count("alvey.txt", 1, "--parser", parser), all_met)
        )
    benchmarks.append(Benchmark(sample, "parsewright", count("alvey-few.txt", 20), all_met))
    benchmarks.append(
        Benchmark(
            sample, "nltk", Command((*NLTK, "features", str(grammar), str(sample_file))), sample_counts_match, once=True
        )
    )
    for work, start, form, wrong_form in [
        ("a short sentence", "he is allowed into", "is", "are"),
        ("a long sentence", "kim was asked whether", "was", "were"),
        ("a long sentence with two clashes", "he can hear the abbot who", "hear", "hears"),
    ]:
        sentence = next(words for words in sentences if words.startswith(start)).replace(
            f" {form} ", f" {wrong_form} ", 1
        )
        why = parsewright("why", grammar, sentence, "--format", "json")
        benchmarks.append(Benchmark(f"alvey: why, {work}", "parsewright", why, partial(suggests_form, form)))
    return benchmarks


def tree_scores(grammar: Path, trees: str) -> list[float]:
    """Computes the log probability of each tree from the grammar's text, independently of Parsewright."""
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


def treebank_benchmarks(data: Path, scratch: Path, peer_templates: list[str]) -> list[Benchmark]:
    grammar, sentences, train = (
        data / "bench/gum/gum.pcfg",
        data / "bench/gum/sentences.txt",
        data / "treebanks/gum/train",
    )
    expected_rows = [line.split("\t") for line in (data / "bench/gum/expected.tsv").read_text().splitlines()[1:]]
    scores = [float(row[1]) for row in expected_rows]
    short = [(line, score) for line, score in zip(sentences.read_text().splitlines(), scores) if len(line.split()) <= 4]
    sample_file = scratch / "short.txt"
    sample_file.write_text("".join(f"{line}\n" for line, _ in short))
    sample_scores = [score for _, score in short]

    def tree_scores_match(expected: list[float], output: str) -> bool:
        return answers_match(expected, "\n".join(map(str, tree_scores(grammar, output))))

    def run_is_correct(output: str) -> bool:
        actual = json.loads(output)["sentences"]
        counts = (
            math.isclose(float(a["parses"]), float(b[2]), rel_tol=1e-9) for a, b in zip(actual, expected_rows) if b[2]
        )
        return all(counts) and answers_match(scores, "\n".join(str(sentence["best_logprob"]) for sentence in actual))

    def best(jobs: int, lines: Path) -> Command:
        return parsewright("parse", grammar, "--best", 1, "--format", "penn", "--jobs", jobs, stdin=lines)

    up_to_four = "gum: best trees, up to 4 words"
    both = parsewright("eval", grammar, sentences, "--jobs", 2, "--format", "json")
    ten = parsewright("parse", grammar, "--best", 10, "--format", "penn", "--jobs", 1, stdin=sentences)

    def ten_best_are_correct(output: str) -> bool:
        """Each sentence's first tree has the known score, and the others follow in order."""
        actual = tree_scores(grammar, output)
        ten_best_lists = [actual[start : start + 10] for start in range(0, len(actual), 10)]
        is_descending = all(a >= b - 1e-6 for ten_best in ten_best_lists for a, b in itertools.pairwise(ten_best))
        return is_descending and answers_match(scores, "\n".join(str(ten_best[0]) for ten_best in ten_best_lists))

    def ambiguity_bits_add_up(output: str) -> bool:
        """The bits of ambiguity that are attributed to the rules must sum to the total log2 of the parse counts."""
        run = json.loads(output)
        bits = sum(math.log2(float(sentence["parses"])) for sentence in run["sentences"])
        return run_is_correct(output) and math.isclose(
            sum(rule["bits"] for rule in run["explain"]["ambiguous_rules"]), bits
        )

    def evaluation(*flags: object) -> Command:
        return parsewright("eval", grammar, sentences, "--jobs", 1, *flags)

    longest = max(range(len(expected_rows)), key=lambda index: float(expected_rows[index][2] or 0))
    why = parsewright("why", grammar, sentences.read_text().splitlines()[longest])
    count = f"{float(expected_rows[longest][2]):.6e}"[:6]
    return [
        Benchmark("gum: best trees", "parsewright", best(1, sentences), partial(tree_scores_match, scores)),
        Benchmark("gum: best trees", "parsewright, 2 threads", best(2, sentences), partial(tree_scores_match, scores)),
        *peer_benchmarks("gum: best trees", peer_templates, grammar, sentences, scores),
        Benchmark(up_to_four, "parsewright", best(1, sample_file), partial(tree_scores_match, sample_scores)),
        Benchmark(
            up_to_four,
            "nltk",
            Command((*NLTK, "best", str(grammar), str(sample_file))),
            partial(answers_match, sample_scores),
            once=True,
        ),
        Benchmark("gum: counts and best scores, 2 threads", "parsewright", both, run_is_correct),
        Benchmark("gum: ten best trees", "parsewright", ten, ten_best_are_correct),
        Benchmark(
            "gum: eval --explain", "parsewright", evaluation("--explain", "--format", "json"), ambiguity_bits_add_up
        ),
        Benchmark(
            "gum: the HTML report",
            "parsewright",
            evaluation("--format", "html"),
            partial(output_contains, "380 of 380"),
        ),
        Benchmark("gum: why, on a long sentence", "parsewright", why, partial(output_contains, count)),
        Benchmark(
            "gum train: induce", "parsewright", parsewright("induce", train), lambda out: phrasal_rules(out) == 4093
        ),
        Benchmark(
            "gum train: score", "parsewright", parsewright("score", train, train), partial(output_contains, "F1 100.00")
        ),
    ]


def phrasal_rules(grammar: str) -> int:
    return sum(1 for line in grammar.splitlines() if " -> " in line and line.split()[2][0] not in "'\"`")


def measure(benchmarks: list[Benchmark], rounds: int) -> None:
    """Runs every benchmark once per round, so that ratios compare times taken close together. Round 0 is a warm-up."""
    for round_number in range(rounds + 1):
        results = {}
        for benchmark in (benchmark for benchmark in benchmarks if not benchmark.once or round_number == 1):
            if benchmark.command not in results:
                results[benchmark.command] = benchmark.command.run()
            seconds, process = results[benchmark.command]
            output = process.stdout.decode()
            if not benchmark.is_correct(output):
                raise SystemExit(f"wrong answers from {benchmark.program} on {benchmark.work}")
            if round_number > 0:
                benchmark.times.append(benchmark.reported_time(output) if benchmark.reported_time else seconds)


def row(benchmark: Benchmark, benchmarks: list[Benchmark]) -> dict[str, object]:
    def ratio_to(work: str, program: str) -> str:
        other = next((other for other in benchmarks if (other.work, other.program) == (work, program)), None)
        return f"{statistics.median(a / b for a, b in zip(benchmark.times, other.times)):.4g}" if other else ""

    measures_memory = benchmark.program.startswith("parsewright") and not benchmark.reported_time
    return {
        "work": benchmark.work,
        "program": benchmark.program,
        "runs": len(benchmark.times),
        "median_seconds": f"{statistics.median(benchmark.times):.4g}",
        "fastest_seconds": f"{min(benchmark.times):.4g}",
        "slowest_seconds": f"{max(benchmark.times):.4g}",
        "ratio_to_yardstick": ratio_to(
            "feature yardstick" if benchmark.work.startswith("alvey") else "yardstick", "yardstick"
        ),
        "ratio_to_parsewright": ratio_to(benchmark.work, "parsewright"),
        "peak_mb": f"{benchmark.command.peak_mb():.0f}" if measures_memory else "",
    }


def paired_rows(
    arguments: argparse.Namespace, scratch: Path, yardstick_command: Command | None
) -> list[dict[str, object]]:
    data = arguments.data
    benchmarks = treebank_benchmarks(data, scratch, arguments.viterbi)
    if yardstick_command:
        benchmarks.insert(2, Benchmark("yardstick", "yardstick", yardstick_command, bool))
    for name in ["atis", "commandtalk"]:
        benchmarks += counting_benchmarks(data, scratch, name, arguments.counter)
    if arguments.feature_yardstick:
        yardstick = Command(tuple(shlex.split(arguments.feature_yardstick)))
        benchmarks.append(Benchmark("feature yardstick", "yardstick", yardstick, bool))
    benchmarks += alvey_benchmarks(data, scratch)
    measure(benchmarks, arguments.rounds)
    return [row(benchmark, benchmarks) for benchmark in benchmarks]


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
    yardstick_command = Command(tuple(shlex.split(arguments.yardstick))) if arguments.yardstick else None
    time_yardstick = (lambda: yardstick_command.run()[0]) if yardstick_command else None
    with tempfile.TemporaryDirectory() as folder:
        data, scratch = arguments.data, Path(folder)
        report_builders: dict[str, Callable[[], list[dict[str, object]]]] = {
            "benchmark": partial(paired_rows, arguments, scratch, yardstick_command),
            "growth": partial(growth.rows, data, scratch),
            "verdicts": partial(verdicts.rows, data, scratch),
            "python": partial(package.rows, data),
            "editors": partial(editor_latency.rows, data, scratch, time_yardstick),
            "accuracy": partial(accuracy.rows, data, scratch, time_yardstick),
        }
        for name in arguments.only or REPORTS:
            write_report(f"{name}.csv", report_builders[name]())


if __name__ == "__main__":
    main()
