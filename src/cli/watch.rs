//! `eval --watch`: run again whenever an input is saved, and say what changed since the last run.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use notify::{RecursiveMode, Watcher};

use super::writer::INPUTS;
use super::{Passed, eval, output, progress};
use crate::corpus::members;
use crate::eval::{Comparison, Run};
use crate::forest::interrupted;
use crate::render::{self, run::SCREEN_ROWS};
use crate::source::{Diagnostic, InputFile, ReadOptions, Result, Stamp};

/// Files are also looked at this often, since some file systems send no events, and nor does a folder yet to be made.
const POLL: Duration = Duration::from_millis(250);
/// An editor may save in several steps.
const SETTLE: Duration = Duration::from_millis(50);

/// What the last run read, or tried to.
struct Watched {
    files: Vec<InputFile>,
    /// Each corpus folder, with the members that it had.
    folders: Vec<(PathBuf, Vec<PathBuf>)>,
}

impl Watched {
    fn has_changed(&self) -> bool {
        self.files.iter().any(|file| Stamp::of(&file.path) != file.stamp)
            || self.folders.iter().any(|(folder, before)| members(folder) != *before)
    }

    fn stamps(&self) -> Vec<Option<Stamp>> {
        self.files.iter().map(|file| Stamp::of(&file.path)).collect()
    }

    /// Events only wake the loop; the files themselves say whether anything that matters has changed.
    fn wait<T>(&self, events: &Receiver<T>) {
        while !interrupted() && !self.has_changed() {
            _ = events.recv_timeout(POLL);
            // Looking into a folder is itself an event.
            std::thread::sleep(SETTLE / 2);
            while events.try_recv().is_ok() {}
        }
        while !interrupted() {
            let before = self.stamps();
            std::thread::sleep(SETTLE);
            if self.stamps() == before {
                break;
            }
        }
    }
}

/// `read_arguments` is called for each run, because the project file may be what changed.
pub(super) fn run(
    first: &eval::Args,
    read_arguments: impl Fn() -> Result<(Box<eval::Args>, ReadOptions)>,
) -> Result<Passed> {
    if first.inputs().any(|input| input == Path::new("-")) {
        return Err(Diagnostic::usage("--watch cannot watch standard input").help("name a file").into());
    }
    let (sender, events) = mpsc::channel();
    let mut watcher = notify::recommended_watcher(sender.clone()).ok();
    let mut last = None;
    while !interrupted() {
        progress::resume();
        INPUTS.clear();
        if output::is_terminal() {
            output::print("\x1b[2J\x1b[H")?;
        }
        let mut folders = Vec::new();
        let outcome = read_arguments().and_then(|(args, read)| {
            folders = args.inputs().filter(|path| path.is_dir()).map(|path| (path.to_owned(), members(path))).collect();
            once(&args, &read, last.as_ref())
        });
        match outcome {
            Ok(run) => last = Some(run),
            Err(error) if output::is_closed_pipe(&error) => break,
            Err(error) => output::errors(&error),
        }
        let watched = Watched { files: INPUTS.files(), folders };
        if let Some(watcher) = &mut watcher {
            // Editors replace a file rather than write to it, so it is its folder that is watched.
            for file in &watched.files {
                _ = watcher.watch(&file.path.with_file_name("."), RecursiveMode::NonRecursive);
            }
        }
        progress::pause();
        output::say("Watching for changes; Ctrl-C ends.");
        watched.wait(&events);
    }
    Ok(true)
}

fn once(args: &eval::Args, read: &ReadOptions, last: Option<&Run>) -> Result<Run> {
    let run = eval::once(args, read)?;
    let changes = last.map(|last| Comparison::new(last, &run, "the last run".to_owned()));
    if args.reports.is_text_on_screen() {
        let text = |rows| render::watch::page(&run, changes.as_ref(), rows).text(output::width());
        let fits = |text: &String| output::height().is_none_or(|height| text.lines().count() + 3 <= height);
        let shown = match args.reports.all {
            true => text(usize::MAX),
            false => (2..=SCREEN_ROWS).rev().map(text).find(fits).unwrap_or_else(|| text(1)),
        };
        output::print(&format!("{shown}\n"))?;
    } else if let Some(changes) = &changes {
        output::print(&format!("\n{}", render::compare::page(changes, SCREEN_ROWS).text(output::width())))?;
    }
    Ok(run)
}
