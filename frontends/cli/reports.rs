//! Plans and writes the output of `eval` and `merge`: the reports, the saved run, and the remarks
//! about the baseline.

use std::path::{Path, PathBuf};

use parsewright_engine::api::{
    BaselineMode, EvalFormat, EvalOutput, Evaluation, EvaluationComparison, Files, Named, Project,
    RenderOptions, Result,
};

use super::destination::Destination;
use super::inputs::INPUTS;
use super::{error_reports, flags, output, writer};

#[derive(clap::Args)]
#[command(next_help_heading = "Reports")]
pub(super) struct ReportArgs {
    /// How to write the result
    #[arg(long, default_value = "text", value_parser = flags::choice::<EvalFormat>())]
    format: EvalFormat,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a report to a file, such as junit=results.xml; may be repeated
    #[arg(long, value_name = "FORMAT=FILE", value_parser = parse_report_flag)]
    report: Vec<(EvalFormat, PathBuf)>,
    /// Store the run, as a baseline or a shard
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Store the run as the baseline, and list the losses that this accepts
    #[arg(long)]
    accept: bool,
    /// Compare with a saved run, and fail on a lost sentence or gold tree, or new overgeneration
    #[arg(long, value_name = "FILE", help_heading = "Gates (each exits 1)")]
    baseline: Option<PathBuf>,
}

fn parse_report_flag(text: &str) -> Result<(EvalFormat, PathBuf), String> {
    match text.split_once('=') {
        Some((name, file)) if !file.is_empty() => {
            Ok((EvalFormat::from_name(&name.to_lowercase())?, file.into()))
        }
        _ => Err("write FORMAT=FILE, such as junit=results.xml".to_owned()),
    }
}

/// The reports and saved runs that one command will write.
pub(super) struct ReportPlan {
    /// Each report's format and path. A report without a path goes to standard output. The main
    /// report, which `--format` selects, is last.
    reports: Vec<(EvalFormat, Option<PathBuf>)>,
    /// The paths to which the run is saved.
    save_paths: Vec<PathBuf>,
    baseline: Option<PathBuf>,
    /// Whether the saved run overwrites the baseline.
    replaces_baseline: bool,
    accept: bool,
    /// Whether the main report is text or Markdown on standard output. Otherwise the reasons for a
    /// failure are also printed to standard error, where a person will see them.
    shows_readable_report: bool,
}

impl ReportArgs {
    pub fn is_text_on_stdout(&self) -> bool {
        self.format == EvalFormat::Text && self.output.is_none()
    }

    /// Combines the flags with the reports that the project file lists. The project's files are
    /// recorded as inputs now, so that they are protected even if the run fails before it reads
    /// them.
    pub fn plan(&self, project: &mut Project, is_shard: bool) -> ReportPlan {
        if let Some(baseline) = &self.baseline {
            project.baseline = Some(baseline.clone());
        }
        let mut reports = Vec::new();
        // The project's reports are for a whole run, and each shard would overwrite them.
        let project_reports = if is_shard { &[] } else { project.reports() };
        for (format, path) in project_reports.iter().chain(&self.report) {
            let report = (*format, Some(path.clone()));
            if !reports.contains(&report) {
                reports.push(report);
            }
        }
        let mut save_paths = Vec::from_iter(self.save.clone());
        // A saved run on standard output must not be mixed with a report.
        let saves_to_stdout = leads_to(&save_paths, &Destination::Stdout);
        if self.output.is_some() || !saves_to_stdout {
            reports.push((self.format, self.output.clone()));
        }
        let mut replaces_baseline = false;
        if let Some(baseline) = &project.baseline {
            let saves_to_baseline = leads_to(&save_paths, &Destination::of(baseline));
            replaces_baseline =
                (self.accept || saves_to_baseline) && !is_shard && baseline != Path::new("-");
            if !replaces_baseline {
                INPUTS.add(baseline);
            } else if !saves_to_baseline {
                save_paths.push(baseline.clone());
            }
        }
        for input in project.grammar.iter().chain(&project.corpus_files()) {
            INPUTS.add(input);
        }
        let is_readable = matches!(self.format, EvalFormat::Text | EvalFormat::Markdown);
        ReportPlan {
            reports,
            save_paths,
            baseline: project.baseline.clone(),
            replaces_baseline,
            accept: self.accept,
            shows_readable_report: is_readable && self.output.is_none() && !saves_to_stdout,
        }
    }
}

impl ReportPlan {
    /// Removes the text report on standard output, for a caller that prints its own report.
    pub fn omit_text_on_stdout(&mut self) {
        self.reports
            .retain(|report| *report != (EvalFormat::Text, None));
    }

    /// Returns the outputs that [`Self::write`] takes from an evaluation.
    pub fn outputs(&self) -> Vec<EvalOutput> {
        let reports = self.reports.iter().map(|&(format, _)| format.into());
        let saved_run = (!self.save_paths.is_empty()).then_some(EvalOutput::SavedRun);
        reports.chain(saved_run).collect()
    }

    pub fn baseline_mode(&self) -> BaselineMode {
        if self.accept {
            BaselineMode::Accept
        } else if self.replaces_baseline {
            BaselineMode::Replace
        } else {
            BaselineMode::Compare
        }
    }

    /// Returns the file system from which to read the baseline. The project's file system records
    /// each file as an input that must not be overwritten, so a baseline that will be replaced is
    /// read directly from the disk.
    pub fn baseline_files(&self, project: &Project) -> Files {
        if self.replaces_baseline {
            Files::disk()
        } else {
            project.files.clone()
        }
    }

    /// Returns every path that will be written, with `-` for standard output.
    pub fn paths(&self) -> Vec<&Path> {
        let reports = self
            .reports
            .iter()
            .map(|(_, path)| path.as_deref().unwrap_or(Path::new("-")));
        reports
            .chain(self.save_paths.iter().map(PathBuf::as_path))
            .collect()
    }

    /// Fails before a long run if the planned paths and `extra_paths` could not all be written
    /// afterwards.
    pub fn check_writable(&self, project: &Project, extra_paths: &[PathBuf]) -> Result<()> {
        let mut paths = self.paths();
        paths.extend(extra_paths.iter().map(PathBuf::as_path));
        writer::check_writable(paths.iter().copied())?;
        for path in paths {
            if matches!(Destination::of(path), Destination::File(_))
                && let Some(folder) = project.corpus_folder_for(path)
            {
                let (file, folder) = (path.display(), folder.display());
                output::print_message(&format!(
                    "warning: the next run would read {file} as a corpus; write it outside \
                     {folder}"
                ));
            }
        }
        Ok(())
    }

    /// Calls `work`, unless `read_result` says that the project file could not be read. After an
    /// error from either source, each report is replaced by an error report, so that no file still
    /// shows an earlier pass. An error that has no file is attributed to `main_file`.
    pub fn run_or_write_errors<T>(
        &self,
        project: &Project,
        read_result: Result<()>,
        main_file: &Path,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let are_inputs_known = read_result.is_ok();
        read_result.and_then(|()| work()).inspect_err(|error| {
            let error_report = project.error_report(error, main_file);
            for (format, path) in &self.reports {
                let path = path.as_deref();
                if self.should_write_error_report(*format, path, are_inputs_known) {
                    let text = error_report.render(*format, &render_options_for(path));
                    // A failure to write is ignored, so that the original error is reported.
                    _ = output::write_result(&text, path);
                }
            }
        })
    }

    fn should_write_error_report(
        &self,
        format: EvalFormat,
        path: Option<&Path>,
        are_inputs_known: bool,
    ) -> bool {
        match path.map_or(Destination::Stdout, Destination::of) {
            // Standard output is left empty, unless a program is waiting to parse it.
            Destination::Stdout => matches!(
                format,
                EvalFormat::Json | EvalFormat::Github | EvalFormat::Sarif | EvalFormat::Junit
            ),
            destination if leads_to(&self.save_paths, &destination) => false,
            Destination::File(file) => {
                are_inputs_known || error_reports::is_safe_to_overwrite(&file, format)
            }
            _ => true,
        }
    }

    /// Writes the saved runs and the reports, and then prints remarks to standard error.
    pub fn write(&self, evaluation: &Evaluation) -> Result<()> {
        for path in &self.save_paths {
            match evaluation.to_saved_run() {
                Some(text) => output::write_result(&text, Some(path))?,
                None => output::print_message(&format!(
                    "the run was interrupted, so {} is left as it was",
                    path.display()
                )),
            }
        }
        for (format, path) in &self.reports {
            let path = path.as_deref();
            output::write_result(&evaluation.render(*format, &render_options_for(path)), path)?;
        }
        if !self.shows_readable_report {
            let parser_failures = evaluation.external_parser_failures();
            for line in parser_failures.iter().chain(&evaluation.failure_reasons()) {
                output::print_message(line);
            }
        }
        if !evaluation.is_partial()
            && let Some(baseline) = &self.baseline
        {
            self.print_baseline_remarks(evaluation, baseline);
        }
        Ok(())
    }

    /// Tells the user whether the baseline was replaced, or how to replace it.
    fn print_baseline_remarks(&self, evaluation: &Evaluation, baseline: &Path) {
        let path = baseline.display();
        let comparison = evaluation.baseline_comparison();
        match comparison.filter(EvaluationComparison::has_regressions) {
            _ if evaluation.is_shard() => {
                output::print_message(
                    "a shard is not compared with the baseline; `parsewright merge` compares the \
                     whole run",
                );
            }
            Some(comparison) if self.replaces_baseline => {
                if self.accept && !self.shows_readable_report {
                    output::to_stderr(&comparison.render_regressions(&output::render_options()));
                }
                let summary = comparison.summary();
                output::print_message(&format!(
                    "the baseline {path} now holds the loss ({summary}), so later runs will not \
                     report it"
                ));
            }
            // `--watch` omits the text report, and so gets no hint. Its totals must stay last on
            // the screen.
            Some(_)
                if self.reports.contains(&(EvalFormat::Text, None)) && output::is_terminal() =>
            {
                output::print_message(
                    "if this is meant, run again with --accept to make it the baseline",
                );
            }
            None if self.accept => {
                output::print_message(&format!("saved the baseline {path}; nothing was lost"))
            }
            _ => {}
        }
        if self.accept && !evaluation.passed() {
            output::print_message(
                "the run still fails: --accept changes the baseline, not the suite's marks or the \
                 gates",
            );
        }
    }
}

/// Returns whether any of the paths resolves to `destination`.
fn leads_to(paths: &[PathBuf], destination: &Destination) -> bool {
    paths
        .iter()
        .any(|path| Destination::of(path) == *destination)
}

fn render_options_for(path: Option<&Path>) -> RenderOptions {
    RenderOptions::with_width(output::width_for(path))
}
