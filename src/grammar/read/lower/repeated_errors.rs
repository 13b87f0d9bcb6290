//! Replaces many errors with a single error when much of a grammar file fails for one reason, such
//! as that the file is in an unsupported notation.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::read::foreign::ForeignNotation;
use crate::grammar::read::syntax::{Notation, SyntaxTree};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, message};

/// The errors of one file, with the counts that show how much of the file is affected.
pub(super) struct FileErrors<'a> {
    tree: &'a SyntaxTree,
    errors: Vec<&'a Diagnostic>,
    /// The number of distinct lines that have an error.
    failing_line_count: usize,
    statement_count: usize,
}

impl<'a> FileErrors<'a> {
    /// Collects the errors of one file. Returns `None` if the file has no errors.
    pub fn collect(tree: &'a SyntaxTree, diagnostics: &'a [Diagnostic]) -> Option<Self> {
        let errors: Vec<&Diagnostic> = diagnostics
            .iter()
            .filter(|it| it.is_error() && it.file() == Some(&tree.source.name))
            .collect();
        if errors.is_empty() {
            return None;
        }
        let failing_lines: FxHashSet<Option<usize>> =
            errors.iter().map(|error| error.line()).collect();
        Some(Self {
            tree,
            failing_line_count: failing_lines.len(),
            statement_count: tree.statements().count(),
            errors,
        })
    }

    /// Returns an error that names the file's notation, if the file is in a known notation that is
    /// not supported.
    pub fn unsupported_notation_error(&self) -> Option<Diagnostic> {
        // At least a third of the statements must fail. The threshold is that low because a BNF
        // file that puts each `;` on its own line fails only on those lines.
        if self.tree.notation != Notation::Native
            || self.failing_line_count * 3 < self.statement_count
        {
            return None;
        }
        let source = &self.tree.source;
        Some(ForeignNotation::detect(&source.text)?.to_diagnostic(source))
    }

    /// Returns the most frequent error if at least five lines, and at least 80% of the statements,
    /// fail. A file with fewer than 30 failing lines keeps all of its errors, unless 80% of those
    /// lines have the same message.
    pub fn most_frequent_error(&self) -> Option<Diagnostic> {
        if self.failing_line_count < 5 || self.failing_line_count * 5 < self.statement_count * 4 {
            return None;
        }
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        for error in &self.errors {
            *counts.entry(error.message()).or_default() += 1;
        }
        let max_count = counts.values().copied().max()?;
        if self.failing_line_count < 30 && max_count * 5 < self.failing_line_count * 4 {
            return None;
        }
        let first = self
            .errors
            .iter()
            .find(|it| counts[it.message()] == max_count)?;
        let (message, help) = first.message_and_help();
        let message = message![
            message,
            format!(
                "; in all, {} of this file's {} lines cannot be read",
                self.failing_line_count,
                self.statement_count.max(self.failing_line_count)
            )
        ];
        let help = message![
            help.unwrap_or_default(),
            "; if the file is in another notation, name it with ",
            OptionId::GrammarFormat
        ];
        Some((*first).clone().with_message(message).help(help))
    }
}
