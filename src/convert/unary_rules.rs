//! Removes unary rules `A -> B` by giving `A` a copy of each rule of `B`.
//!
//! Categories are processed bottom up, one strongly connected component of the unary rules at a
//! time. The weight of a cycle is summed as a geometric series, so each sentence keeps its total
//! weight. A *tag* is a category that an input token can match directly, so a unary rule over a tag
//! must stay.

use super::draft::{DraftGrammar, add_weighted_rule};
use crate::grammar::{CatGraph, CatId, Sym};
use crate::source::Result;

impl DraftGrammar<'_> {
    /// Removes unary rules. Afterwards the daughter of any unary rule is a word or a tag.
    pub(super) fn remove_unary_rules(&mut self) -> Result<()> {
        let unary = self.unary_graph();
        for members in unary.components() {
            for &cat in &members {
                for &daughter in unary.get(cat.index()) {
                    if members.binary_search(&daughter).is_err() && !self.is_tag[daughter] {
                        self.inline_unary_rule(cat, daughter)?;
                    }
                }
            }
            self.remove_cycles_among(members, &unary)?;
        }
        self.remove_useless_rules()?;
        Ok(())
    }

    /// Removes the unary cycles, and keeps the unary rules that are not part of a cycle.
    pub(super) fn remove_unary_cycles(&mut self) -> Result<()> {
        let unary = self.unary_graph();
        for members in unary.components() {
            self.remove_cycles_among(members, &unary)?;
        }
        self.remove_useless_rules()?;
        Ok(())
    }

    /// Removes the unary rules among `members`, which are one strongly connected component of
    /// `unary`.
    fn remove_cycles_among(&mut self, mut members: Vec<CatId>, unary: &CatGraph) -> Result<()> {
        let is_cycle = members.len() > 1 || unary.get(members[0].index()).contains(&members[0]);
        // A tag in a cycle also has phrasal rules. Those rules move to a new category, which keeps
        // a unary rule to the tag.
        for cat in &mut members {
            if is_cycle && self.is_tag[*cat] {
                *cat = self.separate_tag(*cat);
            }
        }
        for &cat in &members {
            self.remove_self_loop(cat)?;
            for &mother in &members {
                self.inline_unary_rule(mother, cat)?;
            }
        }
        Ok(())
    }

    /// Removes `A -> A`, of weight w, and divides the weights of the other rules of `A` by 1 - w.
    fn remove_self_loop(&mut self, cat: CatId) -> Result<()> {
        let removed = self.rules[cat].shift_remove(&vec![Sym::from(cat)]);
        if let Some(weight) = removed
            && self.weighted
        {
            if weight > 1.0 - 1e-12 {
                return Err(self.divergence_error(cat));
            }
            for other in self.rules[cat].values_mut() {
                *other /= 1.0 - weight;
            }
        }
        Ok(())
    }

    /// Replaces `mother -> daughter`, if that rule exists, with a copy of each rule of `daughter`.
    fn inline_unary_rule(&mut self, mother: CatId, daughter: CatId) -> Result<()> {
        let Some(weight) = self.rules[mother].shift_remove(&vec![Sym::from(daughter)]) else {
            return Ok(());
        };
        // In an unweighted grammar the weights are only placeholders, and are zeroed so that they
        // cannot overflow.
        let weight = if self.weighted { weight } else { 0.0 };
        let inherited = self.rules[daughter].clone();
        self.count_new_rules(inherited.len())?;
        for (rhs, inherited_weight) in inherited {
            add_weighted_rule(&mut self.rules[mother], rhs, weight * inherited_weight);
        }
        Ok(())
    }
}
