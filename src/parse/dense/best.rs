//! Reads the best tree back from the kernel's scores. Scores add exactly, so a way is best when it
//! equals its node's score; ties go to the first rule in file order and then the leftmost split, as
//! they do in a forest.

use super::Tables;
use super::kernel::{Mask, Rows};
use super::tables::LongRule;
use crate::forest::Derivation;
use crate::grammar::{CatId, Grammar, Input, StateId};
use crate::tree::TreeBuilder;

/// A symbol between two places, which are counted from the end of the sentence.
type Part = (u32, usize, usize);

/// Stands for the word under a lexical rule.
const WORD: u32 = u32::MAX;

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
    let words = input.len();
    let tops = grammar
        .starts
        .iter()
        .rev()
        .filter_map(|start| Some((rows.value(start.0, words, 0)?, start.0)));
    let (_, start) = tops.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let (mut tree, mut rules) = (TreeBuilder::default(), Vec::new());
    // Parts to write, each with the length of the unary chain above it; `None` closes a phrase.
    let mut tasks: Vec<Option<(Part, usize)>> = vec![Some(((start, words, 0), 0))];
    while let Some(task) = tasks.pop() {
        let Some(((symbol, from, to), chain)) = task else {
            tree.close();
            continue;
        };
        let token = &input.tokens[words - from];
        if symbol as usize >= grammar.cat_count() {
            token.add_leaf(&mut tree);
            continue;
        }
        let (cat, score) = (CatId(symbol), rows.value(symbol, from, to)?);
        if from == to + 1 && score == 0.0 && token.syms.contains(&cat.into()) {
            tree.tagged(grammar.name(cat), &token.text);
            continue;
        }
        let (state, daughters) = reader
            .best_way(cat, from, to, score)
            .filter(|_| chain <= grammar.cat_count())?;
        tree.open(grammar.name(cat));
        rules.push(state);
        tasks.push(None);
        tasks.extend(
            daughters
                .iter()
                .rev()
                .map(|&part| Some((part, if daughters.len() == 1 { chain + 1 } else { 0 }))),
        );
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
    fn best_way(
        &self,
        cat: CatId,
        from: usize,
        to: usize,
        score: f64,
    ) -> Option<(StateId, Vec<Part>)> {
        let (automaton, tables, rows) = (&self.grammar.automaton, self.tables, self.rows);
        let mut ways = Vec::new();
        let token = &self.input.tokens[self.input.len() - from];
        let words = token
            .words()
            .filter(|_| from == to + 1)
            .map(|word| (word, WORD, 0.0));
        let unary = self.grammar.cycles.unary.get(cat.index()).iter();
        for (sym, symbol, below) in words.chain(
            unary
                .filter_map(|&below| Some((below.into(), below.0, rows.value(below.0, from, to)?))),
        ) {
            let state = automaton
                .accept(cat, [sym])
                .filter(|&state| automaton.scores[state] + below == score);
            ways.extend(state.map(|state| (state, vec![(symbol, from, to)])));
        }
        for &pair in tables.pairs_of_mother.get(cat.index()) {
            let head = tables.pairs[pair as usize].0;
            let reaches = |&split: &usize| {
                split > to
                    && rows
                        .tail(head, cat, split, to)
                        .zip(rows.value(head, from, split))
                        .is_some_and(|(tail, head)| head + tail == score)
            };
            let mut splits = Mask::default();
            rows.row(head, from)
                .into_iter()
                .flat_map(|row| row.live)
                .filter(reaches)
                .for_each(|split| splits.set(split));
            let rules = tables
                .pair_rules
                .get(pair as usize)
                .iter()
                .take_while(|_| !splits.is_empty())
                .map(|&rule| &tables.rules[rule as usize]);
            let mut fitting = rules.filter(|rule| self.fits(&rule.symbols[1..], splits, to));
            ways.extend(fitting.find_map(|rule| {
                Some((rule.state, self.daughters(rule, from, splits, to, score)?))
            }));
        }
        ways.into_iter()
            .min_by_key(|(state, _)| automaton.states[*state].rule)
    }

    /// Whether the symbols can follow each other from one of `places` to `to`, whatever their
    /// scores.
    fn fits(&self, symbols: &[u32], mut places: Mask<W>, to: usize) -> bool {
        let rows = self.rows;
        let goes_on = |&symbol: &u32| {
            let begins = std::mem::take(&mut places).and(rows.starts[symbol as usize]);
            begins
                .filter(|&begin| begin > to)
                .filter_map(|begin| rows.row(symbol, begin))
                .for_each(|row| places.join(row.live));
            !places.is_empty()
        };
        rows.ends[symbols[symbols.len() - 1] as usize].has(to)
            && symbols.iter().all(goes_on)
            && places.has(to)
    }

    /// The daughters with which a rule reaches `score`, given the places where its head may end.
    fn daughters(
        &self,
        rule: &LongRule,
        from: usize,
        splits: Mask<W>,
        to: usize,
        score: f64,
    ) -> Option<Vec<Part>> {
        let (rows, width, last) = (self.rows, from - to, rule.symbols.len() - 1);
        // For each daughter and each place where it may end: the best score so far, and where it
        // then begins.
        let mut best = vec![(f64::NEG_INFINITY, from); rule.symbols.len() * width];
        for split in splits {
            best[split - to].0 = rows.value(rule.symbols[0], from, split)?;
        }
        for (at, &symbol) in rule.symbols.iter().enumerate().skip(1) {
            for begin in to + 1..from {
                let so_far = best[(at - 1) * width + begin - to].0;
                let Some(row) = rows
                    .row(symbol, begin)
                    .filter(|_| so_far > f64::NEG_INFINITY)
                else {
                    continue;
                };
                for end in
                    row.live
                        .filter(|&end| end >= to)
                        .take(if at == last { 1 } else { width })
                {
                    let (total, entry) = (
                        so_far + rows.value(symbol, begin, end)?,
                        &mut best[at * width + end - to],
                    );
                    if total >= entry.0 {
                        *entry = (total, begin);
                    }
                }
            }
        }
        if best[last * width].0 + self.grammar.automaton.scores[rule.state] != score {
            return None;
        }
        let mut parts = Vec::new();
        for (at, &symbol) in rule.symbols.iter().enumerate().rev() {
            let end = parts.last().map_or(to, |&(_, begin, _): &Part| begin);
            parts.push((symbol, best[at * width + end - to].1, end));
        }
        parts.reverse();
        Some(parts)
    }
}
