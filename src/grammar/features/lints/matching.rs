//! Lints that compare what the daughters of rules require with what the grammar can supply:
//! features that no rule sets, daughters and start categories that nothing unifies with, and rules
//! that an implicit start category excludes.
//!
//! A *gap* is the category after a slash, as in `VP/NP`. A *clash* is a unification failure, and a
//! *signature* is a bit vector that rules out most clashes quickly.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{FeatureLinter, MAX_WARNINGS_PER_CODE, daughters};
use crate::features::{
    Atom, Clash, Feature, Signature, Term, TermNotation, UnificationGraph, Variable,
};
use crate::grammar::features::{CompiledRule, FeatureHypergraph, UnificationStore};
use crate::grammar::{CatId, Span};
use crate::source::{
    Fix, abbreviated_list, did_you_mean, is_abbreviation, near_spellings, spelling_fix,
};

impl<'a> FeatureLinter<'a> {
    /// Returns whether the category has rules, and the rules are the only source of the category.
    /// With tagged input, a token can have any category.
    fn is_defined_only_by_rules(&self, cat: CatId) -> bool {
        !self.grammar.rules_of(cat).is_empty() && !self.grammar.conventions.tags
    }

    /// Warns about a feature that a daughter mentions, but that no rule for the daughter's category
    /// sets. The features in `misspelt` have already been reported.
    pub(super) fn check_unsupplied_features(&mut self, misspelt: &[Feature]) {
        let features = self.features;
        let mut features_by_cat: Vec<IndexSet<Feature, FxBuildHasher>> =
            vec![IndexSet::default(); features.featureless_terms.len()];
        let mut is_supplied_anywhere = vec![false; features.vocabulary.feature_count()];
        for rule in self.until_cancelled(&features.rules) {
            rule.written.mother.walk(&mut |path, _| match path {
                [feature] if feature.is_named() => {
                    features_by_cat[rule.lhs].insert(*feature);
                    is_supplied_anywhere[feature.index()] = true;
                }
                [.., inner] if inner.is_named() => is_supplied_anywhere[inner.index()] = true,
                _ => {}
            });
        }
        let mut reported = FxHashSet::default();
        for (_, cat, daughter, span) in features.rules.iter().flat_map(daughters) {
            let mut missing = Vec::new();
            daughter.walk(&mut |path, _| match path {
                [feature] if feature.is_named() && !features_by_cat[cat].contains(feature) => {
                    missing.push(*feature)
                }
                [_, .., inner] if inner.is_named() && !is_supplied_anywhere[inner.index()] => {
                    missing.push(*inner)
                }
                _ => {}
            });
            missing
                .retain(|feature| !misspelt.contains(feature) && reported.insert((cat, *feature)));
            let Some(&first) = missing
                .first()
                .filter(|_| self.is_defined_only_by_rules(cat))
            else {
                continue;
            };
            let (category, name) = (self.grammar.name(cat), self.feature_name(first));
            let supplied = features.vocabulary.features();
            let supplied =
                supplied.filter(|other| *other != first && is_supplied_anywhere[other.index()]);
            let others: Vec<&str> = supplied
                .filter(|_| !is_supplied_anywhere[first.index()])
                .map(|other| self.feature_name(other))
                .collect();
            let help = match did_you_mean(name, others.iter().copied()) {
                Some(near) => near,
                None if self.grammar.is_phrase(cat) => format!(
                    "to pass it up, write {name}=?x on both `{category}` and a daughter in its rules"
                ),
                None => format!(
                    "give {name} a value in the entries for `{category}`, or leave it out here"
                ),
            };
            let names =
                abbreviated_list(missing.iter().map(|&feature| self.feature_name(feature)), 4);
            let message =
                format!("no rule gives `{category}` a value for {names}, so any value fits here");
            self.warn(span, "unsupplied-feature", message, help);
            self.attach_fix(spelling_fix(name, others.into_iter()));
        }
    }

    /// Warns about a daughter or a start category that nothing unifies with. `hypergraph` holds
    /// everything that the grammar can derive, if that could be computed. Otherwise the left sides
    /// of the rules approximate the derivable categories.
    pub(super) fn check_unmatchable_daughters(
        &mut self,
        store: &mut UnificationStore<'a>,
        hypergraph: Option<&FeatureHypergraph>,
    ) {
        let features = self.features;
        let mut candidates: Vec<Vec<(&Term, Signature)>> =
            vec![Vec::new(); features.featureless_terms.len()];
        let derived_categories = hypergraph
            .iter()
            .flat_map(|hypergraph| hypergraph.ids().filter_map(|id| hypergraph.category(id)));
        for id in self.until_cancelled(derived_categories) {
            let category = store.category(id);
            candidates[category.cat].push((store.term(id), category.signature));
        }
        // If one rule is broken, the rules that depend on it derive nothing either. Their left
        // sides are still counted as candidates, so that the error does not cascade.
        let mut is_completed = vec![false; features.rules.len()];
        for id in hypergraph.iter().flat_map(|hypergraph| hypergraph.ids()) {
            let hypergraph = hypergraph.expect("it has this node");
            if hypergraph.category(id).is_none() {
                let item = store.dotted(hypergraph.item(id));
                is_completed[item.rule] |= item.mother.is_some();
            }
        }
        for (rule, is_completed) in self.until_cancelled(&features.rules).zip(is_completed) {
            if !is_completed {
                let mother = &rule.for_parsing.mother;
                candidates[rule.lhs].push((mother, features.layout.signature(mother, &[])));
            }
        }

        let mut graph = UnificationGraph::new(&features.vocabulary);
        let mut is_matchable = |cat: CatId, expected: &Term| {
            let signature = features.layout.signature(expected, &[]);
            let mut compatible_candidates = candidates[cat]
                .iter()
                .filter(|candidate| candidate.1.is_compatible_with(signature));
            compatible_candidates.any(|(candidate, _)| {
                graph.unify_terms(expected, candidate).is_some()
                    || generalise_computed_values(candidate).is_some_and(|generalised| {
                        graph.unify_terms(expected, &generalised).is_some()
                    })
            })
        };
        let mut unmatched = Vec::new();
        for rule in self.until_cancelled(&features.rules) {
            for (dot, cat, _, span) in daughters(rule) {
                if let Some(expected) = rule.for_parsing.category_before(dot)
                    && self.is_defined_only_by_rules(cat)
                    && !is_matchable(cat, expected)
                {
                    unmatched.push((rule, expected, cat, span));
                }
            }
        }
        // When there are many warnings, only the first is displayed. Explaining a mismatch is slow,
        // so the others are not explained.
        let max_explanations = if unmatched.len() > 2 * MAX_WARNINGS_PER_CODE {
            1
        } else {
            usize::MAX
        };
        for (nth, (rule, expected, cat, span)) in self.until_cancelled(unmatched).enumerate() {
            let candidates = if nth < max_explanations {
                &candidates[cat][..]
            } else {
                &[]
            };
            self.warn_about_daughter(rule, expected, candidates, span);
        }
        for (cat, expected) in features.prepared_starts() {
            if self.is_defined_only_by_rules(cat) && !is_matchable(cat, &expected) {
                let name = self.grammar.format_symbol(cat.into());
                let message = format!(
                    "no `{name}` can have the features of the start, so no sentence parses"
                );
                let help = format!(
                    "write `%start {name}`; without such a line, the start is the first left \
                     side, features and all"
                );
                self.warn(
                    self.grammar.cat_spans[cat],
                    "unmatchable-daughter",
                    message,
                    help,
                );
                self.attach_fix(Fix::AddDirective(format!("%start {name}")));
            }
        }
    }

    /// Warns if there is no `%start` line, and the first left side has features that exclude
    /// another rule for the same category, as with `S[NUM=sg] -> …` followed by `S[NUM=pl] -> …`.
    pub(super) fn check_implicit_start(&mut self) {
        let features = self.features;
        let Some((cat, start)) = features
            .starts
            .first()
            .filter(|_| features.has_implicit_start())
        else {
            return;
        };
        let mut graph = UnificationGraph::new(&features.vocabulary);
        for &id in self.grammar.rules_of(*cat) {
            let rule = &features.rules[id];
            let has_gap = rule.for_parsing.mother.get(Feature::GAP).is_some();
            if !has_gap && graph.unify_terms(start, &rule.for_parsing.mother).is_none() {
                let (name, start) = (
                    self.grammar.format_symbol((*cat).into()),
                    features.start_text(),
                );
                let message = format!(
                    "this rule cannot give a whole sentence, since the start is the first left \
                     side, `{start}`, features and all"
                );
                let help = format!("for a sentence with any features, write `%start {name}`");
                let span = rule.written.mother_span;
                self.warn(span, "unreachable-category", message, help);
                return self.attach_fix(Fix::AddDirective(format!("%start {name}")));
            }
        }
    }

    fn warn_about_daughter(
        &mut self,
        rule: &CompiledRule,
        expected: &Term,
        candidates: &[(&Term, Signature)],
        span: Span,
    ) {
        let vocabulary = &self.features.vocabulary;
        let writer = vocabulary.writer(TermNotation::Native);
        let name = writer.name(expected);
        let clashes = self.clashes_with_each(expected, candidates);
        let affects_all_candidates = |clash: &&Clash| {
            let has_same_path = |candidate_clashes: &Vec<Clash>| {
                candidate_clashes
                    .iter()
                    .any(|other| other.path == clash.path)
            };
            clashes.iter().all(has_same_path)
        };
        let common_clash = clashes
            .first()
            .and_then(|first| first.iter().find(affects_all_candidates));
        let mut fix = None;
        let help = match common_clash {
            Some(clash) if clash.path == [Feature::GAP] => {
                let gap = writer.gap(expected);
                format!(
                    "no slash means no gap, and only `{name}{gap}` fits here; add a rule for that"
                )
            }
            Some(clash) => {
                // In a clash, value 0 comes from the daughter, and value 1 comes from the
                // candidate.
                let path = vocabulary.path(&clash.path);
                let all = clashes
                    .iter()
                    .flatten()
                    .filter(|other| other.path == clash.path);
                let values: IndexSet<String> =
                    all.map(|other| writer.value(&other.values[1])).collect();
                let expected_value = writer.value(&clash.values[0]);
                let variable = format!("?{expected_value}");
                let near = if rule
                    .written
                    .variables
                    .iter()
                    .any(|existing| **existing == variable)
                {
                    fix = Some(Fix::respell(&expected_value, &variable));
                    Some(format!("did you mean the variable {variable}?"))
                } else {
                    let mut known = values.iter().map(String::as_str);
                    let near = near_spellings(&expected_value, known.clone(), 1)
                        .pop()
                        .or_else(|| {
                            known.find(|value| {
                                is_abbreviation(value, &expected_value)
                                    || is_abbreviation(&expected_value, value)
                            })
                        });
                    fix = near.map(|near| Fix::respell(&expected_value, near));
                    near.map(|near| format!("did you mean `{near}`?"))
                };
                // A daughter's formula or sequence with variables was replaced by `Atom::OTHER`
                // when the rule was compiled.
                if clash.values[0].atoms() == [Atom::OTHER] {
                    format!(
                        "on a daughter, a formula or sequence with variables equals nothing; give {path} a plain variable"
                    )
                } else {
                    let known = format!(
                        "its {path} is only ever {}, never {expected_value}",
                        abbreviated_list(&values, 6)
                    );
                    near.map_or(known.clone(), |near| format!("{known}; {near}"))
                }
            }
            None => format!(
                "no `{name}` has these values together; change one, or add an entry that has them"
            ),
        };
        let message =
            format!("no `{name}` has the features that are asked for here, so this never matches");
        self.warn(span, "unmatchable-daughter", message, help);
        self.attach_fix(fix);
    }

    /// Returns, for each candidate, all the conflicts between that candidate and `expected`.
    fn clashes_with_each(
        &self,
        expected: &Term,
        candidates: &[(&Term, Signature)],
    ) -> Vec<Vec<Clash>> {
        let mut graph = UnificationGraph::new(&self.features.vocabulary);
        graph.is_lenient = true;
        let mut clashes = Vec::new();
        for (candidate, _) in self.until_cancelled(candidates) {
            graph.clashes = Some(Vec::new());
            graph.unify_terms(expected, candidate);
            clashes.extend(graph.clashes.take());
        }
        clashes
    }
}

/// Returns a left side in which a fresh variable replaces each formula or sequence that the rule
/// builds from its daughters, since the result might be any value. Returns `None` if the rule
/// builds no such value.
fn generalise_computed_values(mother: &Term) -> Option<Term> {
    let mut builds_value = false;
    mother.walk(&mut |_, term| {
        builds_value |= term.is_computed() && term.has_variables();
    });
    let mut generalised = builds_value.then(|| mother.clone())?;
    let mut next_variable = mother.next_unused_variable();
    generalised.rewrite(&mut |term| {
        if term.is_computed() && term.has_variables() {
            *term = Term::Variable(Variable::Named(next_variable as u32));
            next_variable += 1;
        }
    });
    Some(generalised)
}
