//! The steppers. The server keeps no state for them: each request carries the history to replay.

use serde::{Deserialize, Serialize};

use super::sentence::Pointer;
use super::trees::{DrawnNode, drawn};
use super::{refusal, workbench};
use crate::lsp::{Answer, Context};
use crate::option_names::Named;
use crate::parse::NamedMove;
use crate::project::{Replay, StepHistory, StepStatus, StepperKind};
use crate::report::parsing::step::{self, StepperSnapshot};

/// A search for the next parse pauses after this many moves.
const MAX_SEARCH_MOVES: usize = 20_000;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Action {
    /// Make the parser's next move.
    Next,
    /// Make the parser's moves up to its next parse.
    Parse,
    /// Undo one move.
    Back,
    #[serde(untagged)]
    Choose(NamedMove),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct StepRequest {
    sentence: Pointer,
    parser: String,
    /// The history and the derivation come from the previous response.
    history: StepHistory,
    derivation: Vec<NamedMove>,
    actions: Vec<Action>,
    /// Only rules that contain every word of the filter are listed.
    filter: String,
    max_rules: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct StepResponse {
    history: StepHistory,
    derivation: Vec<NamedMove>,
    move_count: usize,
    /// Describes the last move or search.
    message: String,
    /// Whether the last action could not be carried out.
    is_refused: bool,
    status: StepStatus,
    /// Announces a parse, a dead end or the end of the search.
    announcement: Option<String>,
    left_recursion: Option<String>,
    /// Says which moves were kept and dropped, if an edit has changed the history.
    edit_notice: Option<String>,
    words: Vec<String>,
    unknown_words: Vec<String>,
    remaining: usize,
    /// Under recursive descent, this many of the tree's last leaves are predicted and not yet found.
    open_count: usize,
    trees: Vec<Vec<DrawnNode>>,
    /// The listed rules, each with whether it has been tried in this state.
    rules: Vec<(String, bool)>,
    /// The number of rules that apply, and the number of those that pass the filter.
    rule_count: usize,
    match_count: usize,
    conflict: Option<String>,
}

pub(super) fn step(context: &Context, request: StepRequest) -> Answer<StepResponse> {
    let (unit, workbench) = workbench(context)?;
    let machine = StepperKind::from_name(&request.parser).map_err(refusal)?;
    let subject = request.sentence.subject();
    let stepping = workbench.start_stepping(&subject, machine)?;
    let mut replay = Replay::new(stepping, &request.history, &request.derivation)?;

    let (mut is_refused, mut search_moves) = (false, 0);
    for action in &request.actions {
        is_refused = !match action {
            Action::Next => replay.step(),
            Action::Back => {
                replay.undo()?;
                true
            }
            Action::Choose(named) => replay.choose(named),
            Action::Parse => {
                search_moves = replay.search(MAX_SEARCH_MOVES)?;
                search_moves > 0
            }
        };
    }

    let stepping = &replay.stepping;
    let message = match &replay.last_step {
        Some(last) => step::describe_step(last),
        None if search_moves > 0 => step::describe_search(stepping, search_moves),
        None => String::new(),
    };
    let state = StepperSnapshot::new(stepping, &message);
    let rule_count = state.rules.len();
    let all_rules = state.rules.into_iter();
    let mut rules = filtered(
        all_rules.map(|(rule, is_tried)| (rule.rule, is_tried)),
        &request.filter,
    );
    let match_count = rules.len();
    rules.truncate(request.max_rules);
    let trees = state.trees_to_draw.iter();
    let lesson = state
        .left_recursion
        .as_ref()
        .map(step::describe_left_recursion);
    Ok(StepResponse {
        derivation: stepping.derivation(),
        move_count: replay.history.move_count(),
        message,
        is_refused,
        status: state.status,
        announcement: state.announcement,
        left_recursion: lesson.map(|text| unit.shorten(&text)),
        edit_notice: replay.change.as_ref().map(step::describe_history_change),
        words: stepping.input.words(),
        unknown_words: state.unknown_words,
        open_count: state.frontier.as_ref().map_or(0, Vec::len),
        remaining: state.remaining.len(),
        trees: trees
            .map(|tree| drawn(unit, stepping.grammar(), tree))
            .collect(),
        rules,
        rule_count,
        match_count,
        conflict: state.conflict.map(|text| unit.shorten(&text)),
        history: replay.history,
    })
}

/// The rules that contain every word of the filter, ignoring case. Rules that have those words as
/// whole symbols come first, so that `the` lists `'the'` before `'other'`.
fn filtered(rules: impl Iterator<Item = (String, bool)>, filter: &str) -> Vec<(String, bool)> {
    let filter = filter.to_lowercase();
    let mut ranked = Vec::new();
    for rule in rules {
        let text = rule.0.to_lowercase();
        if filter.split_whitespace().all(|word| text.contains(word)) {
            let is_symbol = |word: &str| {
                let mut symbols = text.split(' ');
                symbols.any(|symbol| symbol == word || symbol.trim_matches(['\'', '"']) == word)
            };
            ranked.push((!filter.split_whitespace().all(is_symbol), rule));
        }
    }
    ranked.sort_by_key(|(is_partial, _)| *is_partial);
    ranked.into_iter().map(|(_, rule)| rule).collect()
}
