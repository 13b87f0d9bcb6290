//! A stepper's state after a move.

use serde::Serialize;

use super::draw::{self, Picture};
use super::escape::terminal;
use super::place;
use super::trace::Tracer;
use crate::grammar::RuleRef;
use crate::parse::Step;
use crate::project::{Position, Stepping};
use crate::source::{Naming, plural};
use crate::tree::Tree;

/// How many rules are listed without being asked for.
const RULES: usize = 9;

#[derive(Serialize)]
pub(crate) struct State {
    /// The move, or why there was none.
    pub message: String,
    /// The partial tree, or the stack from the bottom up.
    pub trees: Vec<Tree>,
    /// Only of recursive descent.
    pub frontier: Option<Vec<String>>,
    pub remaining: Vec<String>,
    /// The rules that fit, each with whether it has been tried here.
    pub rules: Vec<(RuleRef, bool)>,
    pub conflict: Option<String>,
    pub complete: bool,
    pub parses: Vec<Tree>,
}

impl State {
    pub fn new(stepping: &Stepping, message: &str) -> Self {
        let Position {
            trees,
            frontier,
            remaining,
            rules,
            conflict,
        } = stepping.position();
        let tracer = Tracer {
            grammar: stepping.grammar(),
            input: &stepping.input,
            level: 1,
        };
        Self {
            message: message.to_owned(),
            trees,
            frontier,
            remaining,
            rules,
            conflict: conflict
                .map(|(reductions, shift_for)| tracer.conflict(&reductions, shift_for)),
            complete: stepping.is_complete(),
            parses: stepping.parses.clone(),
        }
    }
}

pub(crate) fn describe(step: &Step) -> String {
    match step {
        Step::Expand(rule) => format!("expand {rule}"),
        Step::Match(word) => format!("match {word}"),
        Step::Backtrack => "take back the last move".to_owned(),
        Step::Shift(word) => format!("shift {word}"),
        Step::Reduce(rule) => format!("reduce {rule}"),
    }
}

pub(crate) fn text(state: &State, all_rules: bool, width: usize, naming: Naming) -> String {
    let or_none = |items: &[String]| {
        if items.is_empty() {
            "(none)".to_owned()
        } else {
            items.join(" ")
        }
    };
    let pictures: Vec<Picture<'_>> = state
        .trees
        .iter()
        .map(|tree| Picture::new(tree, ""))
        .collect();
    let mut lines = vec![state.message.clone(), String::new()];
    lines.push(if pictures.is_empty() {
        "(empty stack)".to_owned()
    } else {
        draw::side_by_side(&pictures, width, naming)
    });
    lines.push(String::new());
    if let Some(frontier) = &state.frontier {
        lines.push(format!("open:      {}", or_none(frontier)));
    }
    lines.push(format!("remaining: {}", or_none(&state.remaining)));
    let shown = if all_rules { usize::MAX } else { RULES };
    for (nth, (rule, tried)) in (1..).zip(&state.rules).take(shown) {
        lines.push(format!(
            "  {nth}. {}  ({}){}",
            rule.rule,
            place(&rule.file, rule.line),
            if *tried { "  tried" } else { "" }
        ));
    }
    if state.rules.len() > shown {
        lines.push("  … `rules` lists them all".to_owned());
    }
    if let Some(conflict) = &state.conflict {
        lines.push(format!("conflict, {conflict}"));
    }
    if state.complete {
        let parses = plural(state.parses.len(), "parse");
        lines.push(format!("This is a parse ({parses} so far)."));
    }
    terminal(&lines.join("\n")).into_owned() + "\n\n"
}
