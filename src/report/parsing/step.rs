//! Describes the state of a stepper after each move. A stepper is a recursive-descent or
//! shift-reduce parser that a student advances one move at a time. The state can be serialized as
//! JSON or rendered as text.

use serde::Serialize;

use super::trace::Tracer;
use crate::grammar::RuleRef;
use crate::parse::{Conflict, LeftRecursion, NamedMove, Step};
use crate::project::{HistoryChange, Position, StepStatus, StepperKind, Stepping};
use crate::report::draw::{self, Picture};
use crate::report::format_location;
use crate::report::formatting::escape::terminal;
use crate::source::{OptionNames, plural};
use crate::tree::Tree;

/// The number of applicable rules that are listed by default.
const MAX_LISTED_RULES: usize = 9;

#[derive(Serialize)]
pub(crate) struct StepperSnapshot {
    /// A description of the last move, or the reason that no move was made.
    pub message: String,
    /// The partial tree, or the stack from the bottom up.
    pub trees: Vec<Tree>,
    /// The symbols that remain to be expanded or matched. `None` for a shift-reduce parser.
    pub frontier: Option<Vec<String>>,
    /// The words that have not been consumed.
    pub remaining: Vec<String>,
    /// The applicable rules, each with whether it has already been tried in this state.
    pub rules: Vec<(RuleRef, bool)>,
    pub conflict: Option<String>,
    /// Whether the current state is a complete parse.
    pub complete: bool,
    pub parses: Vec<Tree>,
    pub status: StepStatus,
    /// A message that announces a parse, a dead end or the end of the search.
    pub announcement: Option<String>,
    pub left_recursion: Option<LeftRecursion>,
    pub unknown_words: Vec<String>,
    #[serde(skip)]
    pub trees_to_draw: Vec<Tree>,
}

impl StepperSnapshot {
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
            conflict: position
                .conflict
                .map(|found| describe_conflict(stepping, &found)),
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

fn describe_conflict(stepping: &Stepping, (reductions, shift_for): &Conflict) -> String {
    let grammar = stepping.grammar();
    if grammar.grounding.is_none() {
        let tracer = Tracer {
            grammar,
            input: &stepping.input,
            level: 1,
        };
        return tracer.describe_conflict(reductions, *shift_for);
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
    if stepping.machine == StepperKind::ShiftReduce {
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
pub(crate) fn describe_left_recursion(found: &LeftRecursion) -> String {
    let category = &found.category;
    let located = |rule: &RuleRef| {
        format!(
            "`{}` ({})",
            rule.rule,
            format_location(&rule.file, rule.line)
        )
    };
    let rules = join_with_and(found.rules.iter().map(located).collect());
    let empty = found.empty_categories.iter();
    let empty = join_with_and(empty.map(|name| format!("`{name}`")).collect());
    let (cause, advice) = if found.is_repetition {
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
             can choose another rule yourself, {advice}, or use a chart parser."
        )
    } else {
        format!("{cause} The search continues for as long as it can still find a parse.")
    }
}

/// Joins items as `a`, `a and b`, or `a, b and c`.
fn join_with_and(mut items: Vec<String>) -> String {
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
            if stepping.machine == StepperKind::RecursiveDescent =>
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
pub(crate) fn describe_history_change(change: &HistoryChange) -> String {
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

pub(crate) fn describe_step(step: &Step) -> String {
    match step {
        Step::Expand(rule) => format!("expand {rule}"),
        Step::Match(word) => format!("match {word}"),
        Step::Backtrack => "take back the last move".to_owned(),
        Step::Shift(word) => format!("shift {word}"),
        Step::Reduce(rule) => format!("reduce {rule}"),
    }
}

pub(crate) fn text(
    state: &StepperSnapshot,
    all_rules: bool,
    width: usize,
    naming: OptionNames,
) -> String {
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
    let shown = if all_rules {
        usize::MAX
    } else {
        MAX_LISTED_RULES
    };
    for (nth, (rule, tried)) in (1..).zip(&state.rules).take(shown) {
        lines.push(format!(
            "  {nth}. {}  ({}){}",
            rule.rule,
            format_location(&rule.file, rule.line),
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
    lines.extend(state.left_recursion.as_ref().map(describe_left_recursion));
    terminal(&lines.join("\n")).into_owned() + "\n\n"
}
