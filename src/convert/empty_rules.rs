//! Removing empty rules. Each rule gets a variant for each set of nullable daughters left out, and
//! the variant takes over the weight of their empty trees, so each sentence keeps its probability.

use super::draft::{Draft, add};
use crate::forest::{Budget, Meter, empty_weights};
use crate::grammar::{CatId, Sym};
use crate::source::Result;

/// A rule with n nullable daughters has 2^n variants, so one with more is binarised first.
const MOST_NULLABLE: usize = 3;

/// For each category that can be empty, the summed weight of all its empty trees.
struct EmptyWeights(Vec<Option<f64>>);

impl EmptyWeights {
    fn of(&self, sym: Sym) -> Option<f64> {
        self.0[sym.cat()?]
    }

    /// The weight that is left for trees with words. Dividing by it keeps weights that summed to 1
    /// doing so.
    fn rest(&self, sym: Sym) -> f64 {
        match self.of(sym) {
            Some(weight) if weight < 1.0 - 1e-9 => 1.0 - weight,
            _ => 1.0,
        }
    }

    /// A right-hand side with each set of its nullable daughters left out.
    fn variants(&self, rhs: &[Sym], weight: f64) -> Vec<(Vec<Sym>, f64)> {
        let mut variants = vec![(Vec::new(), weight)];
        for &sym in rhs {
            let mut without = Vec::new();
            for (daughters, weight) in &mut variants {
                if let Some(empty) = self.of(sym) {
                    without.push((daughters.clone(), *weight * empty));
                }
                daughters.push(sym);
                *weight *= self.rest(sym);
            }
            variants.append(&mut without);
        }
        variants
    }
}

impl Draft<'_> {
    /// Afterwards only a start is empty, and no rule mentions that one.
    pub(super) fn remove_empties(&mut self) -> Result<()> {
        let empty = self.empty_weights()?;
        self.binarize(|rhs| rhs.iter().filter_map(|&sym| empty.of(sym)).count() > MOST_NULLABLE);
        let empty = self.empty_weights()?;
        for cat in self.cats() {
            for (rhs, weight) in std::mem::take(&mut self.rules[cat]) {
                let variants = empty.variants(&rhs, weight / empty.rest(cat.into()));
                self.spend(variants.len() - 1)?;
                for (rhs, weight) in variants {
                    if !rhs.is_empty() {
                        add(&mut self.rules[cat], rhs, weight);
                    }
                }
            }
        }
        self.keep_empty_sentence(&empty);
        self.trim()?;
        Ok(())
    }

    /// Puts a new start, with an empty rule, above each start that was nullable.
    fn keep_empty_sentence(&mut self, empty: &EmptyWeights) {
        for at in 0..self.starts.len() {
            let start = self.starts[at];
            let Some(weight) = empty.of(start.into()) else {
                continue;
            };
            let top = self.fresh(&format!("{}0", self.name(start)));
            self.rules[top].insert(vec![start.into()], empty.rest(start.into()));
            self.rules[top].insert(Vec::new(), weight);
            self.starts[at] = top;
            self.note(format!(
                "the empty sentence is in the language, so the start is now {}, which keeps an \
                 empty rule",
                self.name(top)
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
        let meter = &mut Meter::new(&Budget::default(), &self.cancellation);
        let Ok(mut weights) = empty_weights(&compiled, meter) else {
            self.cancellation.check()?;
            return Err(self.diverges(self.starts[0]));
        };
        for cat in self.cats() {
            match &mut weights[cat] {
                Some(weight) if !self.weighted => *weight = 0.5,
                Some(weight) if !weight.is_finite() => return Err(self.diverges(cat)),
                _ => {}
            }
        }
        Ok(EmptyWeights(weights))
    }
}
