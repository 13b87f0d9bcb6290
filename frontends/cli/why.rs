//! The `why` command, which explains why a sentence fails or where a sentence is ambiguous.

use std::ffi::OsString;

use parsewright_engine::api::{ExplainRequest, Result};

use super::args::{ConstraintArgs, ReportFormat};
use super::call::{self, Invocation};
use super::{Passed, flags, output};

/// Explain why a sentence fails, or where it is ambiguous
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  parsewright why grammar.cfg \"the dog bark\"
  parsewright why grammar.cfg \"Kim saw the dog in the park\" --require 'NP 2 7'
  parsewright why suite.txt:25")]
#[command(args = flags::of(parsewright_engine::api::Operation::Why))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<OsString>,
    /// The sentence, or its FILE:LINE; with a * in front, one that should not parse
    sentence: Vec<String>,
    /// The tree that it should have, in brackets, or a file that holds it
    #[arg(long, value_name = "TREE")]
    gold: Option<String>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: ReportFormat,
    #[command(flatten)]
    constraints: ConstraintArgs,
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let (project, sentence) =
        invocation.project_and_sentence(args.grammar.as_ref(), &args.sentence)?;
    let workbench = call::load(&project)?;
    let mut request = ExplainRequest::default();
    request.sentence = match args.gold {
        Some(_) => sentence,
        None => Some(call::require_sentence(sentence)?),
    };
    request.gold = args.gold.clone();
    request.require = args.constraints.require.clone();
    request.forbid = args.constraints.forbid.clone();
    if args.format == ReportFormat::Json {
        request = request.with_many_choices();
    }
    let explanation = workbench.explain(&request)?;
    output::write_result(
        &explanation.render(args.format.into(), &output::render_options()),
        None,
    )?;
    Ok(true)
}
