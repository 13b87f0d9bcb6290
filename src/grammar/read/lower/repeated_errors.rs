//! One error in place of many, for a file in which most lines fail for one reason.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::read::foreign::Foreign;
use crate::grammar::read::syntax::{Notation, SyntaxTree};
use crate::option_names::Setting;
use crate::source::{Diagnostic, phrase};

/// The errors of a file, and what share of its statements they spoil.
pub(super) struct Failures<'a> {
    tree: &'a SyntaxTree,
    errors: Vec<&'a Diagnostic>,
    lines: usize,
    statements: usize,
}

impl<'a> Failures<'a> {
    /// `None` for a file with no errors.
    pub fn of(tree: &'a SyntaxTree, diagnostics: &'a [Diagnostic]) -> Option<Self> {
        let errors: Vec<&Diagnostic> = diagnostics
            .iter()
            .filter(|it| it.is_error() && it.file() == Some(&tree.source.name))
            .collect();
        if errors.is_empty() {
            return None;
        }
        let lines: FxHashSet<Option<usize>> = errors.iter().map(|error| error.line()).collect();
        Some(Self {
            tree,
            lines: lines.len(),
            statements: tree.statements().count(),
            errors,
        })
    }

    /// The name of the file's notation, if it is one that is not read.
    pub fn other_notation(&self) -> Option<Diagnostic> {
        // BNF that gives each `;` a line of its own fails only there.
        if self.tree.notation != Notation::Native || self.lines * 3 < self.statements {
            return None;
        }
        let source = &self.tree.source;
        Some(Foreign::of(&source.text)?.refusal(source))
    }

    /// The commonest error, if almost every line fails. A short file keeps all its errors, unless
    /// they are alike.
    pub fn common_cause(&self) -> Option<Diagnostic> {
        if self.lines < 5 || self.lines * 5 < self.statements * 4 {
            return None;
        }
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        for error in &self.errors {
            *counts.entry(error.message()).or_default() += 1;
        }
        let most = counts.values().copied().max()?;
        if self.lines < 30 && most * 5 < self.lines * 4 {
            return None;
        }
        let first = self.errors.iter().find(|it| counts[it.message()] == most)?;
        let (message, help) = first.phrases();
        let message = phrase![
            message,
            format!(
                "; in all, {} of this file's {} lines cannot be read",
                self.lines,
                self.statements.max(self.lines)
            )
        ];
        let help = phrase![
            help.unwrap_or_default(),
            "; if the file is in another notation, name it with ",
            Setting::GrammarFormat
        ];
        Some((*first).clone().reworded(message).help(help))
    }
}
