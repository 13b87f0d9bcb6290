//! One open file of a corpus, together with its format and its treebank conventions.
//!
//! These properties are detected once, from a *sample* that consists of the first lines of the
//! file.

use super::detection::sample;
use super::suites::{numbering, table};
use super::treebanks::{TreeFileFormat, TreebankDialect, metadata};
use super::{CorpusOptions, CorpusPurpose, Format};
use crate::source::{Diagnostic, Limits, Progress, TextFile};
use crate::tree::{Brackets, Tree, TreeReader, read_line};

pub(crate) struct CorpusFile {
    pub text: TextFile,
    pub format: Format,
    /// The path relative to the corpus argument, with `/` separators. This name is the same on
    /// every machine.
    pub(super) portable_name: String,
    /// Whether the trees are surrounded by metadata, such as id columns, scores or SGML tags.
    has_metadata: bool,
    /// The conventions with which the file's trees write their words and traces.
    pub(super) dialect: TreebankDialect,
    /// Notes that tell the user what was guessed about the file.
    pub(super) notes: Vec<Diagnostic>,
}

impl CorpusFile {
    /// Creates a corpus file, and detects its conventions from `sample`, the first part of the
    /// text.
    pub(crate) fn new(
        text: TextFile,
        portable_name: String,
        format: Format,
        sample: &str,
        options: &CorpusOptions,
    ) -> Self {
        let file = Self::with_format(text, portable_name, format, sample, options);
        // `( ( a b ) c )` may be a sentence of a language with brackets, so such a line is read as
        // an unlabelled tree only if the caller needs trees.
        let needs_trees =
            options.purpose != CorpusPurpose::Parsing || options.leaf_format.is_some();
        if format == Format::Suite
            && options.format.is_none()
            && needs_trees
            && contains_unlabelled_trees(sample, options)
        {
            return Self::with_format(file.text, file.portable_name, Format::Penn, sample, options);
        }
        file
    }

    fn with_format(
        text: TextFile,
        portable_name: String,
        format: Format,
        sample: &str,
        options: &CorpusOptions,
    ) -> Self {
        let has_metadata = format
            .brackets()
            .is_some_and(|brackets| metadata::strip_sample_metadata(sample, brackets).is_some());
        let mut file = Self {
            text,
            format,
            portable_name,
            has_metadata,
            dialect: TreebankDialect::default(),
            notes: Vec::new(),
        };
        let notes = match format {
            Format::Penn | Format::Square | Format::Json => {
                let chunks = std::iter::once(sample.to_owned());
                let entries = file
                    .tree_format()
                    .read_raw_trees(chunks, &options.read.limits);
                let (dialect, notes) = TreebankDialect::detect(sample, entries.flatten(), options);
                file.dialect = dialect;
                notes
            }
            Format::Suite if options.format.is_none() => {
                Vec::from_iter(numbering::star_after_number_note(sample))
            }
            Format::Csv => Vec::from_iter(table::ignored_judgements_note(sample)),
            _ => Vec::new(),
        };
        for note in notes {
            file.notes.push(note.in_file(&file.text.name));
        }
        file
    }

    pub(super) fn tree_format(&self) -> TreeFileFormat {
        TreeFileFormat {
            format: self.format,
            has_metadata: self.has_metadata,
        }
    }

    /// Returns the numbered lines that count as entries in a file with one tree per line. Blank
    /// lines count, but comments and lines that hold only metadata do not.
    pub fn tree_lines<'a>(
        &'a self,
        progress: &'a dyn Progress,
    ) -> impl Iterator<Item = (usize, String)> + 'a {
        self.text.lines(progress).filter(|(_, line)| {
            line.trim().is_empty() || !TreeReader::is_blank_or_comment(self.without_metadata(line))
        })
    }

    /// Reads the trees on a line from `tree_lines`, in the form that PARSEVAL scoring expects,
    /// which has a `-NONE-` tag above each trace.
    pub fn read_trees_on_line(&self, line: &str, limits: &Limits) -> Result<Vec<Tree>, Diagnostic> {
        let trees = read_line(self.without_metadata(line).trim(), limits)?;
        Ok(trees
            .into_iter()
            .filter_map(|tree| self.dialect.for_scoring(tree))
            .collect())
    }

    fn without_metadata<'a>(&self, line: &'a str) -> &'a str {
        if self.has_metadata {
            metadata::strip_metadata(line, Brackets::ROUND).text
        } else {
            line
        }
    }
}

/// Returns whether most entries of the sample can be read as trees, and those trees have no labels.
fn contains_unlabelled_trees(sample: &str, options: &CorpusOptions) -> bool {
    let tree_format = TreeFileFormat {
        format: Format::Penn,
        has_metadata: metadata::strip_sample_metadata(sample, Brackets::ROUND).is_some(),
    };
    let entries = || {
        let chunks = std::iter::once(sample.to_owned());
        let entries = tree_format.read_raw_trees(chunks, &options.read.limits);
        entries.take(sample::SAMPLE_LINES)
    };
    let (dialect, _) = TreebankDialect::detect(sample, entries().flatten(), options);
    dialect.is_unlabelled() && entries().flatten().count() * 2 > entries().count()
}
