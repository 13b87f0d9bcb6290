//! From a command line to a project: the project file if one applies, and then the flags, which
//! override it.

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

/// When the nearest project file applies to a call that does not say.
#[derive(Clone, Copy)]
pub(super) enum Scope<'a> {
    Always,
    /// If one of the files that the call names is the project's own.
    Naming(&'a [&'a Path]),
    Never,
}

pub(super) struct Call {
    pub choice: ProjectArgs,
    /// Those of the command itself.
    pub matches: ArgMatches,
    /// Whether its result is sentences or trees, which may be meant for a corpus.
    pub makes_a_corpus: bool,
}

fn with_grammar_file(mut project: Project, grammar: &Path) -> Project {
    project.grammar = Some(grammar.to_owned());
    project
}

impl Call {
    /// The options that the flags alone set.
    pub fn given(&self) -> Options {
        let mut options = Options::default();
        flags::apply(&self.matches, &mut options);
        options
    }

    /// The project, or as much of it as could be made out and what is wrong with its file.
    pub fn read_project(&self, scope: Scope<'_>) -> (Project, Result<()>) {
        let (mut project, mut outcome) = (host::empty_project(), Ok(()));
        if let Some(path) = &self.choice.project {
            outcome = project.read_file(path);
        } else if !self.choice.no_project
            && !matches!(scope, Scope::Never)
            && let Some(path) = project.nearest_file()
        {
            outcome = project.read_file(&path);
            if let Scope::Naming(named) = scope
                && !named.iter().any(|path| project.owns(path))
            {
                // The mistake may be why the project does not seem to have these files.
                if let Err(error) = &outcome {
                    output::briefly([&error.diagnostics()[0].clone().into_warning()]);
                }
                (project, outcome) = (host::empty_project(), Ok(()));
            }
        }
        flags::apply(&self.matches, &mut project.options);
        (project, outcome)
    }

    /// Its baseline and corpora count as inputs, even if the command does not read them.
    pub fn project(&self, scope: Scope<'_>) -> Result<Project> {
        let (project, outcome) = self.read_project(scope);
        outcome?;
        if let Some(baseline) = &project.baseline {
            INPUTS.add(baseline);
        }
        if !self.makes_a_corpus {
            for file in project.corpus_files() {
                INPUTS.add(&file);
            }
        }
        Ok(project)
    }

    /// For a command that works on a grammar: the one named, or else the project's.
    pub fn project_of(&self, grammar: Option<&Path>) -> Result<Project> {
        let Some(grammar) = grammar else {
            return self.project(Scope::Always);
        };
        Ok(with_grammar_file(
            self.project(Scope::Naming(&[grammar]))?,
            grammar,
        ))
    }

    /// For a command that works on treebanks.
    pub fn project_for(&self, corpora: &[PathBuf]) -> Result<Project> {
        let named: Vec<&Path> = corpora.iter().map(PathBuf::as_path).collect();
        let mut project = self.project(Scope::Naming(&named))?;
        project.corpora = corpora.to_vec();
        Ok(project)
    }

    /// Whether the nearest project would read this grammar with options that the call is doing
    /// without.
    pub fn passes_over_project(&self, grammar: &Path) -> Option<PathBuf> {
        if self.choice.project.is_some() || self.choice.no_project {
            return None;
        }
        let (project, _) = self.read_project(Scope::Always);
        let differs = project.options.changes_results(&self.given());
        if differs && project.owns(grammar) {
            project.file().map(Path::to_owned)
        } else {
            None
        }
    }

    /// Tells the grammar from the sentence among a command's arguments. Either may be left out.
    pub fn sentence(
        &self,
        first: Option<&OsString>,
        rest: &[String],
    ) -> Result<(Project, Option<SentenceSource>)> {
        let files = host::files();
        let named = first.map(Path::new);
        let has_project = self.choice.project.is_some()
            || (!self.choice.no_project && host::empty_project().nearest_file().is_some());
        let mut words = rest.to_vec();
        let project = match named.and_then(Path::to_str) {
            Some(text) if has_project && !is_meant_as_grammar(text, rest, &files) => {
                words.insert(0, text.to_owned());
                self.project(Scope::Always)?
            }
            Some(text)
                if rest.is_empty()
                    && !is_meant_as_grammar(text, rest, &files)
                    && text.contains(' ') =>
            {
                // The argument is a sentence. Loading this empty project reports the missing grammar.
                return Ok((host::empty_project(), Some(text.into())));
            }
            _ => match (named, rest) {
                // A place names a corpus, which may be the project's.
                (Some(grammar), [only]) if let Some((corpus, _)) = split_place(only) => {
                    with_grammar_file(
                        self.project(Scope::Naming(&[grammar, Path::new(corpus)]))?,
                        grammar,
                    )
                }
                _ => self.project_of(named)?,
            },
        };
        let subject = match &words[..] {
            [] => None,
            [only] => Some(
                place_in(only, &project).unwrap_or_else(|| SentenceSource::Typed(only.clone())),
            ),
            _ => Some(SentenceSource::Typed(words.join(" "))),
        };
        Ok((project, subject))
    }
}

/// Whether a name ends as a file's does. `p.m.` and `3.14` do not.
fn has_extension(name: &str) -> bool {
    let extension = Path::new(name)
        .extension()
        .and_then(|extension| extension.to_str())
        .unwrap_or_default();
    extension.starts_with(|c: char| c.is_ascii_alphabetic())
        && extension.chars().all(|c| c.is_ascii_alphanumeric())
}

/// A misspelt grammar file must be an error, and not a sentence with an unknown word in it.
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
    // Nobody quotes all of a sentence but its first word.
    let has_quoted_sentence = rest.iter().any(|word| word.contains(char::is_whitespace));
    split_place(first).is_none()
        && (has_extension(first) || is_in_a_folder || is_bare_name || has_quoted_sentence)
}

/// `suite.txt:25`, perhaps with the colon that follows it in a report.
fn split_place(text: &str) -> Option<(&str, usize)> {
    let (file, line) = text.strip_suffix(':').unwrap_or(text).rsplit_once(':')?;
    Some((file, line.parse().ok()?))
}

/// The file is looked for from here, and then among the project's corpora.
fn place_in(text: &str, project: &Project) -> Option<SentenceSource> {
    let (name, line) = split_place(text)?;
    let named = PathBuf::from(name);
    if project.files.exists(&named) && !project.files.is_folder(&named) {
        return Some(SentenceSource::At(named, line));
    }
    if !has_extension(name) || name.contains(char::is_whitespace) {
        return None;
    }
    let in_project = project
        .corpus_files()
        .into_iter()
        .find(|file| file.ends_with(&named));
    Some(SentenceSource::At(in_project.unwrap_or(named), line))
}

pub(super) fn required(subject: Option<SentenceSource>) -> Result<SentenceSource> {
    let help = "give it in quotes after the grammar, or give its place, such as suite.txt:25";
    subject.ok_or_else(|| Diagnostic::usage("there is no sentence").help(help).into())
}

/// Loads the grammar, and mentions its first warnings.
pub(super) fn load(project: &Project) -> Result<Workbench> {
    project.load().inspect(mention_warnings)
}

pub(super) fn mention_warnings(workbench: &Workbench) {
    const MENTIONED: usize = 3;
    output::briefly(workbench.grammar().notes());
    let warnings = workbench.passing_warnings(MENTIONED);
    if warnings.len() <= MENTIONED {
        return output::briefly(&warnings);
    }
    output::briefly(warnings.first());
    let (more, file) = (
        plural(warnings.len() - 1, "more warning"),
        workbench.grammar().file_name(),
    );
    output::say(&format!("… and {more}; see `parsewright check {file}`"));
}
