//! Binarises rules from the right: `A -> B C D` becomes `A -> B C_D` and `C_D -> C D`. Rules with a
//! common suffix share the new categories, which keeps the grammar small.

use rustc_hash::FxHashMap;

use super::draft::{DraftGrammar, add_weighted_rule};
use crate::grammar::{CatId, Sym};

/// A new category is named after its daughters, with `W` for a word. If that name would be longer
/// than this many bytes, the category is named `X`.
const MAX_NAME_BYTES: usize = 30;

impl DraftGrammar<'_> {
    /// Binarises each rule whose right-hand side satisfies `should_binarize`.
    pub(super) fn binarize(&mut self, should_binarize: impl Fn(&[Sym]) -> bool) {
        let mut pairs: FxHashMap<[Sym; 2], CatId> = FxHashMap::default();
        for cat in self.cats() {
            for (mut rhs, weight) in std::mem::take(&mut self.rules[cat]) {
                if should_binarize(&rhs) {
                    while let [_, .., left, right] = rhs[..] {
                        let pair = [left, right];
                        let pair_cat = *pairs
                            .entry(pair)
                            .or_insert_with(|| self.new_pair_category(pair));
                        rhs.truncate(rhs.len() - 2);
                        rhs.push(pair_cat.into());
                    }
                }
                add_weighted_rule(&mut self.rules[cat], rhs, weight);
            }
        }
    }

    /// Adds a category whose only rule rewrites to `pair`.
    fn new_pair_category(&mut self, pair: [Sym; 2]) -> CatId {
        let [left, right] = pair.map(|sym| sym.cat().map_or("W", |cat| self.name(cat)));
        let preferred_name = format!("{left}_{right}");
        let pair_cat = self.new_category(if preferred_name.len() > MAX_NAME_BYTES {
            "X"
        } else {
            &preferred_name
        });
        self.rules[pair_cat].insert(pair.to_vec(), 1.0);
        pair_cat
    }
}
