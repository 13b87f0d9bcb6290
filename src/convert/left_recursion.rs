//! Removing left recursion by the left-corner transform, applied only to the left-recursive
//! categories (Moore, 2000).
//!
//! `A/B` is what remains of an `A` once a `B` has been found at its left edge. For direct recursion
//! this is the textbook's `A -> β A'`, `A' -> α A' | ε`.

use super::draft::{Draft, Rules, add};
use crate::grammar::{CatId, Sym};
use crate::source::Result;

/// A rule whose first daughter is in the same left-recursive component as its mother. Both are
/// given by their places in the component.
struct Link {
    mother: usize,
    corner: usize,
    weight: f64,
}

impl Draft<'_> {
    pub(super) fn remove_left_recursion(&mut self) -> Result<()> {
        self.trim_and_say()?;
        // Empty daughters can hide left recursion, and the transform would turn a unary cycle into
        // a new one.
        self.remove_empties()?;
        self.remove_unary_cycles()?;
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
        self.note(
            "left-branching trees become right-branching; A/B is the rest of an A that began \
             with a B",
        );
        if self.source.empties.any() || !self.source.cycles.components.is_empty() {
            self.note(
                "trees that differ only in empty rules or unary cycles become one, so counts can \
                 change",
            );
        }
        Ok(())
    }

    fn transform(&mut self, members: &[CatId]) -> Result<()> {
        let mut old: Vec<Rules> = Vec::new();
        for &cat in members {
            old.push(std::mem::take(&mut self.rules[cat]));
        }
        let corner_of = |rhs: &[Sym]| members.binary_search(&rhs[0].cat()?).ok();
        let mut links = Vec::new();
        for (mother, rules) in old.iter().enumerate() {
            for (rhs, &weight) in rules {
                if let Some(corner) = corner_of(rhs) {
                    links.push(Link {
                        mother,
                        corner,
                        weight,
                    });
                }
            }
        }
        for (top, &cat) in members.iter().enumerate() {
            self.spend(old.iter().map(Rules::len).sum())?;
            let mut rest = Vec::new();
            for &below in members {
                rest.push(self.fresh(&format!("{}/{}", self.name(cat), self.name(below))));
            }
            let mass = if self.weighted {
                masses(top, members.len(), &links)
            } else {
                vec![1.0; members.len()]
            };
            for (mother, rules) in old.iter().enumerate() {
                for (rhs, weight) in rules {
                    let weight = weight * mass[mother];
                    let then = [Sym::from(rest[mother])];
                    match corner_of(rhs) {
                        // B -> C β gives A/C -> β A/B.
                        Some(corner) => {
                            let rhs = [&rhs[1..], &then].concat();
                            add(&mut self.rules[rest[corner]], rhs, weight / mass[corner]);
                        }
                        // Any other B -> β gives A -> β A/B.
                        None => add(&mut self.rules[cat], [&rhs[..], &then].concat(), weight),
                    }
                }
            }
            add(&mut self.rules[rest[top]], Vec::new(), 1.0 / mass[top]);
        }
        Ok(())
    }
}

/// The summed weight of the left edges from `top` down to each member. Dividing by these makes the
/// new categories' weights sum to 1; any positive values would keep each sentence's probability.
fn masses(top: usize, members: usize, links: &[Link]) -> Vec<f64> {
    let mut mass = vec![0.0; members];
    for _ in 0..2000 {
        let mut next = vec![0.0; members];
        next[top] = 1.0;
        for link in links {
            next[link.corner] += link.weight * mass[link.mother];
        }
        if next == mass {
            break;
        }
        mass = next;
    }
    if mass.iter().all(|mass| (1e-100..1e9).contains(mass)) {
        mass
    } else {
        vec![1.0; members]
    }
}
