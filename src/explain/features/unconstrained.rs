//! Finds the features that a parse leaves unconstrained. These features are the likely reasons why
//! a grammar accepts a sentence that is marked as ungrammatical.
//!
//! A feature is called open if it has no value or only a variable. A replay (`DerivationReplay`) is
//! a parse whose unifications have been repeated, so that it has the features of each node. Nodes
//! are numbered in preorder.

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::attribution::variable_paths;
use super::{part_of, rule_ref_for_feature, value_text};
use crate::algorithms::IndirectSort;
use crate::explain::SentencePart;
use crate::features::{Feature, Term};
use crate::grammar::{DerivationReplay, Grammar, Input, RuleId, RuleRef};

/// The reason why a feature is unconstrained. The variants are ordered with the most likely cause
/// first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum UnconstrainedKind {
    /// A feature is required of a phrase, but the phrase's rule does not pass it up from the
    /// daughter that has it.
    NotPassedUp,
    /// Two daughters have different values, and their rule does not compare them.
    NotCompared,
    /// A feature is required of a word or a phrase that has no value for the feature.
    LeftOpen,
    /// A daughter has a value that the rule neither tests nor passes on.
    NotUsed,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct UnconstrainedFeature {
    pub kind: UnconstrainedKind,
    pub feature: String,
    /// The rule or lexical entry to change.
    pub rule: RuleRef,
    /// The words or phrases concerned. `values` holds the values of the parts that have a value.
    pub parts: Vec<SentencePart>,
    pub values: Vec<String>,
    /// The variable that receives the value, if the rule has such a variable but never compares it
    /// with anything.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variable: Option<String>,
    /// Whether some rule of the grammar mentions the feature on a daughter.
    #[serde(skip)]
    is_mentioned: bool,
}

impl UnconstrainedFeature {
    /// Returns a sort key that is lower for a more likely cause. An unused variable shows that the
    /// author meant to test the feature. A feature that no rule mentions is probably only
    /// informative.
    fn sort_key(&self) -> (UnconstrainedKind, bool, bool) {
        match self.variable {
            Some(_) => (UnconstrainedKind::LeftOpen, false, false),
            None => (self.kind, true, !self.is_mentioned),
        }
    }
}

struct UnconstrainedFeatureFinder<'a> {
    grammar: &'a Grammar,
    input: &'a Input,
    replay: &'a DerivationReplay<'a>,
    /// The features that some rule mentions on a daughter.
    mentioned: FxHashSet<Feature>,
    found: Vec<UnconstrainedFeature>,
}

/// Returns the unconstrained features of a parse without duplicates, with the most likely cause
/// first.
pub(in crate::explain) fn find_unconstrained_features(
    grammar: &Grammar,
    input: &Input,
    replay: &DerivationReplay<'_>,
) -> Vec<UnconstrainedFeature> {
    let mut mentioned = FxHashSet::default();
    for daughter in (replay.features.rules.iter()).flat_map(|rule| rule.written.categories()) {
        daughter.walk(&mut |path, _| mentioned.extend(path.last()));
    }
    let mut finder = UnconstrainedFeatureFinder {
        mentioned,
        grammar,
        input,
        replay,
        found: Vec::new(),
    };
    for (node_index, node) in replay.applications.iter().enumerate() {
        if let Some(rule) = node.rule {
            finder.report_open_features(node_index, rule);
            finder.report_ignored_values(node_index, rule);
        }
    }
    let mut found = finder.found;
    found.indirect_sort_by_key(UnconstrainedFeature::sort_key);
    let mut seen = FxHashSet::default();
    found.retain(|finding| {
        seen.insert((
            finding.feature.clone(),
            finding.rule.line,
            finding.rule.rule.clone(),
        ))
    });
    found
}

/// Returns whether a term has no value at `path`, or only a variable.
fn is_open(term: &Term, path: &[Feature]) -> bool {
    term.at(path)
        .is_none_or(|value| matches!(value, Term::Variable(_)))
}

impl<'a> UnconstrainedFeatureFinder<'a> {
    /// Returns each daughter of a node, with the term that the rule requires of that daughter.
    fn daughters(&self, node_index: usize, rule: RuleId) -> Vec<(usize, &'a Term)> {
        let feature_rule = &self.replay.features.rules[rule].for_parsing;
        let daughters = self.replay.applications[node_index].daughters.iter();
        daughters
            .filter_map(|&(dot, daughter)| Some((daughter, feature_rule.category_before(dot)?)))
            .collect()
    }

    fn add(&mut self, kind: UnconstrainedKind, path: &[Feature], rule: RuleId, nodes: &[usize]) {
        self.found.push(self.describe(kind, path, rule, nodes));
    }

    fn describe(
        &self,
        kind: UnconstrainedKind,
        path: &[Feature],
        rule: RuleId,
        nodes: &[usize],
    ) -> UnconstrainedFeature {
        let (replay, features) = (self.replay, self.replay.features);
        let values = nodes.iter().filter_map(|&at| {
            replay.bottom_up_categories[at]
                .at(path)
                .filter(|_| !is_open(&replay.bottom_up_categories[at], path))
        });
        UnconstrainedFeature {
            kind,
            variable: None,
            is_mentioned: path.iter().any(|feature| self.mentioned.contains(feature)),
            feature: features.vocabulary.path(path),
            rule: rule_ref_for_feature(self.grammar, features, rule, path),
            parts: nodes
                .iter()
                .map(|&at| part_of(self.grammar, self.input, &replay.applications[at]))
                .collect(),
            values: values.map(|value| value_text(features, value)).collect(),
        }
    }

    /// Returns, for each variable of a node's rule, its name if the variable constrains nothing.
    /// Such a variable occurs on only one of the node's daughters, and does not pass its value to a
    /// higher rule or to a feature that the start category tests.
    fn unused_variables(&self, node_index: usize, rule: RuleId) -> Vec<Option<&'a str>> {
        let features = self.replay.features;
        let written = &features.rules[rule].written;
        let mut use_counts = vec![0; written.variables.len()];
        let daughters = self.replay.applications[node_index].daughters.iter();
        for daughter in daughters.filter_map(|&(dot, _)| written.category_before(dot)) {
            for (_, variable) in variable_paths(daughter) {
                use_counts[variable] += 1;
            }
        }
        for (path, variable) in variable_paths(&written.mother) {
            let is_tested = |(_, start): &(_, Term)| !is_open(start, &path);
            // A value that becomes part of a formula or a sequence counts as used.
            let is_copied = matches!(written.mother.at(&path), Some(Term::Variable(_)));
            if node_index > 0 || !is_copied || features.starts.iter().any(is_tested) {
                use_counts[variable] += 1;
            }
        }
        let names = written.variables.iter().zip(use_counts);
        names
            .map(|(name, use_count)| (use_count == 1).then_some(&**name))
            .collect()
    }

    /// Reports the features that the rule or a sister requires of a daughter, but that the daughter
    /// leaves open.
    fn report_open_features(&mut self, node_index: usize, rule: RuleId) {
        let daughters = self.daughters(node_index, rule);
        for &(daughter, required) in &daughters {
            let mut required_paths: Vec<Vec<Feature>> = required
                .leaves()
                .into_iter()
                .map(|(path, _)| path)
                .collect();
            for (path, variable) in variable_paths(required) {
                for &(sister, sister_term) in
                    daughters.iter().filter(|(sister, _)| *sister != daughter)
                {
                    for (sister_path, _) in variable_paths(sister_term)
                        .iter()
                        .filter(|(_, sister_variable)| *sister_variable == variable)
                    {
                        let leaves = self.replay.bottom_up_categories[sister].leaves();
                        let path_suffixes = leaves
                            .iter()
                            .filter_map(|(leaf, _)| leaf.strip_prefix(&sister_path[..]));
                        required_paths.extend(path_suffixes.map(|rest| [&path[..], rest].concat()));
                    }
                }
            }
            for path in required_paths {
                if is_open(&self.replay.bottom_up_categories[daughter], &path) {
                    self.trace_open_feature(daughter, path);
                }
            }
        }
    }

    /// Follows an open feature down the tree for as long as rules pass it up, and reports the rule
    /// at which the chain ends.
    fn trace_open_feature(&mut self, mut node_index: usize, mut path: Vec<Feature>) {
        while let Some(rule) = self.replay.applications[node_index].rule {
            let daughters = self.daughters(node_index, rule);
            let mother_variables =
                variable_paths(&self.replay.features.rules[rule].for_parsing.mother);
            let mut sources = Vec::new();
            for (mother_path, variable) in mother_variables
                .iter()
                .filter(|(mother_path, _)| path.starts_with(mother_path))
            {
                for &(daughter, required) in &daughters {
                    let from = variable_paths(required)
                        .into_iter()
                        .filter(|(_, other)| other == variable);
                    sources.extend(from.map(|(from, _)| {
                        (daughter, [&from[..], &path[mother_path.len()..]].concat())
                    }));
                }
            }
            // If several daughters supply the value, the last daughter is most likely the head.
            if let Some(source) = sources.pop() {
                (node_index, path) = source;
                continue;
            }
            let has_value = |&&(daughter, _): &&(usize, &Term)| {
                !is_open(&self.replay.bottom_up_categories[daughter], &path)
            };
            match daughters.iter().find(has_value) {
                Some(&(daughter, _)) => {
                    self.add(UnconstrainedKind::NotPassedUp, &path, rule, &[daughter])
                }
                None => self.add(UnconstrainedKind::LeftOpen, &path, rule, &[node_index]),
            }
            return;
        }
    }

    /// Reports the values of daughters that the rule neither compares nor uses.
    fn report_ignored_values(&mut self, node_index: usize, rule: RuleId) {
        let (bottom_up_categories, delayed) = (
            &self.replay.bottom_up_categories,
            &self.replay.features.delayed,
        );
        let daughters = self.daughters(node_index, rule);
        let unused = self.unused_variables(node_index, rule);
        for (nth, &(daughter, required)) in daughters.iter().enumerate() {
            for (path, value) in bottom_up_categories[daughter].leaves() {
                // A delayed feature cannot affect parsing, so it is never reported.
                if value.atoms().is_empty() || path.iter().any(|feature| delayed.contains(feature))
                {
                    continue;
                }
                for &(sister, sister_term) in &daughters[nth + 1..] {
                    let other = bottom_up_categories[sister]
                        .at(&path)
                        .map_or(&[][..], Term::atoms);
                    let agrees = other.iter().any(|atom| value.atoms().contains(atom));
                    // If the rule gives either daughter an explicit value, the difference is
                    // intended.
                    if !other.is_empty()
                        && !agrees
                        && is_open(required, &path)
                        && is_open(sister_term, &path)
                    {
                        self.add(
                            UnconstrainedKind::NotCompared,
                            &path,
                            rule,
                            &[daughter, sister],
                        );
                    }
                }
                let mention = (1..=path.len())
                    .filter_map(|length| required.at(&path[..length]))
                    .find(|term| !matches!(term, Term::Structure(_)));
                match mention {
                    None => self.add(UnconstrainedKind::NotUsed, &path, rule, &[daughter]),
                    Some(term @ Term::Variable(_)) => {
                        if let Some(name) = term.named_variable().and_then(|number| unused[number])
                        {
                            self.found.push(UnconstrainedFeature {
                                variable: Some(name.to_owned()),
                                ..self.describe(
                                    UnconstrainedKind::NotUsed,
                                    &path,
                                    rule,
                                    &[daughter],
                                )
                            });
                        }
                    }
                    Some(_) => {}
                }
            }
        }
    }
}
