//! Lints for feature grammars: warnings about features that are legal but probably wrong. This file
//! runs all the lints, and then deduplicates and groups their warnings. It also has the lints for
//! unbounded growth and for features that are attached to a gap (the category after a slash) by
//! mistake.

mod agreement;
mod columns;
mod matching;
mod spelling;
mod variables;

use indexmap::IndexMap;

use super::closure::ClosureError;
use super::{
    CompiledRule, FeatureHypergraph, Features, GrammarClosure, RuleDaughter, UnificationStore,
};
use crate::features::{Feature, Term, TermNotation};
use crate::grammar::{CatId, Grammar, Span};
use crate::source::{Cancellation, Diagnostic, Fix};

/// The maximum number of unifications spent on enumerating all categories, for the lints that need
/// them.
const MAX_UNIFICATIONS: usize = 20_000;
/// A grammar with more phrasal rules than this probably has too many categories, so they are not
/// enumerated.
const MAX_PHRASAL_RULES: usize = 500;
/// If a warning occurs more often than this, it reflects a convention of the grammar, and is
/// reported only once.
const MAX_WARNINGS_PER_CODE: usize = 20;

pub(in crate::grammar) struct FeatureLints {
    pub warnings: Vec<Diagnostic>,
    /// The grammar expanded to a context-free grammar, if it may have a cycle and is small enough
    /// to expand.
    pub ground: Option<Grammar>,
}

struct FeatureLinter<'a> {
    grammar: &'a Grammar,
    features: &'a Features,
    cancellation: &'a Cancellation,
    warnings: Vec<(Span, Diagnostic)>,
}

/// Runs all feature lints. The result is incomplete if the work is cancelled.
pub(in crate::grammar) fn lints(
    grammar: &Grammar,
    features: &Features,
    cancellation: &Cancellation,
) -> FeatureLints {
    let mut lints = FeatureLinter {
        grammar,
        features,
        cancellation,
        warnings: Vec::new(),
    };
    for rule in lints.until_cancelled(&features.rules) {
        lints.check_singleton_variables(rule);
        lints.check_features_on_gaps(rule);
    }
    let misspelt = lints.check_spellings();
    // These lints report that something is missing, which might be on a line that failed to load.
    let is_fully_loaded = !grammar.may_lack_rules && !features.has_unreadable_features;
    if is_fully_loaded {
        lints.check_unsupplied_features(&misspelt);
        lints.check_nesting_depths();
        lints.check_agreement_spelling();
        lints.check_unused_columns();
        lints.check_implicit_start();
    }

    let mut store = UnificationStore::cancellable(features, cancellation);
    let hypergraph = lints.derive_all_categories(&mut store);
    if is_fully_loaded && !cancellation.is_cancelled() {
        lints.check_unmatchable_daughters(&mut store, hypergraph.as_ref());
    }
    let may_have_cycle = !features.approximation.cyclic_rules.is_clear();
    let ground = hypergraph.filter(|_| may_have_cycle);
    FeatureLints {
        ground: ground.and_then(|hypergraph| grammar.ground_all(&mut store, &hypergraph).ok()),
        warnings: lints.finish(),
    }
}

/// Returns each daughter that is a category, as (dot after the daughter, category name without
/// features, term, source span).
fn daughters(rule: &CompiledRule) -> impl Iterator<Item = (u32, CatId, &Term, Span)> {
    rule.dots().filter_map(|dot| {
        let RuleDaughter::Category(term, span) = &rule.written.daughters[dot as usize - 1] else {
            return None;
        };
        Some((dot, rule.symbol_before(dot).sym.cat()?, term, *span))
    })
}

/// Returns the mother and the daughters that are categories, with their source spans.
fn categories(rule: &CompiledRule) -> impl Iterator<Item = (&Term, Span)> {
    let mother = (&rule.written.mother, rule.written.mother_span);
    std::iter::once(mother).chain(daughters(rule).map(|(_, _, term, span)| (term, span)))
}

impl<'a> FeatureLinter<'a> {
    /// Iterates over `items` until the work is cancelled.
    fn until_cancelled<I: IntoIterator>(
        &self,
        items: I,
    ) -> impl Iterator<Item = I::Item> + use<'a, I> {
        let cancellation = self.cancellation;
        items
            .into_iter()
            .take_while(move |_| !cancellation.is_cancelled())
    }

    fn warn(&mut self, span: Span, code: &'static str, message: String, help: String) {
        let warning = Diagnostic::warning(code, message).help(help);
        self.warnings.push((span, warning));
    }

    /// Attaches a fix, if one is given, to the most recent warning.
    fn attach_fix(&mut self, fix: impl Into<Option<Fix>>) {
        if let Some((span, warning)) = self.warnings.pop() {
            self.warnings.push((span, warning.fix(fix)));
        }
    }

    fn feature_name(&self, feature: Feature) -> &'a str {
        self.features.vocabulary.name(feature)
    }

    /// Returns everything that the grammar can derive, or `None` if that exceeds the limits. Warns
    /// about a rule that builds values without bound, whatever the sentence length.
    fn derive_all_categories(
        &mut self,
        store: &mut UnificationStore<'_>,
    ) -> Option<FeatureHypergraph> {
        let rules = &self.features.rules;
        let phrasal_rule_count = rules.iter().filter(|rule| rule.is_phrasal).count();
        if phrasal_rule_count > MAX_PHRASAL_RULES || self.grammar.may_lack_rules {
            return None;
        }
        let tags = self.grammar.open_classes();
        match GrammarClosure::compute(store, &tags, u32::MAX, MAX_UNIFICATIONS) {
            Ok(hypergraph) => return Some(hypergraph),
            Err(ClosureError::Runaway(runaway)) if !runaway.may_depend_on_sentence_length() => {
                let (problem, help) = runaway.problem_and_hint();
                let message =
                    format!("this rule {problem}, so a sentence that uses it gets no count");
                self.warn(rules[runaway.rule].span, "endless-growth", message, help);
            }
            Err(_) => {}
        }
        None
    }

    /// Warns about `VP/?x[SEM=?s]` where `VP[SEM=?s]/?x` was probably meant.
    fn check_features_on_gaps(&mut self, rule: &CompiledRule) {
        let is_named = |(feature, _): &(Feature, Term)| feature.is_named();
        for (category, span) in categories(rule) {
            let Some(gap) = category.get(Feature::GAP) else {
                continue;
            };
            let gap_features: Vec<_> = gap.features().iter().filter(|arc| is_named(arc)).collect();
            if gap_features.is_empty() || category.features().iter().any(is_named) {
                continue;
            }
            let can_have_feature = |name, feature: Feature| {
                let mut mothers = self.features.rules.iter().map(|rule| &rule.written.mother);
                mothers.any(|mother| mother.name() == name && mother.get(feature).is_some())
            };
            let is_misplaced = |(feature, _): &&(Feature, Term)| {
                can_have_feature(category.name(), *feature)
                    && !can_have_feature(gap.name(), *feature)
            };
            if gap.name().is_none() || gap_features.iter().any(is_misplaced) {
                let writer = rule
                    .written
                    .writer(&self.features.vocabulary, TermNotation::Native);
                let (name, gap_name) = (writer.name(category), writer.name(gap));
                let brackets = writer.after_name(gap);
                let message =
                    format!("these features belong to the gap `{gap_name}`, not to `{name}`");
                let help =
                    format!("for `{name}`, put them before the slash: {name}{brackets}/{gap_name}");
                self.warn(span, "features-on-gap", message, help);
                self.attach_fix(Fix::replace(format!("{name}{brackets}/{gap_name}")));
            }
        }
    }

    /// Attaches source locations to the warnings, drops duplicates and the warnings that an `#
    /// allow:` comment suppresses, and collapses each very frequent kind of warning into one.
    fn finish(self) -> Vec<Diagnostic> {
        let mut by_code: IndexMap<&str, Vec<Diagnostic>> = IndexMap::new();
        let mut seen = rustc_hash::FxHashSet::default();
        for (span, warning) in self.warnings {
            // The alternatives of a rule share their left side, so the same warning can be found
            // several times.
            if seen.insert((span, warning.code())) {
                let warning = span.attach_to(warning, &self.grammar.sources);
                if !self.grammar.is_suppressed(&warning) {
                    by_code.entry(warning.code()).or_default().push(warning);
                }
            }
        }
        let mut warnings = Vec::new();
        for mut same_code in by_code.into_values() {
            if same_code.len() > MAX_WARNINGS_PER_CODE {
                let other_count = same_code.len() - 1;
                let lines: Vec<String> = same_code[1..=5]
                    .iter()
                    .map(|other| other.line().unwrap_or(0).to_string())
                    .collect();
                let first = same_code.swap_remove(0);
                let message = format!(
                    "{}; there are {other_count} more like it, the next on lines {}",
                    first.message(),
                    lines.join(", ")
                );
                same_code = vec![first.with_message(message)];
            }
            warnings.append(&mut same_code);
        }
        warnings
    }
}
