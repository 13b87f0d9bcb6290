"""NLTK's grammars as ours, and our trees as NLTK's.

NLTK's symbols may be any objects, so each gets a made-up name that our notation can spell.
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
    """A name for each thing, made when it is first looked up."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.things: dict[str, Any] = {}

    def __missing__(self, thing: Hashable) -> str:
        name = self[thing] = f"{self.prefix}{len(self)}"
        self.things[name] = thing
        return name


class Translation:
    """A grammar's productions, a line each after that of the start."""

    def __init__(self, grammar: Any) -> None:
        self._categories, self._words = _Names("C"), _Names("w")
        self._productions = self._usable(grammar.productions())
        start = self._category(grammar.start())
        lines = [f"%start {start}", *map(self._rule, self._productions)]
        # NLTK lets the start have no rule. No token is this word.
        name = start.partition("[")[0]
        if not any(line.startswith((f"{name} ", f"{name}[")) for line in lines):
            lines.append(f"{name} -> 'nothing'")
        self.grammar = Grammar("\n".join(lines), grammar_format="native", timeout=0, max_nesting=1000)

    def _usable(self, productions: Sequence[Any]) -> list[Any]:
        return list(productions)

    def _category(self, category: Any) -> str:
        return self._categories[category.symbol()]

    def _rule(self, production: Any) -> str:
        symbols = [
            self._category(symbol) if isinstance(symbol, Nonterminal) else f"'{self._words[symbol]}'"
            for symbol in production.rhs()
        ]
        return " ".join([self._category(production.lhs()), "->", *symbols])

    def parse(self, tokens: Sequence[Any], algorithm: str, timeout: float | None = None) -> Parse:
        words = [self._words.get(token, "unknown") for token in tokens]
        return self.grammar.parse(words, algorithm, timeout=timeout or 0)

    def tree(self, tree: Tree, tokens: Sequence[Any], tree_class: Any) -> Any:
        labels, ends = tree._nodes.lists
        rules = self._rules(tree)
        # From the last node back, so that a phrase's daughters are the latest on the stack.
        stack: list[tuple[int, Any]] = []
        words = len(tokens)
        for at in reversed(range(len(labels))):
            if not ends[at]:
                words -= 1
                stack.append((at, tokens[words]))
                continue
            children = []
            while stack and stack[-1][0] < ends[at]:
                children.append(stack.pop()[1])
            stack.append((at, self._phrase(labels[at], rules[at] if rules else None, children, tree_class)))
        return stack[0][1]

    def _rules(self, tree: Tree) -> list[int | None]:
        return []

    def _phrase(self, name: str, rule: int | None, children: list[Any], tree_class: Any) -> Any:
        return tree_class(self._categories.things[name], children)


class WeightedTranslation(Translation):
    def _usable(self, productions: Sequence[Any]) -> list[Any]:
        """NLTK's probabilistic parsers never use an empty rule, and do not add the weights of one written twice."""
        self._best: dict[tuple[Any, ...], Any] = {}
        for production in productions:
            key = (production.lhs(), *production.rhs())
            if production.rhs() and (key not in self._best or production.prob() > self._best[key].prob()):
                self._best[key] = production
        return list(self._best.values())

    def _rule(self, production: Any) -> str:
        return f"{super()._rule(production)} [{float(production.prob())!r}]"

    def _phrase(self, name: str, rule: int | None, children: list[Any], tree_class: Any) -> Any:
        label = self._categories.things[name]
        phrases = [child for child in children if isinstance(child, ProbabilisticTree)]
        daughters = [
            Nonterminal(child.label()) if isinstance(child, ProbabilisticTree) else child for child in children
        ]
        weight = self._best[(Nonterminal(label), *daughters)].prob()
        return ProbabilisticTree(label, children, prob=math.prod((child.prob() for child in phrases), start=weight))


class FeatureTranslation(Translation):
    """Our engine finds the parses. Each label is then made by NLTK's own unification, and so is just what it would be."""

    def __init__(self, grammar: Any, instantiates: bool) -> None:
        """With `instantiates`, each `@x` becomes a new variable, as in `InstantiateVarsChart`."""
        self._instantiates = instantiates
        self._features = _Names("F")
        super().__init__(grammar)

    def _category(self, category: Any) -> str:
        return self._structure(category, _shared_in(category), {})

    def _structure(self, structure: Any, shared: set[int], tags: dict[int, int]) -> str:
        def spell(value: Any) -> str:
            return self._value(value, shared, tags)

        if isinstance(structure, list):
            return f"[{', '.join(map(spell, structure))}]"
        features = []
        for feature, value in structure.items():
            if feature not in (featstruct.TYPE, featstruct.SLASH):
                spelled = spell(value)
                features.append(self._features[feature] + (spelled if spelled.startswith("->") else f"={spelled}"))
        kind, gap = structure.get(featstruct.TYPE), structure.get(featstruct.SLASH)
        name = "" if kind is None else str(kind) if isinstance(kind, Variable) else self._categories[kind]
        return f"{name}[{', '.join(features)}]" + (f"/{spell(gap)}" if isinstance(gap, dict) else "")

    def _value(self, value: Any, shared: set[int], tags: dict[int, int]) -> str:
        if isinstance(value, featstruct.FeatStruct):
            if id(value) in tags:
                return f"->({tags[id(value)]})"
            tag = f"({tags.setdefault(id(value), len(tags) + 1)})" if id(value) in shared else ""
            return tag + self._structure(value, shared, tags)
        if isinstance(value, Variable):
            return str(value)
        if isinstance(value, Expression):
            return f"<{value}>"
        if isinstance(value, tuple | frozenset):
            is_joined = isinstance(value, featstruct.FeatureValueConcat | featstruct.FeatureValueUnion)
            parts = (" + " if is_joined else ", ").join(self._value(part, shared, tags) for part in value) or "/"
            return f"({parts})" if isinstance(value, tuple) else f"{{{parts}}}"
        # A variable can stand for both a category's name and an atom, so they share their names.
        return str(value) if isinstance(value, int) else self._categories[value]

    def _rule(self, production: Any) -> str:
        for daughter in production.rhs():
            if isinstance(daughter, Nonterminal) and isinstance(daughter.get(featstruct.TYPE), Variable):
                raise ValueError(f"a variable cannot stand for a whole daughter, as it does in {production}")  # noqa: TRY004
        # NLTK never matches a rule whose mother is a variable.
        return "" if isinstance(production.lhs().get(featstruct.TYPE), Variable) else super()._rule(production)

    def _rules(self, tree: Tree) -> list[int | None]:
        return tree._nodes.native.rules()

    def _phrase(self, name: str, rule: int | None, children: list[Any], tree_class: Any) -> Any:
        assert rule is not None
        line = self.grammar._loaded.line_of(rule)
        assert line is not None
        production = self._productions[line - 2]
        edge = FeatureTreeEdge.from_production(production, 0)
        for wanted, child in zip(production.rhs(), children):
            bindings = edge.bindings()
            if isinstance(wanted, Nonterminal):
                found = child.label().rename_variables(used_vars=edge.variables())
                featstruct.unify(wanted, found, bindings, rename_vars=False)
            edge = edge.move_dot_forward(0, bindings)
        label = edge.lhs()
        if self._instantiates:
            fresh = {variable: unique_variable() for variable in label.variables() if variable.name.startswith("@")}
            label = label.substitute_bindings(fresh)
        return tree_class(label, children)


def _shared_in(category: Any) -> set[int]:
    """The ids of the structures that stand in it more than once."""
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
