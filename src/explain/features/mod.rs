//! What features add to an explanation: where they clash, what they leave open, and how they part
//! two parses of one shape.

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

pub(crate) use clashes::{Clash, Origin};
pub(crate) use contrast::Contrast;
pub(super) use forms::{Form, new_entries, other_forms};
pub(super) use ranking::TiedAnalyses;
pub(super) use search::ClashSearch;
pub(crate) use several_forms::OtherForms;
pub(super) use suspects::Suspect;
pub(super) use unconstrained::slack;
pub(crate) use unconstrained::{Slack, SlackKind};

use super::Part;
use crate::features::{Dialect, Feature, Term};
use crate::grammar::{Application, Features, Grammar, Input, RuleId, RuleRef};

/// A value for people. `+F` has the value `+`.
fn value_text(features: &Features, value: &Term) -> String {
    let text = features.vocabulary.writer(Dialect::Native).formula(value);
    match &*text {
        "True" => "+".to_owned(),
        "False" => "-".to_owned(),
        _ => text,
    }
}

/// A rule as reports name it. If its categories are large, it is this feature that is shown of them.
fn rule_about(grammar: &Grammar, features: &Features, rule: RuleId, path: &[Feature]) -> RuleRef {
    let focus = path.iter().rev().find(|feature| feature.is_named());
    let written = &features.rules[rule].written;
    RuleRef {
        rule: written.brief(&features.vocabulary, None, focus.copied()),
        ..grammar.rule_ref(rule)
    }
}

fn part_of(grammar: &Grammar, input: &Input, node: &Application) -> Part {
    Part {
        category: Some(grammar.name(node.cat).to_owned()),
        features: None,
        start: node.start,
        end: node.end,
        text: input.text(node.start, node.end),
    }
}
