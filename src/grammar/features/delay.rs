//! Finds the *delayed* features: the features that can be omitted during parsing and built only
//! when a tree is displayed.
//!
//! Each parse of a phrase has its own meaning. If a feature such as `SEM` is kept in the chart, no
//! two parses share a constituent, and the chart grows with the number of parses. However, most
//! such features are only constructed and never tested, so they cannot affect whether a sentence
//! parses. Delaying these features does not change parse counts.
//!
//! The analysis is a fixed-point computation over feature names, regardless of the category or path
//! in which a feature occurs.

use rustc_hash::FxHashMap;

use super::CompiledRule;
use super::approximation::CfgApproximation;
use crate::features::{Feature, Term, Vocabulary};
use crate::grammar::CatId;

/// How much of a feature's value can affect whether a sentence parses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Relevance {
    Irrelevant,
    /// Only the fact that the value is a structure, and the relevant features inside that
    /// structure.
    Structure,
    /// The entire value, including every feature inside it.
    Whole,
}

/// A variable that copies the value at the path `from` in a daughter to the path `to` in the
/// mother.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ValueFlow {
    from: Vec<Feature>,
    to: Vec<Feature>,
}

struct DelayAnalysis {
    /// The relevance of each feature, by feature index.
    relevance: Vec<Relevance>,
    /// For each feature, whether rules construct its values from other values.
    is_constructed: Vec<bool>,
    flows: Vec<ValueFlow>,
    /// The pairs `(outer, inner)` such that `inner` occurs directly inside a value of `outer`.
    nestings: Vec<(Feature, Feature)>,
    /// Whether a variable stands for a whole gap (the category after a slash). The gap may then
    /// contain any feature, so no feature is delayed.
    passes_gaps: bool,
}

/// Returns the features that are constructed by rules and never affect parsing.
pub(super) fn features_to_delay(
    vocabulary: &Vocabulary,
    rules: &[CompiledRule],
    starts: &[(CatId, Term)],
    approximation: &CfgApproximation,
) -> Vec<Feature> {
    let mut analysis = DelayAnalysis {
        relevance: vec![Relevance::Irrelevant; vocabulary.feature_count()],
        is_constructed: vec![false; vocabulary.feature_count()],
        flows: Vec::new(),
        nestings: Vec::new(),
        passes_gaps: false,
    };
    for rule in rules {
        analysis.mark_constructed_features(&rule.written.mother);
    }
    if !analysis.is_constructed.contains(&true) {
        return Vec::new();
    }
    // Whole categories or rules are compared for equality if rules overlap (can be identical once
    // bound), if a category is on a cycle, or if a category has several empty rules. All features
    // of such rules are relevant.
    let mut empty_rules: FxHashMap<CatId, usize> = FxHashMap::default();
    for rule in rules.iter().filter(|rule| rule.may_end(0)) {
        *empty_rules.entry(rule.lhs).or_default() += 1;
    }
    let mut cyclic: Vec<CatId> = approximation
        .cyclic_rules
        .ones()
        .map(|id| rules[id].lhs)
        .collect();
    cyclic.sort_unstable();
    for rule in rules {
        let is_compared = rule.overlap_class.is_some()
            || cyclic.binary_search(&rule.lhs).is_ok()
            || (rule.may_end(0) && empty_rules[&rule.lhs] > 1);
        analysis.add_rule(rule, is_compared);
    }
    for (_, start) in starts {
        analysis.add_daughter(start, &[]);
    }
    if analysis.passes_gaps {
        return Vec::new();
    }
    analysis.propagate();
    let is_delayed = |feature: &Feature| {
        analysis.is_constructed[feature.index()]
            && analysis.relevance[feature.index()] == Relevance::Irrelevant
    };
    vocabulary.features().filter(is_delayed).collect()
}

/// Returns the path without its reserved features and list elements.
fn named_features(path: &[Feature]) -> Vec<Feature> {
    let mut path = path.to_vec();
    path.retain(|feature| feature.is_named());
    path
}

impl DelayAnalysis {
    fn mark_constructed_features(&mut self, mother: &Term) {
        mother.walk(&mut |path, term| {
            let has_parts = matches!(term, Term::Structure(_)) && !path.is_empty();
            if (term.is_computed() || (has_parts && term.has_variables()))
                && let Some(last) = named_features(path).last()
            {
                self.is_constructed[last.index()] = true;
            }
        });
    }

    /// Raises the relevance of the last feature of `path`, and marks the features before it as
    /// `Structure`. Returns whether any relevance increased.
    fn raise_relevance(&mut self, path: &[Feature], relevance: Relevance) -> bool {
        let mut has_changed = false;
        let path = named_features(path);
        for (at, feature) in path.iter().enumerate() {
            let relevance = if at + 1 == path.len() {
                relevance
            } else {
                Relevance::Structure
            };
            let current_relevance = &mut self.relevance[feature.index()];
            has_changed |= relevance > *current_relevance;
            *current_relevance = relevance.max(*current_relevance);
        }
        has_changed
    }

    /// Records the tests and the value flows of one rule. If `is_compared` is set, all of the
    /// rule's features are relevant.
    fn add_rule(&mut self, rule: &CompiledRule, is_compared: bool) {
        let written = &rule.written;
        let mut paths_by_variable = vec![Vec::new(); written.variables.len()];
        let mut dots_by_variable = vec![Vec::new(); written.variables.len()];
        for dot in rule.dots() {
            let Some(daughter) = written.category_before(dot) else {
                continue;
            };
            daughter.walk(&mut |path, term| {
                if let Some(variable) = term.named_variable() {
                    paths_by_variable[variable].push(named_features(path));
                    dots_by_variable[variable].push(dot);
                }
            });
        }
        let is_free: Vec<bool> = dots_by_variable
            .iter()
            .map(|dots| !rule.may_visit_twice(dots))
            .collect();
        for daughter in written.categories() {
            self.add_daughter(daughter, &is_free);
        }
        written.mother.walk(&mut |path, term| {
            if let Term::Bound(..) = term {
                self.raise_relevance(path, Relevance::Whole);
            }
            for from in term
                .named_variable()
                .map_or(&[][..], |number| &paths_by_variable[number])
            {
                self.flows.push(ValueFlow {
                    from: from.clone(),
                    to: named_features(path),
                });
            }
        });
        for category in written.terms() {
            category.walk(&mut |path, term| {
                if is_compared {
                    self.raise_relevance(path, Relevance::Whole);
                }
                self.passes_gaps |= path == [Feature::GAP] && !matches!(term, Term::Structure(_));
                if path.len() > 1
                    && let [.., outer, inner] = named_features(path)[..]
                {
                    self.nestings.push((outer, inner));
                }
            });
        }
    }

    /// Marks the features that a daughter tests. `is_free` identifies the variables that are
    /// matched at most once, and so accept any value.
    fn add_daughter(&mut self, daughter: &Term, is_free: &[bool]) {
        daughter.walk(&mut |path, term| {
            let is_free = |number: usize| is_free.get(number) == Some(&true);
            match term {
                Term::Variable(_) if term.named_variable().is_some_and(is_free) => {}
                Term::Structure(_) => _ = self.raise_relevance(path, Relevance::Structure),
                _ => _ = self.raise_relevance(path, Relevance::Whole),
            }
        });
    }

    /// Iterates to a fixed point. Relevance propagates down from mothers to daughters, and
    /// `is_constructed` propagates up.
    fn propagate(&mut self) {
        let mut flows = std::mem::take(&mut self.flows);
        let mut nestings = std::mem::take(&mut self.nestings);
        flows.sort_unstable();
        flows.dedup();
        nestings.sort_unstable();
        nestings.dedup();
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for &(outer, inner) in &nestings {
                if self.relevance[outer.index()] == Relevance::Whole {
                    has_changed |= self.raise_relevance(&[inner], Relevance::Whole);
                }
            }
            for ValueFlow { from, to } in &flows {
                // The name of a gap has no named feature on its path, and is always compared.
                let relevance = to
                    .last()
                    .map_or(Relevance::Whole, |last| self.relevance[last.index()]);
                if relevance > Relevance::Irrelevant {
                    has_changed |= self.raise_relevance(from, relevance);
                }
                if let (Some(from), Some(to)) = (from.last(), to.last())
                    && self.is_constructed[from.index()]
                    && !self.is_constructed[to.index()]
                {
                    self.is_constructed[to.index()] = true;
                    has_changed = true;
                }
            }
        }
    }
}
