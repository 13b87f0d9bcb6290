//! Explanations for feature grammars: where unification fails, which features a parse leaves
//! unconstrained, and how two parses with the same tree shape differ.

mod attribution;
mod candidates;
mod clashes;
mod contrast;
mod forms;
mod ranking;
mod search;
mod several_forms;
mod suspects;
mod unconstrained;
mod well_formed;

pub(crate) use clashes::{ClashReport, ClashValueOrigin};
pub(crate) use contrast::ParseContrast;
pub(super) use forms::{ReplacementForm, new_entries, other_forms};
pub(super) use ranking::TiedAnalyses;
pub(super) use search::ClashSearch;
pub(crate) use several_forms::FormReplacements;
pub(super) use suspects::ClashSuspect;
pub(super) use unconstrained::find_unconstrained_features;
pub(crate) use unconstrained::{UnconstrainedFeature, UnconstrainedKind};

use super::SentencePart;
use crate::features::{Feature, Term, TermNotation};
use crate::grammar::{Features, Grammar, Input, RuleApplication, RuleId, RuleRef};

/// Formats a value for display. The boolean values of `+F` and `-F` are shown as `+` and `-`.
fn value_text(features: &Features, value: &Term) -> String {
    let text = features
        .vocabulary
        .writer(TermNotation::Native)
        .formula(value);
    match &*text {
        "True" => "+".to_owned(),
        "False" => "-".to_owned(),
        _ => text,
    }
}

/// Returns a reference to a rule for a report. If the rule's categories are too large to show in
/// full, the feature at `path` is the feature that is shown.
fn rule_ref_for_feature(
    grammar: &Grammar,
    features: &Features,
    rule: RuleId,
    path: &[Feature],
) -> RuleRef {
    let focus = path.iter().rev().find(|feature| feature.is_named());
    let written = &features.rules[rule].written;
    RuleRef {
        rule: written.abbreviated_text(&features.vocabulary, None, focus.copied()),
        ..grammar.rule_ref(rule)
    }
}

/// Returns the category, span and text of a tree node, for a report.
fn part_of(grammar: &Grammar, input: &Input, node: &RuleApplication) -> SentencePart {
    SentencePart {
        category: Some(grammar.name(node.cat).to_owned()),
        features: None,
        start: node.start,
        end: node.end,
        text: input.text(node.start, node.end),
    }
}
