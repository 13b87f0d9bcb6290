"""Replacements for the NLTK functions and classes that create a parser internally."""

import functools
from collections.abc import Iterable
from types import FunctionType
from typing import Any

import nltk
from nltk.grammar import CFG, PCFG, FeatureGrammar
from nltk.sem import cooper_storage, hole

from ._chart_parsers import ChartParser, FeatureChartParser
from ._mirror import replacement
from ._parsers import InsideChartParser


def load_parser(
    grammar_url: str, trace: int = 0, parser: Any = None, chart_class: Any = None, beam_size: int = 0, **load_args: Any
) -> Any:
    """Loads a grammar with `nltk.data.load`, and returns a suitable parser.

    `parser` may be a parser class from NLTK or from this package.
    """
    grammar = nltk.data.load(grammar_url, **load_args)
    if not isinstance(grammar, CFG):
        raise ValueError("The grammar must be a CFG, or a subclass thereof.")  # noqa: TRY004
    if isinstance(grammar, PCFG):
        default: Any = InsideChartParser
        keywords = {"trace": trace, "beam_size": beam_size}
    else:
        default = FeatureChartParser if isinstance(grammar, FeatureGrammar) else ChartParser
        keywords = {"trace": trace, "chart_class": chart_class}
    return replacement(parser or default)(grammar, **{name: value for name, value in keywords.items() if value})


def parse_sents(inputs: Iterable[str], grammar: Any, trace: int = 0) -> list[list[Any]]:
    """Returns the trees of each sentence. `grammar` is a feature grammar or the URL of a grammar."""
    parser = FeatureChartParser(grammar) if isinstance(grammar, FeatureGrammar) else load_parser(grammar, trace)
    return [list(parser.parse(sentence.split())) for sentence in inputs]


def interpret_sents(inputs: Iterable[str], grammar: Any, semkey: str = "SEM", trace: int = 0) -> list[list[Any]]:
    """Returns a list of (tree, meaning) pairs for each sentence."""
    return [[(tree, tree.label()[semkey]) for tree in trees] for trees in parse_sents(inputs, grammar, trace)]


def evaluate_sents(inputs: Iterable[str], grammar: Any, model: Any, assignment: Any, trace: int = 0) -> list[list[Any]]:
    """Returns a list of (tree, meaning, value in the model) triples for each sentence."""
    return [
        [(tree, meaning, model.evaluate(str(meaning), assignment, trace=trace)) for tree, meaning in readings]
        for readings in interpret_sents(inputs, grammar)
    ]


def _with_globals(function: Any, **names: Any) -> Any:
    """A copy of one of NLTK's functions in which some global names are rebound. NLTK itself is not changed."""
    copy = FunctionType(
        function.__code__, {**function.__globals__, **names}, None, function.__defaults__, function.__closure__
    )
    functools.update_wrapper(copy, function)
    copy.__module__ = __name__
    return copy


parse_with_bindops = _with_globals(cooper_storage.parse_with_bindops, load_parser=load_parser)
hole_readings = _with_globals(hole.hole_readings, load_parser=load_parser)


class TestGrammar(nltk.TestGrammar):
    """Runs a suite of sentences that a grammar must accept or reject."""

    __init__ = _with_globals(nltk.TestGrammar.__init__, load_parser=load_parser)


class CfgReadingCommand(nltk.CfgReadingCommand):
    """Finds the readings of a sentence for `DiscourseTester`."""

    __init__ = _with_globals(nltk.CfgReadingCommand.__init__, load_parser=load_parser)


class DiscourseTester(nltk.DiscourseTester):
    """Checks the consistency and informativeness of a discourse."""

    __init__ = _with_globals(nltk.DiscourseTester.__init__, CfgReadingCommand=CfgReadingCommand)
