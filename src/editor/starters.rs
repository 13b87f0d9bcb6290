//! The files of a new project, which is either a copy of an example or a project file for an existing
//! grammar.

use std::path::{Path, PathBuf};

use super::messages::EditorResult;
use crate::grammar::{grammar_file_paths, looks_like_grammar};
use crate::project::project_file_text;
use crate::project::starter::{self, workflow};
use crate::source::{Files, ReadOptions, Source};

/// A project that is built into the program.
pub struct ExampleProject {
    /// The example's name, which is also suitable as the name of a folder.
    pub name: &'static str,
    /// A description in one line.
    pub description: &'static str,
    /// The name and text of each file. The list is empty for the example called `starter`, whose
    /// files are generated.
    files: &'static [(&'static str, &'static str)],
}

macro_rules! example {
    ($name:literal, $description:literal, $($file:literal),*) => {
        ExampleProject {
            name: $name,
            description: $description,
            files: &[$(($file, include_str!(concat!("../../corpora/", $name, "/", $file)))),*],
        }
    };
}

/// The example projects. The first is the project that `parsewright init` writes.
pub const EXAMPLE_PROJECTS: [ExampleProject; 5] = [
    example!("starter", "A few rules and sentences, to make your own",),
    example!(
        "english",
        "Agreement, questions and relative clauses, without features",
        "parsewright.toml",
        "grammar.cfg",
        "lexicon.cfg",
        "long.txt",
        "suite.txt",
        "trees.ptb"
    ),
    example!(
        "german",
        "Case, agreement and word order, with features and a lexicon in tables",
        "parsewright.toml",
        "grammar.fcfg",
        "nominals.csv",
        "verbs.csv",
        "suite.txt"
    ),
    example!(
        "semantics",
        "Sentences with their logical forms",
        "parsewright.toml",
        "grammar.fcfg",
        "suite.txt"
    ),
    example!(
        "toy",
        "A small grammar with probabilities",
        "parsewright.toml",
        "grammar.pcfg",
        "suite.txt",
        "trees.ptb"
    ),
];

impl ExampleProject {
    /// Returns the relative path and the text of each file for a copy of the example in `folder`.
    pub fn files(&self, folder: &Path) -> EditorResult<Vec<(&'static str, String)>> {
        if self.files.is_empty() {
            // GitHub reads workflows only at a repository's root, which may be outside the folder.
            let workflow = workflow::for_folder(folder, workflow::DEFAULT_WHEELS);
            return Ok(
                if workflow.is_ok_and(|(path, _)| path.starts_with(folder)) {
                    starter::files()?
                } else {
                    starter::files_without_workflow()?
                },
            );
        }
        // The example's baseline is not built in, so the settings that need a baseline are removed.
        let is_kept = |line: &&str| {
            !line.starts_with("baseline =") && !line.starts_with("max-steps-growth =")
        };
        Ok((self.files.iter())
            .map(|&(name, text)| (name, text.split_inclusive('\n').filter(is_kept).collect()))
            .collect())
    }
}

/// Keeps the paths of the grammars that no other grammar in the list includes.
pub fn main_grammar_files(mut paths: Vec<PathBuf>, files: &Files) -> Vec<PathBuf> {
    let options = ReadOptions {
        files: files.clone(),
        ..ReadOptions::default()
    };
    // `looks_like_grammar` tests both a text and a file name. This first call passes the text of a
    // valid grammar, so only the name is tested and most files are never read.
    paths.retain(|path| looks_like_grammar("S -> N\nN -> 'n'", path));
    paths.retain(|path| {
        Source::read(path, &options).is_ok_and(|it| looks_like_grammar(&it.text, path))
    });
    let included: Vec<PathBuf> = paths
        .iter()
        // The first path of each grammar is its main file, so the remaining paths are the included
        // files.
        .flat_map(|path| grammar_file_paths(path, &options).split_off(1))
        .map(|path| files.overlay_key(&path))
        .collect();
    paths.retain(|path| !included.contains(path));
    paths
}

/// Returns the text of a project file for the grammar with this file name. `neighbours` are the
/// names of the files in the grammar's folder, and the names that suggest a suite become the
/// corpora.
pub fn project_file_for(grammar: &str, mut neighbours: Vec<String>) -> String {
    let stem = grammar.rsplit_once('.').map_or(grammar, |(stem, _)| stem);
    neighbours.retain(|name| {
        let is_related =
            name.starts_with(stem) || ["suite.txt", "sentences.txt"].contains(&&**name);
        is_related && name.ends_with(".txt") && name != grammar
    });
    project_file_text(grammar, neighbours)
}
