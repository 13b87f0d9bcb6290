//! Finding the project, or starting one: from an example, or round a grammar that is there.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};

use super::folder::Folder;
use super::refusal;
use crate::grammar::{grammar_file_paths, looks_like_grammar};
use crate::lsp::{Answer, uri_of};
use crate::project::{PROJECT_FILE_NAME, project_file_text, starter};
use crate::source::{ReadOptions, Source};

/// How many folders down projects are looked for, and how many names in each are tried.
const DEPTH: usize = 2;
const MAX_NAMES: usize = 200;
/// How many folders down grammars are looked for, and how many files are looked at in all.
const GRAMMAR_DEPTH: usize = 4;
const MAX_FILES_SEARCHED: usize = 2000;

struct Example {
    name: &'static str,
    about: &'static str,
    files: &'static [(&'static str, &'static str)],
}

macro_rules! example {
    ($name:literal, $about:literal, $($file:literal),*) => {
        Example {
            name: $name,
            about: $about,
            files: &[$(($file, include_str!(concat!("../../corpora/", $name, "/", $file)))),*],
        }
    };
}

const EXAMPLES: [Example; 5] = [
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

#[derive(Deserialize)]
pub(super) struct Opening {
    /// From the folder that is served.
    folder: String,
}

/// The project in a folder or, if it has none, what there is to choose from.
pub(super) fn open(folder: &Folder, asked: Opening) -> Answer<Value> {
    let file = folder.resolve(&folder.root.join(asked.folder).join(PROJECT_FILE_NAME));
    if let Some(file) = file.ok().filter(|file| file.exists()) {
        let home = file.parent().unwrap_or(&file);
        let name = home.file_name().unwrap_or_default().to_string_lossy();
        return Ok(json!({"project": {"uri": uri_of(&file), "name": name}}));
    }
    let examples = EXAMPLES.map(|example| json!({"name": example.name, "about": example.about}));
    Ok(json!({"choices": {
        "folder": folder.root.display().to_string(),
        "projects": projects_below(folder),
        "grammars": grammars(folder),
        "examples": examples,
    }}))
}

fn visible_names(folder: &Folder, path: &Path) -> Vec<String> {
    let mut names = folder.files().names_in(path);
    names.retain(|name| !name.starts_with('.'));
    names.sort();
    names.truncate(MAX_NAMES);
    names
}

fn projects_below(folder: &Folder) -> Vec<String> {
    let files = folder.files();
    let (mut found, mut level) = (Vec::new(), vec![folder.root.clone()]);
    for _ in 0..DEPTH {
        let inside = |path: &PathBuf| {
            visible_names(folder, path)
                .iter()
                .map(|name| path.join(name))
                .collect::<Vec<_>>()
        };
        level = level
            .iter()
            .flat_map(inside)
            .filter(|path| files.is_folder(path))
            .collect();
        let projects = level
            .iter()
            .filter(|path| files.exists(&path.join(PROJECT_FILE_NAME)));
        found.extend(projects.map(|path| folder.name(path)));
    }
    found
}

/// The grammars in the folder or below it that belong to no project, and that no other includes.
fn grammars(folder: &Folder) -> Vec<String> {
    let options = ReadOptions {
        files: folder.files(),
        ..ReadOptions::default()
    };
    let mut paths = folder.files_below(&folder.root, GRAMMAR_DEPTH, MAX_FILES_SEARCHED);
    paths.retain(|path| {
        let mut homes = path
            .ancestors()
            .take_while(|it| it.starts_with(&folder.root));
        !homes.any(|home| options.files.exists(&home.join(PROJECT_FILE_NAME)))
    });
    // Any name that a grammar might have passes with this text.
    paths.retain(|path| looks_like_grammar("S -> N\nN -> 'n'", path));
    paths.retain(|path| {
        Source::read(path, &options).is_ok_and(|it| looks_like_grammar(&it.text, path))
    });
    let included: Vec<PathBuf> = paths
        .iter()
        .flat_map(|path| grammar_file_paths(path, &options).split_off(1))
        .map(|path| options.files.overlay_key(&path))
        .collect();
    paths
        .iter()
        .filter(|path| !included.contains(path))
        .map(|path| folder.name(path))
        .collect()
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Creation {
    Example(String),
    Grammar(String),
}

/// Gives the new project's folder. An example gets one of its own, unless this one is empty.
pub(super) fn create(folder: &Folder, asked: Creation) -> Answer<String> {
    let _writing = folder.lock();
    let mut home = folder.root.clone();
    let files = match asked {
        Creation::Grammar(name) => {
            home.push(&name);
            let name = home
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
            home.pop();
            vec![(PROJECT_FILE_NAME, settings_for(folder, &home, &name))]
        }
        Creation::Example(name) => {
            let example = EXAMPLES.iter().find(|example| example.name == name);
            let example = example.ok_or_else(|| refusal("there is no such example"))?;
            if !visible_names(folder, &home).is_empty() {
                home.push(example.name);
            }
            let mut files = files_of_example(example)?;
            // GitHub reads workflows only at a repository's root, which may be outside the folder.
            let workflow = starter::workflow::for_folder(&home, starter::workflow::DEFAULT_WHEELS);
            if !workflow.is_ok_and(|(path, _)| path.starts_with(&home)) {
                files.retain(|(name, _)| !name.starts_with(".github/"));
            }
            files
        }
    };
    let mut planned = Vec::new();
    for (name, text) in files {
        let path = home.join(name);
        match folder.resolve(&path) {
            Ok(real) if !real.exists() => planned.push((real, text)),
            _ => {
                return Err(refusal(format!(
                    "nothing was written, since {} is in the way",
                    folder.name(&path)
                )));
            }
        }
    }
    for (path, text) in planned {
        folder.write(&path, text.as_bytes()).map_err(|error| {
            refusal(format!("{} cannot be written: {error}", folder.name(&path)))
        })?;
    }
    Ok(folder.name(&home))
}

fn files_of_example(example: &Example) -> Answer<Vec<(&'static str, String)>> {
    if example.files.is_empty() {
        return Ok(starter::files()?);
    }
    // Its baseline is not shipped with it.
    let is_kept =
        |line: &&str| !line.starts_with("baseline =") && !line.starts_with("max-steps-growth =");
    let files = example.files.iter();
    Ok(files
        .map(|&(name, text)| (name, text.split_inclusive('\n').filter(is_kept).collect()))
        .collect())
}

/// Its corpora are the files that are named as its sentences would be.
fn settings_for(folder: &Folder, home: &Path, grammar: &str) -> String {
    let stem = grammar.rsplit_once('.').map_or(grammar, |(stem, _)| stem);
    let mut corpora = visible_names(folder, home);
    corpora.retain(|name| {
        let is_its = name.starts_with(stem) || ["suite.txt", "sentences.txt"].contains(&&**name);
        is_its && name.ends_with(".txt") && name != grammar
    });
    project_file_text(grammar, corpora)
}
