//! The `lsp` command, which runs the language server on standard input and output.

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
    /// Exit when the process with this id has ended
    #[arg(long = "clientProcessId", value_name = "PID")]
    client_process_id: Option<u32>,
}

pub(super) fn run(args: &Args) -> Passed {
    crate::lsp::serve(
        std::io::stdin(),
        std::io::stdout().lock(),
        args.client_process_id,
    )
}
