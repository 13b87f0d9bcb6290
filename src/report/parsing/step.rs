//! A stepper's state after a move.

use serde::Serialize;

use super::trace::Tracer;
use crate::grammar::RuleRef;
use crate::parse::{Conflict, LeftRecursion, NamedMove, Step};
use crate::project::{HistoryChange, Machine, Position, StepStatus, Stepping};
use crate::report::draw::{self, Picture};
use crate::report::formatting::escape::terminal;
use crate::report::place;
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
    pub status: StepStatus,
    /// Announces a parse, a dead end or the end of the search.
    pub announcement: Option<String>,
    pub left_recursion: Option<LeftRecursion>,
    pub unknown_words: Vec<String>,
    #[serde(skip)]
    pub trees_to_draw: Vec<Tree>,
}

impl State {
    pub fn new(stepping: &Stepping, message: &str) -> Self {
        let position = stepping.position();
        let announcement = announcement(stepping, &position);
        let complete = stepping.is_complete();
        Self {
            message: message.to_owned(),
            trees: position.trees,
            frontier: position.frontier,
            remaining: position.remaining,
            rules: position.rules,
            conflict: position.conflict.map(|found| conflict(stepping, &found)),
            complete,
            parses: stepping.parses.clone(),
            status: stepping.status(),
            announcement,
            left_recursion: position.left_recursion.filter(|_| !complete),
            unknown_words: stepping.input.unknown_words(),
            trees_to_draw: position.trees_to_draw,
        }
    }
}

fn conflict(stepping: &Stepping, (reductions, shift_for): &Conflict) -> String {
    let grammar = stepping.grammar();
    if grammar.grounding.is_none() {
        let tracer = Tracer {
            grammar,
            input: &stepping.input,
            level: 1,
        };
        return tracer.conflict(reductions, *shift_for);
    }
    // Rules with bound features are too long to repeat here, and the state lists them anyway.
    let reduce = match reductions.len() {
        1 => "reduce by the listed rule".to_owned(),
        count => format!("reduce by one of the {count} listed rules"),
    };
    let Some(state) = *shift_for else {
        return format!("reduce-reduce: {reduce}");
    };
    let kinds = match reductions.len() {
        1 => "shift-reduce",
        _ => "shift-reduce and reduce-reduce",
    };
    let category = grammar.bare_name(grammar.automaton.states[state].lhs);
    format!("{kinds}: {reduce}, or shift to continue a rule for {category}")
}

fn announcement(stepping: &Stepping, position: &Position) -> Option<String> {
    Some(match stepping.status() {
        StepStatus::Searching | StepStatus::Looping => return None,
        StepStatus::Parse => format!("Parse {} is complete.", stepping.parse_index()? + 1),
        StepStatus::DeadEnd => format!("Dead end. {}", dead_end_cause(stepping, position)),
        StepStatus::Exhausted => format!(
            "The search is over. The parser has tried every rule and found {}.",
            match stepping.parses.len() {
                0 => "no parse".to_owned(),
                count => plural(count, "parse"),
            }
        ),
    })
}

fn dead_end_cause(stepping: &Stepping, position: &Position) -> String {
    let next_word = position.remaining.first();
    if stepping.machine == Machine::ShiftReduce {
        return match next_word {
            Some(word) => format!("`{word}` cannot be shifted, because it is not in the grammar."),
            None => "No move is left, and the stack is not a parse. Undo some moves and choose \
                     differently: there may still be a parse."
                .to_owned(),
        };
    }
    let cause = match (position.frontier.iter().flatten().next(), next_word) {
        (None, word) => format!(
            "The tree is finished, but `{}` is left over",
            word.map_or("", String::as_str)
        ),
        (Some(symbol), _) if !position.rules.is_empty() => {
            format!("Every rule for `{symbol}` has been tried")
        }
        (Some(symbol), None) => format!("`{symbol}` is predicted, but the sentence has ended"),
        (Some(symbol), Some(word)) if stepping.predicts_next_word() => {
            format!("Matching `{symbol}` with `{word}` has already been tried")
        }
        (Some(symbol), Some(word)) => format!("`{symbol}` does not match the next word, `{word}`"),
    };
    format!("{cause}, so the parser backtracks next.")
}

/// Explains a left recursion to a student.
pub(crate) fn left_recursion(found: &LeftRecursion) -> String {
    let category = &found.category;
    let located = |rule: &RuleRef| format!("`{}` ({})", rule.rule, place(&rule.file, rule.line));
    let rules = joined(found.rules.iter().map(located).collect());
    let empty = found.empty_categories.iter();
    let empty = joined(empty.map(|name| format!("`{name}`")).collect());
    let (cause, remedy) = if found.is_repetition {
        (
            format!(
                "The rule {rules} repeats {empty}, which can be empty. As in left recursion, the \
                 parser returns to the same point without consuming a word."
            ),
            "repeat only categories that cannot be empty",
        )
    } else {
        let subject = match found.rules.len() {
            1 => format!("The rule {rules} is left-recursive"),
            _ => format!("The rules {rules} are left-recursive together"),
        };
        let because = match empty.as_str() {
            "" => String::new(),
            _ => format!(", because {empty} can be empty"),
        };
        (
            format!(
                "{subject}{because}. To find `{category}`, the parser must first find another \
                 `{category}` that starts at the same word."
            ),
            "rewrite the grammar without left recursion",
        )
    };
    if found.is_looping {
        format!(
            "{cause} Recursive descent would repeat this forever, so the search stops here. You \
             can choose another rule yourself, {remedy}, or use a chart parser."
        )
    } else {
        format!("{cause} The search continues for as long as it can still find a parse.")
    }
}

/// `a`, `a and b`, or `a, b and c`.
fn joined(mut items: Vec<String>) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() {
        last
    } else {
        format!("{} and {last}", items.join(", "))
    }
}

/// Describes a search for the next parse that has just made `count` moves.
pub(crate) fn describe_search(stepping: &Stepping, count: usize) -> String {
    let moves = plural(count, "move");
    match stepping.status() {
        StepStatus::Searching | StepStatus::DeadEnd
            if stepping.machine == Machine::RecursiveDescent =>
        {
            format!(
                "no parse after {moves}; the search is paused, and can be continued. Backtracking \
                 can take very many moves, because it parses the same words again and again"
            )
        }
        _ => format!("the search ended here, after {moves}"),
    }
}

/// Says which moves survived a change of the grammar.
pub(crate) fn history_change(change: &HistoryChange) -> String {
    let Some(first_dropped) = change.dropped.first() else {
        return "The grammar has changed. The moves that built this tree were kept, and the record \
                of rules already tried was cleared."
            .to_owned();
    };
    let cause = match first_dropped {
        NamedMove::Rule(rule) => format!("`{rule}` no longer applies"),
        NamedMove::Word => "the next word no longer fits".to_owned(),
    };
    format!(
        "The grammar has changed, and {cause}. Kept {} and dropped {}.",
        plural(change.kept, "move"),
        plural(change.dropped.len(), "move")
    )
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
        .trees_to_draw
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
    } else {
        lines.extend(state.announcement.clone());
    }
    lines.extend(state.left_recursion.as_ref().map(left_recursion));
    terminal(&lines.join("\n")).into_owned() + "\n\n"
}
