//! Steppers, which let a user run recursive descent or shift-reduce parsing one move at a time. A
//! stepper runs the same state machine as the corresponding parser. This file holds the types and
//! helpers that both steppers share.

mod labels;
mod left_recursion;
mod recursive_descent;
mod shift_reduce;

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use left_recursion::LeftRecursion;
pub use recursive_descent::DescentStepper;
pub use shift_reduce::ShiftReduceStepper;

use super::handles::normalise_words;
use crate::grammar::{Grammar, Input, InputOptions, RuleRef};

/// A rule that a stepper can apply in its current state. `Display` writes the text of the rule.
#[derive(Clone, Debug, PartialEq)]
pub struct RuleChoice {
    pub(crate) rule: RuleRef,
    /// Distinguishes the choices that come from one rule. It is a production index for recursive
    /// descent, and a number of daughters for shift-reduce.
    index: usize,
}

impl RuleChoice {
    /// Returns the file and line where the rule is written.
    pub fn place(&self) -> (&str, usize) {
        (&self.rule.file, self.rule.line)
    }
}

impl fmt::Display for RuleChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rule.rule)
    }
}

/// A move that a stepper made.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// The leftmost open category was expanded by this rule.
    Expand(RuleChoice),
    /// This word was matched.
    Match(String),
    /// The last move was undone.
    Backtrack,
    /// This word was shifted.
    Shift(String),
    /// The top of the stack was reduced by this rule.
    Reduce(RuleChoice),
}

/// A move that is identified by its text, so that it keeps its meaning after the grammar is edited.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum NamedMove {
    /// Match or shift the next word.
    Word,
    /// Expand or reduce by the rule that has this text.
    Rule(String),
}

fn input_of(grammar: &Grammar, words: &[impl AsRef<str>]) -> Input {
    let words = normalise_words(words.iter().map(AsRef::as_ref));
    grammar.input(&words, None, &InputOptions::default())
}

/// Returns the context-free grammar that a stepper runs, and the input translated to that grammar's
/// symbols. A feature grammar is expanded. If it has too many categories, it is expanded for short
/// phrases only.
fn expand_features(grammar: &Grammar, input: Input) -> (&Grammar, Input) {
    if !grammar.has_features() {
        return (grammar, input);
    }
    let ground = grammar.best_effort_expansion();
    (ground, ground.translate(&input))
}

fn words_from(input: &Input, position: usize) -> Vec<&str> {
    input.tokens[position..]
        .iter()
        .map(|token| &*token.text)
        .collect()
}
