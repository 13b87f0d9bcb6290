//! Threads that each do their jobs in turn, so that no amount of typing makes more of them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Sender};

use crate::source::Cancellation;

/// As much as the program's main thread has.
const STACK_BYTES: usize = 8 << 20;

type Job = (Cancellation, Box<dyn FnOnce() + Send>);

/// Its thread ends once it is dropped and the jobs are done.
pub(super) struct Lane(Sender<Job>);

impl Lane {
    pub fn new() -> Self {
        let (sender, jobs) = mpsc::channel::<Job>();
        let work = move || {
            for (cancellation, job) in jobs {
                // A fault in one job is no reason to stop serving.
                if !cancellation.is_cancelled() {
                    _ = catch_unwind(AssertUnwindSafe(job));
                }
            }
        };
        _ = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(work);
        Self(sender)
    }

    /// The job is left out if it is cancelled before its turn.
    pub fn add(&self, cancellation: &Cancellation, job: impl FnOnce() + Send + 'static) {
        _ = self.0.send((cancellation.clone(), Box::new(job)));
    }
}
