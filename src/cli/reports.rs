//! What becomes of a run: the baseline and gates that judge it, and the reports and files made of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueEnum;

use super::writer::INPUTS;
use super::{args, output};
use crate::corpus::members;
use crate::eval::{Comparison, Gates, Run};
use crate::forest::Count;
use crate::render;
use crate::source::{Destination, Diagnostic, Error, Inputs, ReadOptions, Result, repository_path, some_of};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    Text,
    Json,
    /// A row for each sentence
    Csv,
    /// For a pull request
    Markdown,
    /// One self-contained page
    Html,
    /// A case for each sentence, a suite for each phenomenon
    Junit,
    /// For code-scanning tools
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// Rule coverage, for editors
    Lcov,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reports")]
pub(super) struct ReportArgs {
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a report to a file, such as junit=results.xml; may be repeated
    #[arg(long, value_name = "FORMAT=FILE", value_parser = extra_report)]
    report: Vec<(Format, PathBuf)>,
    /// Cut no list short
    #[arg(long)]
    pub all: bool,
    /// Store the run, as a baseline or a shard
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    /// Store the run as the baseline, and list the losses that this accepts
    #[arg(long)]
    pub accept: bool,
    #[command(flatten)]
    pub gates: GateArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Gates (each exits 1)")]
pub(super) struct GateArgs {
    /// Compare with a saved run, and fail on a lost sentence or gold tree, or new overgeneration
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Fail if fewer of the grammatical sentences parse
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    min_coverage: Option<f64>,
    /// Fail if more of the starred sentences parse, rather than if any does
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    max_overgeneration: Option<f64>,
    /// Fail if a sentence has more parses
    #[arg(long, value_name = "N", value_parser = exact_count)]
    pub max_parses: Option<Count>,
    /// Fail if labelled F1 is lower
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    min_f1: Option<f64>,
    /// Fail if fewer of the usable rules take part in a parse
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    min_rule_coverage: Option<f64>,
    /// Fail if parsing takes this much more steps than in the baseline
    #[arg(long, value_name = "PERCENT", value_parser = growth)]
    max_steps_growth: Option<f64>,
}

/// `1e20` is that number exactly, where a count that is printed so is only near it.
fn exact_count(text: &str) -> Result<Count, &'static str> {
    let spelled_out = || {
        let (mantissa, exponent) = text.split_once('e')?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let zeros = usize::from(exponent.parse::<u16>().ok()?).checked_sub(fraction.len())?;
        format!("{whole}{fraction}{}", "0".repeat(zeros)).parse().ok()
    };
    spelled_out().or_else(|| text.parse().ok()).ok_or("write a whole number")
}

fn growth(text: &str) -> Result<f64, &'static str> {
    text.trim_end_matches('%')
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("write a percentage, such as 95")
}

fn percent(text: &str) -> Result<f64, &'static str> {
    growth(text).ok().filter(|&value| value <= 100.0).ok_or("write a percentage from 0 to 100, such as 95")
}

fn extra_report(text: &str) -> Result<(Format, PathBuf), String> {
    let (name, file) = text
        .split_once('=')
        .filter(|(_, file)| !file.is_empty())
        .ok_or("write FORMAT=FILE, such as junit=results.xml")?;
    let known =
        Format::value_variants().iter().filter_map(|format| Some(format.to_possible_value()?.get_name().to_owned()));
    Ok((Format::from_str(name, true).map_err(|_| format!("the formats are {}", some_of(known, 20)))?, file.into()))
}

impl ReportArgs {
    fn all_reports(&self) -> impl Iterator<Item = (Format, Option<&Path>)> {
        self.report.iter().map(|(format, path)| (*format, Some(&**path))).chain([(self.format, self.output.as_deref())])
    }

    pub fn wants(&self, formats: &[Format]) -> bool {
        self.all_reports().any(|(format, _)| formats.contains(&format))
    }

    /// Whether anything needs more of each sentence than the summary keeps.
    pub fn needs_sentences(&self) -> bool {
        self.compares()
            || self.all_reports().any(|(format, _)| !matches!(format, Format::Text | Format::Markdown | Format::Lcov))
    }

    pub fn compares(&self) -> bool {
        self.save.is_some() || self.gates.baseline.is_some() || self.accept
    }

    pub fn needs_rule_coverage(&self) -> bool {
        self.wants(&[Format::Lcov]) || self.gates.min_rule_coverage.is_some()
    }

    pub fn is_text_on_screen(&self) -> bool {
        self.format == Format::Text && self.output.is_none()
    }

    /// The baseline, if this run is to take its place.
    fn renewed_baseline(&self) -> Option<&Path> {
        let baseline = self.gates.baseline.as_deref().filter(|path| *path != Path::new("-"))?;
        let is_saved_over = self.save.as_deref().is_some_and(|save| Destination::of(save) == Destination::of(baseline));
        (self.accept || is_saved_over).then_some(baseline)
    }

    /// Where the run is stored.
    fn saves(&self) -> Vec<&Path> {
        let mut saves: Vec<&Path> = self.save.as_deref().into_iter().chain(self.renewed_baseline()).collect();
        saves.dedup_by_key(|path| Destination::of(path));
        saves
    }

    pub fn files(&self) -> Vec<&Path> {
        self.all_reports().filter_map(|(_, path)| path).chain(self.saves()).collect()
    }

    /// Keeps the files that the call names from being written over, whether or not the run gets as far as reading them.
    pub fn protect<'a>(&self, inputs: impl Iterator<Item = &'a Path>, is_shard: bool) {
        for input in inputs {
            protect(input);
        }
        if let Some(baseline) = &self.gates.baseline
            && (is_shard || self.renewed_baseline().is_none())
        {
            INPUTS.add(baseline);
        }
    }

    /// Called before the run, so that a missing baseline does not cost a long one.
    pub fn open_baseline(&self, read: &ReadOptions) -> Result<Option<Run>> {
        let Some(path) = &self.gates.baseline else {
            let problem = match self.gates.max_steps_growth {
                _ if self.accept => Diagnostic::usage("--accept needs a baseline to save the run as"),
                Some(_) => Diagnostic::usage("--max-steps-growth needs a run to compare with"),
                None => return Ok(None),
            };
            return Err(problem.help("add --baseline FILE, or name the baseline in the project file").into());
        };
        let is_renewed = self.renewed_baseline().is_some();
        if !path.exists() && path != Path::new("-") {
            let problem = Diagnostic::error("unreadable-file", "there is no such baseline")
                .in_file(path.display().to_string())
                .help(format!("make it with `parsewright eval --save {}`", path.display()));
            return if is_renewed { Ok(None) } else { Err(problem.into()) };
        }
        // This is the one input that a user may ask to have replaced.
        let inputs = if is_renewed { Inputs::default() } else { read.inputs.clone() };
        let read = &ReadOptions { inputs, ..read.clone() };
        let baseline = Run::open(path, read)?;
        if baseline.shard.is_some() {
            return Err(Diagnostic::error("bad-run", "this is one shard, not a whole run")
                .in_file(&baseline.corpora[0])
                .help("join the shards with `parsewright merge --save`")
                .into());
        }
        Ok(Some(baseline))
    }

    /// A shard is only part of a run, so it is judged when it is merged.
    pub fn judge(&self, run: &mut Run, baseline: Option<&Run>) {
        if run.shard.is_some() {
            return;
        }
        if let Some(old) = baseline {
            let mut comparison = Comparison::new(old, run, format!("the baseline {}", old.corpora[0]));
            comparison.accepted = self.accept && !run.partial;
            run.baseline = Some(comparison);
        }
        let GateArgs { min_coverage, max_overgeneration, min_f1, min_rule_coverage, max_steps_growth, .. } = self.gates;
        let max_steps_growth = max_steps_growth.filter(|_| baseline.is_some() && !self.accept);
        run.gates = Gates {
            min_coverage,
            max_overgeneration,
            max_parses: self.gates.max_parses.clone(),
            min_f1,
            min_rule_coverage,
            max_steps_growth,
        }
        .judge(run);
    }

    /// Writes the errors that stopped a run in place of its reports. `home` is the file that the run is chiefly about.
    pub fn write_errors(&self, error: &Error, home: &Path) {
        let saves: Vec<Destination> = self.saves().into_iter().map(Destination::of).collect();
        for (format, path) in self.all_reports() {
            // Standard output is left empty, unless it is CI that reads it.
            let is_wanted = match path.map_or(Destination::Stdout, Destination::of) {
                Destination::Stdout => matches!(format, Format::Github | Format::Sarif | Format::Junit),
                destination => !saves.contains(&destination),
            };
            if is_wanted {
                write_errors(error, format, path, home);
            }
        }
    }

    /// `warnings` are the grammar's. With `on_screen` false, the text report is left to the caller.
    pub fn write(&self, run: &Run, warnings: &[Diagnostic], on_screen: bool) -> Result<()> {
        for path in self.saves() {
            if run.partial {
                output::say(&format!("the run was interrupted, so {} is left as it was", path.display()));
            } else {
                output::deliver(&run.saved(), Some(path))?;
            }
        }
        // A saved run on standard output must be alone there.
        let is_taken = self.saves().into_iter().any(|path| Destination::of(path) == Destination::Stdout);
        for (format, path) in self.all_reports() {
            if path.is_some() || (!is_taken && (on_screen || format != Format::Text)) {
                output::deliver(&self.report(run, warnings, format, path), path)?;
            }
        }
        let is_read = self.output.is_none() && !is_taken && matches!(self.format, Format::Text | Format::Markdown);
        if !is_read {
            for line in render::run::shortfalls(run) {
                output::say(&line);
            }
        }
        if !run.partial {
            self.mention_baseline(run, is_read);
        }
        Ok(())
    }

    fn report(&self, run: &Run, warnings: &[Diagnostic], format: Format, path: Option<&Path>) -> String {
        let findings = || from_repository_root(&render::findings::findings(run, warnings), &run.repository_paths);
        match format {
            Format::Text => render::run::page(run, args::rows(self.all)).text(output::width_for(path)),
            Format::Markdown => render::run::pull_request(run, args::rows(self.all)).markdown(),
            Format::Json => render::json(run),
            Format::Csv => render::csv::run(run),
            Format::Html => render::html::report(run),
            Format::Junit => render::junit::run(run),
            Format::Sarif => render::annotations::sarif(&findings(), &run.grammar.file),
            Format::Github => render::annotations::github(&findings()),
            Format::Lcov => run.explain.as_ref().map(render::diagnosis::lcov).unwrap_or_default(),
        }
    }

    /// Says what has become of the baseline, or what could. `is_listed` if the changes are already on the screen.
    fn mention_baseline(&self, run: &Run, is_listed: bool) {
        let regressed = run.baseline.as_ref().filter(|comparison| comparison.regressed());
        match (self.renewed_baseline().map(Path::display), regressed) {
            _ if run.shard.is_some() && self.gates.baseline.is_some() => {
                output::say("a shard is not compared with the baseline; `parsewright merge` compares the whole run");
            }
            (Some(path), Some(comparison)) => {
                if self.accept && !is_listed {
                    let accepted = render::compare::regressions(comparison, args::rows(self.all).saturating_mul(5));
                    output::to_stderr(&accepted.text(output::width()));
                }
                let tally = render::compare::tally(comparison);
                output::say(&format!(
                    "the baseline {path} now holds the loss ({tally}), so later runs will not report it"
                ));
            }
            (Some(path), None) if self.accept => output::say(&format!("saved the baseline {path}; nothing was lost")),
            (None, Some(_)) if is_listed && output::is_terminal() => {
                output::say("if this is meant, run again with --accept to make it the baseline");
            }
            _ => {}
        }
        if self.accept && run.failed() {
            output::say("the run still fails: --accept changes the baseline, not the suite's marks or the gates");
        }
    }
}

/// Records a file, or each member of a folder, as an input.
pub(super) fn protect(input: &Path) {
    if !input.is_dir() {
        return INPUTS.add(input);
    }
    for member in members(input) {
        INPUTS.add(&member);
    }
}

/// A report that cannot be written is passed over, since there is already an error to tell.
pub(super) fn write_errors(error: &Error, format: Format, path: Option<&Path>, home: &Path) {
    let errors: Vec<Diagnostic> = error.diagnostics().iter().filter(|problem| problem.is_error()).cloned().collect();
    let text = match format {
        Format::Text => render::stopped::page(&errors).text(output::width_for(path)),
        Format::Markdown => render::stopped::page(&errors).markdown(),
        Format::Json => render::stopped::json(&errors),
        Format::Csv => render::stopped::csv(&errors),
        Format::Html => render::stopped::html(&errors),
        Format::Junit => render::junit::errors(&errors),
        Format::Lcov => render::stopped::lcov(&errors),
        Format::Sarif => sarif(error.diagnostics(), home),
        Format::Github => github(error.diagnostics()),
    };
    _ = output::deliver(&text, path);
}

pub(super) fn sarif(problems: &[Diagnostic], home: &Path) -> String {
    let home = repository_path(home).unwrap_or_else(|| home.display().to_string());
    render::annotations::sarif(&from_repository_root(problems, &BTreeMap::new()), &home)
}

pub(super) fn github(problems: &[Diagnostic]) -> String {
    render::annotations::github(&from_repository_root(problems, &BTreeMap::new()))
}

/// Names each file as a code host knows it. `known` has the paths that were worked out elsewhere.
fn from_repository_root(problems: &[Diagnostic], known: &BTreeMap<Arc<str>, String>) -> Vec<Diagnostic> {
    let mut paths = known.clone();
    let mut moved = Vec::new();
    for problem in problems {
        let Some(file) = problem.file() else {
            moved.push(problem.clone());
            continue;
        };
        let path =
            paths.entry(file.into()).or_insert_with(|| repository_path(Path::new(file)).unwrap_or(file.to_owned()));
        moved.push(problem.clone().in_file(path.as_str()));
    }
    moved
}
