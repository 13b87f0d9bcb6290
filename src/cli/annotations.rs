//! Diagnostics for a code host, with each file named from the root of its repository.

use std::path::Path;

use super::output::FLAGS;
use crate::eval::Run;
use crate::report;
use crate::source::{Diagnostic, Files};

/// A problem that is in no file is put in `home`. A merged `run` knows where its shards found their
/// files.
pub(super) fn sarif(problems: &[Diagnostic], home: &Path, run: Option<&Run>) -> String {
    let home = Files::disk()
        .repository_path(home)
        .unwrap_or_else(|| home.display().to_string());
    report::ci::annotations::sarif(&placed(problems, run), &home, FLAGS)
}

pub(super) fn github(problems: &[Diagnostic], run: Option<&Run>) -> String {
    report::ci::annotations::github(&placed(problems, run))
}

fn placed(problems: &[Diagnostic], run: Option<&Run>) -> Vec<Diagnostic> {
    let mut paths = run
        .map(|run| run.repository_paths.clone())
        .unwrap_or_default();
    let mut placed = Vec::new();
    for problem in problems {
        let mut worded = problem.with_option_names(FLAGS);
        if let Some(file) = problem.file() {
            let look_up = || {
                Files::disk()
                    .repository_path(Path::new(file))
                    .unwrap_or(file.to_owned())
            };
            worded = worded.in_file(paths.entry(file.into()).or_insert_with(look_up).as_str());
        }
        placed.push(worded);
    }
    placed
}
