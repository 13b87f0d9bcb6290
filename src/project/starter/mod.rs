//! A small working project to start from.

pub(crate) mod workflow;

use super::{PROJECT_FILE_NAME, Project, Wanted};
use crate::source::{Files, Result};

const WRITTEN: [(&str, &str); 3] = [
    (PROJECT_FILE_NAME, include_str!("project.toml")),
    ("grammar.cfg", include_str!("grammar.cfg")),
    ("suite.txt", include_str!("suite.txt")),
];

/// The path and the text of each file of a project that is at the root of its repository.
pub(crate) fn files() -> Result<Vec<(&'static str, String)>> {
    let mut files = files_without_workflow()?;
    let text = workflow::text(".", workflow::DEFAULT_WHEELS);
    files.push((workflow::DEFAULT_PATH, text));
    Ok(files)
}

/// The path and the text of each file that belongs in the project's own folder.
pub(crate) fn files_without_workflow() -> Result<Vec<(&'static str, String)>> {
    let mut in_memory = Files::none();
    let mut files = Vec::new();
    for (path, text) in WRITTEN {
        in_memory = in_memory.with(path, text);
        files.push((path, text.to_owned()));
    }
    let project = Project::open(PROJECT_FILE_NAME, in_memory)?;
    let baseline = project
        .load()?
        .run(&project.open_corpora()?, &Wanted::comparable())?;
    files.push(("baseline.jsonl", baseline.to_saved_text()));
    Ok(files)
}
