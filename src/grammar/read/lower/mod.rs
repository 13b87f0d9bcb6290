//! Lowering converts the syntax trees of a grammar's files to rules, and produces a diagnostic for
//! each error.
//!
//! Statements are processed in order, and an included file is processed at its `%include`, because
//! categories and rules are numbered in order of appearance. Lowering continues after an error, so
//! one run reports all errors.
//!
//! The *native notation* is Parsewright's main notation, `NP -> Det N | 'Kim'`. The other supported
//! notations do not quote their words. The main file has file number 0.

mod alternative;
mod directive;
mod features;
mod messages;
mod repeated_errors;
mod symbols;
mod unquoted_warnings;

use std::sync::Arc;

pub(crate) use directive::DIRECTIVE_EXAMPLES as DIRECTIVES;
pub(in crate::grammar) use features::has_features;
pub(in crate::grammar) use symbols::SymbolClassifier;

use self::features::FeatureState;
use self::repeated_errors::FileErrors;
use super::error::{ErrorScope, GrammarError};
use super::includes::GrammarFiles;
use super::syntax::{Notation, Siblings, SyntaxKind, SyntaxNode, SyntaxTree};
use crate::grammar::{GrammarBuilder, LoadOptions, Span};
use crate::source::{Diagnostic, Result};

/// Lowers all files of a grammar. The returned builder holds the rules and the diagnostics. This
/// fails only if the work is cancelled, if an option is invalid, or if a single error replaces all
/// other errors.
pub(in crate::grammar) fn lower(
    files: &GrammarFiles,
    options: &LoadOptions,
) -> Result<GrammarBuilder> {
    let mut lowering = Lowering {
        files,
        options,
        symbols: SymbolClassifier::new(files, options),
        builder: GrammarBuilder::default(),
        alternative: alternative::AlternativeDraft::default(),
        features: has_features(files).then(FeatureState::default),
    };
    for tree in &files.trees {
        lowering.builder.sources.push(Arc::clone(&tree.source));
    }
    lowering.builder.is_from_files = true;
    lowering.read_declarations();
    lowering.lower_file(0);
    options.cancellation.check()?;
    lowering.apply_conventional_start();
    lowering.warn_if_lexicon_is_missing();
    if let Some(error) = lowering.root_cause_error() {
        return Err(error.into());
    }
    lowering.finish_features()?;
    Ok(lowering.builder)
}

/// Returns the alternatives among a rule's `nodes`, each with the source span that is recorded for
/// the resulting rule.
fn alternatives_after<'n>(
    rule: SyntaxNode<'n>,
    nodes: Siblings<'n>,
    left_side: Span,
) -> impl Iterator<Item = (SyntaxNode<'n>, Span)> {
    // An empty alternative has no text, so it gets the span of the preceding token.
    let mut preceding_span = left_side;
    nodes.filter_map(move |node| {
        if node.kind() == SyntaxKind::Bar {
            preceding_span = node.span();
        }
        let span = match node.children().next() {
            _ if rule.tree().notation != Notation::Native => rule.span(),
            None => preceding_span,
            Some(_) => node.trimmed_span(),
        };
        (node.kind() == SyntaxKind::Alternative).then_some((node, span))
    })
}

/// Returns the alternatives of a whole rule with their source spans. If the left side has features,
/// a span may end at a different offset than the span that lowering records.
pub(in crate::grammar) fn alternatives_of(
    rule: SyntaxNode<'_>,
) -> impl Iterator<Item = (SyntaxNode<'_>, Span)> {
    let left_side = rule.child(SyntaxKind::LeftSide).unwrap_or(rule);
    alternatives_after(rule, rule.children(), left_side.span())
}

/// The state of lowering one grammar.
struct Lowering<'a> {
    files: &'a GrammarFiles,
    options: &'a LoadOptions,
    symbols: SymbolClassifier<'a>,
    builder: GrammarBuilder,
    alternative: alternative::AlternativeDraft,
    /// The state for lowering features, or `None` if the grammar has no features.
    features: Option<FeatureState<'a>>,
}

impl Lowering<'_> {
    fn lower_file(&mut self, number: usize) {
        if self.files.lexicons.contains_key(&number) {
            return self.lower_lexicon(number);
        }
        let tree = &self.files.trees[number];
        if let Some(reason) = &tree.failure {
            let file_start = Span {
                file: number as u32,
                ..Span::default()
            };
            self.report(file_start, messages::unreadable_file(reason));
        }
        if tree.notation != Notation::Native {
            self.warn_about_suspicious_symbols(tree);
        }
        for statement in tree.statements() {
            if self.options.cancellation.is_cancelled() {
                return;
            }
            match statement.kind() {
                SyntaxKind::Rule if tree.notation.has_bare_symbols() => {
                    self.lower_unquoted_rule(statement)
                }
                SyntaxKind::Rule => self.rule(statement),
                SyntaxKind::StartLine => self.lower_start_line(statement),
                SyntaxKind::Directive => self.lower_directive(statement),
                kind => {
                    debug_assert_eq!(kind, SyntaxKind::BadLine);
                    let error = messages::bad_line(statement.text(), tree.notation);
                    self.report(statement.span(), error);
                }
            }
        }
    }

    fn rule(&mut self, rule: SyntaxNode<'_>) {
        let mut children = rule.children();
        let left_side = children.next().expect("a rule has a left side");
        let Some(lhs) = self.lower_left_side(left_side, &mut children) else {
            let error = messages::bad_line(rule.text(), Notation::Native);
            return self.report(rule.span(), error);
        };
        for (alternative, span) in alternatives_after(rule, children, self.alternative.lhs_span) {
            self.lower_alternative(lhs, alternative, span);
        }
    }

    fn report(&mut self, span: Span, error: GrammarError) {
        self.builder.may_lack_rules |= error.scope == ErrorScope::LosesRules;
        self.builder.report(span, error.diagnostic);
    }

    /// Returns a single error that explains all other errors, such as that a file is in an
    /// unsupported notation, if there is such an error.
    fn root_cause_error(&self) -> Option<Diagnostic> {
        let diagnostics = self.builder.diagnostics();
        let trees = self.files.trees.iter();
        let failures: Vec<FileErrors<'_>> = trees
            .filter(|tree| tree.statements().next().is_some())
            .filter_map(|tree| FileErrors::collect(tree, diagnostics))
            .collect();
        failures
            .iter()
            .find_map(FileErrors::unsupported_notation_error)
            .or_else(|| failures.iter().find_map(FileErrors::most_frequent_error))
    }

    /// Applies the default start category of notations that use a conventional name for it. The
    /// first file with rules determines the notation.
    fn apply_conventional_start(&mut self) {
        let has_rules =
            |tree: &&SyntaxTree| tree.statements().any(|it| it.kind() == SyntaxKind::Rule);
        let Some(tree) = self.files.trees.iter().find(has_rules) else {
            return;
        };
        // For an included file of tab-separated rules, the first rule gives the start category.
        if tree.notation == Notation::TabSeparated && !std::ptr::eq(tree, &self.files.trees[0]) {
            return;
        }
        let mut conventional_names = tree.notation.default_starts().iter();
        if (self.builder.starts.is_empty() || tree.notation == Notation::TabSeparated)
            && let Some(start) = conventional_names.find(|name| self.builder.has_rule_for(name))
        {
            self.builder.add_start(start);
        }
    }
}
