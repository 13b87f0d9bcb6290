//! Recursive descent and shift-reduce, one move at a time. They drive the same machines as the
//! parsers.

mod labels;
mod left_recursion;
mod recursive_descent;
mod shift_reduce;

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use left_recursion::LeftRecursion;
pub use recursive_descent::DescentStepper;
pub use shift_reduce::ShiftReduceStepper;

use super::handles::tidied;
use crate::grammar::{Grammar, Input, InputOptions, RuleRef};

/// A rule that a stepper can apply in its present state. It displays as the rule.
#[derive(Clone, Debug, PartialEq)]
pub struct RuleChoice {
    pub(crate) rule: RuleRef,
    /// Tells apart the matches of one rule: a production, or a number of daughters.
    index: usize,
}

impl RuleChoice {
    /// The file and line where the rule is written.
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
    /// The last move was taken back.
    Backtrack,
    /// This word was shifted.
    Shift(String),
    /// The top of the stack was reduced by this rule.
    Reduce(RuleChoice),
}

/// A move that is identified by its text, so that it means the same after the grammar is edited.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum NamedMove {
    /// Match or shift the next word.
    Word,
    /// Expand or reduce by the rule that has this text.
    Rule(String),
}

fn input_of(grammar: &Grammar, words: &[impl AsRef<str>]) -> Input {
    let words = tidied(words.iter().map(AsRef::as_ref));
    grammar.input(&words, None, &InputOptions::default())
}

/// The grammar that a machine runs on, and the sentence as that reads it. A feature grammar with too
/// many categories is spelled out for short phrases only.
fn spelled_out(grammar: &Grammar, input: Input) -> (&Grammar, Input) {
    if !grammar.has_features() {
        return (grammar, input);
    }
    let ground = grammar.stepping_ground();
    (ground, ground.translate(&input))
}

fn words_from(input: &Input, position: usize) -> Vec<&str> {
    input.tokens[position..]
        .iter()
        .map(|token| &*token.text)
        .collect()
}
