//! `parsewright why`

use std::path::{Path, PathBuf};

use super::args::{self, BudgetArgs, CorpusArgs, GrammarArgs, NarrowArgs, ReportFormat, SentenceArgs};
use super::{Passed, output};
use crate::corpus::{Corpus, Format, Sentence};
use crate::explain::{Explainer, Question};
use crate::grammar::Grammar;
use crate::render;
use crate::source::{Diagnostic, ReadOptions, Result, Source};

/// Explain why a sentence fails, or where it is ambiguous
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  parsewright why grammar.cfg \"the dog bark\"\n  parsewright why grammar.cfg \"Kim saw the dog in the park\" --require 'NP 2 7'"
)]
pub(super) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// The sentence; with a * in front, one that should not parse
    #[arg(required_unless_present = "gold")]
    sentence: Vec<String>,
    /// The tree that it should have, in brackets, or a file that holds it
    #[arg(long, value_name = "TREE")]
    gold: Option<String>,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: ReportFormat,
    /// Cut no list short
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    narrow: NarrowArgs,
    #[command(flatten)]
    load: GrammarArgs,
    #[command(flatten)]
    sentences: SentenceArgs,
    #[command(flatten)]
    corpora: CorpusArgs,
    #[command(flatten)]
    budget: BudgetArgs,
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let grammar = args.load.load(&args.grammar, read)?;
    let options = args.sentences.options(&grammar)?;
    let typed = args.sentence.join(" ");
    let unstarred = after_star(&typed, &grammar);
    let mut input = args.sentences.input(&grammar, unstarred.unwrap_or(&typed), &options);
    let mut gold = None;
    if let Some(tree) = &args.gold {
        let words: Vec<&str> = input.tokens.iter().map(|token| &*token.text).collect();
        let sentence = gold_sentence(args, tree, &grammar, &words, read)?;
        (input, gold) = (sentence.input(&grammar, &options), sentence.gold);
    }
    args.budget.check_length(&input)?;
    let constraints = args.narrow.constraints(&grammar, Some(input.len()))?;
    let most = match args.format {
        _ if args.all => (usize::MAX, usize::MAX),
        ReportFormat::Json => (1000, 100),
        _ => (3, 3),
    };
    let question = Question { starred: unstarred.is_some(), gold, constraints, most, all_repairs: args.all };
    let why = Explainer::new(&grammar, args.budget.budget()).why(&input, question).map_err(args::stopped)?;
    args.format.show(&why, || render::why::page(&why, args.all, output::width()))?;
    Ok(true)
}

/// The rest of a sentence that begins with a star, such as `*` or `?*`, as in a suite.
fn after_star<'a>(typed: &'a str, grammar: &Grammar) -> Option<&'a str> {
    let typed = typed.trim_start();
    let rest = typed.trim_start_matches(['*', '∗', '?']);
    let marks = &typed[..typed.len() - rest.len()];
    // A word of the grammar that stands alone is no mark.
    let is_word = rest.starts_with(' ') && grammar.word_named(marks).is_some();
    (marks.contains(['*', '∗']) && !is_word).then_some(rest)
}

/// The gold tree with these words or, if no words were given, the first.
fn gold_sentence(args: &Args, tree: &str, grammar: &Grammar, words: &[&str], read: &ReadOptions) -> Result<Sentence> {
    let options = args.corpora.options(read);
    let is_typed = tree.trim_start().starts_with(['(', '[']) && !Path::new(tree).exists();
    let brackets = if tree.trim_start().starts_with('[') { Format::Square } else { Format::Penn };
    let corpus = if is_typed {
        Corpus::of_text(Source::new("--gold", tree), brackets, options)
    } else {
        args::open_corpus(&[tree.into()], options)?
    };
    let mut found = None;
    corpus.survey(Some(grammar), |sentence| {
        let same = sentence.words.len() == words.len()
            && sentence.words.iter().zip(words).all(|(a, b)| crate::tree::same_word(a, b));
        if sentence.gold.is_some() && (same || words.is_empty()) {
            found.get_or_insert(sentence);
        }
    })?;
    found.ok_or_else(|| {
        Diagnostic::usage("--gold has no tree with the words of the sentence")
            .help("leave the sentence out to use the tree's own words")
            .into()
    })
}
