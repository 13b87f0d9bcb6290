//! Reads the best tree back from the kernel's scores. Scores add exactly, so a way is best when it
//! equals its node's score; ties go to the first rule in file order and then the leftmost split, as
//! they do in a forest.

use super::mask::Mask;
use super::rows::Rows;
use super::tables::{LongRule, Tables};
use crate::forest::Derivation;
use crate::grammar::{CatId, Grammar, Input, StateId, Sym};
use crate::tree::TreeBuilder;

/// A symbol between two places, which are counted from the end of the sentence.
#[derive(Clone, Copy)]
struct Part {
    symbol: u32,
    from: usize,
    to: usize,
}

/// The symbol that stands for the word under a lexical rule.
const WORD: u32 = u32::MAX;

/// A rule, by its final state, with the daughters that it takes.
struct Expansion {
    state: StateId,
    daughters: Vec<Part>,
}

/// The best way to reach some place with a rule's first daughters.
#[derive(Clone, Copy)]
struct Prefix {
    score: f64,
    /// Where the last of them begins.
    begin: usize,
}

enum Task {
    /// With the length of the unary chain above it.
    Write(Part, usize),
    Close,
}

/// `None` if the scores are too extreme to add exactly, or a cycle of weight 1 ties with the best
/// tree.
pub(super) fn read_back<const W: usize>(
    grammar: &Grammar,
    tables: &Tables,
    input: &Input,
    rows: &Rows<W>,
) -> Option<Derivation> {
    let reader = Reader {
        grammar,
        tables,
        input,
        rows,
    };
    let mut tree = TreeBuilder::default();
    let mut rules = Vec::new();
    let mut tasks = vec![Task::Write(reader.best_top()?, 0)];
    while let Some(task) = tasks.pop() {
        let Task::Write(part, chain) = task else {
            tree.close();
            continue;
        };
        let token = &input.tokens[input.len() - part.from];
        if part.symbol as usize >= grammar.cat_count() {
            token.add_leaf(&mut tree);
            continue;
        }
        let cat = CatId(part.symbol);
        let score = reader.score(part)?;
        if part.from == part.to + 1 && score == 0.0 && token.syms.contains(&cat.into()) {
            tree.tagged(grammar.name(cat), &token.text);
            continue;
        }
        let has_gone_round_a_cycle = chain > grammar.cat_count();
        if has_gone_round_a_cycle {
            return None;
        }
        let Expansion { state, daughters } = reader.best_expansion(part, score)?;
        tree.open(grammar.name(cat));
        rules.push(state);
        tasks.push(Task::Close);
        let chain = if daughters.len() == 1 { chain + 1 } else { 0 };
        for &daughter in daughters.iter().rev() {
            tasks.push(Task::Write(daughter, chain));
        }
    }
    Some(Derivation::new(grammar, tree.finish(), rules))
}

struct Reader<'a, const W: usize> {
    grammar: &'a Grammar,
    tables: &'a Tables,
    input: &'a Input,
    rows: &'a Rows<W>,
}

impl<const W: usize> Reader<'_, W> {
    fn score(&self, part: Part) -> Option<f64> {
        self.rows
            .constituents
            .value(part.symbol, part.from, part.to)
    }

    /// The first of the start categories with the best score over the whole sentence.
    fn best_top(&self) -> Option<Part> {
        let mut best: Option<(Part, f64)> = None;
        for start in &self.grammar.starts {
            let top = Part {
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

    /// The first rule in file order by which a constituent reaches its score.
    fn best_expansion(&self, mother: Part, score: f64) -> Option<Expansion> {
        let mut found = Vec::new();
        self.add_short_rules(mother, score, &mut found);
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

    /// Adds the rules of one daughter that reach `score`.
    fn add_short_rules(&self, mother: Part, score: f64, found: &mut Vec<Expansion>) {
        let automaton = &self.grammar.automaton;
        let cat = CatId(mother.symbol);
        let mut try_daughter = |sym: Sym, symbol: u32, below: f64| {
            if let Some(state) = automaton.accept(cat, [sym])
                && automaton.scores[state] + below == score
            {
                let daughters = vec![Part { symbol, ..mother }];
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
            if let Some(below) = self.score(Part { symbol, ..mother }) {
                try_daughter(daughter.into(), symbol, below);
            }
        }
    }

    /// The first rule of a pair of head and mother that reaches `score`.
    fn first_long_rule(&self, pair: usize, mother: Part, score: f64) -> Option<Expansion> {
        let Rows {
            constituents,
            tails,
            ..
        } = self.rows;
        let head = self.tables.pairs[pair].head;
        // The places where the head ends in a best tree.
        let mut splits = Mask::default();
        for split in constituents.ends_from(head, mother.from) {
            if split > mother.to
                && let Some(tail_score) = tails.value(head, CatId(mother.symbol), split, mother.to)
                && let Some(head_score) = constituents.value(head, mother.from, split)
                && head_score + tail_score == score
            {
                splits.set(split);
            }
        }
        if splits.is_empty() {
            return None;
        }
        for &rule in self.tables.pair_rules.get(pair) {
            let rule = &self.tables.rules[rule as usize];
            if constituents.fits(rule.tail(), splits, mother.to)
                && let Some(daughters) = self.daughters(rule, mother, splits, score)
            {
                let state = rule.state;
                return Some(Expansion { state, daughters });
            }
        }
        None
    }

    /// The daughters with which a rule reaches `score`, given the places where its head may end.
    fn daughters(
        &self,
        rule: &LongRule,
        mother: Part,
        splits: Mask<W>,
        score: f64,
    ) -> Option<Vec<Part>> {
        let constituents = &self.rows.constituents;
        let Part { from, to, .. } = mother;
        let last = rule.symbols.len() - 1;
        // An entry for each daughter and each place where it may end.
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
            // From right to left, so that the leftmost wins a tie.
            for begin in to + 1..from {
                let so_far = best[entry(daughter - 1, begin)].score;
                if so_far == f64::NEG_INFINITY {
                    continue;
                }
                for end in constituents.ends_from(symbol, begin) {
                    if end < to {
                        continue;
                    }
                    if daughter == last && end > to {
                        break;
                    }
                    let score = so_far + constituents.value(symbol, begin, end)?;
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
        let mut parts = Vec::new();
        let mut end = to;
        for (daughter, &symbol) in rule.symbols.iter().enumerate().rev() {
            let begin = best[entry(daughter, end)].begin;
            parts.push(Part {
                symbol,
                from: begin,
                to: end,
            });
            end = begin;
        }
        parts.reverse();
        Some(parts)
    }
}
