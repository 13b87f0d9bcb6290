//! Reads the project file, `parsewright.toml`. An error invalidates only the setting that contains
//! the error, so the other settings, such as the paths of reports, can still be used to report the
//! error.

use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::{OptionDescription, OptionGroup, OptionValue, Options, Project};
use crate::option_names::{Named, OptionId};
use crate::source::{
    Diagnostic, Error, Fix, ReadOptions, Result, Source, abbreviated_list, near_spellings,
};

/// The name of a project file.
pub const PROJECT_FILE_NAME: &str = "parsewright.toml";
const TOP_LEVEL_KEYS: [&str; 7] = [
    "grammar", "corpora", "baseline", "allow", "options", "gates", "reports",
];

/// A format in which an evaluation can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EvalFormat {
    /// Text for a terminal.
    Text,
    /// One JSON object.
    Json,
    /// CSV with a row for each sentence.
    Csv,
    /// Markdown for a pull request.
    Markdown,
    /// One self-contained page.
    Html,
    /// JUnit XML, with a test case for each sentence.
    Junit,
    /// SARIF, for code-scanning tools.
    Sarif,
    /// Annotations for GitHub Actions.
    Github,
    /// Rule coverage in the LCOV format.
    Lcov,
    /// The comparison of parsers, as a LaTeX table.
    Latex,
    /// The comparison of parsers, with a row for each sentence and parser.
    TimingCsv,
}

impl Named for EvalFormat {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::Text, "text"),
        (Self::Json, "json"),
        (Self::Csv, "csv"),
        (Self::Markdown, "markdown"),
        (Self::Html, "html"),
        (Self::Junit, "junit"),
        (Self::Sarif, "sarif"),
        (Self::Github, "github"),
        (Self::Lcov, "lcov"),
        (Self::Latex, "latex"),
        (Self::TimingCsv, "timing-csv"),
    ];
}

type Key<'a> = Spanned<DeString<'a>>;
type Entry<'a> = Spanned<DeValue<'a>>;

impl Project {
    /// Finds the nearest project file at or above the current folder. The path is relative to the
    /// current folder.
    pub fn nearest_file(&self) -> Option<PathBuf> {
        let here = self.files.real_path(Path::new("."))?;
        let is_file = |path: &Path| self.files.exists(path) && !self.files.is_folder(path);
        let depth = here
            .ancestors()
            .position(|folder| is_file(&folder.join(PROJECT_FILE_NAME)))?;
        Some(
            std::iter::repeat_n("..", depth)
                .chain([PROJECT_FILE_NAME])
                .collect(),
        )
    }

    /// Applies the settings of a project file to this project.
    ///
    /// # Errors
    /// The file cannot be read, or has mistakes. Every valid setting has still been applied.
    pub fn read_file(&mut self, path: &Path) -> Result<()> {
        self.file = Some(path.to_owned());
        let source = Source::read(
            path,
            &ReadOptions {
                files: self.files.clone(),
                ..ReadOptions::default()
            },
        )?;
        self.report_notes(source.note.iter());
        let text = replace_typographic_characters(&source.text);
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut reader = ProjectFileReader {
            source: &source,
            folder,
            project: self,
            problems: Vec::new(),
        };
        match DeTable::parse(&text) {
            Ok(table) => reader.table(table.get_ref()),
            Err(error) => {
                reader.read_line_by_line(&text);
                let problem =
                    reader.error_at(error.span().unwrap_or_default(), error.message().to_owned());
                return Err(problem.help("write each setting as key = \"text\"").into());
            }
        }
        let mut problems = reader.problems;
        problems.sort_by_key(Diagnostic::line);
        if problems.is_empty() {
            Ok(())
        } else {
            Err(Error(problems))
        }
    }
}

/// Replaces the non-breaking spaces and curly quotes that a word processor inserts, because TOML
/// rejects those characters. Each replacement has the same length in bytes, so that the spans of
/// diagnostics stay correct.
fn replace_typographic_characters(text: &str) -> String {
    let text = text.replace("\u{a0}=", "  =").replace("=\u{a0}", "=  ");
    if DeTable::parse(&text).is_ok() {
        return text;
    }
    text.replace('\u{a0}', "  ")
        .replace(['“', '„'], "  \"")
        .replace('”', "\"  ")
}

fn keys_where(predicate: impl Fn(&OptionDescription) -> bool) -> Vec<&'static str> {
    let options = Options::descriptions().filter(|option| predicate(option));
    options.map(|option| option.id.name()).collect()
}

fn gate_keys() -> Vec<&'static str> {
    keys_where(|option| option.group == OptionGroup::Gates)
}

/// Returns the keys of `[options]` in alphabetical order. `allow` is at the top level instead.
fn option_keys() -> Vec<&'static str> {
    let mut keys =
        keys_where(|option| option.group != OptionGroup::Gates && option.id != OptionId::Allow);
    keys.sort_unstable();
    keys
}

/// Applies the entries of a project file to a project, and collects the errors.
struct ProjectFileReader<'a> {
    source: &'a Source,
    /// The folder of the project file, to which the paths in the file are relative.
    folder: &'a Path,
    project: &'a mut Project,
    problems: Vec<Diagnostic>,
}

impl ProjectFileReader<'_> {
    fn error_at(&self, span: Range<usize>, message: String) -> Diagnostic {
        let text = &self.source.text;
        let span = text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end);
        Diagnostic::error("bad-project", message).at(self.source, span)
    }

    fn table(&mut self, table: &DeTable<'_>) {
        for (key, value) in table {
            if let Err(problem) = self.read_top_level_entry(key, value) {
                self.problems.push(problem);
            }
        }
    }

    /// Recovers from a syntax error by applying each line that is valid TOML by itself under its
    /// section heading. The spans of any diagnostics from this method do not refer to the file.
    fn read_line_by_line(&mut self, text: &str) {
        let mut heading = "";
        for line in text.lines() {
            if line.trim_start().starts_with('[') {
                heading = line;
            } else if let Ok(table) = DeTable::parse(&format!("{heading}\n{line}")) {
                self.table(table.get_ref());
            }
        }
    }

    fn read_top_level_entry(&mut self, key: &Key<'_>, value: &Entry<'_>) -> Result<(), Diagnostic> {
        match self.resolve_key(key, &TOP_LEVEL_KEYS)? {
            "grammar" => self.project.grammar = Some(self.single_path(value)?),
            "corpora" => {
                self.project.corpora = self
                    .texts(value)?
                    .iter()
                    .map(|text| self.resolve_path(text))
                    .collect()
            }
            "baseline" => self.project.baseline = Some(self.single_path(value)?),
            "allow" => self.set_option(OptionId::Allow, value)?,
            section => {
                let Some(entries) = value.get_ref().as_table() else {
                    let problem = self.error_at(key.span(), format!("`{section}` is a section"));
                    return Err(problem.help(format!("write [{section}] on a line of its own")));
                };
                for (key, value) in entries {
                    if let Err(problem) = self.read_section_entry(section, key, value) {
                        self.problems.push(problem);
                    }
                }
            }
        }
        Ok(())
    }

    fn read_section_entry(
        &mut self,
        section: &str,
        key: &Key<'_>,
        value: &Entry<'_>,
    ) -> Result<(), Diagnostic> {
        if section == "reports" {
            let name = key.get_ref();
            let format = EvalFormat::from_name(&name.to_lowercase()).map_err(|names| {
                self.error_at(key.span(), format!("there is no format `{name}`"))
                    .help(names)
            })?;
            let file = self.single_path(value)?;
            self.project.reports.push((format, file));
            return Ok(());
        }
        let name = self.resolve_key(
            key,
            &if section == "gates" {
                gate_keys()
            } else {
                option_keys()
            },
        )?;
        self.set_option(
            OptionId::from_name(name).expect("these keys are the names of settings"),
            value,
        )
    }

    fn set_option(&mut self, option_id: OptionId, entry: &Entry<'_>) -> Result<(), Diagnostic> {
        let value = match entry.get_ref() {
            DeValue::Boolean(true) => OptionValue::On,
            DeValue::Boolean(false) => return Ok(()),
            DeValue::Array(items) if items.is_empty() => return Ok(()),
            _ => OptionValue::Texts(self.texts(entry)?),
        };
        let outcome = self.project.options.store(option_id, &value);
        outcome.map_err(|help| {
            self.error_at(
                entry.span(),
                format!("invalid value for `{}`", option_id.name()),
            )
            .help(help)
        })
    }

    /// Returns the element of `keys` that equals `key`, which may be written with hyphens or with
    /// underscores. The error for an unknown key suggests the right section or a similar key.
    fn resolve_key(
        &self,
        key: &Key<'_>,
        keys: &[&'static str],
    ) -> Result<&'static str, Diagnostic> {
        let hyphenated = key.get_ref().replace('_', "-");
        if let Some(known) = keys.iter().find(|known| **known == hyphenated) {
            return Ok(known);
        }
        let problem = self.error_at(key.span(), format!("unknown key `{}`", key.get_ref()));
        let sections = [
            ("at the top, above any section", TOP_LEVEL_KEYS.to_vec()),
            ("under [gates]", gate_keys()),
            ("under [options]", option_keys()),
        ];
        if let Some((location, _)) = sections
            .iter()
            .find(|(_, keys)| keys.contains(&hyphenated.as_str()))
        {
            return Err(problem.help(format!("it belongs {location}")));
        }
        let same_prefix = keys
            .iter()
            .find(|known| known.get(..4) == hyphenated.get(..4));
        let near = near_spellings(&hyphenated, keys.iter().copied(), 1);
        Err(match near.first().or(same_prefix) {
            Some(&near) => problem
                .help(format!("did you mean `{near}`?"))
                .fix(Fix::replace(near)),
            None => problem.help(format!("the keys here are {}", abbreviated_list(keys, 12))),
        })
    }

    /// Converts a string, a number, or an array of strings and numbers into a list of strings.
    fn texts(&self, entry: &Entry<'_>) -> Result<Vec<String>, Diagnostic> {
        let items = match entry.get_ref() {
            DeValue::Array(items) => items.iter().collect(),
            _ => vec![entry],
        };
        let mut texts = Vec::new();
        for item in items {
            texts.push(match item.get_ref() {
                DeValue::String(text) => text.to_string(),
                DeValue::Integer(number) => number.to_string(),
                DeValue::Float(number) => number.to_string(),
                _ => {
                    let problem =
                        self.error_at(entry.span(), "this value is of the wrong kind".to_owned());
                    return Err(
                        problem.help("write text in quotes, a number, or a list of them in [ ]")
                    );
                }
            });
        }
        Ok(texts)
    }

    fn single_path(&self, entry: &Entry<'_>) -> Result<PathBuf, Diagnostic> {
        match &self.texts(entry)?[..] {
            [text] => Ok(self.resolve_path(text)),
            _ => Err(self
                .error_at(entry.span(), "one file is wanted here".to_owned())
                .help("write its path in quotes")),
        }
    }

    fn resolve_path(&self, text: &str) -> PathBuf {
        let path = self.folder.join(text);
        // A bare `-` would mean a standard stream.
        if path.to_string_lossy().starts_with('-') {
            Path::new(".").join(path)
        } else {
            path
        }
    }
}
