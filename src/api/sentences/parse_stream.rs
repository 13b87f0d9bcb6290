//! The `parse` operation on a stream of sentences. The lines of a file or a pipe are parsed on several
//! threads as the lines arrive, and the results are delivered in the order of the lines.

use std::path::PathBuf;

use super::parse::{ParseOptions, TraceLevel};
use super::parse_result::{ParseFormat, ParseResult};
use super::parse_writer::{RenderedResult, ResultRenderer, ResultWriter};
use crate::api::{Presentation, RenderOptions};
use crate::grammar::Input;
use crate::parse::{Engine, TraceEvent, stream_in_order};
use crate::project::{PreparedParser, SentenceSource, Workbench};
use crate::source::{Cancellation, Diagnostic, LineStream, Output, Result, StreamedLine, WorkSize};

/// The sentences of a [`ParseStream`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ParseStreamSource {
    /// Each line of a file, or of standard input for `-`.
    Lines(PathBuf),
    /// A single sentence. Unlike [`Workbench::parse`], a stream can write the sentence's trace while
    /// the parser runs.
    Sentence(SentenceSource),
}

/// A request for [`Workbench::parse_stream`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParseStreamRequest {
    /// The sentences to parse.
    pub source: ParseStreamSource,
    /// The parser to use, and the results to compute for each sentence.
    pub options: ParseOptions,
}

impl ParseStreamRequest {
    /// Returns a request with the default options.
    pub fn new(source: ParseStreamSource) -> Self {
        Self {
            source,
            options: ParseOptions::default(),
        }
    }
}

/// The totals for the sentences whose results a [`ParseStream`] delivered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ParseStreamSummary {
    sentences: usize,
    failures: usize,
}

impl ParseStreamSummary {
    /// Returns the number of results, including the results for blank lines.
    pub fn sentence_count(&self) -> usize {
        self.sentences
    }

    /// Returns the number of sentences for which no parse was found. A blank line is not a failure,
    /// except when a trace is written as JSON.
    pub fn failure_count(&self) -> usize {
        self.failures
    }

    fn record(&mut self, is_failure: bool) {
        self.sentences += 1;
        self.failures += usize::from(is_failure);
    }
}

/// Sentences that are ready to be parsed. [`Self::for_each`] and [`Self::write`] do the parsing.
///
/// If the project is cancelled, the stream ends normally after the results that were complete.
#[must_use = "no sentence is parsed until `for_each` or `write` is called"]
pub struct ParseStream<'a> {
    sentences: Sentences,
    runner: Runner<'a>,
}

enum Sentences {
    Single(Input),
    Lines(Box<LineStream>),
}

/// The state that the calling thread needs in order to parse a stream.
struct Runner<'a> {
    job: Job<'a>,
    /// One engine for each thread.
    engines: Vec<Box<dyn Engine + 'a>>,
    on_waiting: Box<dyn FnMut(bool) + Send + 'a>,
}

/// The settings that all the threads share.
struct Job<'a> {
    workbench: &'a Workbench,
    prepared_parser: PreparedParser<'a>,
    trace: Option<TraceLevel>,
    /// A child of the project's token. A failed write cancels this token to stop the threads, and the
    /// project remains usable.
    cancellation: Cancellation,
}

/// Receives results on the calling thread, in the order of the lines.
trait ResultSink<T> {
    fn add(&mut self, result: T) -> Result<()>;

    /// Delivers buffered results, because the writer of the next line may be waiting for them.
    fn flush(&mut self) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(ParseResult) -> Result<()>> ResultSink<ParseResult> for F {
    fn add(&mut self, result: ParseResult) -> Result<()> {
        self(result)
    }
}

impl ResultSink<RenderedResult> for ResultWriter<'_> {
    fn add(&mut self, result: RenderedResult) -> Result<()> {
        self.write(result)
    }

    fn flush(&mut self) -> Result<()> {
        self.output.flush()
    }
}

impl Workbench {
    /// Checks the request and opens its source, but parses nothing yet. Memory use does not grow with
    /// the number of lines. The option `jobs` sets the number of threads.
    ///
    /// ```
    /// use parsewright::{Files, ParseStreamRequest, ParseStreamSource, Project};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("g.cfg", "S -> S S | 'a'").with("in.txt", "a a a\nb\na");
    /// let workbench = project.load_file("g.cfg".as_ref())?;
    /// let request = ParseStreamRequest::new(ParseStreamSource::Lines("in.txt".into()));
    ///
    /// let mut counts = Vec::new();
    /// let summary = workbench.parse_stream(&request)?.for_each(|result| {
    ///     counts.extend(result.count().and_then(|count| count.to_u64()));
    ///     Ok(())
    /// })?;
    /// assert_eq!(counts, [2, 0, 1]);
    /// assert_eq!(summary.failure_count(), 1);
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The source cannot be opened, a constraint is invalid, or the algorithm does not support the
    /// grammar.
    pub fn parse_stream(&self, request: &ParseStreamRequest) -> Result<ParseStream<'_>> {
        let options = &request.options;
        Ok(match &request.source {
            ParseStreamSource::Sentence(sentence) => {
                let input = self.input(sentence)?;
                ParseStream {
                    runner: Runner::new(self, options, Some(&input))?,
                    sentences: Sentences::Single(input),
                }
            }
            ParseStreamSource::Lines(path) => {
                let runner = Runner::new(self, options, None)?;
                let lines = LineStream::open(path, &self.project.read_options())?;
                ParseStream {
                    runner,
                    sentences: Sentences::Lines(Box::new(lines)),
                }
            }
        })
    }
}

impl<'a> ParseStream<'a> {
    /// Sets a function that is called repeatedly while lines are parsed. The argument is `true` if
    /// every line so far has been answered, so that the stream is only waiting for input. A front end
    /// can then hide its progress display.
    pub fn on_waiting(mut self, notify: impl FnMut(bool) + Send + 'a) -> Self {
        self.runner.on_waiting = Box::new(notify);
        self
    }

    /// Parses the sentences, and passes each result to `receive` in the order of the lines.
    ///
    /// # Errors
    /// A line cannot be read, or `receive` fails. The earlier results have then been delivered.
    pub fn for_each(
        self,
        mut receive: impl FnMut(ParseResult) -> Result<()>,
    ) -> Result<ParseStreamSummary> {
        self.report_start();
        self.runner
            .run(self.sentences, |result| result, &mut receive)
    }

    /// Parses the sentences, and writes the results as `parsewright parse` does. If the format
    /// contains only trees, then failures and traces go to [`Output::message`].
    ///
    /// ```
    /// use parsewright::{Files, ParseFormat, ParseStreamRequest, ParseStreamSource, Project};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("g.cfg", "S -> 'a'").with("in.txt", "b\na");
    /// let workbench = project.load_file("g.cfg".as_ref())?;
    /// let request = ParseStreamRequest::new(ParseStreamSource::Lines("in.txt".into()));
    ///
    /// let mut trees = String::new();
    /// workbench.parse_stream(&request)?.write(ParseFormat::Penn, &Default::default(), &mut trees)?;
    /// assert_eq!(trees, "(())\n(S a)\n");
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A line cannot be read, or the output cannot be written. The earlier results have then been
    /// written.
    pub fn write(
        self,
        format: ParseFormat,
        options: &RenderOptions,
        output: &mut dyn Output,
    ) -> Result<ParseStreamSummary> {
        self.report_start();
        let Self { sentences, runner } = self;
        let file_name = match &sentences {
            Sentences::Single(_) => None,
            Sentences::Lines(lines) => Some(lines.name.clone()),
        };
        let renderer = ResultRenderer {
            format,
            options: *options,
            reads_lines: file_name.is_some(),
        };
        let mut writer = ResultWriter::new(format, file_name, output);
        let summary = match runner.job.trace {
            Some(level) => runner.write_with_traces(sentences, level, renderer, &mut writer),
            None => runner.run(sentences, |result| renderer.render(result), &mut writer),
        };
        // The results that precede an unreadable line are still written.
        let finished = writer.finish();
        summary.and_then(|summary| finished.map(|()| summary))
    }

    fn report_start(&self) {
        let size = match &self.sentences {
            Sentences::Lines(lines) => lines.size.map_or(WorkSize::Unknown, WorkSize::Bytes),
            Sentences::Single(_) => WorkSize::Unknown,
        };
        self.runner
            .job
            .workbench
            .project
            .host
            .progress
            .begin("parsing", size);
    }
}

impl<'a> Runner<'a> {
    fn new(
        workbench: &'a Workbench,
        options: &ParseOptions,
        single_sentence: Option<&Input>,
    ) -> Result<Self> {
        let cancellation = workbench.project.host.cancellation.child();
        let prepared_parser = workbench
            .prepare_parser(&options.plan(), single_sentence)?
            .with_cancellation(cancellation.clone());
        let threads = if single_sentence.is_some() || options.trace.is_some() {
            1
        } else {
            workbench.options().threads()
        };
        Ok(Self {
            engines: (0..threads)
                .map(|_| prepared_parser.engine())
                .collect::<Result<_, _>>()?,
            job: Job {
                workbench,
                prepared_parser,
                trace: options.trace,
                cancellation,
            },
            on_waiting: Box::new(|_| {}),
        })
    }

    /// Parses the sentences in parallel. `convert` runs on the thread that parsed the sentence.
    fn run<T: Send + 'static>(
        mut self,
        sentences: Sentences,
        convert: impl Fn(ParseResult) -> T + Sync,
        sink: &mut impl ResultSink<T>,
    ) -> Result<ParseStreamSummary> {
        let job = &self.job;
        let mut summary = ParseStreamSummary::default();
        let lines = match sentences {
            Sentences::Lines(lines) => lines,
            Sentences::Single(input) => {
                let result = job.parse(&mut *self.engines[0], &input)?;
                summary.record(!result.is_parsed());
                sink.add(convert(result))?;
                return Ok(summary);
            }
        };
        stream_in_order(
            &mut self.engines,
            &job.cancellation,
            lines,
            line_size,
            |engine, line| -> Result<_> {
                let line = line?;
                let result = job.parse(&mut **engine, &job.prepared_parser.input(&line.text))?;
                let is_failure = !result.is_parsed() && !result.words().is_empty();
                Ok((line, is_failure, convert(result)))
            },
            |ready, is_waiting| {
                for parsed in ready {
                    let (line, is_failure, result) = parsed?;
                    job.report_progress(&line);
                    summary.record(is_failure);
                    sink.add(result)?;
                }
                (self.on_waiting)(is_waiting);
                sink.flush()
            },
        )?;
        Ok(summary)
    }

    /// Parses the sentences on the calling thread, which can write each move as the move is made.
    fn write_with_traces(
        mut self,
        sentences: Sentences,
        level: TraceLevel,
        renderer: ResultRenderer,
        writer: &mut ResultWriter<'_>,
    ) -> Result<ParseStreamSummary> {
        let job = &self.job;
        let mut summary = ParseStreamSummary::default();
        let mut parse_and_write = |input: &Input, writer: &mut ResultWriter<'_>| {
            let (engine, format) = (&mut *self.engines[0], renderer.format);
            let result = match format {
                // The moves are a field of the result's object, so the moves must be collected.
                ParseFormat::Json => job.parse(engine, input)?,
                _ => job.parse_and_write_moves(engine, input, level, format, writer.output)?,
            };
            if job.cancellation.is_cancelled() {
                return Ok(());
            }
            let may_be_blank = renderer.reads_lines && format != ParseFormat::Json;
            summary.record(!(result.is_parsed() || (may_be_blank && result.words().is_empty())));
            writer.write(renderer.render(result))
        };
        match sentences {
            Sentences::Single(input) => parse_and_write(&input, writer)?,
            // The lines are still read on another thread, so that a cancellation is noticed while
            // the stream waits for input.
            Sentences::Lines(lines) => stream_in_order(
                &mut [()],
                &job.cancellation,
                lines,
                line_size,
                |(), line| line,
                |ready, is_waiting| {
                    for line in ready
                        .into_iter()
                        .take_while(|_| !job.cancellation.is_cancelled())
                    {
                        let line = line?;
                        (self.on_waiting)(false);
                        job.report_progress(&line);
                        parse_and_write(&job.prepared_parser.input(&line.text), writer)?;
                        writer.output.flush()?;
                    }
                    (self.on_waiting)(is_waiting);
                    writer.output.flush()
                },
            )?,
        }
        Ok(summary)
    }
}

impl Job<'_> {
    /// Parses a sentence. If a trace is requested, the result contains the trace.
    fn parse(&self, engine: &mut dyn Engine, input: &Input) -> Result<ParseResult> {
        self.workbench
            .parse_and_collect_trace(input, self.trace, |watcher| {
                Ok(self.prepared_parser.parse(engine, input, watcher))
            })
    }

    /// Parses a sentence and writes each move at once. If the format contains only trees, the moves
    /// are written as messages, because the moves would corrupt the file.
    fn parse_and_write_moves(
        &self,
        engine: &mut dyn Engine,
        input: &Input,
        level: TraceLevel,
        format: ParseFormat,
        output: &mut dyn Output,
    ) -> Result<ParseResult> {
        let tracer = self.workbench.tracer(input, level);
        let mut written = Ok(());
        let mut watcher = |event: TraceEvent<'_>| match tracer.line(event) {
            Some(line) if !format.shows_count() => output.message(&line.text()),
            Some(line) if written.is_ok() => {
                written = output
                    .write(&line.text())
                    .and_then(|()| output.flush_if_due())
                    .inspect_err(|_| self.cancellation.cancel());
            }
            _ => {}
        };
        let report = self
            .prepared_parser
            .parse(engine, input, Some(&mut watcher));
        written?;
        Ok(ParseResult::new(
            report,
            None,
            Presentation::of(&self.workbench.project),
        ))
    }

    fn report_progress(&self, line: &StreamedLine) {
        let progress = &self.workbench.project.host.progress;
        if let Some(note) = &line.note {
            progress.note(note);
        }
        progress.advance(line.bytes);
    }
}

fn line_size(line: &Result<StreamedLine, Diagnostic>) -> usize {
    line.as_ref().map_or(0, |line| line.text.len())
}
