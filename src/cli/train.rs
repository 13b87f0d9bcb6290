//! `parsewright train`

use std::path::PathBuf;

use super::args::PlainFormat;
use super::call::{self, Call, Scope};
use super::writer::check_writable;
use super::{Passed, flags, output};
use crate::report;
use crate::report::grammars::training;
use crate::source::Result;
use crate::train::TrainingOptions;

/// Learn weights for a grammar's rules from trees or sentences
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  parsewright train grammar.cfg trees.ptb suite.txt -o grammar.pcfg"
)]
#[command(args = flags::of(parsewright_engine::api::Operation::Train))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<PathBuf>,
    /// Files or folders of trees or sentences [default: the project's]
    corpus: Vec<PathBuf>,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    /// The most rounds of inside-outside
    #[arg(long, value_name = "N", default_value_t = TrainingOptions::default().rounds, value_parser = rounds)]
    rounds: usize,
    /// What to add to each rule's count, so that none is left with no weight
    #[arg(long, value_name = "COUNT", default_value_t = TrainingOptions::default().smoothing, value_parser = smoothing)]
    smoothing: f64,
}

fn rounds(text: &str) -> Result<usize, &'static str> {
    let rounds = text.parse().ok().filter(|&rounds| rounds > 0);
    rounds.ok_or("write a whole number, from 1 up")
}

fn smoothing(text: &str) -> Result<f64, &'static str> {
    let count = text
        .parse()
        .ok()
        .filter(|count| TrainingOptions::SMOOTHING_RANGE.contains(count));
    count.ok_or("write a number from 0 to 1e12, such as 0.5")
}

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    // As in `eval`, a call that names both its grammar and its corpus stands alone.
    let mut project = call.project(if args.corpus.is_empty() {
        Scope::Always
    } else {
        Scope::Never
    })?;
    project.grammar = args.grammar.clone().or(project.grammar);
    if !args.corpus.is_empty() {
        project.corpora.clone_from(&args.corpus);
    }
    let workbench = call::load(&project)?;
    let corpus = project.open_corpora()?;
    check_writable(args.output.as_deref())?;
    let training = TrainingOptions {
        rounds: args.rounds,
        smoothing: args.smoothing,
    };
    let weighted = workbench.train_weights(&corpus, training, |round, log_likelihood| {
        output::say(&format!(
            "round {round}: log-likelihood {log_likelihood:.4}"
        ));
    })?;
    output::mention_skipped(&weighted.trained.skipped);
    let Some(grammar) = &weighted.grammar else {
        return Err(training::nothing_to_learn(&weighted.trained, output::FLAGS).into());
    };
    match args.format {
        PlainFormat::Text => output::deliver(grammar, args.output.as_deref())?,
        PlainFormat::Json => output::deliver(&report::json(&weighted), args.output.as_deref())?,
    }
    for line in training::summary(&weighted.trained, output::FLAGS) {
        output::say(&line);
    }
    Ok(true)
}
