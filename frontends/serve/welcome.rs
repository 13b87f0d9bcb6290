//! The requests of the welcome screen, which finds a project or creates a new project.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use parsewright_engine::api::PROJECT_FILE_NAME;
use parsewright_engine::editor::{EXAMPLE_PROJECTS, main_grammar_files, project_file_for};
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use crate::lsp::{RequestError, RequestResult, uri_of};

/// The limits on the search for projects.
const MAX_PROJECT_DEPTH: usize = 2;
const MAX_NAMES_PER_FOLDER: usize = 200;
/// The limits on the search for grammars that have no project.
const MAX_GRAMMAR_DEPTH: usize = 4;
const MAX_FILES_SEARCHED: usize = 2000;

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct OpenRequest {
    /// A path relative to the served folder.
    folder: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub(super) enum OpenResponse {
    Project {
        /// The URI of the project file.
        #[cfg_attr(test, ts(type = "string"))]
        uri: Uri,
        /// The name of the project's folder.
        name: String,
    },
    /// The folder has no project.
    Choices(ProjectChoices),
}

/// What the user can open or create. The projects and grammars are relative to the served folder.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ProjectChoices {
    /// The path of the served folder.
    folder: String,
    projects: Vec<String>,
    grammars: Vec<String>,
    examples: Vec<ExampleSummary>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ExampleSummary {
    name: &'static str,
    #[serde(rename = "about")]
    description: &'static str,
}

/// Opens the project in the requested folder. If that folder has no project file, returns the
/// projects, grammars and examples that the user can choose from.
pub(super) fn open(folder: &Folder, request: OpenRequest) -> OpenResponse {
    let file = folder.resolve(&folder.root.join(request.folder).join(PROJECT_FILE_NAME));
    if let Some(file) = file.ok().filter(|file| file.exists()) {
        return OpenResponse::Project {
            uri: uri_of(&file),
            name: file_name(file.parent().unwrap_or(&file)),
        };
    }
    let examples = EXAMPLE_PROJECTS.iter().map(|example| ExampleSummary {
        name: example.name,
        description: example.description,
    });
    OpenResponse::Choices(ProjectChoices {
        folder: folder.root.display().to_string(),
        projects: projects_below(folder),
        grammars: grammars_without_project(folder),
        examples: examples.collect(),
    })
}

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

fn visible_names(folder: &Folder, path: &Path) -> Vec<String> {
    let mut names = folder.files().names_in(path);
    names.retain(|name| !name.starts_with('.'));
    names.sort();
    names.truncate(MAX_NAMES_PER_FOLDER);
    names
}

/// Lists the subfolders that have a project file, with the shallowest first.
fn projects_below(folder: &Folder) -> Vec<String> {
    let files = folder.files();
    let (mut found, mut folders_at_depth) = (Vec::new(), vec![folder.root.clone()]);
    for _ in 0..MAX_PROJECT_DEPTH {
        let children = |path: &PathBuf| {
            visible_names(folder, path)
                .iter()
                .map(|name| path.join(name))
                .collect::<Vec<_>>()
        };
        folders_at_depth = folders_at_depth
            .iter()
            .flat_map(children)
            .filter(|path| files.is_folder(path))
            .collect();
        let projects = folders_at_depth
            .iter()
            .filter(|path| files.exists(&path.join(PROJECT_FILE_NAME)));
        found.extend(projects.map(|path| folder.name(path)));
    }
    found
}

fn grammars_without_project(folder: &Folder) -> Vec<String> {
    let files = folder.files();
    let mut paths = folder.files_below(&folder.root, MAX_GRAMMAR_DEPTH, MAX_FILES_SEARCHED);
    paths.retain(|path| {
        let mut ancestors = path
            .ancestors()
            .take_while(|it| it.starts_with(&folder.root));
        !ancestors.any(|ancestor| files.exists(&ancestor.join(PROJECT_FILE_NAME)))
    });
    let grammars = main_grammar_files(paths, &files);
    grammars.iter().map(|path| folder.name(path)).collect()
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub(super) enum CreateRequest {
    /// Copy the example with this name.
    Example(String),
    /// Write a project file beside the grammar with this path.
    Grammar(String),
}

/// Creates a project, and returns the project's folder relative to the served folder. An example
/// gets a subfolder, unless the served folder is empty. No existing file is overwritten.
pub(super) fn create(folder: &Folder, request: CreateRequest) -> RequestResult<String> {
    let _write_lock = folder.lock();
    let mut project_folder = folder.root.clone();
    let files = match request {
        CreateRequest::Grammar(path) => {
            project_folder.push(&path);
            let grammar = file_name(&project_folder);
            project_folder.pop();
            let neighbours = visible_names(folder, &project_folder);
            vec![(PROJECT_FILE_NAME, project_file_for(&grammar, neighbours))]
        }
        CreateRequest::Example(name) => {
            let example = EXAMPLE_PROJECTS.iter().find(|example| example.name == name);
            let example =
                example.ok_or_else(|| RequestError::failed("there is no such example"))?;
            if !visible_names(folder, &project_folder).is_empty() {
                project_folder.push(example.name);
            }
            example.files(&project_folder)?
        }
    };
    let mut planned = Vec::new();
    for (name, text) in files {
        let path = project_folder.join(name);
        match folder.resolve(&path) {
            Ok(real) if !real.exists() => planned.push((real, text)),
            _ => {
                return Err(RequestError::failed(format!(
                    "nothing was written, since {} is in the way",
                    folder.name(&path)
                )));
            }
        }
    }
    for (path, text) in planned {
        folder.write(&path, text.as_bytes()).map_err(|error| {
            RequestError::failed(format!("{} cannot be written: {error}", folder.name(&path)))
        })?;
    }
    Ok(folder.name(&project_folder))
}
