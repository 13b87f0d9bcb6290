//! The derivations that print as one gold tree.
//!
//! Usually there is just one. There may be several where categories have features or annotations, or
//! are hidden, or where two rules match the same daughters. They are found node by node, by Earley's
//! algorithm over the daughters, which predicts only hidden categories.

use rustc_hash::FxHashMap;

use crate::forest::Wide;
use crate::grammar::{Automaton, CatId, Grammar, Input, RuleId, StateId, Sym};
use crate::tree::{Node, Tree, is_wrapper};

/// The node that stands where there is none. It is worth 1.
const UNIT: usize = 0;
/// The origin of the items of a node's own category.
const MOTHER: usize = usize::MAX;

#[derive(Clone, Copy)]
struct Way {
    rule: Option<RuleId>,
    parts: [usize; 2],
}

/// Each way with its node, after all the ways of its parts. The root's come last.
pub(super) struct Derivations(Vec<(usize, Way)>);

/// The symbols that a node of the tree can be, each with its derivations.
type Options = Vec<(Sym, usize)>;

struct Builder<'a> {
    /// The grammar as written and, if that has features, the sentence's ground one.
    written: &'a Grammar,
    grammar: &'a Grammar,
    ways: Vec<Vec<Way>>,
}

/// A state, the daughter where it began, and a node.
type Item = (StateId, usize, usize);

/// What Earley's algorithm has found up to one place among the daughters: by state and origin, the
/// node. A start state stands for its finished category.
#[derive(Default)]
struct Column {
    found: FxHashMap<(StateId, usize), usize>,
    agenda: Vec<Item>,
}

impl Derivations {
    /// `input` is as `grammar` reads it. `None` if there are none.
    pub fn new(written: &Grammar, grammar: &Grammar, gold: &Tree, input: &Input) -> Option<Self> {
        let mut builder = Builder {
            written,
            grammar,
            ways: vec![Vec::new()],
        };
        let starts = grammar.starts.iter().copied();
        let wrappers: Vec<CatId> = starts
            .filter(|&cat| is_wrapper(grammar.label(cat)))
            .collect();
        let (root, spans) = (gold.root(), gold.spans());
        let has_wrapper = is_wrapper(root.label());
        let top = match root.only_child() {
            Some(child) if has_wrapper && wrappers.is_empty() && !child.is_word() => child,
            _ => root,
        };
        let mut options: Vec<Options> = vec![Vec::new(); spans.len()];
        for node in top.descendants().rev() {
            let token = input.tokens.get(spans[node.index()].0);
            let token = token.filter(|_| node.is_word() || node.is_preterminal());
            options[node.index()] = match token {
                Some(token) if node.is_word() => token.words().map(|word| (word, UNIT)).collect(),
                Some(token) if token.tag.is_some() => {
                    token.syms.iter().map(|&sym| (sym, UNIT)).collect()
                }
                _ => {
                    let is_wrapping = node.index() == 0 && has_wrapper && !wrappers.is_empty();
                    let cats = if is_wrapping {
                        wrappers.clone()
                    } else {
                        builder.cats_of(node)
                    };
                    let daughters: Vec<&Options> = node
                        .children()
                        .map(|child| &options[child.index()])
                        .collect();
                    let mut found = builder.over(&cats, &daughters);
                    let guesses = token.iter().flat_map(|token| token.cats());
                    found.extend(
                        guesses
                            .filter(|cat| cats.contains(cat))
                            .map(|cat| (cat.into(), UNIT)),
                    );
                    found
                }
            };
        }
        let mut tops = options.swap_remove(top.index());
        let is_start =
            |&(sym, _): &(Sym, usize)| sym.cat().is_some_and(|cat| grammar.starts.contains(&cat));
        if !tops.iter().any(is_start) && !has_wrapper {
            tops = builder.over(&wrappers, &[&tops]);
        }
        let roots = tops.into_iter().filter(is_start).map(|(_, node)| Way {
            rule: None,
            parts: [UNIT, node],
        });
        builder.ways.push(roots.collect());
        builder.finish()
    }

    /// The rules of the only derivation, if there is just one.
    pub fn only(&self) -> Option<impl Iterator<Item = RuleId>> {
        let is_one = self.0.windows(2).all(|pair| pair[0].0 != pair[1].0);
        is_one.then(|| self.0.iter().filter_map(|(_, way)| way.rule))
    }

    /// The log of their summed probability, and each rule's expected count.
    pub fn expected(&self, weights: &[f64]) -> (f64, Vec<(RuleId, f64)>) {
        let root = self.0[self.0.len() - 1].0;
        let mut inside = vec![Wide::ZERO; root + 1];
        inside[UNIT] = Wide::ONE;
        let value = |way: &Way, inside: &[Wide]| {
            Wide::from(way.rule.map_or(1.0, |rule| weights[rule]))
                * inside[way.parts[0]]
                * inside[way.parts[1]]
        };
        for (node, way) in &self.0 {
            let own = value(way, &inside);
            inside[*node] += own;
        }
        let (mut visits, mut counts) = (vec![0.0; root + 1], Vec::new());
        visits[root] = 1.0;
        for (node, way) in self
            .0
            .iter()
            .rev()
            .filter(|(node, _)| !inside[*node].is_zero())
        {
            let amount = visits[*node] * value(way, &inside).ratio(inside[*node]);
            for part in way.parts {
                visits[part] += amount;
            }
            counts.extend(way.rule.map(|rule| (rule, amount)));
        }
        (inside[root].ln(), counts)
    }
}

impl Builder<'_> {
    /// The categories that a label may stand for. Features in it keep those that can have them.
    fn cats_of(&self, node: Node<'_>) -> Vec<CatId> {
        match (
            &self.grammar.grounding,
            self.written.outside_label(node.label()),
        ) {
            (Some(grounding), Some(label)) => grounding.matching(
                self.written.cats_labelled(&label.name),
                Some(&label.term),
                false,
            ),
            _ => self.grammar.cats_labelled(node.label()).to_vec(),
        }
    }

    fn add(&mut self, column: &mut Column, state: StateId, origin: usize, way: Way) {
        let node = *column
            .found
            .entry((state, origin))
            .or_insert(self.ways.len());
        if node == self.ways.len() {
            self.ways.push(Vec::new());
            column.agenda.push((state, origin, node));
        }
        self.ways[node].push(way);
    }

    /// Those of `cats` that can have these daughters.
    fn over(&mut self, cats: &[CatId], daughters: &[&Options]) -> Options {
        let (grammar, automaton) = (self.grammar, &self.grammar.automaton);
        let joined = |left, right| Way {
            rule: None,
            parts: [left, right],
        };
        // By hidden category and origin: the state that finding it gives, that item's origin, and
        // the node before.
        let mut waiting: FxHashMap<(CatId, usize), Vec<Item>> = FxHashMap::default();
        let mut column = Column::default();
        column.agenda.extend(
            cats.iter()
                .map(|&cat| (Automaton::start(cat), MOTHER, UNIT)),
        );
        let mut mothers = Options::new();
        for at in 0..=daughters.len() {
            let mut next = Column::default();
            // The hidden categories that have been finished over no daughters, here.
            let mut empties: FxHashMap<CatId, usize> = FxHashMap::default();
            while let Some((state, origin, node)) = column.agenda.pop() {
                let cat = automaton.states[state].lhs;
                if automaton.is_start(state) && node != UNIT {
                    if origin == MOTHER {
                        mothers.push((cat.into(), node));
                    } else if origin == at {
                        empties.insert(cat, node);
                    }
                    for &(to, origin, left) in waiting.get(&(cat, origin)).into_iter().flatten() {
                        self.add(&mut column, to, origin, joined(left, node));
                    }
                    continue;
                }
                if automaton.states[state].is_final && (origin != MOTHER || at == daughters.len()) {
                    for &rule in automaton.rules_ending(state) {
                        let rule = Some(grammar.origin(rule));
                        self.add(
                            &mut column,
                            Automaton::start(cat),
                            origin,
                            Way {
                                rule,
                                ..joined(node, UNIT)
                            },
                        );
                    }
                }
                for &(sym, right) in daughters.get(at).into_iter().copied().flatten() {
                    for to in automaton.steps(state, sym) {
                        self.add(&mut next, to, origin, joined(node, right));
                    }
                }
                let arcs = automaton
                    .cat_arcs(state)
                    .take_while(|_| grammar.conventions.hidden.is_some());
                for (hidden, to) in arcs.filter(|&(cat, _)| grammar.is_hidden(cat)) {
                    let others = waiting.entry((hidden, at)).or_default();
                    if others.is_empty() {
                        column.agenda.push((Automaton::start(hidden), at, UNIT));
                    }
                    others.push((to, origin, node));
                    if let Some(&empty) = empties.get(&hidden) {
                        self.add(&mut column, to, origin, joined(node, empty));
                    }
                }
            }
            column = next;
        }
        mothers
    }

    /// Keeps what is under the last node, less the ways that lead back to something above them.
    fn finish(self) -> Option<Derivations> {
        let root = self.ways.len() - 1;
        let (mut is_entered, mut is_done) = (vec![false; root + 1], vec![false; root + 1]);
        (is_entered[UNIT], is_done[UNIT]) = (true, true);
        let mut ordered = Vec::new();
        let mut tasks = vec![(root, false)];
        while let Some((node, is_leaving)) = tasks.pop() {
            if is_leaving {
                let before = ordered.len();
                let whole = self.ways[node]
                    .iter()
                    .filter(|way| way.parts.iter().all(|&part| is_done[part]));
                ordered.extend(whole.map(|&way| (node, way)));
                is_done[node] = ordered.len() > before;
            } else if !std::mem::replace(&mut is_entered[node], true) {
                tasks.push((node, true));
                tasks.extend(
                    self.ways[node]
                        .iter()
                        .flat_map(|way| way.parts)
                        .map(|part| (part, false)),
                );
            }
        }
        is_done[root].then_some(Derivations(ordered))
    }
}
