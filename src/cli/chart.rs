//! `parsewright chart`

use std::ffi::OsString;

use super::call::{self, Call};
use super::writer::Writer;
use super::{Passed, flags, output, progress};
use crate::explain::{Edge, Edges};
use crate::project::{Workbench, over_budget};
use crate::report::parsing::chart::EdgeTable;
use crate::report::{self, JsonList, Page};
use crate::source::{Result, WorkSize};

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

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let (project, subject) = call.sentence(args.grammar.as_ref(), &args.sentence)?;
    let workbench = call::load(&project)?;
    let input = workbench.input(&call::required(subject)?)?;
    output::mention_unknown_words(&input);
    let mut out = Writer::open(None)?;
    progress::begin("parsing", WorkSize::Unknown);
    workbench.with_chart_edges(&input, args.used, |edges| {
        write(args.format, &workbench, &input.words(), edges, &mut out)
    })?;
    out.finish()?;
    Ok(true)
}

fn write(
    format: Format,
    workbench: &Workbench,
    words: &[String],
    edges: &mut Edges<'_>,
    out: &mut Writer,
) -> Result<()> {
    let (grammar, count) = (workbench.grammar(), edges.count());
    let most = |usual: usize| {
        if workbench.options().all {
            usize::MAX
        } else {
            usual
        }
    };
    progress::begin("writing", WorkSize::Edges(count as u64));
    let mut edge = |nth: usize, ways: usize| -> Result<Edge> {
        progress::advance(1);
        edges.edge(nth, most(ways)).map_err(over_budget)
    };
    match format {
        Format::Text | Format::Markdown => {
            let width = output::width();
            let show = |page: Page| {
                if format == Format::Text {
                    page.text(width)
                } else {
                    page.markdown()
                }
            };
            let mut table = EdgeTable::new(grammar.is_weighted());
            for nth in 0..count.min(most(200)) {
                table.add(&edge(nth, 8)?, |page| out.write(&(show(page) + "\n")))?;
            }
            out.write(&show(table.finish(count, output::FLAGS)))?;
        }
        // Folding a triangle's columns would make it unreadable.
        Format::Triangle => out.write(
            &report::parsing::chart::cky_table(edges.parts(), words, most(6)).text(usize::MAX),
        )?,
        Format::Dot => {
            out.write(report::parsing::chart::DOT_HEADER)?;
            for nth in 0..count {
                out.write(&report::parsing::chart::dot(
                    nth,
                    &edge(nth, 100)?,
                    grammar.is_weighted(),
                ))?;
            }
            out.write(report::parsing::chart::DOT_FOOTER)?;
        }
        Format::Json => {
            let mut list = JsonList::default();
            out.write(&JsonList::opening(
                &serde_json::json!({"words": words}),
                "edges",
            ))?;
            for nth in 0..count {
                out.write(&list.item(&edge(nth, 100)?))?;
            }
            out.write(JsonList::CLOSING)?;
        }
    }
    Ok(())
}
