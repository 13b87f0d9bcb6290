//! Small utilities that the front ends share with the engine. These utilities are not part of the
//! public API, so the `parsewright` crate does not re-export them.

use std::path::Path;

use crate::source::{ReadOptions, Result, Source};

pub use crate::report::formatting::escape::terminal as escape_for_terminal;
pub use crate::source::{
    AtomicFile, FileId, FileStamp, abbreviated_list, did_you_mean, or_current_dir, plural,
    unreadable_error,
};

/// Reads a whole file, or standard input for `-`, with `\n` line endings and composed accents.
///
/// # Errors
/// The file cannot be read or decoded, or exceeds the size limit.
pub fn read_normalized(path: &Path, options: &ReadOptions) -> Result<String> {
    Ok(Source::read(path, options)?.text)
}
