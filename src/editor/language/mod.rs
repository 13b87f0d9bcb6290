//! The language features, with one file for each feature. Each file adds methods to `Analysis`. A
//! method returns `None` if its feature does not apply to the document or to the position.

mod completion;
mod hints;
mod hover;
mod navigation;
mod outline;
mod quick_fixes;
pub(super) mod repairs;
mod semantic_tokens;

pub use completion::{Completion, CompletionKind, Completions};
pub use hints::InlayHint;
pub use hover::{Hover, HoverFormat};
pub use navigation::{Highlight, RenameTarget};
pub use outline::{Definition, DefinitionKind, search_definitions};
pub use quick_fixes::QuickFix;
pub use semantic_tokens::{SemanticToken, TokenKind};
