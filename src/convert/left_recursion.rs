//! Removes left recursion with the left-corner transform, applied only to the left-recursive
//! categories (Moore, 2000).
//!
//! The new category `A/B` derives the rest of an `A` after a `B` has been found at its left edge.
//! For direct left recursion this is the textbook transformation `A -> β A'`, `A' -> α A' | ε`.

use super::draft::{DraftGrammar, WeightedRules, add_weighted_rule};
use crate::grammar::{CatId, Sym};
use crate::source::Result;

/// A rule whose first daughter is in the same left-recursive component as its mother. `mother` and
/// `corner` are indices into the component's members.
struct LeftCornerEdge {
    mother: usize,
    corner: usize,
    weight: f64,
}

impl DraftGrammar<'_> {
    pub(super) fn remove_left_recursion(&mut self) -> Result<()> {
        self.remove_useless_rules_with_note()?;
        // Empty daughters can hide left recursion, and the transform would turn a unary cycle into
        // another cycle, so both are removed first.
        self.remove_empty_rules()?;
        self.remove_unary_cycles()?;
        let left_recursive_components =
            |draft: &Self| draft.graph(|rhs| rhs.first()).cyclic_components();
        // An input token can match a part-of-speech tag directly, so a left-recursive tag first
        // moves its rules to a new category.
        for cat in left_recursive_components(self).concat() {
            if self.is_tag[cat] {
                self.separate_tag(cat);
            }
        }
        for members in left_recursive_components(self) {
            self.transform_component(&members)?;
        }
        self.remove_useless_rules()?;
        self.note(
            "left-branching trees become right-branching; A/B is the rest of an A that began \
             with a B",
        );
        if self.source.nullability.has_nullable_cats() || !self.source.cycles.components.is_empty()
        {
            self.note(
                "trees that differ only in empty rules or unary cycles become one, so counts can \
                 change",
            );
        }
        Ok(())
    }

    /// Applies the transform to one strongly connected component of the left-corner graph.
    /// `members` must be sorted.
    fn transform_component(&mut self, members: &[CatId]) -> Result<()> {
        let mut old_rules: Vec<WeightedRules> = Vec::new();
        for &cat in members {
            old_rules.push(std::mem::take(&mut self.rules[cat]));
        }
        let corner_of = |rhs: &[Sym]| members.binary_search(&rhs[0].cat()?).ok();
        let mut edges = Vec::new();
        for (mother, rules) in old_rules.iter().enumerate() {
            for (rhs, &weight) in rules {
                if let Some(corner) = corner_of(rhs) {
                    edges.push(LeftCornerEdge {
                        mother,
                        corner,
                        weight,
                    });
                }
            }
        }
        for (top, &cat) in members.iter().enumerate() {
            self.count_new_rules(old_rules.iter().map(WeightedRules::len).sum())?;
            let mut remainder_cats = Vec::new();
            for &member in members {
                remainder_cats.push(self.new_category(&format!(
                    "{}/{}",
                    self.name(cat),
                    self.name(member)
                )));
            }
            let mass = if self.weighted {
                left_corner_masses(top, members.len(), &edges)
            } else {
                vec![1.0; members.len()]
            };
            for (mother, rules) in old_rules.iter().enumerate() {
                for (rhs, weight) in rules {
                    let weight = weight * mass[mother];
                    let continuation = [Sym::from(remainder_cats[mother])];
                    match corner_of(rhs) {
                        // B -> C β gives A/C -> β A/B.
                        Some(corner) => {
                            let rhs = [&rhs[1..], &continuation].concat();
                            add_weighted_rule(
                                &mut self.rules[remainder_cats[corner]],
                                rhs,
                                weight / mass[corner],
                            );
                        }
                        // Any other B -> β gives A -> β A/B.
                        None => add_weighted_rule(
                            &mut self.rules[cat],
                            [&rhs[..], &continuation].concat(),
                            weight,
                        ),
                    }
                }
            }
            add_weighted_rule(
                &mut self.rules[remainder_cats[top]],
                Vec::new(),
                1.0 / mass[top],
            );
        }
        Ok(())
    }
}

/// Returns, for each member, the total weight of the left-corner chains from `top` down to that
/// member, by fixed-point iteration. Rescaling by these totals normalises the weights of the new
/// categories. Any positive values would preserve each sentence's probability, so all ones are
/// returned if a total is out of range.
fn left_corner_masses(top: usize, member_count: usize, edges: &[LeftCornerEdge]) -> Vec<f64> {
    let mut mass = vec![0.0; member_count];
    for _ in 0..2000 {
        let mut next = vec![0.0; member_count];
        next[top] = 1.0;
        for edge in edges {
            next[edge.corner] += edge.weight * mass[edge.mother];
        }
        if next == mass {
            break;
        }
        mass = next;
    }
    if mass.iter().all(|mass| (1e-100..1e9).contains(mass)) {
        mass
    } else {
        vec![1.0; member_count]
    }
}
