//! `parsewright.toml`. Each of its settings is a flag, so it is read by adding to the command line the flags that the
//! user did not give. That keeps one meaning, one check and one list of names for both.

use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{ArgMatches, Command, ValueEnum};
use toml::de::{DeTable, DeValue};

use super::reports::{self, Format};
use crate::source::{Diagnostic, Error, ReadOptions, Result, Source, did_you_mean, some_of};

pub(super) const FILE_NAME: &str = "parsewright.toml";
const TOP_KEYS: [&str; 7] = ["grammar", "corpora", "baseline", "allow", "options", "gates", "reports"];
const GATES: [&str; 6] =
    ["min-coverage", "max-overgeneration", "max-parses", "min-f1", "min-rule-coverage", "max-steps-growth"];
/// Flags that belong to one call, or have a key of their own.
const NOT_OPTIONS: [&str; 13] = [
    "accept",
    "help",
    "format",
    "output",
    "report",
    "save",
    "baseline",
    "allow",
    "shard",
    "watch",
    "trees-out",
    "project",
    "no-project",
];

#[derive(clap::Args)]
pub(super) struct ProjectArgs {
    /// The project file [default: the nearest parsewright.toml, unless the files to work on are all named]
    #[arg(long, value_name = "FILE")]
    pub project: Option<PathBuf>,
    /// Use no project file
    #[arg(long, conflicts_with = "project")]
    no_project: bool,
}

pub(super) fn missing(what: &str) -> Error {
    Diagnostic::usage(format!("no {what} is named, here or in a {FILE_NAME}"))
        .help("name it on the command line, or start a project with `parsewright init`")
        .into()
}

/// The nearest project file, as a path from the current folder.
fn nearest() -> Option<PathBuf> {
    let depth = std::env::current_dir().ok()?.ancestors().position(|folder| folder.join(FILE_NAME).is_file())?;
    Some(std::iter::repeat_n("..", depth).chain([FILE_NAME]).collect())
}

/// The command line with the project's settings added, if it has a project.
pub(super) fn complete(
    command: &Command,
    matches: &ArgMatches,
    arguments: &[OsString],
) -> Result<Option<Vec<OsString>>> {
    let Some((name @ ("check" | "eval" | "merge"), own)) = matches.subcommand() else { return Ok(None) };
    let is_given =
        |id: &str| own.ids().any(|known| known == id) && own.value_source(id) == Some(ValueSource::CommandLine);
    let named = own.get_one::<PathBuf>("project").cloned();
    let found = named
        .clone()
        .or_else(|| nearest().filter(|_| !is_given("no_project") && (name == "merge" || !is_given("corpus"))));
    let Some(path) = found else { return Ok(None) };
    let project = Project::read(&path, command).inspect_err(|error| {
        let (inputs, reports) = salvage(&path);
        for input in inputs {
            reports::protect(&input);
        }
        for (format, file) in reports.into_iter().filter(|_| name != "check") {
            reports::write_errors(error, format, Some(&file), &path);
        }
    })?;
    if name == "check" && named.is_none() && is_given("grammar") {
        let real = |path: Option<&PathBuf>| path.and_then(|path| path.canonicalize().ok());
        if real(own.get_one("grammar")) != real(project.grammar.as_ref()) {
            return Ok(None);
        }
    }

    let applies = |flag: &str| {
        let known =
            command.find_subcommand(name).into_iter().flat_map(Command::get_arguments).chain(command.get_arguments());
        known
            .into_iter()
            .find(|arg| arg.get_long() == Some(flag))
            .is_some_and(|arg| ["allow", "report"].contains(&flag) || !is_given(arg.get_id().as_str()))
    };
    // The reports of a whole run would be overwritten by each of its shards.
    let flags = project
        .flags
        .iter()
        .filter(|(flag, _)| applies(flag) && !(flag == "report" && is_given("shard")))
        .map(|(_, argument)| argument.clone());
    let mut added: Vec<OsString> = flags.chain(named.is_none().then(|| with_value("project", &path))).collect();
    let mut after = Vec::new();
    if name != "merge" && !is_given("grammar") {
        added.extend(project.grammar.map(Into::into));
    }
    if name == "merge" && !is_given("corpus") {
        added.extend(project.corpora.iter().map(|corpus| with_value("corpus", corpus)));
    }
    if name == "eval"
        && !is_given("corpus")
        && (is_given("grammar") || added.last().is_some_and(|last| !last.to_string_lossy().starts_with("--")))
    {
        after.extend(project.corpora.into_iter().map(OsString::from));
    }
    let at = arguments.iter().position(|argument| argument == name).map_or(arguments.len(), |at| at + 1);
    Ok(Some([&arguments[..at], &added, &arguments[at..], &after].concat()))
}

/// The inputs and the reports that can still be made out in a project file with a mistake in it.
fn salvage(path: &Path) -> (Vec<PathBuf>, Vec<(Format, PathBuf)>) {
    let text = Source::read(path, &ReadOptions::default()).map(|source| source.text).unwrap_or_default();
    let (mut inputs, mut reports) = (Vec::new(), Vec::new());
    let beside = |value: &DeValue<'_>| Some(path.with_file_name("").join(value.as_str()?));
    for (key, value) in DeTable::parse_recoverable(&text).0.get_ref() {
        match value.get_ref() {
            DeValue::Table(table) if key.get_ref() == "reports" => {
                for (format, file) in table {
                    reports.extend(Format::from_str(format.get_ref(), true).ok().zip(beside(file.get_ref())));
                }
            }
            DeValue::Array(items) => inputs.extend(items.iter().filter_map(|item| beside(item.get_ref()))),
            other => inputs.extend(beside(other)),
        }
    }
    (inputs, reports)
}

fn with_value(flag: &str, value: impl AsRef<std::ffi::OsStr>) -> OsString {
    let mut argument = OsString::from(format!("--{flag}="));
    argument.push(value);
    argument
}

#[derive(Default)]
struct Project {
    grammar: Option<PathBuf>,
    corpora: Vec<PathBuf>,
    /// Each flag's name, and the whole argument.
    flags: Vec<(String, OsString)>,
}

struct Reader<'a> {
    source: Source,
    folder: &'a Path,
    command: &'a Command,
}

impl Project {
    fn read(path: &Path, command: &Command) -> Result<Self> {
        let reader = Reader {
            source: Source::read(
                path,
                &ReadOptions { inputs: super::writer::INPUTS.clone(), ..ReadOptions::default() },
            )?,
            folder: path.parent().unwrap_or(Path::new("")),
            command,
        };
        super::output::briefly(&reader.source.note);
        // TOML refuses what a word processor does to spaces and quotes; each is replaced by as many bytes.
        let text = reader.source.text.replace("\u{a0}=", "  =").replace("=\u{a0}", "=  ");
        let text = if DeTable::parse(&text).is_ok() {
            text
        } else {
            text.replace('\u{a0}', "  ").replace(['“', '„'], "  \"").replace('”', "\"  ")
        };
        let table = DeTable::parse(&text).map_err(|error| {
            reader
                .problem(error.span().unwrap_or_default(), error.message().to_owned())
                .help("write each setting as key = \"text\"")
        })?;
        let mut project = Self::default();
        for (key, value) in table.get_ref() {
            let texts = || reader.texts(value.get_ref(), value.span());
            match reader.known(key.get_ref(), key.span(), &TOP_KEYS)?.as_str() {
                "grammar" => project.grammar = Some(reader.path(&reader.one(texts()?, value.span())?)),
                "corpora" => project.corpora = texts()?.iter().map(|text| reader.path(text)).collect(),
                "baseline" => project.flags.push((
                    "baseline".to_owned(),
                    with_value("baseline", reader.path(&reader.one(texts()?, value.span())?)),
                )),
                "allow" => project.flags.extend(reader.flag("allow", value.get_ref(), value.span())?),
                section => {
                    let entries = value.get_ref().as_table().ok_or_else(|| {
                        reader
                            .problem(key.span(), format!("`{section}` is a section"))
                            .help(format!("write [{section}] on a line of its own"))
                    })?;
                    for (key, value) in entries {
                        project.flags.extend(reader.setting(
                            section,
                            key.get_ref(),
                            key.span(),
                            value.get_ref(),
                            value.span(),
                        )?);
                    }
                }
            }
        }
        Ok(project)
    }
}

impl Reader<'_> {
    fn problem(&self, span: Range<usize>, message: String) -> Diagnostic {
        let text = &self.source.text;
        Diagnostic::error("bad-project", message)
            .at(&self.source, text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end))
    }

    fn path(&self, text: &str) -> PathBuf {
        let path = self.folder.join(text);
        if path.to_string_lossy().starts_with('-') { Path::new(".").join(path) } else { path }
    }

    fn options(&self) -> Vec<&str> {
        let commands =
            ["eval", "check"].into_iter().filter_map(|name| self.command.find_subcommand(name)).chain([self.command]);
        commands
            .flat_map(Command::get_arguments)
            .filter_map(clap::Arg::get_long)
            .filter(|flag| !NOT_OPTIONS.contains(flag) && !GATES.contains(flag))
            .collect()
    }

    /// The key as a flag spells it.
    fn known(&self, key: &str, span: Range<usize>, keys: &[&str]) -> Result<String, Diagnostic> {
        let spelled = key.replace('_', "-");
        let homes = [
            ("at the top, above any section", TOP_KEYS.to_vec()),
            ("under [gates]", GATES.to_vec()),
            ("under [options]", self.options()),
        ];
        let help = || {
            let elsewhere =
                homes.iter().find(|(_, keys)| keys.contains(&&*spelled)).map(|(home, _)| format!("it belongs {home}"));
            let near = did_you_mean(&spelled, keys.iter().copied()).or_else(|| {
                keys.iter()
                    .find(|known| known.get(..4) == spelled.get(..4))
                    .map(|near| format!("did you mean `{near}`?"))
            });
            elsewhere.or(near).unwrap_or_else(|| format!("the keys here are {}", some_of(keys, 12)))
        };
        if keys.contains(&&*spelled) {
            Ok(spelled)
        } else {
            Err(self.problem(span, format!("unknown key `{key}`")).help(help()))
        }
    }

    fn texts(&self, value: &DeValue<'_>, span: Range<usize>) -> Result<Vec<String>, Diagnostic> {
        let text = |value: &DeValue<'_>| match value {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Integer(number) => Some(number.to_string()),
            DeValue::Float(number) => Some(number.to_string()),
            _ => None,
        };
        let texts = value.as_array().map_or_else(
            || text(value).map(|text| vec![text]),
            |items| items.iter().map(|item| text(item.get_ref())).collect(),
        );
        texts.ok_or_else(|| {
            self.problem(span, "this value is of the wrong kind".to_owned())
                .help("write text in quotes, a number, or a list of them in [ ]")
        })
    }

    fn one(&self, mut texts: Vec<String>, span: Range<usize>) -> Result<String, Diagnostic> {
        texts
            .pop()
            .filter(|_| texts.is_empty())
            .ok_or_else(|| self.problem(span, "one file is wanted here".to_owned()).help("write its path in quotes"))
    }

    fn setting(
        &self,
        section: &str,
        key: &str,
        key_span: Range<usize>,
        value: &DeValue<'_>,
        span: Range<usize>,
    ) -> Result<Vec<(String, OsString)>, Diagnostic> {
        if section == "reports" {
            let mut report = OsString::from(format!("{key}="));
            report.push(self.path(&self.one(self.texts(value, span.clone())?, span)?));
            return self.checked("report", vec![with_value("report", report)], key_span);
        }
        self.flag(
            &self.known(key, key_span, &if section == "gates" { GATES.to_vec() } else { self.options() })?,
            value,
            span,
        )
    }

    fn flag(&self, flag: &str, value: &DeValue<'_>, span: Range<usize>) -> Result<Vec<(String, OsString)>, Diagnostic> {
        let arguments = match value {
            DeValue::Boolean(on) => on.then(|| format!("--{flag}").into()).into_iter().collect(),
            _ => self.texts(value, span.clone())?.into_iter().map(|text| with_value(flag, text)).collect(),
        };
        self.checked(flag, arguments, span)
    }

    /// Tries the arguments by themselves, so that a bad value is reported at its line.
    fn checked(
        &self,
        flag: &str,
        arguments: Vec<OsString>,
        span: Range<usize>,
    ) -> Result<Vec<(String, OsString)>, Diagnostic> {
        let name = if flag == "deny-warnings" { "check" } else { "eval" };
        let trial = ["parsewright".into(), name.into()].into_iter().chain(arguments.iter().cloned());
        if let Err(error) = self.command.clone().try_get_matches_from(trial) {
            let text = error.to_string();
            let said: Vec<&str> = text
                .split("\n\n")
                .next()
                .unwrap_or_default()
                .trim_start_matches("error: ")
                .split_whitespace()
                .collect();
            return Err(self
                .problem(span, said.join(" "))
                .help(format!("`parsewright {name} --help` describes --{flag}")));
        }
        Ok(arguments.into_iter().map(|argument| (flag.to_owned(), argument)).collect())
    }
}
