//! Records the moves of a stepper as serializable data, so that a front end can replay the moves
//! instead of keeping a stepper. A stepper is a parser that runs one move at a time.

use serde::{Deserialize, Serialize};

use super::stepping::{HistoryChange, Move, StepperSession};
use crate::parse::{NamedMove, Step};
use crate::source::Result;

#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged)]
enum Entry {
    /// This many consecutive moves that the parser chose.
    Automatic(usize),
    /// A move that the user chose.
    Chosen(NamedMove),
}

/// Every move since the start, including the moves that backtracking has undone.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct StepHistory(Vec<Entry>);

/// A stepper together with the history that leads to its state.
pub(crate) struct Replay {
    pub session: StepperSession,
    pub history: StepHistory,
    /// The last move, unless it was part of a search for the next parse.
    pub last_step: Option<Step>,
    /// How the moves had to change, if the grammar has changed since they were made.
    pub change: Option<HistoryChange>,
}

impl StepHistory {
    pub fn move_count(&self) -> usize {
        let counts = self.0.iter().map(|entry| match entry {
            Entry::Automatic(count) => *count,
            Entry::Chosen(_) => 1,
        });
        counts.fold(0, usize::saturating_add)
    }

    /// Removes the last move.
    fn pop(&mut self) {
        match self.0.last_mut() {
            Some(Entry::Automatic(count @ 2..)) => *count -= 1,
            _ => _ = self.0.pop(),
        }
    }

    fn push_automatic(&mut self, count: usize) {
        match self.0.last_mut() {
            _ if count == 0 => {}
            Some(Entry::Automatic(earlier)) => *earlier += count,
            _ => self.0.push(Entry::Automatic(count)),
        }
    }
}

impl Replay {
    /// Replays `history` on a new stepper. `derivation` is the [`StepperSession::derivation`] that
    /// the history led to when the history was recorded. The parser's automatic moves depend on the
    /// order of the rules, so after an edit the history may lead to another state. In that case the
    /// derivation is rebuilt from the text of its rules, as far as the grammar allows.
    pub fn new(
        session: StepperSession,
        history: &StepHistory,
        derivation: &[NamedMove],
    ) -> Result<Self> {
        let mut replay = Self {
            session,
            history: StepHistory::default(),
            last_step: None,
            change: None,
        };
        if !replay.replay_entries(&history.0)? || replay.session.derivation() != derivation {
            replay.rebuild(derivation)?;
        }
        Ok(replay)
    }

    /// Returns to the state before the last move, even if that was a backtracking move.
    pub fn undo(&mut self) -> Result<()> {
        let mut history = self.restart()?;
        history.pop();
        self.replay_entries(&history.0)?;
        Ok(())
    }

    /// Resets the stepper, and returns the discarded history.
    fn restart(&mut self) -> Result<StepHistory> {
        self.session.reset()?;
        self.last_step = None;
        Ok(std::mem::take(&mut self.history))
    }

    /// Makes the recorded moves in order. Returns whether every move could be made.
    fn replay_entries(&mut self, entries: &[Entry]) -> Result<bool> {
        for entry in entries {
            let is_made = match entry {
                Entry::Chosen(named_move) => self.choose(named_move),
                Entry::Automatic(count) => {
                    // Describing a move costs more than making it, so only the last is described.
                    for _ in 1..*count {
                        if !self.session.advance()? {
                            return Ok(false);
                        }
                        self.history.push_automatic(1);
                        self.last_step = None;
                    }
                    self.step()
                }
            };
            if !is_made {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Restarts, and makes the moves of `derivation` up to the first move that is not possible.
    fn rebuild(&mut self, derivation: &[NamedMove]) -> Result<()> {
        self.restart()?;
        let kept = derivation
            .iter()
            .take_while(|named_move| self.choose(named_move));
        let kept = kept.count();
        self.change = Some(HistoryChange {
            kept,
            dropped: derivation[kept..].to_vec(),
        });
        Ok(())
    }

    /// Makes a move that the user chose. Returns false if the move is not possible.
    pub fn choose(&mut self, named_move: &NamedMove) -> bool {
        let Some(step) = self.session.make_named_move(named_move) else {
            return false;
        };
        self.history.0.push(Entry::Chosen(named_move.clone()));
        self.last_step = Some(step);
        true
    }

    /// Makes the parser's next move. Returns false if the parser has no move.
    pub fn step(&mut self) -> bool {
        let Some(step) = self.session.make_move(Move::Next) else {
            return false;
        };
        self.history.push_automatic(1);
        self.last_step = Some(step);
        true
    }

    /// Runs [`StepperSession::search`], records its moves, and returns the number of moves.
    pub fn search(&mut self, max_moves: usize) -> Result<usize> {
        let count = self.session.search(max_moves)?;
        self.history.push_automatic(count);
        if count > 0 {
            self.last_step = None;
        }
        Ok(count)
    }
}
