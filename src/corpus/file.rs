//! One file of a corpus, with what its first lines show about how to read it.

use super::detection::sample;
use super::suites::{numbering, table};
use super::treebanks::{Dialect, Layout, markup};
use super::{CorpusOptions, Format, Purpose};
use crate::source::{Diagnostic, Limits, Progress, TextFile};
use crate::tree::{Brackets, Tree, TreeReader, read_line};

pub(crate) struct CorpusFile {
    pub text: TextFile,
    pub format: Format,
    pub(super) portable_name: String,
    is_framed: bool,
    pub(super) dialect: Dialect,
    /// What was guessed about it.
    pub(super) notes: Vec<Diagnostic>,
}

impl CorpusFile {
    /// `head` is the first part of the text.
    pub(crate) fn new(
        text: TextFile,
        portable_name: String,
        format: Format,
        head: &str,
        options: &CorpusOptions,
    ) -> Self {
        let file = Self::in_format(text, portable_name, format, head, options);
        // `( ( a b ) c )` may be a sentence of a language with brackets, so it is taken for an
        // unlabelled tree only if trees were asked for.
        let wants_trees = options.purpose != Purpose::Parsing || options.leaves.is_some();
        if format == Format::Suite
            && options.format.is_none()
            && wants_trees
            && holds_unlabelled_trees(head, options)
        {
            return Self::in_format(file.text, file.portable_name, Format::Penn, head, options);
        }
        file
    }

    fn in_format(
        text: TextFile,
        portable_name: String,
        format: Format,
        head: &str,
        options: &CorpusOptions,
    ) -> Self {
        let is_framed = format
            .brackets()
            .is_some_and(|brackets| markup::unframed_sample(head, brackets).is_some());
        let mut file = Self {
            text,
            format,
            portable_name,
            is_framed,
            dialect: Dialect::default(),
            notes: Vec::new(),
        };
        let notes = match format {
            Format::Penn | Format::Square | Format::Json => {
                let pieces = std::iter::once(head.to_owned());
                let entries = file.layout().entries(pieces, &options.read.limits);
                let (dialect, notes) = Dialect::find(head, entries.flatten(), options);
                file.dialect = dialect;
                notes
            }
            Format::Suite if options.format.is_none() => {
                Vec::from_iter(numbering::hidden_star(head))
            }
            Format::Csv => Vec::from_iter(table::unread_judgements(head)),
            _ => Vec::new(),
        };
        for note in notes {
            file.notes.push(note.in_file(&file.text.name));
        }
        file
    }

    pub(super) fn layout(&self) -> Layout {
        Layout {
            format: self.format,
            is_framed: self.is_framed,
        }
    }

    /// The lines that hold a place in a file of a tree a line, with their numbers: the blank ones,
    /// and those that are neither comments nor tags.
    pub fn tree_lines<'a>(
        &'a self,
        progress: &'a dyn Progress,
    ) -> impl Iterator<Item = (usize, String)> + 'a {
        self.text.lines(progress).filter(|(_, line)| {
            line.trim().is_empty() || !TreeReader::is_remark(self.without_frame(line))
        })
    }

    /// The trees on one of those lines, as PARSEVAL takes them.
    pub fn trees_on(&self, line: &str, limits: &Limits) -> Result<Vec<Tree>, Diagnostic> {
        let trees = read_line(self.without_frame(line).trim(), limits)?;
        Ok(trees
            .into_iter()
            .filter_map(|tree| self.dialect.for_scoring(tree))
            .collect())
    }

    fn without_frame<'a>(&self, line: &'a str) -> &'a str {
        if self.is_framed {
            markup::unframe(line, Brackets::ROUND).text
        } else {
            line
        }
    }
}

fn holds_unlabelled_trees(head: &str, options: &CorpusOptions) -> bool {
    let layout = Layout {
        format: Format::Penn,
        is_framed: markup::unframed_sample(head, Brackets::ROUND).is_some(),
    };
    let entries = || {
        let pieces = std::iter::once(head.to_owned());
        let entries = layout.entries(pieces, &options.read.limits);
        entries.take(sample::SAMPLE)
    };
    let (dialect, _) = Dialect::find(head, entries().flatten(), options);
    dialect.is_unlabelled() && entries().flatten().count() * 2 > entries().count()
}
