//! Names and values that are spelled in two ways.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Lints, categories};
use crate::features::{Atom, Dialect, Feature};
use crate::grammar::Place;

/// A feature with more values is an open class, such as a lemma, in which case may matter.
const MOST_VALUES: usize = 30;

/// How often each thing is written, and where first.
type Tally<T> = IndexMap<T, (usize, Place), FxBuildHasher>;

fn count<T: Hash + Eq>(tally: &mut Tally<T>, thing: T, place: Place) {
    tally.entry(thing).or_insert((0, place)).0 += 1;
}

/// Each thing that has the key of a commoner one, with its first place and that other.
fn variants<T: Copy + Eq>(tally: &Tally<T>, key: impl Fn(T) -> String) -> Vec<(T, Place, T)> {
    let mut commonest: FxHashMap<String, (usize, T)> = FxHashMap::default();
    for (&thing, &(times, _)) in tally {
        let best = commonest.entry(key(thing)).or_insert((times, thing));
        if times > best.0 {
            *best = (times, thing);
        }
    }
    let mut found = Vec::new();
    for (&thing, &(_, place)) in tally {
        let (_, usual) = commonest[&key(thing)];
        if usual != thing {
            found.push((thing, place, usual));
        }
    }
    found
}

impl Lints<'_> {
    /// Gives the features that it has warned of.
    pub(super) fn spellings(&mut self) -> Vec<Feature> {
        let vocabulary = &self.features.vocabulary;
        let mut names = Tally::default();
        let mut values: Vec<Tally<Atom>> = vec![Tally::default(); vocabulary.feature_count()];
        for (category, place) in self.features.rules.iter().flat_map(categories) {
            category.walk(&mut |path, term| {
                let Some(&feature) = path.last().filter(|last| last.is_named()) else {
                    return;
                };
                count(&mut names, feature, place);
                let known = &mut values[feature.index()];
                for &atom in term.atoms() {
                    if known.len() <= MOST_VALUES && atom > Atom::TRUE {
                        count(known, atom, place);
                    }
                }
            });
        }

        let mut misspelt = Vec::new();
        for (&feature, &(_, place)) in &names {
            let name = self.name(feature);
            if let Some(meant) = name.strip_suffix('?') {
                let message = format!(
                    "the ? is on the wrong side of the =, so this is a feature called `{name}`"
                );
                let help = format!("a variable is written {meant}=?n");
                self.warn(place, "feature-spelling", message, help);
                misspelt.push(feature);
            }
        }
        for (feature, place, usual) in variants(&names, |name| self.name(name).to_lowercase()) {
            let (name, usual) = (self.name(feature), self.name(usual));
            let message =
                format!("`{name}` is another feature than `{usual}`, which is used elsewhere");
            self.warn(
                place,
                "feature-spelling",
                message,
                format!("if they are one, write {usual}"),
            );
            misspelt.push(feature);
        }
        let writer = vocabulary.writer(Dialect::Native);
        for feature in vocabulary.features() {
            let known = &values[feature.index()];
            if known.len() > MOST_VALUES {
                continue;
            }
            for (atom, place, usual) in variants(known, |atom| vocabulary.bare(atom).to_lowercase())
            {
                let (name, value, usual) =
                    (self.name(feature), writer.atom(atom), writer.atom(usual));
                let message =
                    format!("{name}={value} clashes with {name}={usual}, which is used elsewhere");
                self.warn(
                    place,
                    "feature-spelling",
                    message,
                    format!("if they are one, write {usual}"),
                );
            }
        }
        misspelt
    }
}
