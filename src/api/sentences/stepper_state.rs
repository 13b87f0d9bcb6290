//! A snapshot of a stepper between two moves, and its rendering as `parsewright step` shows the
//! snapshot.

use std::fmt;

use super::preformatted::render_preformatted;
use crate::api::{Presentation, RenderOptions, ReportFormat};
use crate::grammar::RuleRef;
use crate::project::{StepStatus, StepperSession};
use crate::report;
use crate::report::parsing::step::StepperSnapshot;
use crate::tree::Tree;

/// Whether a stepper can continue, has found a parse, or is stuck.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepperStatus {
    /// The parser can match, expand, shift or reduce.
    Searching,
    /// The current tree is a parse of the whole sentence.
    Parsed,
    /// No forward move is left. Recursive descent backtracks next, and shift-reduce stops.
    DeadEnd,
    /// Recursive descent has tried every alternative.
    Exhausted,
    /// Recursive descent would repeat a left recursion forever.
    Looping,
}

impl StepperStatus {
    pub(super) fn of(status: StepStatus) -> Self {
        match status {
            StepStatus::Searching => Self::Searching,
            StepStatus::Parse => Self::Parsed,
            StepStatus::DeadEnd => Self::DeadEnd,
            StepStatus::Exhausted => Self::Exhausted,
            StepStatus::Looping => Self::Looping,
        }
    }
}

/// A snapshot of a stepper. `Display` draws the trees and lists the applicable rules.
///
/// ```
/// use parsewright::{Grammar, Project, StepperKind, StepperMove, StepperRequest};
///
/// let grammar: Grammar = "S -> N V\nN -> 'Kim' | 'Lee'\nV -> 'sleeps'".parse()?;
/// let request = StepperRequest::new("Lee sleeps", StepperKind::RecursiveDescent);
/// let mut stepper = Project::default().with_grammar(grammar).stepper(&request)?;
/// stepper.make(StepperMove::Next);
/// let state = stepper.state();
/// assert_eq!(state.frontier().unwrap(), ["N", "V"]);
/// assert!(state.rules().map(|rule| rule.text()).eq(["N -> 'Kim'", "N -> 'Lee'"]));
/// # Ok::<(), parsewright::Error>(())
/// ```
pub struct StepperState {
    snapshot: StepperSnapshot,
    lists_all_rules: bool,
    presentation: Presentation,
}

/// A rule that a stepper can apply in a [`StepperState`].
#[derive(Clone, Copy, Debug)]
pub struct StepperRule<'a> {
    rule: &'a RuleRef,
    was_tried: bool,
}

impl StepperState {
    pub(super) fn new(session: &StepperSession, presentation: Presentation) -> Self {
        Self {
            snapshot: StepperSnapshot::new(session, ""),
            lists_all_rules: false,
            presentation,
        }
    }

    /// Returns whether the parser can continue, has found a parse, or is stuck.
    pub fn status(&self) -> StepperStatus {
        StepperStatus::of(self.snapshot.status)
    }

    /// Returns the partial tree of recursive descent, or the stack of shift-reduce from the bottom up.
    pub fn trees(&self) -> &[Tree] {
        &self.snapshot.trees
    }

    /// Returns the symbols that recursive descent has yet to expand or match. Returns `None` for
    /// shift-reduce.
    pub fn frontier(&self) -> Option<&[String]> {
        self.snapshot.frontier.as_deref()
    }

    /// Returns the words that have not been matched or shifted.
    pub fn remaining_words(&self) -> &[String] {
        &self.snapshot.remaining
    }

    /// Returns the rules that can expand the leftmost open category, or reduce the top of the stack.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = StepperRule<'_>> {
        self.snapshot
            .rules
            .iter()
            .map(|(rule, was_tried)| StepperRule {
                rule,
                was_tried: *was_tried,
            })
    }

    /// Describes the conflict if shift-reduce has several possible moves.
    pub fn conflict(&self) -> Option<&str> {
        self.snapshot.conflict.as_deref()
    }

    /// Sets the line that a rendering starts with, such as a description of the last move.
    #[must_use]
    pub fn with_message(mut self, message: impl Into<String>) -> Self {
        self.snapshot.message = message.into();
        self
    }

    /// Makes a rendering list every applicable rule, instead of only the first nine rules.
    #[must_use]
    pub fn with_all_rules(mut self) -> Self {
        self.lists_all_rules = true;
        self
    }

    /// Renders the state as `parsewright step` does after each move.
    pub fn render(&self, format: ReportFormat, options: &RenderOptions) -> String {
        let (snapshot, names) = (&self.snapshot, self.presentation.names);
        render_preformatted(
            format,
            options,
            || report::parsing::step::text(snapshot, self.lists_all_rules, options.width, names),
            || report::json_line(snapshot),
        )
    }
}

impl fmt::Display for StepperState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(ReportFormat::Text, &RenderOptions::default()))
    }
}

impl<'a> StepperRule<'a> {
    /// Returns the rule as text, with any features bound.
    pub fn text(self) -> &'a str {
        &self.rule.rule
    }

    /// Returns the file and the line where the rule is written.
    pub fn location(self) -> (&'a str, usize) {
        (&self.rule.file, self.rule.line)
    }

    /// Returns whether recursive descent has already tried the rule in this state.
    pub fn was_tried(self) -> bool {
        self.was_tried
    }
}
