//! Lints for inconsistently written features: names and values that have two spellings, names that
//! contain a misplaced operator, table cells that list several values, and features that are nested
//! at two different depths.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{FeatureLinter, categories, daughters};
use crate::features::{Atom, Feature, TermNotation};
use crate::grammar::Span;
use crate::source::Fix;

/// A feature with more values than this is treated as an open class, such as a lemma, in which
/// letter case may be significant.
pub(super) const MAX_VALUES: usize = 30;

/// For each key, the number of occurrences and the source span of the first occurrence.
type OccurrenceCounts<T> = IndexMap<T, (usize, Span), FxBuildHasher>;

fn record_occurrence<T: Hash + Eq>(occurrences: &mut OccurrenceCounts<T>, entry: T, span: Span) {
    occurrences.entry(entry).or_insert((0, span)).0 += 1;
}

/// Finds each entry that has the same normalised `key` as a more frequent entry. Returns (entry,
/// span of its first occurrence, most frequent entry).
fn rarer_variants<T: Copy + Eq>(
    occurrences: &OccurrenceCounts<T>,
    key: impl Fn(T) -> String,
) -> Vec<(T, Span, T)> {
    let mut most_frequent_by_key: FxHashMap<String, (usize, T)> = FxHashMap::default();
    for (&entry, &(frequency, _)) in occurrences {
        let best = most_frequent_by_key
            .entry(key(entry))
            .or_insert((frequency, entry));
        if frequency > best.0 {
            *best = (frequency, entry);
        }
    }
    let mut found = Vec::new();
    for (&entry, &(_, span)) in occurrences {
        let (_, usual) = most_frequent_by_key[&key(entry)];
        if usual != entry {
            found.push((entry, span, usual));
        }
    }
    found
}

/// Normalises a spelling, so that spellings that a reader would confuse become equal. It ignores
/// letter case and a spreadsheet's `.0` suffix, and maps Cyrillic and Greek homoglyphs to Latin
/// letters.
pub(super) fn normalise_appearance(text: &str) -> String {
    const HOMOGLYPHS: &str = "АВЕКМНОРСТХаеорсухіΑΒΕΖΗΙΚΜΝΟΡΤΥΧο";
    const LATIN: &[u8] = b"ABEKMHOPCTXaeopcyxiABEZHIKMNOPTYXo";
    let mut letters: Vec<char> = text.strip_suffix(".0").unwrap_or(text).chars().collect();
    // Text with no Latin letter is taken to be real Cyrillic or Greek.
    if text.contains(|c: char| c.is_ascii_alphabetic()) {
        for letter in &mut letters {
            if let Some(at) = HOMOGLYPHS
                .chars()
                .position(|homoglyph| homoglyph == *letter)
            {
                *letter = LATIN[at].into();
            }
        }
    }
    String::from_iter(letters).to_lowercase()
}

/// Returns the hint for a misspelling. The hint explains the difference if the difference may be
/// invisible.
fn spelling_hint(spelling: &str, usual: &str) -> String {
    if usual.is_ascii() && !spelling.is_ascii() {
        format!("it has a letter of another alphabet; type it again as {usual}")
    } else {
        format!("if they are one, write {usual}")
    }
}

impl FeatureLinter<'_> {
    /// Warns about `V[NUM=pl]` among entries that have `V[AGR=[NUM=sg]]`, if daughters mention
    /// `AGR` on `V` but never a top-level `NUM`.
    pub(super) fn check_nesting_depths(&mut self) {
        let rules = &self.features.rules;
        let mut used_in_daughters = FxHashSet::default();
        for (_, cat, daughter, _) in rules.iter().flat_map(daughters) {
            used_in_daughters.extend(
                daughter
                    .features()
                    .iter()
                    .map(|(feature, _)| (cat, *feature)),
            );
        }
        let mut enclosing_features = FxHashMap::default();
        for rule in self.until_cancelled(rules) {
            rule.written.mother.walk(&mut |path, _| {
                if let &[outer, inner] = path
                    && outer.is_named()
                    && used_in_daughters.contains(&(rule.lhs, outer))
                {
                    enclosing_features.insert((rule.lhs, inner), outer);
                }
            });
        }
        for rule in rules.iter().filter(|_| !enclosing_features.is_empty()) {
            let mother = &rule.written.mother;
            for &(feature, _) in mother.features() {
                if let Some(&outer) = enclosing_features.get(&(rule.lhs, feature))
                    && feature.is_named()
                    && mother.get(outer).is_none()
                    && !used_in_daughters.contains(&(rule.lhs, feature))
                {
                    let (name, outer) = (self.feature_name(feature), self.feature_name(outer));
                    let message = format!(
                        "nothing asks for {name} here; other rules for `{}` have it inside {outer}",
                        self.grammar.name(rule.lhs)
                    );
                    let help = format!("write {outer}=[{name}=…]");
                    self.warn(rule.written.mother_span, "feature-spelling", message, help);
                }
            }
        }
    }

    /// Warns about misspelt feature names and values. Returns the features whose names were
    /// reported.
    pub(super) fn check_spellings(&mut self) -> Vec<Feature> {
        let vocabulary = &self.features.vocabulary;
        let mut names = OccurrenceCounts::default();
        let mut values: Vec<OccurrenceCounts<Atom>> =
            vec![OccurrenceCounts::default(); vocabulary.feature_count()];
        for (category, span) in self
            .until_cancelled(&self.features.rules)
            .flat_map(categories)
        {
            category.walk(&mut |path, term| {
                let Some(&feature) = path.last().filter(|last| last.is_named()) else {
                    return;
                };
                record_occurrence(&mut names, feature, span);
                let value_counts = &mut values[feature.index()];
                for &atom in term.atoms() {
                    if value_counts.len() <= MAX_VALUES && atom != Atom::OTHER {
                        record_occurrence(value_counts, atom, span);
                    }
                }
            });
        }

        let mut misspelt = Vec::new();
        for (&feature, &(_, span)) in &names {
            let name = self.feature_name(feature);
            if let Some(meant) = name.strip_suffix('?') {
                let message = format!(
                    "the ? is on the wrong side of the =, so this is a feature called `{name}`"
                );
                let help = format!("a variable is written {meant}=?n");
                self.warn(span, "feature-spelling", message, help);
                misspelt.push(feature);
            }
            if let Some(meant) = name.strip_suffix([':', '+', '&', '|']) {
                let operator = &name[meant.len()..];
                let message = format!(
                    "`{operator}=` is not an operator, so this is a feature called `{name}`"
                );
                self.warn(
                    span,
                    "feature-spelling",
                    message,
                    format!("write {meant}=…"),
                );
                misspelt.push(feature);
            }
            if let Some((outer, inner)) = name.split_once('.')
                && names
                    .keys()
                    .any(|&other| [outer, inner].contains(&self.feature_name(other)))
            {
                let message = format!("in a rule, `{name}` is one name, and no path into {outer}");
                let help = format!("write {outer}=[{inner}=…]");
                self.warn(span, "feature-spelling", message, help);
                misspelt.push(feature);
            }
        }
        for (feature, span, usual) in
            rarer_variants(&names, |name| normalise_appearance(self.feature_name(name)))
        {
            let (name, usual) = (self.feature_name(feature), self.feature_name(usual));
            let message =
                format!("`{name}` is another feature than `{usual}`, which is used elsewhere");
            self.warn(
                span,
                "feature-spelling",
                message,
                spelling_hint(name, usual),
            );
            self.attach_fix(Fix::respell(name, usual));
            misspelt.push(feature);
        }
        let writer = vocabulary.writer(TermNotation::Native);
        for feature in vocabulary.features() {
            let value_counts = &values[feature.index()];
            if value_counts.len() > MAX_VALUES {
                continue;
            }
            for (atom, span, usual) in rarer_variants(value_counts, |atom| {
                normalise_appearance(&vocabulary.unquoted_text(atom))
            }) {
                let (name, value, usual) = (
                    self.feature_name(feature),
                    writer.atom(atom),
                    writer.atom(usual),
                );
                let message =
                    format!("{name}={value} clashes with {name}={usual}, which is used elsewhere");
                self.warn(
                    span,
                    "feature-spelling",
                    message,
                    spelling_hint(&value, &usual),
                );
                self.attach_fix(Fix::respell(&value, &usual));
            }
            self.check_lists_of_values(feature, value_counts);
        }
        misspelt
    }

    /// Warns about a value such as the table cell `nom, acc`, which looks like a disjunction but is
    /// a single atom.
    fn check_lists_of_values(&mut self, feature: Feature, value_counts: &OccurrenceCounts<Atom>) {
        let vocabulary = &self.features.vocabulary;
        let texts: Vec<String> = value_counts
            .keys()
            .map(|&atom| vocabulary.unquoted_text(atom))
            .collect();
        for (text, &(_, span)) in texts.iter().zip(value_counts.values()) {
            let parts: Vec<&str> = text.split([',', '/', ';']).map(str::trim).collect();
            if parts.len() > 1 && texts.iter().any(|other| parts.contains(&other.as_str())) {
                let message = format!(
                    "`{text}` is one value of {}, and not a choice",
                    self.feature_name(feature)
                );
                let help = format!("for any of them, write {}", parts.join("|"));
                self.warn(span, "feature-spelling", message, help);
                // The value may be written with or without quotes, so a fix is attached for each
                // spelling.
                for written in [text.clone(), format!("'{text}'")] {
                    self.attach_fix(Fix::respell(&written, &parts.join("|")));
                }
            }
        }
    }
}
