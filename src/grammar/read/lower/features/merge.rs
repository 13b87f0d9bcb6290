//! Putting a template's features, or a table's, together with a category's own.
//!
//! It is unification on the terms as written, so that variables keep their names and features their
//! order.

use crate::features::{Feature, Term};

/// Two values for one feature.
pub(super) struct Conflict {
    pub path: Vec<Feature>,
    pub values: [Term; 2],
}

pub(super) fn merge(a: Term, b: Term) -> Result<Term, Conflict> {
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
        (Term::Structure(own), Term::Structure(more)) => {
            let mut features = own.into_vec();
            for (feature, value) in more {
                add(&mut features, feature, value)?;
            }
            Term::Structure(features.into())
        }
        (a, b) => {
            let mut atoms = a.atoms().to_vec();
            atoms.retain(|atom| b.atoms().iter().any(|other| other.matches(*atom)));
            Term::one_of(atoms).ok_or(Conflict {
                path: Vec::new(),
                values: [a, b],
            })?
        }
    })
}

pub(super) fn add(
    features: &mut Vec<(Feature, Term)>,
    feature: Feature,
    value: Term,
) -> Result<(), Conflict> {
    let Some(at) = features.iter().position(|(own, _)| *own == feature) else {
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
