//! Summarizes the training of a grammar's weights: how many trees and sentences were used, and why
//! the other sentences could not be used.

use crate::option_names::OptionId;
use crate::source::{Diagnostic, InterfaceTerm, OptionNames, abbreviated_list, plural};
use crate::train::{TrainingResult, TrainingSkipReason, UnusedSentences};

fn unused(unused: &UnusedSentences, naming: OptionNames) -> String {
    let reason = match unused.reason {
        TrainingSkipReason::NotGrammatical => "starred, unjudged or marked `0 :`".to_owned(),
        TrainingSkipReason::UnknownWords => "with a word that the grammar lacks".to_owned(),
        TrainingSkipReason::NoParse => "with no parse".to_owned(),
        TrainingSkipReason::NotLicensed => "with a tree that the grammar cannot make".to_owned(),
        TrainingSkipReason::OverBudget => format!(
            "over a limit, such as {} or {}",
            naming.name_of(OptionId::MaxLength),
            naming.name_of(OptionId::Timeout)
        ),
        TrainingSkipReason::Diverges => {
            "whose trees' weights sum to infinity, round a cycle".to_owned()
        }
    };
    let more = if unused.sentences > unused.examples.len() {
        ", …"
    } else {
        ""
    };
    format!(
        "{} {reason} ({}{more})",
        unused.sentences,
        abbreviated_list(&unused.examples, 3)
    )
}

pub(crate) fn summary(trained: &TrainingResult, naming: OptionNames) -> Vec<String> {
    let not_used: usize = trained.unused.iter().map(|group| group.sentences).sum();
    let mut lines = vec![format!(
        "used {} and {}",
        plural(trained.trees, "tree"),
        plural(trained.sentences, "plain sentence")
    )];
    if not_used > 0 {
        lines[0] += &format!("; could not use {not_used}");
    }
    lines.extend(
        trained
            .unused
            .iter()
            .map(|group| format!("  {}", unused(group, naming))),
    );
    if trained.unseen_rules > 0 {
        lines.push(format!(
            "they never use {}",
            plural(trained.unseen_rules, "rule")
        ));
    }
    if !trained.converged && trained.sentences > 0 {
        lines.push(format!(
            "the likelihood was still rising; {} allows more",
            naming.name_of(OptionId::Rounds)
        ));
    }
    lines
}

/// Returns the error for a training corpus in which no sentence could be used.
pub(crate) fn nothing_to_learn(trained: &TrainingResult, naming: OptionNames) -> Diagnostic {
    let reasons: Vec<String> = trained
        .unused
        .iter()
        .map(|group| unused(group, naming))
        .collect();
    let message = format!("no sentence could be used: {}", reasons.join("; "));
    let help = format!(
        "{} tells why a sentence fails",
        naming.name_of(InterfaceTerm::Operation("why"))
    );
    Diagnostic::error(
        "nothing-to-learn",
        message.trim_end_matches([':', ' ']).to_owned(),
    )
    .help(help)
}
