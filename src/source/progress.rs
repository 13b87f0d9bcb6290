//! How long work says how far it has come, without knowing who is looking.

/// How much there is to do.
#[derive(Clone, Copy)]
pub(crate) enum Size {
    Bytes(u64),
    Sentences(u64),
    Edges(u64),
    Unknown,
}

/// Told how far work has come, from any thread.
pub(crate) trait Progress: Sync {
    /// Starts a phase, named by a word such as "reading".
    fn begin(&self, _phase: &'static str, _size: Size) {}
    /// Counts work done, in the unit of the phase's size.
    fn advance(&self, _amount: u64) {}
}

impl Progress for () {}
