//! The files of the starter project, which is a small working project that a user can extend.

pub(crate) mod workflow;

use super::{PROJECT_FILE_NAME, Project, RunRequirements};
use crate::source::{Files, Result};

/// The files that are copied unchanged. The baseline is computed from these files.
const STATIC_FILES: [(&str, &str); 3] = [
    (PROJECT_FILE_NAME, include_str!("project.toml")),
    ("grammar.cfg", include_str!("grammar.cfg")),
    ("suite.txt", include_str!("suite.txt")),
];

/// Returns the path and the text of each file of a project that is at the root of its repository.
pub(crate) fn files() -> Result<Vec<(&'static str, String)>> {
    let mut files = files_without_workflow()?;
    let text = workflow::text(".", workflow::DEFAULT_WHEELS);
    files.push((workflow::DEFAULT_PATH, text));
    Ok(files)
}

/// Returns the path and the text of each file that belongs in the project's folder.
pub(crate) fn files_without_workflow() -> Result<Vec<(&'static str, String)>> {
    let mut in_memory = Files::none();
    let mut files = Vec::new();
    for (path, text) in STATIC_FILES {
        in_memory = in_memory.with(path, text);
        files.push((path, text.to_owned()));
    }
    let project = Project::open(PROJECT_FILE_NAME, in_memory)?;
    let baseline = project
        .load()?
        .run(&project.open_corpora()?, &RunRequirements::comparable())?;
    files.push(("baseline.jsonl", baseline.to_saved_text()));
    Ok(files)
}
