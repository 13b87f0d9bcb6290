"""Corpora as Python has them: paths, or sentences and trees in memory."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from . import _native
from ._errors import usage_error
from ._options import Settings, StrPath, call
from ._tree import Tree

# A sentence is a line of a suite or a list of words. A tree may be NLTK's, or None for a sentence that has no parse.
Corpus = StrPath | Iterable[StrPath | Sequence[str] | Tree | None]


def _is_path(item: object) -> bool:
    if isinstance(item, str):
        # A sentence of one word may well be the name of a folder.
        return any(mark in item for mark in "./\\") and os.path.exists(item)
    return isinstance(item, os.PathLike)


def _is_tree(item: object) -> bool:
    return item is None or isinstance(item, Tree) or hasattr(item, "pformat")


def penn(tree: Any) -> str:
    return "(())" if tree is None else " ".join(str(tree).split())


def _suite_line(number: int, sentence: Any) -> str:
    is_typed = isinstance(sentence, str)
    line = " ".join(sentence.split() if is_typed else " ".join(sentence).split())
    if not line:
        raise usage_error(f"sentence {number} is empty; leave it out")
    # Each item is a sentence, and none a comment or a heading. Words have no marks either.
    return f"\\{line}" if line[0] in ("#[" if is_typed else "#[*?%\\") else line


class Corpora:
    """The paths of some corpora, with a text at a made-up path for each that is in memory."""

    def __init__(self, corpora: Iterable[Corpus], are_trees: bool = False) -> None:
        self.paths: list[StrPath] = []
        self.texts: list[tuple[str, str]] = []
        self._formats: set[str | None] = set()
        for corpus in corpora:
            self.add(corpus, are_trees)

    def add(self, corpus: Corpus, are_trees: bool) -> None:
        if isinstance(corpus, str | os.PathLike):
            if not (are_trees and isinstance(corpus, str) and corpus.lstrip().startswith("(")):
                self._formats.add(None)
                return self.paths.append(corpus)
            return self._add_text("trees", [corpus], "penn")
        items: list[Any] = [corpus] if _is_tree(corpus) else list(corpus)
        if items and all(map(_is_path, items)):
            for path in items:
                self.add(path, False)
        elif are_trees or (items and all(map(_is_tree, items))):
            self._add_text("trees", map(penn, items), "penn")
        elif any(_is_tree(item) or isinstance(item, os.PathLike) for item in items):
            raise TypeError("a corpus is a list of paths, of sentences or of trees, but not a mixture")
        else:
            self._add_text("sentences", (_suite_line(*each) for each in enumerate(items, 1)), "suite")

    def _add_text(self, kind: str, lines: Iterable[str], form: str) -> None:
        name = f"<{kind} {len(self.texts) + 1}>" if self.texts else f"<{kind}>"
        self.paths.append(name)
        self.texts.append((name, "".join(f"{line}\n" for line in lines)))
        self._formats.add(form)

    def call(self, chosen: Settings) -> _native.Call:
        if self._formats == {"suite"}:
            chosen = {"corpus_format": ("suite",), **chosen}
        return call(chosen, self.paths, self.texts)
