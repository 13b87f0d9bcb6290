//! What Ctrl-C does: it ends the program at once and tidily, unless a command has results worth
//! keeping.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{progress, writer};
use parsewright_engine::api::Cancellation;

/// What a shell reports for a program that Ctrl-C stopped.
pub(super) const STATUS: u8 = 130;

static PRESSED: AtomicBool = AtomicBool::new(false);
static WINDS_DOWN: AtomicBool = AtomicBool::new(false);
static CANCELLATION: LazyLock<Cancellation> = LazyLock::new(Cancellation::default);

/// The token that all of the program's work is given.
pub(super) fn cancellation() -> Cancellation {
    CANCELLATION.clone()
}

pub(super) fn listen() {
    // Without a handler Ctrl-C still ends the program.
    _ = ctrlc::set_handler(press);
}

/// Also for a prompt, which gets Ctrl-C as a key and not as a signal.
pub(super) fn press() {
    let is_second = PRESSED.swap(true, Ordering::SeqCst);
    if is_second || !WINDS_DOWN.load(Ordering::SeqCst) {
        progress::pause();
        writer::abandon(STATUS.into());
    }
    CANCELLATION.cancel();
}

/// From here on a first Ctrl-C only stops the parsers, so that what was done can be written. A
/// second ends the program.
pub(super) fn wind_down_first() {
    WINDS_DOWN.store(true, Ordering::SeqCst);
}

pub(super) fn was_pressed() -> bool {
    PRESSED.load(Ordering::SeqCst)
}
