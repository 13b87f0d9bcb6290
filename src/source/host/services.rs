//! The services that a front end, such as the command line or the language server, provides to the
//! engine: cancellation, progress reporting, and the names of options in messages. `Host` bundles
//! the three services.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::source::{Diagnostic, OptionNames, Result};

/// A token that cancels work from another thread. Clones share one flag, and work that has a
/// different token is not affected.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<CancellationState>);

#[derive(Debug, Default)]
struct CancellationState {
    is_cancelled: AtomicBool,
    parent: Option<Cancellation>,
}

impl Cancellation {
    /// Permanently cancels all work that was given this token. A parser notices within a few
    /// thousand steps.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Returns whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Ordering::Relaxed)
            || self.0.parent.as_ref().is_some_and(Self::is_cancelled)
    }

    /// Returns a token that is cancelled whenever this token is cancelled. Cancelling the child does
    /// not affect this token, so an operation can stop its threads without stopping later work.
    pub(crate) fn child(&self) -> Self {
        Self(Arc::new(CancellationState {
            is_cancelled: AtomicBool::new(false),
            parent: Some(self.clone()),
        }))
    }

    /// Fails if the work was cancelled. Use this method where a partial result has no value.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() {
            return Err(Diagnostic::error("partial-run", "the work was interrupted").into());
        }
        Ok(())
    }
}

/// The amount of work in one phase of an operation.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum WorkSize {
    /// Bytes of input.
    Bytes(u64),
    /// Sentences to parse.
    Sentences(u64),
    /// Edges of a chart to list.
    Edges(u64),
    /// Rounds of training or timing.
    Rounds(u64),
    /// The amount is not known in advance.
    Unknown,
}

/// Receives reports on the progress of an operation. The methods may be called from any thread.
pub trait Progress: Send + Sync {
    /// Starts a phase. The phase's name is a word such as "reading".
    fn begin(&self, _phase: &str, _size: WorkSize) {}
    /// Reports more completed work, in the unit of the current phase.
    fn advance(&self, _amount: u64) {}
    /// Reports an assumption about the input, before the work that depends on the assumption.
    fn note(&self, _note: &Diagnostic) {}
}

impl Progress for () {}

/// The services that a front end provides to an operation.
#[derive(Clone)]
pub(crate) struct Host {
    pub cancellation: Cancellation,
    pub progress: Arc<dyn Progress>,
    pub option_names: OptionNames,
}

impl Default for Host {
    fn default() -> Self {
        Self {
            cancellation: Cancellation::default(),
            progress: Arc::new(()),
            option_names: OptionNames::default(),
        }
    }
}
