//! The constituents that a bottom-up parser finds in a sentence that has no parse, and two results
//! that follow from them: the longest prefix that some grammatical sentence begins with, and the
//! shortest sequence of constituents that covers the sentence.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::word_classes::WordClasses;
use crate::algorithms::IndirectSort;
use crate::explain::SentencePart;
use crate::features::Feature;
use crate::forest::{BudgetTracker, Constraints, Forest, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Input, Productivity, RuleRef, StateId, Sym};
use crate::parse::{FeatureChart, Strategy};
use crate::tree::is_wrapper;

/// The maximum number of incomplete rules in a report.
const MAX_INCOMPLETE_RULES: usize = 10;

/// The Earley items that end at one position, each as a state and an origin.
type EarleyColumn = IndexSet<(StateId, usize)>;

pub(in crate::explain) struct FoundConstituents<'a> {
    pub grammar: &'a Grammar,
    pub input: &'a Input,
    /// For each start position, the categories and words that begin there, with their end
    /// positions.
    pub by_start: Vec<FxHashMap<Sym, Vec<usize>>>,
}

/// The first position at which the input stops being a prefix of any sentence of the grammar.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct FailurePoint {
    /// The length of the longest prefix that some grammatical sentence begins with.
    pub position: usize,
    /// The next word, or `None` if the input ends too early.
    pub word: Option<String>,
    /// The word classes, and then the quoted words, that could come next.
    pub expected: Vec<String>,
    /// Whether the prefix is itself a complete sentence.
    pub could_end: bool,
    /// The incomplete rules, each with a dot where it stopped. Rules that cannot end here are
    /// first, and then the rules that began latest.
    pub waiting: Vec<RuleRef>,
}

impl<'a> FoundConstituents<'a> {
    /// Collects the constituents of a bottom-up chart. The grammar's features, if any, are ignored.
    pub fn new(grammar: &'a Grammar, input: &'a Input, forest: Forest<'_>) -> Self {
        let nodes = forest.chart.nodes.iter();
        let constituents = nodes.filter_map(|node| Some((forest.cat(node)?, node.span())));
        Self::from_spans(grammar, input, constituents)
    }

    /// Parses bottom-up with unification, and collects the constituents that have no gap, so that a
    /// slash category such as `VP/NP` is omitted.
    pub fn with_features(
        grammar: &'a Grammar,
        input: &'a Input,
        budget: &mut BudgetTracker,
    ) -> Result<Self, Stop> {
        let mut chart = FeatureChart::new(grammar, Strategy::Cky);
        chart.fill(input, &Constraints::default(), budget, &mut ())?;
        let mut constituents = IndexSet::new();
        for id in chart.hypergraph.ids() {
            let node = chart.hypergraph.nodes[id];
            if let Some(category) = chart.hypergraph.category(id)
                && chart.store.term(category).get(Feature::GAP).is_none()
            {
                let (start, length) = (node.start as usize, node.length as usize);
                // The feature chart stores an empty constituent once, and it applies at every
                // position.
                let starts = if length == 0 {
                    0..=input.len()
                } else {
                    start..=start
                };
                let cat = chart.store.category(category).cat;
                constituents.extend(starts.map(|start| (cat, (start, start + length))));
            }
        }
        Ok(Self::from_spans(grammar, input, constituents.into_iter()))
    }

    fn from_spans(
        grammar: &'a Grammar,
        input: &'a Input,
        constituents: impl Iterator<Item = (CatId, (usize, usize))>,
    ) -> Self {
        let mut by_start: Vec<FxHashMap<Sym, Vec<usize>>> =
            vec![FxHashMap::default(); input.len() + 1];
        for (cat, (start, end)) in constituents {
            by_start[start].entry(cat.into()).or_default().push(end);
        }
        for (at, token) in input.tokens.iter().enumerate() {
            by_start[at].extend(token.words().map(|word| (word, vec![at + 1])));
        }
        Self {
            grammar,
            input,
            by_start,
        }
    }

    /// Returns the end positions of the `sym` constituents that begin at `start`.
    fn ends(&self, sym: Sym, start: usize) -> &[usize] {
        self.by_start[start].get(&sym).map_or(&[], Vec::as_slice)
    }

    pub fn failure_point(
        &self,
        classes: &WordClasses,
        budget: &mut BudgetTracker,
    ) -> Result<FailurePoint, Stop> {
        let productivity = self.grammar.productivity();
        let columns = self.earley_columns(&productivity, budget)?;
        let position = columns
            .iter()
            .rposition(|column| !column.is_empty())
            .unwrap_or(0);
        let covers_prefix = |&start: &CatId| self.ends(start.into(), 0).contains(&position);
        Ok(FailurePoint {
            position,
            word: self
                .input
                .tokens
                .get(position)
                .map(|token| token.text.clone()),
            expected: self.expected(&columns[position], &productivity, classes),
            could_end: self.grammar.starts.iter().any(covers_prefix),
            waiting: self.incomplete_rules(&columns[position], position),
        })
    }

    /// Builds Earley (1970) item sets from the constituents that have already been found. Rules
    /// that can never be completed are omitted, because they cannot lead to a sentence.
    fn earley_columns(
        &self,
        productivity: &Productivity,
        budget: &mut BudgetTracker,
    ) -> Result<Vec<EarleyColumn>, Stop> {
        let automaton = &self.grammar.automaton;
        let mut columns = vec![EarleyColumn::new(); self.input.len() + 1];
        for &start in &self.grammar.starts {
            if productivity.can_complete(Automaton::start(start)) {
                columns[0].insert((Automaton::start(start), 0));
            }
        }
        for at in 0..columns.len() {
            let words: Vec<Sym> = match self.input.tokens.get(at) {
                Some(token) => token.words().collect(),
                None => Vec::new(),
            };
            let mut next = 0;
            while let Some(&(state, origin)) = columns[at].get_index(next) {
                next += 1;
                budget.record_work(automaton.cat_arcs(state).count() + 1)?;
                let cat_arcs = automaton.cat_arcs(state).map(|(cat, to)| (cat.into(), to));
                let word_arcs = words
                    .iter()
                    .filter_map(|&word| Some((word, automaton.next_state(state, word)?)));
                for (sym, to) in cat_arcs.chain(word_arcs) {
                    if !productivity.can_complete(to) {
                        continue;
                    }
                    if let Some(cat) = sym.cat()
                        && productivity.is_productive(cat)
                    {
                        columns[at].insert((Automaton::start(cat), at));
                    }
                    for &end in self.ends(sym, at) {
                        columns[end].insert((to, origin));
                    }
                }
            }
        }
        Ok(columns)
    }

    /// Returns the word classes that a column predicts, followed by the words that its phrasal
    /// rules expect next.
    fn expected(
        &self,
        column: &EarleyColumn,
        productivity: &Productivity,
        classes: &WordClasses,
    ) -> Vec<String> {
        let grammar = self.grammar;
        let automaton = &grammar.automaton;
        let mut predicted = Vec::new();
        let mut words = IndexSet::new();
        for &(state, _) in column {
            if automaton.is_start(state) {
                // A category's start state has the same number as the category.
                predicted.push(CatId(state.0));
            }
            for arc in automaton.word_arcs(state) {
                let rule = automaton.states[arc.to].rule;
                if productivity.can_complete(arc.to) && !grammar.is_lexical(rule) {
                    let nth = automaton.path_to(arc.to).len() - 1;
                    words.insert(
                        grammar
                            .format_symbol_in_rule(rule, nth, arc.sym)
                            .into_owned(),
                    );
                }
            }
        }
        let mut expected = classes.labels(grammar, predicted.into_iter());
        expected.extend(words);
        expected
    }

    /// Returns the dotted rules in the column at `position` that have matched at least one word and
    /// can continue.
    fn incomplete_rules(&self, column: &EarleyColumn, position: usize) -> Vec<RuleRef> {
        let grammar = self.grammar;
        let automaton = &grammar.automaton;
        let mut items: Vec<(StateId, usize)> = column
            .iter()
            .copied()
            .filter(|&(state, origin)| origin < position && !automaton.arcs(state).is_empty())
            .collect();
        // A rule that cannot end here is more informative than a rule that can, so it comes first.
        items.indirect_sort_by_key(|&(state, origin)| {
            let state = &automaton.states[state];
            (state.is_final, Reverse(origin), state.rule)
        });
        let states: IndexSet<StateId> = items.into_iter().map(|(state, _)| state).collect();
        let dotted = |state: StateId| RuleRef {
            rule: grammar.dotted_rule_text(state),
            ..grammar.rule_ref(automaton.states[automaton.arcs(state)[0].to].rule)
        };
        states
            .into_iter()
            .take(MAX_INCOMPLETE_RULES)
            .map(dotted)
            .collect()
    }

    /// Returns the shortest sequence of constituents and words that covers the sentence. Ties are
    /// broken in favour of longer constituents at the front.
    pub fn shortest_cover(&self, classes: &WordClasses) -> Vec<SentencePart> {
        let word_count = self.input.len();
        // For each position, the minimum number of pieces that cover the rest of the sentence, and
        // the end of the first piece.
        let mut piece_counts = vec![0; word_count + 1];
        let mut first_end = vec![word_count; word_count + 1];
        for at in (0..word_count).rev() {
            let mut best = at + 1;
            for &end in self.visible_categories(at).flat_map(|(_, ends)| ends) {
                if end > at
                    && (piece_counts[end], Reverse(end)) < (piece_counts[best], Reverse(best))
                {
                    best = end;
                }
            }
            piece_counts[at] = piece_counts[best] + 1;
            first_end[at] = best;
        }
        let mut cover = Vec::new();
        let mut start = 0;
        while start < word_count {
            cover.push(self.label_span(start, first_end[start], classes));
            start = first_end[start];
        }
        cover
    }

    /// Returns the categories that begin at a position, with their end positions. Hidden
    /// categories, which printed trees omit, are excluded.
    fn visible_categories(&self, start: usize) -> impl Iterator<Item = (CatId, &Vec<usize>)> {
        self.by_start[start]
            .iter()
            .filter_map(|(sym, ends)| Some((sym.cat()?, ends)))
            .filter(|&(cat, _)| !self.grammar.is_hidden(cat))
    }

    /// Chooses the category to report for a span. A start category that other rules also use is
    /// preferred, because it indicates a whole clause, unless it is a wrapper such as `ROOT`.
    /// Otherwise the category that the most rules use is chosen.
    fn label_span(&self, start: usize, end: usize, classes: &WordClasses) -> SentencePart {
        let grammar = self.grammar;
        let is_clause = |cat: CatId| {
            grammar.starts.contains(&cat)
                && !is_wrapper(grammar.label(cat))
                && classes.use_counts[cat] > 0
        };
        let top = self
            .visible_categories(start)
            .filter(|(_, ends)| ends.contains(&end))
            .map(|(cat, _)| cat)
            .min_by_key(|&cat| (!is_clause(cat), Reverse(classes.use_counts[cat]), cat));
        SentencePart {
            category: top.map(|cat| grammar.label(cat).to_owned()),
            features: None,
            start,
            end,
            text: self.input.text(start, end),
        }
    }
}
