"""Reading, searching and scoring treebanks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from . import _native, _tree
from ._corpus import Corpora, Corpus
from ._options import Options, StrPath, call, settings
from ._reports import Scores
from ._tree import Match, Tree

if TYPE_CHECKING:
    from typing_extensions import Unpack


def read_trees(*treebanks: Corpus, normalize_trees: bool = False, **options: Unpack[Options]) -> Iterator[Tree]:
    """Yields the trees of files or folders in any supported format. Each tree has its `file` and `line`.

    `normalize_trees` removes function tags and traces.
    """
    reader = _native.Trees(Corpora(treebanks, are_trees=True).call(settings("read_trees", options)), normalize_trees)

    def trees() -> Iterator[Tree]:
        while (batch := reader.next_batch()) is not None:
            for native, file, line in batch:
                tree = _tree.of(native)
                tree.file, tree.line = file, line
                yield tree

    return trees()


def search(
    pattern: str, *treebanks: Corpus, normalize_trees: bool = False, **options: Unpack[Options]
) -> Iterator[Match]:
    """Yields the nodes that match a Tregex pattern, such as `NP < (PP=pp < (IN < of))`."""
    settings("search", options)
    compiled, native_call = _native.Pattern(pattern), call({})
    trees = read_trees(*treebanks, normalize_trees=normalize_trees, **options)
    return (match for tree in trees for match in tree._matches(compiled, native_call))


def score(
    gold: Corpus, test: Corpus, *, params: StrPath | None = None, cutoff: int | None = None, **options: Unpack[Options]
) -> Scores:
    """Scores trees against gold trees as EVALB does, with a parameter file or by default with Collins's settings.

    `gold` and `test` are each a path or a list of trees, in which `None` stands for a sentence with no parse.
    """
    corpora = Corpora([gold, test], are_trees=True)
    if len(corpora.paths) != 2:
        raise TypeError("gold and test are each one path, or one list of trees")
    gold_path, test_path = corpora.paths
    return Scores(*_native.score(corpora.call(settings("score", options)), (gold_path, test_path), params, cutoff))
