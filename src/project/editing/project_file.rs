//! Choosing the file that new sentences or trees go to, and naming that file in the project file.

use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

use crate::corpus::{Format, would_be_member};
use crate::project::{FILE_NAME, Project};
use crate::source::{Diagnostic, Error, FileChange, Replacement, Result};

/// The text of a new project file.
pub(crate) fn project_file_text(grammar: &str, corpora: Vec<String>) -> String {
    format!(
        "grammar = {}\ncorpora = {}\n",
        toml::Value::from(grammar),
        toml::Value::from(corpora)
    )
}

fn unusable_project_file() -> Error {
    Diagnostic::usage(format!("{FILE_NAME} is missing or has an error"))
        .help("fix that file first")
        .into()
}

impl Project {
    /// The corpus files that have one of these formats.
    pub(super) fn corpus_files_in(&self, formats: &[Format]) -> Vec<PathBuf> {
        let corpus = self.ignoring_bad_corpora().0.open_corpora().ok();
        let files = corpus.iter().flat_map(|corpus| &corpus.files);
        files
            .filter(|file| formats.contains(&file.format))
            .map(|file| PathBuf::from(&file.text.name))
            .collect()
    }

    /// The suite that gets a sentence whose phenomenon is new.
    pub(super) fn main_suite(&self) -> PathBuf {
        let suites = self.corpus_files_in(&[Format::Suite, Format::Numbered]);
        let chosen = with_stem(&suites, "suite").or(suites.first());
        chosen.map_or_else(|| self.unused_path("suite", "txt"), PathBuf::clone)
    }

    /// The treebank that gets accepted trees. A treebank of several files is probably someone else's
    /// work, so such a treebank is left alone.
    pub(super) fn main_treebank(&self) -> PathBuf {
        let treebanks = self.corpus_files_in(&[Format::Penn]);
        let only = treebanks.first().filter(|_| treebanks.len() == 1);
        let chosen = with_stem(&treebanks, "trees").or(only);
        chosen.map_or_else(|| self.unused_path("trees", "ptb"), PathBuf::clone)
    }

    /// A path in the project's folder where there is no file, or only a blank file.
    pub(super) fn unused_path(&self, stem: &str, extension: &str) -> PathBuf {
        let folder = self.file.as_deref().and_then(Path::parent);
        let folder = folder.unwrap_or(Path::new(""));
        // A listed corpus that has only comments and headings so far is still the right place.
        let is_unused = |path: &PathBuf| {
            self.text_or_empty(path).is_ok_and(|source| {
                let is_blank = |line: &str| line.trim().is_empty();
                let is_remark = |line: &str| line.starts_with(['#', '[']) && self.lists(path);
                (source.text.lines()).all(|line| is_blank(line) || is_remark(line))
            })
        };
        let suffixes = std::iter::once(String::new()).chain((2..1000).map(|nth| format!("-{nth}")));
        suffixes
            .map(|suffix| folder.join(format!("{stem}{suffix}.{extension}")))
            .find(is_unused)
            .unwrap_or_else(|| folder.join(format!("{stem}.{extension}")))
    }

    /// Whether a file is, or would be, part of the corpora.
    fn lists(&self, path: &Path) -> bool {
        self.corpora.iter().any(|corpus| {
            self.files.key(corpus) == self.files.key(path)
                || would_be_member(path, corpus, &self.files)
        })
    }

    /// The change that makes the project file name `corpus` and `baseline`, which are in its folder.
    /// Returns `None` if the project file needs no change.
    pub(super) fn add_to_project_file(
        &self,
        corpus: &Path,
        baseline: Option<&Path>,
    ) -> Result<Option<FileChange>> {
        let corpus = Some(corpus).filter(|corpus| !self.lists(corpus));
        let baseline = baseline.filter(|_| self.baseline.is_none());
        if corpus.is_none() && baseline.is_none() {
            return Ok(None);
        }
        let file = self.file.as_deref().ok_or_else(unusable_project_file)?;
        let text = &self.text_or_empty(file)?.text;
        let table = DeTable::parse(text).map_err(|_| unusable_project_file())?;
        let value = |wanted: &str| {
            let mut entries = table.get_ref().iter();
            let (_, value) = entries.find(|(key, _)| key.get_ref() == wanted)?;
            Some(value)
        };
        let quoted = |path: &Path| {
            toml::Value::from(&*path.file_name().unwrap_or_default().to_string_lossy())
        };
        let (mut replacements, mut new_lines) = (Vec::new(), String::new());
        if let Some(name) = corpus.map(quoted) {
            let mut replace = |bytes, new| replacements.push(Replacement::new(text, bytes, new));
            match value("corpora").map(|listed| (listed.span(), listed.get_ref())) {
                None => new_lines += &format!("\ncorpora = [{name}]"),
                Some((span, DeValue::Array(items))) => match items.last() {
                    Some(last) => replace(last.span().end..last.span().end, format!(", {name}")),
                    None => replace(span.start + 1..span.start + 1, name.to_string()),
                },
                Some((span, _)) => replace(span.clone(), format!("[{}, {name}]", &text[span])),
            }
        }
        if let Some(name) = baseline.map(quoted) {
            new_lines += &format!("\nbaseline = {name}");
        }
        if !new_lines.is_empty() {
            let grammar = value("grammar").ok_or_else(unusable_project_file)?;
            let after = grammar.span().end;
            let end = text[after..].find('\n').map_or(text.len(), |at| after + at);
            replacements.push(Replacement::new(text, end..end, new_lines));
        }
        Ok(Some(FileChange::new(file, replacements)))
    }
}

fn with_stem<'a>(paths: &'a [PathBuf], stem: &str) -> Option<&'a PathBuf> {
    let mut paths = paths.iter();
    paths.find(|path| path.file_stem().is_some_and(|own| own == stem))
}
