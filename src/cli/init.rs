//! `parsewright init`

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::destination::unwritable;
use super::{Passed, output};
use crate::project::starter::{self, workflow};
use crate::source::{Diagnostic, Result, abbreviated_list, or_current_dir};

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
    let folder = args.folder.clone().unwrap_or_default();
    let wheels = wheel_source(&folder, args.wheels.as_deref())?;
    let (workflow_path, workflow_text) = workflow::for_folder(&folder, &wheels)
        .map_err(|error| unwritable(or_current_dir(&folder), &error))?;
    let workflow_path = relative_to_current_folder(workflow_path);
    let mut files: Vec<(PathBuf, String)> = starter::files_without_workflow()?
        .into_iter()
        .map(|(name, text)| (folder.join(name), text))
        .collect();
    files.push((workflow_path.clone(), workflow_text));
    let present: Vec<String> = files
        .iter()
        .filter(|(path, _)| path.symlink_metadata().is_ok())
        .map(|(path, _)| path.display().to_string())
        .collect();
    if !present.is_empty() {
        let message = format!(
            "nothing was written, because this would overwrite {}",
            abbreviated_list(present, 5)
        );
        let help = "name a new folder, and copy from it what you need";
        return Err(Diagnostic::error("file-exists", message).help(help).into());
    }
    for needed in [&*folder, workflow_path.parent().unwrap_or(Path::new(""))] {
        std::fs::create_dir_all(needed).map_err(|error| unwritable(needed, &error))?;
    }
    let mut said = String::new();
    for (done, (path, text)) in files.iter().enumerate() {
        if let Err(error) = output::deliver(text, Some(path)) {
            for (path, _) in &files[..done] {
                _ = std::fs::remove_file(path);
            }
            return Err(error);
        }
        _ = writeln!(said, "wrote {}", path.display());
    }
    _ = writeln!(
        said,
        "\nRun `parsewright eval` in the project's folder. The workflow installs Parsewright from \
         `{wheels}`, so the Linux wheel of version {} must be there. To use another folder or a URL, \
         change WHEELS in the workflow. A folder is named from the repository's root.",
        env!("CARGO_PKG_VERSION")
    );
    output::deliver(&said, None)?;
    Ok(true)
}

fn wheel_source(folder: &Path, given: Option<&str>) -> Result<String> {
    let Some(given) = given else {
        return Ok(workflow::DEFAULT_WHEELS.to_owned());
    };
    let source = workflow::wheels_from_root(folder, given)
        .map_err(|error| unwritable(or_current_dir(folder), &error))?;
    source.ok_or_else(|| {
        let message =
            format!("`{given}` is outside the repository, so the workflow cannot read it");
        Diagnostic::error("usage", message)
            .help("give --wheels a folder inside the repository, or a URL")
            .into()
    })
}

/// Shortens a real path that is inside the current folder.
fn relative_to_current_folder(path: PathBuf) -> PathBuf {
    let current = Path::new(".").canonicalize().unwrap_or_default();
    path.strip_prefix(current)
        .map_or_else(|_| path.clone(), Path::to_owned)
}
