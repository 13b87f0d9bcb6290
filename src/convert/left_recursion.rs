//! Removing left recursion by the left-corner transform, applied only to the left-recursive
//! categories (Moore, 2000).
//!
//! `A/B` is what remains of an `A` once a `B` has been found at its left edge. For direct recursion
//! this is the textbook's `A -> β A'`, `A' -> α A' | ε`.

use super::draft::{Draft, Rules, add};
use crate::grammar::{CatId, Sym};
use crate::source::Result;

impl Draft<'_> {
    pub(super) fn remove_left_recursion(&mut self) -> Result<()> {
        self.trim_and_say()?;
        // Empty daughters can hide left recursion, and the transform would turn a unary cycle into
        // a new one.
        self.remove_empties()?;
        self.remove_unary(true)?;
        let recursive = |draft: &Self| draft.graph(|rhs| rhs.first()).cyclic_components();
        for cat in recursive(self).concat() {
            if self.is_tag[cat] {
                self.separate_tag(cat);
            }
        }
        for members in recursive(self) {
            self.transform(&members)?;
        }
        self.trim()?;
        self.notes.push(
            "left-branching trees become right-branching; A/B is the rest of an A that began with a B".to_owned(),
        );
        if self.source.empties.any() || !self.source.cycles.components.is_empty() {
            self.notes.push(
                "trees that differ only in empty rules or unary cycles become one, so counts can change".to_owned(),
            );
        }
        Ok(())
    }

    fn transform(&mut self, members: &[CatId]) -> Result<()> {
        let old: Vec<Rules> = members
            .iter()
            .map(|&cat| std::mem::take(&mut self.rules[cat]))
            .collect();
        let corner = |rhs: &[Sym]| members.binary_search(&rhs[0].cat()?).ok();
        let links: Vec<(usize, usize, f64)> = old
            .iter()
            .enumerate()
            .flat_map(|(mother, rules)| {
                rules
                    .iter()
                    .filter_map(move |(rhs, &weight)| Some((mother, corner(rhs)?, weight)))
            })
            .collect();
        for (top, &cat) in members.iter().enumerate() {
            self.spend(old.iter().map(Rules::len).sum())?;
            let rest: Vec<CatId> = members
                .iter()
                .map(|&below| self.fresh(&format!("{}/{}", self.name(cat), self.name(below))))
                .collect();
            let mass = if self.weighted {
                masses(top, members.len(), &links)
            } else {
                vec![1.0; members.len()]
            };
            for (mother, rules) in old.iter().enumerate() {
                for (rhs, weight) in rules {
                    let (lhs, found, scale) =
                        corner(rhs).map_or((cat, 0, 1.0), |below| (rest[below], 1, mass[below]));
                    add(
                        &mut self.rules[lhs],
                        [&rhs[found..], &[rest[mother].into()]].concat(),
                        weight * mass[mother] / scale,
                    );
                }
            }
            add(&mut self.rules[rest[top]], Vec::new(), 1.0 / mass[top]);
        }
        Ok(())
    }
}

/// The summed weight of the left edges from `top` down to each member. Dividing by these makes the
/// new categories' weights sum to 1; any positive values would keep each sentence's probability.
fn masses(top: usize, members: usize, links: &[(usize, usize, f64)]) -> Vec<f64> {
    let mut mass = vec![0.0; members];
    for _ in 0..2000 {
        let mut next = vec![0.0; members];
        next[top] = 1.0;
        links
            .iter()
            .for_each(|&(mother, below, weight)| next[below] += weight * mass[mother]);
        if std::mem::replace(&mut mass, next) == mass {
            break;
        }
    }
    if mass.iter().all(|mass| (1e-100..1e9).contains(mass)) {
        mass
    } else {
        vec![1.0; members]
    }
}
