//! Opens the workbench in the user's browser.
//!
//! The address holds a secret, and other users can see a command's arguments. So the browser is given
//! a private file that redirects to the address.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::Receiver;
use std::time::Duration;

use tempfile::NamedTempFile;

use super::{output, writer};

/// How long the browser has to load the page before the user is told what may be wrong.
const TIME_BEFORE_ADVICE: Duration = Duration::from_secs(5);
/// How much longer the redirect file is kept, for a browser that starts slowly.
const TIME_AFTER_ADVICE: Duration = Duration::from_secs(60);

/// Blocks until `visits` reports that the page was loaded, or until the time is up.
pub(super) fn open(address: &str, visits: &Receiver<()>) {
    let folder = redirect_folder();
    let file = match write_redirect(&folder, address) {
        Ok(file) => file,
        Err(error) => {
            return output::print_message(&format!(
                "The browser was not started, because a temporary file could not be written in {} \
                 ({error}). Copy the address above into your browser.",
                folder.display()
            ));
        }
    };
    if let Err(error) = open::that_detached(file.path()) {
        return output::print_message(&format!(
            "No browser could be started ({error}). Copy the address above into your browser."
        ));
    }
    if visits.recv_timeout(TIME_BEFORE_ADVICE).is_err() {
        output::print_message(&format!(
            "No browser has loaded the page yet. If your browser says that a file was not found or \
             that access was denied, it cannot read the temporary file in {}. That is common with \
             Snap, Flatpak and WSL. Copy the address above into your browser.",
            folder.display()
        ));
        _ = visits.recv_timeout(TIME_AFTER_ADVICE);
    }
}

/// A browser that was installed with Snap, as on Ubuntu, has a private `/tmp`. It can read the files in
/// the home folder that are not hidden.
fn redirect_folder() -> PathBuf {
    std::env::home_dir()
        .filter(|home| cfg!(target_os = "linux") && home.join("snap").is_dir())
        .unwrap_or_else(std::env::temp_dir)
}

fn write_redirect(folder: &Path, address: &str) -> io::Result<NamedTempFile> {
    let mut file = tempfile::Builder::new()
        .prefix("parsewright-")
        .suffix(".html")
        .tempfile_in(folder)?;
    writer::remove_on_interrupt(file.path());
    write!(
        file,
        "<!doctype html><meta http-equiv=refresh content='0;url={address}'>"
    )?;
    Ok(file)
}
