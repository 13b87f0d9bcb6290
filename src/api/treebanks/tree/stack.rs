//! Provides enough stack for the code that recurses on the depth of a feature structure or a pattern.

use crate::tree::Tree;

/// The size of a stack that is enough for the deepest feature structure, with a margin.
const STACK_BYTES: usize = 8 << 20;

/// Runs `work` on a new stack, unless the current stack has enough room.
pub(super) fn with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, work)
}

/// Runs `work`, which processes the features of `tree`. A tree without features needs no more stack.
pub(super) fn with_stack_for<T>(tree: &Tree, work: impl FnOnce() -> T) -> T {
    match tree.features() {
        Some(_) => with_large_stack(work),
        None => work(),
    }
}
