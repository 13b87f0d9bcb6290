//! The command `parsewright trees attachments`, which lists prepositional phrase attachments.

use clap::ValueEnum;
use parsewright_engine::api::{AttachmentKey, AttachmentRequest, OptionId, Result};

use super::{Input, listing_format};
use crate::cli::args::PlainFormat;
use crate::cli::call::Invocation;
use crate::cli::writer::Writer;
use crate::cli::{flags, output};

/// List verb, noun, preposition, noun and attachment, from trees or from such a list
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright trees attachments treebank/ --by preposition")]
#[command(args = flags::single(OptionId::All))]
pub(super) struct Args {
    /// Tabulate instead
    #[arg(long)]
    by: Option<TableKey>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum TableKey {
    Preposition,
    Verb,
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<()> {
    let mut request = AttachmentRequest::default();
    request.tabulate_by = args.by.map(|key| match key {
        TableKey::Preposition => AttachmentKey::Preposition,
        TableKey::Verb => AttachmentKey::Verb,
    });
    let attachments = args.input.project(invocation)?.pp_attachments(&request)?;
    let mut out = Writer::open(None)?;
    let format = listing_format(args.format);
    attachments.write(format, &output::render_options(), &mut out)?;
    out.finish()
}
