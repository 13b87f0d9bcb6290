//! The entry points that load a [`Grammar`]. Loading parses every file into a syntax tree, lowers
//! the trees to rules, and compiles the rules.

use std::path::Path;
use std::str::FromStr;

use super::includes::read_with_includes;
use super::lower::lower;
use crate::grammar::{Grammar, LoadOptions};
use crate::source::{Error, Result, Source};

impl Grammar {
    /// Reads a grammar file and the files that it includes.
    ///
    /// # Errors
    /// The error contains every error in the files, and the warnings that were found with them.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::from_source(Source::read(path, &options.read)?, Some(path), options)
    }

    /// Reads a grammar from text. `%include` is an error, because there is no directory to resolve
    /// its path against.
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
        run_with_large_stack(|| {
            let files = read_with_includes(source, path, options);
            let builder = lower(&files, options)?;
            // Compiling uses the most memory and does not need the syntax trees, so they are freed
            // first.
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

/// Runs `work` on a new 32 MB stack. Brackets and includes are read recursively and may each nest
/// 1,000 deep, which can overflow the caller's stack. Only the stack pages that are touched use
/// memory.
pub(in crate::grammar) fn run_with_large_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::grow(32 << 20, work)
}
