//! `parsewright trees attachments`

use clap::ValueEnum;
use serde_json::json;

use super::Input;
use crate::cli::args::PlainFormat;
use crate::cli::call::Call;
use crate::cli::flags;
use crate::cli::output;
use crate::cli::writer::Writer;
use crate::corpus::Corpus;
use crate::option_names::OptionId;
use crate::report::{self, JsonList};
use crate::source::Result;
use crate::treebank::{Attachment, AttachmentTable, read_attachments};

/// List verb, noun, preposition, noun and attachment, from trees or from such a list
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright trees attachments treebank/ --by preposition")]
#[command(args = flags::single(OptionId::All))]
pub(super) struct Args {
    /// Tabulate instead
    #[arg(long)]
    by: Option<By>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum By {
    Preposition,
    Verb,
}

pub(super) fn run(args: &Args, call: &Call) -> Result<()> {
    let project = &args.input.project(call)?;
    let corpus = project.open_attachments(&args.input.corpus)?;
    let mut out = Writer::open(None)?;
    match (args.by, args.format) {
        (Some(by), _) => out.write(&table(args, by, corpus, project.options.all)?)?,
        (None, PlainFormat::Text) => read_all(corpus, |found| {
            out.write(&report::treebank::attachment(&found))
        })?,
        (None, PlainFormat::Json) => {
            let mut list = JsonList::default();
            out.write(&JsonList::opening(&json!({}), "attachments"))?;
            read_all(corpus, |found| out.write(&list.item(&found)))?;
            out.write(JsonList::CLOSING)?;
        }
    }
    out.finish()
}

fn read_all(corpus: Corpus, mut visit: impl FnMut(Attachment) -> Result<()>) -> Result<()> {
    let mut has_any = false;
    let skipped = read_attachments(corpus, |found| {
        has_any = true;
        visit(found)
    })?;
    output::mention_skipped(&skipped);
    if !has_any {
        output::say(
            "no verb here has an object with a prepositional phrase after it, under the labels \
             VP, NP and PP",
        );
    }
    Ok(())
}

fn table(args: &Args, by: By, corpus: Corpus, all: bool) -> Result<String> {
    let mut tabulation = AttachmentTable::default();
    read_all(corpus, |found| {
        match by {
            By::Preposition => tabulation.add(&found.preposition, &found),
            By::Verb => tabulation.add(&found.verb, &found),
        }
        Ok(())
    })?;
    let rows = tabulation.finish();
    if args.format == PlainFormat::Json {
        return Ok(report::json(&json!({"table": rows})));
    }
    let heading = match by {
        By::Preposition => "Preposition",
        By::Verb => "Verb",
    };
    Ok(report::treebank::attachment_table(
        heading,
        &rows,
        report::evaluation::run::row_limit(all).saturating_mul(2),
    )
    .text(output::width()))
}
