//! `parsewright chart`

use std::path::PathBuf;

use super::args::{self, BudgetArgs, GrammarArgs, SentenceArgs};
use super::progress::Terminal;
use super::writer::Writer;
use super::{Passed, output};
use crate::explain::{Edge, Edges};
use crate::forest::Meter;
use crate::parse::Viterbi;
use crate::render::chart::EdgeTable;
use crate::render::{self, JsonList, Page};
use crate::source::{Progress, ReadOptions, Result, Size};

/// Show the table of edges: every constituent, and each way of building it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright chart grammar.pcfg \"the dog barks\" --format triangle")]
pub(super) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// The sentence
    #[arg(required = true)]
    sentence: Vec<String>,
    /// Show only the edges of complete parses
    #[arg(long)]
    used: bool,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    /// Cut no list short
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    load: GrammarArgs,
    #[command(flatten)]
    sentences: SentenceArgs,
    #[command(flatten)]
    budget: BudgetArgs,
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

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let grammar = args.load.load(&args.grammar, read)?;
    let input = args.sentences.input(&grammar, &args.sentence.join(" "), &args.sentences.options(&grammar)?);
    args.budget.check_length(&input)?;
    args::mention_unknown_words(&input);
    let most = |usual: usize| if args.all { usize::MAX } else { usual };
    let words: Vec<String> = input.tokens.iter().map(|token| token.text.clone()).collect();
    let mut out = Writer::open(None)?;

    Terminal.begin("parsing", Size::Unknown);
    let mut meter = Meter::new(&args.budget.budget());
    let mut viterbi = Viterbi::new(&grammar);
    let mut edges = Edges::new(&mut viterbi, &input, args.used, &mut meter).map_err(args::stopped)?;
    let count = edges.count();
    Terminal.begin("writing", Size::Edges(count as u64));
    let mut edge = |nth: usize, ways: usize| -> Result<Edge> {
        Terminal.advance(1);
        Ok(edges.edge(nth, most(ways), &mut meter).map_err(args::stopped)?)
    };
    match args.format {
        Format::Text | Format::Markdown => {
            let width = output::width();
            let show = |page: Page| if args.format == Format::Text { page.text(width) } else { page.markdown() };
            let mut table = EdgeTable::new(grammar.is_weighted());
            for nth in 0..count.min(most(200)) {
                table.add(&edge(nth, 8)?, |page| out.write(&(show(page) + "\n")))?;
            }
            out.write(&show(table.finish(count)))?;
        }
        // Folding a triangle's columns would make it unreadable.
        Format::Triangle => out.write(&render::chart::triangle(edges.parts(), &words, most(6)).text(usize::MAX))?,
        Format::Dot => {
            out.write(render::chart::DOT_HEADER)?;
            for nth in 0..count {
                out.write(&render::chart::dot(nth, &edge(nth, 100)?, grammar.is_weighted()))?;
            }
            out.write(render::chart::DOT_FOOTER)?;
        }
        Format::Json => {
            let mut list = JsonList::default();
            out.write(&JsonList::opening(&serde_json::json!({"words": words}), "edges"))?;
            for nth in 0..count {
                out.write(&list.item(&edge(nth, 100)?))?;
            }
            out.write(JsonList::CLOSING)?;
        }
    }
    out.finish()?;
    Ok(true)
}
