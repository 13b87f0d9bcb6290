//! A lint for feature values that fail to agree because they are spelled differently, such as `fut`
//! and `future`.
//!
//! Similar spellings alone prove nothing: `past` and `pastpart` are often two real values. The lint
//! therefore first collects the values that each category can have at each path. It warns only
//! where a rule compares two such sets, and each set has one of the spellings but lacks the other.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::spelling::{MAX_VALUES, normalise_appearance};
use super::{FeatureLinter, MAX_PHRASAL_RULES, daughters};
use crate::features::{Atom, Feature, Term, TermNotation};
use crate::grammar::features::CompiledRule;
use crate::grammar::{CatId, Span};
use crate::source::{Fix, is_abbreviation};

/// Longer paths are not followed, which keeps the analysis of a recursive structure finite.
const MAX_PATH_LENGTH: usize = 4;
/// In a shorter value, one changed letter usually makes another real value: `pres` and `pret`.
const MIN_LENGTH_FOR_TYPO: usize = 5;

/// Where a value is first written for some category, and how often it is written there.
#[derive(Clone, Copy)]
struct ValueOrigin {
    feature: Feature,
    span: Span,
    count: usize,
}

type ValueOrigins = IndexMap<Atom, ValueOrigin, FxBuildHasher>;
/// The possible values of one category, by path.
type ValuesByPath = IndexMap<Vec<Feature>, ValueOrigins, FxBuildHasher>;
/// A path in a category.
type FeatureLocation = (CatId, Vec<Feature>);

/// Whether two different values are probably two spellings of one value.
fn are_variants(a: &str, b: &str) -> bool {
    let (a, b) = (normalise_appearance(a), normalise_appearance(b));
    let is_long_word = |text: &str| {
        text.chars().count() >= MIN_LENGTH_FOR_TYPO && text.chars().all(char::is_alphabetic)
    };
    let is_typo = is_long_word(&a) && is_long_word(&b) && strsim::osa_distance(&a, &b) == 1;
    is_typo || is_abbreviation(&a, &b) || is_abbreviation(&b, &a)
}

/// Returns, for each variable of a rule, its locations in the daughters.
fn variable_locations(rule: &CompiledRule) -> Vec<IndexSet<FeatureLocation>> {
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

/// Returns the sets of values at a location and below it, each with the rest of its path.
fn values_under<'v>(
    values: &'v [ValuesByPath],
    (cat, prefix): &'v FeatureLocation,
) -> impl Iterator<Item = (&'v [Feature], &'v ValueOrigins)> {
    let by_path = values[cat.index()].iter();
    by_path.filter_map(move |(path, atoms)| Some((path.strip_prefix(&prefix[..])?, atoms)))
}

/// Copies values from daughters to mothers until nothing changes.
fn propagate(values: &mut [ValuesByPath], flows: &IndexSet<(FeatureLocation, FeatureLocation)>) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (from, (mother, prefix)) in flows {
            let passed: Vec<(Vec<Feature>, ValueOrigins)> = values_under(values, from)
                .map(|(rest, atoms)| ([prefix, rest].concat(), atoms.clone()))
                .filter(|(path, _)| path.len() <= MAX_PATH_LENGTH)
                .collect();
            for (path, atoms) in passed {
                let mother_values = values[mother.index()].entry(path).or_default();
                for (atom, origin) in atoms {
                    if mother_values.len() <= MAX_VALUES && !mother_values.contains_key(&atom) {
                        mother_values.insert(atom, origin);
                        has_changed = true;
                    }
                }
            }
        }
    }
}

impl FeatureLinter<'_> {
    pub(super) fn check_agreement_spelling(&mut self) {
        let rules = &self.features.rules;
        let phrasal_rules: Vec<&CompiledRule> =
            rules.iter().filter(|rule| rule.is_phrasal).collect();
        if phrasal_rules.len() > MAX_PHRASAL_RULES {
            return;
        }
        let mut values = self.written_values();
        // Each flow is a pair of a daughter's location and the mother's location that share a
        // variable.
        let mut flows = IndexSet::new();
        for rule in &phrasal_rules {
            let locations = variable_locations(rule);
            rule.written.mother.walk(&mut |path, term| {
                for from in term
                    .named_variable()
                    .into_iter()
                    .flat_map(|variable| &locations[variable])
                {
                    flows.insert((from.clone(), (rule.lhs, path.to_vec())));
                }
            });
        }
        propagate(&mut values, &flows);
        for rule in self.until_cancelled(phrasal_rules) {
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

    /// Returns the values that are written on the left sides of rules, by category.
    fn written_values(&self) -> Vec<ValuesByPath> {
        let mut values = vec![ValuesByPath::default(); self.features.featureless_terms.len()];
        for rule in self.until_cancelled(&self.features.rules) {
            let (by_path, span) = (&mut values[rule.lhs], rule.written.mother_span);
            rule.written.mother.walk(&mut |path, term| {
                let (Some(&feature), Term::Atom(_) | Term::Choice(_)) = (path.last(), term) else {
                    return;
                };
                if !feature.is_named() {
                    return;
                }
                let index = (by_path.get_index_of(path)).unwrap_or_else(|| {
                    by_path
                        .insert_full(path.to_vec(), ValueOrigins::default())
                        .0
                });
                let origins = &mut by_path[index];
                for &atom in term.atoms() {
                    if origins.len() <= MAX_VALUES {
                        origins
                            .entry(atom)
                            .or_insert(ValueOrigin {
                                feature,
                                span,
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
        [left, right]: [&FeatureLocation; 2],
        rule: &CompiledRule,
    ) {
        for (rest, left_values) in values_under(values, left) {
            if let Some(right_values) = values[right.0.index()].get(&[&right.1, rest].concat()) {
                self.compare(left_values, right_values, rule);
            }
        }
    }

    /// Checks the disjunctions in a rule's daughters. A misspelt value in `V[TENSE=past|future]`
    /// does not stop the daughter from matching, so `unmatchable-daughter` does not find it.
    fn compare_choices(&mut self, values: &[ValuesByPath], rule: &CompiledRule) {
        for (_, cat, daughter, span) in daughters(rule) {
            daughter.walk(&mut |path, term| {
                if let (Term::Choice(atoms), Some(&feature)) = (term, path.last())
                    && let Some(supplied) = values[cat.index()].get(path)
                {
                    let origin = ValueOrigin {
                        feature,
                        span,
                        count: 0,
                    };
                    let required = atoms.iter().map(|&atom| (atom, origin)).collect();
                    self.compare(supplied, &required, rule);
                }
            });
        }
    }

    /// Warns about each value that only `left` has and that is a spelling variant of a value that
    /// only `right` has. The rarer spelling is taken to be the mistake.
    fn compare(&mut self, left: &ValueOrigins, right: &ValueOrigins, rule: &CompiledRule) {
        if left.len() > MAX_VALUES || right.len() > MAX_VALUES {
            return;
        }
        let vocabulary = &self.features.vocabulary;
        for a in left.iter().filter(|(atom, _)| !right.contains_key(*atom)) {
            for b in right.iter().filter(|(atom, _)| !left.contains_key(*atom)) {
                if are_variants(
                    &vocabulary.unquoted_text(*a.0),
                    &vocabulary.unquoted_text(*b.0),
                ) {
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

    fn warn_of_variant(&mut self, [rare, usual]: [(&Atom, &ValueOrigin); 2], rule: &CompiledRule) {
        let writer = self.features.vocabulary.writer(TermNotation::Native);
        let [value, usual_value] = [rare, usual].map(|(&atom, _)| writer.atom(atom));
        let [name, usual_name] = [rare, usual].map(|(_, origin)| self.feature_name(origin.feature));
        let source = self.grammar.sources.get(rule.span.file as usize);
        let location = source.map_or(String::new(), |source| {
            format!(
                " at {}:{}",
                source.name,
                source.line_of(rule.span.start as usize)
            )
        });
        let message = format!(
            "{name}={value} never matches {usual_name}={usual_value}, and the rule{location} \
             compares the two"
        );
        let help = format!("if they are the same value, write {usual_value} in both places");
        self.warn(rare.1.span, "feature-spelling", message, help);
        self.attach_fix(Fix::respell(&value, &usual_value));
    }
}
