//! The destination of an operation whose result may be too large to keep in memory.

use crate::source::Result;

/// Receives the text of a result piece by piece. A `String` collects the whole text.
pub trait Output {
    /// Appends text to the result.
    ///
    /// # Errors
    /// The text could not be written. The operation then stops.
    fn write(&mut self, text: &str) -> Result<()>;

    /// Delivers any buffered text, because a reader may be waiting for it.
    ///
    /// # Errors
    /// The text could not be written.
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    /// Delivers buffered text that has waited for a while. An operation calls this in a loop that
    /// may write too little to fill a buffer.
    ///
    /// # Errors
    /// The text could not be written.
    fn flush_if_due(&mut self) -> Result<()> {
        Ok(())
    }

    /// Receives text for the user that must not be mixed into the result. The text ends with a line
    /// break. The command line writes it to standard error.
    fn message(&mut self, _text: &str) {}
}

impl Output for String {
    fn write(&mut self, text: &str) -> Result<()> {
        self.push_str(text);
        Ok(())
    }
}
