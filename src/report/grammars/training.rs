//! Summarizes the training of a grammar's weights: how many trees and sentences were used, and why
//! the other sentences could not be used.

use crate::option_names::OptionId;
use crate::source::{Diagnostic, InterfaceTerm, OptionNames, abbreviated_list, plural};
use crate::train::{TrainingResult, TrainingSkipReason, UnusedSentences};

/// Describes the sentences that were skipped for one reason, with a few examples.
fn unused(unused: &UnusedSentences, option_names: OptionNames) -> String {
    let reason = match unused.reason {
        TrainingSkipReason::NotGrammatical => "starred, unjudged or marked `0 :`".to_owned(),
        TrainingSkipReason::UnknownWords => "with a word that the grammar lacks".to_owned(),
        TrainingSkipReason::NoParse => "with no parse".to_owned(),
        TrainingSkipReason::NotLicensed => "with a tree that the grammar cannot make".to_owned(),
        TrainingSkipReason::OverBudget => format!(
            "over a limit, such as {} or {}",
            option_names.name_of(OptionId::MaxLength),
            option_names.name_of(OptionId::Timeout)
        ),
        TrainingSkipReason::Diverges => {
            "whose trees' weights sum to infinity, round a cycle".to_owned()
        }
    };
    let ellipsis = if unused.sentences > unused.examples.len() {
        ", …"
    } else {
        ""
    };
    format!(
        "{} {reason} ({}{ellipsis})",
        unused.sentences,
        abbreviated_list(&unused.examples, 3)
    )
}

/// Returns the lines of the summary. A plain sentence is a training sentence that has no tree.
pub(crate) fn summary(result: &TrainingResult, option_names: OptionNames) -> Vec<String> {
    let unused_count: usize = result.unused.iter().map(|group| group.sentences).sum();
    let mut lines = vec![format!(
        "used {} and {}",
        plural(result.trees, "tree"),
        plural(result.sentences, "plain sentence")
    )];
    if unused_count > 0 {
        lines[0] += &format!("; could not use {unused_count}");
    }
    lines.extend(
        result
            .unused
            .iter()
            .map(|group| format!("  {}", unused(group, option_names))),
    );
    if result.unseen_rules > 0 {
        lines.push(format!(
            "they never use {}",
            plural(result.unseen_rules, "rule")
        ));
    }
    if !result.converged && result.sentences > 0 {
        lines.push(format!(
            "the likelihood was still rising; {} allows more",
            option_names.name_of(OptionId::Rounds)
        ));
    }
    lines
}

/// Returns the error for a training corpus in which no sentence could be used.
pub(crate) fn nothing_to_learn(result: &TrainingResult, option_names: OptionNames) -> Diagnostic {
    let reasons: Vec<String> = result
        .unused
        .iter()
        .map(|group| unused(group, option_names))
        .collect();
    let message = format!("no sentence could be used: {}", reasons.join("; "));
    let help = format!(
        "{} tells why a sentence fails",
        option_names.name_of(InterfaceTerm::Operation("why"))
    );
    Diagnostic::error(
        "nothing-to-learn",
        message.trim_end_matches([':', ' ']).to_owned(),
    )
    .help(help)
}
