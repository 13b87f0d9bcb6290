//! Collects the text of the grammar and corpus files of a run, so that the HTML report can list the
//! files and link to their lines.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use crate::eval::Run;
use crate::source::Source;

/// A file that the run read.
pub(super) struct ReportFile<'a> {
    pub name: &'a str,
    pub is_grammar: bool,
    pub text: ReportFileText<'a>,
}

pub(super) enum ReportFileText<'a> {
    /// Every line of the file.
    Lines(Vec<&'a str>),
    /// The text of each sentence, keyed by line number. This is used when the file's text is
    /// unavailable, as in a run that was merged from saved shards.
    Sentences(BTreeMap<usize, String>),
}

impl<'a> ReportFile<'a> {
    fn new(source: &'a Source, is_grammar: bool) -> Self {
        Self {
            name: &source.name,
            is_grammar,
            text: ReportFileText::Lines(source.text.lines().collect()),
        }
    }

    /// Returns the text of a line. Lines are numbered from 1.
    pub fn line(&self, line_number: usize) -> Option<&str> {
        match &self.text {
            ReportFileText::Lines(lines) => lines.get(line_number.checked_sub(1)?).copied(),
            ReportFileText::Sentences(sentences) => sentences.get(&line_number).map(String::as_str),
        }
    }

    pub fn line_numbers(&self) -> Vec<usize> {
        match &self.text {
            ReportFileText::Lines(lines) => (1..=lines.len()).collect(),
            ReportFileText::Sentences(sentences) => sentences.keys().copied().collect(),
        }
    }
}

/// Returns the grammar files followed by the corpus files. Links identify a file by its index in
/// this list.
pub(super) fn collect_files(run: &Run) -> Vec<ReportFile<'_>> {
    let mut files: IndexMap<&str, ReportFile<'_>> = IndexMap::new();
    for source in &run.grammar.sources {
        files.insert(&source.name, ReportFile::new(source, true));
    }
    for source in &run.corpus_sources {
        files
            .entry(&source.name)
            .or_insert_with(|| ReportFile::new(source, false));
    }
    // A line of 0 means that the line is unknown, because an unsharded saved run stores no line
    // numbers.
    for outcome in run.sentences.iter().filter(|outcome| outcome.line > 0) {
        let new_file = || ReportFile {
            name: &outcome.file,
            is_grammar: false,
            text: ReportFileText::Sentences(BTreeMap::new()),
        };
        if let ReportFileText::Sentences(sentences) =
            &mut files.entry(&outcome.file).or_insert_with(new_file).text
        {
            sentences
                .entry(outcome.line)
                .or_insert_with(|| outcome.marked_text());
        }
    }
    files.into_values().collect()
}
