//! Decides which of two similar category names is the misspelt one: the name that is written less
//! often.

use rustc_hash::FxHashSet;

use crate::grammar::{CatId, Grammar};

pub(super) struct Misspellings<'g> {
    grammar: &'g Grammar,
    /// By category: its uses as a daughter, plus the lines on which it has a rule.
    counts: Vec<usize>,
}

impl<'g> Misspellings<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let mut counts = vec![0; grammar.cat_count()];
        let mut lines = FxHashSet::default();
        for (id, rule) in grammar.rule_ids().zip(&grammar.rules) {
            let source = grammar.sources.get(rule.place.file as usize);
            let line = source.map(|source| source.line_of(rule.place.start as usize));
            counts[rule.lhs] += usize::from(lines.insert((rule.lhs, rule.place.file, line)));
            for daughter in grammar.symbols(id).iter().filter_map(|sym| sym.cat()) {
                counts[daughter] += 1;
            }
        }
        Self { grammar, counts }
    }

    pub fn is_rarer(&self, cat: CatId, other: CatId) -> bool {
        self.counts[cat] < self.counts[other]
    }

    /// Whether `suspect`, which has rules and a name near to that of `meant`, may be a misspelling
    /// of it. Many real categories differ in one letter: `N` and `NP`, `Adj` and `Adv`, or `Adj`
    /// and the `AdjP` that is built from it.
    pub fn may_be_misspelling(&self, suspect: CatId, meant: CatId) -> bool {
        let grammar = self.grammar;
        if grammar.starts.contains(&suspect) || self.is_rarer(meant, suspect) {
            return false;
        }
        let [written, wanted] = [suspect, meant].map(|cat| {
            let mut letters: Vec<char> = grammar.name(cat).to_lowercase().chars().collect();
            letters.sort_unstable();
            letters
        });
        let is_short = written.len() < 3 || (written.len() == 3 && wanted.len() == 3);
        let is_built_from_meant = (grammar.rules_of(suspect).iter())
            .any(|&rule| grammar.symbols(rule).contains(&meant.into()));
        written == wanted || !(is_short || is_built_from_meant)
    }
}
