//! `parsewright trees draw`

use std::path::PathBuf;

use clap::ValueEnum;

use super::Input;
use crate::cli::call::Call;
use crate::cli::output;
use crate::cli::writer::Writer;
use crate::corpus::Sentence;
use crate::report::JsonList;
use crate::report::draw::gallery::Gallery;
use crate::report::draw::{self, Picture, TerminalCanvas};
use crate::source::Result;
use crate::treebank::read_groups;

/// Draw trees
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  parsewright trees draw gold.ptb --tree 3 --against parsed.ptb --format svg > tree.svg")]
pub(super) struct Args {
    /// Draw only the Nth tree; may be repeated, and then they stand side by side
    #[arg(long, value_name = "N", value_delimiter = ',')]
    tree: Vec<usize>,
    /// Put each tree beside its counterpart in another corpus, with their differences marked
    #[arg(long, value_name = "CORPUS")]
    against: Option<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: DrawFormat,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum DrawFormat {
    Text,
    Svg,
    /// For LaTeX's forest package
    Latex,
    /// For Graphviz
    Dot,
    /// The text drawings, with their places
    Json,
}

pub(super) fn run(args: &Args, call: &Call) -> Result<()> {
    let project = &args.input.project(call)?;
    let own = args.input.open_trees(&args.input.corpus, project)?;
    let other = args
        .against
        .as_ref()
        .map(|path| args.input.open_trees(std::slice::from_ref(path), project))
        .transpose()?;
    let mut out = Writer::open(None)?;
    let mut sheet = Sheet::begin(args.format, &mut out)?;
    let width = output::width();
    let surveys = read_groups(&own, other.as_ref(), &args.tree, |group, captioned| {
        sheet.add(&pictures(group, captioned), width, &mut out)
    })?;
    sheet.finish(&mut out)?;
    for survey in surveys {
        output::mention_skipped(&survey.skipped);
    }
    out.finish()
}

fn pictures(group: &[Sentence], captioned: bool) -> Vec<Picture<'_>> {
    let mut pictures = Vec::new();
    for sentence in group {
        let Some(tree) = sentence.tree() else {
            continue;
        };
        let caption = if captioned {
            format!("{}:{}", sentence.file, sentence.line)
        } else {
            String::new()
        };
        pictures.push(Picture::new(tree, caption).with_aligned_words(sentence.gold.is_some()));
    }
    draw::highlight_differences(&mut pictures);
    pictures
}

/// What the groups are drawn on.
enum Sheet {
    Text { is_empty: bool },
    Json(JsonList, TerminalCanvas),
    Gallery(Gallery),
}

impl Sheet {
    fn begin(format: DrawFormat, out: &mut Writer) -> Result<Self> {
        Ok(match format {
            DrawFormat::Text => Self::Text { is_empty: true },
            DrawFormat::Json => {
                out.write(&JsonList::opening(&serde_json::json!({}), "drawings"))?;
                Self::Json(JsonList::default(), TerminalCanvas::new(output::width()))
            }
            DrawFormat::Svg => Self::Gallery(Gallery::svg()),
            DrawFormat::Latex => Self::Gallery(Gallery::latex("\n")),
            DrawFormat::Dot => Self::Gallery(Gallery::dot()),
        })
    }

    fn add(&mut self, group: &[Picture<'_>], width: usize, out: &mut Writer) -> Result<()> {
        match self {
            Self::Text { is_empty } => {
                let gap = if std::mem::take(is_empty) { "" } else { "\n" };
                out.write(&format!(
                    "{gap}{}\n",
                    draw::side_by_side(group, width, output::FLAGS)
                ))
            }
            Self::Json(list, canvas) => out.write(&list.item(&canvas.draw(group))),
            Self::Gallery(gallery) => gallery.add(group, out),
        }
    }

    fn finish(self, out: &mut Writer) -> Result<()> {
        match self {
            Self::Text { .. } => Ok(()),
            Self::Json(_, canvas) => {
                if let Some(note) = canvas.note(output::FLAGS) {
                    output::say(&note);
                }
                out.write(JsonList::CLOSING)
            }
            Self::Gallery(gallery) => gallery.finish(out),
        }
    }
}
