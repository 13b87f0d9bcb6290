//! The command `parsewright induce`, which induces a probabilistic grammar from a treebank.

use std::path::PathBuf;

use parsewright_engine::api::{
    AnnotationSplit, InduceRequest, InductionPreset, InputKind, Operation, Result, UnknownModel,
};
use parsewright_engine::util::plural;

use super::args::PlainFormat;
use super::call::Invocation;
use super::writer::check_writable;
use super::{Passed, flags, output};

/// Read a probabilistic grammar off a treebank
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright induce train/ --preset accurate -o grammar.pcfg")]
#[command(args = flags::of(Operation::Induce))]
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
    #[arg(long, value_parser = flags::choice::<InductionPreset>())]
    preset: Option<InductionPreset>,
    /// Make a grammar of words, or one of tags with no lexicon [default: words]
    #[arg(long = "input", value_name = "KIND", value_parser = flags::choice::<InputKind>())]
    leaves: Option<InputKind>,
    /// Labels in each category: 1 is plain, 2 adds the mother's, 3 the grandmother's [default: 1]
    #[arg(long, value_name = "N")]
    vertical: Option<usize>,
    /// Binarise, remembering N earlier sisters [default: keep rules whole]
    #[arg(long, value_name = "N")]
    horizontal: Option<usize>,
    /// Split labels in these ways
    #[arg(long, value_name = "SPLITS", value_delimiter = ',', value_parser = flags::choice::<AnnotationSplit>())]
    split: Vec<AnnotationSplit>,
    /// Leave out rules seen fewer times
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_count: usize,
    /// Learn from rare words how to treat unknown ones [default: none]
    #[arg(long = "unknown", value_name = "MODEL", value_parser = flags::choice::<UnknownModel>())]
    unknown_model: Option<UnknownModel>,
    /// The seed of latent splits; the same seed gives the same file
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl Args {
    fn request(&self) -> InduceRequest {
        let recipe = self.preset.map(InductionPreset::recipe);
        let mut request = InduceRequest::new(recipe.unwrap_or_default());
        request.terminals = self.leaves;
        request.vertical = self.vertical;
        request.horizontal = self.horizontal;
        request.splits.clone_from(&self.split);
        request.min_count = Some(self.min_count);
        request.unknown = self.unknown_model;
        request.seed = Some(self.seed);
        request
    }
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let project = invocation.project_for_corpora(&args.treebank)?;
    let prepared = project.prepare_induction(&args.request())?;
    // The inputs are known only after they are opened, and the output must not be one of them.
    check_writable(args.output.as_deref())?;
    let induction = prepared.run()?;
    output::report_skipped(induction.skipped());
    let text = match args.format {
        PlainFormat::Text => induction.grammar().to_string(),
        PlainFormat::Json => induction.to_json(),
    };
    output::write_result(&text, args.output.as_deref())?;
    output::print_message(&format!(
        "{} and {} from {}",
        plural(induction.phrasal_rules(), "phrasal rule"),
        plural(induction.lexical_rules(), "lexical rule"),
        plural(induction.trees(), "tree")
    ));
    Ok(true)
}
