//! Values that fail to agree because they are spelled differently, such as `fut` and `future`.
//!
//! Similar spellings alone prove nothing: `past` and `pastpart` are often two real values. So the
//! lint first collects the values that each category can have at each path. It warns only where a
//! rule compares two such sets, and each set has one of the spellings but lacks the other.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::spelling::{MOST_VALUES, as_it_looks};
use super::{Lints, MOST_PHRASAL_RULES, daughters};
use crate::features::{Atom, Dialect, Feature, Term};
use crate::grammar::features::Compiled;
use crate::grammar::{CatId, Place};
use crate::source::{Mend, is_abbreviation};

/// Longer paths are not followed, which keeps the analysis of a recursive structure finite.
const MAX_PATH_LENGTH: usize = 4;
/// In a shorter value, one changed letter usually makes another real value: `pres` and `pret`.
const MIN_LENGTH_FOR_TYPO: usize = 5;

/// Where a value is first written for some category, and how often it is written there.
#[derive(Clone, Copy)]
struct Origin {
    feature: Feature,
    place: Place,
    count: usize,
}

type Values = IndexMap<Atom, Origin, FxBuildHasher>;
/// The possible values of one category, by path.
type ValuesByPath = IndexMap<Vec<Feature>, Values, FxBuildHasher>;
/// A path in a category.
type Location = (CatId, Vec<Feature>);

/// Whether two different values are probably two spellings of one value.
fn are_variants(a: &str, b: &str) -> bool {
    let (a, b) = (as_it_looks(a), as_it_looks(b));
    let is_long_word = |text: &str| {
        text.chars().count() >= MIN_LENGTH_FOR_TYPO && text.chars().all(char::is_alphabetic)
    };
    let is_typo = is_long_word(&a) && is_long_word(&b) && strsim::osa_distance(&a, &b) == 1;
    is_typo || is_abbreviation(&a, &b) || is_abbreviation(&b, &a)
}

/// For each variable of a rule, its locations in the daughters.
fn variable_locations(rule: &Compiled) -> Vec<IndexSet<Location>> {
    let mut locations = vec![IndexSet::new(); rule.written.variables.len()];
    for (_, cat, daughter, _) in daughters(rule) {
        daughter.walk(&mut |path, term| {
            if let Some(variable) = term.named_variable() {
                locations[variable].insert((cat, path.to_vec()));
            }
        });
    }
    locations
}

/// The values at a location and below it, each set with the rest of its path.
fn values_under<'v>(
    values: &'v [ValuesByPath],
    (cat, prefix): &'v Location,
) -> impl Iterator<Item = (&'v [Feature], &'v Values)> {
    let by_path = values[cat.index()].iter();
    by_path.filter_map(move |(path, own)| Some((path.strip_prefix(&prefix[..])?, own)))
}

/// Copies values from daughters to mothers until nothing changes.
fn propagate(values: &mut [ValuesByPath], flows: &IndexSet<(Location, Location)>) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (from, (mother, prefix)) in flows {
            let passed: Vec<(Vec<Feature>, Values)> = values_under(values, from)
                .map(|(rest, own)| ([prefix, rest].concat(), own.clone()))
                .filter(|(path, _)| path.len() <= MAX_PATH_LENGTH)
                .collect();
            for (path, own) in passed {
                let known = values[mother.index()].entry(path).or_default();
                for (atom, origin) in own {
                    if known.len() <= MOST_VALUES && !known.contains_key(&atom) {
                        known.insert(atom, origin);
                        has_changed = true;
                    }
                }
            }
        }
    }
}

impl Lints<'_> {
    pub(super) fn misspelt_agreement(&mut self) {
        let rules = &self.features.rules;
        let phrasal: Vec<&Compiled> = rules.iter().filter(|rule| rule.is_phrasal).collect();
        if phrasal.len() > MOST_PHRASAL_RULES {
            return;
        }
        let mut values = self.written_values();
        let mut flows = IndexSet::new();
        for rule in &phrasal {
            let locations = variable_locations(rule);
            rule.written.mother.walk(&mut |path, term| {
                for from in term
                    .named_variable()
                    .into_iter()
                    .flat_map(|at| &locations[at])
                {
                    flows.insert((from.clone(), (rule.lhs, path.to_vec())));
                }
            });
        }
        propagate(&mut values, &flows);
        for rule in self.until_cancelled(phrasal) {
            for locations in variable_locations(rule) {
                for (nth, left) in locations.iter().enumerate() {
                    for right in locations.iter().skip(nth + 1) {
                        self.compare_locations(&values, [left, right], rule);
                    }
                }
            }
            self.compare_choices(&values, rule);
        }
    }

    /// The values on the left sides of rules, by category.
    fn written_values(&self) -> Vec<ValuesByPath> {
        let mut values = vec![ValuesByPath::default(); self.features.bare.len()];
        for rule in self.until_cancelled(&self.features.rules) {
            let (by_path, place) = (&mut values[rule.lhs], rule.written.mother_place);
            rule.written.mother.walk(&mut |path, term| {
                let (Some(&feature), Term::Atom(_) | Term::Choice(_)) = (path.last(), term) else {
                    return;
                };
                if !feature.is_named() {
                    return;
                }
                let index = (by_path.get_index_of(path))
                    .unwrap_or_else(|| by_path.insert_full(path.to_vec(), Values::default()).0);
                let known = &mut by_path[index];
                for &atom in term.atoms() {
                    if known.len() <= MOST_VALUES {
                        known
                            .entry(atom)
                            .or_insert(Origin {
                                feature,
                                place,
                                count: 0,
                            })
                            .count += 1;
                    }
                }
            });
        }
        values
    }

    fn compare_locations(
        &mut self,
        values: &[ValuesByPath],
        [left, right]: [&Location; 2],
        rule: &Compiled,
    ) {
        for (rest, own) in values_under(values, left) {
            if let Some(other) = values[right.0.index()].get(&[&right.1, rest].concat()) {
                self.compare(own, other, rule);
            }
        }
    }

    /// A misspelt value in `V[TENSE=past|future]` does not stop the daughter from matching, so
    /// `unmatchable-daughter` does not find it.
    fn compare_choices(&mut self, values: &[ValuesByPath], rule: &Compiled) {
        for (_, cat, daughter, place) in daughters(rule) {
            daughter.walk(&mut |path, term| {
                if let (Term::Choice(atoms), Some(&feature)) = (term, path.last())
                    && let Some(supplied) = values[cat.index()].get(path)
                {
                    let origin = Origin {
                        feature,
                        place,
                        count: 0,
                    };
                    let asked = atoms.iter().map(|&atom| (atom, origin)).collect();
                    self.compare(supplied, &asked, rule);
                }
            });
        }
    }

    fn compare(&mut self, left: &Values, right: &Values, rule: &Compiled) {
        if left.len() > MOST_VALUES || right.len() > MOST_VALUES {
            return;
        }
        let vocabulary = &self.features.vocabulary;
        for a in left.iter().filter(|(atom, _)| !right.contains_key(*atom)) {
            for b in right.iter().filter(|(atom, _)| !left.contains_key(*atom)) {
                if are_variants(&vocabulary.bare(*a.0), &vocabulary.bare(*b.0)) {
                    let pair = if a.1.count < b.1.count {
                        [a, b]
                    } else {
                        [b, a]
                    };
                    self.warn_of_variant(pair, rule);
                }
            }
        }
    }

    fn warn_of_variant(&mut self, [rare, usual]: [(&Atom, &Origin); 2], rule: &Compiled) {
        let writer = self.features.vocabulary.writer(Dialect::Native);
        let [value, usual_value] = [rare, usual].map(|(&atom, _)| writer.atom(atom));
        let [name, usual_name] = [rare, usual].map(|(_, origin)| self.name(origin.feature));
        let source = self.grammar.sources.get(rule.place.file as usize);
        let location = source.map_or(String::new(), |source| {
            format!(
                " at {}:{}",
                source.name,
                source.line_of(rule.place.start as usize)
            )
        });
        let message = format!(
            "{name}={value} never matches {usual_name}={usual_value}, and the rule{location} \
             compares the two"
        );
        let help = format!("if they are the same value, write {usual_value} in both places");
        self.warn(rare.1.place, "feature-spelling", message, help);
        self.offer(Mend::respell(&value, &usual_value));
    }
}
