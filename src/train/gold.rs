//! Finds the derivations that yield a given gold tree, and computes the expected rule counts over
//! these derivations by the inside-outside algorithm.
//!
//! A tree usually has one derivation. It can have several if categories have features or
//! annotations, if categories are *hidden* (omitted from printed trees), or if two rules match the
//! same daughters. The derivations are found bottom-up for each tree node, by running Earley's
//! (1970) algorithm over the node's daughters and predicting only hidden categories. The result is
//! a hypergraph.
//!
//! A *wrapper* is a root such as `ROOT` or `TOP` that only encloses the real tree. The gold tree
//! and the grammar may each have a wrapper or not.

use rustc_hash::FxHashMap;

use crate::forest::WideFloat;
use crate::grammar::{Automaton, CatId, Grammar, Input, RuleId, StateId, Sym};
use crate::tree::{Node, Tree, is_wrapper};

/// The hypergraph node that fills an unused tail of a hyperedge. Its inside weight is 1.
const UNIT_NODE: usize = 0;
/// The origin that marks the items for the tree node's own category, as opposed to a hidden
/// category.
const MOTHER_ORIGIN: usize = usize::MAX;

#[derive(Clone, Copy)]
struct GoldHyperedge {
    rule: Option<RuleId>,
    tails: [usize; 2],
}

/// The hyperedges, each with its head node, in topological order. The root's hyperedges come last.
pub(super) struct GoldDerivations(Vec<(usize, GoldHyperedge)>);

/// The symbols that a tree node can be, each with the hypergraph node for its derivations.
type CandidateSymbols = Vec<(Sym, usize)>;

struct GoldDerivationBuilder<'a> {
    /// The grammar as written.
    written_grammar: &'a Grammar,
    /// The context-free grammar to derive with. If `written_grammar` has features, this is the
    /// sentence's ground grammar, which has one category for each feature structure.
    grammar: &'a Grammar,
    /// The incoming hyperedges of each hypergraph node.
    hyperedges: Vec<Vec<GoldHyperedge>>,
}

/// An Earley item: (automaton state, index of the daughter where the item began, hypergraph node).
type GoldItem = (StateId, usize, usize);

/// The Earley set for one position among the daughters. `nodes` maps a state and an origin to a
/// hypergraph node. A category's start state represents the completed category.
#[derive(Default)]
struct GoldEarleySet {
    nodes: FxHashMap<(StateId, usize), usize>,
    agenda: Vec<GoldItem>,
}

impl GoldDerivations {
    /// Finds the derivations of `gold`, or returns `None` if the tree has no derivation. `input`
    /// must use the symbols of `grammar`.
    pub fn new(
        written_grammar: &Grammar,
        grammar: &Grammar,
        gold: &Tree,
        input: &Input,
    ) -> Option<Self> {
        let mut builder = GoldDerivationBuilder {
            written_grammar,
            grammar,
            hyperedges: vec![Vec::new()],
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
        let mut candidates: Vec<CandidateSymbols> = vec![Vec::new(); spans.len()];
        for node in top.descendants().rev() {
            let token = input.tokens.get(spans[node.index()].0);
            let token = token.filter(|_| node.is_word() || node.is_preterminal());
            candidates[node.index()] = match token {
                Some(token) if node.is_word() => {
                    token.words().map(|word| (word, UNIT_NODE)).collect()
                }
                Some(token) if token.tag.is_some() => {
                    token.syms.iter().map(|&sym| (sym, UNIT_NODE)).collect()
                }
                _ => {
                    let is_wrapping = node.index() == 0 && has_wrapper && !wrappers.is_empty();
                    let cats = if is_wrapping {
                        wrappers.clone()
                    } else {
                        builder.cats_of(node)
                    };
                    let daughters: Vec<&CandidateSymbols> = node
                        .children()
                        .map(|child| &candidates[child.index()])
                        .collect();
                    let mut found = builder.parse_daughters(&cats, &daughters);
                    // An unknown word may have been assigned categories directly, without a lexical
                    // rule.
                    let guesses = token.iter().flat_map(|token| token.cats());
                    found.extend(
                        guesses
                            .filter(|cat| cats.contains(cat))
                            .map(|cat| (cat.into(), UNIT_NODE)),
                    );
                    found
                }
            };
        }
        let mut tops = candidates.swap_remove(top.index());
        let is_start =
            |&(sym, _): &(Sym, usize)| sym.cat().is_some_and(|cat| grammar.starts.contains(&cat));
        if !tops.iter().any(is_start) && !has_wrapper {
            tops = builder.parse_daughters(&wrappers, &[&tops]);
        }
        let roots = tops
            .into_iter()
            .filter(is_start)
            .map(|(_, node)| GoldHyperedge {
                rule: None,
                tails: [UNIT_NODE, node],
            });
        builder.hyperedges.push(roots.collect());
        builder.finish()
    }

    /// Returns the rules of the derivation if there is exactly one derivation.
    pub fn unique_derivation_rules(&self) -> Option<impl Iterator<Item = RuleId>> {
        let is_unique = self.0.windows(2).all(|pair| pair[0].0 != pair[1].0);
        is_unique.then(|| self.0.iter().filter_map(|(_, hyperedge)| hyperedge.rule))
    }

    /// Returns the log of the total probability of the derivations, and the expected rule counts. A
    /// rule may be listed more than once.
    pub fn expected_counts(&self, weights: &[f64]) -> (f64, Vec<(RuleId, f64)>) {
        let root = self.0[self.0.len() - 1].0;
        let mut inside = vec![WideFloat::ZERO; root + 1];
        inside[UNIT_NODE] = WideFloat::ONE;
        let hyperedge_weight = |hyperedge: &GoldHyperedge, inside: &[WideFloat]| {
            WideFloat::from(hyperedge.rule.map_or(1.0, |rule| weights[rule]))
                * inside[hyperedge.tails[0]]
                * inside[hyperedge.tails[1]]
        };
        for (node, hyperedge) in &self.0 {
            let weight = hyperedge_weight(hyperedge, &inside);
            inside[*node] += weight;
        }
        let (mut expected_visits, mut counts) = (vec![0.0; root + 1], Vec::new());
        expected_visits[root] = 1.0;
        for (node, hyperedge) in self
            .0
            .iter()
            .rev()
            .filter(|(node, _)| !inside[*node].is_zero())
        {
            let expected_count =
                expected_visits[*node] * hyperedge_weight(hyperedge, &inside).ratio(inside[*node]);
            for tail in hyperedge.tails {
                expected_visits[tail] += expected_count;
            }
            counts.extend(hyperedge.rule.map(|rule| (rule, expected_count)));
        }
        (inside[root].ln(), counts)
    }
}

impl GoldDerivationBuilder<'_> {
    /// Returns the categories that a node's label can denote. If the label has features, the
    /// categories must unify with these features.
    fn cats_of(&self, node: Node<'_>) -> Vec<CatId> {
        match (
            &self.grammar.grounding,
            self.written_grammar.parse_external_label(node.label()),
        ) {
            (Some(grounding), Some(label)) => grounding.matching_categories(
                self.written_grammar.cats_with_label(&label.name),
                Some(&label.term),
                false,
            ),
            _ => self.grammar.cats_with_label(node.label()).to_vec(),
        }
    }

    /// Adds a hyperedge to the node for a state and an origin. A new node is also added to the
    /// agenda.
    fn add(
        &mut self,
        earley_set: &mut GoldEarleySet,
        state: StateId,
        origin: usize,
        hyperedge: GoldHyperedge,
    ) {
        let node = *earley_set
            .nodes
            .entry((state, origin))
            .or_insert(self.hyperedges.len());
        if node == self.hyperedges.len() {
            self.hyperedges.push(Vec::new());
            earley_set.agenda.push((state, origin, node));
        }
        self.hyperedges[node].push(hyperedge);
    }

    /// Returns the members of `cats` that can derive this sequence of daughters.
    fn parse_daughters(
        &mut self,
        cats: &[CatId],
        daughters: &[&CandidateSymbols],
    ) -> CandidateSymbols {
        let (grammar, automaton) = (self.grammar, &self.grammar.automaton);
        let binary_hyperedge = |left, right| GoldHyperedge {
            rule: None,
            tails: [left, right],
        };
        // The items that wait for each hidden category and origin, each as (state after the
        // category, origin of the item, node before the category).
        let mut waiting_items: FxHashMap<(CatId, usize), Vec<GoldItem>> = FxHashMap::default();
        let mut earley_set = GoldEarleySet::default();
        earley_set.agenda.extend(
            cats.iter()
                .map(|&cat| (Automaton::start(cat), MOTHER_ORIGIN, UNIT_NODE)),
        );
        let mut mothers = CandidateSymbols::new();
        for at in 0..=daughters.len() {
            let mut next_set = GoldEarleySet::default();
            // The hidden categories that have been completed over no daughters at this position.
            let mut empties: FxHashMap<CatId, usize> = FxHashMap::default();
            while let Some((state, origin, node)) = earley_set.agenda.pop() {
                let cat = automaton.states[state].lhs;
                if automaton.is_start(state) && node != UNIT_NODE {
                    if origin == MOTHER_ORIGIN {
                        mothers.push((cat.into(), node));
                    } else if origin == at {
                        empties.insert(cat, node);
                    }
                    for &(to, origin, left) in
                        waiting_items.get(&(cat, origin)).into_iter().flatten()
                    {
                        self.add(&mut earley_set, to, origin, binary_hyperedge(left, node));
                    }
                    continue;
                }
                if automaton.states[state].is_final
                    && (origin != MOTHER_ORIGIN || at == daughters.len())
                {
                    for &rule in automaton.rules_ending(state) {
                        let rule = Some(grammar.origin(rule));
                        self.add(
                            &mut earley_set,
                            Automaton::start(cat),
                            origin,
                            GoldHyperedge {
                                rule,
                                ..binary_hyperedge(node, UNIT_NODE)
                            },
                        );
                    }
                }
                for &(sym, right) in daughters.get(at).into_iter().copied().flatten() {
                    for to in automaton.next_states(state, sym) {
                        self.add(&mut next_set, to, origin, binary_hyperedge(node, right));
                    }
                }
                let arcs = automaton
                    .cat_arcs(state)
                    .take_while(|_| grammar.conventions.hidden.is_some());
                for (hidden, to) in arcs.filter(|&(cat, _)| grammar.is_hidden(cat)) {
                    let others = waiting_items.entry((hidden, at)).or_default();
                    if others.is_empty() {
                        earley_set
                            .agenda
                            .push((Automaton::start(hidden), at, UNIT_NODE));
                    }
                    others.push((to, origin, node));
                    if let Some(&empty) = empties.get(&hidden) {
                        self.add(&mut earley_set, to, origin, binary_hyperedge(node, empty));
                    }
                }
            }
            earley_set = next_set;
        }
        mothers
    }

    /// Sorts the hyperedges that are reachable from the root, which is the last node, in
    /// topological order. Drops the hyperedges that would close a cycle. Returns `None` if the root
    /// has no derivation.
    fn finish(self) -> Option<GoldDerivations> {
        let root = self.hyperedges.len() - 1;
        let (mut is_entered, mut is_done) = (vec![false; root + 1], vec![false; root + 1]);
        (is_entered[UNIT_NODE], is_done[UNIT_NODE]) = (true, true);
        let mut ordered = Vec::new();
        let mut tasks = vec![(root, false)];
        while let Some((node, is_leaving)) = tasks.pop() {
            if is_leaving {
                let before = ordered.len();
                let derivable = self.hyperedges[node]
                    .iter()
                    .filter(|hyperedge| hyperedge.tails.iter().all(|&tail| is_done[tail]));
                ordered.extend(derivable.map(|&hyperedge| (node, hyperedge)));
                is_done[node] = ordered.len() > before;
            } else if !std::mem::replace(&mut is_entered[node], true) {
                tasks.push((node, true));
                tasks.extend(
                    self.hyperedges[node]
                        .iter()
                        .flat_map(|hyperedge| hyperedge.tails)
                        .map(|tail| (tail, false)),
                );
            }
        }
        is_done[root].then_some(GoldDerivations(ordered))
    }
}
