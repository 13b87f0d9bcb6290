//! `parsewright score`

use std::path::PathBuf;

use super::args::rows;
use super::{Passed, output};
use crate::corpus::CorpusOptions;
use crate::eval::{Params, Score, read_pairs};
use crate::render;
use crate::source::{ReadOptions, Result, Source};

/// Score parsed trees against gold trees, as EVALB does
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright score gold.ptb parsed.ptb --params COLLINS.prm --format evalb")]
pub(super) struct Args {
    /// The gold trees: a file or a folder
    gold: PathBuf,
    /// The trees to score, in the same order
    test: PathBuf,
    /// An EVALB parameter file [default: Collins's settings, with ROOT deleted like TOP]
    #[arg(short, long, value_name = "FILE")]
    params: Option<PathBuf>,
    /// Show the trees that differ
    #[arg(long)]
    diff: bool,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    /// Cut no list short
    #[arg(long)]
    all: bool,
    /// The format of the corpus files [default: found by content]
    #[arg(long, value_name = "FORMAT")]
    corpus_format: Option<crate::corpus::Format>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
    /// EVALB's own layout
    Evalb,
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let mut params = Params::standard().clone();
    if let Some(path) = &args.params {
        let source = Source::read(path, read)?;
        let warnings;
        (params, warnings) = Params::read(&source)?;
        output::briefly(source.note.iter().chain(warnings.first()));
    }
    let (pairs, notes) = read_pairs(
        &args.gold,
        &args.test,
        &CorpusOptions { format: args.corpus_format, read: read.clone(), ..CorpusOptions::default() },
    )?;
    output::briefly(notes.iter().take(3));
    let score = Score::new(&pairs, &params);
    let differences = || if args.diff { render::score::differences(&score, &pairs) } else { render::Page::default() };
    let page = || {
        let mut page = differences();
        page.append(render::score::page(&score, &pairs, rows(args.all)));
        page
    };
    let text = match args.format {
        Format::Text => page().text(output::width()),
        Format::Markdown => page().markdown(),
        Format::Json => render::json(&score),
        Format::Evalb => {
            render::score::errors(&score, &pairs).for_each(|error| output::say(&error));
            differences().text(output::width()) + &render::score::evalb(&score)
        }
    };
    output::deliver(&text, None)?;
    Ok(true)
}
