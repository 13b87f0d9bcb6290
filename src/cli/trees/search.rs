//! `parsewright trees search`

use super::Input;
use crate::cli::args::PlainFormat;
use crate::cli::call::Call;
use crate::cli::output;
use crate::cli::writer::Writer;
use crate::report::{self, JsonList};
use crate::source::{Result, Spool};
use crate::tree::TreePattern;

/// Find the nodes that match a Tregex or tgrep2 pattern
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  parsewright trees search '/^NP/ < (PP < (IN < of)) !>> VP' \
                  treebank/ --count"
)]
pub(super) struct Args {
    /// A node and its relations to others: < > << >> $ . .. and more
    #[arg(allow_hyphen_values = true)]
    pattern: String,
    /// Print only the number of matches
    #[arg(long)]
    count: bool,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    #[command(flatten)]
    input: Input,
}

pub(super) fn run(args: &Args, call: &Call) -> Result<()> {
    let project = &args.input.project(call)?;
    let pattern = TreePattern::new(&args.pattern, &project.read_options().limits)?;
    let corpus = args.input.open_trees(&args.input.corpus, project)?;
    let mut out = Writer::open(None)?;
    let (mut matches, mut trees) = (0, 0);
    // In JSON the totals come before the matches.
    let (mut listed, mut list) = (Spool::default(), JsonList::default());
    let mut reading = corpus.tree_pass();
    for sentence in &mut reading {
        let Some(tree) = sentence.tree() else {
            continue;
        };
        let found = pattern
            .find(tree, &project.host.cancellation)
            .map_err(|problem| problem.in_file(&*sentence.file).on_line(sentence.line))?;
        matches += found.len();
        trees += usize::from(!found.is_empty());
        if args.count {
            continue;
        }
        for one in &found {
            match args.format {
                PlainFormat::Text => out.write(&report::treebank::match_lines(&sentence, one))?,
                PlainFormat::Json => {
                    listed.push(&list.item(&report::treebank::match_json(&sentence, one)))?
                }
            }
        }
        out.flush_if_due()?;
    }
    output::mention_skipped(&reading.finish()?.skipped);
    if args.format == PlainFormat::Json {
        out.write(&JsonList::opening(
            &serde_json::json!({"count": matches, "trees": trees}),
            "matches",
        ))?;
        out.write_spool(&listed)?;
        out.write(JsonList::CLOSING)?;
    } else if args.count {
        out.write(&format!("{matches}\n"))?;
    }
    out.finish()
}
