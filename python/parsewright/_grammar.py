"""A grammar, and all that can be asked of it."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal

from . import _errors, _native
from ._chart import Chart
from ._corpus import Corpora, Corpus, penn
from ._errors import Diagnostic
from ._lazy import in_batches
from ._options import GATES, Names, Options, Settings, StrPath, call, names, settings
from ._parse import Parse, Question
from ._reports import Diff, Explanation, Report
from ._run import Run, eval_arguments
from ._source import Source
from ._stepper import Stepper
from ._tree import Tree
from .rules import Rule, _grammar_text, _read_rules

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Text, or tokens. Where the input is tags, a token is `word/TAG` or a pair.
Sentence = str | Iterable[str | tuple[str, str]]
# "NP 2 7" or ("NP", 2, 7), or a list of those.
Spans = str | tuple[str, int, int] | Iterable[str | tuple[str, int, int]]

_TEXT = "<grammar>"
_RULES = "<rules>"
_FIRST_SENTENCES = 64


def _tokens(sentence: Sentence) -> str | tuple[str, ...]:
    if isinstance(sentence, str):
        # Half of a surrogate pair gets Python's own error.
        sentence.encode()
        return sentence
    if isinstance(sentence, bytes) or not isinstance(sentence, Iterable):
        raise TypeError(f"a sentence is a string or a list of words, not {type(sentence).__name__}")
    tokens = tuple("/".join(token) if isinstance(token, tuple) else token for token in sentence)
    if not all(isinstance(token, str) for token in tokens):
        raise TypeError("a sentence's words are strings; for many sentences, use evaluate or a loop")
    "".join(tokens).encode()
    return tokens


def _spans(spans: Spans) -> tuple[str, ...]:
    each: list[Any] = [spans] if isinstance(spans, str) else list(spans)
    if len(each) == 3 and isinstance(each[1], Integral):
        each = [each]
    return tuple(span if isinstance(span, str) else " ".join(map(str, span)) for span in each)


class Grammar:
    """A context-free or feature grammar, with or without weights. Threads can share one, and it pickles.

    `Grammar(text)` reads a string, and `Grammar.load(path)` a file. Both raise `GrammarError` if it has errors. They
    take the keywords in `Options`, and each method takes the keywords that apply to it.
    """

    def __init__(self, text: str, **options: Unpack[Options]) -> None:
        if not isinstance(text, str):
            advice = "parsewright.nltk takes NLTK's" if hasattr(text, "productions") else "Grammar.load reads a file"
            raise TypeError(f"a grammar's text is a string, not {type(text).__name__}; {advice}")
        if "\n" not in text and os.path.isfile(text):
            raise _errors.usage_error(f"{text} is the name of a file; read it with Grammar.load")
        self._open(_TEXT, [(_TEXT, text)], settings("Grammar", options))

    @classmethod
    def load(cls, path: StrPath, **options: Unpack[Options]) -> Grammar:
        """Reads a grammar file in any notation, with the files that it includes."""
        grammar = cls.__new__(cls)
        grammar._open(path, [], settings("Grammar", options))
        return grammar

    @classmethod
    def from_rules(cls, rules: Iterable[Rule], **options: Unpack[Options]) -> Grammar:
        """Builds a grammar from rules. The start category is the first rule's left-hand side, unless `start` is given.

        The line of an error or a warning is the position of its rule, counted from 1.
        """
        grammar = cls.__new__(cls)
        chosen = settings("Grammar", {**options, "grammar_format": "native"})
        grammar._open(_RULES, [(_RULES, _grammar_text(rules))], chosen)
        return grammar

    def _open(self, path: StrPath, texts: list[tuple[str, str]], chosen: Settings) -> None:
        self._chosen = chosen
        self._source = Source(_native.Grammar(call(chosen, texts=texts), path), chosen)
        self._folder = os.getcwd()

    @property
    def _loaded(self) -> _native.Grammar:
        return self._source.under(self._chosen)

    def _with(self, operation: str, options: Mapping[str, object]) -> tuple[_native.Grammar, Settings]:
        chosen = settings(operation, options, self._chosen)
        return self._source.under(chosen), chosen

    @property
    def rule_count(self) -> int:
        """The number of its rules, each alternative counting as one."""
        return self._loaded.rule_count()

    @property
    def rules(self) -> list[Rule]:
        """The grammar's rules in order, with duplicates merged."""
        return _read_rules(self._loaded, 0, self.rule_count)

    @property
    def is_weighted(self) -> bool:
        """Whether its rules have weights."""
        return self._loaded.is_weighted()

    @property
    def has_features(self) -> bool:
        """Whether its categories have features."""
        return self._loaded.has_features()

    @property
    def words(self) -> list[str]:
        """Its words."""
        return self._loaded.words()

    @property
    def categories(self) -> list[str]:
        """The names of its categories."""
        return self._loaded.categories()

    def check(self, **options: Unpack[Options]) -> list[Diagnostic]:
        """Its warnings: what is probably a mistake in it. With `deny_warnings`, a warning raises `GrammarError`."""
        native, chosen = self._with("check", options)
        warnings = _errors.diagnostics(native.warnings(call(chosen)))
        if "deny_warnings" in chosen and any(warning.severity == "warning" for warning in warnings):
            raise _errors.GrammarError(warnings)
        return warnings

    def info(self, **options: Unpack[Options]) -> Report:
        """Its sizes, recursion, left corners and features."""
        native, chosen = self._with("info", options)
        return Report(native.info(call(chosen)))

    def parse(
        self,
        sentence: Sentence,
        parser: str = "auto",
        *,
        require: Spans = (),
        forbid: Spans = (),
        **options: Unpack[Options],
    ) -> Parse:
        """Parses a string or a list of words. An unknown word is a result, but a `timeout` raises `BudgetError`.

        `require=("NP", 2, 7)` keeps the trees that have that constituent, and `forbid` those that do not.
        """
        question = Question(_tokens(sentence), parser, _spans(require), _spans(forbid))
        return Parse(self._source, settings("parse", options, self._chosen), question)

    def chart(
        self, sentence: Sentence, *, used: bool = False, max_derivations: int | None = None, **options: Unpack[Options]
    ) -> Chart:
        """Finds every constituent of a sentence, whether or not the sentence has a parse.

        With `used`, the chart has only the edges of complete parses. `max_derivations` keeps only the most probable
        derivations of each edge.
        """
        native, chosen = self._with("chart", options)
        return Chart(native.chart(call(chosen), _tokens(sentence), used, max_derivations), native)

    def why(
        self,
        sentence: Sentence | None = None,
        *,
        gold: Tree | str | None = None,
        require: Spans = (),
        forbid: Spans = (),
        **options: Unpack[Options],
    ) -> Explanation:
        """Why a sentence fails, or where it is ambiguous. With `*` in front, it is one that should not parse.

        `gold` is the tree that it should have, whose missing rules are then listed.
        """
        if sentence is None and gold is None:
            raise TypeError("why needs a sentence or a gold tree")
        native, chosen = self._with("why", options)
        text, tree = None if sentence is None else _tokens(sentence), None if gold is None else penn(gold)
        return Explanation(native.why(call(chosen), text, tree, _spans(require), _spans(forbid)))

    def evaluate(
        self,
        *corpora: Corpus,
        parser: str | None = None,
        baseline: StrPath | None = None,
        save: StrPath | None = None,
        shard: str | None = None,
        external: Mapping[str, str] | None = None,
        trees: bool = False,
        **options: Unpack[Options],
    ) -> Run:
        """Parses corpora, as `parsewright eval` does. Each is a file, a folder, or a list of sentences or gold trees.

        A sentence in a list is a line of a suite, so `*` marks one that must not parse. `parsers="all"` compares the
        algorithms. `save` stores the run, and `baseline` compares it with a stored one. `shard="2/8"` does one part,
        for `merge`, which applies the baseline and the gates. `trees` gives each sentence a `best_tree` even without weights.
        """
        if not corpora:
            raise TypeError("evaluate needs a corpus: a path, or a list of sentences")
        if parser and options.get("parsers"):
            raise TypeError("evaluate takes `parser` or `parsers`, but not both")
        native, chosen = self._with("evaluate", {"parsers": parser, **options} if parser else options)
        run = native.evaluate(Corpora(corpora).call(chosen), eval_arguments(baseline, save, trees, shard, external))
        unapplied = ["baseline"] * (baseline is not None) + [gate for gate in GATES if gate in chosen]
        if shard is not None and unapplied:
            _errors.warn(
                "a shard is not compared with the baseline or checked against gates, so its `passed` ignores them; "
                f"give {', '.join(f'`{name}`' for name in unapplied)} to `merge`, which checks the whole run"
            )
        files = self._source.files() if save else ()
        return Run(run, [os.path.join(self._folder, name) for name, _ in files], save)

    def diff(self, old: Grammar, *corpora: Corpus, **options: Unpack[Options]) -> Diff:
        """What has changed since an older grammar: in its rules, and on the corpora or else in its shortest sentences."""
        native, chosen = self._with("diff", options)
        return Diff(*native.diff(Corpora(corpora).call(chosen), old._with("diff", options)[0]))

    def train(
        self, *corpora: Corpus, rounds: int = 30, smoothing: float = 0.1, **options: Unpack[Options]
    ) -> TrainedGrammar:
        """The same rules with weights learned from trees or sentences, as `parsewright train` does.

        What could not be used is told in a `Note`.
        """
        if not corpora:
            raise TypeError("train needs a corpus: a path, or a list of sentences or trees")
        native, chosen = self._with("train", options)
        text, training = native.train(Corpora(corpora).call(chosen), max(rounds, 0), smoothing)
        # The ending of the name may be what says that it has features.
        name = _TEXT + os.path.splitext(self._source.files()[0][0])[1]
        trained = TrainedGrammar.__new__(TrainedGrammar)
        trained._open(name, [(name, text)], chosen)
        trained.training = json.loads(training)
        return trained

    def generate(
        self,
        count: int | None = None,
        *,
        random: bool = False,
        seed: int | None = None,
        cover: bool = False,
        **options: Unpack[Options],
    ) -> Iterator[list[str]]:
        """Sentences as lists of words, made as they are needed. With no `count` or `max_length`, they may never end.

        They come from the shortest up. With `random` or a `seed` they are drawn by their probability, and with `cover`
        they are a few that use every rule.
        """
        if cover and (random or seed is not None):
            raise TypeError("`random` and `seed` do not apply to generate with `cover`")
        native, chosen = self._with("generate", options)
        own = call(chosen)
        if cover:
            return iter(native.generate(own, None, True, (0, sys.maxsize))[:count])
        if random and seed is None:
            seed = int.from_bytes(os.urandom(8), "little")
        drawn_by = None if seed is None else seed % 2**64
        return in_batches(
            lambda wanted: native.generate(own, drawn_by, False, wanted), count, _FIRST_SENTENCES, may_fall_short=True
        )

    def stepper(
        self,
        sentence: Sentence,
        parser: Literal["recursive-descent", "shift-reduce"] = "recursive-descent",
        **options: Unpack[Options],
    ) -> Stepper:
        """A parser to drive one move at a time."""
        return Stepper(self._source, settings("stepper", options, self._chosen), _tokens(sentence), parser)

    def convert(
        self, to: Literal["native", "cfg", "cnf", "no-left-recursion", "nltk", "tsv"], **options: Unpack[Options]
    ) -> str:
        """The text of the same language in another form. What it could not keep is told in a `Note`."""
        native, chosen = self._with("convert", options)
        return native.convert(call(chosen), to)

    def __str__(self) -> str:
        return self._loaded.text()

    def __repr__(self) -> str:
        return f"<Grammar of {self.rule_count:,} rule{'' if self.rule_count == 1 else 's'}>"


class TrainedGrammar(Grammar):
    """What `Grammar.train` gives. `str` of it keeps the layout and comments of the grammar that it came from."""

    training: dict[str, Any]
    """The fields of `parsewright train --format json`, such as `log_likelihoods` and `unused`."""

    def __str__(self) -> str:
        return self._source.files()[0][1]


def train(
    grammar: Grammar | StrPath, *corpora: Corpus, rounds: int = 30, smoothing: float = 0.1, **options: Unpack[Options]
) -> TrainedGrammar:
    """`Grammar.train`, for a grammar or the path of one."""
    loaded = grammar if isinstance(grammar, Grammar) else Grammar.load(grammar, **options)
    return loaded.train(*corpora, rounds=rounds, smoothing=smoothing, **options)


def induce(
    *treebanks: Corpus,
    preset: Literal["accurate", "latent", "best"] | None = None,
    vertical: int | None = None,
    horizontal: int | None = None,
    split: Names = (),
    min_count: int = 1,
    seed: int = 0,
    **options: Unpack[Options],
) -> Grammar:
    """Reads a probabilistic grammar off files, folders or lists of trees, as `parsewright induce` does.

    `str(grammar)` is the text to keep in a file.
    """
    splits = [name for each in names(split) for name in each.split(",")]
    own = Corpora(treebanks, are_trees=True).call(settings("induce", options))
    return Grammar(_native.induce(own, preset, (vertical, horizontal), splits, min_count, seed % 2**64))
