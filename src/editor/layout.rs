//! Finds the files that make up a project, without loading the project's grammar.

use std::path::{Path, PathBuf};

use super::document::FileRole;
use crate::corpus::would_be_in_corpus;
use crate::grammar::{grammar_file_paths, looks_like_grammar};
use crate::project::{PROJECT_FILE_NAME, Project};
use crate::source::{Diagnostic, Source};

/// The maximum number of grammars in one folder that are searched for an `%include` of a file.
const MAX_GRAMMARS_PER_FOLDER: usize = 50;

/// A project and the list of its grammar's files.
pub(super) struct ProjectLayout {
    /// The project file or, if there is none, the grammar's main file.
    pub root_file: PathBuf,
    pub project: Project,
    pub project_file_problems: Vec<Diagnostic>,
    /// Real paths, with the main file first.
    pub grammar_files: Vec<PathBuf>,
}

impl ProjectLayout {
    /// Reads the project file or the grammar at `root_file`, and lists the grammar's files.
    /// `project` is an empty project that supplies the file system.
    pub fn new(root_file: &Path, mut project: Project) -> Self {
        let mut project_file_problems = Vec::new();
        if !root_file.ends_with(PROJECT_FILE_NAME) {
            project.grammar = Some(root_file.to_owned());
        } else if let Err(error) = project.read_file(root_file) {
            project_file_problems = error.0;
        }
        let main = project.grammar.iter();
        let files = main.flat_map(|main| grammar_file_paths(main, &project.read_options()));
        Self {
            grammar_files: files.map(|file| project.files.overlay_key(&file)).collect(),
            root_file: root_file.to_owned(),
            project,
            project_file_problems,
        }
    }

    /// Returns the role of the file with this real path, or `None` if the file is not in the project.
    pub fn role_of(&self, key: &Path) -> Option<FileRole> {
        let files = &self.project.files;
        let is_file = |path: &PathBuf| files.overlay_key(path) == key;
        let contains_file = |corpus: &PathBuf| {
            is_file(corpus) || (files.is_folder(corpus) && would_be_in_corpus(key, corpus, files))
        };
        if self.grammar_files.iter().any(|file| file == key) {
            Some(FileRole::Grammar)
        } else if self.project.file.as_ref().is_some_and(is_file) {
            Some(FileRole::ProjectFile)
        } else {
            (self.project.corpora.iter().any(contains_file)).then_some(FileRole::Corpus)
        }
    }
}

/// Searches a file's folder and the folder above for grammars that include the file. Returns the
/// grammar with the most files, which is the outermost grammar.
pub(super) fn find_including_grammar(path: &Path, project: &Project) -> Option<PathBuf> {
    let (options, key) = (project.read_options(), project.files.overlay_key(path));
    let has_grammar_extension = |name: &String| {
        [".cfg", ".fcfg", ".pcfg"]
            .iter()
            .any(|end| name.ends_with(end))
    };
    let mut best = None;
    for folder in path.ancestors().skip(1).take(2) {
        let mut names = project.files.names_in(folder);
        names.sort();
        for name in names
            .into_iter()
            .filter(has_grammar_extension)
            .take(MAX_GRAMMARS_PER_FOLDER)
        {
            let main = folder.join(name);
            let files = grammar_file_paths(&main, &options);
            let is_grammar = || {
                Source::read(&main, &options).is_ok_and(|it| looks_like_grammar(&it.text, &main))
            };
            // The first path is the grammar's main file, and the other paths are the included
            // files.
            if files[1..]
                .iter()
                .any(|file| project.files.overlay_key(file) == key)
                && is_grammar()
            {
                best = best.max(Some((files.len(), main)));
            }
        }
    }
    best.map(|(_, main)| main)
}
