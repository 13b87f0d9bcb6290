//! Merges the features from a template or from the columns of a lexicon table with the features
//! that are written on a category.
//!
//! Merging is unification performed directly on the written terms, so that variables keep their
//! names and features keep their order.

use crate::features::{Feature, Term};

/// Two incompatible values for the same feature path.
pub(super) struct MergeConflict {
    pub path: Vec<Feature>,
    pub values: [Term; 2],
}

/// Unifies two written terms. A variable that meets a value becomes `Term::Bound`, as in `?x:sg`.
pub(super) fn merge(a: Term, b: Term) -> Result<Term, MergeConflict> {
    if a == b {
        return Ok(a);
    }
    Ok(match (a, b) {
        (Term::Variable(variable), other) | (other, Term::Variable(variable)) => {
            Term::Bound(variable, Box::new(other))
        }
        (Term::Bound(variable, value), other) | (other, Term::Bound(variable, value)) => {
            Term::Bound(variable, Box::new(merge(*value, other)?))
        }
        (Term::Structure(existing), Term::Structure(additional)) => {
            let mut features = existing.into_vec();
            for (feature, value) in additional {
                add_feature(&mut features, feature, value)?;
            }
            Term::Structure(features.into())
        }
        (a, b) => {
            // Atoms and disjunctions merge to their intersection. Any other term has no atoms, and
            // so conflicts.
            let mut atoms = a.atoms().to_vec();
            atoms.retain(|atom| b.atoms().iter().any(|other| other.matches(*atom)));
            Term::disjunction(atoms).ok_or(MergeConflict {
                path: Vec::new(),
                values: [a, b],
            })?
        }
    })
}

/// Adds a feature to a structure, or merges the two values if the structure already has the
/// feature.
pub(super) fn add_feature(
    features: &mut Vec<(Feature, Term)>,
    feature: Feature,
    value: Term,
) -> Result<(), MergeConflict> {
    let Some(at) = features
        .iter()
        .position(|(existing, _)| *existing == feature)
    else {
        features.push((feature, value));
        return Ok(());
    };
    let merged = merge(features[at].1.clone(), value).map_err(|mut conflict| {
        conflict.path.insert(0, feature);
        conflict
    })?;
    features[at].1 = merged;
    Ok(())
}
