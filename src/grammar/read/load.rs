//! From files to a [`Grammar`]: every file is read to a syntax tree, the trees are lowered to
//! rules, and the rules are compiled.

use std::path::Path;
use std::str::FromStr;

use super::includes::read_with_includes;
use super::lower::lower;
use crate::grammar::{Grammar, LoadOptions};
use crate::source::{Error, Result, Source};

impl Grammar {
    /// Reads a grammar file and those that it includes.
    ///
    /// # Errors
    /// Every error in the files, with the warnings found beside them.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::from_source(Source::read(path, &options.read)?, Some(path), options)
    }

    /// Reads a grammar from text. `%include` is refused, since there is no file for it to be
    /// relative to.
    ///
    /// # Errors
    /// As for [`Grammar::load`].
    pub fn from_text(text: &str, options: &LoadOptions) -> Result<Self> {
        Self::from_source(Source::new("<text>", text), None, options)
    }

    pub(crate) fn from_source(
        source: Source,
        path: Option<&Path>,
        options: &LoadOptions,
    ) -> Result<Self> {
        on_deep_stack(|| {
            let files = read_with_includes(source, path, options);
            let builder = lower(&files, options)?;
            // Compiling takes the most memory, and needs no trees.
            drop(files);
            builder.build(options)
        })
    }
}

impl FromStr for Grammar {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_text(text, &LoadOptions::default())
    }
}

/// Brackets and includes are read by recursion, and each may be 1,000 deep. That can take more
/// stack than the caller's thread has, so the work gets its own. Only the pages that it touches
/// take memory.
pub(in crate::grammar) fn on_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(32 << 20, work)
}
