//! What a front end lends to the work that it asks for. Nothing below the front ends has any other
//! tie to them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::source::{Diagnostic, Naming, Result};

/// A way to stop work from another thread. Clones share one state, and other work goes on.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Stops all work that was given this token, for good. A parser notices within a few thousand
    /// steps.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// For work that has nothing to give unless it finishes.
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
pub enum Size {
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
    /// Starts a phase, named by a word such as "reading".
    fn begin(&self, _phase: &str, _size: Size) {}
    /// Counts work done, in the unit of the phase's size.
    fn advance(&self, _amount: u64) {}
    /// Says what was assumed about the input, before the work that rests on it.
    fn note(&self, _note: &Diagnostic) {}
}

impl Progress for () {}

#[derive(Clone)]
pub(crate) struct Host {
    pub cancellation: Cancellation,
    pub progress: Arc<dyn Progress>,
    pub naming: Naming,
}

impl Default for Host {
    fn default() -> Self {
        Self {
            cancellation: Cancellation::default(),
            progress: Arc::new(()),
            naming: Naming::default(),
        }
    }
}
