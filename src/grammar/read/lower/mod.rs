//! Lowering: from the syntax trees of a grammar's files to its rules, and to a diagnostic for each
//! mistake in them.
//!
//! Statements are taken in order, and an included file's at its `%include`, because categories and
//! rules are numbered as they come. A mistake stops nothing, so one run reports them all.

mod alternative;
mod directive;
mod features;
mod messages;
mod repeated_errors;
mod symbols;
mod unquoted_warnings;

use std::sync::Arc;

pub(crate) use directive::FORMS as DIRECTIVES;
pub(in crate::grammar) use features::has_features;
pub(in crate::grammar) use symbols::Symbols;

use self::features::FeatureState;
use self::repeated_errors::Failures;
use super::error::{Mistake, Reach};
use super::includes::GrammarFiles;
use super::syntax::{Kind, Node, Notation, Siblings, SyntaxTree};
use crate::grammar::{Builder, LoadOptions, Place};
use crate::source::{Diagnostic, Result};

/// The builder holds the diagnostics. This fails only for a mistake that is reported alone.
pub(in crate::grammar) fn lower(files: &GrammarFiles, options: &LoadOptions) -> Result<Builder> {
    let mut lowering = Lowering {
        files,
        options,
        symbols: Symbols::new(files, options),
        builder: Builder::default(),
        alternative: alternative::Draft::default(),
        features: has_features(files).then(FeatureState::default),
    };
    for tree in &files.trees {
        lowering.builder.sources.push(Arc::clone(&tree.source));
    }
    lowering.builder.is_from_files = true;
    lowering.read_declarations();
    lowering.file(0);
    options.cancellation.check()?;
    lowering.start_as_usual();
    lowering.look_for_lexicon();
    if let Some(error) = lowering.only_error() {
        return Err(error.into());
    }
    lowering.finish_features()?;
    Ok(lowering.builder)
}

/// The alternatives among a rule's `nodes`, each with the place that its rule gets.
fn alternatives_after<'n>(
    rule: Node<'n>,
    nodes: Siblings<'n>,
    left_side: Place,
) -> impl Iterator<Item = (Node<'n>, Place)> {
    // An empty alternative has no text to point at, so its place is the token before it.
    let mut before = left_side;
    nodes.filter_map(move |node| {
        if node.kind() == Kind::Bar {
            before = node.place();
        }
        let place = match node.children().next() {
            _ if rule.tree().notation != Notation::Native => rule.place(),
            None => before,
            Some(_) => node.trimmed_place(),
        };
        (node.kind() == Kind::Alternative).then_some((node, place))
    })
}

/// The same for a whole rule. A place may end otherwise where the left side has features.
pub(in crate::grammar) fn alternatives_of(
    rule: Node<'_>,
) -> impl Iterator<Item = (Node<'_>, Place)> {
    let left_side = rule.child(Kind::LeftSide).unwrap_or(rule);
    alternatives_after(rule, rule.children(), left_side.place())
}

struct Lowering<'a> {
    files: &'a GrammarFiles,
    options: &'a LoadOptions,
    symbols: Symbols<'a>,
    builder: Builder,
    alternative: alternative::Draft,
    features: Option<FeatureState<'a>>,
}

impl Lowering<'_> {
    fn file(&mut self, number: usize) {
        if self.files.lexicons.contains_key(&number) {
            return self.lexicon(number);
        }
        let tree = &self.files.trees[number];
        if let Some(reason) = &tree.failure {
            let top = Place {
                file: number as u32,
                ..Place::default()
            };
            self.report(top, messages::unreadable_file(reason));
        }
        if tree.notation != Notation::Native {
            self.warn_of_doubts(tree);
        }
        for statement in tree.statements() {
            if self.options.cancellation.is_cancelled() {
                return;
            }
            match statement.kind() {
                Kind::Rule if tree.notation.has_bare_symbols() => self.bare_rule(statement),
                Kind::Rule => self.rule(statement),
                Kind::StartLine => self.start_line(statement),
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
        let Some(lhs) = self.left_side(left_side, &mut children) else {
            let mistake = messages::bad_line(rule.text(), Notation::Native);
            return self.report(rule.place(), mistake);
        };
        for (alternative, place) in alternatives_after(rule, children, self.alternative.left_place)
        {
            self.alternative(lhs, alternative, place);
        }
    }

    fn report(&mut self, place: Place, mistake: Mistake) {
        self.builder.lacks_rules |= mistake.reach == Reach::LosesRules;
        self.builder.report(place, mistake.diagnostic);
    }

    /// The error to report alone, if one explains the rest.
    fn only_error(&self) -> Option<Diagnostic> {
        let diagnostics = self.builder.diagnostics();
        let trees = self.files.trees.iter();
        let failures: Vec<Failures<'_>> = trees
            .filter(|tree| tree.statements().next().is_some())
            .filter_map(|tree| Failures::of(tree, diagnostics))
            .collect();
        failures
            .iter()
            .find_map(Failures::other_notation)
            .or_else(|| failures.iter().find_map(Failures::common_cause))
    }

    /// Some notations start at a category of a certain name. The first file with rules decides.
    fn start_as_usual(&mut self) {
        let has_rules = |tree: &&SyntaxTree| tree.statements().any(|it| it.kind() == Kind::Rule);
        let Some(tree) = self.files.trees.iter().find(has_rules) else {
            return;
        };
        // An included file of tab-separated rules starts at its first rule.
        if tree.notation == Notation::TabSeparated && !std::ptr::eq(tree, &self.files.trees[0]) {
            return;
        }
        let mut usual = tree.notation.usual_starts().iter();
        if (self.builder.starts.is_empty() || tree.notation == Notation::TabSeparated)
            && let Some(start) = usual.find(|name| self.builder.defines(name))
        {
            self.builder.add_start(start);
        }
    }
}
