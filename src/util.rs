//! Small utilities that the front ends share with the engine. They perform no operation, and the
//! `parsewright` crate does not re-export them.

pub use crate::report::formatting::escape::terminal as escape_for_terminal;
pub use crate::source::{
    AtomicFile, FileId, FileStamp, abbreviated_list, did_you_mean, or_current_dir, plural,
    unreadable_error,
};
