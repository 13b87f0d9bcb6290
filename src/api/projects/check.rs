//! The `check` operation, which finds every error and warning in a grammar.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use super::annotations::Annotations;
use crate::api::RenderOptions;
use crate::project::{GrammarCheckResult, Project, Workbench};
use crate::report;
use crate::source::{Diagnostic, Result};

/// The arguments of [`Project::check`]. There are none at present, because the project's options
/// control the check.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckRequest {}

/// A format in which a [`GrammarCheck`] can be rendered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CheckFormat {
    /// Each diagnostic with an excerpt of its file, followed by the summary.
    #[default]
    Text,
    /// One line of JSON.
    Json,
    /// SARIF, for code-scanning tools.
    Sarif,
    /// Annotations for GitHub Actions.
    Github,
}

/// The errors and warnings of a grammar. It displays in the format [`CheckFormat::Text`].
pub struct GrammarCheck {
    check: GrammarCheckResult,
    grammar_path: PathBuf,
    project: Project,
}

impl Project {
    /// Finds every error and warning in the project's grammar. A check cannot be cancelled.
    ///
    /// ```
    /// use parsewright::{CheckRequest, Files, Project};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("g.cfg", "S -> 'a'\nUnused -> 'b'");
    /// project.grammar = Some("g.cfg".into());
    /// let check = project.check(&CheckRequest::default())?;
    /// assert_eq!(check.summary(), "g.cfg: 1 warning");
    /// assert_eq!(check.diagnostics()[0].line(), Some(2));
    /// assert!(check.passed());
    ///
    /// project.options.deny_warnings = true;
    /// assert!(!project.check(&CheckRequest::default())?.passed());
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The project names no grammar. Every other problem is a diagnostic of the result.
    pub fn check(&self, _request: &CheckRequest) -> Result<GrammarCheck> {
        Ok(GrammarCheck {
            grammar_path: self.grammar_path()?.to_owned(),
            check: self.check_grammar()?,
            project: self.clone(),
        })
    }
}

impl GrammarCheck {
    /// Returns whether the grammar has no errors. With the option `deny_warnings`, the grammar
    /// must also have no warnings.
    pub fn passed(&self) -> bool {
        if self.project.options.deny_warnings {
            self.diagnostics().is_empty()
        } else {
            !self.has_errors()
        }
    }

    /// Returns whether the grammar has an error, and therefore cannot be loaded.
    pub fn has_errors(&self) -> bool {
        self.diagnostics().iter().any(Diagnostic::is_error)
    }

    /// Returns the errors, and the warnings that the option `allow` does not suppress.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.check.problems
    }

    /// Returns the assumptions that were made in reading the grammar, such as its encoding.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.check.notes
    }

    /// Returns the loaded grammar, or `None` if the grammar has errors.
    pub fn workbench(&self) -> Option<&Workbench> {
        self.check.workbench.as_ref()
    }

    /// Returns the grammar's path and the numbers of problems, as in `g.cfg: 1 error, 2 warnings`.
    pub fn summary(&self) -> String {
        let counts = report::diagnostics::summarize_counts(self.diagnostics());
        format!("{}: {counts}", self.grammar_path.display())
    }

    /// Renders the result.
    pub fn render(&self, format: CheckFormat, options: &RenderOptions) -> String {
        match format {
            CheckFormat::Text => {
                let diagnostics = self.with_option_names(self.diagnostics());
                let excerpts = diagnostics.iter().map(|problem| problem.render(options));
                excerpts.chain([self.summary() + "\n"]).collect()
            }
            CheckFormat::Json => {
                let mut fields = serde_json::json!({
                    "diagnostics": self.with_option_names(self.diagnostics()),
                    "notes": self.with_option_names(self.notes()),
                });
                if self.has_errors() {
                    fields["error"] = "Failed: the grammar could not be loaded".into();
                }
                report::json(&fields)
            }
            CheckFormat::Sarif => self.annotations().to_sarif(),
            CheckFormat::Github => self.annotations().to_github(),
        }
    }

    fn with_option_names(&self, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
        let names = self.project.host.option_names;
        diagnostics
            .iter()
            .map(|diagnostic| diagnostic.with_option_names(names))
            .collect()
    }

    fn annotations(&self) -> Annotations {
        let (project, diagnostics) = (&self.project, self.diagnostics());
        Annotations::new(project, diagnostics, &self.grammar_path, BTreeMap::new())
    }
}

impl fmt::Display for GrammarCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(CheckFormat::Text, &RenderOptions::default()))
    }
}
