//! The constituents found in a sentence that has no parse, and two things that follow from them:
//! how far a sentence could begin this way, and the fewest pieces that cover it.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Part;
use super::classes::WordClasses;
use crate::forest::{Forest, Meter, Stop};
use crate::grammar::{Automaton, CatId, Grammar, Input, RuleRef, StateId, Sym};

pub(super) struct Islands<'a> {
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
    pub fn new(grammar: &'a Grammar, input: &'a Input, forest: Forest<'_>) -> Self {
        let mut from: Vec<FxHashMap<Sym, Vec<usize>>> = vec![FxHashMap::default(); input.len() + 1];
        for node in &forest.chart.nodes {
            forest.cat(node).into_iter().for_each(|cat| {
                from[node.start as usize]
                    .entry(cat.into())
                    .or_default()
                    .push(node.end as usize)
            });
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

    /// Earley's prediction, run over the finished constituents. Rules that can never be finished
    /// promise nothing, so they are left out.
    pub fn stuck(&self, classes: &WordClasses, meter: &mut Meter) -> Result<Stuck, Stop> {
        let (grammar, automaton) = (self.grammar, &self.grammar.automaton);
        let can_finish = grammar.finishable();
        let mut columns: Vec<IndexSet<(StateId, usize)>> =
            vec![IndexSet::new(); self.input.len() + 1];
        columns[0].extend(
            grammar
                .starts
                .iter()
                .map(|&start| (Automaton::start(start), 0))
                .filter(|&(state, _)| can_finish.state(state)),
        );
        for at in 0..columns.len() {
            let mut next = 0;
            while let Some(&(state, origin)) = columns[at].get_index(next) {
                next += 1;
                meter.work(automaton.cat_arcs(state).count() + 1)?;
                let own_words = self
                    .input
                    .tokens
                    .get(at)
                    .into_iter()
                    .flat_map(|token| token.words());
                let word_arcs =
                    own_words.filter_map(|word| Some((word, automaton.step(state, word)?)));
                for (sym, to) in automaton
                    .cat_arcs(state)
                    .map(|(cat, to)| (cat.into(), to))
                    .chain(word_arcs)
                    .filter(|&(_, to)| can_finish.state(to))
                {
                    columns[at].extend(
                        sym.cat()
                            .filter(|&cat| can_finish.cat(cat))
                            .map(|cat| (Automaton::start(cat), at)),
                    );
                    self.from[at]
                        .get(&sym)
                        .into_iter()
                        .flatten()
                        .for_each(|&end| _ = columns[end].insert((to, origin)));
                }
            }
        }
        let position = columns
            .iter()
            .rposition(|column| !column.is_empty())
            .unwrap_or(0);
        let column = &columns[position];
        let predicted = column
            .iter()
            .filter(|(state, _)| automaton.is_start(*state))
            .map(|(state, _)| CatId(state.0));
        let mut expected = classes.labels(grammar, predicted);
        let word_arcs = column
            .iter()
            .flat_map(|&(state, _)| automaton.word_arcs(state));
        let bare = word_arcs.filter(|arc| {
            can_finish.state(arc.to) && !grammar.is_lexical(automaton.states[arc.to].rule)
        });
        let spelled = bare.map(|arc| {
            let nth = automaton.path_to(arc.to).len() - 1;
            grammar
                .spell_in(automaton.states[arc.to].rule, nth, arc.sym)
                .into_owned()
        });
        expected.extend(spelled.collect::<IndexSet<_>>());
        let mut waiting: Vec<_> = column
            .iter()
            .filter(|&&(state, origin)| origin < position && !automaton.arcs(state).is_empty())
            .collect();
        // A rule that could stop here is content; one that cannot is what the sentence
        // disappointed.
        waiting.sort_by_key(|&&(state, origin)| {
            (
                automaton.states[state].is_final,
                std::cmp::Reverse(origin),
                automaton.states[state].rule,
            )
        });
        let dotted = |state: StateId| RuleRef {
            rule: grammar.dotted(state),
            ..grammar.rule_ref(automaton.states[automaton.arcs(state)[0].to].rule)
        };
        let is_whole = |&start: &CatId| {
            self.from[0]
                .get(&start.into())
                .is_some_and(|ends| ends.contains(&position))
        };
        Ok(Stuck {
            position,
            word: self
                .input
                .tokens
                .get(position)
                .map(|token| token.text.clone()),
            expected,
            could_end: grammar.starts.iter().any(is_whole),
            waiting: waiting
                .into_iter()
                .map(|&(state, _)| state)
                .collect::<IndexSet<_>>()
                .into_iter()
                .take(10)
                .map(dotted)
                .collect(),
        })
    }

    /// Among covers of the same size, the one with the longest pieces first.
    pub fn cover(&self, classes: &WordClasses) -> Vec<Part> {
        let (grammar, words) = (self.grammar, self.input.len());
        let shown = |at: usize| {
            self.from[at].iter().filter_map(|(sym, ends)| {
                Some((sym.cat().filter(|&cat| !grammar.is_hidden(cat))?, ends))
            })
        };
        // From each position on: the number of pieces, and where the first ends.
        let mut best = vec![(0, words); words + 1];
        for at in (0..words).rev() {
            let ends = shown(at)
                .flat_map(|(_, ends)| ends)
                .copied()
                .filter(|&end| end > at)
                .chain([at + 1]);
            best[at] = ends
                .map(|end| (best[end].0 + 1, end))
                .min_by_key(|&(pieces, end)| (pieces, std::cmp::Reverse(end)))
                .unwrap_or_default();
        }
        let starts =
            std::iter::successors(Some(0), |&at| Some(best[at].1)).take_while(|&at| at < words);
        let piece = |start: usize| {
            let end = best[start].1;
            let cats = shown(start)
                .filter(|(_, ends)| ends.contains(&end))
                .map(|(cat, _)| cat);
            // A whole sentence is worth saying. Otherwise the category that most rules could use
            // says most.
            let is_clause = |cat: CatId| {
                grammar.starts.contains(&cat)
                    && !crate::tree::is_wrapper(grammar.label(cat))
                    && classes.uses[cat] > 0
            };
            let top = cats
                .min_by_key(|&cat| (!is_clause(cat), std::cmp::Reverse(classes.uses[cat]), cat));
            Part {
                category: top.map(|cat| grammar.label(cat).to_owned()),
                start,
                end,
                text: self.input.text(start, end),
            }
        };
        starts.map(piece).collect()
    }
}
