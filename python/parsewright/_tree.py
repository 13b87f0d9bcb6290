"""Trees. Each is a view of one flat list of nodes, so nothing here recurses on a tree's depth."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from . import _json, _native
from ._options import call

_WIDTH = 120


class Nodes:
    """A whole tree, in preorder."""

    def __init__(self, native: _native.Tree) -> None:
        self.native = native

    @cached_property
    def lists(self) -> tuple[list[str], list[int]]:
        """Each node's label, and the place just past its last descendant. For a word that is 0."""
        return self.native.nodes()

    @cached_property
    def feature_texts(self) -> tuple[str, list[str]] | None:
        """The features of all nodes as a JSON array, and each node's label with the features that are shown."""
        return self.native.features()

    @cached_property
    def feature_values(self) -> list[dict[str, Any]] | None:
        """Each node's features."""
        return _json.read_nested(self.feature_texts[0]) if self.feature_texts else None

    @cached_property
    def for_drawing(self) -> _native.Tree:
        # Matrices do not survive pickling, so the features then go into the labels.
        if not self.native.rules() and self.feature_texts:
            return _native.Tree(self.feature_texts[1], self.lists[1])
        return self.native

    def __getstate__(self) -> dict[str, Any]:
        # The features go as text, because `pickle` and `copy` recurse on the depth of nested dictionaries.
        return {"lists": self.lists, "feature_texts": self.feature_texts}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.lists, self.native = state["lists"], _native.Tree(*state["lists"])
        self.feature_texts = state.get("feature_texts")
        # Older pickles hold the dictionaries themselves.
        if features := state.get("features"):
            self.feature_texts = (json.dumps(features[0]), features[1])


class Tree:
    """A constituency tree, which cannot be changed. It prints in Penn brackets, and draws itself in a notebook.

    >>> tree = Tree("(S (NP Kim) (VP (V left)))")
    >>> tree.label, tree[1, 0].label, tree.leaves()
    ('S', 'V', ['Kim', 'left'])

    Its children are trees and words. Two trees are equal if their labels and words are.
    """

    logprob: float | None = None
    """The natural log of its probability, if it is a parse under a weighted grammar."""
    file: str | None = None
    """Where it was read from."""
    line: int | None = None

    def __init__(self, penn: str | Any) -> None:
        """From Penn brackets, or from an NLTK tree."""
        self._nodes = Nodes(_from_nltk(penn) if hasattr(penn, "pformat") else _native.Tree.read(penn))
        self._at = 0

    def _view(self, at: int) -> Tree:
        tree = _on(self._nodes, at)
        tree.file, tree.line = self.file, self.line
        return tree

    def _node(self, at: int) -> Tree | str:
        labels, ends = self._nodes.lists
        return self._view(at) if ends[at] else labels[at]

    def _places(self) -> range:
        return range(self._at, self._nodes.lists[1][self._at])

    def _own(self, whole: _native.Tree) -> _native.Tree:
        return whole.subtree(self._at) if self._at else whole

    @property
    def label(self) -> str:
        """Its category, without any features."""
        return self._nodes.lists[0][self._at]

    @cached_property
    def children(self) -> tuple[Tree | str, ...]:
        """Its daughters: trees, and words as strings."""
        ends = self._nodes.lists[1]
        children, at = [], self._at + 1
        while at < ends[self._at]:
            children.append(self._node(at))
            at = ends[at] or at + 1
        return tuple(children)

    @property
    def features(self) -> dict[str, Any]:
        """Its features, with every value that it has in this parse. A formula is a string that NLTK reads."""
        features = self._nodes.feature_values
        return features[self._at] if features else {}

    @property
    def probability(self) -> float | None:
        """`exp(logprob)`, which is 0 for a long sentence."""
        return None if self.logprob is None else math.exp(self.logprob)

    def leaves(self) -> list[str]:
        """Its words."""
        labels, ends = self._nodes.lists
        return [labels[at] for at in self._places() if not ends[at]]

    def pos(self) -> list[tuple[str, str]]:
        """Each word, with the label just above it."""
        labels, ends = self._nodes.lists
        tagged: list[tuple[str, str]] = []
        above: list[int] = []
        for at in self._places():
            while above and ends[above[-1]] <= at:
                above.pop()
            if ends[at]:
                above.append(at)
            else:
                tagged.append((labels[at], labels[above[-1]]))
        return tagged

    def height(self) -> int:
        """The number of nodes on its longest path, the word included."""
        ends = self._nodes.lists[1]
        above: list[int] = []
        most = 0
        for at in self._places():
            while above and above[-1] <= at:
                above.pop()
            most = max(most, len(above) + 1)
            if ends[at]:
                above.append(ends[at])
        return most

    def to_nltk(self) -> Any:
        """The same as an `nltk.Tree`, without features."""
        import nltk

        labels, ends = self._nodes.lists
        above: list[tuple[int, Any]] = [(len(ends), [])]
        for at in self._places():
            while above[-1][0] <= at:
                above.pop()
            node = nltk.Tree(labels[at], []) if ends[at] else labels[at]
            above[-1][1].append(node)
            if ends[at]:
                above.append((ends[at], node))
        return above[0][1][0]

    def subtrees(self) -> Iterator[Tree]:
        """Itself and every phrase in it, from the top down and from left to right."""
        ends = self._nodes.lists[1]
        return (self._view(at) for at in self._places() if ends[at])

    def search(self, pattern: str) -> list[Match]:
        """The nodes that match a Tregex pattern, such as `NP < PP`. The pattern sees nothing above this tree."""
        return self._matches(_native.Pattern(pattern), call({}))

    def _matches(self, pattern: _native.Pattern, own: _native.Call) -> list[Match]:
        matches = []
        for at, named in pattern.find(own, self._own(self._nodes.native)):
            nodes = {name: self._node(self._at + place) for name, place in named}
            matches.append(Match(self._node(self._at + at), nodes, self))
        return matches

    def _transformed(self, how: str) -> Tree:
        return of(self._own(self._nodes.native).transformed(how))

    def binarize(self) -> Tree:
        """A tree with at most two daughters to a phrase."""
        return self._transformed("binarize")

    def unbinarize(self) -> Tree:
        """Undoes `binarize`."""
        return self._transformed("unbinarize")

    def collapse_unary(self) -> Tree:
        """A tree with each chain of only daughters as one node."""
        return self._transformed("collapse_unary")

    def expand_unary(self) -> Tree:
        """Undoes `collapse_unary`."""
        return self._transformed("expand_unary")

    def indented(self, width: int = 80) -> str:
        """Penn brackets over several lines."""
        return self._own(self._nodes.native).render("indented", width)

    def drawn(self, width: int = _WIDTH) -> str:
        """A drawing in box characters."""
        return self._own(self._nodes.for_drawing).render("drawn", width)

    def to_svg(self) -> str:
        """A picture, as the text of an SVG file."""
        return self._own(self._nodes.for_drawing).render("svg", _WIDTH)

    def to_latex(self) -> str:
        """A `forest` environment."""
        return self._own(self._nodes.for_drawing).render("latex", _WIDTH)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __len__(self) -> int:
        return len(self.children)

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[Tree | str]:
        return iter(self.children)

    def __getitem__(self, position: int | tuple[int, ...]) -> Any:
        node: Any = self
        for nth in position if isinstance(position, tuple) else (position,):
            if isinstance(node, str):
                raise IndexError("a word has no children")
            node = node.children[nth]
        return node

    def _key(self) -> tuple[tuple[str, int], ...]:
        labels, ends = self._nodes.lists
        return tuple((labels[at], ends[at] and ends[at] - self._at) for at in self._places())

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Tree) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "children"}

    def __str__(self) -> str:
        return self._own(self._nodes.native).render("penn", 0)

    def __repr__(self) -> str:
        return f"Tree({str(self)!r})"


class Match(NamedTuple):
    """A node that matches a pattern, the nodes that the pattern names with `=name`, and the tree that they are in."""

    node: Tree | str
    named: dict[str, Tree | str]
    tree: Tree


def _from_nltk(tree: Any) -> _native.Tree:
    labels: list[str] = []
    ends: list[int] = []
    above = [(-1, iter([tree]))]
    while above:
        at, children = above[-1]
        child = next(children, None)
        if child is None:
            above.pop()
            if at >= 0:
                ends[at] = len(labels)
            continue
        if hasattr(child, "pformat"):
            above.append((len(labels), iter(child)))
            labels.append(str(child.label()))
        else:
            labels.append("/".join(child) if isinstance(child, tuple) else str(child))
        ends.append(0)
    return _native.Tree(labels, ends)


def _on(nodes: Nodes, at: int) -> Tree:
    tree = Tree.__new__(Tree)
    tree._nodes, tree._at = nodes, at
    return tree


def of(native: _native.Tree, logprob: float | None = None) -> Tree:
    tree = _on(Nodes(native), 0)
    tree.logprob = logprob
    return tree
