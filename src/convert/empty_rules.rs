//! Removes empty rules (ε-elimination). Each rule gets one variant for each subset of its nullable
//! daughters, with that subset omitted. The variant's weight is multiplied by the total weight of
//! the omitted daughters' empty derivations, so each sentence keeps its probability.

use super::draft::{DraftGrammar, add_weighted_rule};
use crate::forest::{Budget, BudgetTracker, empty_weights};
use crate::grammar::{CatId, Sym};
use crate::source::Result;

/// A rule with n nullable daughters has 2^n variants, so a rule with more than this many is
/// binarised first.
const MAX_NULLABLE_DAUGHTERS: usize = 3;

/// By category: the total weight of its empty derivations, or `None` if it is not nullable.
struct EmptyWeights(Vec<Option<f64>>);

impl EmptyWeights {
    fn get(&self, sym: Sym) -> Option<f64> {
        self.0[sym.cat()?]
    }

    /// Returns the probability mass that remains for a symbol's non-empty derivations. Rescaling by
    /// this mass keeps a normalised grammar normalised. Returns 1 if no mass remains.
    fn non_empty_mass(&self, sym: Sym) -> f64 {
        match self.get(sym) {
            Some(weight) if weight < 1.0 - 1e-9 => 1.0 - weight,
            _ => 1.0,
        }
    }

    /// Returns the weighted variants of a right-hand side, one for each subset of nullable
    /// daughters that can be omitted.
    fn variants(&self, rhs: &[Sym], weight: f64) -> Vec<(Vec<Sym>, f64)> {
        let mut variants = vec![(Vec::new(), weight)];
        for &sym in rhs {
            let mut variants_without_sym = Vec::new();
            for (daughters, weight) in &mut variants {
                if let Some(empty) = self.get(sym) {
                    variants_without_sym.push((daughters.clone(), *weight * empty));
                }
                daughters.push(sym);
                *weight *= self.non_empty_mass(sym);
            }
            variants.append(&mut variants_without_sym);
        }
        variants
    }
}

impl DraftGrammar<'_> {
    /// Removes the empty rules. Afterwards only a start category can have an empty rule, and such a
    /// category occurs on no right-hand side.
    pub(super) fn remove_empty_rules(&mut self) -> Result<()> {
        let empty = self.empty_weights()?;
        self.binarize(|rhs| {
            rhs.iter().filter_map(|&sym| empty.get(sym)).count() > MAX_NULLABLE_DAUGHTERS
        });
        // Binarisation may have added nullable categories, so the weights are computed again.
        let empty = self.empty_weights()?;
        for cat in self.cats() {
            for (rhs, weight) in std::mem::take(&mut self.rules[cat]) {
                let variants = empty.variants(&rhs, weight / empty.non_empty_mass(cat.into()));
                self.count_new_rules(variants.len() - 1)?;
                for (rhs, weight) in variants {
                    if !rhs.is_empty() {
                        add_weighted_rule(&mut self.rules[cat], rhs, weight);
                    }
                }
            }
        }
        self.keep_empty_sentence(&empty);
        self.remove_useless_rules()?;
        Ok(())
    }

    /// Replaces each start category that was nullable with a new start category, which rewrites to
    /// the old start or to ε.
    fn keep_empty_sentence(&mut self, empty: &EmptyWeights) {
        for at in 0..self.starts.len() {
            let start = self.starts[at];
            let Some(weight) = empty.get(start.into()) else {
                continue;
            };
            let new_start = self.new_category(&format!("{}0", self.name(start)));
            self.rules[new_start].insert(vec![start.into()], empty.non_empty_mass(start.into()));
            self.rules[new_start].insert(Vec::new(), weight);
            self.starts[at] = new_start;
            self.note(format!(
                "the empty sentence is in the language, so the start is now {}, which keeps an \
                 empty rule",
                self.name(new_start)
            ));
        }
    }

    fn empty_weights(&self) -> Result<EmptyWeights> {
        let has_empty_rule = self
            .rules
            .iter()
            .any(|rules| rules.contains_key(&Vec::new()));
        if !has_empty_rule {
            return Ok(EmptyWeights(vec![None; self.rules.len()]));
        }
        let defined: Vec<CatId> = self
            .cats()
            .filter(|&cat| !self.rules[cat].is_empty())
            .collect();
        let compiled = self.compile(&defined, self.weighted)?;
        let budget = &mut BudgetTracker::new(&Budget::default(), &self.cancellation);
        let Ok(mut weights) = empty_weights(&compiled, budget) else {
            self.cancellation.check()?;
            return Err(self.divergence_error(self.starts[0]));
        };
        for cat in self.cats() {
            match &mut weights[cat] {
                // In an unweighted grammar only nullability matters, so the weight is a
                // placeholder.
                Some(weight) if !self.weighted => *weight = 0.5,
                Some(weight) if !weight.is_finite() => return Err(self.divergence_error(cat)),
                _ => {}
            }
        }
        Ok(EmptyWeights(weights))
    }
}
