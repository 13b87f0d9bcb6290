//! `parsewright parse`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::args::{BudgetArgs, GrammarArgs, JobsArg, NarrowArgs, SentenceArgs};
use super::{Passed, output};
use crate::eval::{Asking, Report, Status};
use crate::grammar::{Input, InputOptions};
use crate::parse::{Algorithm, BATCH, Engine, Event, Policy, Prepared, Request, map_in_order};
use crate::render::draw::{self, Picture, Style};
use crate::render::trace::Tracer;
use crate::render::{self};
use crate::source::{Diagnostic, ReadOptions, Result, Source};

/// Parse a sentence, or each line of standard input, and show its trees
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  parsewright parse grammar.cfg \"the dog barks\"\n  parsewright parse grammar.pcfg --best 1 --format penn < sentences.txt"
)]
pub(super) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// The sentence [default: each line of standard input]
    sentence: Vec<String>,
    /// The algorithm
    #[arg(long, default_value = "auto")]
    parser: Algorithm,
    /// How shift-reduce settles a conflict
    #[arg(long, default_value = "first")]
    policy: Policy,
    /// Show at most this many trees [default: 10; 1 with --format penn]
    #[arg(long, value_name = "N", conflicts_with = "best")]
    max_trees: Option<usize>,
    /// Show the K most probable trees, each with its share of the sentence's probability
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    best: Option<u32>,
    /// Give every digit of a large count
    #[arg(long)]
    exact: bool,
    /// Show each tree's leftmost derivation
    #[arg(long)]
    derivation: bool,
    /// Show the parser's moves; --trace=2 shows every one, with the places of its rules
    #[arg(long, value_name = "LEVEL", num_args = 0..=1, require_equals = true, default_missing_value = "1", value_parser = clap::value_parser!(u8).range(1..=2))]
    trace: Option<u8>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    jobs: JobsArg,
    #[command(flatten)]
    narrow: NarrowArgs,
    #[command(flatten)]
    load: GrammarArgs,
    #[command(flatten)]
    sentences: SentenceArgs,
    #[command(flatten)]
    budget: BudgetArgs,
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

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let grammar = args.load.load(&args.grammar, read)?;
    let options = args.sentences.options(&grammar)?;
    let given = Some(args.sentence.join(" ")).filter(|text| !args.sentence.is_empty() && text != "-");
    let length = given.as_ref().map(|text| args.sentences.input(&grammar, text, &options).len());
    let constraints = args.narrow.constraints(&grammar, length)?;
    if !constraints.is_empty() && (args.parser.backtracks() || !args.parser.is_complete()) {
        return Err(Diagnostic::usage(format!("{} has no chart for --require or --forbid to narrow", args.parser))
            .help("leave --parser out")
            .into());
    }
    let counts =
        matches!(args.format, Format::Text | Format::Bracketed | Format::Indented | Format::Drawn | Format::Json);
    let request = Request {
        count: counts,
        exact: args.exact,
        trees: args.best.map(|best| best as usize).or(args.max_trees).unwrap_or(if args.format == Format::Penn {
            1
        } else {
            10
        }),
        best: args.best.is_some() || (grammar.is_weighted() && args.parser != Algorithm::Viterbi),
        inside: counts && args.best.is_some(),
        constraints,
    };
    let mut prepared = Prepared::new(&grammar);
    prepared.policy = args.policy;
    let threads = if given.is_some() || args.trace.is_some() { 1 } else { args.jobs.count() };
    let engines =
        (0..threads).map(|_| prepared.engine(args.parser)).collect::<Result<Vec<_>, _>>().inspect_err(|cause| {
            let report = Report {
                status: Status::Unsupported,
                parser: args.parser,
                reason: Some(cause.message().to_owned()),
                ..Report::default()
            };
            if args.format == Format::Json {
                _ = output::print(&render::json_line(&report));
            }
        })?;
    let asking = Asking {
        grammar: &grammar,
        parser: args.parser,
        budget: args.budget.budget(),
        max_length: args.budget.max_length,
        derivations: args.derivation,
    };
    let mut session = Session {
        args,
        asking,
        request,
        options,
        engines,
        from_stdin: given.is_none(),
        lines: 0,
        all_parsed: true,
        pictured: Vec::new(),
    };
    if let Some(text) = given {
        session.parse(&[&text])?;
    } else if std::io::stdin().is_terminal() {
        output::say("Type a sentence on each line; Ctrl-D ends.");
        std::io::stdin().lines().map_while(Result::ok).try_for_each(|line| session.parse(&[&line]))?;
    } else {
        let source = Source::read(Path::new("-"), read)?;
        output::briefly(&source.note);
        source.text.lines().collect::<Vec<_>>().chunks(BATCH).try_for_each(|lines| session.parse(lines))?;
    }
    session.finish()
}

struct Session<'a> {
    args: &'a Args,
    asking: Asking<'a>,
    request: Request,
    options: InputOptions,
    engines: Vec<Box<dyn Engine + 'a>>,
    from_stdin: bool,
    lines: usize,
    all_parsed: bool,
    /// Reports kept for a format that makes one picture of everything.
    pictured: Vec<Report>,
}

impl Session<'_> {
    fn parse(&mut self, lines: &[&str]) -> Result<()> {
        let Self { args, asking, options, .. } = &*self;
        let inputs: Vec<Input> = lines.iter().map(|line| args.sentences.input(asking.grammar, line, options)).collect();
        if let Some(level) = args.trace {
            return inputs.iter().try_for_each(|input| self.trace(input, level));
        }
        let (asking, request) = (&self.asking, &self.request);
        let reports = map_in_order(&mut self.engines, &inputs, Input::len, |engine, input| {
            asking.ask(&mut **engine, input, request, None)
        });
        let text: String = reports.into_iter().map(|report| self.show(report)).collect();
        output::show(&text)
    }

    /// The moves go with the result: into its object for JSON, and to standard error where they would spoil a file.
    fn trace(&mut self, input: &Input, level: u8) -> Result<()> {
        let (tracer, format) = (Tracer { grammar: self.asking.grammar, input, level }, self.args.format);
        let (mut moves, mut written) = (Vec::new(), Ok(()));
        let mut watcher = |event: Event<'_>| match tracer.line(event) {
            Some(line) if format == Format::Json => moves.push(line),
            Some(line) if !self.request.count => output::to_stderr(&line.text()),
            Some(line) if written.is_ok() => {
                written = output::print(&line.text()).inspect_err(|_| crate::forest::interrupt())
            }
            _ => {}
        };
        let report = self.asking.ask(&mut *self.engines[0], input, &self.request, Some(&mut watcher));
        written?;
        if format != Format::Json {
            let text = self.show(report);
            return output::show(&text);
        }
        self.all_parsed &= report.status == Status::Parsed;
        let mut object = serde_json::json!(report);
        object["trace"] = serde_json::json!(moves);
        output::show(&render::json_line(&object))
    }

    fn show(&mut self, mut report: Report) -> String {
        self.lines += 1;
        // A blank line keeps its place in the output, but is no failure.
        let is_blank = self.from_stdin && report.words.is_empty();
        let failed = report.status != Status::Parsed && !is_blank;
        self.all_parsed &= !failed;
        if failed && !self.request.count {
            let place = if self.from_stdin { format!("<stdin>:{}: ", self.lines) } else { String::new() };
            output::say(&format!("{place}{}", render::parse::verdict(&report)));
        }
        if self.args.format != Format::Json && report.status.is_rejection() {
            report.reason.get_or_insert_with(|| "`parsewright why` explains it".to_owned());
        }
        let style = match self.args.format {
            Format::Penn => return render::parse::penn(&report),
            Format::Json => return render::json_line(&report),
            Format::Svg | Format::Latex | Format::Dot => {
                self.pictured.push(report);
                return String::new();
            }
            _ if is_blank && report.status != Status::Parsed => return String::new(),
            Format::Text if output::is_terminal() => Style::Drawn,
            Format::Drawn => Style::Drawn,
            Format::Indented => Style::Indented,
            Format::Text | Format::Bracketed => Style::Bracketed,
        };
        render::parse::text(&report, style, output::width(), self.from_stdin)
    }

    fn finish(self) -> Result<Passed> {
        let mut groups = Vec::new();
        for report in self.pictured.iter().filter(|report| !report.trees.is_empty()) {
            let caption = |nth, found: &crate::eval::ReportedTree| {
                if report.trees.len() > 1 { render::parse::caption(nth, found) } else { String::new() }
            };
            let mut pictures: Vec<_> =
                (1..).zip(&report.trees).map(|(nth, found)| Picture::new(&found.penn, caption(nth, found))).collect();
            draw::mark_differences(&mut pictures);
            groups.push(pictures);
        }
        match self.args.format {
            _ if groups.is_empty() => {}
            Format::Svg => output::show(&draw::svg(&groups, true))?,
            Format::Latex => output::show(&draw::latex(&groups.into_iter().flatten().collect::<Vec<_>>()))?,
            _ => output::show(&draw::dot(&groups.into_iter().flatten().collect::<Vec<_>>()))?,
        }
        Ok(self.all_parsed)
    }
}
