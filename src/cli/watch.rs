//! `eval --watch`: run again whenever an input is saved, and say what changed since the last run.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use notify::{RecursiveMode, Watcher};
use walkdir::WalkDir;

use super::{Command, Passed, eval, output, progress};
use crate::eval::{Comparison, Run};
use crate::forest::interrupted;
use crate::render;
use crate::source::{Diagnostic, Result};

/// Files are also looked at this often, since some file systems send no events.
const POLL: Duration = Duration::from_millis(500);
/// An editor may save in several steps.
const SETTLE: Duration = Duration::from_millis(40);

type Stamps = Vec<(PathBuf, Option<(SystemTime, u64)>)>;

/// Events only wake the loop; these decide whether anything that matters has changed.
fn stamps(inputs: &BTreeSet<PathBuf>, outputs: &[PathBuf]) -> Stamps {
    let inside = |folder: &PathBuf| {
        WalkDir::new(folder)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|entry| entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.'))
            .flatten()
    };
    let files = inputs.iter().flat_map(|input| {
        if input.is_dir() {
            inside(input).map(walkdir::DirEntry::into_path).filter(|path| path.is_file()).collect()
        } else {
            vec![input.clone()]
        }
    });
    let stamp = |path: &Path| path.metadata().ok().and_then(|meta| Some((meta.modified().ok()?, meta.len())));
    let is_output = |path: &PathBuf| {
        outputs
            .iter()
            .any(|output| output.canonicalize().ok().is_some_and(|real| Some(real) == path.canonicalize().ok()))
    };
    files.filter(|path| !is_output(path)).map(|path| (path.clone(), stamp(&path))).collect()
}

pub(super) fn run(first: &eval::Args) -> Result<Passed> {
    if first.inputs().any(|input| input == Path::new("-")) {
        return Err(Diagnostic::usage("--watch cannot watch standard input").help("name a file").into());
    }
    let (sender, events) = mpsc::channel();
    let mut watcher = notify::recommended_watcher(sender.clone()).ok();
    let mut inputs: BTreeSet<PathBuf> = first.inputs().map(Path::to_owned).collect();
    let outputs: Vec<PathBuf> = first.outputs().map(Path::to_owned).collect();
    let mut last = None;
    while !interrupted() {
        progress::resume();
        let before = stamps(&inputs, &outputs);
        match once(&mut inputs, last.as_ref()) {
            Ok(run) => last = Some(run),
            Err(error) if output::is_closed_pipe(&error) => break,
            Err(error) => {
                inputs.extend(error.diagnostics().iter().filter_map(Diagnostic::file).map(PathBuf::from));
                output::errors(&error);
            }
        }
        // A save during the run must not be missed, so a file that was known keeps its stamp from before it.
        let known =
            |(path, now): (PathBuf, _)| before.iter().find(|(other, _)| *other == path).cloned().unwrap_or((path, now));
        let seen: Stamps = stamps(&inputs, &outputs).into_iter().map(known).collect();
        // Editors replace a file rather than write to it, so it is its folder that is watched.
        let folders = inputs.iter().map(|input| if input.is_dir() { input.clone() } else { input.with_file_name(".") });
        watcher.iter_mut().for_each(|watcher| {
            folders.clone().for_each(|folder| _ = watcher.watch(&folder, RecursiveMode::NonRecursive))
        });
        progress::pause();
        output::say("Watching for changes; Ctrl-C ends.");
        while !interrupted() && stamps(&inputs, &outputs) == seen {
            if events.recv_timeout(POLL).is_ok() {
                std::thread::sleep(SETTLE);
                events.try_iter().for_each(drop);
            }
        }
    }
    Ok(true)
}

/// The command line is read again, because the project file may be what changed.
fn once(inputs: &mut BTreeSet<PathBuf>, last: Option<&Run>) -> Result<Run> {
    let cli = super::read_command_line()?;
    let Command::Eval(args) = cli.command else { unreachable!("the command line has not changed") };
    inputs.extend(args.inputs().map(Path::to_owned));
    if output::is_terminal() && last.is_some() {
        output::print("\x1b[2J\x1b[H")?;
    }
    let (run, _) = eval::once(&args, &cli.read.options())?;
    inputs.extend(run.grammar.sources.iter().map(|source| PathBuf::from(&source.name)));
    if let Some(last) = last {
        let changes =
            render::compare::page(&Comparison::new(last, &run, "the last run".to_owned()), render::run::SCREEN_ROWS);
        output::print(&format!("\n{}", changes.text(output::width())))?;
    }
    Ok(run)
}
