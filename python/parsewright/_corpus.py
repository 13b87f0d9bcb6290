"""Converts the corpus arguments of the Python API, which are paths, sentences or trees, to input for the engine."""

import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import _native
from ._errors import usage_error
from ._options import Settings, StrPath, call
from ._tree import Tree

# A sentence is a suite line or a list of words. A tree may be an NLTK tree, or None for a sentence with no parse.
Corpus = StrPath | Iterable[StrPath | Sequence[str] | Tree | None]

_FILE_NAME = re.compile(r"\S+\.(txt|[ct]sv|ptb|mrg|psd|trees?|conll[ux]?|jsonl?)", re.IGNORECASE)


def _is_path(item: object) -> bool:
    if isinstance(item, str):
        # An existing path is not enough, because a one-word sentence may also be the name of a folder.
        return (any(character in item for character in "./\\") and os.path.exists(item)) or bool(
            _FILE_NAME.fullmatch(item)
        )
    return isinstance(item, os.PathLike)


def _are_paths(items: Sequence[object]) -> bool:
    """Whether the items are paths. If some items are paths, a misspelt path must not be taken for a sentence."""
    could_be_paths = (isinstance(item, str) and " " not in item for item in items if not _is_path(item))
    return any(_is_path(item) and item not in (".", "..", "/") for item in items) and all(could_be_paths)


def _is_tree(item: object) -> bool:
    return item is None or isinstance(item, Tree) or hasattr(item, "pformat")


def _check_no_spaces(words: Iterable[str], description: str) -> None:
    for word in words:
        if word.split() != [word]:
            raise usage_error(
                f"{description} has {word!r}, but a corpus has no word or label that is empty or has a space"
            )


def penn(tree: Any) -> str:
    """Returns a tree in Penn brackets on one line. `None` becomes the empty tree, which marks a failed parse."""
    if tree is None:
        return "(())"
    if isinstance(tree, str):
        return " ".join(tree.split())
    converted = tree if isinstance(tree, Tree) else Tree(tree)
    labels, ends = converted._nodes.lists
    # A root may have no label.
    _check_no_spaces(
        (labels[index] for index in converted._node_indices() if labels[index] or not ends[index]), "a tree"
    )
    return str(converted)


def _suite_line(number: int, sentence: Any) -> str:
    is_suite_line = isinstance(sentence, str)
    words = sentence.split() if is_suite_line else list(sentence)
    if not words:
        raise usage_error(f"sentence {number} is empty; leave it out")
    _check_no_spaces(words, f"sentence {number}")
    line = " ".join(words)
    if not is_suite_line:
        return _native.literal_line(line)
    # Escape a leading `#` or `[`, so that the sentence is not read as a comment or a heading.
    return f"\\{line}" if line[0] in "#[" else line


class Corpora:
    """The paths of some corpora. An in-memory corpus gets a placeholder path, and its text is kept in `texts`."""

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
            self._add_text("sentences", (_suite_line(*numbered) for numbered in enumerate(items, 1)), "suite")

    def _add_text(self, kind: str, lines: Iterable[str], corpus_format: str | None) -> None:
        name = f"<{kind} {len(self.texts) + 1}>" if self.texts else f"<{kind}>"
        self.paths.append(name)
        self.texts.append((name, "".join(f"{line}\n" for line in lines)))
        self._formats.add(corpus_format)

    def call(self, options: Settings) -> _native.Call:
        if self._formats == {"suite"}:
            options = {"corpus_format": ("suite",), **options}
        return call(options, self.paths, self.texts)
