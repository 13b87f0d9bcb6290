//! What is written of a run: its reports, its saved form, and what has become of the baseline.

use std::path::{Path, PathBuf};

use super::destination::Destination;
use super::inputs::INPUTS;
use super::{annotations, error_reports, output, writer};
use crate::corpus::would_be_in_corpus;
use crate::eval::Run;
use crate::option_names::Named;
use crate::project::{EvalFormat, Project};
use crate::report;
use crate::source::{Diagnostic, Files, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Reports")]
pub(super) struct ReportArgs {
    /// How to write the result
    #[arg(long, default_value = "text", value_parser = super::flags::choice::<EvalFormat>())]
    format: EvalFormat,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a report to a file, such as junit=results.xml; may be repeated
    #[arg(long, value_name = "FORMAT=FILE", value_parser = extra_report)]
    report: Vec<(EvalFormat, PathBuf)>,
    /// Store the run, as a baseline or a shard
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Store the run as the baseline, and list the losses that this accepts
    #[arg(long)]
    pub accept: bool,
    /// Compare with a saved run, and fail on a lost sentence or gold tree, or new overgeneration
    #[arg(long, value_name = "FILE", help_heading = "Gates (each exits 1)")]
    baseline: Option<PathBuf>,
}

fn extra_report(text: &str) -> Result<(EvalFormat, PathBuf), String> {
    match text.split_once('=') {
        Some((name, file)) if !file.is_empty() => {
            Ok((EvalFormat::from_name(&name.to_lowercase())?, file.into()))
        }
        _ => Err("write FORMAT=FILE, such as junit=results.xml".to_owned()),
    }
}

/// All that one call is to write.
pub(super) struct Reports {
    /// Without a path, a report goes to standard output. That of `--format` is last.
    reports: Vec<(EvalFormat, Option<PathBuf>)>,
    /// Where the run is stored.
    saves: Vec<PathBuf>,
    baseline: Option<PathBuf>,
    /// Whether the run takes the baseline's place.
    renews_baseline: bool,
    accept: bool,
    /// Whether a person will read the main report, which then needs no summary of its failures
    /// beside it.
    is_read: bool,
    rows: usize,
}

impl ReportArgs {
    pub fn is_text_on_screen(&self) -> bool {
        self.format == EvalFormat::Text && self.output.is_none()
    }

    /// Joins the flags with what the project asks for. The project's files count as inputs from
    /// here on, whether or not the run gets as far as reading them.
    pub fn plan(&self, project: &mut Project, is_shard: bool) -> Reports {
        if let Some(baseline) = &self.baseline {
            project.baseline = Some(baseline.clone());
        }
        let mut reports = Vec::new();
        // The reports of a whole run would be overwritten by each of its shards.
        let of_project = if is_shard { &[] } else { &project.reports[..] };
        for (format, path) in of_project.iter().chain(&self.report) {
            let report = (*format, Some(path.clone()));
            if !reports.contains(&report) {
                reports.push(report);
            }
        }
        let mut saves = Vec::from_iter(self.save.clone());
        let is_saved_to = |destination: &Destination| {
            saves
                .iter()
                .any(|save| Destination::of(save) == *destination)
        };
        // A saved run on standard output must be alone there.
        let is_stdout_taken = is_saved_to(&Destination::Stdout);
        if self.output.is_some() || !is_stdout_taken {
            reports.push((self.format, self.output.clone()));
        }
        let mut renews_baseline = false;
        if let Some(baseline) = &project.baseline {
            let is_saved_over = is_saved_to(&Destination::of(baseline));
            renews_baseline =
                (self.accept || is_saved_over) && !is_shard && baseline != Path::new("-");
            if !renews_baseline {
                INPUTS.add(baseline);
            } else if !is_saved_over {
                saves.push(baseline.clone());
            }
        }
        for input in project.grammar.iter().chain(&project.corpus_files()) {
            INPUTS.add(input);
        }
        let is_page = matches!(self.format, EvalFormat::Text | EvalFormat::Markdown);
        Reports {
            reports,
            saves,
            baseline: project.baseline.clone(),
            renews_baseline,
            accept: self.accept,
            is_read: is_page && self.output.is_none() && !is_stdout_taken,
            rows: report::evaluation::run::row_limit(project.options.all),
        }
    }
}

impl Reports {
    pub fn leave_screen_to_caller(&mut self) {
        self.reports
            .retain(|report| *report != (EvalFormat::Text, None));
    }

    pub fn has(&self, wanted: EvalFormat) -> bool {
        self.reports.iter().any(|&(format, _)| format == wanted)
    }

    pub fn need_timing(&self) -> bool {
        self.has(EvalFormat::Latex) || self.has(EvalFormat::TimingCsv)
    }

    /// Whether a report needs more of each sentence than the summary keeps.
    pub fn list_sentences(&self) -> bool {
        let is_summary = |format| {
            matches!(
                format,
                EvalFormat::Text | EvalFormat::Markdown | EvalFormat::Lcov
            )
        };
        self.reports.iter().any(|&(format, _)| !is_summary(format))
    }

    pub fn compares(&self) -> bool {
        !self.saves.is_empty() || self.baseline.is_some()
    }

    pub fn files(&self) -> Vec<&Path> {
        let reports = self
            .reports
            .iter()
            .map(|(_, path)| path.as_deref().unwrap_or(Path::new("-")));
        reports
            .chain(self.saves.iter().map(PathBuf::as_path))
            .collect()
    }

    /// Fails now, before a long run, if something could not be written afterwards.
    pub fn check_writable(&self, project: &Project, also: &[PathBuf]) -> Result<()> {
        let mut files = self.files();
        files.extend(also.iter().map(PathBuf::as_path));
        writer::check_writable(files.iter().copied())?;
        for file in files
            .into_iter()
            .filter(|file| matches!(Destination::of(file), Destination::File(_)))
        {
            if let Some(folder) = project
                .corpora
                .iter()
                .find(|folder| would_be_in_corpus(file, folder, &project.files))
            {
                let (file, folder) = (file.display(), folder.display());
                output::say(&format!(
                    "warning: the next run would read {file} as a corpus; write it outside \
                     {folder}"
                ));
            }
        }
        Ok(())
    }

    /// Called before the run, so that a missing baseline does not cost a long one.
    pub fn open_baseline(&self, project: &Project) -> Result<Option<Run>> {
        if self.accept && self.baseline.is_none() {
            let problem = Diagnostic::usage("--accept needs a baseline to save the run as");
            return Err(problem
                .help("add --baseline FILE, or name the baseline in the project file")
                .into());
        }
        if !self.renews_baseline {
            return project.open_baseline(false);
        }
        // This is the one input that a user may ask to have replaced, so it is read off the record.
        Project {
            files: Files::disk(),
            ..project.clone()
        }
        .open_baseline(true)
    }

    /// Does the work, unless reading the project file has failed. An error from either takes the
    /// place of each report, which might otherwise show an earlier pass. `home` is the file that
    /// the run is chiefly about.
    pub fn or_write_errors<T>(
        &self,
        read: Result<()>,
        home: &Path,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let knows_inputs = read.is_ok();
        let error = match read.and_then(|()| work()) {
            Ok(done) => return Ok(done),
            Err(error) => error,
        };
        for (format, path) in &self.reports {
            let is_wanted = match path.as_deref().map_or(Destination::Stdout, Destination::of) {
                // Standard output is left empty, unless a program is waiting to parse it.
                Destination::Stdout => matches!(
                    format,
                    EvalFormat::Json | EvalFormat::Github | EvalFormat::Sarif | EvalFormat::Junit
                ),
                destination
                    if self
                        .saves
                        .iter()
                        .any(|save| Destination::of(save) == destination) =>
                {
                    false
                }
                Destination::File(file) => {
                    knows_inputs || error_reports::is_expendable(&file, *format)
                }
                _ => true,
            };
            if is_wanted {
                // There is already an error to tell.
                _ = output::deliver(
                    &error_reports::text(&error, *format, path.as_deref(), home),
                    path.as_deref(),
                );
            }
        }
        Err(error)
    }

    /// `warnings` are the grammar's.
    pub fn write(&self, run: &Run, warnings: &[Diagnostic]) -> Result<()> {
        for path in &self.saves {
            if run.partial {
                output::say(&format!(
                    "the run was interrupted, so {} is left as it was",
                    path.display()
                ));
            } else {
                output::deliver(&run.to_saved_text(), Some(path))?;
            }
        }
        for (format, path) in &self.reports {
            output::deliver(
                &self.text(run, warnings, *format, path.as_deref()),
                path.as_deref(),
            )?;
        }
        if !self.is_read {
            for line in run
                .grid
                .iter()
                .flat_map(report::evaluation::timing::termination_notes)
            {
                output::say(&report::formatting::escape::terminal(&line));
            }
            for line in report::evaluation::run::failure_reasons(run) {
                output::say(&line);
            }
        }
        if !run.partial
            && let Some(baseline) = &self.baseline
        {
            self.mention_baseline(run, baseline);
        }
        Ok(())
    }

    fn text(
        &self,
        run: &Run,
        warnings: &[Diagnostic],
        format: EvalFormat,
        path: Option<&Path>,
    ) -> String {
        let grid = run.grid.as_ref();
        let findings = || report::ci::located_problems::run_diagnostics(run, warnings);
        match format {
            EvalFormat::Text => {
                report::evaluation::run::page(run, self.rows).text(output::width_for(path))
            }
            EvalFormat::Markdown => {
                report::evaluation::run::pull_request(run, self.rows).markdown()
            }
            EvalFormat::Json => report::json(run),
            EvalFormat::Csv => report::evaluation::csv::run(run),
            EvalFormat::Html => report::html::report(run),
            EvalFormat::Junit => report::ci::junit::run(run),
            EvalFormat::Sarif => {
                annotations::sarif(&findings(), Path::new(&run.grammar.file), Some(run))
            }
            EvalFormat::Github => annotations::github(&findings(), Some(run)),
            EvalFormat::Lcov => run
                .explain
                .as_ref()
                .map(report::evaluation::grammar_advice::lcov)
                .unwrap_or_default(),
            EvalFormat::Latex => grid
                .map(report::evaluation::timing::latex::table)
                .unwrap_or_default(),
            EvalFormat::TimingCsv => grid.map_or(String::new(), |grid| {
                report::evaluation::csv::timings(run, grid)
            }),
        }
    }

    /// Says what has become of the baseline, or what could.
    fn mention_baseline(&self, run: &Run, baseline: &Path) {
        let path = baseline.display();
        match run
            .baseline
            .as_ref()
            .filter(|comparison| comparison.has_regressions())
        {
            _ if run.shard.is_some() => {
                output::say(
                    "a shard is not compared with the baseline; `parsewright merge` compares the \
                     whole run",
                );
            }
            Some(comparison) if self.renews_baseline => {
                if self.accept && !self.is_read {
                    let accepted = report::evaluation::compare::regressions(
                        comparison,
                        self.rows.saturating_mul(5),
                    );
                    output::to_stderr(&accepted.text(output::width()));
                }
                let tally = report::evaluation::compare::summarize_changes(comparison);
                output::say(&format!(
                    "the baseline {path} now holds the loss ({tally}), so later runs will not \
                     report it"
                ));
            }
            // Under --watch the totals are to stay last on the screen.
            Some(_)
                if self.reports.contains(&(EvalFormat::Text, None)) && output::is_terminal() =>
            {
                output::say("if this is meant, run again with --accept to make it the baseline");
            }
            None if self.accept => {
                output::say(&format!("saved the baseline {path}; nothing was lost"))
            }
            _ => {}
        }
        if self.accept && run.failed() {
            output::say(
                "the run still fails: --accept changes the baseline, not the suite's marks or the \
                 gates",
            );
        }
    }
}
