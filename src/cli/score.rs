//! `parsewright score`

use std::path::PathBuf;

use super::args::rows;
use super::progress::Terminal;
use super::writer::Writer;
use super::{Passed, output};
use crate::corpus::CorpusOptions;
use crate::eval::{Pair, Pairing, Params, Scorer};
use crate::render::{self, JsonList, Page};
use crate::source::{ReadOptions, Result, Source, Spool};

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

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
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
    let options = CorpusOptions {
        format: args.corpus_format,
        read: read.clone(),
        progress: Some(&Terminal),
        ..CorpusOptions::default()
    };
    let pairing = Pairing::open(&args.gold, &args.test, &options)?;
    output::briefly(pairing.notes().take(3));
    let mut out = Writer::open(None)?;
    pairing.gather(|| Report::new(args, &params), Report::add)?.write(&mut out)?;
    out.finish()?;
    Ok(true)
}

/// What is said of each sentence is put aside, since only the end of the files shows that the pairs were the right ones.
struct Report<'a> {
    args: &'a Args,
    width: usize,
    scorer: Scorer<'a>,
    sentences: usize,
    differences: Spool,
    /// For JSON and EVALB's layout.
    rows: Spool,
    list: JsonList,
    /// The sentences with different words.
    errors: Spool,
    error_count: usize,
}

impl<'a> Report<'a> {
    fn new(args: &'a Args, params: &'a Params) -> Self {
        Self {
            args,
            width: output::width(),
            scorer: Scorer::new(params),
            sentences: 0,
            differences: Spool::default(),
            rows: Spool::default(),
            list: JsonList::default(),
            errors: Spool::default(),
            error_count: 0,
        }
    }

    fn add(&mut self, pair: &Pair) -> Result<()> {
        let format = self.args.format;
        let row = self.scorer.add(pair);
        self.sentences += 1;
        match format {
            Format::Json => return self.rows.push(&self.list.item(&row)),
            Format::Evalb => self.rows.push(&render::score::evalb_row(self.sentences, &row))?,
            Format::Text | Format::Markdown => {}
        }
        if self.args.diff
            && let Some(page) = render::score::difference(self.sentences, &row, pair)
        {
            if !self.differences.is_empty() {
                self.differences.push("\n")?;
            }
            self.differences.push(&format.show(&page, self.width))?;
        }
        if let Some(error) = render::score::error(&row, pair) {
            self.error_count += 1;
            if format == Format::Evalb {
                self.errors.push(&format!("{}\n", render::escape::terminal(&error)))?;
            } else if self.error_count <= rows(self.args.all) {
                let mut item = Page::default();
                item.list([error]);
                self.errors.push(&format.show(&item, self.width))?;
            }
        }
        Ok(())
    }

    fn write(self, out: &mut Writer) -> Result<()> {
        let format = self.args.format;
        let score = self.scorer.finish();
        match format {
            Format::Json => {
                out.write(&JsonList::opening(&score, "sentences"))?;
                out.write_spool(&self.rows)?;
                out.write(JsonList::CLOSING)
            }
            Format::Evalb => {
                self.errors.replay(|text| {
                    output::to_stderr(text);
                    Ok(())
                })?;
                out.write_spool(&self.differences)?;
                out.write(&render::score::evalb_heading())?;
                out.write_spool(&self.rows)?;
                out.write(&render::score::evalb_summary(&score))
            }
            Format::Text | Format::Markdown => {
                if !self.differences.is_empty() {
                    out.write_spool(&self.differences)?;
                    out.write("\n")?;
                }
                out.write(&format.show(&render::score::page(&score, rows(self.args.all)), self.width))?;
                if format == Format::Markdown && !self.errors.is_empty() {
                    out.write("\n")?;
                }
                out.write_spool(&self.errors)
            }
        }
    }
}

impl Format {
    fn show(self, page: &Page, width: usize) -> String {
        if self == Self::Markdown { page.markdown() } else { page.text(width) }
    }
}
