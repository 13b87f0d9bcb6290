//! `parsewright generate`

use std::path::PathBuf;
use std::time::Duration;

use super::args::PlainFormat;
use super::call::{self, Call};
use super::writer::Writer;
use super::{Passed, ctrl_c, flags, output};
use crate::corpus::format_suite_line;
use crate::forest::Budget;
use crate::project::{Generation, Order, Remark, Workbench};
use crate::report::{self, JsonList};
use crate::source::{Result, plural};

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

// A project's budget is for one sentence, so these are not its options.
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
    fn budget(&self, usual_time: Option<Duration>) -> Budget {
        let time = self.time.or(usual_time).filter(|time| !time.is_zero());
        Budget {
            time,
            steps: self.max_steps,
            memory_mb: self.max_chart_mb,
        }
    }
}

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let workbench = call::load(&call.project_of(args.grammar.as_deref())?)?;
    if args.ambiguous {
        return show_ambiguity(args, &workbench);
    }
    let order = match args.seed {
        _ if args.cover => Order::Cover,
        Some(seed) => Order::Random { seed },
        None if args.random => Order::Random { seed: 0 },
        None => Order::ShortestFirst,
    };
    let asked = Generation {
        order,
        count: args.count,
        longest: args.max_length,
        budget: args.budget.budget(None),
    };
    let (mut out, mut list) = (Writer::open(None)?, JsonList::default());
    let is_json = args.format == PlainFormat::Json;
    if is_json {
        out.write(&JsonList::opening(&serde_json::json!({}), "sentences"))?;
    }
    let remark = workbench.generate_sentences(&asked, |words| {
        if is_json {
            return out.write(&list.item(&words));
        }
        out.write(
            &(if args.cover {
                format_suite_line(&words)
            } else {
                words.join(" ")
            } + "\n"),
        )?;
        // The next sentence may be long in coming.
        out.flush()
    })?;
    if is_json {
        out.write(JsonList::CLOSING)?;
    }
    out.finish()?;
    match remark {
        Some(Remark::StoppedAt(count)) => {
            output::say(&format!(
                "stopped at {}; see --count and --max-length",
                plural(count, "sentence")
            ));
        }
        Some(Remark::Uncovered(rules)) => {
            output::say(&format!(
                "{} can only be used in longer sentences; see --max-length",
                plural(rules, "rule")
            ));
        }
        Some(Remark::ShortPhrases(words)) => {
            output::say(&format!(
                "the features make too many categories to spell out, so these sentences use only \
                 the kinds of phrase that can have {} or fewer; see --max-expansion",
                plural(words, "word")
            ));
        }
        None => {}
    }
    Ok(true)
}

fn show_ambiguity(args: &Args, workbench: &Workbench) -> Result<Passed> {
    ctrl_c::wind_down_first();
    let found =
        workbench.find_ambiguity(args.max_length, args.budget.budget(Budget::default().time))?;
    let text = match args.format {
        PlainFormat::Json => report::json(&found),
        PlainFormat::Text => {
            report::grammars::generate::ambiguous_sentence(&found, output::width(), output::FLAGS)
        }
    };
    output::deliver(&text, None)?;
    Ok(true)
}
