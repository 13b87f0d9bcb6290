//! The report that replaces the report of an evaluation when an error stops the evaluation. Without
//! this replacement, a report file could still show that an earlier evaluation passed.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use super::annotations::Annotations;
use crate::api::RenderOptions;
use crate::project::{EvalFormat, Project};
use crate::report::ci::{aborted_run, junit};
use crate::report::evaluation::timing;
use crate::source::{Diagnostic, Error};

/// The errors that stopped an evaluation, which can be rendered in every [`EvalFormat`]. It
/// displays as text.
pub struct ErrorReport {
    errors: Vec<Diagnostic>,
    /// The errors together with any warnings.
    annotations: Annotations,
}

impl Project {
    /// Makes the report for an error that stopped an evaluation of this project. SARIF locates a
    /// diagnostic that has no file in `default_file`.
    ///
    /// ```
    /// use parsewright::{EvalFormat, Files, Project, RenderOptions};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("g.cfg", "S -> 'open");
    /// project.grammar = Some("g.cfg".into());
    /// let error = project.load().err().unwrap();
    /// let report = project.error_report(&error, "g.cfg");
    /// let text = report.render(EvalFormat::Github, &RenderOptions::default());
    /// assert!(text.starts_with("::error file=g.cfg,line=1,"));
    /// ```
    pub fn error_report(&self, error: &Error, default_file: impl AsRef<Path>) -> ErrorReport {
        let diagnostics = error.diagnostics();
        let errors = diagnostics.iter().filter(|problem| problem.is_error());
        ErrorReport {
            errors: errors
                .map(|problem| problem.with_option_names(self.host.option_names))
                .collect(),
            annotations: Annotations::new(
                self,
                diagnostics,
                default_file.as_ref(),
                BTreeMap::new(),
            ),
        }
    }
}

impl ErrorReport {
    /// Renders the errors so that a reader of the format sees a failure.
    pub fn render(&self, format: EvalFormat, options: &RenderOptions) -> String {
        let errors = &self.errors;
        match format {
            EvalFormat::Text => aborted_run::page(errors).text(options.width),
            EvalFormat::Markdown => aborted_run::page(errors).markdown(),
            EvalFormat::Json => aborted_run::json(errors),
            EvalFormat::Csv | EvalFormat::TimingCsv => aborted_run::csv(errors),
            EvalFormat::Latex => aborted_run::latex(errors),
            EvalFormat::Html => aborted_run::html(errors),
            EvalFormat::Junit => junit::errors(errors),
            EvalFormat::Lcov => aborted_run::lcov(errors),
            EvalFormat::Sarif => self.annotations.to_sarif(),
            EvalFormat::Github => self.annotations.to_github(),
        }
    }
}

impl fmt::Display for ErrorReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(EvalFormat::Text, &RenderOptions::default()))
    }
}

impl EvalFormat {
    /// Returns whether text looks like a report or an [`ErrorReport`] in this format. The first few
    /// kilobytes of a file are enough. A program can use this test before it overwrites a file.
    ///
    /// ```
    /// use parsewright::EvalFormat;
    ///
    /// assert!(EvalFormat::Junit.recognizes("<?xml version=\"1.0\"?>"));
    /// assert!(!EvalFormat::Junit.recognizes("S -> NP VP"));
    /// ```
    pub fn recognizes(self, text: &str) -> bool {
        let prefixes: &[&str] = match self {
            Self::Text if text.contains("\nCoverage  ") => return true,
            Self::Text => &[aborted_run::TITLE],
            Self::Markdown => &["### Passed: ", "### Failed: "],
            Self::Json => &[r#"{"format":1,"grammar":"#, r#"{"format":1,"error":"#],
            Self::Csv => &["file,line,id,phenomenon,", "file,line,error,"],
            Self::TimingCsv => &["parser,file,line,", "file,line,error,"],
            Self::Latex => &[timing::latex::HEADER_COMMENT],
            Self::Html => &["<!doctype html>", "<!DOCTYPE html>"],
            Self::Junit => &["<?xml"],
            Self::Lcov => &["TN:", "SF:", "# error["],
            Self::Sarif => &[r#"{"$schema":"#],
            Self::Github => &["::error ", "::warning ", "::notice "],
        };
        prefixes.iter().any(|prefix| text.starts_with(prefix))
    }
}
