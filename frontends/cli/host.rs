//! The services that the command line provides to the engine: flags as the names of options,
//! cancellation by Ctrl-C, the progress line, and a file system that records which files are read.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inputs::INPUTS;
use super::{ctrl_c, output, progress};
use parsewright_engine::api::{
    Diagnostic, Disk, FileProvider, Files, OpenFile, PathFilter, Progress, Project, WorkSize,
};

/// Returns a project with no settings that reads, reports and cancels as the command line does.
pub(super) fn empty_project() -> Project {
    let mut project = Project::default()
        .cancellation(ctrl_c::cancellation())
        .progress(Arc::new(TerminalProgress))
        .option_names(output::FLAG_NAMES);
    project.files = files();
    project
}

pub(super) fn files() -> Files {
    Files::new(RecordingDisk)
}

/// Shows the engine's progress and notes on standard error.
struct TerminalProgress;

impl Progress for TerminalProgress {
    fn begin(&self, phase: &str, size: WorkSize) {
        progress::begin(phase, size);
    }

    fn advance(&self, amount: u64) {
        progress::advance(amount);
    }

    fn note(&self, note: &Diagnostic) {
        output::print_brief_diagnostics([note]);
    }
}

/// The real file system, which also records each opened path as an input.
struct RecordingDisk;

impl FileProvider for RecordingDisk {
    fn open(&self, path: &Path) -> io::Result<OpenFile> {
        INPUTS.add(path);
        let mut file = Disk.open(path)?;
        if ["-", "/dev/stdin", "/dev/tty"]
            .map(Path::new)
            .contains(&path)
            && io::stdin().is_terminal()
        {
            progress::pause();
            file.bytes = Box::new(TerminalInput(file.bytes));
        }
        Ok(file)
    }

    fn is_folder(&self, path: &Path) -> bool {
        Disk.is_folder(path)
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        Disk.real_path(path)
    }

    fn names_in(&self, folder: &Path) -> Vec<String> {
        Disk.names_in(folder)
    }

    fn walk(&self, folder: &Path, filter: PathFilter) -> Vec<Result<PathBuf, Diagnostic>> {
        Disk.walk(folder, filter)
    }
}

/// Input that a user types at the terminal. The progress line is paused until the end of the input.
struct TerminalInput(Box<dyn Read + Send>);

impl Read for TerminalInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        if length == 0 {
            progress::resume();
        }
        Ok(length)
    }
}
