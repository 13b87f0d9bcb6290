//! The `chart` command, which lists the constituents of a sentence and their derivations.

use std::ffi::OsString;

use parsewright_engine::api::{ChartFormat, ChartRequest, Result};

use super::call::{self, Invocation};
use super::writer::Writer;
use super::{Passed, flags, output};

/// Show the table of edges: every constituent, and each way of building it
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  parsewright chart grammar.pcfg \"the dog barks\" --format triangle"
)]
#[command(args = flags::of(parsewright_engine::api::Operation::Chart))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<OsString>,
    /// The sentence, or its FILE:LINE
    sentence: Vec<String>,
    /// Show only the edges of complete parses
    #[arg(long)]
    used: bool,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
    /// CKY's triangle: a row for each start, a column for each end
    Triangle,
    /// The forest's hypergraph, for Graphviz
    Dot,
}

impl From<Format> for ChartFormat {
    fn from(format: Format) -> Self {
        match format {
            Format::Text => Self::Text,
            Format::Json => Self::Json,
            Format::Markdown => Self::Markdown,
            Format::Triangle => Self::Triangle,
            Format::Dot => Self::Dot,
        }
    }
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let (project, sentence) =
        invocation.project_and_sentence(args.grammar.as_ref(), &args.sentence)?;
    let workbench = call::load(&project)?;
    let mut request = ChartRequest::new(call::require_sentence(sentence)?);
    request.used_only = args.used;
    let listing = workbench.chart_listing(&request)?;
    output::report_unknown_words(&listing.unknown_words());
    let mut writer = Writer::open(None)?;
    listing.write(args.format.into(), &output::render_options(), &mut writer)?;
    writer.finish()?;
    Ok(true)
}
