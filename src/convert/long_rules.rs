//! Binarising from the right: `A -> B C D` becomes `A -> B C_D` and `C_D -> C D`. Rules that end
//! alike share the new categories, which keeps the grammar small.

use rustc_hash::FxHashMap;

use super::draft::{Draft, add};
use crate::grammar::{CatId, Sym};

/// A new category is named for its daughters, unless that takes more bytes than this.
const LONGEST_NAME: usize = 30;

impl Draft<'_> {
    /// Cuts to two daughters each rule that is `too_long`.
    pub(super) fn binarize(&mut self, too_long: impl Fn(&[Sym]) -> bool) {
        let mut pairs: FxHashMap<[Sym; 2], CatId> = FxHashMap::default();
        for cat in self.cats() {
            for (mut rhs, weight) in std::mem::take(&mut self.rules[cat]) {
                if too_long(&rhs) {
                    while let [_, .., left, right] = rhs[..] {
                        let pair = [left, right];
                        let joined = *pairs.entry(pair).or_insert_with(|| self.join(pair));
                        rhs.truncate(rhs.len() - 2);
                        rhs.push(joined.into());
                    }
                }
                add(&mut self.rules[cat], rhs, weight);
            }
        }
    }

    /// A new category whose only rule is this pair.
    fn join(&mut self, pair: [Sym; 2]) -> CatId {
        let [left, right] = pair.map(|sym| sym.cat().map_or("W", |cat| self.name(cat)));
        let wish = format!("{left}_{right}");
        let joined = self.fresh(if wish.len() > LONGEST_NAME {
            "X"
        } else {
            &wish
        });
        self.rules[joined].insert(pair.to_vec(), 1.0);
        joined
    }
}
