//! A small working project to start from.

use super::{FILE_NAME, Project, Wanted};
use crate::source::{Files, Result};

const WRITTEN: [(&str, &str); 3] = [
    (FILE_NAME, include_str!("project.toml")),
    ("grammar.cfg", include_str!("grammar.cfg")),
    ("suite.txt", include_str!("suite.txt")),
];

/// Each file's path and text.
pub(crate) fn files() -> Result<Vec<(&'static str, String)>> {
    let mut in_memory = Files::none();
    let mut files = Vec::new();
    for (path, text) in WRITTEN {
        in_memory = in_memory.with(path, text);
        files.push((path, text.to_owned()));
    }
    let project = Project::open(FILE_NAME, in_memory)?;
    let baseline = project
        .load()?
        .run(&project.open_corpora()?, &Wanted::comparable())?;
    files.push(("baseline.jsonl", baseline.saved()));
    files.push((
        ".github/workflows/grammar.yml",
        include_str!("workflow.yml").replace("VERSION", env!("CARGO_PKG_VERSION")),
    ));
    Ok(files)
}
