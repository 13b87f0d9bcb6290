//! Lowering: from the syntax trees of a grammar's files to its rules, and to a diagnostic for each
//! mistake in them.
//!
//! Statements are taken in order, and an included file's at its `%include`, because categories and
//! rules are numbered as they come. A mistake stops nothing, so one run reports them all.

mod alternative;
mod directive;
mod messages;

use std::sync::Arc;

use super::includes::GrammarFiles;
use super::mistake::{Mistake, Reach};
use super::syntax::{Kind, Node, Notation};
use super::{Builder, LoadOptions, Place};
use crate::source::{Diagnostic, Result};

/// The builder holds the diagnostics. This fails only for a mistake that is reported alone.
pub(super) fn lower(files: &GrammarFiles, options: &LoadOptions) -> Result<Builder> {
    let mut lowering = Lowering {
        files,
        options,
        builder: Builder::default(),
        alternative: alternative::Draft::default(),
        only_error: None,
    };
    for tree in &files.trees {
        lowering.builder.sources.push(Arc::clone(&tree.source));
    }
    lowering.file(0);
    if files.trees[0].notation == Notation::TabSeparated && lowering.builder.defines("S") {
        lowering.builder.add_start("S");
    }
    match lowering.only_error {
        Some(error) => Err(error.into()),
        None => Ok(lowering.builder),
    }
}

struct Lowering<'a> {
    files: &'a GrammarFiles,
    options: &'a LoadOptions,
    builder: Builder,
    alternative: alternative::Draft,
    /// The first mistake that reaches the whole grammar.
    only_error: Option<Diagnostic>,
}

impl Lowering<'_> {
    fn file(&mut self, number: usize) {
        let tree = &self.files.trees[number];
        if let Some(reason) = &tree.failure {
            let top = Place {
                file: number as u32,
                ..Place::default()
            };
            self.report(top, messages::unreadable_file(reason));
        }
        for statement in tree.statements() {
            match statement.kind() {
                Kind::Rule => self.rule(statement),
                Kind::Directive => self.directive(statement),
                kind => {
                    debug_assert_eq!(kind, Kind::BadLine);
                    let mistake = messages::bad_line(statement.text(), tree.notation);
                    self.report(statement.place(), mistake);
                }
            }
        }
    }

    fn rule(&mut self, rule: Node<'_>) {
        let mut children = rule.children();
        let left_side = children.next().expect("a rule has a left side");
        let lhs = self
            .builder
            .lhs_at(&left_side.unquoted(), left_side.place());
        // An empty alternative has no text to point at, so its place is the token before it.
        let mut before = left_side.place();
        for child in children {
            if child.kind() == Kind::Bar {
                before = child.place();
            } else if rule.tree().notation == Notation::TabSeparated {
                self.alternative(lhs, child, rule.place());
            } else if child.children().next().is_none() {
                self.alternative(lhs, child, before);
            } else {
                self.alternative(lhs, child, child.trimmed_place());
            }
        }
    }

    fn report(&mut self, place: Place, mistake: Mistake) {
        match mistake.reach {
            Reach::Local => self.builder.report(place, mistake.diagnostic),
            Reach::LosesRules => {
                self.builder.lacks_rules = true;
                self.builder.report(place, mistake.diagnostic);
            }
            Reach::WholeGrammar => {
                if self.only_error.is_none() {
                    self.only_error = Some(place.locate(mistake.diagnostic, &self.builder.sources));
                }
            }
        }
    }
}
