//! Limits on the size of input, and the errors for input that exceeds a limit. The manual's page on
//! limits lists the corresponding command-line flags.

use crate::option_names::OptionId;
use crate::source::{Diagnostic, message};

/// Limits on the size of input. Larger input is rejected with an error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The maximum size of one file, in megabytes.
    pub file_mb: u64,
    /// The maximum nesting depth of brackets in a rule, and of `%include` directives.
    pub nesting: usize,
    /// The maximum number of states and arcs that a grammar's regular right-hand sides, or a
    /// conversion of the grammar, may expand to.
    pub expansion: usize,
    /// The maximum depth of a tree that is read from a file.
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
    /// Returns the maximum file size in bytes. The limit is capped at 1300 MB, because offsets are
    /// stored in 32 bits and decoding can triple a file's size.
    pub(crate) fn max_file_bytes(&self) -> u64 {
        self.file_mb.min(1300) << 20
    }

    pub(crate) fn too_large_error(&self, what: &str) -> Diagnostic {
        let message = format!("{what} is larger than the limit of {} MB", self.file_mb);
        Diagnostic::error("file-too-large", message)
            .help(message!["raise the limit with ", OptionId::MaxFileMb])
    }

    pub(crate) fn too_deep_error(&self) -> Diagnostic {
        let message = format!(
            "the tree that begins here is more than {} levels deep",
            self.tree_depth
        );
        Diagnostic::error("tree-too-deep", message)
            .help(message!["raise the limit with ", OptionId::MaxDepth])
    }

    /// Returns the nesting limit, capped at 1000. Nested rules and search patterns are processed by
    /// recursion, so their depth must be bounded.
    pub(crate) fn max_nesting(&self) -> usize {
        self.nesting.min(1000)
    }
}
