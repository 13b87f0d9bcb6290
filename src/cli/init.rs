//! `parsewright init`

use std::path::PathBuf;

use super::{Passed, output, project};
use crate::corpus::{Corpus, CorpusOptions, Format};
use crate::eval::{Settings, evaluate};
use crate::grammar::Grammar;
use crate::source::{Diagnostic, Result, Source, some_of, unwritable};

/// Start a small working project, with a baseline and a GitHub Actions workflow
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright init my-grammar")]
pub(super) struct Args {
    /// Where to put it [default: here]
    folder: Option<PathBuf>,
}

const GRAMMAR: &str = include_str!("starter/grammar.cfg");
const SUITE: &str = include_str!("starter/suite.txt");

pub(super) fn run(args: &Args) -> Result<Passed> {
    let corpus = Corpus::of_text(Source::new("suite.txt", SUITE), Format::Suite, CorpusOptions::default());
    let baseline = evaluate(
        &GRAMMAR.parse::<Grammar>()?,
        &corpus,
        &Settings { trees: true, keep: true, ..Settings::default() },
        &(),
    )?
    .saved();
    let files = [
        (project::FILE_NAME, include_str!("starter/project.toml")),
        ("grammar.cfg", GRAMMAR),
        ("suite.txt", SUITE),
        ("baseline.jsonl", &baseline),
        (".github/workflows/grammar.yml", include_str!("starter/workflow.yml")),
    ];
    let folder = args.folder.clone().unwrap_or_default();
    let files = files.map(|(name, text)| (folder.join(name), text));
    let present: Vec<String> = files
        .iter()
        .filter(|(path, _)| path.symlink_metadata().is_ok())
        .map(|(path, _)| path.display().to_string())
        .collect();
    if !present.is_empty() {
        let problem = Diagnostic::error(
            "file-exists",
            format!("nothing was written, because this would overwrite {}", some_of(present, 5)),
        );
        return Err(problem.help("name a new folder, and copy from it what you need").into());
    }
    let workflows = folder.join(".github/workflows");
    std::fs::create_dir_all(&workflows).map_err(|error| unwritable(&workflows, &error))?;
    for (done, (path, text)) in files.iter().enumerate() {
        output::deliver(text, Some(path))
            .inspect_err(|_| files[..done].iter().for_each(|(path, _)| _ = std::fs::remove_file(path)))?;
    }
    let written: String = files.iter().map(|(path, _)| format!("wrote {}\n", path.display())).collect();
    output::deliver(
        &format!("{written}\nRun `parsewright eval` there. The top of the workflow says what it needs.\n"),
        None,
    )?;
    Ok(true)
}
