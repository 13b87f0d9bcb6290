//! The command `parsewright train`, which estimates the weights of a grammar's rules.

use std::path::PathBuf;

use parsewright_engine::api::{Operation, Result, TrainRequest};

use super::args::PlainFormat;
use super::call::{self, Invocation, ProjectScope};
use super::writer::check_writable;
use super::{Passed, flags, output};

/// Learn weights for a grammar's rules from trees or sentences
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  parsewright train grammar.cfg trees.ptb suite.txt -o grammar.pcfg"
)]
#[command(args = flags::of(Operation::Train))]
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
    #[arg(long, value_name = "N", default_value_t = TrainRequest::default().rounds, value_parser = parse_rounds)]
    rounds: usize,
    /// What to add to each rule's count, so that none is left with no weight
    #[arg(long, value_name = "COUNT", default_value_t = TrainRequest::default().smoothing, value_parser = parse_smoothing)]
    smoothing: f64,
}

fn parse_rounds(text: &str) -> Result<usize, &'static str> {
    let is_valid = |&rounds: &usize| {
        let mut request = TrainRequest::default();
        request.rounds = rounds;
        request.validate().is_ok()
    };
    let rounds = text.parse().ok().filter(is_valid);
    rounds.ok_or("write a whole number, from 1 up")
}

fn parse_smoothing(text: &str) -> Result<f64, &'static str> {
    let is_valid = |&smoothing: &f64| {
        let mut request = TrainRequest::default();
        request.smoothing = smoothing;
        request.validate().is_ok()
    };
    let smoothing = text.parse().ok().filter(is_valid);
    smoothing.ok_or("write a number from 0 to 1e12, such as 0.5")
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    // As in `eval`, the nearest project file is ignored if both a grammar and a corpus are given.
    let mut project = invocation.project(if args.corpus.is_empty() {
        ProjectScope::Always
    } else {
        ProjectScope::Never
    })?;
    project.grammar = args.grammar.clone().or(project.grammar);
    if !args.corpus.is_empty() {
        project.corpora.clone_from(&args.corpus);
    }
    let workbench = call::load(&project)?;
    let mut request = TrainRequest::default();
    request.rounds = args.rounds;
    request.smoothing = args.smoothing;
    let prepared = workbench.prepare_training(&request)?;
    // The inputs are known only after they are opened, and the output must not be one of them.
    check_writable(args.output.as_deref())?;
    let training = prepared.run(|round| {
        output::print_message(&format!(
            "round {}: log-likelihood {:.4}",
            round.number, round.log_likelihood
        ));
    })?;
    output::report_skipped(training.skipped());
    let grammar = training.grammar_text()?;
    match args.format {
        PlainFormat::Text => output::write_result(grammar, args.output.as_deref())?,
        PlainFormat::Json => output::write_result(&training.to_json(), args.output.as_deref())?,
    }
    output::print_message(&training.summary());
    Ok(true)
}
