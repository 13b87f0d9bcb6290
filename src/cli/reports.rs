//! What becomes of a run: the baseline and gates that judge it, and the reports and files made of it.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::{Passed, args, output};
use crate::eval::{Comparison, Gates, Run};
use crate::forest::Count;
use crate::render;
use crate::source::{Diagnostic, Error, ReadOptions, Result, some_of};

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
    #[arg(long, value_name = "N", value_parser = |text: &str| text.parse::<Count>().map_err(|_| "write a whole number"))]
    max_parses: Option<Count>,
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
        self.save.is_some() || self.gates.baseline.is_some()
    }

    pub fn needs_rule_coverage(&self) -> bool {
        self.wants(&[Format::Lcov]) || self.gates.min_rule_coverage.is_some()
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.all_reports()
            .filter_map(|(_, path)| path)
            .chain(self.save.as_deref())
            .filter(|path| *path != Path::new("-"))
    }

    /// Called before the run, so that a missing baseline does not cost a long one.
    pub fn open_baseline(&self, read: &ReadOptions) -> Result<Option<Run>> {
        let Some(path) = &self.gates.baseline else {
            let unmeasurable = self.gates.max_steps_growth.map(|_| {
                Diagnostic::usage("--max-steps-growth needs a run to compare with").help("add --baseline FILE")
            });
            return unmeasurable.map_or(Ok(None), |problem| Err(problem.into()));
        };
        if !path.exists() && path != Path::new("-") {
            let problem =
                Diagnostic::error("unreadable-file", "there is no such baseline").in_file(path.display().to_string());
            return if self.save.is_some() {
                Ok(None)
            } else {
                Err(problem.help(format!("make it with `parsewright eval --save {}`", path.display())).into())
            };
        }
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
        run.baseline = baseline.map(|old| Comparison::new(old, run, format!("the baseline {}", old.corpora[0])));
        let GateArgs { min_coverage, max_overgeneration, min_f1, min_rule_coverage, max_steps_growth, .. } = self.gates;
        let max_steps_growth = max_steps_growth.filter(|_| baseline.is_some());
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

    /// Puts the errors that stopped a run on their lines, for a CI that shows annotations.
    pub fn annotate(&self, error: &Error) {
        for (format, path) in self.all_reports() {
            _ = match format {
                Format::Github => output::deliver(&render::ci::github(error.diagnostics()), path),
                Format::Sarif => output::deliver(&render::ci::sarif(error.diagnostics()), path),
                _ => Ok(()),
            };
        }
    }

    /// `warnings` are the grammar's.
    pub fn write(&self, run: &Run, warnings: &[Diagnostic]) -> Result<Passed> {
        match &self.save {
            Some(path) if run.partial => {
                output::say(&format!("the run was interrupted, so {} is left as it was", path.display()))
            }
            Some(path) => output::deliver(&run.saved(), Some(path))?,
            None => {}
        }
        for (format, path) in self.all_reports() {
            // A saved run on standard output must be alone there.
            if path.is_none() && self.save.as_deref() == Some(Path::new("-")) {
                continue;
            }
            let text = match format {
                Format::Text => render::run::page(run, args::rows(self.all)).text(output::width_for(path)),
                Format::Markdown => render::run::pull_request(run, args::rows(self.all)).markdown(),
                Format::Json => render::json(run),
                Format::Csv => render::csv::run(run),
                Format::Html => render::html::report(run),
                Format::Junit => render::ci::junit(run),
                Format::Sarif => render::ci::sarif(&render::ci::findings(run, warnings)),
                Format::Github => render::ci::github(&render::ci::findings(run, warnings)),
                Format::Lcov => run.explain.as_ref().map(render::diagnosis::lcov).unwrap_or_default(),
            };
            output::deliver(&text, path)?;
        }
        if self.output.is_some() || !matches!(self.format, Format::Text | Format::Markdown) {
            render::run::shortfalls(run).iter().for_each(|line| output::say(line));
        }
        Ok(!run.failed())
    }
}
