//! `parsewright why`

use std::ffi::OsString;

use super::args::{NarrowArgs, ReportFormat};
use super::call::{self, Call};
use super::{Passed, flags, output};
use crate::project::Inquiry;
use crate::report;
use crate::source::Result;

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
    narrow: NarrowArgs,
}

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let (project, mut subject) = call.sentence(args.grammar.as_ref(), &args.sentence)?;
    let workbench = call::load(&project)?;
    if args.gold.is_none() {
        subject = Some(call::required(subject)?);
    }
    let why = workbench.explain_sentence(&Inquiry {
        subject,
        gold: args.gold.clone(),
        narrowing: args.narrow.narrowing(),
        most: if args.format == ReportFormat::Json {
            Inquiry::MANY
        } else {
            Inquiry::FEW
        },
    })?;
    args.format.show(&why, || {
        report::why::page(&why, project.options.all, output::width())
    })?;
    Ok(true)
}
