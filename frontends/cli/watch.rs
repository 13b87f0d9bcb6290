//! The `eval --watch` command, which evaluates again whenever an input is saved, and shows what
//! changed since the previous evaluation.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use notify::{RecursiveMode, Watcher};
use parsewright_engine::api::{Diagnostic, Evaluation, Project, ReportFormat, Result};
use parsewright_engine::util::FileStamp;

use super::call::Invocation;
use super::inputs::{INPUTS, InputFile};
use super::{Passed, ctrl_c, eval, output, progress};

/// The interval at which the files are polled. Events alone are not enough, because some file
/// systems send no events, and a folder that does not exist yet cannot be watched.
const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// How long the files must stay unchanged before an evaluation starts, because an editor may save
/// a file in several steps.
const DEBOUNCE_DELAY: Duration = Duration::from_millis(50);
/// The lines of the terminal that are needed below the report: a blank line, the status message
/// and the cursor.
const RESERVED_LINES: usize = 3;

/// The files that the previous evaluation read or tried to read.
struct WatchedInputs {
    files: Vec<InputFile>,
    project: Project,
    /// The files of the corpora, which are listed again to detect a new file in a corpus folder.
    corpus_files: Vec<PathBuf>,
}

impl WatchedInputs {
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

    /// Blocks until an input has changed and is stable, or until Ctrl-C. An event only wakes the
    /// loop, and the files' metadata decides whether an input has changed.
    fn wait<T>(&self, events: &Receiver<T>) {
        while !ctrl_c::was_pressed() && !self.has_changed() {
            _ = events.recv_timeout(POLL_INTERVAL);
            // Listing a folder causes an event too, so the loop would spin without this pause.
            std::thread::sleep(DEBOUNCE_DELAY / 2);
            while events.try_recv().is_ok() {}
        }
        while !ctrl_c::was_pressed() {
            let before = self.stamps();
            std::thread::sleep(DEBOUNCE_DELAY);
            if self.stamps() == before {
                break;
            }
        }
    }
}

pub(super) fn run(args: &eval::Args, invocation: &Invocation) -> Result<Passed> {
    if args.reads_stdin() {
        return Err(Diagnostic::usage("--watch cannot watch standard input")
            .help("name a file")
            .into());
    }
    let (sender, events) = mpsc::channel();
    let mut watcher = notify::recommended_watcher(sender.clone()).ok();
    let mut previous = None;
    while !ctrl_c::was_pressed() {
        progress::resume();
        INPUTS.clear();
        if output::is_terminal() {
            output::print("\x1b[2J\x1b[H")?;
        }
        // The project file is read again, because it may have changed.
        let (project, read_result) = args.read_project(invocation);
        let corpus_files = project.corpus_files();
        let outcome = eval::run_once(args, project.clone(), read_result)
            .and_then(|evaluation| show(args, &evaluation, previous.as_ref()).map(|()| evaluation));
        match outcome {
            Ok(evaluation) => previous = Some(evaluation),
            Err(error) if output::is_closed_pipe(&error) => break,
            Err(error) => output::print_errors(&error),
        }
        let watched = WatchedInputs {
            files: INPUTS.files(),
            project,
            corpus_files,
        };
        if let Some(watcher) = &mut watcher {
            // Editors often replace a file instead of writing to it, so its folder is watched.
            for file in &watched.files {
                _ = watcher.watch(&file.path.with_file_name("."), RecursiveMode::NonRecursive);
            }
        }
        progress::pause();
        output::print_message("Watching for changes; Ctrl-C ends.");
        watched.wait(&events);
    }
    Ok(true)
}

/// Prints the evaluation and the changes. If the main report has another format or destination,
/// only the changes are printed.
fn show(args: &eval::Args, evaluation: &Evaluation, previous: Option<&Evaluation>) -> Result<()> {
    let changes = previous
        .map(|previous| evaluation.compare_with(previous, "the last run"))
        .transpose()?;
    let options = output::render_options();
    if args.reports.is_text_on_stdout() {
        let max_lines = output::height().map(|height| height.saturating_sub(RESERVED_LINES));
        let text = evaluation.render_overview(changes.as_ref(), max_lines, &options);
        output::print(&format!("{text}\n"))
    } else if let Some(changes) = changes {
        let text = changes.abbreviated().render(ReportFormat::Text, &options);
        output::print(&format!("\n{text}"))
    } else {
        Ok(())
    }
}
