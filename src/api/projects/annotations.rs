//! Prepares diagnostics for a code hosting service, which reads them as SARIF or as GitHub
//! annotations. Such a service identifies each file by its path from the root of the repository.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::project::Project;
use crate::report;
use crate::source::{Diagnostic, OptionNames};

/// Diagnostics whose files are named from the root of the repository.
pub(super) struct Annotations {
    diagnostics: Vec<Diagnostic>,
    /// The location for a diagnostic that has no file, because SARIF results need a location.
    default_file: String,
    names: OptionNames,
}

impl Annotations {
    /// Looks up the repository path of each diagnostic's file. `known_paths` takes precedence over
    /// the lookup, because the shards of a merged run may have been evaluated in other folders.
    pub fn new(
        project: &Project,
        diagnostics: &[Diagnostic],
        default_file: &Path,
        mut known_paths: BTreeMap<Arc<str>, String>,
    ) -> Self {
        let names = project.host.option_names;
        let repository_path = |file: &Path| {
            let path = project.files.repository_path(file);
            path.unwrap_or_else(|| file.display().to_string())
        };
        let annotate = |diagnostic: &Diagnostic| {
            let annotation = diagnostic.with_option_names(names);
            let Some(file) = diagnostic.file() else {
                return annotation;
            };
            let path = known_paths
                .entry(file.into())
                .or_insert_with(|| repository_path(Path::new(file)));
            annotation.in_file(path.as_str())
        };
        Self {
            diagnostics: diagnostics.iter().map(annotate).collect(),
            default_file: repository_path(default_file),
            names,
        }
    }

    pub fn to_sarif(&self) -> String {
        report::ci::annotations::sarif(&self.diagnostics, &self.default_file, self.names)
    }

    pub fn to_github(&self) -> String {
        report::ci::annotations::github(&self.diagnostics)
    }
}
