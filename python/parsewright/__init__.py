"""Exact parsing with context-free and feature grammars, and a workbench for testing them.

>>> import parsewright as pw
>>> grammar = pw.Grammar("N -> N N | 'n'")
>>> grammar.parse("n " * 30).count
1002242216651368

Start from `Grammar`. `parsewright.nltk` has parsers that take NLTK's grammars and give its trees.
"""

from . import rules
from ._chart import Chart, Derivation, Edge
from ._errors import BudgetError, Diagnostic, Error, GrammarError, InputError, Note, UsageError
from ._grammar import Grammar, TrainedGrammar, induce, train
from ._native import VERSION
from ._options import Options
from ._parse import Parse
from ._reports import Diff, Explanation, Report, Scores
from ._run import Run, evaluate_project, merge
from ._stepper import Stepper
from ._tree import Match, Tree
from ._treebank import read_trees, score, search
from .rules import Category, Rule, Word

__version__ = VERSION

__all__ = [
    "BudgetError",
    "Category",
    "Chart",
    "Derivation",
    "Diagnostic",
    "Diff",
    "Edge",
    "Error",
    "Explanation",
    "Grammar",
    "GrammarError",
    "InputError",
    "Match",
    "Note",
    "Options",
    "Parse",
    "Report",
    "Rule",
    "Run",
    "Scores",
    "Stepper",
    "TrainedGrammar",
    "Tree",
    "UsageError",
    "Word",
    "evaluate_project",
    "induce",
    "merge",
    "read_trees",
    "score",
    "search",
    "train",
]

# So that help, tracebacks and pickles use the public names.
for _name in __all__:
    if _name not in rules.__all__:
        globals()[_name].__module__ = __name__
