//! Detecting the format of a corpus file.
//!
//! `sample` reads the first lines of a file, and `format` identifies the format from those lines.
//! `foreign` recognises unsupported formats. `plausibility` reports a corpus that was probably read
//! in the wrong format.

mod foreign;
pub(super) mod format;
mod plausibility;
pub(super) mod sample;
#[cfg(test)]
mod tests;

pub(super) use foreign::UnsupportedCorpusFormat;
pub use format::Format;
pub(crate) use format::is_corpus;
pub(super) use plausibility::MisreadDetector;
pub(super) use sample::{SAMPLE_LINES, is_content};
