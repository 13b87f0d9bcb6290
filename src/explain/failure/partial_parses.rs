//! The constituents found in a sentence that has no parse, and two things that follow from them:
//! how far a sentence could begin this way, and the fewest pieces that cover it.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::word_classes::WordClasses;
use crate::explain::Part;
use crate::features::Feature;
use crate::forest::{Constraints, Forest, Meter, Stop};
use crate::grammar::{Automaton, CatId, Finishable, Grammar, Input, RuleRef, StateId, Sym};
use crate::parse::{FeatureChart, Strategy};
use crate::tree::is_wrapper;

/// The most rules that are given as under way.
const MOST_WAITING: usize = 10;

/// The Earley items that end at one position: each one's state, and where it began.
type Column = IndexSet<(StateId, usize)>;

pub(in crate::explain) struct Islands<'a> {
    pub grammar: &'a Grammar,
    pub input: &'a Input,
    /// For each position, the constituents and words that begin there, with their ends.
    pub from: Vec<FxHashMap<Sym, Vec<usize>>>,
}

/// Where every sentence of the grammar has parted ways with this one.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Stuck {
    /// The number of words that some sentence begins with.
    pub position: usize,
    /// The next word; none if the sentence ends too early.
    pub word: Option<String>,
    /// The word classes, and then the quoted words, that could come next.
    pub expected: Vec<String>,
    /// Whether the words so far are a sentence.
    pub could_end: bool,
    /// Rules that were under way, with a dot where they stopped. Those that began latest are first.
    pub waiting: Vec<RuleRef>,
}

impl<'a> Islands<'a> {
    /// Those of a bottom-up chart. If the grammar has features, they are not heeded.
    pub fn new(grammar: &'a Grammar, input: &'a Input, forest: Forest<'_>) -> Self {
        let nodes = forest.chart.nodes.iter();
        let constituents = nodes.filter_map(|node| Some((forest.cat(node)?, node.span())));
        Self::of(grammar, input, constituents)
    }

    /// Those whose features unify, and that have no gap.
    pub fn with_features(
        grammar: &'a Grammar,
        input: &'a Input,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut chart = FeatureChart::new(grammar, Strategy::Cky);
        chart.fill(input, &Constraints::default(), meter, &mut ())?;
        let mut constituents = IndexSet::new();
        for id in chart.network.ids() {
            let node = chart.network.nodes[id];
            if let Some(category) = chart.network.category(id)
                && chart.store.term(category).get(Feature::GAP).is_none()
            {
                let (start, length) = (node.start as usize, node.length as usize);
                let starts = if length == 0 {
                    0..=input.len()
                } else {
                    start..=start
                };
                let cat = chart.store.category(category).cat;
                constituents.extend(starts.map(|start| (cat, (start, start + length))));
            }
        }
        Ok(Self::of(grammar, input, constituents.into_iter()))
    }

    fn of(
        grammar: &'a Grammar,
        input: &'a Input,
        constituents: impl Iterator<Item = (CatId, (usize, usize))>,
    ) -> Self {
        let mut from: Vec<FxHashMap<Sym, Vec<usize>>> = vec![FxHashMap::default(); input.len() + 1];
        for (cat, (start, end)) in constituents {
            from[start].entry(cat.into()).or_default().push(end);
        }
        for (at, token) in input.tokens.iter().enumerate() {
            from[at].extend(token.words().map(|word| (word, vec![at + 1])));
        }
        Self {
            grammar,
            input,
            from,
        }
    }

    /// The ends of each `sym` that begins at `start`.
    fn ends(&self, sym: Sym, start: usize) -> &[usize] {
        self.from[start].get(&sym).map_or(&[], Vec::as_slice)
    }

    pub fn stuck(&self, classes: &WordClasses, meter: &mut Meter) -> Result<Stuck, Stop> {
        let can_finish = self.grammar.finishable();
        let columns = self.predict(&can_finish, meter)?;
        let position = columns
            .iter()
            .rposition(|column| !column.is_empty())
            .unwrap_or(0);
        let is_whole = |&start: &CatId| self.ends(start.into(), 0).contains(&position);
        Ok(Stuck {
            position,
            word: self
                .input
                .tokens
                .get(position)
                .map(|token| token.text.clone()),
            expected: self.expected(&columns[position], &can_finish, classes),
            could_end: self.grammar.starts.iter().any(is_whole),
            waiting: self.waiting(&columns[position], position),
        })
    }

    /// Earley's prediction, run over the finished constituents. Rules that can never be finished
    /// promise nothing, so they are left out.
    fn predict(&self, can_finish: &Finishable, meter: &mut Meter) -> Result<Vec<Column>, Stop> {
        let automaton = &self.grammar.automaton;
        let mut columns = vec![Column::new(); self.input.len() + 1];
        for &start in &self.grammar.starts {
            if can_finish.state(Automaton::start(start)) {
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
                meter.work(automaton.cat_arcs(state).count() + 1)?;
                let cat_arcs = automaton.cat_arcs(state).map(|(cat, to)| (cat.into(), to));
                let word_arcs = words
                    .iter()
                    .filter_map(|&word| Some((word, automaton.step(state, word)?)));
                for (sym, to) in cat_arcs.chain(word_arcs) {
                    if !can_finish.state(to) {
                        continue;
                    }
                    if let Some(cat) = sym.cat()
                        && can_finish.cat(cat)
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

    /// The word classes that a column predicts, and then the words that its phrasal rules want.
    fn expected(
        &self,
        column: &Column,
        can_finish: &Finishable,
        classes: &WordClasses,
    ) -> Vec<String> {
        let grammar = self.grammar;
        let automaton = &grammar.automaton;
        let mut predicted = Vec::new();
        let mut words = IndexSet::new();
        for &(state, _) in column {
            if automaton.is_start(state) {
                predicted.push(CatId(state.0));
            }
            for arc in automaton.word_arcs(state) {
                let rule = automaton.states[arc.to].rule;
                if can_finish.state(arc.to) && !grammar.is_lexical(rule) {
                    let nth = automaton.path_to(arc.to).len() - 1;
                    words.insert(grammar.spell_in(rule, nth, arc.sym).into_owned());
                }
            }
        }
        let mut expected = classes.labels(grammar, predicted.into_iter());
        expected.extend(words);
        expected
    }

    /// The dotted rules of the column at `position` that have begun and could go on.
    fn waiting(&self, column: &Column, position: usize) -> Vec<RuleRef> {
        let grammar = self.grammar;
        let automaton = &grammar.automaton;
        let mut items: Vec<(StateId, usize)> = column
            .iter()
            .copied()
            .filter(|&(state, origin)| origin < position && !automaton.arcs(state).is_empty())
            .collect();
        // A rule that could stop here is content; one that cannot is what the sentence
        // disappointed.
        items.sort_by_key(|&(state, origin)| {
            let state = &automaton.states[state];
            (state.is_final, Reverse(origin), state.rule)
        });
        let states: IndexSet<StateId> = items.into_iter().map(|(state, _)| state).collect();
        let dotted = |state: StateId| RuleRef {
            rule: grammar.dotted(state),
            ..grammar.rule_ref(automaton.states[automaton.arcs(state)[0].to].rule)
        };
        states.into_iter().take(MOST_WAITING).map(dotted).collect()
    }

    /// Among covers of the same size, the one with the longest pieces first.
    pub fn cover(&self, classes: &WordClasses) -> Vec<Part> {
        let words = self.input.len();
        // From each position on: the fewest pieces, and where the first of them ends.
        let mut pieces = vec![0; words + 1];
        let mut first_end = vec![words; words + 1];
        for at in (0..words).rev() {
            let mut best = at + 1;
            for &end in self.shown(at).flat_map(|(_, ends)| ends) {
                if end > at && (pieces[end], Reverse(end)) < (pieces[best], Reverse(best)) {
                    best = end;
                }
            }
            pieces[at] = pieces[best] + 1;
            first_end[at] = best;
        }
        let mut cover = Vec::new();
        let mut start = 0;
        while start < words {
            cover.push(self.piece(start, first_end[start], classes));
            start = first_end[start];
        }
        cover
    }

    /// The categories that begin at a position and that trees show, with their ends.
    fn shown(&self, start: usize) -> impl Iterator<Item = (CatId, &Vec<usize>)> {
        self.from[start]
            .iter()
            .filter_map(|(sym, ends)| Some((sym.cat()?, ends)))
            .filter(|&(cat, _)| !self.grammar.is_hidden(cat))
    }

    /// A whole sentence is worth saying. Otherwise the category that most rules could use says
    /// most.
    fn piece(&self, start: usize, end: usize, classes: &WordClasses) -> Part {
        let grammar = self.grammar;
        let is_clause = |cat: CatId| {
            grammar.starts.contains(&cat)
                && !is_wrapper(grammar.label(cat))
                && classes.uses[cat] > 0
        };
        let top = self
            .shown(start)
            .filter(|(_, ends)| ends.contains(&end))
            .map(|(cat, _)| cat)
            .min_by_key(|&cat| (!is_clause(cat), Reverse(classes.uses[cat]), cat));
        Part {
            category: top.map(|cat| grammar.label(cat).to_owned()),
            features: None,
            start,
            end,
            text: self.input.text(start, end),
        }
    }
}
