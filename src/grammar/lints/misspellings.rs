//! Decides which of two similar category names is probably the misspelling, for the hints of the
//! lints. The name that occurs less often in the grammar is assumed to be the mistake.

use rustc_hash::FxHashSet;

use crate::grammar::{CatId, Grammar};

pub(super) struct Misspellings<'g> {
    grammar: &'g Grammar,
    /// By category: the number of its uses as a daughter, plus the number of lines on which it has
    /// a rule.
    occurrence_counts: Vec<usize>,
}

impl<'g> Misspellings<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let mut occurrence_counts = vec![0; grammar.cat_count()];
        let mut lines = FxHashSet::default();
        for (id, rule) in grammar.rule_ids().zip(&grammar.rules) {
            let source = grammar.sources.get(rule.span.file as usize);
            let line = source.map(|source| source.line_of(rule.span.start as usize));
            occurrence_counts[rule.lhs] +=
                usize::from(lines.insert((rule.lhs, rule.span.file, line)));
            for daughter in grammar.symbols(id).iter().filter_map(|sym| sym.cat()) {
                occurrence_counts[daughter] += 1;
            }
        }
        Self {
            grammar,
            occurrence_counts,
        }
    }

    pub fn is_rarer(&self, cat: CatId, other: CatId) -> bool {
        self.occurrence_counts[cat] < self.occurrence_counts[other]
    }

    /// Returns whether `suspect`, which has rules and a name similar to that of `intended`, may be
    /// a misspelling of `intended`. The test is cautious because many real categories differ in one
    /// letter: `N` and `NP`, `Adj` and `Adv`, or `Adj` and the `AdjP` that is built from it.
    pub fn may_be_misspelling(&self, suspect: CatId, intended: CatId) -> bool {
        let grammar = self.grammar;
        if grammar.starts.contains(&suspect) || self.is_rarer(intended, suspect) {
            return false;
        }
        let [suspect_letters, intended_letters] = [suspect, intended].map(|cat| {
            let mut letters: Vec<char> = grammar.name(cat).to_lowercase().chars().collect();
            letters.sort_unstable();
            letters
        });
        let is_short = suspect_letters.len() < 3
            || (suspect_letters.len() == 3 && intended_letters.len() == 3);
        let is_built_from_intended = (grammar.rules_of(suspect).iter())
            .any(|&rule| grammar.symbols(rule).contains(&intended.into()));
        // Names that differ only in case or in the order of their letters always qualify.
        suspect_letters == intended_letters || !(is_short || is_built_from_intended)
    }
}
