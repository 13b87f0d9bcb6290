//! `parsewright induce`

use std::path::PathBuf;

use super::args::PlainFormat;
use super::call::Call;
use super::writer::check_writable;
use super::{Passed, flags, output};
use crate::grammar::UnknownModel;
use crate::induce::{AnnotationSplit, Recipe};
use crate::project::InputKind;
use crate::report;
use crate::source::{Result, plural};

/// Read a probabilistic grammar off a treebank
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright induce train/ --preset accurate -o grammar.pcfg")]
#[command(args = flags::of(parsewright_engine::api::Operation::Induce))]
pub(super) struct Args {
    /// Files or folders of trees, or - for standard input
    #[arg(required = true)]
    treebank: Vec<PathBuf>,
    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    /// Start from a set of options, which the other flags override
    #[arg(long)]
    preset: Option<Preset>,
    /// Make a grammar of words, or one of tags with no lexicon [default: words]
    #[arg(long = "input", value_name = "KIND", value_parser = super::flags::choice::<InputKind>())]
    leaves: Option<InputKind>,
    /// Labels in each category: 1 is plain, 2 adds the mother's, 3 the grandmother's [default: 1]
    #[arg(long, value_name = "N")]
    vertical: Option<usize>,
    /// Binarise, remembering N earlier sisters [default: keep rules whole]
    #[arg(long, value_name = "N")]
    horizontal: Option<usize>,
    /// Split labels in these ways
    #[arg(long, value_name = "SPLITS", value_delimiter = ',', value_parser = super::flags::choice::<AnnotationSplit>())]
    split: Vec<AnnotationSplit>,
    /// Leave out rules seen fewer times
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_count: usize,
    /// Learn from rare words how to treat unknown ones [default: none]
    #[arg(long = "unknown", value_name = "MODEL", value_parser = super::flags::choice::<UnknownModel>())]
    unknown_model: Option<UnknownModel>,
    /// The seed of latent splits; the same seed gives the same file
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Preset {
    /// Fixed splits for English with Penn labels; quick, and exact
    Accurate,
    /// Learn splits from the trees, in any language
    Latent,
    /// A product of several latent grammars; the most accurate
    Best,
}

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let preset = match args.preset {
        None => Recipe::default(),
        Some(Preset::Accurate) => Recipe::accurate(),
        Some(Preset::Latent) => Recipe::latent(),
        Some(Preset::Best) => Recipe::best(),
    };
    let recipe = Recipe {
        tags: args.leaves == Some(InputKind::Tags),
        vertical: args.vertical.unwrap_or(preset.vertical),
        horizontal: args.horizontal.or(preset.horizontal),
        min_count: args.min_count,
        seed: args.seed,
        refinements: preset.refinements,
        unknown: args.unknown_model.unwrap_or(preset.unknown),
        splits: if args.split.is_empty() {
            preset.splits
        } else {
            args.split.clone()
        },
    };
    let project = call.project_for(&args.treebank)?;
    let treebank = project.open_corpora()?;
    check_writable(args.output.as_deref())?;
    let (grammar, survey) = project.induce_from(&treebank, &recipe)?;
    output::mention_skipped(&survey.skipped);
    let lexical = grammar
        .rule_ids()
        .filter(|&rule| grammar.is_lexical(rule))
        .count();
    let (phrasal, trees) = (grammar.rule_count() - lexical, survey.sentences);
    let text = match args.format {
        PlainFormat::Text => grammar.to_string(),
        PlainFormat::Json => report::json(&serde_json::json!({
            "grammar": grammar.to_string(),
            "trees": trees,
            "skipped": output::worded(&survey.skipped),
            "phrasal_rules": phrasal,
            "lexical_rules": lexical,
        })),
    };
    output::deliver(&text, args.output.as_deref())?;
    output::say(&format!(
        "{} and {} from {}",
        plural(phrasal, "phrasal rule"),
        plural(lexical, "lexical rule"),
        plural(trees, "tree")
    ));
    Ok(true)
}
