//! `parsewright chart`

use std::path::PathBuf;

use super::args::{self, BudgetArgs, GrammarArgs, SentenceArgs};
use super::{Passed, output};
use crate::explain::edges;
use crate::forest::Meter;
use crate::render;
use crate::source::{ReadOptions, Result};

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
    let ways = match args.format {
        Format::Triangle => 0,
        Format::Text | Format::Markdown => most(8),
        Format::Json | Format::Dot => most(100),
    };
    let edges =
        edges(&grammar, &input, args.used, ways, &mut Meter::new(&args.budget.budget())).map_err(args::stopped)?;
    let words: Vec<String> = input.tokens.iter().map(|token| token.text.clone()).collect();
    let table = || render::chart::table(&edges, grammar.is_weighted(), most(200));
    let text = match args.format {
        Format::Text => table().text(output::width()),
        Format::Markdown => table().markdown(),
        // Folding a triangle's columns would make it unreadable.
        Format::Triangle => render::chart::triangle(&edges, &words, most(6)).text(usize::MAX),
        Format::Dot => render::chart::dot(&edges, grammar.is_weighted()),
        Format::Json => render::json(&serde_json::json!({"words": words, "edges": edges})),
    };
    output::deliver(&text, None)?;
    Ok(true)
}
