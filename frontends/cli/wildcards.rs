//! Expands `*` and `?` in lists of files, because the shells of Windows leave that to the program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{ArgAction, ArgMatches, Command};
use glob::MatchOptions;

/// Returns the arguments with each pattern replaced by its files, or `None` if there is nothing to
/// expand. Only positional lists of files are expanded: in a sentence, `*` and `?` are judgements.
pub(super) fn expand(
    arguments: &[OsString],
    mut command: &Command,
    mut matches: &ArgMatches,
) -> Option<Vec<OsString>> {
    while let Some((name, inner)) = matches.subcommand() {
        (command, matches) = (command.find_subcommand(name)?, inner);
    }
    let expansions: Vec<(&PathBuf, Vec<PathBuf>)> = command
        .get_positionals()
        .filter(|arg| matches!(arg.get_action(), ArgAction::Append))
        .filter_map(|arg| matches.try_get_many(arg.get_id().as_str()).ok()?)
        .flatten()
        .filter_map(|pattern: &PathBuf| Some((pattern, matching_files(pattern)?)))
        .collect();
    if expansions.is_empty() {
        return None;
    }
    let mut expanded = Vec::new();
    for argument in arguments {
        match expansions.iter().find(|(pattern, _)| *pattern == argument) {
            Some((_, files)) => expanded.extend(files.iter().map(OsString::from)),
            None => expanded.push(argument.clone()),
        }
    }
    Some(expanded)
}

/// Returns the matches in alphabetical order. Returns `None` if the path is not a pattern or matches
/// nothing, so that the command reports a missing file.
fn matching_files(path: &Path) -> Option<Vec<PathBuf>> {
    let pattern = path.to_str().filter(|text| text.contains(['*', '?']))?;
    if path.exists() {
        return None;
    }
    let options = MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    // Square brackets are ordinary characters in a Windows pattern.
    let files = glob::glob_with(&pattern.replace('[', "[[]"), options).ok()?;
    let files: Vec<PathBuf> = files.collect::<Result<_, _>>().ok()?;
    (!files.is_empty()).then_some(files)
}
