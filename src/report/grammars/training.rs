//! What training used, and what it could not.

use crate::option_names::Setting;
use crate::source::{Diagnostic, Naming, Term, plural, some_of};
use crate::train::{Reason, Trained, Unused};

fn unused(unused: &Unused, naming: Naming) -> String {
    let reason = match unused.reason {
        Reason::NotGrammatical => "starred, unjudged or marked `0 :`".to_owned(),
        Reason::UnknownWords => "with a word that the grammar lacks".to_owned(),
        Reason::NoParse => "with no parse".to_owned(),
        Reason::NotLicensed => "with a tree that the grammar cannot make".to_owned(),
        Reason::OverBudget => format!(
            "over a limit, such as {} or {}",
            naming.of(Setting::MaxLength),
            naming.of(Setting::Timeout)
        ),
        Reason::Diverges => "whose trees' weights sum to infinity, round a cycle".to_owned(),
    };
    let more = if unused.sentences > unused.examples.len() {
        ", …"
    } else {
        ""
    };
    format!(
        "{} {reason} ({}{more})",
        unused.sentences,
        some_of(&unused.examples, 3)
    )
}

pub(crate) fn summary(trained: &Trained, naming: Naming) -> Vec<String> {
    let not_used: usize = trained.unused.iter().map(|own| own.sentences).sum();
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
            .map(|own| format!("  {}", unused(own, naming))),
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
            naming.of(Setting::Rounds)
        ));
    }
    lines
}

pub(crate) fn nothing_to_learn(trained: &Trained, naming: Naming) -> Diagnostic {
    let reasons: Vec<String> = trained
        .unused
        .iter()
        .map(|own| unused(own, naming))
        .collect();
    let message = format!("no sentence could be used: {}", reasons.join("; "));
    let help = format!(
        "{} tells why a sentence fails",
        naming.of(Term::Operation("why"))
    );
    Diagnostic::error(
        "nothing-to-learn",
        message.trim_end_matches([':', ' ']).to_owned(),
    )
    .help(help)
}
