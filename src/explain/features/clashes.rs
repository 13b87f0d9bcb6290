//! A clash as it is reported: the feature, both values, where each came from, and the rule that
//! wanted them equal.

use serde::Serialize;
use serde_json::Value;

use super::suspects::entry_of;
use super::{part_of, rule_about, value_text};
use crate::explain::Part;
use crate::features::{Atom, Dialect, Feature, Term};
use crate::grammar::{Grammar, Input, Replay, RuleRef, TreeClash};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Clash {
    /// Its path, as `AGR.NUM`.
    pub feature: String,
    /// What the rule or another daughter asks for, and what `daughter` has.
    pub values: [Value; 2],
    /// For the root, this is the `%start` line.
    pub rule: RuleRef,
    /// The rule's phrase, and its daughter that does not fit.
    pub phrase: Part,
    pub daughter: Part,
    pub origins: [Origin; 2],
}

/// Where a value came from.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Origin {
    /// As text.
    pub value: String,
    /// The word and its position, if a lexical entry has the value.
    pub word: Option<String>,
    pub position: Option<usize>,
    /// The entry or the rule. A tag has none.
    pub rule: Option<RuleRef>,
    /// What that was used for. `None` if it is the very rule that wanted the values equal.
    pub phrase: Option<Part>,
}

impl Clash {
    pub(in crate::explain) fn all_of(
        grammar: &Grammar,
        input: &Input,
        replay: &Replay<'_>,
    ) -> Vec<Self> {
        let clashes = replay.clashes.iter();
        clashes
            .map(|found| Self::new(grammar, input, replay, found))
            .collect()
    }

    fn new(grammar: &Grammar, input: &Input, replay: &Replay<'_>, found: &TreeClash) -> Self {
        let (features, clash) = (replay.features, &found.clash);
        let rule_of = |node: Option<usize>| match node.map(|at| replay.applications[at].rule) {
            Some(rule) => rule.map(|rule| rule_about(grammar, features, rule, &clash.path)),
            None => Some(grammar.start_ref()),
        };
        let part = |at: usize| part_of(grammar, input, &replay.applications[at]);
        let origin = |side: usize| {
            let source = clash.sources[side] as usize;
            let node = (source < replay.applications.len()).then_some(source);
            let position = entry_of(replay, clash.sources[side]).map(|(position, _)| position);
            Origin {
                value: match &clash.values[side] {
                    Term::Atom(Atom::FALSE) if clash.path.last() == Some(&Feature::GAP) => {
                        "no gap".to_owned()
                    }
                    value @ Term::Structure(_) => outline_of(replay, value),
                    value => value_text(features, value),
                },
                word: position.map(|at| input.tokens[at].text.clone()),
                position,
                rule: rule_of(node),
                phrase: node.filter(|_| node != found.mother).map(part),
            }
        };
        let writer = features.vocabulary.writer(Dialect::Compact);
        Self {
            feature: features.vocabulary.path(&clash.path),
            values: clash.values.each_ref().map(|value| writer.json(value)),
            rule: rule_of(found.mother).expect("a mother has a rule"),
            phrase: part(found.mother.unwrap_or(0)),
            daughter: part(found.daughter),
            origins: [origin(0), origin(1)],
        }
    }
}

/// Structures clash by their names or kinds, so what is in them is left out.
fn outline_of(replay: &Replay<'_>, structure: &Term) -> String {
    let writer = replay.features.vocabulary.writer(Dialect::Native);
    match structure.name() {
        Some(_) => writer.name(structure),
        None if structure.get(Feature::TYPE).is_some() => "any gap".to_owned(),
        None => writer.value(structure),
    }
}
