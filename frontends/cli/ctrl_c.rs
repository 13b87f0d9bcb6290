//! Handles Ctrl-C. By default, Ctrl-C removes temporary files and exits immediately. A command
//! whose partial results are useful can make the first Ctrl-C cancel the work instead.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{progress, writer};
use parsewright_engine::api::Cancellation;

/// The exit status that a shell reports for a program that Ctrl-C stopped.
pub(super) const EXIT_STATUS: u8 = 130;

static PRESSED: AtomicBool = AtomicBool::new(false);
static IS_GRACEFUL_SHUTDOWN_ENABLED: AtomicBool = AtomicBool::new(false);
static CANCELLATION: LazyLock<Cancellation> = LazyLock::new(Cancellation::default);

/// Returns the cancellation token that all of the program's work shares.
pub(super) fn cancellation() -> Cancellation {
    CANCELLATION.clone()
}

pub(super) fn install_handler() {
    // If the handler cannot be installed, Ctrl-C still ends the program.
    _ = ctrlc::set_handler(handle_press);
}

/// Handles one press of Ctrl-C. The interactive prompt also calls this function, because the prompt
/// receives Ctrl-C as a key and not as a signal.
pub(super) fn handle_press() {
    let is_second = PRESSED.swap(true, Ordering::SeqCst);
    if is_second || !IS_GRACEFUL_SHUTDOWN_ENABLED.load(Ordering::SeqCst) {
        progress::pause();
        writer::clean_up_and_exit(EXIT_STATUS.into());
    }
    CANCELLATION.cancel();
}

/// After this call, the first Ctrl-C only cancels the work, so that partial results can be written.
/// A second Ctrl-C ends the program.
pub(super) fn enable_graceful_shutdown() {
    IS_GRACEFUL_SHUTDOWN_ENABLED.store(true, Ordering::SeqCst);
}

pub(super) fn was_pressed() -> bool {
    PRESSED.load(Ordering::SeqCst)
}
