//! The `step` operation, which runs a parser one move at a time.

use std::fmt;

use super::stepper_state::{StepperState, StepperStatus};
use crate::api::Presentation;
use crate::parse::Step;
use crate::project::{HistoryChange, Move, SentenceSource, StepperKind, StepperSession, Workbench};
use crate::report::parsing::step::{describe_history_change, describe_search, describe_step};
use crate::source::Result;
use crate::tree::Tree;

/// A request for [`Workbench::stepper`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StepperRequest {
    /// The sentence to parse.
    pub sentence: SentenceSource,
    /// The algorithm. The project's option `policy` decides how shift-reduce resolves conflicts.
    pub parser: StepperKind,
}

impl StepperRequest {
    /// Returns a request to step through a sentence with an algorithm.
    pub fn new(sentence: impl Into<SentenceSource>, parser: StepperKind) -> Self {
        Self {
            sentence: sentence.into(),
            parser,
        }
    }
}

/// A move that a [`Stepper`] can be told to make. A rule is given by its index in
/// [`StepperState::rules`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepperMove {
    /// The move that the parser would make by itself. This move is refused while the status is
    /// [`StepperStatus::Looping`].
    Next,
    /// For recursive descent, expands the leftmost open category by a rule. With `None`, the next
    /// untried rule is used.
    Expand(Option<usize>),
    /// For recursive descent, matches the leftmost open symbol with the next word.
    Match,
    /// For shift-reduce, pushes the next word onto the stack.
    Shift,
    /// For shift-reduce, reduces the top of the stack by a rule.
    Reduce(usize),
    /// Undoes the last move.
    Undo,
}

/// A parser that makes one move at a time. The stepper keeps its grammar alive.
pub struct Stepper {
    session: StepperSession,
    presentation: Presentation,
}

/// The result of [`Stepper::search`]. `Display` says whether the search has ended or is only paused.
#[derive(Clone, Debug)]
pub struct StepperSearch {
    move_count: usize,
    description: String,
}

/// The result of [`Stepper::change_grammar`]. `Display` says which moves were kept.
pub struct StepperGrammarChange {
    change: HistoryChange,
    parser: StepperKind,
}

impl Workbench {
    /// Returns a stepper at the start of a sentence.
    ///
    /// ```
    /// use parsewright::{Grammar, Project, StepperKind, StepperMove, StepperRequest, StepperStatus};
    ///
    /// let grammar: Grammar = "S -> N 'sleeps'\nN -> 'Kim'".parse()?;
    /// let request = StepperRequest::new("Kim sleeps", StepperKind::ShiftReduce);
    /// let mut stepper = Project::default().with_grammar(grammar).stepper(&request)?;
    /// assert!(stepper.make(StepperMove::Reduce(0)).is_none());
    /// assert!(stepper.make(StepperMove::Shift).is_some());
    /// assert_eq!(stepper.state().remaining_words(), ["sleeps"]);
    ///
    /// assert_eq!(stepper.search(100)?.move_count(), 3);
    /// assert_eq!(stepper.status(), StepperStatus::Parsed);
    /// assert_eq!(stepper.parses()[0].to_string(), "(S (N Kim) sleeps)");
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The sentence cannot be read, or expanding the grammar's features exceeded the budget.
    pub fn stepper(&self, request: &StepperRequest) -> Result<Stepper> {
        Ok(Stepper {
            session: self.start_stepping(&request.sentence, request.parser)?,
            presentation: Presentation::of(&self.project),
        })
    }
}

impl Stepper {
    /// Makes a move. Returns `None` if the move is not possible in this state or for this algorithm.
    pub fn make(&mut self, requested: StepperMove) -> Option<Step> {
        self.session.make_move(match requested {
            StepperMove::Next => Move::Next,
            StepperMove::Expand(rule) => Move::Expand(rule),
            StepperMove::Match => Move::Match,
            StepperMove::Shift => Move::Shift,
            StepperMove::Reduce(rule) => Move::Reduce(rule),
            StepperMove::Undo => Move::Undo,
        })
    }

    /// Lets the parser choose its moves until the parser reaches the next parse, has no move left, or
    /// has made `max_moves` moves.
    ///
    /// # Errors
    /// The work was cancelled.
    pub fn search(&mut self, max_moves: usize) -> Result<StepperSearch> {
        let move_count = self.session.search(max_moves)?;
        Ok(StepperSearch {
            move_count,
            description: describe_search(&self.session, move_count),
        })
    }

    /// Returns to the start of the sentence, and forgets the parses found so far.
    ///
    /// # Errors
    /// The sentence is read again, so this method can fail in the same way as [`Workbench::stepper`].
    pub fn reset(&mut self) -> Result<()> {
        self.session.reset()
    }

    /// Continues with the grammar and the options of another workbench. Recursive descent keeps the
    /// moves that the new grammar allows, and shift-reduce starts again. The parses found so far are
    /// kept.
    ///
    /// ```
    /// use parsewright::{Grammar, Project, StepperKind, StepperRequest};
    ///
    /// let old = Project::default().with_grammar("S -> N\nN -> 'a'".parse::<Grammar>()?);
    /// let new = Project::default().with_grammar("S -> N\nN -> A\nA -> 'a'".parse::<Grammar>()?);
    /// let mut stepper = old.stepper(&StepperRequest::new("a", StepperKind::RecursiveDescent))?;
    /// stepper.search(100)?;
    /// let change = stepper.change_grammar(&new)?;
    /// assert_eq!((change.kept_moves(), change.dropped_moves()), (1, 2));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// This method can fail in the same way as [`Workbench::stepper`]. The stepper is then unchanged.
    pub fn change_grammar(&mut self, workbench: &Workbench) -> Result<StepperGrammarChange> {
        let change = self.session.change_grammar(workbench)?;
        self.presentation = Presentation::of(&workbench.project);
        Ok(StepperGrammarChange {
            change,
            parser: self.parser(),
        })
    }

    /// Returns the algorithm.
    pub fn parser(&self) -> StepperKind {
        self.session.kind
    }

    /// Returns whether the parser can continue, has found a parse, or is stuck.
    pub fn status(&self) -> StepperStatus {
        StepperStatus::of(self.session.status())
    }

    /// Returns the distinct parses found so far.
    pub fn parses(&self) -> &[Tree] {
        &self.session.parses
    }

    /// Returns the words that the current grammar lacks, without duplicates.
    pub fn unknown_words(&self) -> Vec<String> {
        self.session.input.unknown_words()
    }

    /// Returns a snapshot of the parser's trees, remaining words and applicable rules.
    pub fn state(&self) -> StepperState {
        StepperState::new(&self.session, self.presentation)
    }
}

impl StepperSearch {
    /// Returns the number of moves that the search made.
    pub fn move_count(&self) -> usize {
        self.move_count
    }
}

impl fmt::Display for StepperSearch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}

impl StepperGrammarChange {
    /// Returns the number of moves that are still valid under the new grammar.
    pub fn kept_moves(&self) -> usize {
        self.change.kept
    }

    /// Returns the number of moves that were undone.
    pub fn dropped_moves(&self) -> usize {
        self.change.dropped.len()
    }
}

impl fmt::Display for StepperGrammarChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parser {
            _ if self.change.dropped.is_empty() => f.write_str("the grammar is changed"),
            StepperKind::RecursiveDescent => f.write_str(&describe_history_change(&self.change)),
            StepperKind::ShiftReduce => {
                f.write_str("the grammar is changed, so shift-reduce starts again")
            }
        }
    }
}

/// Describes the move in words, such as `expand S -> NP VP`.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&describe_step(self))
    }
}
