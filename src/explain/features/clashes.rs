//! The report of a feature clash (a unification failure): the feature, the two conflicting values,
//! the origin of each value, and the rule that required the values to be equal.
//!
//! A replay (`DerivationReplay`) is an analysis whose unifications have been repeated in order to
//! record its clashes. A gap is the category after a slash, as in `VP/NP`.

use serde::Serialize;
use serde_json::Value;

use super::suspects::lexical_entry_of;
use super::{part_of, rule_ref_for_feature, value_text};
use crate::explain::SentencePart;
use crate::features::{Atom, Feature, Term, TermNotation};
use crate::grammar::{DerivationReplay, Grammar, Input, RuleRef, TreeClash};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct ClashReport {
    /// The feature's path, such as `AGR.NUM`.
    pub feature: String,
    /// The value that the rule or a sister requires, and the value that `daughter` has.
    pub values: [Value; 2],
    /// The rule that requires equality. For a clash at the root, this is the `%start` line.
    pub rule: RuleRef,
    /// The phrase that the rule builds. `daughter` is its daughter that fails to unify.
    pub phrase: SentencePart,
    pub daughter: SentencePart,
    pub origins: [ClashValueOrigin; 2],
}

/// The origin of one value of a clash.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ClashValueOrigin {
    /// The value as text.
    pub value: String,
    /// The word whose lexical entry supplies the value, if there is such a word. `position` is its
    /// token index.
    pub word: Option<String>,
    pub position: Option<usize>,
    /// The lexical entry or rule that supplies the value. It is `None` for a part-of-speech tag
    /// from the input.
    pub rule: Option<RuleRef>,
    /// The phrase that `rule` builds. It is `None` if `rule` is also the rule that requires
    /// equality.
    pub phrase: Option<SentencePart>,
}

impl ClashReport {
    pub(in crate::explain) fn all_of(
        grammar: &Grammar,
        input: &Input,
        replay: &DerivationReplay<'_>,
    ) -> Vec<Self> {
        let clashes = replay.clashes.iter();
        clashes
            .map(|tree_clash| Self::new(grammar, input, replay, tree_clash))
            .collect()
    }

    fn new(
        grammar: &Grammar,
        input: &Input,
        replay: &DerivationReplay<'_>,
        tree_clash: &TreeClash,
    ) -> Self {
        let (features, clash) = (replay.features, &tree_clash.clash);
        // A node of `None` means that the start category supplies the requirement.
        let rule_ref_of = |node: Option<usize>| match node.map(|at| replay.applications[at].rule) {
            Some(rule) => {
                rule.map(|rule| rule_ref_for_feature(grammar, features, rule, &clash.path))
            }
            None => Some(grammar.start_ref()),
        };
        let part = |at: usize| part_of(grammar, input, &replay.applications[at]);
        // Side 0 is the required value, and side 1 is the daughter's value.
        let origin = |side: usize| {
            let source = clash.sources[side] as usize;
            let node = (source < replay.applications.len()).then_some(source);
            let position =
                lexical_entry_of(replay, clash.sources[side]).map(|(position, _)| position);
            ClashValueOrigin {
                value: match &clash.values[side] {
                    Term::Atom(Atom::FALSE) if clash.path.last() == Some(&Feature::GAP) => {
                        "no gap".to_owned()
                    }
                    value @ Term::Structure(_) => summarize_structure(replay, value),
                    value => value_text(features, value),
                },
                word: position.map(|at| input.tokens[at].text.clone()),
                position,
                rule: rule_ref_of(node),
                phrase: node.filter(|_| node != tree_clash.mother).map(part),
            }
        };
        let writer = features.vocabulary.writer(TermNotation::Compact);
        Self {
            feature: features.vocabulary.path(&clash.path),
            values: clash.values.each_ref().map(|value| writer.json(value)),
            rule: rule_ref_of(tree_clash.mother).expect("a mother has a rule"),
            phrase: part(tree_clash.mother.unwrap_or(0)),
            daughter: part(tree_clash.daughter),
            origins: [origin(0), origin(1)],
        }
    }
}

/// Describes a feature structure without its contents, because structures clash by their names or
/// kinds.
fn summarize_structure(replay: &DerivationReplay<'_>, structure: &Term) -> String {
    let writer = replay.features.vocabulary.writer(TermNotation::Native);
    match structure.name() {
        Some(_) => writer.name(structure),
        None if structure.get(Feature::TYPE).is_some() => "any gap".to_owned(),
        None => writer.value(structure),
    }
}
