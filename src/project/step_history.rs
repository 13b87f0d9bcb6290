//! The moves of a stepper as data, so that a front end can replay them instead of keeping a stepper.

use serde::{Deserialize, Serialize};

use super::stepping::{HistoryChange, Move, Stepping};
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
    pub stepping: Stepping,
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
    /// Replays `history` on a new stepper. `derivation` is the [`Stepping::derivation`] that the
    /// history led to when it was recorded. The parser's own moves depend on the order of the rules,
    /// so after an edit the history may lead elsewhere. In that case the derivation is rebuilt by the
    /// text of its rules, as far as the grammar allows.
    pub fn new(
        stepping: Stepping,
        history: &StepHistory,
        derivation: &[NamedMove],
    ) -> Result<Self> {
        let mut replay = Self {
            stepping,
            history: StepHistory::default(),
            last_step: None,
            change: None,
        };
        if !replay.follow(&history.0)? || replay.stepping.derivation() != derivation {
            replay.rebuild(derivation)?;
        }
        Ok(replay)
    }

    /// Returns to the state before the last move, even if that was a backtracking move.
    pub fn undo(&mut self) -> Result<()> {
        let mut history = self.restart()?;
        history.pop();
        self.follow(&history.0)?;
        Ok(())
    }

    /// Returns the history that it discards.
    fn restart(&mut self) -> Result<StepHistory> {
        self.stepping.reset()?;
        self.last_step = None;
        Ok(std::mem::take(&mut self.history))
    }

    /// Returns whether every move could be made.
    fn follow(&mut self, entries: &[Entry]) -> Result<bool> {
        for entry in entries {
            let is_made = match entry {
                Entry::Chosen(named) => self.choose(named),
                Entry::Automatic(count) => {
                    // Describing a move costs more than making it, so only the last is described.
                    for _ in 1..*count {
                        if !self.stepping.advance()? {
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

    fn rebuild(&mut self, derivation: &[NamedMove]) -> Result<()> {
        self.restart()?;
        let kept = derivation.iter().take_while(|named| self.choose(named));
        let kept = kept.count();
        self.change = Some(HistoryChange {
            kept,
            dropped: derivation[kept..].to_vec(),
        });
        Ok(())
    }

    /// Makes a move that the user chose. Returns false if the move is not possible.
    pub fn choose(&mut self, named: &NamedMove) -> bool {
        let Some(step) = self.stepping.make_named(named) else {
            return false;
        };
        self.history.0.push(Entry::Chosen(named.clone()));
        self.last_step = Some(step);
        true
    }

    /// Makes the parser's next move. Returns false if the parser has no move.
    pub fn step(&mut self) -> bool {
        let Some(step) = self.stepping.make(Move::Next) else {
            return false;
        };
        self.history.push_automatic(1);
        self.last_step = Some(step);
        true
    }

    /// Records the moves of [`Stepping::search`], and returns their number.
    pub fn search(&mut self, max_moves: usize) -> Result<usize> {
        let count = self.stepping.search(max_moves)?;
        self.history.push_automatic(count);
        if count > 0 {
            self.last_step = None;
        }
        Ok(count)
    }
}
