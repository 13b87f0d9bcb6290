"""Corpora as Python has them: paths, or sentences and trees in memory."""

import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import _native
from ._errors import usage_error
from ._options import Settings, StrPath, call
from ._tree import Tree

# A sentence is a line of a suite or a list of words. A tree may be NLTK's, or None for a sentence that has no parse.
Corpus = StrPath | Iterable[StrPath | Sequence[str] | Tree | None]

_FILE_NAME = re.compile(r"\S+\.(txt|[ct]sv|ptb|mrg|psd|trees?|conll[ux]?|jsonl?)", re.IGNORECASE)


def _is_path(item: object) -> bool:
    if isinstance(item, str):
        # A sentence of one word may well be the name of a folder.
        return (any(mark in item for mark in "./\\") and os.path.exists(item)) or bool(_FILE_NAME.fullmatch(item))
    return isinstance(item, os.PathLike)


def _are_paths(items: Sequence[object]) -> bool:
    """A misspelt one among them must not pass for a sentence."""
    is_unspaced = (isinstance(item, str) and " " not in item for item in items if not _is_path(item))
    return any(_is_path(item) and item not in (".", "..", "/") for item in items) and all(is_unspaced)


def _is_tree(item: object) -> bool:
    return item is None or isinstance(item, Tree) or hasattr(item, "pformat")


def _check_unspaced(words: Iterable[str], owner: str) -> None:
    for word in words:
        if word.split() != [word]:
            raise usage_error(f"{owner} has {word!r}, but a corpus has no word or label that is empty or has a space")


def penn(tree: Any) -> str:
    if tree is None:
        return "(())"
    if isinstance(tree, str):
        return " ".join(tree.split())
    own = tree if isinstance(tree, Tree) else Tree(tree)
    labels, ends = own._nodes.lists
    # A root may have no label.
    _check_unspaced((labels[at] for at in own._places() if labels[at] or not ends[at]), "a tree")
    return str(own)


def _suite_line(number: int, sentence: Any) -> str:
    is_typed = isinstance(sentence, str)
    words = sentence.split() if is_typed else list(sentence)
    if not words:
        raise usage_error(f"sentence {number} is empty; leave it out")
    _check_unspaced(words, f"sentence {number}")
    line = " ".join(words)
    if not is_typed:
        return _native.literal_line(line)
    # Each item is a sentence, and none a comment or a heading.
    return f"\\{line}" if line[0] in "#[" else line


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
        if isinstance(corpus, io.TextIOBase):
            return self._add_text("file", [corpus.read()], None)
        if isinstance(corpus, Mapping) or hasattr(corpus, "columns"):
            raise TypeError("a corpus is not a whole table; give its column of sentences, such as frame['sentence']")
        items: list[Any] = [corpus] if _is_tree(corpus) else list(corpus)
        if _are_paths(items):
            for path in items:
                self.add(path, False)
        elif are_trees or (items and all(map(_is_tree, items))):
            self._add_text("trees", map(penn, items), "penn")
        elif any(_is_tree(item) or isinstance(item, os.PathLike) for item in items):
            raise TypeError("a corpus is a list of paths, of sentences or of trees, but not a mixture")
        else:
            self._add_text("sentences", (_suite_line(*each) for each in enumerate(items, 1)), "suite")

    def _add_text(self, kind: str, lines: Iterable[str], form: str | None) -> None:
        name = f"<{kind} {len(self.texts) + 1}>" if self.texts else f"<{kind}>"
        self.paths.append(name)
        self.texts.append((name, "".join(f"{line}\n" for line in lines)))
        self._formats.add(form)

    def call(self, chosen: Settings) -> _native.Call:
        if self._formats == {"suite"}:
            chosen = {"corpus_format": ("suite",), **chosen}
        return call(chosen, self.paths, self.texts)
