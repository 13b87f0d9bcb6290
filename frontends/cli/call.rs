//! Builds a `Project` from the command line. The project file is read first, if a project file
//! applies, and the flags then override its options.
//!
//! This file also separates the grammar from the sentence in a command's positional arguments. A
//! sentence may be given as text, or as a location in a corpus such as `suite.txt:25`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::ArgMatches;

use super::inputs::INPUTS;
use super::{flags, host, output};
use parsewright_engine::api::{
    Diagnostic, Files, Options, Project, Result, SentenceSource, Workbench,
};
use parsewright_engine::util::{or_current_dir, plural};

#[derive(clap::Args)]
#[command(next_help_heading = flags::GLOBAL_HEADING)]
pub(super) struct ProjectArgs {
    /// The project file [default: the nearest parsewright.toml, if the call is about its files]
    #[arg(long, global = true, value_name = "FILE")]
    project: Option<PathBuf>,
    /// Use no project file
    #[arg(long, global = true, conflicts_with = "project")]
    no_project: bool,
}

/// When the nearest project file applies, if neither `--project` nor `--no-project` is given.
#[derive(Clone, Copy)]
pub(super) enum ProjectScope<'a> {
    Always,
    /// The project file applies if any of these paths is the project's grammar or is in its
    /// corpora.
    IfIncludesAny(&'a [&'a Path]),
    Never,
}

/// The parsed command line of one run of the program.
pub(super) struct Invocation {
    pub project_args: ProjectArgs,
    /// The matches of the innermost subcommand.
    pub matches: ArgMatches,
    /// Whether the command writes sentences or trees, which the user may want to save in a corpus.
    /// The project's corpora are then not protected from being overwritten unless they are read.
    pub writes_corpus: bool,
}

fn with_grammar_file(mut project: Project, grammar: &Path) -> Project {
    project.grammar = Some(grammar.to_owned());
    project
}

impl Invocation {
    /// Returns the options that the flags set, without the project file.
    pub fn options_from_flags(&self) -> Options {
        let mut options = Options::default();
        flags::apply(&self.matches, &mut options);
        options
    }

    /// Returns the project and the result of reading the project file. After an error, the project
    /// still has every valid setting.
    pub fn read_project(&self, scope: ProjectScope<'_>) -> (Project, Result<()>) {
        let (mut project, mut outcome) = (host::empty_project(), Ok(()));
        if let Some(path) = &self.project_args.project {
            outcome = project.read_file(path);
        } else if !self.project_args.no_project
            && !matches!(scope, ProjectScope::Never)
            && let Some(path) = project.nearest_file()
        {
            outcome = project.read_file(&path);
            if let ProjectScope::IfIncludesAny(paths) = scope
                && !paths.iter().any(|path| project.owns(path))
            {
                // The error may be the reason why the project does not seem to include these files.
                if let Err(error) = &outcome {
                    output::print_brief_diagnostics([&error.diagnostics()[0]
                        .clone()
                        .into_warning()]);
                }
                (project, outcome) = (host::empty_project(), Ok(()));
            }
        }
        flags::apply(&self.matches, &mut project.options);
        (project, outcome)
    }

    /// Returns the project, or fails if the project file has an error. The baseline is recorded as
    /// an input even if the command does not read it, and so are the corpora unless `writes_corpus`
    /// is set.
    pub fn project(&self, scope: ProjectScope<'_>) -> Result<Project> {
        let (project, outcome) = self.read_project(scope);
        outcome?;
        if let Some(baseline) = &project.baseline {
            INPUTS.add(baseline);
        }
        if !self.writes_corpus {
            for file in project.corpus_files() {
                INPUTS.add(&file);
            }
        }
        Ok(project)
    }

    /// Returns the project for a command that works on a grammar. A grammar that is named on the
    /// command line replaces the project's grammar.
    pub fn project_for_grammar(&self, grammar: Option<&Path>) -> Result<Project> {
        let Some(grammar) = grammar else {
            return self.project(ProjectScope::Always);
        };
        Ok(with_grammar_file(
            self.project(ProjectScope::IfIncludesAny(&[grammar]))?,
            grammar,
        ))
    }

    /// Returns the project for a command that works on these treebanks.
    pub fn project_for_corpora(&self, corpora: &[PathBuf]) -> Result<Project> {
        let paths: Vec<&Path> = corpora.iter().map(PathBuf::as_path).collect();
        let mut project = self.project(ProjectScope::IfIncludesAny(&paths))?;
        project.corpora = corpora.to_vec();
        Ok(project)
    }

    /// Returns the path of the nearest project file if that project includes this grammar and has
    /// options that would change the results. A command that ignores the file can then tell the
    /// user.
    pub fn ignored_project_file(&self, grammar: &Path) -> Option<PathBuf> {
        if self.project_args.project.is_some() || self.project_args.no_project {
            return None;
        }
        let (project, _) = self.read_project(ProjectScope::Always);
        let differs = project.options.changes_results(&self.options_from_flags());
        if differs && project.owns(grammar) {
            project.file().map(Path::to_owned)
        } else {
            None
        }
    }

    /// Separates the grammar from the sentence in a command's positional arguments, and returns the
    /// project and the sentence. The grammar and the sentence are both optional.
    pub fn project_and_sentence(
        &self,
        first: Option<&OsString>,
        rest: &[String],
    ) -> Result<(Project, Option<SentenceSource>)> {
        let files = host::files();
        let first_path = first.map(Path::new);
        let has_project = self.project_args.project.is_some()
            || (!self.project_args.no_project && host::empty_project().nearest_file().is_some());
        let mut words = rest.to_vec();
        let project = match first_path.and_then(Path::to_str) {
            Some(text) if has_project && !is_meant_as_grammar(text, rest, &files) => {
                words.insert(0, text.to_owned());
                self.project(ProjectScope::Always)?
            }
            Some(text)
                if rest.is_empty()
                    && !is_meant_as_grammar(text, rest, &files)
                    && text.contains(' ') =>
            {
                // The argument is a sentence. Loading this empty project reports the missing grammar.
                return Ok((host::empty_project(), Some(text.into())));
            }
            _ => match (first_path, rest) {
                // A location names a corpus, which may belong to the project.
                (Some(grammar), [only]) if let Some((corpus, _)) = split_location(only) => {
                    with_grammar_file(
                        self.project(ProjectScope::IfIncludesAny(&[grammar, Path::new(corpus)]))?,
                        grammar,
                    )
                }
                _ => self.project_for_grammar(first_path)?,
            },
        };
        let sentence = match &words[..] {
            [] => None,
            [only] => Some(
                sentence_at_location(only, &project)
                    .unwrap_or_else(|| SentenceSource::Typed(only.clone())),
            ),
            _ => Some(SentenceSource::Typed(words.join(" "))),
        };
        Ok((project, sentence))
    }
}

/// Returns whether a name ends in a file extension. `p.m.` and `3.14` do not.
fn has_extension(name: &str) -> bool {
    let extension = Path::new(name)
        .extension()
        .and_then(|extension| extension.to_str())
        .unwrap_or_default();
    extension.starts_with(|c: char| c.is_ascii_alphabetic())
        && extension.chars().all(|c| c.is_ascii_alphanumeric())
}

/// Returns whether the first positional argument seems to name a grammar file, even a missing file.
/// A misspelt file name must give an error, and must not be parsed as a word of the sentence.
fn is_meant_as_grammar(first: &str, rest: &[String], files: &Files) -> bool {
    let path = Path::new(first);
    if first == "-" || (files.exists(path) && !files.is_folder(path)) {
        return true;
    }
    if first.contains(char::is_whitespace) {
        return [".cfg", ".pcfg", ".fcfg"]
            .iter()
            .any(|extension| first.ends_with(extension));
    }
    let is_in_a_folder = first.contains('/')
        && path
            .parent()
            .is_some_and(|folder| files.is_folder(or_current_dir(folder)));
    let is_bare_name = files.names_in(Path::new("")).iter().any(|name| {
        name.strip_prefix(first)
            .is_some_and(|extension| [".cfg", ".pcfg", ".fcfg"].contains(&extension))
    });
    // If a later argument is a quoted sentence, the first argument is not a word of that sentence.
    let has_quoted_sentence = rest.iter().any(|word| word.contains(char::is_whitespace));
    split_location(first).is_none()
        && (has_extension(first) || is_in_a_folder || is_bare_name || has_quoted_sentence)
}

/// Splits a location such as `suite.txt:25` into its file and line. A trailing colon, which reports
/// print after a location, is ignored.
fn split_location(text: &str) -> Option<(&str, usize)> {
    let (file, line) = text.strip_suffix(':').unwrap_or(text).rsplit_once(':')?;
    Some((file, line.parse().ok()?))
}

/// Interprets the text as a location in a corpus, if possible. The file is looked up relative to
/// the current folder, and then among the project's corpora.
fn sentence_at_location(text: &str, project: &Project) -> Option<SentenceSource> {
    let (name, line) = split_location(text)?;
    let path = PathBuf::from(name);
    if project.files.exists(&path) && !project.files.is_folder(&path) {
        return Some(SentenceSource::At(path, line));
    }
    if !has_extension(name) || name.contains(char::is_whitespace) {
        return None;
    }
    let in_project = project
        .corpus_files()
        .into_iter()
        .find(|file| file.ends_with(&path));
    Some(SentenceSource::At(in_project.unwrap_or(path), line))
}

/// Returns the sentence, or a usage error if no sentence was given.
pub(super) fn require_sentence(sentence: Option<SentenceSource>) -> Result<SentenceSource> {
    let help = "give it in quotes after the grammar, or give its place, such as suite.txt:25";
    sentence.ok_or_else(|| Diagnostic::usage("there is no sentence").help(help).into())
}

/// Loads the grammar, and prints its first warnings.
pub(super) fn load(project: &Project) -> Result<Workbench> {
    project.load().inspect(print_warnings)
}

/// Prints the grammar's notes and warnings. If there are more than a few warnings, only the first
/// warning and the number of other warnings are printed.
pub(super) fn print_warnings(workbench: &Workbench) {
    const MAX_PRINTED_WARNINGS: usize = 3;
    output::print_brief_diagnostics(workbench.grammar().notes());
    let warnings = workbench.brief_warnings(MAX_PRINTED_WARNINGS);
    if warnings.len() <= MAX_PRINTED_WARNINGS {
        return output::print_brief_diagnostics(&warnings);
    }
    output::print_brief_diagnostics(warnings.first());
    let (more, file) = (
        plural(warnings.len() - 1, "more warning"),
        workbench.grammar().file_name(),
    );
    output::print_message(&format!("… and {more}; see `parsewright check {file}`"));
}
