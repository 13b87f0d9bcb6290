"""Translates NLTK grammars to Parsewright's notation, and Parsewright trees back to NLTK trees.

An NLTK symbol may be any hashable object, so each symbol gets a generated name that is valid in the notation.
"""

import math
from collections.abc import Hashable, Sequence
from typing import Any

from nltk import featstruct
from nltk.grammar import Nonterminal
from nltk.parse.featurechart import FeatureTreeEdge
from nltk.sem.logic import Expression, Variable, unique_variable
from nltk.tree import ProbabilisticTree

from .. import Grammar, Parse, Tree


class _Names(dict[Hashable, str]):
    """Maps each symbol to a name that is generated on first lookup. `things` is the inverse mapping."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.things: dict[str, Any] = {}

    def __missing__(self, symbol: Hashable) -> str:
        name = self[symbol] = f"{self.prefix}{len(self)}"
        self.things[name] = symbol
        return name


class Translation:
    """A translated grammar. Its text has the `%start` line, followed by one line for each production."""

    def __init__(self, grammar: Any) -> None:
        self._categories, self._words = _Names("C"), _Names("w")
        self._productions = self._usable_productions(grammar.productions())
        start = self._format_category(grammar.start())
        lines = [f"%start {start}", *map(self._format_rule, self._productions)]
        # NLTK allows a start symbol without rules, so add a placeholder rule. No token translates to its word.
        name = start.partition("[")[0]
        if not any(line.startswith((f"{name} ", f"{name}[")) for line in lines):
            lines.append(f"{name} -> 'nothing'")
        self.grammar = Grammar("\n".join(lines), grammar_format="native", timeout=0, max_nesting=1000)

    def _usable_productions(self, productions: Sequence[Any]) -> list[Any]:
        return list(productions)

    def _format_category(self, category: Any) -> str:
        return self._categories[category.symbol()]

    def _format_rule(self, production: Any) -> str:
        symbols = [
            self._format_category(symbol) if isinstance(symbol, Nonterminal) else f"'{self._words[symbol]}'"
            for symbol in production.rhs()
        ]
        return " ".join([self._format_category(production.lhs()), "->", *symbols])

    def parse(self, tokens: Sequence[Any], algorithm: str, timeout: float | None = None) -> Parse:
        words = [self._words.get(token, "unknown") for token in tokens]
        return self.grammar.parse(words, algorithm, timeout=timeout or 0)

    def tree(self, tree: Tree, tokens: Sequence[Any], tree_class: Any) -> Any:
        labels, ends = tree._nodes.lists
        rules = self._rule_ids(tree)
        # Build the tree in reverse preorder, so that a node's children are on top of the stack when it is reached.
        stack: list[tuple[int, Any]] = []
        token_index = len(tokens)
        for index in reversed(range(len(labels))):
            if not ends[index]:
                token_index -= 1
                stack.append((index, tokens[token_index]))
                continue
            children = []
            while stack and stack[-1][0] < ends[index]:
                children.append(stack.pop()[1])
            stack.append(
                (index, self._build_phrase(labels[index], rules[index] if rules else None, children, tree_class))
            )
        return stack[0][1]

    def _rule_ids(self, tree: Tree) -> list[int | None]:
        return []

    def _build_phrase(self, name: str, rule: int | None, children: list[Any], tree_class: Any) -> Any:
        return tree_class(self._categories.things[name], children)


class WeightedTranslation(Translation):
    def _usable_productions(self, productions: Sequence[Any]) -> list[Any]:
        """Follows NLTK's probabilistic parsers, which ignore empty rules and use the best weight of a duplicated rule."""
        self._best: dict[tuple[Any, ...], Any] = {}
        for production in productions:
            key = (production.lhs(), *production.rhs())
            if production.rhs() and (key not in self._best or production.prob() > self._best[key].prob()):
                self._best[key] = production
        return list(self._best.values())

    def _format_rule(self, production: Any) -> str:
        return f"{super()._format_rule(production)} [{float(production.prob())!r}]"

    def _build_phrase(self, name: str, rule: int | None, children: list[Any], tree_class: Any) -> Any:
        label = self._categories.things[name]
        phrases = [child for child in children if isinstance(child, ProbabilisticTree)]
        daughters = [
            Nonterminal(child.label()) if isinstance(child, ProbabilisticTree) else child for child in children
        ]
        weight = self._best[(Nonterminal(label), *daughters)].prob()
        return ProbabilisticTree(label, children, prob=math.prod((child.prob() for child in phrases), start=weight))


class FeatureTranslation(Translation):
    """The engine finds the parses. NLTK's unification then computes each label, so that the labels match NLTK's."""

    def __init__(self, grammar: Any, instantiates: bool) -> None:
        """With `instantiates`, each `@x` becomes a new variable, as in `InstantiateVarsChart`."""
        self._instantiates = instantiates
        self._features = _Names("F")
        super().__init__(grammar)

    def _format_category(self, category: Any) -> str:
        return self._format_structure(category, _reentrant_ids(category), {})

    def _format_structure(self, structure: Any, shared: set[int], tags: dict[int, int]) -> str:
        def format_value(value: Any) -> str:
            return self._format_value(value, shared, tags)

        if isinstance(structure, list):
            return f"[{', '.join(map(format_value, structure))}]"
        features = []
        for feature, value in structure.items():
            if feature not in (featstruct.TYPE, featstruct.SLASH):
                formatted = format_value(value)
                features.append(
                    self._features[feature] + (formatted if formatted.startswith("->") else f"={formatted}")
                )
        kind, gap = structure.get(featstruct.TYPE), structure.get(featstruct.SLASH)
        name = "" if kind is None else str(kind) if isinstance(kind, Variable) else self._categories[kind]
        return f"{name}[{', '.join(features)}]" + (f"/{format_value(gap)}" if isinstance(gap, dict) else "")

    def _format_value(self, value: Any, shared: set[int], tags: dict[int, int]) -> str:
        if isinstance(value, featstruct.FeatStruct):
            if id(value) in tags:
                return f"->({tags[id(value)]})"
            tag = f"({tags.setdefault(id(value), len(tags) + 1)})" if id(value) in shared else ""
            return tag + self._format_structure(value, shared, tags)
        if isinstance(value, Variable):
            return str(value)
        if isinstance(value, Expression):
            return f"<{value}>"
        if isinstance(value, tuple | frozenset):
            is_joined = isinstance(value, featstruct.FeatureValueConcat | featstruct.FeatureValueUnion)
            parts = (" + " if is_joined else ", ").join(self._format_value(part, shared, tags) for part in value) or "/"
            return f"({parts})" if isinstance(value, tuple) else f"{{{parts}}}"
        # Atoms and category names share one name table, because a variable can be bound to either.
        return str(value) if isinstance(value, int) else self._categories[value]

    def _format_rule(self, production: Any) -> str:
        for daughter in production.rhs():
            if isinstance(daughter, Nonterminal) and isinstance(daughter.get(featstruct.TYPE), Variable):
                raise ValueError(f"a variable cannot stand for a whole daughter, as it does in {production}")  # noqa: TRY004
        # NLTK never matches a rule whose mother is a variable.
        return "" if isinstance(production.lhs().get(featstruct.TYPE), Variable) else super()._format_rule(production)

    def _rule_ids(self, tree: Tree) -> list[int | None]:
        return tree._nodes.native.rules()

    def _build_phrase(self, name: str, rule: int | None, children: list[Any], tree_class: Any) -> Any:
        assert rule is not None
        line = self.grammar._loaded.line_of(rule)
        assert line is not None
        # Lines are numbered from 1, and the first line is `%start`.
        production = self._productions[line - 2]
        edge = FeatureTreeEdge.from_production(production, 0)
        for daughter, child in zip(production.rhs(), children):
            bindings = edge.bindings()
            if isinstance(daughter, Nonterminal):
                child_label = child.label().rename_variables(used_vars=edge.variables())
                featstruct.unify(daughter, child_label, bindings, rename_vars=False)
            edge = edge.move_dot_forward(0, bindings)
        label = edge.lhs()
        if self._instantiates:
            fresh = {variable: unique_variable() for variable in label.variables() if variable.name.startswith("@")}
            label = label.substitute_bindings(fresh)
        return tree_class(label, children)


def _reentrant_ids(category: Any) -> set[int]:
    """Returns the ids of the feature structures that occur more than once in the category."""
    seen, shared = set(), set()
    pending = [category]
    while pending:
        structure = pending.pop()
        if id(structure) in seen:
            shared.add(id(structure))
            continue
        seen.add(id(structure))
        values = structure.values() if isinstance(structure, dict) else structure
        pending.extend(value for value in values if isinstance(value, featstruct.FeatStruct))
    return shared
