//! `parsewright parse`

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::Path;

use super::args::NarrowArgs;
use super::call::{self, Call};
use super::writer::Writer;
use super::{Passed, ctrl_c, flags, output, progress};
use crate::eval::{ParseReport, ParseStatus, ReportedTree};
use crate::grammar::{Grammar, Input};
use crate::parse::{Algorithm, Engine, TraceEvent, stream_in_order};
use crate::project::{ParsePlan, Parsing, SentenceSource};
use crate::report;
use crate::report::draw::gallery::Gallery;
use crate::report::draw::{self, Picture, TreeStyle};
use crate::report::parsing::trace::Tracer;
use crate::source::{Diagnostic, LineStream, Result, StreamedLine, WorkSize};

/// Parse a sentence, or each line of standard input, and show its trees
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  parsewright parse grammar.cfg \"the dog barks\"
  parsewright parse grammar.pcfg --best 1 --format penn < sentences.txt")]
#[command(args = flags::of(parsewright_engine::api::Operation::Parse))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<OsString>,
    /// The sentence, or its FILE:LINE [default: each line of standard input]
    sentence: Vec<String>,
    /// The algorithm
    #[arg(long, default_value = "auto", value_parser = super::flags::choice::<Algorithm>())]
    parser: Algorithm,
    /// Show at most this many trees [default: 10; 1 with --format penn]
    #[arg(long, value_name = "N", conflicts_with = "best")]
    max_trees: Option<usize>,
    /// Show the K most probable trees, each with its share of the sentence's probability
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    best: Option<u32>,
    /// Show each tree's leftmost derivation
    #[arg(long)]
    derivation: bool,
    /// Show the parser's moves; --trace=2 shows every one, with the places of its rules
    #[arg(long, value_name = "LEVEL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "1", value_parser = clap::value_parser!(u8).range(1..=2))]
    trace: Option<u8>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    narrow: NarrowArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The count and the trees: drawn on a terminal, otherwise bracketed
    Text,
    /// The count, and a tree a line
    Bracketed,
    /// The count, and trees over several lines
    Indented,
    /// The count, and trees from the top down
    Drawn,
    /// Trees alone, a line each, and (()) for a sentence with none
    Penn,
    /// An object a line
    Json,
    /// A picture of the trees, with their differences marked
    Svg,
    /// The trees for LaTeX's forest package
    Latex,
    /// The trees for Graphviz
    Dot,
}

impl Args {
    /// The other formats hold trees alone.
    fn shows_count(&self) -> bool {
        matches!(
            self.format,
            Format::Text | Format::Bracketed | Format::Indented | Format::Drawn | Format::Json
        )
    }

    fn request(&self) -> ParsePlan {
        let usual = if self.format == Format::Penn { 1 } else { 10 };
        ParsePlan {
            parser: self.parser,
            count: self.shows_count(),
            trees: self
                .best
                .map(|best| best as usize)
                .or(self.max_trees)
                .unwrap_or(usual),
            best: self.best.is_some(),
            derivations: self.derivation,
            narrowing: self.narrow.narrowing(),
        }
    }
}

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let (project, subject) = call.sentence(args.grammar.as_ref(), &args.sentence)?;
    let workbench = call::load(&project)?;
    let given = match subject {
        Some(SentenceSource::Typed(text)) if text == "-" => None,
        Some(subject) => Some(workbench.input(&subject)?),
        None => None,
    };
    let parsing = workbench.parsing(&args.request(), given.as_ref())?;
    let threads = if given.is_some() || args.trace.is_some() {
        1
    } else {
        project.options.threads()
    };
    let mut engines = Vec::new();
    for _ in 0..threads {
        engines.push(
            parsing
                .engine()
                .inspect_err(|cause| report_unsupported(args, cause))?,
        );
    }
    let job = Job {
        args,
        grammar: workbench.grammar(),
        parsing,
        from_stdin: given.is_none(),
        width: output::width(),
    };
    if let Some(input) = given {
        progress::begin("parsing", WorkSize::Unknown);
        let mut results = Results::new(&job)?;
        results.parse(&mut *engines[0], &input)?;
        return results.finish();
    }
    let lines = LineStream::open(Path::new("-"), &project.read_options())?;
    let mut results = Results::new(&job)?;
    let outcome = parse_lines(lines, &mut engines, &mut results);
    // The answers before a line that cannot be read still stand.
    let finished = results.finish();
    outcome.and(finished)
}

/// A program that reads JSON is told so in JSON, as well as by the error.
fn report_unsupported(args: &Args, cause: &Diagnostic) {
    if args.format == Format::Json {
        let reason = Some(cause.message().to_owned());
        let report = ParseReport {
            status: ParseStatus::Unsupported,
            parser: args.parser,
            reason,
            ..ParseReport::default()
        };
        _ = output::print(&report::json_line(&report));
    }
}

fn parse_lines(
    lines: LineStream,
    engines: &mut [Box<dyn Engine + '_>],
    results: &mut Results<'_>,
) -> Result<()> {
    let (job, cancellation) = (results.job, &ctrl_c::cancellation());
    ctrl_c::wind_down_first();
    progress::begin(
        "parsing",
        lines.size.map_or(WorkSize::Unknown, WorkSize::Bytes),
    );
    if std::io::stdin().is_terminal() {
        output::say("Type a sentence on each line; Ctrl-D ends.");
    }
    let size =
        |line: &Result<StreamedLine, Diagnostic>| line.as_ref().map_or(0, |line| line.text.len());
    if job.args.trace.is_some() {
        // Moves are written as they are made, so the parsing is done where the writing is.
        let pass_on = |_: &mut (), line: Result<StreamedLine, Diagnostic>| line;
        return stream_in_order(
            &mut [()],
            cancellation,
            lines,
            size,
            pass_on,
            |ready, is_idle| {
                for line in ready
                    .into_iter()
                    .take_while(|_| !cancellation.is_cancelled())
                {
                    let line = line?;
                    progress::resume();
                    acknowledge(&line);
                    results.parse(&mut *engines[0], &job.parsing.input(&line.text))?;
                    results.out.flush()?;
                }
                results.catch_up(is_idle)
            },
        );
    }
    stream_in_order(
        engines,
        cancellation,
        lines,
        size,
        |engine, line| {
            line.map(|line| {
                (
                    job.answer(&mut **engine, &job.parsing.input(&line.text)),
                    line,
                )
            })
        },
        |ready, is_idle| {
            for answered in ready {
                let (answer, line) = answered?;
                acknowledge(&line);
                results.add(answer)?;
            }
            results.catch_up(is_idle)
        },
    )
}

fn acknowledge(line: &StreamedLine) {
    if let Some(note) = &line.note {
        output::briefly([note]);
    }
    progress::advance(line.bytes);
}

/// What every sentence is asked, and how its answer is shown. The threads share it.
struct Job<'a> {
    args: &'a Args,
    grammar: &'a Grammar,
    parsing: Parsing<'a>,
    from_stdin: bool,
    width: usize,
}

/// One sentence's result, ready to be written.
struct Answer {
    failed: bool,
    /// Why it failed, for a format that has no place to say so.
    complaint: Option<String>,
    shown: Shown,
}

enum Shown {
    Text(String),
    /// For a format that makes one picture of everything.
    Trees(Vec<ReportedTree>),
}

impl Job<'_> {
    fn answer(&self, engine: &mut dyn Engine, input: &Input) -> Answer {
        self.show(self.parsing.parse(engine, input, None))
    }

    fn show(&self, mut report: ParseReport) -> Answer {
        // A blank line keeps its place in the output, but is no failure.
        let is_blank = self.from_stdin && report.words.is_empty();
        let failed = report.status != ParseStatus::Parsed && !is_blank;
        let complaint = (failed && !self.args.shows_count())
            .then(|| report::parsing::parse::status_line(&report));
        if self.args.format != Format::Json && report.status.is_rejection() {
            report
                .reason
                .get_or_insert_with(|| "`parsewright why` explains it".to_owned());
        }
        let in_style = |style| {
            Shown::Text(report::parsing::parse::text(
                &report,
                style,
                self.width,
                output::FLAGS,
                self.from_stdin,
            ))
        };
        let shown = match self.args.format {
            Format::Penn => Shown::Text(report::parsing::parse::penn(&report)),
            Format::Json => Shown::Text(report::json_line(&report)),
            Format::Svg | Format::Latex | Format::Dot => Shown::Trees(report.trees),
            _ if is_blank && report.status != ParseStatus::Parsed => Shown::Text(String::new()),
            Format::Text if output::is_terminal() => in_style(TreeStyle::Drawn),
            Format::Drawn => in_style(TreeStyle::Drawn),
            Format::Indented => in_style(TreeStyle::Indented),
            Format::Text | Format::Bracketed => in_style(TreeStyle::Bracketed),
        };
        Answer {
            failed,
            complaint,
            shown,
        }
    }
}

/// Writes the answers, which it is given in order.
struct Results<'a> {
    job: &'a Job<'a>,
    out: Writer,
    gallery: Option<Gallery>,
    lines: usize,
    all_parsed: bool,
}

impl<'a> Results<'a> {
    fn new(job: &'a Job<'a>) -> Result<Self> {
        let gallery = match job.args.format {
            Format::Svg => Some(Gallery::svg()),
            Format::Latex => Some(Gallery::latex("")),
            Format::Dot => Some(Gallery::dot()),
            _ => None,
        };
        Ok(Self {
            job,
            out: Writer::open(None)?,
            gallery,
            lines: 0,
            all_parsed: true,
        })
    }

    /// Parses a sentence on this thread.
    fn parse(&mut self, engine: &mut dyn Engine, input: &Input) -> Result<()> {
        match self.job.args.trace {
            Some(level) => self.trace(engine, input, level),
            None => self.add(self.job.answer(engine, input)),
        }
    }

    /// The moves go with the result: into its object for JSON, and to standard error where they
    /// would spoil a file.
    fn trace(&mut self, engine: &mut dyn Engine, input: &Input, level: u8) -> Result<()> {
        let job = self.job;
        let (tracer, format) = (
            Tracer {
                grammar: job.grammar,
                input,
                level,
            },
            job.args.format,
        );
        let (mut moves, mut written) = (Vec::new(), Ok(()));
        let mut watcher = |event: TraceEvent<'_>| match tracer.line(event) {
            Some(line) if format == Format::Json => moves.push(line),
            Some(line) if !job.args.shows_count() => output::to_stderr(&line.text()),
            Some(line) if written.is_ok() => {
                written = self
                    .out
                    .write(&line.text())
                    .and_then(|()| self.out.flush_if_due())
                    .inspect_err(|_| ctrl_c::cancellation().cancel())
            }
            _ => {}
        };
        let report = job.parsing.parse(engine, input, Some(&mut watcher));
        written?;
        if ctrl_c::was_pressed() {
            return Ok(());
        }
        if format != Format::Json {
            return self.add(job.show(report));
        }
        self.all_parsed &= report.status == ParseStatus::Parsed;
        let mut object = serde_json::json!(report);
        object["trace"] = serde_json::json!(moves);
        self.out.write(&report::json_line(&object))
    }

    fn add(&mut self, answer: Answer) -> Result<()> {
        self.lines += 1;
        self.all_parsed &= !answer.failed;
        if let Some(complaint) = answer.complaint {
            let place = if self.job.from_stdin {
                format!("<stdin>:{}: ", self.lines)
            } else {
                String::new()
            };
            output::say(&format!("{place}{complaint}"));
        }
        match (answer.shown, &mut self.gallery) {
            (Shown::Text(text), _) => self.out.write(&text),
            (Shown::Trees(trees), Some(gallery)) if !trees.is_empty() => {
                gallery.add(&pictures(&trees), &mut self.out)
            }
            (Shown::Trees(_), _) => Ok(()),
        }
    }

    /// Hands over all that is ready, since whoever writes the next line may be waiting for it.
    fn catch_up(&mut self, is_idle: bool) -> Result<()> {
        if is_idle {
            progress::pause();
        } else {
            progress::resume();
        }
        self.out.flush()
    }

    fn finish(mut self) -> Result<Passed> {
        if let Some(gallery) = self.gallery {
            gallery.finish(&mut self.out)?;
        }
        self.out.finish()?;
        Ok(self.all_parsed)
    }
}

/// One sentence's trees, with their differences marked.
fn pictures(trees: &[ReportedTree]) -> Vec<Picture<'_>> {
    let mut pictures = Vec::new();
    for (nth, found) in (1..).zip(trees) {
        let caption = if trees.len() > 1 {
            report::parsing::parse::caption(nth, found)
        } else {
            String::new()
        };
        pictures.push(Picture::new(&found.penn, caption));
    }
    draw::highlight_differences(&mut pictures);
    pictures
}
