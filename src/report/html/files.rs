//! The page's own copy of each file that the run read.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use crate::eval::Run;
use crate::source::Source;

/// A file that the run read.
pub(super) struct File<'a> {
    pub name: &'a str,
    pub is_grammar: bool,
    pub text: Text<'a>,
}

pub(super) enum Text<'a> {
    Lines(Vec<&'a str>),
    /// A saved shard has only the words of each sentence, by its line.
    Sentences(BTreeMap<usize, String>),
}

impl<'a> File<'a> {
    fn new(source: &'a Source, is_grammar: bool) -> Self {
        Self {
            name: &source.name,
            is_grammar,
            text: Text::Lines(source.text.lines().collect()),
        }
    }

    pub fn line(&self, number: usize) -> Option<&str> {
        match &self.text {
            Text::Lines(lines) => lines.get(number.checked_sub(1)?).copied(),
            Text::Sentences(sentences) => sentences.get(&number).map(String::as_str),
        }
    }

    pub fn line_numbers(&self) -> Vec<usize> {
        match &self.text {
            Text::Lines(lines) => (1..=lines.len()).collect(),
            Text::Sentences(sentences) => sentences.keys().copied().collect(),
        }
    }
}

pub(super) fn files(run: &Run) -> Vec<File<'_>> {
    let mut files: IndexMap<&str, File<'_>> = IndexMap::new();
    for source in &run.grammar.sources {
        files.insert(&source.name, File::new(source, true));
    }
    for source in &run.corpus_sources {
        files
            .entry(&source.name)
            .or_insert_with(|| File::new(source, false));
    }
    // A whole saved run keeps no lines.
    for outcome in run.sentences.iter().filter(|outcome| outcome.line > 0) {
        let unread = || File {
            name: &outcome.file,
            is_grammar: false,
            text: Text::Sentences(BTreeMap::new()),
        };
        if let Text::Sentences(sentences) =
            &mut files.entry(&outcome.file).or_insert_with(unread).text
        {
            sentences
                .entry(outcome.line)
                .or_insert_with(|| outcome.text());
        }
    }
    files.into_values().collect()
}
