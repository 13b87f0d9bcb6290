//! Names and values that are spelled in two ways, and features that stand in two places.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Lints, categories, daughters};
use crate::features::{Atom, Dialect, Feature};
use crate::grammar::Place;
use crate::source::Mend;

/// A feature with more values is an open class, such as a lemma, in which case may matter.
pub(super) const MOST_VALUES: usize = 30;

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

/// The same for all spellings that a reader would take for one: in any case, with Cyrillic or Greek
/// letters that look like Latin ones, or with a spreadsheet's `.0`.
pub(super) fn as_it_looks(text: &str) -> String {
    const FOREIGN: &str = "АВЕКМНОРСТХаеорсухіΑΒΕΖΗΙΚΜΝΟΡΤΥΧο";
    const LATIN: &[u8] = b"ABEKMHOPCTXaeopcyxiABEZHIKMNOPTYXo";
    let mut letters: Vec<char> = text.strip_suffix(".0").unwrap_or(text).chars().collect();
    if text.contains(|c: char| c.is_ascii_alphabetic()) {
        for letter in &mut letters {
            if let Some(at) = FOREIGN.chars().position(|foreign| foreign == *letter) {
                *letter = LATIN[at].into();
            }
        }
    }
    String::from_iter(letters).to_lowercase()
}

/// Says why two spellings differ, if that cannot be seen.
fn advice(own: &str, usual: &str) -> String {
    if usual.is_ascii() && !own.is_ascii() {
        format!("it has a letter of another alphabet; type it again as {usual}")
    } else {
        format!("if they are one, write {usual}")
    }
}

impl Lints<'_> {
    /// `V[NUM=pl]` among entries that have `V[AGR=[NUM=sg]]`, where nothing asks for the first.
    pub(super) fn depths(&mut self) {
        let rules = &self.features.rules;
        let mut asked = FxHashSet::default();
        for (_, cat, daughter, _) in rules.iter().flat_map(daughters) {
            asked.extend(
                daughter
                    .features()
                    .iter()
                    .map(|(feature, _)| (cat, *feature)),
            );
        }
        let mut inside = FxHashMap::default();
        for rule in self.until_cancelled(rules) {
            rule.written.mother.walk(&mut |path, _| {
                if let &[outer, inner] = path
                    && outer.is_named()
                    && asked.contains(&(rule.lhs, outer))
                {
                    inside.insert((rule.lhs, inner), outer);
                }
            });
        }
        for rule in rules.iter().filter(|_| !inside.is_empty()) {
            let mother = &rule.written.mother;
            for &(feature, _) in mother.features() {
                if let Some(&outer) = inside.get(&(rule.lhs, feature))
                    && feature.is_named()
                    && mother.get(outer).is_none()
                    && !asked.contains(&(rule.lhs, feature))
                {
                    let (name, outer) = (self.name(feature), self.name(outer));
                    let message = format!(
                        "nothing asks for {name} here; other rules for `{}` have it inside {outer}",
                        self.grammar.name(rule.lhs)
                    );
                    let help = format!("write {outer}=[{name}=…]");
                    self.warn(rule.written.mother_place, "feature-spelling", message, help);
                }
            }
        }
    }

    /// Gives the features that it has warned of.
    pub(super) fn spellings(&mut self) -> Vec<Feature> {
        let vocabulary = &self.features.vocabulary;
        let mut names = Tally::default();
        let mut values: Vec<Tally<Atom>> = vec![Tally::default(); vocabulary.feature_count()];
        for (category, place) in self
            .until_cancelled(&self.features.rules)
            .flat_map(categories)
        {
            category.walk(&mut |path, term| {
                let Some(&feature) = path.last().filter(|last| last.is_named()) else {
                    return;
                };
                count(&mut names, feature, place);
                let known = &mut values[feature.index()];
                for &atom in term.atoms() {
                    if known.len() <= MOST_VALUES && atom != Atom::OTHER {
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
            if let Some(meant) = name.strip_suffix([':', '+', '&', '|']) {
                let operator = &name[meant.len()..];
                let message = format!(
                    "`{operator}=` is not an operator, so this is a feature called `{name}`"
                );
                self.warn(
                    place,
                    "feature-spelling",
                    message,
                    format!("write {meant}=…"),
                );
                misspelt.push(feature);
            }
            if let Some((outer, inner)) = name.split_once('.')
                && names
                    .keys()
                    .any(|&other| [outer, inner].contains(&self.name(other)))
            {
                let message = format!("in a rule, `{name}` is one name, and no path into {outer}");
                let help = format!("write {outer}=[{inner}=…]");
                self.warn(place, "feature-spelling", message, help);
                misspelt.push(feature);
            }
        }
        for (feature, place, usual) in variants(&names, |name| as_it_looks(self.name(name))) {
            let (name, usual) = (self.name(feature), self.name(usual));
            let message =
                format!("`{name}` is another feature than `{usual}`, which is used elsewhere");
            self.warn(place, "feature-spelling", message, advice(name, usual));
            self.offer(Mend::respell(name, usual));
            misspelt.push(feature);
        }
        let writer = vocabulary.writer(Dialect::Native);
        for feature in vocabulary.features() {
            let known = &values[feature.index()];
            if known.len() > MOST_VALUES {
                continue;
            }
            for (atom, place, usual) in variants(known, |atom| as_it_looks(&vocabulary.bare(atom)))
            {
                let (name, value, usual) =
                    (self.name(feature), writer.atom(atom), writer.atom(usual));
                let message =
                    format!("{name}={value} clashes with {name}={usual}, which is used elsewhere");
                self.warn(place, "feature-spelling", message, advice(&value, &usual));
                self.offer(Mend::respell(&value, &usual));
            }
            self.lists_of_values(feature, known);
        }
        misspelt
    }

    /// A table's cell such as `nom, acc`, which is one value.
    fn lists_of_values(&mut self, feature: Feature, known: &Tally<Atom>) {
        let vocabulary = &self.features.vocabulary;
        let texts: Vec<String> = known.keys().map(|&atom| vocabulary.bare(atom)).collect();
        for (text, &(_, place)) in texts.iter().zip(known.values()) {
            let parts: Vec<&str> = text.split([',', '/', ';']).map(str::trim).collect();
            if parts.len() > 1 && texts.iter().any(|other| parts.contains(&other.as_str())) {
                let message = format!(
                    "`{text}` is one value of {}, and not a choice",
                    self.name(feature)
                );
                let help = format!("for any of them, write {}", parts.join("|"));
                self.warn(place, "feature-spelling", message, help);
                for written in [text.clone(), format!("'{text}'")] {
                    self.offer(Mend::respell(&written, &parts.join("|")));
                }
            }
        }
    }
}
