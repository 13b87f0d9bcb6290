//! The `parse` command, which parses one sentence or each line of standard input.

use std::ffi::OsString;
use std::io::IsTerminal;

use parsewright_engine::api::{
    Algorithm, ParseFormat, ParseOptions, ParseStreamRequest, ParseStreamSource, Result,
    SentenceSource, TraceLevel,
};

use super::args::ConstraintArgs;
use super::call::{self, Invocation};
use super::writer::Writer;
use super::{Passed, ctrl_c, flags, output, progress};

/// Parse a sentence, or each line of standard input, and show its trees
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  parsewright parse grammar.cfg \"the dog barks\"
  parsewright parse grammar.pcfg --best 1 --format penn < sentences.txt")]
#[command(args = flags::of(parsewright_engine::api::Operation::Parse))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<OsString>,
    /// The sentence, or its FILE:LINE [default: each line of standard input]
    sentence: Vec<String>,
    /// The algorithm
    #[arg(long, default_value = "auto", value_parser = flags::choice::<Algorithm>())]
    parser: Algorithm,
    /// Show at most this many trees [default: 10; 1 with --format penn]
    #[arg(long, value_name = "N", conflicts_with = "best")]
    max_trees: Option<usize>,
    /// Show the K most probable trees, each with its share of the sentence's probability
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    best: Option<u32>,
    /// Show each tree's leftmost derivation
    #[arg(long)]
    derivation: bool,
    /// Show the parser's moves; --trace=2 shows every one, with the places of its rules
    #[arg(long, value_name = "LEVEL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "1", value_parser = clap::value_parser!(u8).range(1..=2))]
    trace: Option<u8>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    constraints: ConstraintArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The count and the trees: drawn on a terminal, otherwise bracketed
    Text,
    /// The count, and a tree a line
    Bracketed,
    /// The count, and trees over several lines
    Indented,
    /// The count, and trees from the top down
    Drawn,
    /// Trees alone, a line each, and (()) for a sentence with none
    Penn,
    /// An object a line
    Json,
    /// A picture of the trees, with their differences marked
    Svg,
    /// The trees for LaTeX's forest package
    Latex,
    /// The trees for Graphviz
    Dot,
}

impl From<Format> for ParseFormat {
    fn from(format: Format) -> Self {
        match format {
            Format::Text if output::is_terminal() => Self::Drawn,
            Format::Text | Format::Bracketed => Self::Bracketed,
            Format::Indented => Self::Indented,
            Format::Drawn => Self::Drawn,
            Format::Penn => Self::Penn,
            Format::Json => Self::Json,
            Format::Svg => Self::Svg,
            Format::Latex => Self::Latex,
            Format::Dot => Self::Dot,
        }
    }
}

impl Args {
    fn options(&self) -> ParseOptions {
        let mut options = ParseOptions::default();
        options.parser = self.parser;
        options.count = ParseFormat::from(self.format).shows_count();
        if let Some(max_trees) = self.best.map(|best| best as usize).or(self.max_trees) {
            options.max_trees = max_trees;
        } else if self.format == Format::Penn {
            options.max_trees = 1;
        }
        options.best = self.best.is_some();
        options.derivations = self.derivation;
        options.require = self.constraints.require.clone();
        options.forbid = self.constraints.forbid.clone();
        options.trace = self.trace.map(|level| match level {
            1 => TraceLevel::Basic,
            _ => TraceLevel::Detailed,
        });
        options
    }
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let (project, sentence) =
        invocation.project_and_sentence(args.grammar.as_ref(), &args.sentence)?;
    let workbench = call::load(&project)?;
    let sentence =
        sentence.filter(|sentence| !matches!(sentence, SentenceSource::Typed(text) if text == "-"));
    let reads_stdin = sentence.is_none();
    let mut request = ParseStreamRequest::new(match sentence {
        Some(sentence) => ParseStreamSource::Sentence(sentence),
        None => ParseStreamSource::Lines("-".into()),
    });
    request.options = args.options();
    let format = ParseFormat::from(args.format);
    let stream = workbench.parse_stream(&request).inspect_err(|error| {
        if let Some(text) = format.render_unsupported(args.parser, error) {
            // The error also goes to standard error, so a failure to print here loses nothing.
            _ = output::print(&text);
        }
    })?;
    // The writer is opened after the inputs, so that the writer can refuse to overwrite an input.
    let mut writer = Writer::open(None)?;
    if reads_stdin {
        ctrl_c::enable_graceful_shutdown();
        if std::io::stdin().is_terminal() {
            output::print_message("Type a sentence on each line; Ctrl-D ends.");
        }
    }
    let summary = stream
        .on_waiting(|is_waiting| {
            if is_waiting {
                progress::pause()
            } else {
                progress::resume()
            }
        })
        .write(format, &output::render_options(), &mut writer)?;
    writer.finish()?;
    Ok(summary.failure_count() == 0)
}
