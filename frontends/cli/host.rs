//! What the command line lends to the core: flags as the names of options, Ctrl-C, the progress
//! line, and a disk that records what is read.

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
        .progress(Arc::new(Terminal))
        .option_names(output::FLAGS);
    project.files = files();
    project
}

pub(super) fn files() -> Files {
    Files::new(RecordedDisk)
}

struct Terminal;

impl Progress for Terminal {
    fn begin(&self, phase: &str, size: WorkSize) {
        progress::begin(phase, size);
    }

    fn advance(&self, amount: u64) {
        progress::advance(amount);
    }

    fn note(&self, note: &Diagnostic) {
        output::briefly([note]);
    }
}

struct RecordedDisk;

impl FileProvider for RecordedDisk {
    fn open(&self, path: &Path) -> io::Result<OpenFile> {
        INPUTS.add(path);
        let mut file = Disk.open(path)?;
        if ["-", "/dev/stdin", "/dev/tty"]
            .map(Path::new)
            .contains(&path)
            && io::stdin().is_terminal()
        {
            progress::pause();
            file.bytes = Box::new(Typed(file.bytes));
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

    fn walk(&self, folder: &Path, is_wanted: PathFilter) -> Vec<Result<PathBuf, Diagnostic>> {
        Disk.walk(folder, is_wanted)
    }
}

/// What a person is typing. The progress line stays away until they have finished.
struct Typed(Box<dyn Read + Send>);

impl Read for Typed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        if length == 0 {
            progress::resume();
        }
        Ok(length)
    }
}
