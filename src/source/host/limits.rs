//! The sizes past which input is refused. docs/limits.md lists them with their flags.

use crate::option_names::Setting;
use crate::source::{Diagnostic, phrase};

/// The sizes past which input is refused.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The size of one file, in megabytes.
    pub file_mb: u64,
    /// How deeply brackets in a rule, and `%include` lines, may nest.
    pub nesting: usize,
    /// How many states and arcs the shorthand of a grammar, or its conversion, may expand to.
    pub expansion: usize,
    /// The depth of a tree that is read from a file.
    pub tree_depth: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_mb: 512,
            nesting: 64,
            expansion: 2_000_000,
            tree_depth: 100_000,
        }
    }
}

impl Limits {
    /// Offsets in a file are stored in 32 bits, and decoding can triple a file's size.
    pub(crate) fn file_bytes(&self) -> u64 {
        self.file_mb.min(1300) << 20
    }

    pub(crate) fn too_large(&self, what: &str) -> Diagnostic {
        let message = format!("{what} is larger than the limit of {} MB", self.file_mb);
        Diagnostic::error("file-too-large", message)
            .help(phrase!["raise the limit with ", Setting::MaxFileMb])
    }

    pub(crate) fn too_deep(&self) -> Diagnostic {
        let message = format!(
            "the tree that begins here is more than {} levels deep",
            self.tree_depth
        );
        Diagnostic::error("tree-too-deep", message)
            .help(phrase!["raise the limit with ", Setting::MaxDepth])
    }

    /// Shorthand is the one structure that is walked by recursion, so its depth has a ceiling.
    pub(crate) fn nesting(&self) -> usize {
        self.nesting.min(1000)
    }
}
