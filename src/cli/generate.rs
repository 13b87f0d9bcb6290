//! `parsewright generate`

use std::path::PathBuf;
use std::time::Duration;

use super::args::{self, GrammarArgs, PlainFormat};
use super::{Passed, output};
use crate::corpus::suite_line;
use crate::forest::{Budget, Meter, Stop};
use crate::generate::{Language, Search, Words, cover, shortest_ambiguous};
use crate::grammar::Grammar;
use crate::render;
use crate::source::{Diagnostic, ReadOptions, Result, plural};

/// Write sentences of a grammar, the shortest first
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  parsewright generate grammar.cfg --random --seed 7 -n 5\n  parsewright generate grammar.cfg --cover > cover.txt"
)]
pub(super) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// How many sentences [default: 100, or all of them if --max-length is given; 10 with --random]
    #[arg(short = 'n', long, value_name = "N", conflicts_with_all = ["cover", "ambiguous"])]
    count: Option<usize>,
    /// The most words in a sentence [default: 20 with --random, 8 with --ambiguous, otherwise 10000]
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
    load: GrammarArgs,
    #[command(flatten)]
    budget: BudgetArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Budget, for the whole command")]
struct BudgetArgs {
    /// Seconds allowed; 0 for no limit [default: 60 with --ambiguous, otherwise no limit]
    #[arg(long, value_name = "SECONDS", value_parser = args::seconds)]
    timeout: Option<Duration>,
    /// Steps allowed; unlike time, the same on every machine
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Memory allowed for the chart of a sentence that --ambiguous tries
    #[arg(long, value_name = "MB", default_value_t = Budget::default().memory_mb)]
    max_chart_mb: usize,
}

impl BudgetArgs {
    fn budget(&self, usual_time: Option<Duration>) -> Budget {
        let time = self.timeout.or(usual_time).filter(|time| !time.is_zero());
        Budget { time, steps: self.max_steps, memory_mb: self.max_chart_mb }
    }
}

fn stopped(stop: Stop, sentences: usize) -> Diagnostic {
    Diagnostic::error("over-budget", format!("after {}, generating {stop}", plural(sentences, "sentence")))
}

const LONGEST: usize = 10_000;
/// The most sentences of one length when all are asked for.
const MOST_OF_A_LENGTH: usize = 1_000_000;

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let grammar = args.load.load(&args.grammar, read)?;
    if args.ambiguous {
        let budget = args.budget.budget(Budget::default().time);
        let search = Search { longest: args.max_length.unwrap_or(8), budget, limits: &read.limits };
        super::ctrl_c::wind_down_first();
        let found = shortest_ambiguous(&grammar, &search)?;
        let text = if args.format == PlainFormat::Json {
            render::json(&found)
        } else {
            render::generate::ambiguous(&found, output::width())
        };
        output::deliver(&text, None)?;
        return Ok(true);
    }
    let meter = &mut Meter::new(&args.budget.budget(None));
    let mut kept = Vec::new();
    let mut emit = |words: Words| match args.format {
        PlainFormat::Json => {
            kept.push(words);
            Ok(())
        }
        PlainFormat::Text if args.cover => output::show(&(suite_line(&words) + "\n")),
        PlainFormat::Text => output::show(&(words.join(" ") + "\n")),
    };
    if args.cover {
        let (sentences, missed) =
            cover(&grammar, args.max_length.unwrap_or(LONGEST), meter).map_err(|stop| stopped(stop, 0))?;
        if missed > 0 {
            output::say(&format!("{} can only be used in longer sentences; see --max-length", plural(missed, "rule")));
        }
        sentences.into_iter().try_for_each(emit)?;
    } else if args.random || args.seed.is_some() {
        at_random(args, &grammar, read, meter, emit)?;
    } else {
        in_order(args, &grammar, read, meter, &mut emit)?;
    }
    if args.format == PlainFormat::Json {
        output::deliver(&render::json(&serde_json::json!({"sentences": kept})), None)?;
    }
    Ok(true)
}

fn none_so_short(longest: usize) -> crate::Error {
    Diagnostic::usage(format!("the grammar has no sentence of {} or fewer", plural(longest, "word")))
        .help("raise --max-length")
        .into()
}

fn at_random(
    args: &Args,
    grammar: &Grammar,
    read: &ReadOptions,
    meter: &mut Meter,
    mut emit: impl FnMut(Words) -> Result<()>,
) -> Result<()> {
    let mut language = Language::new(grammar, true, &read.limits, &|_| true)?;
    let (longest, mut rng) = (args.max_length.unwrap_or(20), fastrand::Rng::with_seed(args.seed.unwrap_or(0)));
    for drawn in 0..args.count.unwrap_or(10) {
        let sentence = language.sample(longest, &mut rng, meter).map_err(|stop| stopped(stop, drawn))?;
        emit(sentence.ok_or_else(|| none_so_short(longest))?)?;
    }
    Ok(())
}

fn in_order(
    args: &Args,
    grammar: &Grammar,
    read: &ReadOptions,
    meter: &mut Meter,
    mut emit: impl FnMut(Words) -> Result<()>,
) -> Result<()> {
    let mut language = Language::new(grammar, false, &read.limits, &|_| true)?;
    let wanted = args.count.unwrap_or(if args.max_length.is_some() { usize::MAX } else { 100 });
    let (longest, mut left) = (args.max_length.unwrap_or(LONGEST), wanted);
    for length in (0..=longest).take_while(|_| wanted > 0) {
        let so_far = wanted - left;
        if language.ends_before(length, meter).map_err(|stop| stopped(stop, so_far))? {
            return Ok(());
        }
        let too_many = || {
            Diagnostic::usage(format!("there are too many sentences of {} to list", plural(length, "word")))
                .help("ask for fewer with --count, or use --random")
        };
        let sentences = language.sentences(length, left.min(MOST_OF_A_LENGTH), meter);
        let sentences = sentences.map_err(|stop| stopped(stop, so_far))?.ok_or_else(too_many)?;
        let found = sentences.len();
        sentences.into_iter().try_for_each(&mut emit)?;
        left -= found;
        if left == 0 {
            if args.count.is_none() {
                output::say(&format!("stopped at {}; see --count and --max-length", plural(wanted, "sentence")));
            }
            return Ok(());
        }
        if found == MOST_OF_A_LENGTH {
            return Err(too_many().into());
        }
    }
    if left == wanted && wanted > 0 { Err(none_so_short(longest)) } else { Ok(()) }
}
