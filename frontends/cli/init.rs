//! The `init` command, which writes the files of a starter project.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use parsewright_engine::api::{Diagnostic, InitRequest, Project, Result, StarterProject};
use parsewright_engine::util::{abbreviated_list, or_current_dir};

use super::destination::unwritable_error;
use super::{Passed, output};

/// Start a small working project, with a baseline and a GitHub Actions workflow
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright init my-grammar")]
pub(super) struct Args {
    /// Where to put it [default: here]
    folder: Option<PathBuf>,
    /// Where the workflow finds Parsewright's wheel: a folder of the repository, or a URL
    /// [default: `wheels` at the repository's root]
    #[arg(long, value_name = "SOURCE")]
    wheels: Option<String>,
}

pub(super) fn run(args: &Args) -> Result<Passed> {
    let mut request = InitRequest::default();
    request.folder = args.folder.clone().unwrap_or_default();
    request.wheels.clone_from(&args.wheels);
    // If the current folder has been deleted, the problem to report is that nothing can be written.
    std::env::current_dir()
        .map_err(|error| unwritable_error(or_current_dir(&request.folder), &error))?;
    let starter = Project::init(&request)?;
    check_no_file_exists(&starter)?;
    write_all_or_none(&starter, &request.folder)?;
    let mut message = String::new();
    for (path, _) in starter.files() {
        _ = writeln!(message, "wrote {}", path.display());
    }
    _ = writeln!(
        message,
        "\nRun `parsewright eval` in the project's folder. The workflow installs Parsewright from \
         `{}`, so the Linux wheel of version {} must be there. To use another folder or a URL, \
         change WHEELS in the workflow. A folder is named from the repository's root.",
        starter.wheels(),
        env!("CARGO_PKG_VERSION")
    );
    output::write_result(&message, None)?;
    Ok(true)
}

fn check_no_file_exists(starter: &StarterProject) -> Result<()> {
    let existing: Vec<String> = starter
        .files()
        .filter(|(path, _)| path.symlink_metadata().is_ok())
        .map(|(path, _)| path.display().to_string())
        .collect();
    if existing.is_empty() {
        return Ok(());
    }
    let message = format!(
        "nothing was written, because this would overwrite {}",
        abbreviated_list(existing, 5)
    );
    let help = "name a new folder, and copy from it what you need";
    Err(Diagnostic::error("file-exists", message).help(help).into())
}

/// Writes the files. If a write fails, the files that were already written are removed.
fn write_all_or_none(starter: &StarterProject, project_folder: &Path) -> Result<()> {
    let parents = starter.files().filter_map(|(path, _)| path.parent());
    for folder in [project_folder].into_iter().chain(parents) {
        std::fs::create_dir_all(folder).map_err(|error| unwritable_error(folder, &error))?;
    }
    for (written_count, (path, text)) in starter.files().enumerate() {
        if let Err(error) = output::write_result(text, Some(path)) {
            for (written, _) in starter.files().take(written_count) {
                _ = std::fs::remove_file(written);
            }
            return Err(error);
        }
    }
    Ok(())
}
