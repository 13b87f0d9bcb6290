//! Two parses of one shape, and the features and rules in which they differ.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{part_of, value_text};
use crate::explain::Part;
use crate::features::{Dialect, Feature, Term};
use crate::forest::{Derivation, Forest};
use crate::grammar::{Analysis, Features, Grammar, Input, RuleRef};
use crate::tree::{Edit, Tree};

#[derive(Serialize)]
pub(crate) struct Contrast {
    /// The places of the two among the parses, from 1.
    pub parses: [usize; 2],
    pub trees: [Tree; 2],
    /// From the words up.
    pub features: Vec<FeatureDifference>,
    pub rules: Vec<RuleDifference>,
}

#[derive(Serialize)]
pub(crate) struct FeatureDifference {
    #[serde(flatten)]
    pub part: Part,
    pub feature: String,
    /// `None` where it is left open.
    pub values: [Option<String>; 2],
}

#[derive(Serialize)]
pub(crate) struct RuleDifference {
    #[serde(flatten)]
    pub part: Part,
    pub rules: [RuleRef; 2],
}

impl Contrast {
    /// How many parses are looked through for two of one shape.
    pub const MOST_PARSES: usize = 200;

    /// `parses` are of a forest whose grammar was grounded from `grammar`.
    pub(in crate::explain) fn among(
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
                Edit::Label(name.unwrap_or(node.label()).into())
            });
            if let Some(first) = shapes.insert(shape.to_string(), second) {
                let analyse =
                    |at: usize| ground.analyse(&parses[at].tree, &parses[at].rules, forest.input);
                let pair = [analyse(first)?, analyse(second)?];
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

    fn new(grammar: &Grammar, input: &Input, parses: [usize; 2], pair: [Analysis<'_>; 2]) -> Self {
        let known = pair[0].replay.features;
        let [own, other] = pair.each_ref().map(|analysis| {
            let labels = analysis.tree.labels().into_iter();
            labels
                .flat_map(|labels| labels.categories.iter().flatten())
                .collect::<Vec<_>>()
        });
        let nodes = pair[0]
            .replay
            .applications
            .iter()
            .zip(&pair[1].replay.applications);
        let mut nodes: Vec<_> = nodes.zip(own.into_iter().zip(other)).rev().collect();
        nodes.sort_by_key(|((node, _), _)| (node.end - node.start, node.start));
        let (mut features, mut rules) = (Vec::new(), Vec::new());
        for ((node, twin), (category, its)) in nodes {
            let part = part_of(grammar, input, node);
            for (feature, values) in differences(known, [category, its]) {
                features.push(FeatureDifference {
                    part: part.clone(),
                    feature,
                    values,
                });
            }
            // The same shorthand may match the same daughters by other parts of itself.
            let dots = |daughters: &[(u32, usize)]| {
                daughters.iter().map(|&(dot, _)| dot).collect::<Vec<_>>()
            };
            if let (Some(rule), Some(its)) = (node.rule, twin.rule)
                && (rule != its || dots(&node.daughters) != dots(&twin.daughters))
            {
                rules.push(RuleDifference {
                    part,
                    rules: [rule, its].map(|rule| grammar.rule_ref(rule)),
                });
            }
        }
        Self {
            parses,
            trees: pair.map(|analysis| grammar.restore(analysis.tree)),
            features,
            rules,
        }
    }
}

/// Each path at which two categories differ, with both values.
fn differences(features: &Features, pair: [&Term; 2]) -> Vec<(String, [Option<String>; 2])> {
    let writer = features.vocabulary.writer(Dialect::Native);
    let mut values: IndexMap<Vec<Feature>, [Option<String>; 2]> = IndexMap::new();
    for (side, category) in pair.into_iter().enumerate() {
        for (path, value) in category.leaves() {
            values.entry(path).or_default()[side] = Some(value_text(features, value));
        }
        category.walk(&mut |path, term| {
            if let (false, Term::Structure(_), Some(_)) = (path.is_empty(), term, term.name()) {
                values.entry(path.to_vec()).or_default()[side] = Some(writer.name(term));
            }
        });
    }
    values.retain(|_, [own, other]| own != other);
    let named = values.into_iter();
    named
        .map(|(path, values)| (features.vocabulary.path(&path), values))
        .collect()
}
