//! The steppers, which run a recursive descent or shift-reduce parser one move at a time. No state
//! is kept between requests. Each request instead carries the history of moves, and a `Replay`
//! repeats those moves to rebuild the parser's state.

use serde::{Deserialize, Serialize};

use super::common::SentenceAddress;
use super::trees::{TreeNode, tree_nodes};
use crate::editor::analysis::Analysis;
use crate::editor::document::Location;
use crate::editor::messages::{EditorError, EditorResult};
use crate::option_names::Named;
use crate::parse::NamedMove;
use crate::project::{Replay, StepHistory, StepStatus, StepperKind};
use crate::report::parsing::step::{self, StepperSnapshot};

/// A search for the next parse pauses after this many moves.
const MAX_SEARCH_MOVES: usize = 20_000;

/// A move that is identified by its text, so that it keeps its meaning after the grammar is edited.
#[derive(Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum StepperMove {
    /// Match or shift the next word.
    Word,
    /// Expand or reduce by the rule that has this text.
    Rule(String),
}

impl StepperMove {
    fn new(named: NamedMove) -> Self {
        match named {
            NamedMove::Word => Self::Word,
            NamedMove::Rule(rule) => Self::Rule(rule),
        }
    }

    fn to_named(&self) -> NamedMove {
        match self {
            Self::Word => NamedMove::Word,
            Self::Rule(rule) => NamedMove::Rule(rule.clone()),
        }
    }
}

/// Every move since the start. In JSON, a number stands for that many moves that the parser chose. The
/// default history is empty.
#[derive(Default, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MoveHistory(#[cfg_attr(test, ts(type = "Array<number | StepperMove>"))] StepHistory);

/// An instruction for a stepper.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum StepAction {
    /// Make the parser's next move.
    Next,
    /// Make the parser's moves up to its next parse.
    Parse,
    /// Undo one move.
    Back,
    /// Make the move that the user chose.
    #[serde(untagged)]
    Choose(StepperMove),
}

/// A stepper's state, and the actions to apply to that state.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct StepRequest {
    /// The name of the parsing algorithm.
    pub parser: String,
    /// The history from the previous result.
    pub history: MoveHistory,
    /// The derivation from the previous result.
    pub derivation: Vec<StepperMove>,
    /// The actions, in order.
    pub actions: Vec<StepAction>,
    /// Only rules that contain every word of the filter are listed.
    pub filter: String,
    /// The maximum number of rules to list.
    pub max_rules: usize,
}

/// What a stepper can do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub enum StepperStatus {
    /// The parser can match, expand, shift or reduce.
    Searching,
    /// The current state is a complete parse.
    Parse,
    /// No forward move is left.
    DeadEnd,
    /// Recursive descent has tried every alternative.
    Exhausted,
    /// Recursive descent would repeat a left recursion forever.
    Looping,
}

impl StepperStatus {
    fn new(status: StepStatus) -> Self {
        match status {
            StepStatus::Searching => Self::Searching,
            StepStatus::Parse => Self::Parse,
            StepStatus::DeadEnd => Self::DeadEnd,
            StepStatus::Exhausted => Self::Exhausted,
            StepStatus::Looping => Self::Looping,
        }
    }
}

/// A stepper's state after a request. `L` is a location in a grammar file.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct StepperView<L> {
    /// The history, for the next request.
    pub history: MoveHistory,
    /// The moves that backtracking has not undone, for the next request.
    pub derivation: Vec<StepperMove>,
    /// The number of moves in the history.
    pub move_count: usize,
    /// Describes the last move or search.
    pub message: String,
    /// Whether the last action could not be carried out.
    pub is_refused: bool,
    /// What the stepper can do next.
    pub status: StepperStatus,
    /// Announces a parse, a dead end or the end of the search.
    pub announcement: Option<String>,
    /// Explains the left recursion that the parser has entered.
    pub left_recursion: Option<String>,
    /// Says which moves were kept and dropped, if an edit has changed the history.
    pub edit_notice: Option<String>,
    /// The sentence's words.
    pub words: Vec<String>,
    /// The words that the grammar lacks.
    pub unknown_words: Vec<String>,
    /// The number of words that have not been consumed.
    pub remaining: usize,
    /// Under recursive descent, this many of the tree's last leaves are predicted and not yet found.
    pub open_count: usize,
    /// The partial tree, or the stack from the bottom up.
    pub trees: Vec<Vec<TreeNode<L>>>,
    /// The listed rules, each with whether it has been tried in this state.
    pub rules: Vec<(String, bool)>,
    /// The number of rules that apply.
    pub rule_count: usize,
    /// The number of rules that apply and pass the filter.
    pub match_count: usize,
    /// Describes a conflict between the moves of a shift-reduce parser.
    pub conflict: Option<String>,
}

impl Analysis<'_> {
    /// Replays a stepper's history on a sentence, and then applies the request's actions.
    ///
    /// # Errors
    /// The grammar has errors, the parser or the sentence is not found, or the work is cancelled.
    pub fn step<L>(
        &self,
        sentence: &SentenceAddress,
        request: &StepRequest,
        convert_location: &dyn Fn(Location) -> L,
    ) -> EditorResult<StepperView<L>> {
        let (snapshot, workbench) = (self.snapshot, self.workbench()?);
        let kind = StepperKind::from_name(&request.parser).map_err(EditorError::new)?;
        let session = workbench.start_stepping(&sentence.source(), kind)?;
        let derivation: Vec<_> = request
            .derivation
            .iter()
            .map(StepperMove::to_named)
            .collect();
        let mut replay = Replay::new(session, &request.history.0, &derivation)?;

        let (mut is_refused, mut search_move_count) = (false, 0);
        for action in &request.actions {
            is_refused = !match action {
                StepAction::Next => replay.step(),
                StepAction::Back => {
                    replay.undo()?;
                    true
                }
                StepAction::Choose(chosen) => replay.choose(&chosen.to_named()),
                StepAction::Parse => {
                    search_move_count = replay.search(MAX_SEARCH_MOVES)?;
                    search_move_count > 0
                }
            };
        }

        let session = &replay.session;
        let message = match &replay.last_step {
            Some(last) => step::describe_step(last),
            None if search_move_count > 0 => step::describe_search(session, search_move_count),
            None => String::new(),
        };
        let state = StepperSnapshot::new(session, &message);
        let rule_count = state.rules.len();
        let all_rules = state
            .rules
            .into_iter()
            .map(|(rule, is_tried)| (rule.rule, is_tried));
        let mut rules = filter_rules(all_rules, &request.filter);
        let match_count = rules.len();
        rules.truncate(request.max_rules);
        let left_recursion = state
            .left_recursion
            .as_ref()
            .map(step::describe_left_recursion);
        Ok(StepperView {
            derivation: session
                .derivation()
                .into_iter()
                .map(StepperMove::new)
                .collect(),
            move_count: replay.history.move_count(),
            message,
            is_refused,
            status: StepperStatus::new(state.status),
            announcement: state.announcement,
            left_recursion: left_recursion.map(|text| snapshot.shorten_paths(&text)),
            edit_notice: replay.change.as_ref().map(step::describe_history_change),
            words: session.input.words(),
            unknown_words: state.unknown_words,
            open_count: state.frontier.as_ref().map_or(0, Vec::len),
            remaining: state.remaining.len(),
            trees: (state.trees_to_draw.iter())
                .map(|tree| tree_nodes(snapshot, session.grammar(), tree, convert_location))
                .collect(),
            rules,
            rule_count,
            match_count,
            conflict: state.conflict.map(|text| snapshot.shorten_paths(&text)),
            history: MoveHistory(replay.history),
        })
    }
}

/// Keeps the rules that contain every word of the filter, ignoring case. Each rule is its text,
/// with a flag that says whether the rule has been tried. Rules that have the filter's words as
/// whole symbols come first, so that the filter `the` lists `'the'` before `'other'`.
fn filter_rules(rules: impl Iterator<Item = (String, bool)>, filter: &str) -> Vec<(String, bool)> {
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
