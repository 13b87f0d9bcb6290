"""Constituency trees. A tree is a view of a flat list of nodes, so no operation recurses on the depth of the tree."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from . import _json, _native
from ._options import call

_DEFAULT_WIDTH = 120


class Nodes:
    """The nodes of a whole tree in preorder, which the tree and all its subtrees share."""

    def __init__(self, native: _native.Tree) -> None:
        self.native = native

    @cached_property
    def lists(self) -> tuple[list[str], list[int]]:
        """Each node's label, and the index just past its last descendant. The index is 0 for a word."""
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
        # The native feature matrices are lost in pickling, so an unpickled tree is drawn with features in its labels.
        if not self.native.rules() and self.feature_texts:
            return _native.Tree(self.feature_texts[1], self.lists[1])
        return self.native

    def __getstate__(self) -> dict[str, Any]:
        # The features are stored as text, because `pickle` and `copy` recurse on the depth of nested dictionaries.
        return {"lists": self.lists, "feature_texts": self.feature_texts}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.lists, self.native = state["lists"], _native.Tree(*state["lists"])
        self.feature_texts = state.get("feature_texts")
        # Older pickles hold the dictionaries themselves.
        if features := state.get("features"):
            self.feature_texts = (json.dumps(features[0]), features[1])


class Tree:
    """An immutable constituency tree. It prints in Penn brackets, and displays as a picture in a notebook.

    >>> tree = Tree("(S (NP Kim) (VP (V left)))")
    >>> tree.label, tree[1, 0].label, tree.leaves()
    ('S', 'V', ['Kim', 'left'])

    Its children are trees and words. Two trees are equal if they have the same structure, labels and words.
    """

    logprob: float | None = None
    """The natural log of the tree's probability, if the tree is a parse under a weighted grammar."""
    file: str | None = None
    """The file that the tree was read from."""
    line: int | None = None

    def __init__(self, penn: str | Any) -> None:
        """Creates a tree from a string in Penn brackets, or from an NLTK tree."""
        self._nodes = Nodes(_from_nltk(penn) if hasattr(penn, "pformat") else _native.Tree.read(penn))
        self._at = 0

    def _subtree_at(self, index: int) -> Tree:
        tree = _tree_view(self._nodes, index)
        tree.file, tree.line = self.file, self.line
        return tree

    def _node_at(self, index: int) -> Tree | str:
        labels, ends = self._nodes.lists
        return self._subtree_at(index) if ends[index] else labels[index]

    def _node_indices(self) -> range:
        return range(self._at, self._nodes.lists[1][self._at])

    def _native_subtree(self, root: _native.Tree) -> _native.Tree:
        return root.subtree(self._at) if self._at else root

    @property
    def label(self) -> str:
        """The category of the root, without features."""
        return self._nodes.lists[0][self._at]

    @cached_property
    def children(self) -> tuple[Tree | str, ...]:
        """The children of the root. A phrase is a `Tree`, and a word is a string."""
        ends = self._nodes.lists[1]
        children, index = [], self._at + 1
        while index < ends[self._at]:
            children.append(self._node_at(index))
            index = ends[index] or index + 1
        return tuple(children)

    @property
    def features(self) -> dict[str, Any]:
        """The root's features, with their final values in this parse. A formula is a string in NLTK's syntax."""
        features = self._nodes.feature_values
        return features[self._at] if features else {}

    @property
    def probability(self) -> float | None:
        """`exp(logprob)`, which underflows to 0 for a long sentence."""
        return None if self.logprob is None else math.exp(self.logprob)

    def leaves(self) -> list[str]:
        """Returns the words, from left to right."""
        labels, ends = self._nodes.lists
        return [labels[index] for index in self._node_indices() if not ends[index]]

    def pos(self) -> list[tuple[str, str]]:
        """Returns each word with the label of its parent, which is usually its part of speech."""
        labels, ends = self._nodes.lists
        tagged: list[tuple[str, str]] = []
        ancestors: list[int] = []
        for index in self._node_indices():
            while ancestors and ends[ancestors[-1]] <= index:
                ancestors.pop()
            if ends[index]:
                ancestors.append(index)
            else:
                tagged.append((labels[index], labels[ancestors[-1]]))
        return tagged

    def height(self) -> int:
        """Returns the number of nodes on the longest path from the root, including the word."""
        ends = self._nodes.lists[1]
        ancestors: list[int] = []
        max_depth = 0
        for index in self._node_indices():
            while ancestors and ancestors[-1] <= index:
                ancestors.pop()
            max_depth = max(max_depth, len(ancestors) + 1)
            if ends[index]:
                ancestors.append(ends[index])
        return max_depth

    def to_nltk(self) -> Any:
        """Converts the tree to an `nltk.Tree`, without features."""
        import nltk

        labels, ends = self._nodes.lists
        ancestors: list[tuple[int, Any]] = [(len(ends), [])]
        for index in self._node_indices():
            while ancestors[-1][0] <= index:
                ancestors.pop()
            node = nltk.Tree(labels[index], []) if ends[index] else labels[index]
            ancestors[-1][1].append(node)
            if ends[index]:
                ancestors.append((ends[index], node))
        return ancestors[0][1][0]

    def subtrees(self) -> Iterator[Tree]:
        """Yields this tree and all its subtrees, in preorder."""
        ends = self._nodes.lists[1]
        return (self._subtree_at(index) for index in self._node_indices() if ends[index])

    def search(self, pattern: str) -> list[Match]:
        """Returns the nodes that match a Tregex pattern, such as `NP < PP`. Ancestors of this tree are ignored."""
        return self._matches(_native.Pattern(pattern), call({}))

    def _matches(self, pattern: _native.Pattern, native_call: _native.Call) -> list[Match]:
        matches = []
        for index, named in pattern.find(native_call, self._native_subtree(self._nodes.native)):
            nodes = {name: self._node_at(self._at + offset) for name, offset in named}
            matches.append(Match(self._node_at(self._at + index), nodes, self))
        return matches

    def _transformed(self, transformation: str) -> Tree:
        return of(self._native_subtree(self._nodes.native).transformed(transformation))

    def binarize(self) -> Tree:
        """Returns a tree in which every node has at most two children."""
        return self._transformed("binarize")

    def unbinarize(self) -> Tree:
        """Undoes `binarize`."""
        return self._transformed("unbinarize")

    def collapse_unary(self) -> Tree:
        """Returns a tree in which each unary chain is collapsed into one node."""
        return self._transformed("collapse_unary")

    def expand_unary(self) -> Tree:
        """Undoes `collapse_unary`."""
        return self._transformed("expand_unary")

    def indented(self, width: int = 80) -> str:
        """Returns the tree in indented Penn brackets."""
        return self._native_subtree(self._nodes.native).render("indented", width)

    def drawn(self, width: int = _DEFAULT_WIDTH) -> str:
        """Returns a drawing of the tree in box-drawing characters."""
        return self._native_subtree(self._nodes.for_drawing).render("drawn", width)

    def to_svg(self) -> str:
        """Returns a drawing of the tree as SVG text."""
        return self._native_subtree(self._nodes.for_drawing).render("svg", _DEFAULT_WIDTH)

    def to_latex(self) -> str:
        """Returns the tree as a LaTeX `forest` environment."""
        return self._native_subtree(self._nodes.for_drawing).render("latex", _DEFAULT_WIDTH)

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
        for child_index in position if isinstance(position, tuple) else (position,):
            if isinstance(node, str):
                raise IndexError("a word has no children")
            node = node.children[child_index]
        return node

    def _key(self) -> tuple[tuple[str, int], ...]:
        labels, ends = self._nodes.lists
        return tuple((labels[index], ends[index] and ends[index] - self._at) for index in self._node_indices())

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Tree) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "children"}

    def __str__(self) -> str:
        return self._native_subtree(self._nodes.native).render("penn", 0)

    def __repr__(self) -> str:
        return f"Tree({str(self)!r})"


class Match(NamedTuple):
    """A search result: the matching node, the nodes that the pattern names with `=name`, and the searched tree."""

    node: Tree | str
    named: dict[str, Tree | str]
    tree: Tree


def _from_nltk(tree: Any) -> _native.Tree:
    labels: list[str] = []
    ends: list[int] = []
    ancestors = [(-1, iter([tree]))]
    while ancestors:
        index, children = ancestors[-1]
        child = next(children, None)
        if child is None:
            ancestors.pop()
            if index >= 0:
                ends[index] = len(labels)
            continue
        if hasattr(child, "pformat"):
            ancestors.append((len(labels), iter(child)))
            labels.append(str(child.label()))
        else:
            labels.append("/".join(child) if isinstance(child, tuple) else str(child))
        ends.append(0)
    return _native.Tree(labels, ends)


def _tree_view(nodes: Nodes, index: int) -> Tree:
    tree = Tree.__new__(Tree)
    tree._nodes, tree._at = nodes, index
    return tree


def of(native: _native.Tree, logprob: float | None = None) -> Tree:
    """Wraps a native tree."""
    tree = _tree_view(Nodes(native), 0)
    tree.logprob = logprob
    return tree
