//! The `generate` command, which writes sentences of a grammar or finds an ambiguous sentence.

use std::path::PathBuf;
use std::time::Duration;

use parsewright_engine::api::{
    AmbiguityRequest, Budget, GenerateRequest, GenerationFormat, GenerationLimit, GenerationOrder,
    ReportFormat, Result, Workbench,
};
use parsewright_engine::util::plural;

use super::args::PlainFormat;
use super::call::{self, Invocation};
use super::writer::Writer;
use super::{Passed, ctrl_c, flags, output};

/// Write sentences of a grammar, the shortest first
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  parsewright generate grammar.cfg --random --seed 7 -n 5
  parsewright generate grammar.cfg --cover > cover.txt")]
#[command(args = flags::of(parsewright_engine::api::Operation::Generate))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<PathBuf>,
    /// How many sentences [default: 100, or all of them if --max-length is given; 10 with --random]
    #[arg(short = 'n', long, value_name = "N", conflicts_with_all = ["cover", "ambiguous"])]
    count: Option<usize>,
    /// The most words in a sentence [default: 20 with --random, 8 with --ambiguous, otherwise
    /// 10000]
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// Draw sentences at random: by their weights or, without any, mostly short ones
    #[arg(long, group = "mode")]
    random: bool,
    /// The same seed gives the same sentences; implies --random [default: 0]
    #[arg(long, value_name = "N", conflicts_with_all = ["cover", "ambiguous"])]
    seed: Option<u64>,
    /// Write a small suite that uses every usable rule
    #[arg(long, group = "mode")]
    cover: bool,
    /// Find a shortest ambiguous sentence, and show two of its trees
    #[arg(long, group = "mode")]
    ambiguous: bool,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    #[command(flatten)]
    budget: BudgetArgs,
}

// These flags are not project options, because a project's budget applies to each sentence.
#[derive(clap::Args)]
#[command(next_help_heading = "Budget, for the whole command")]
struct BudgetArgs {
    /// Seconds allowed; 0 for no limit [default: 60 with --ambiguous, otherwise no limit]
    #[arg(long = "timeout", value_name = "SECONDS", value_parser = flags::seconds)]
    time: Option<Duration>,
    /// Steps allowed; unlike time, the same on every machine
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Memory allowed for the chart of a sentence that --ambiguous tries
    #[arg(long, value_name = "MB", default_value_t = Budget::default().memory_mb)]
    max_chart_mb: usize,
}

impl BudgetArgs {
    /// Overrides the operation's default budget with the flags.
    fn apply(&self, budget: &mut Budget) {
        budget.time = self.time.or(budget.time).filter(|time| !time.is_zero());
        budget.steps = self.max_steps;
        budget.memory_mb = self.max_chart_mb;
    }
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let workbench = call::load(&invocation.project_for_grammar(args.grammar.as_deref())?)?;
    if args.ambiguous {
        show_ambiguous_sentence(args, &workbench)?;
    } else {
        write_sentences(args, &workbench)?;
    }
    Ok(true)
}

fn write_sentences(args: &Args, workbench: &Workbench) -> Result<()> {
    let mut request = GenerateRequest::default();
    request.order = match args.seed {
        _ if args.cover => GenerationOrder::CoverRules,
        Some(seed) => GenerationOrder::Random { seed },
        None if args.random => GenerationOrder::Random { seed: 0 },
        None => GenerationOrder::ShortestFirst,
    };
    request.count = args.count;
    request.max_length = args.max_length;
    args.budget.apply(&mut request.budget);
    let format = match args.format {
        PlainFormat::Json => GenerationFormat::Json,
        PlainFormat::Text if args.cover => GenerationFormat::Suite,
        PlainFormat::Text => GenerationFormat::Text,
    };
    let mut writer = Writer::open(None)?;
    let summary = workbench.write_generated(&request, format, &mut writer)?;
    writer.finish()?;
    match summary.limit() {
        Some(GenerationLimit::DefaultCount(count)) => {
            output::print_message(&format!(
                "stopped at {}; see --count and --max-length",
                plural(count, "sentence")
            ));
        }
        Some(GenerationLimit::UncoveredRules(rules)) => {
            output::print_message(&format!(
                "{} can only be used in longer sentences; see --max-length",
                plural(rules, "rule")
            ));
        }
        Some(GenerationLimit::PartialExpansion(words)) => {
            output::print_message(&format!(
                "the features make too many categories to spell out, so these sentences use only \
                 the kinds of phrase that can have {} or fewer; see --max-expansion",
                plural(words, "word")
            ));
        }
        _ => {}
    }
    Ok(())
}

fn show_ambiguous_sentence(args: &Args, workbench: &Workbench) -> Result<()> {
    let mut request = AmbiguityRequest::default();
    request.max_length = args.max_length;
    args.budget.apply(&mut request.budget);
    ctrl_c::enable_graceful_shutdown();
    let search = workbench.find_ambiguous_sentence(&request)?;
    let format = match args.format {
        PlainFormat::Json => ReportFormat::Json,
        PlainFormat::Text => ReportFormat::Text,
    };
    output::write_result(&search.render(format, &output::render_options()), None)
}
