//! `eval --watch`: run again whenever an input is saved, and say what changed since the last run.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use notify::{RecursiveMode, Watcher};

use super::call::Call;
use super::inputs::{INPUTS, InputFile};
use super::{Passed, ctrl_c, eval, output, progress};
use crate::eval::{Run, RunComparison};
use crate::project::Project;
use crate::report;
use crate::report::evaluation::run::SCREEN_ROWS;
use crate::source::{Diagnostic, FileStamp, Result};

/// Files are also looked at this often, since some file systems send no events, and nor does a
/// folder yet to be made.
const POLL: Duration = Duration::from_millis(250);
/// An editor may save in several steps.
const SETTLE: Duration = Duration::from_millis(50);

/// What the last run read, or tried to.
struct Watched {
    files: Vec<InputFile>,
    project: Project,
    /// A corpus folder may gain a member.
    corpus_files: Vec<PathBuf>,
}

impl Watched {
    fn has_changed(&self) -> bool {
        self.files
            .iter()
            .any(|file| FileStamp::of_file(&file.path) != file.stamp)
            || self.project.corpus_files() != self.corpus_files
    }

    fn stamps(&self) -> Vec<Option<FileStamp>> {
        self.files
            .iter()
            .map(|file| FileStamp::of_file(&file.path))
            .collect()
    }

    /// Events only wake the loop; the files themselves say whether anything that matters has
    /// changed.
    fn wait<T>(&self, events: &Receiver<T>) {
        while !ctrl_c::was_pressed() && !self.has_changed() {
            _ = events.recv_timeout(POLL);
            // Looking into a folder is itself an event.
            std::thread::sleep(SETTLE / 2);
            while events.try_recv().is_ok() {}
        }
        while !ctrl_c::was_pressed() {
            let before = self.stamps();
            std::thread::sleep(SETTLE);
            if self.stamps() == before {
                break;
            }
        }
    }
}

pub(super) fn run(args: &eval::Args, call: &Call) -> Result<Passed> {
    if args.reads_stdin() {
        return Err(Diagnostic::usage("--watch cannot watch standard input")
            .help("name a file")
            .into());
    }
    let (sender, events) = mpsc::channel();
    let mut watcher = notify::recommended_watcher(sender.clone()).ok();
    let mut last = None;
    while !ctrl_c::was_pressed() {
        progress::resume();
        INPUTS.clear();
        if output::is_terminal() {
            output::print("\x1b[2J\x1b[H")?;
        }
        // The project file may be what changed.
        let (project, read) = args.read_project(call);
        let corpus_files = project.corpus_files();
        let outcome = eval::once(args, project.clone(), read);
        match outcome
            .and_then(|run| show(args, &run, last.as_ref(), project.options.all).map(|()| run))
        {
            Ok(run) => last = Some(run),
            Err(error) if output::is_closed_pipe(&error) => break,
            Err(error) => output::errors(&error),
        }
        let watched = Watched {
            files: INPUTS.files(),
            project,
            corpus_files,
        };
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

fn show(args: &eval::Args, run: &Run, last: Option<&Run>, all: bool) -> Result<()> {
    let changes = last.map(|last| RunComparison::new(last, run, "the last run".to_owned()));
    if !args.reports.is_text_on_screen() {
        let Some(changes) = &changes else {
            return Ok(());
        };
        return output::print(&format!(
            "\n{}",
            report::evaluation::compare::page(changes, SCREEN_ROWS).text(output::width())
        ));
    }
    let text =
        |rows| report::evaluation::watch::page(run, changes.as_ref(), rows).text(output::width());
    let fits =
        |text: &String| output::height().is_none_or(|height| text.lines().count() + 3 <= height);
    let shown = if all {
        text(usize::MAX)
    } else {
        (2..=SCREEN_ROWS)
            .rev()
            .map(text)
            .find(fits)
            .unwrap_or_else(|| text(1))
    };
    output::print(&format!("{shown}\n"))
}
