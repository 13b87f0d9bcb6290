//! Finds two parses that have the same tree apart from their features, and reports the features and
//! rules in which the parses differ.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{part_of, value_text};
use crate::algorithms::IndirectSort;
use crate::explain::SentencePart;
use crate::features::{Feature, Term, TermNotation};
use crate::forest::{Derivation, Forest};
use crate::grammar::{FeatureAnalysis, Features, Grammar, Input, RuleRef};
use crate::tree::{NodeEdit, Tree};

#[derive(Serialize)]
pub(crate) struct ParseContrast {
    /// The numbers of the two parses in the list of parses, counting from 1.
    pub parses: [usize; 2],
    pub trees: [Tree; 2],
    /// The differences in feature values, from the shortest constituent to the longest.
    pub features: Vec<FeatureDifference>,
    pub rules: Vec<RuleDifference>,
}

#[derive(Serialize)]
pub(crate) struct FeatureDifference {
    #[serde(flatten)]
    pub part: SentencePart,
    pub feature: String,
    /// The value in each parse, or `None` where the feature is unspecified.
    pub values: [Option<String>; 2],
}

#[derive(Serialize)]
pub(crate) struct RuleDifference {
    #[serde(flatten)]
    pub part: SentencePart,
    pub rules: [RuleRef; 2],
}

impl ParseContrast {
    /// The number of parses that are searched for a pair with the same shape.
    pub const MAX_PARSES: usize = 200;

    /// Compares the first two of `parses` that have the same shape, if there is such a pair. The
    /// parses belong to `forest`, whose grammar is the context-free (ground) version of `grammar`
    /// for this sentence.
    pub(in crate::explain) fn find_among(
        grammar: &Grammar,
        forest: Forest<'_>,
        parses: &[Derivation],
    ) -> Option<Self> {
        let ground = forest.grammar;
        let mut shapes: FxHashMap<String, usize> = FxHashMap::default();
        for (second, parse) in parses.iter().enumerate() {
            let shape = parse.tree.edit(|node| {
                let name = ground
                    .cat_named(node.label())
                    .map(|cat| ground.bare_name(cat));
                NodeEdit::Label(name.unwrap_or(node.label()).into())
            });
            // `insert` returns the index of an earlier parse with the same shape.
            if let Some(first) = shapes.insert(shape.to_string(), second) {
                let features_of_parse = |at: usize| {
                    ground.recover_features(&parses[at].tree, &parses[at].rules, forest.input)
                };
                let pair = [features_of_parse(first)?, features_of_parse(second)?];
                return Some(Self::new(
                    grammar,
                    forest.input,
                    [first + 1, second + 1],
                    pair,
                ));
            }
        }
        None
    }

    fn new(
        grammar: &Grammar,
        input: &Input,
        parse_numbers: [usize; 2],
        pair: [FeatureAnalysis<'_>; 2],
    ) -> Self {
        let grammar_features = pair[0].replay.features;
        let [first_categories, second_categories] = pair.each_ref().map(|analysis| {
            let labels = analysis.tree.features().into_iter();
            labels
                .flat_map(|labels| labels.categories.iter().flatten())
                .collect::<Vec<_>>()
        });
        let nodes = pair[0]
            .replay
            .applications
            .iter()
            .zip(&pair[1].replay.applications);
        let mut nodes: Vec<_> = nodes
            .zip(first_categories.into_iter().zip(second_categories))
            .rev()
            .collect();
        nodes.indirect_sort_by_key(|((node, _), _)| (node.end - node.start, node.start));
        let (mut features, mut rules) = (Vec::new(), Vec::new());
        for ((node, other_node), (category, other_category)) in nodes {
            let part = part_of(grammar, input, node);
            for (feature, values) in differences(grammar_features, [category, other_category]) {
                features.push(FeatureDifference {
                    part: part.clone(),
                    feature,
                    values,
                });
            }
            // A rule with a regular expression may match the same daughters at different positions
            // of the expression.
            let dots = |daughters: &[(u32, usize)]| {
                daughters.iter().map(|&(dot, _)| dot).collect::<Vec<_>>()
            };
            if let (Some(rule), Some(other_rule)) = (node.rule, other_node.rule)
                && (rule != other_rule || dots(&node.daughters) != dots(&other_node.daughters))
            {
                rules.push(RuleDifference {
                    part,
                    rules: [rule, other_rule].map(|rule| grammar.rule_ref(rule)),
                });
            }
        }
        Self {
            parses: parse_numbers,
            trees: pair.map(|analysis| grammar.remove_annotation(analysis.tree)),
            features,
            rules,
        }
    }
}

/// Returns each path at which two categories differ, with both values.
fn differences(features: &Features, pair: [&Term; 2]) -> Vec<(String, [Option<String>; 2])> {
    let writer = features.vocabulary.writer(TermNotation::Native);
    let mut values: IndexMap<Vec<Feature>, [Option<String>; 2]> = IndexMap::new();
    for (side, category) in pair.into_iter().enumerate() {
        for (path, value) in category.leaves() {
            values.entry(path).or_default()[side] = Some(value_text(features, value));
        }
        // A nested structure's name, such as the `NP` of `VP/NP`, is compared as well.
        category.walk(&mut |path, term| {
            if let (false, Term::Structure(_), Some(_)) = (path.is_empty(), term, term.name()) {
                values.entry(path.to_vec()).or_default()[side] = Some(writer.name(term));
            }
        });
    }
    values.retain(|_, [first, second]| first != second);
    let named = values.into_iter();
    named
        .map(|(path, values)| (features.vocabulary.path(&path), values))
        .collect()
}
