//! `parsewright generate`

use std::path::PathBuf;

use super::args::{GrammarArgs, PlainFormat};
use super::{Passed, output};
use crate::corpus::suite_line;
use crate::generate::{Language, Words, cover, shortest_ambiguous};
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
    /// Draw sentences at random, by their weights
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
}

const LONGEST: usize = 10_000;
/// The most sentences of one length when all are asked for.
const MOST_OF_A_LENGTH: usize = 1_000_000;

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let grammar = args.load.load(&args.grammar, read)?;
    if args.ambiguous {
        let found = shortest_ambiguous(&grammar, args.max_length.unwrap_or(8), &read.limits)?;
        let text = if args.format == PlainFormat::Json {
            render::json(&found)
        } else {
            render::generate::ambiguous(&found, output::width())
        };
        output::deliver(&text, None)?;
        return Ok(true);
    }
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
        let (sentences, missed) = cover(&grammar, args.max_length.unwrap_or(LONGEST));
        if missed > 0 {
            output::say(&format!("{} can only be used in longer sentences; see --max-length", plural(missed, "rule")));
        }
        sentences.into_iter().try_for_each(emit)?;
    } else if args.random || args.seed.is_some() {
        at_random(args, &grammar, read, emit)?;
    } else {
        in_order(args, &grammar, read, &mut emit)?;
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
    mut emit: impl FnMut(Words) -> Result<()>,
) -> Result<()> {
    let mut language = Language::new(grammar, true, &read.limits, &|_| true)?;
    let (longest, mut rng) = (args.max_length.unwrap_or(20), fastrand::Rng::with_seed(args.seed.unwrap_or(0)));
    (0..args.count.unwrap_or(10))
        .try_for_each(|_| emit(language.sample(longest, &mut rng).ok_or_else(|| none_so_short(longest))?))
}

fn in_order(
    args: &Args,
    grammar: &Grammar,
    read: &ReadOptions,
    mut emit: impl FnMut(Words) -> Result<()>,
) -> Result<()> {
    let mut language = Language::new(grammar, false, &read.limits, &|_| true)?;
    let wanted = args.count.unwrap_or(if args.max_length.is_some() { usize::MAX } else { 100 });
    let (longest, mut left) = (args.max_length.unwrap_or(LONGEST), wanted);
    for length in (0..=longest).take_while(|_| wanted > 0) {
        if language.ends_before(length) {
            return Ok(());
        }
        let too_many = || {
            Diagnostic::usage(format!("there are too many sentences of {} to list", plural(length, "word")))
                .help("ask for fewer with --count, or use --random")
        };
        let sentences = language.sentences(length, left.min(MOST_OF_A_LENGTH)).ok_or_else(too_many)?;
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
