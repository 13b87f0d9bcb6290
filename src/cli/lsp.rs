//! `parsewright lsp`

use super::Passed;

/// Serve an editor, by the language server protocol on standard input and output
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  parsewright lsp\n\nIt is the editor that runs this; see docs/editors.md."
)]
pub(super) struct Args {
    /// Has no effect; some editors pass it
    #[arg(long)]
    stdio: bool,
}

pub(super) fn run() -> Passed {
    crate::lsp::serve(std::io::stdin(), std::io::stdout().lock())
}
