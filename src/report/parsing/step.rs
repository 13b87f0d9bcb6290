//! Describes the state of a stepper after each move. A stepper is a recursive-descent or
//! shift-reduce parser that a student advances one move at a time. The state can be serialized as
//! JSON or rendered as text.

use serde::Serialize;

use super::trace::Tracer;
use crate::grammar::RuleRef;
use crate::parse::{Conflict, LeftRecursion, NamedMove, Step};
use crate::project::{HistoryChange, ParserState, StepStatus, StepperKind, StepperSession};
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
    /// A description of the shift-reduce or reduce-reduce conflict in the current state, if there
    /// is a conflict.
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
    pub fn new(session: &StepperSession, message: &str) -> Self {
        let parser_state = session.state();
        let announcement = announcement(session, &parser_state);
        let complete = session.is_complete();
        Self {
            message: message.to_owned(),
            trees: parser_state.trees,
            frontier: parser_state.frontier,
            remaining: parser_state.remaining,
            rules: parser_state.rules,
            conflict: parser_state
                .conflict
                .map(|conflict| describe_conflict(session, &conflict)),
            complete,
            parses: session.parses.clone(),
            status: session.status(),
            announcement,
            left_recursion: parser_state.left_recursion.filter(|_| !complete),
            unknown_words: session.input.unknown_words(),
            trees_to_draw: parser_state.trees_to_draw,
        }
    }
}

/// Describes a conflict. `reductions` are the rules that can be reduced, and `shift_for` is a
/// partly matched rule that a shift would continue.
fn describe_conflict(session: &StepperSession, (reductions, shift_for): &Conflict) -> String {
    let grammar = session.grammar();
    // A grammar has a `grounding` if it is the context-free expansion of a feature grammar.
    if grammar.grounding.is_none() {
        let tracer = Tracer {
            grammar,
            input: &session.input,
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

fn announcement(session: &StepperSession, parser_state: &ParserState) -> Option<String> {
    Some(match session.status() {
        StepStatus::Searching | StepStatus::Looping => return None,
        StepStatus::Parse => format!("Parse {} is complete.", session.parse_index()? + 1),
        StepStatus::DeadEnd => format!("Dead end. {}", dead_end_cause(session, parser_state)),
        StepStatus::Exhausted => format!(
            "The search is over. The parser has tried every rule and found {}.",
            match session.parses.len() {
                0 => "no parse".to_owned(),
                count => plural(count, "parse"),
            }
        ),
    })
}

fn dead_end_cause(session: &StepperSession, parser_state: &ParserState) -> String {
    let next_word = parser_state.remaining.first();
    if session.kind == StepperKind::ShiftReduce {
        return match next_word {
            Some(word) => format!("`{word}` cannot be shifted, because it is not in the grammar."),
            None => "No move is left, and the stack is not a parse. Undo some moves and choose \
                     differently: there may still be a parse."
                .to_owned(),
        };
    }
    let cause = match (parser_state.frontier.iter().flatten().next(), next_word) {
        (None, word) => format!(
            "The tree is finished, but `{}` is left over",
            word.map_or("", String::as_str)
        ),
        (Some(symbol), _) if !parser_state.rules.is_empty() => {
            format!("Every rule for `{symbol}` has been tried")
        }
        (Some(symbol), None) => format!("`{symbol}` is predicted, but the sentence has ended"),
        (Some(symbol), Some(word)) if session.predicts_next_word() => {
            format!("Matching `{symbol}` with `{word}` has already been tried")
        }
        (Some(symbol), Some(word)) => format!("`{symbol}` does not match the next word, `{word}`"),
    };
    format!("{cause}, so the parser backtracks next.")
}

/// Explains a left recursion to a student.
pub(crate) fn describe_left_recursion(recursion: &LeftRecursion) -> String {
    let category = &recursion.category;
    let located = |rule: &RuleRef| {
        format!(
            "`{}` ({})",
            rule.rule,
            format_location(&rule.file, rule.line)
        )
    };
    let rules = join_with_and(recursion.rules.iter().map(located).collect());
    let empty_categories = recursion.empty_categories.iter();
    let empty_categories =
        join_with_and(empty_categories.map(|name| format!("`{name}`")).collect());
    let (cause, advice) = if recursion.is_repetition {
        (
            format!(
                "The rule {rules} repeats {empty_categories}, which can be empty. As in left recursion, the \
                 parser returns to the same point without consuming a word."
            ),
            "repeat only categories that cannot be empty",
        )
    } else {
        let subject = match recursion.rules.len() {
            1 => format!("The rule {rules} is left-recursive"),
            _ => format!("The rules {rules} are left-recursive together"),
        };
        let because = match empty_categories.as_str() {
            "" => String::new(),
            _ => format!(", because {empty_categories} can be empty"),
        };
        (
            format!(
                "{subject}{because}. To find `{category}`, the parser must first find another \
                 `{category}` that starts at the same word."
            ),
            "rewrite the grammar without left recursion",
        )
    };
    if recursion.is_looping {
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
pub(crate) fn describe_search(session: &StepperSession, count: usize) -> String {
    let moves = plural(count, "move");
    match session.status() {
        StepStatus::Searching | StepStatus::DeadEnd
            if session.kind == StepperKind::RecursiveDescent =>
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

/// Renders a snapshot for a terminal. Unless `lists_all_rules` is true, at most `MAX_LISTED_RULES`
/// rules are listed.
pub(crate) fn text(
    snapshot: &StepperSnapshot,
    lists_all_rules: bool,
    width: usize,
    option_names: OptionNames,
) -> String {
    let or_none = |items: &[String]| {
        if items.is_empty() {
            "(none)".to_owned()
        } else {
            items.join(" ")
        }
    };
    let pictures: Vec<Picture<'_>> = snapshot
        .trees_to_draw
        .iter()
        .map(|tree| Picture::new(tree, ""))
        .collect();
    let mut lines = vec![snapshot.message.clone(), String::new()];
    lines.push(if pictures.is_empty() {
        "(empty stack)".to_owned()
    } else {
        draw::side_by_side(&pictures, width, option_names)
    });
    lines.push(String::new());
    if let Some(frontier) = &snapshot.frontier {
        lines.push(format!("open:      {}", or_none(frontier)));
    }
    lines.push(format!("remaining: {}", or_none(&snapshot.remaining)));
    let max_rules = if lists_all_rules {
        usize::MAX
    } else {
        MAX_LISTED_RULES
    };
    for (rule_number, (rule, tried)) in (1..).zip(&snapshot.rules).take(max_rules) {
        lines.push(format!(
            "  {rule_number}. {}  ({}){}",
            rule.rule,
            format_location(&rule.file, rule.line),
            if *tried { "  tried" } else { "" }
        ));
    }
    if snapshot.rules.len() > max_rules {
        lines.push("  … `rules` lists them all".to_owned());
    }
    if let Some(conflict) = &snapshot.conflict {
        lines.push(format!("conflict, {conflict}"));
    }
    if snapshot.complete {
        let parses = plural(snapshot.parses.len(), "parse");
        lines.push(format!("This is a parse ({parses} so far)."));
    } else {
        lines.extend(snapshot.announcement.clone());
    }
    lines.extend(
        snapshot
            .left_recursion
            .as_ref()
            .map(describe_left_recursion),
    );
    terminal(&lines.join("\n")).into_owned() + "\n\n"
}
