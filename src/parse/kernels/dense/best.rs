//! Recovers the best tree from the Viterbi scores of the dense kernel, which stores no back
//! pointers.
//!
//! Scores are rounded so that they add exactly, so an expansion is optimal exactly when its score
//! equals the score of its constituent. Ties go to the first rule in file order and then to the
//! leftmost split, as they do in a forest.
//!
//! Positions are counted from the end of the sentence, so a span runs `from` a higher position `to`
//! a lower position. A *long rule* has two or more daughters. Its *head* is the first daughter, and
//! its *tail* is the rest.

use super::mask::PositionSet;
use super::rows::Rows;
use super::tables::{KernelTables, LongRule};
use crate::forest::Derivation;
use crate::grammar::{CatId, Grammar, Input, StateId, Sym};
use crate::parse::components::PreorderBuilder;

/// A symbol over a span.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SymbolSpan {
    /// The kernel's symbol number. Categories keep their ids, and words are numbered after the
    /// categories.
    pub symbol: u32,
    pub from: usize,
    pub to: usize,
}

/// A placeholder symbol for the word below a lexical rule.
const WORD: u32 = u32::MAX;

/// A rule, identified by its final automaton state, with the spans of its daughters.
struct Expansion {
    state: StateId,
    daughters: Vec<SymbolSpan>,
}

/// The best derivation of a rule's first daughters that ends at some position.
#[derive(Clone, Copy)]
struct Prefix {
    score: f64,
    /// The position at which the last of those daughters begins.
    begin: usize,
}

/// Returns the best tree. Returns `None` if the scores are too extreme to add exactly, or if a
/// unary cycle of weight 1 ties with the best tree.
pub(super) fn extract_best_tree<const W: usize>(
    grammar: &Grammar,
    tables: &KernelTables,
    input: &Input,
    rows: &Rows<W>,
) -> Option<Derivation> {
    let reader = BestTreeReader {
        grammar,
        tables,
        input,
        rows,
    };
    let mut rules = Vec::new();
    // Each node is paired with the length of the unary chain above the node.
    let mut builder = PreorderBuilder::new();
    builder.push((reader.best_root()?, 0));
    while let Some((symbol_span, chain_length)) = builder.next_node() {
        let token = &input.tokens[input.len() - symbol_span.from];
        if symbol_span.symbol as usize >= grammar.cat_count() {
            token.add_leaf(&mut builder.tree);
            continue;
        }
        let cat = CatId(symbol_span.symbol);
        let score = reader.score(symbol_span)?;
        // The token matches the category directly, as a part-of-speech tag does, so no rule is
        // below this node.
        if symbol_span.from == symbol_span.to + 1
            && score == 0.0
            && token.syms.contains(&cat.into())
        {
            builder.tree.tagged(grammar.name(cat), &token.text);
            continue;
        }
        // A unary chain that is longer than the number of categories must repeat a category.
        let is_in_cycle = chain_length > grammar.cat_count();
        if is_in_cycle {
            return None;
        }
        let Expansion { state, daughters } = reader.best_expansion(symbol_span, score)?;
        builder.open_phrase(grammar.name(cat));
        rules.push(state);
        let chain_length = if daughters.len() == 1 {
            chain_length + 1
        } else {
            0
        };
        for &daughter in daughters.iter().rev() {
            builder.push((daughter, chain_length));
        }
    }
    Some(Derivation::new(grammar, builder.tree.finish(), rules))
}

struct BestTreeReader<'a, const W: usize> {
    grammar: &'a Grammar,
    tables: &'a KernelTables,
    input: &'a Input,
    rows: &'a Rows<W>,
}

impl<const W: usize> BestTreeReader<'_, W> {
    fn score(&self, symbol_span: SymbolSpan) -> Option<f64> {
        self.rows
            .constituents
            .value(symbol_span.symbol, symbol_span.from, symbol_span.to)
    }

    /// Returns the start category with the best score over the whole sentence. The first category
    /// wins a tie.
    fn best_root(&self) -> Option<SymbolSpan> {
        let mut best: Option<(SymbolSpan, f64)> = None;
        for start in &self.grammar.starts {
            let top = SymbolSpan {
                symbol: start.0,
                from: self.input.len(),
                to: 0,
            };
            if let Some(score) = self.score(top)
                && best.is_none_or(|(_, best)| score.total_cmp(&best).is_gt())
            {
                best = Some((top, score));
            }
        }
        best.map(|(top, _)| top)
    }

    /// Returns the first rule in file order with which `mother` achieves `score`.
    fn best_expansion(&self, mother: SymbolSpan, score: f64) -> Option<Expansion> {
        let mut found = Vec::new();
        self.add_unary_expansions(mother, score, &mut found);
        for &pair in self.tables.pairs_of_mother.get(mother.symbol as usize) {
            if let Some(expansion) = self.first_long_rule(pair as usize, mother, score) {
                found.push(expansion);
            }
        }
        let states = &self.grammar.automaton.states;
        found
            .into_iter()
            .min_by_key(|expansion| states[expansion.state].rule)
    }

    /// Adds to `found` the unary and lexical rules with which `mother` achieves `score`.
    fn add_unary_expansions(&self, mother: SymbolSpan, score: f64, found: &mut Vec<Expansion>) {
        let automaton = &self.grammar.automaton;
        let cat = CatId(mother.symbol);
        let mut try_daughter = |sym: Sym, symbol: u32, daughter_score: f64| {
            if let Some(state) = automaton.final_state_for(cat, [sym])
                && automaton.scores[state] + daughter_score == score
            {
                let daughters = vec![SymbolSpan { symbol, ..mother }];
                found.push(Expansion { state, daughters });
            }
        };
        if mother.from == mother.to + 1 {
            for word in self.input.tokens[self.input.len() - mother.from].words() {
                try_daughter(word, WORD, 0.0);
            }
        }
        for &daughter in self.grammar.cycles.unary.get(cat.index()) {
            let symbol = daughter.0;
            if let Some(daughter_score) = self.score(SymbolSpan { symbol, ..mother }) {
                try_daughter(daughter.into(), symbol, daughter_score);
            }
        }
    }

    /// Returns the first long rule that achieves `score`, among the rules that share one head and
    /// one mother. `pair` is the index of that head and mother in `KernelTables::pairs`.
    fn first_long_rule(&self, pair: usize, mother: SymbolSpan, score: f64) -> Option<Expansion> {
        let Rows {
            constituents,
            tails,
            ..
        } = self.rows;
        let head = self.tables.pairs[pair].head;
        // The positions at which the head ends in some optimal expansion.
        let mut splits = PositionSet::default();
        for split in constituents.ends_from(head, mother.from) {
            if split > mother.to
                && let Some(tail_score) = tails.value(head, CatId(mother.symbol), split, mother.to)
                && let Some(head_score) = constituents.value(head, mother.from, split)
                && head_score + tail_score == score
            {
                splits.insert(split);
            }
        }
        if splits.is_empty() {
            return None;
        }
        for &rule in self.tables.pair_rules.get(pair) {
            let rule = &self.tables.rules[rule as usize];
            if constituents.can_span(rule.tail(), splits, mother.to)
                && let Some(daughters) = self.daughters(rule, mother, splits, score)
            {
                let state = rule.state;
                return Some(Expansion { state, daughters });
            }
        }
        None
    }

    /// Returns the daughter spans with which `rule` achieves `score`, if there are any. `splits`
    /// holds the positions at which the head may end.
    fn daughters(
        &self,
        rule: &LongRule,
        mother: SymbolSpan,
        splits: PositionSet<W>,
        score: f64,
    ) -> Option<Vec<SymbolSpan>> {
        let constituents = &self.rows.constituents;
        let SymbolSpan { from, to, .. } = mother;
        let last = rule.symbols.len() - 1;
        // `best` is a dynamic-programming table with an entry for each daughter and end position.
        let entry = |daughter: usize, end: usize| daughter * (from - to) + end - to;
        let unreached = Prefix {
            score: f64::NEG_INFINITY,
            begin: from,
        };
        let mut best = vec![unreached; rule.symbols.len() * (from - to)];
        for split in splits {
            best[entry(0, split)].score = constituents.value(rule.head(), from, split)?;
        }
        for (daughter, &symbol) in rule.symbols.iter().enumerate().skip(1) {
            // The loop runs from right to left in the sentence, so the leftmost split wins a tie.
            for begin in to + 1..from {
                let prefix_score = best[entry(daughter - 1, begin)].score;
                if prefix_score == f64::NEG_INFINITY {
                    continue;
                }
                for end in constituents.ends_from(symbol, begin) {
                    if end < to {
                        continue;
                    }
                    if daughter == last && end > to {
                        break;
                    }
                    let score = prefix_score + constituents.value(symbol, begin, end)?;
                    let prefix = &mut best[entry(daughter, end)];
                    if score >= prefix.score {
                        *prefix = Prefix { score, begin };
                    }
                }
            }
        }
        if best[entry(last, to)].score + self.grammar.automaton.scores[rule.state] != score {
            return None;
        }
        let mut spans = Vec::new();
        let mut end = to;
        for (daughter, &symbol) in rule.symbols.iter().enumerate().rev() {
            let begin = best[entry(daughter, end)].begin;
            spans.push(SymbolSpan {
                symbol,
                from: begin,
                to: end,
            });
            end = begin;
        }
        spans.reverse();
        Some(spans)
    }
}
