//! The rules that can give the same parse.
//!
//! Over `A[F=1]`, the rules `S -> A[F=?x]` and `S -> A[F=1]` become the same once `?x` is bound, and
//! so give one parse. Only for such rivals must the bound rules be compared. Most rules have none:
//! they differ from every other in a category, a feature or a constant.

use petgraph::unionfind::UnionFind;

use super::Compiled;
use crate::features::Term;
use crate::grammar::{Grammar, Sym};
use crate::source::{Cancellation, Result};

/// Sets `rivals` on each rule that has any. Shorthand can be its own rival, as in `A? A[F=?x]?`.
pub(super) fn find(
    backbone: &Grammar,
    rules: &mut [Compiled],
    cancellation: &Cancellation,
) -> Result<()> {
    let mut classes = UnionFind::new(rules.len());
    let mut has_rival: Vec<bool> = rules.iter().map(matches_in_two_ways).collect();
    for same_backbone in backbone.automaton.shared.values() {
        // Two plain lexical entries with the same features are duplicates, and already merged.
        let can_vary = |rule: &Compiled| rule.is_phrasal || rule.has_shorthand();
        for &first in same_backbone.iter().filter(|&&id| can_vary(&rules[id])) {
            cancellation.check()?;
            for &second in same_backbone {
                let is_new_pair = first < second || !can_vary(&rules[second]);
                if is_new_pair && rules_may_coincide(&rules[first], &rules[second]) {
                    classes.union(first.index(), second.index());
                    has_rival[first] = true;
                    has_rival[second] = true;
                }
            }
        }
    }
    for (id, rule) in rules.iter_mut().enumerate() {
        rule.rivals = has_rival[id].then(|| classes.find_mut(id));
    }
    Ok(())
}

fn matches_in_two_ways(rule: &Compiled) -> bool {
    rule.has_shorthand()
        && std::iter::once(0).chain(rule.dots()).any(|dot| {
            let mut next: Vec<Sym> = rule.next(dot).map(|next| rule.at(next).sym).collect();
            next.sort_unstable();
            next.windows(2).any(|pair| pair[0] == pair[1])
        })
}

fn rules_may_coincide(a: &Compiled, b: &Compiled) -> bool {
    if a.has_shorthand() || b.has_shorthand() {
        return may_coincide(&a.written.mother, &b.written.mother);
    }
    let mut pairs = a.written.terms().zip(b.written.terms());
    pairs.all(|(a, b)| may_coincide(a, b))
}

/// Whether some bindings could make two terms equal.
fn may_coincide(a: &Term, b: &Term) -> bool {
    match (a, b) {
        (Term::Variable(_) | Term::Bound(..), _) | (_, Term::Variable(_) | Term::Bound(..)) => true,
        (Term::Structure(own), Term::Structure(other)) => {
            own.len() == other.len()
                && own.iter().all(|(feature, value)| {
                    b.get(*feature)
                        .is_some_and(|other| may_coincide(value, other))
                })
        }
        // A daughter narrows a choice just as it binds a variable.
        (Term::Choice(atoms), other) | (other, Term::Choice(atoms)) => {
            other.atoms().iter().any(|atom| atoms.contains(atom))
        }
        _ if a.is_computed() && a.has_variables() => true,
        _ if b.is_computed() && b.has_variables() => true,
        _ => a == b,
    }
}
