//! Finds the *overlapping* rules of a feature grammar: the rules that can become identical once
//! their variables are bound.
//!
//! Over the daughter `A[F=1]`, the rules `S -> A[F=?x]` and `S -> A[F=1]` are identical once `?x`
//! is bound, so they give one parse and not two. Bound rules need to be compared only if the rules
//! overlap. Most rules overlap no other rule, because they differ from every other rule in a
//! category, a feature or a constant.

use petgraph::unionfind::UnionFind;

use super::CompiledRule;
use crate::features::Term;
use crate::grammar::{Grammar, Sym};
use crate::source::{Cancellation, Result};

/// Sets `overlap_class` on each rule that may overlap a rule. A rule with shorthand (groups, `?`,
/// `*` or `+`) can overlap itself, as in `A? A[F=?x]?`. `backbone` is the grammar without its
/// features.
pub(super) fn find_overlapping_rules(
    backbone: &Grammar,
    rules: &mut [CompiledRule],
    cancellation: &Cancellation,
) -> Result<()> {
    let mut classes = UnionFind::new(rules.len());
    let mut is_overlapping: Vec<bool> = rules.iter().map(has_ambiguous_shorthand).collect();
    // Only rules that end in the same automaton state can match the same daughters.
    for same_backbone in backbone.automaton.rules_of_shared_states.values() {
        // Two plain lexical entries with the same features are duplicates, and have already been
        // merged.
        let can_vary = |rule: &CompiledRule| rule.is_phrasal || rule.has_shorthand();
        for &first in same_backbone.iter().filter(|&&id| can_vary(&rules[id])) {
            cancellation.check()?;
            for &second in same_backbone {
                let is_new_pair = first < second || !can_vary(&rules[second]);
                if is_new_pair && rules_may_coincide(&rules[first], &rules[second]) {
                    classes.union(first.index(), second.index());
                    is_overlapping[first] = true;
                    is_overlapping[second] = true;
                }
            }
        }
    }
    for (id, rule) in rules.iter_mut().enumerate() {
        rule.overlap_class = is_overlapping[id].then(|| classes.find_mut(id));
    }
    Ok(())
}

/// Returns whether, at some position in the rule, two different daughters can match the same
/// symbol.
fn has_ambiguous_shorthand(rule: &CompiledRule) -> bool {
    rule.has_shorthand()
        && std::iter::once(0).chain(rule.dots()).any(|dot| {
            let mut next: Vec<Sym> = rule
                .next_dots(dot)
                .map(|next| rule.symbol_before(next).sym)
                .collect();
            next.sort_unstable();
            next.windows(2).any(|pair| pair[0] == pair[1])
        })
}

fn rules_may_coincide(a: &CompiledRule, b: &CompiledRule) -> bool {
    // With shorthand, the daughters cannot be paired by position, so only the mothers are compared.
    if a.has_shorthand() || b.has_shorthand() {
        return terms_may_coincide(&a.written.mother, &b.written.mother);
    }
    let mut pairs = a.written.terms().zip(b.written.terms());
    pairs.all(|(a, b)| terms_may_coincide(a, b))
}

/// Returns whether some variable bindings could make two terms equal.
fn terms_may_coincide(a: &Term, b: &Term) -> bool {
    match (a, b) {
        (Term::Variable(_) | Term::Bound(..), _) | (_, Term::Variable(_) | Term::Bound(..)) => true,
        (Term::Structure(a_features), Term::Structure(b_features)) => {
            a_features.len() == b_features.len()
                && a_features.iter().all(|(feature, value)| {
                    b.get(*feature)
                        .is_some_and(|other| terms_may_coincide(value, other))
                })
        }
        // Matching a daughter narrows a disjunction, just as it binds a variable.
        (Term::Choice(atoms), other) | (other, Term::Choice(atoms)) => {
            other.atoms().iter().any(|atom| atoms.contains(atom))
        }
        _ if a.is_computed() && a.has_variables() => true,
        _ if b.is_computed() && b.has_variables() => true,
        _ => a == b,
    }
}
