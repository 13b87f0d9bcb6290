//! `parsewright init`

use std::fmt::Write;
use std::path::PathBuf;

use super::destination::unwritable;
use super::{Passed, output};
use crate::project::starter;
use crate::source::{Diagnostic, Result, some_of};

/// Start a small working project, with a baseline and a GitHub Actions workflow
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright init my-grammar")]
pub(super) struct Args {
    /// Where to put it [default: here]
    folder: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<Passed> {
    let folder = args.folder.clone().unwrap_or_default();
    let (mut files, mut present) = (Vec::new(), Vec::new());
    for (name, text) in starter::files()? {
        let path = folder.join(name);
        if path.symlink_metadata().is_ok() {
            present.push(path.display().to_string());
        }
        files.push((path, text));
    }
    if !present.is_empty() {
        let message = format!(
            "nothing was written, because this would overwrite {}",
            some_of(present, 5)
        );
        let help = "name a new folder, and copy from it what you need";
        return Err(Diagnostic::error("file-exists", message).help(help).into());
    }
    let workflows = folder.join(".github/workflows");
    std::fs::create_dir_all(&workflows).map_err(|error| unwritable(&workflows, &error))?;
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
    said.push_str("\nRun `parsewright eval` there. The top of the workflow says what it needs.\n");
    output::deliver(&said, None)?;
    Ok(true)
}
