//! The command `parsewright score`, which scores parsed trees against gold trees.

use std::path::PathBuf;

use parsewright_engine::api::{Operation, Result, ScoreFormat, ScoreRequest};

use super::call::{Invocation, ProjectScope};
use super::writer::Writer;
use super::{Passed, flags, output};

/// Score parsed trees against gold trees, as EVALB does
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  parsewright score gold.ptb parsed.ptb --params COLLINS.prm --format \
                  evalb"
)]
#[command(args = flags::of(Operation::Score))]
pub(super) struct Args {
    /// The gold trees: a file or a folder
    gold: PathBuf,
    /// The trees to score, in the same order
    test: PathBuf,
    /// An EVALB parameter file [default: Collins's settings, with ROOT deleted like TOP]
    #[arg(short, long, value_name = "FILE")]
    params: Option<PathBuf>,
    /// Give the second set of totals for sentences of up to N words [default: the parameters', or
    /// 40]
    #[arg(short, long, value_name = "N")]
    cutoff: Option<usize>,
    /// Taken as EVALB takes it, but there is no limit on errors
    #[arg(short = 'e', value_name = "N")]
    _max_errors: Option<usize>,
    /// Show the trees that differ
    #[arg(long)]
    diff: bool,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
    /// EVALB's own layout
    Evalb,
}

impl From<Format> for ScoreFormat {
    fn from(format: Format) -> Self {
        match format {
            Format::Text => Self::Text,
            Format::Json => Self::Json,
            Format::Markdown => Self::Markdown,
            Format::Evalb => Self::Evalb,
        }
    }
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let project = invocation.project(ProjectScope::IfIncludesAny(&[&args.gold, &args.test]))?;
    let mut request = ScoreRequest::new(&args.gold, &args.test);
    request.params.clone_from(&args.params);
    request.cutoff = args.cutoff;
    request.show_differences = args.diff;
    let scoring = project.prepare_scoring(&request)?;
    let mut out = Writer::open(None)?;
    scoring.write(args.format.into(), &output::render_options(), &mut out)?;
    out.finish()?;
    Ok(true)
}
