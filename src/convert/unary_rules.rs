//! Removing unary rules over categories, by putting the daughter's own rules in their place.
//!
//! The categories are taken from the bottom up, a strongly connected component at a time. A cycle's
//! weight is summed as a geometric series, so each sentence keeps its summed weight.

use super::draft::{Draft, add};
use crate::grammar::{CatGraph, CatId, Sym};
use crate::source::Result;

impl Draft<'_> {
    /// Afterwards a unary rule has a word or a tag as its daughter.
    pub(super) fn remove_unary_rules(&mut self) -> Result<()> {
        let unary = self.unary_graph();
        for members in unary.components() {
            for &cat in &members {
                for &below in unary.get(cat.index()) {
                    if members.binary_search(&below).is_err() && !self.is_tag[below] {
                        self.substitute(cat, below)?;
                    }
                }
            }
            self.remove_cycles_among(members, &unary)?;
        }
        self.trim()?;
        Ok(())
    }

    /// Leaves the unary rules that are in no cycle.
    pub(super) fn remove_unary_cycles(&mut self) -> Result<()> {
        let unary = self.unary_graph();
        for members in unary.components() {
            self.remove_cycles_among(members, &unary)?;
        }
        self.trim()?;
        Ok(())
    }

    /// `members` are one component of `unary`.
    fn remove_cycles_among(&mut self, mut members: Vec<CatId>, unary: &CatGraph) -> Result<()> {
        let is_cycle = members.len() > 1 || unary.get(members[0].index()).contains(&members[0]);
        // A tag in a cycle is also a phrase: its phrases move to a category of their own, and the
        // rule over it stays.
        for cat in &mut members {
            if is_cycle && self.is_tag[*cat] {
                *cat = self.separate_tag(*cat);
            }
        }
        for &cat in &members {
            self.remove_loop(cat)?;
            for &mother in &members {
                self.substitute(mother, cat)?;
            }
        }
        Ok(())
    }

    /// Removes `A -> A`, and gives the other rules the weight of any number of trips round it.
    fn remove_loop(&mut self, cat: CatId) -> Result<()> {
        let removed = self.rules[cat].shift_remove(&vec![Sym::from(cat)]);
        if let Some(weight) = removed
            && self.weighted
        {
            if weight > 1.0 - 1e-12 {
                return Err(self.diverges(cat));
            }
            for other in self.rules[cat].values_mut() {
                *other /= 1.0 - weight;
            }
        }
        Ok(())
    }

    /// Replaces `mother -> below`, if there is such a rule.
    fn substitute(&mut self, mother: CatId, below: CatId) -> Result<()> {
        let Some(weight) = self.rules[mother].shift_remove(&vec![Sym::from(below)]) else {
            return Ok(());
        };
        // Without weights only the rules matter, and their made-up weights must not overflow.
        let weight = if self.weighted { weight } else { 0.0 };
        let inherited = self.rules[below].clone();
        self.spend(inherited.len())?;
        for (rhs, own) in inherited {
            add(&mut self.rules[mother], rhs, weight * own);
        }
        Ok(())
    }
}
