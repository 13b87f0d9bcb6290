//! `parsewright score`

use std::path::PathBuf;

use super::call::{Call, Scope};
use super::writer::Writer;
use super::{Passed, flags, output};
use crate::eval::{EvalbParams, ParsevalScorer, TreePair};
use crate::report::{self, JsonList, Page};
use crate::source::{Result, Spool};

/// Score parsed trees against gold trees, as EVALB does
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  parsewright score gold.ptb parsed.ptb --params COLLINS.prm --format \
                  evalb"
)]
#[command(args = flags::of(parsewright_engine::api::Operation::Score))]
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

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let project = call.project(Scope::Naming(&[&args.gold, &args.test]))?;
    let mut params = project.scoring_params(args.params.as_deref())?;
    params.cutoff = args.cutoff.unwrap_or(params.cutoff);
    let pairing = project.pair_trees(&args.gold, &args.test)?;
    let listed = report::evaluation::run::row_limit(project.options.all);
    let mut out = Writer::open(None)?;
    pairing
        .fold_pairs(|| Report::new(args, &params, listed), Report::add)?
        .write(&mut out)?;
    out.finish()?;
    Ok(true)
}

/// What is said of each sentence is put aside, since only the end of the files shows that the pairs
/// were the right ones.
struct Report<'a> {
    args: &'a Args,
    /// How many rows a list gets.
    listed: usize,
    width: usize,
    scorer: ParsevalScorer<'a>,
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
    fn new(args: &'a Args, params: &'a EvalbParams, listed: usize) -> Self {
        Self {
            args,
            listed,
            width: output::width(),
            scorer: ParsevalScorer::new(params),
            sentences: 0,
            differences: Spool::default(),
            rows: Spool::default(),
            list: JsonList::default(),
            errors: Spool::default(),
            error_count: 0,
        }
    }

    fn add(&mut self, pair: &TreePair) -> Result<()> {
        let format = self.args.format;
        let row = self.scorer.add(pair);
        self.sentences += 1;
        match format {
            Format::Json => return self.rows.push(&self.list.item(&row)),
            Format::Evalb => self
                .rows
                .push(&report::evaluation::score::evalb_row(self.sentences, &row))?,
            Format::Text | Format::Markdown => {}
        }
        if self.args.diff
            && let Some(page) = report::evaluation::score::difference(self.sentences, &row, pair)
        {
            if !self.differences.is_empty() {
                self.differences.push("\n")?;
            }
            self.differences.push(&format.show(&page, self.width))?;
        }
        if let Some(error) = report::evaluation::score::error_line(&row, pair) {
            self.error_count += 1;
            if format == Format::Evalb {
                self.errors.push(&format!(
                    "{}\n",
                    report::formatting::escape::terminal(&error)
                ))?;
            } else if self.error_count <= self.listed {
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
                out.write(&report::evaluation::score::evalb_heading())?;
                out.write_spool(&self.rows)?;
                out.write(&report::evaluation::score::evalb_summary(&score))
            }
            Format::Text | Format::Markdown => {
                if !self.differences.is_empty() {
                    out.write_spool(&self.differences)?;
                    out.write("\n")?;
                }
                out.write(&format.show(
                    &report::evaluation::score::page(&score, self.listed),
                    self.width,
                ))?;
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
        if self == Self::Markdown {
            page.markdown()
        } else {
            page.text(width)
        }
    }
}
