//! The `init` operation, which provides the files of a small working project.

use std::path::{Path, PathBuf};

use crate::option_names::OptionId;
use crate::project::Project;
use crate::project::starter::{self, workflow};
use crate::source::{Diagnostic, Result, message, or_current_dir, unreadable_error};

/// The arguments of [`Project::init`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InitRequest {
    /// The folder for the project, which need not exist. The default is the current folder.
    pub folder: PathBuf,
    /// Where the GitHub Actions workflow finds Parsewright's Python wheel: a folder inside the
    /// repository, or a URL. With `None`, this is the folder `wheels` at the repository's root.
    pub wheels: Option<String>,
}

/// The files of a new project: a project file, a grammar, a test suite, a baseline and a GitHub
/// Actions workflow.
#[derive(Clone, Debug)]
pub struct StarterProject {
    files: Vec<(PathBuf, String)>,
    wheels: String,
}

impl Project {
    /// Returns the files of a small working project, without writing them. GitHub reads workflows
    /// only at the root of a repository, so this function looks on the disk for a repository that
    /// contains the folder.
    ///
    /// ```
    /// use parsewright::{Files, InitRequest, Project};
    ///
    /// let starter = Project::init(&InitRequest::default())?;
    /// let files = starter.files().fold(Files::none(), |files, (path, text)| files.with(path, text));
    /// assert!(Project::open("parsewright.toml", files)?.load()?.evaluate()?.passed());
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The folder of wheels is outside the repository, which is an error with the code `usage`, or
    /// the current folder cannot be determined.
    pub fn init(request: &InitRequest) -> Result<StarterProject> {
        let folder = &request.folder;
        let inaccessible = |error| unreadable_error(or_current_dir(folder), &error);
        let wheels = match &request.wheels {
            None => workflow::DEFAULT_WHEELS.to_owned(),
            Some(source) => workflow::wheels_from_root(folder, source)
                .map_err(inaccessible)?
                .ok_or_else(|| outside_repository(source))?,
        };
        let (workflow_path, workflow_text) =
            workflow::for_folder(folder, &wheels).map_err(inaccessible)?;
        let mut files: Vec<_> = starter::files_without_workflow()?
            .into_iter()
            .map(|(name, text)| (folder.join(name), text))
            .collect();
        files.push((relative_to_current_folder(&workflow_path), workflow_text));
        Ok(StarterProject { files, wheels })
    }
}

impl StarterProject {
    /// Returns the path and the text of each file.
    pub fn files(&self) -> impl ExactSizeIterator<Item = (&Path, &str)> {
        let files = self.files.iter();
        files.map(|(path, text)| (path.as_path(), text.as_str()))
    }

    /// Returns where the workflow finds the wheel: a URL, or a path from the repository's root.
    pub fn wheels(&self) -> &str {
        &self.wheels
    }
}

fn outside_repository(wheels: &str) -> Diagnostic {
    let message = format!("`{wheels}` is outside the repository, so the workflow cannot read it");
    Diagnostic::usage(message).help(message![
        "give ",
        OptionId::Wheels,
        " a folder inside the repository, or a URL"
    ])
}

/// Makes a canonical path relative if it is inside the current folder.
fn relative_to_current_folder(path: &Path) -> PathBuf {
    let current = Path::new(".").canonicalize().unwrap_or_default();
    path.strip_prefix(current).unwrap_or(path).to_owned()
}
