//! Edits the project file, and chooses the files to which new sentences and trees are added.

use std::path::{Path, PathBuf};

use toml_edit::{Array, DocumentMut, Value, table, value};

use crate::corpus::{Format, would_be_in_corpus};
use crate::option_names::Named;
use crate::project::{PROJECT_FILE_NAME, Project};
use crate::source::{Diagnostic, Error, FileChange, InterfaceTerm, Replacement, Result};

/// Returns the text of a new project file.
pub(crate) fn project_file_text(grammar: &str, corpora: Vec<String>) -> String {
    let mut document = DocumentMut::new();
    document["grammar"] = value(grammar);
    document["corpora"] = value(Array::from_iter(corpora));
    document.to_string()
}

fn unusable_project_file_error() -> Error {
    Diagnostic::usage(format!("{PROJECT_FILE_NAME} is missing or has an error"))
        .help("fix that file first")
        .into()
}

impl Project {
    /// Lists the corpus files that have one of these formats.
    pub(super) fn corpus_files_in(&self, formats: &[Format]) -> Vec<PathBuf> {
        let corpus = self.ignoring_bad_corpora().0.open_corpora().ok();
        let files = corpus.iter().flat_map(|corpus| &corpus.files);
        files
            .filter(|file| formats.contains(&file.format))
            .map(|file| PathBuf::from(&file.text.name))
            .collect()
    }

    /// Returns the suite that gets a sentence whose phenomenon is new.
    pub(super) fn main_suite(&self) -> PathBuf {
        let suites = self.corpus_files_in(&[Format::Suite, Format::Numbered]);
        let chosen = with_stem(&suites, "suite").or(suites.first());
        chosen.map_or_else(|| self.unused_path("suite", "txt"), PathBuf::clone)
    }

    /// Returns the treebank that gets accepted trees. A treebank of several files is probably
    /// someone else's work, so such a treebank is left alone.
    pub(super) fn main_treebank(&self) -> PathBuf {
        let treebanks = self.corpus_files_in(&[Format::Penn]);
        let only = treebanks.first().filter(|_| treebanks.len() == 1);
        let chosen = with_stem(&treebanks, "trees").or(only);
        chosen.map_or_else(|| self.unused_path("trees", "ptb"), PathBuf::clone)
    }

    /// Returns a path in the project's folder where there is no file, or only a blank file.
    pub(super) fn unused_path(&self, stem: &str, extension: &str) -> PathBuf {
        let folder = self.file.as_deref().and_then(Path::parent);
        let folder = folder.unwrap_or(Path::new(""));
        // A listed corpus that has only comments and headings so far is still the right file.
        let is_unused = |path: &PathBuf| {
            self.text_or_empty(path).is_ok_and(|source| {
                let is_blank = |line: &str| line.trim().is_empty();
                let is_comment_or_heading =
                    |line: &str| line.starts_with(['#', '[']) && self.includes_in_corpora(path);
                (source.text.lines()).all(|line| is_blank(line) || is_comment_or_heading(line))
            })
        };
        let suffixes = std::iter::once(String::new()).chain((2..1000).map(|nth| format!("-{nth}")));
        suffixes
            .map(|suffix| folder.join(format!("{stem}{suffix}.{extension}")))
            .find(is_unused)
            .unwrap_or_else(|| folder.join(format!("{stem}.{extension}")))
    }

    /// Returns whether a file is, or would be, part of the corpora.
    fn includes_in_corpora(&self, path: &Path) -> bool {
        self.corpora.iter().any(|corpus| {
            self.files.overlay_key(corpus) == self.files.overlay_key(path)
                || would_be_in_corpus(path, corpus, &self.files)
        })
    }

    /// Returns the change that makes the project file name `corpus` and `baseline`, which are in
    /// its folder. Returns `None` if the project file needs no change.
    pub(super) fn add_to_project_file(
        &self,
        corpus: &Path,
        baseline: Option<&Path>,
    ) -> Result<Option<FileChange>> {
        let corpus = Some(corpus).filter(|corpus| !self.includes_in_corpora(corpus));
        let baseline = baseline.filter(|_| self.baseline.is_none());
        if corpus.is_none() && baseline.is_none() {
            return Ok(None);
        }
        let name = |path: &Path| {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        let change = self.edit_project_file(|document| {
            if let Some(corpus) = corpus {
                let listed = document.entry("corpora").or_insert(value(Array::new()));
                if let Some(only) = listed.as_str() {
                    *listed = value(Array::from_iter([only]));
                }
                listed.as_array_mut()?.push(name(corpus));
            }
            if let Some(baseline) = baseline {
                document["baseline"] = value(name(baseline));
            }
            Some(())
        });
        change.map(Some)
    }

    /// Sets options in the project file. Also returns each setting as it is written there.
    pub(crate) fn set_options(
        &self,
        options: &[InterfaceTerm],
    ) -> Result<(FileChange, Vec<String>)> {
        let mut written = Vec::new();
        let change = self.edit_project_file(|document| {
            let table = document.entry("options").or_insert_with(table);
            let table = table.as_table_like_mut()?;
            for option in options {
                let (key, new) = match option {
                    InterfaceTerm::WithValue(option_id, text) => {
                        (option_id.name(), Value::from(&**text))
                    }
                    InterfaceTerm::Option(option_id) => (option_id.name(), Value::from(true)),
                    _ => return None,
                };
                written.push(format!("{key} = {new}"));
                let with_underscores = key.replace('-', "_");
                let has_underscores = table.contains_key(&with_underscores);
                let key = if has_underscores {
                    &with_underscores
                } else {
                    key
                };
                match table.get_mut(key) {
                    Some(old) => *old = value(new),
                    None => _ = table.insert(key, value(new)),
                }
            }
            Some(())
        })?;
        Ok((change, written))
    }

    /// Applies `edit` to the project file, and keeps its comments and layout.
    /// `edit` returns `None` if a value has the wrong type.
    fn edit_project_file(
        &self,
        edit: impl FnOnce(&mut DocumentMut) -> Option<()>,
    ) -> Result<FileChange> {
        let file = self
            .file
            .as_deref()
            .ok_or_else(unusable_project_file_error)?;
        let old = &self.text_or_empty(file)?.text;
        let mut document: DocumentMut = old.parse().map_err(|_| unusable_project_file_error())?;
        edit(&mut document).ok_or_else(unusable_project_file_error)?;
        Ok(FileChange::new(
            file,
            vec![Replacement::between(old, &document.to_string())],
        ))
    }
}

fn with_stem<'a>(paths: &'a [PathBuf], stem: &str) -> Option<&'a PathBuf> {
    let mut paths = paths.iter();
    paths.find(|path| path.file_stem().is_some_and(|it| it == stem))
}
