//! Learns latent subcategories, called splits, for a treebank grammar by split-merge training
//! (Petrov et al., 2006).
//!
//! Each cycle splits every category in two, fits the new splits to the trees by expectation
//! maximisation (EM), and merges the half of the new pairs that improve the likelihood least.
//! Cycles continue while they improve the likelihood of held-out trees. The held-out trees then
//! join the training trees for the final EM iterations.
//!
//! The result is a factor for each rule and each combination of splits, which multiplies the rule's
//! weight.

mod expectation;
mod model;
mod splitting;
mod trees;
mod words;

use fastrand::Rng;

pub(super) use trees::binarize;

use self::expectation::ExpectationStep;
use self::model::{ExpectedSplitCounts, LatentModel, shape_of};
use self::splitting::pairs_by_merge_loss;
use self::trees::TrainingTreebank;
use self::words::LatentLexicon;
use super::Recipe;
use crate::grammar::tensor::{MAX_SPLITS, TensorShape};
use crate::grammar::{Grammar, LoadOptions, SectionWriter};
use crate::source::{Host, Result, WorkSize};
use crate::tree::Tree;

/// One tree in this many is held out.
const HELD_OUT_DIVISOR: usize = 16;
const MAX_CYCLES: usize = 6;
/// Training stops after a cycle that improves the held-out log likelihood per node by less than
/// this amount.
const MIN_HELD_OUT_GAIN: f64 = 0.02;
/// The numbers of EM iterations after splitting, after merging, and at the end. More iterations are
/// slower and no more accurate.
const EM_ITERATIONS: [usize; 3] = [16, 4, 4];
/// A category can have more splits than this only if it has `MIN_NODES_PER_SPLIT` training nodes
/// for each split. The cost of a rule is cubic in the number of splits.
const MAX_UNCONDITIONAL_SPLITS: usize = 16;
const MIN_NODES_PER_SPLIT: usize = 1500;
/// The cycle whose result is kept as the coarse grammar for coarse-to-fine pruning.
const PRUNING_CYCLE: usize = 2;
/// Factors below this value are written as 0.
const MIN_FACTOR: f32 = 5e-4;

/// Trains `recipe.refinements` independent sets of splits, and returns the grammar with their
/// `%latent` sections.
pub(super) fn refine(
    grammar: &Grammar,
    trees: &[Tree],
    recipe: &Recipe,
    host: &Host,
    threads: usize,
) -> Result<Grammar> {
    let mut text = grammar.to_string();
    let mut seeds = Rng::with_seed(recipe.seed);
    for grammar_index in 0..recipe.refinements {
        let mut rng = seeds.fork();
        let mut shuffled: Vec<&Tree> = trees.iter().collect();
        rng.shuffle(&mut shuffled);
        let (held_out, training) = shuffled.split_at(trees.len() / HELD_OUT_DIVISOR);
        let treebank = TrainingTreebank::new(grammar, training, held_out);
        let trainer = SplitMergeTrainer {
            grammar,
            lexicon: LatentLexicon::new(grammar, &treebank),
            treebank,
            host,
            progress_prefix: match recipe.refinements {
                1 => String::new(),
                grammar_count => format!("grammar {} of {grammar_count}: ", grammar_index + 1),
            },
            threads,
        };
        trainer.train(&mut rng, grammar_index == 0, &mut text)?;
    }
    Grammar::from_text(&text, &LoadOptions::default())
}

struct SplitMergeTrainer<'a> {
    grammar: &'a Grammar,
    treebank: TrainingTreebank,
    lexicon: LatentLexicon,
    host: &'a Host,
    /// The prefix of progress messages. It is empty unless several grammars are trained.
    progress_prefix: String,
    threads: usize,
}

impl SplitMergeTrainer<'_> {
    /// Trains one set of splits and appends its section to `text`. If `with_pruning` is set and
    /// training improved on `PRUNING_CYCLE`, a coarser section for pruning is written first.
    fn train(&self, rng: &mut Rng, with_pruning: bool, text: &mut String) -> Result<()> {
        let (mut counts, mut previous_gain) = (
            ExpectedSplitCounts::unsplit(&self.treebank),
            f64::NEG_INFINITY,
        );
        let mut coarse = None;
        for cycle in 1..=MAX_CYCLES {
            let finer = self.split_merge_cycle(cycle, &counts, rng)?;
            let model = self.estimate(&finer);
            let cycle_gain =
                ExpectationStep::new(&self.treebank, &model, self.threads).held_out_gain();
            let improvement = cycle_gain - std::mem::replace(&mut previous_gain, cycle_gain);
            if improvement > 0.0 {
                let before = std::mem::replace(&mut counts, finer);
                if with_pruning && cycle == PRUNING_CYCLE + 1 {
                    coarse = Some(before);
                }
            }
            if improvement < MIN_HELD_OUT_GAIN {
                break;
            }
        }
        self.host.progress.begin(
            &format!("{}last rounds", self.progress_prefix),
            WorkSize::Rounds(EM_ITERATIONS[2] as u64),
        );
        if let Some(coarse) = coarse {
            self.write_section(&self.run_em(coarse, 1, true)?, true, text);
        }
        self.write_section(&self.run_em(counts, EM_ITERATIONS[2], true)?, false, text);
        Ok(())
    }

    fn split_merge_cycle(
        &self,
        number: usize,
        counts: &ExpectedSplitCounts,
        rng: &mut Rng,
    ) -> Result<ExpectedSplitCounts> {
        let treebank = &self.treebank;
        let node_counts = treebank.frequencies();
        let should_split = |symbol: usize| {
            let splits = 2 * counts.splits[symbol];
            let has_enough_nodes = splits <= MAX_UNCONDITIONAL_SPLITS
                || splits * MIN_NODES_PER_SPLIT <= node_counts[symbol];
            symbol < treebank.top_symbol
                && node_counts[symbol] > 1
                && has_enough_nodes
                && splits <= MAX_SPLITS
        };
        let phase = format!(
            "{}cycle {number} of at most {MAX_CYCLES}",
            self.progress_prefix
        );
        self.host.progress.begin(
            &phase,
            WorkSize::Rounds((EM_ITERATIONS[0] + EM_ITERATIONS[1]) as u64),
        );
        let split = self.run_em(
            counts.split(treebank, should_split, rng),
            EM_ITERATIONS[0],
            false,
        )?;
        let model = self.estimate(&split);
        let pairs = pairs_by_merge_loss(
            &ExpectationStep::new(treebank, &model, self.threads),
            &model,
            should_split,
        );
        self.run_em(
            split.merged(treebank, &pairs[..pairs.len() / 2]),
            EM_ITERATIONS[1],
            false,
        )
    }

    fn estimate(&self, counts: &ExpectedSplitCounts) -> LatentModel {
        counts.estimate(&self.treebank, &self.lexicon, self.threads)
    }

    /// Runs `rounds` iterations of expectation maximisation.
    fn run_em(
        &self,
        mut counts: ExpectedSplitCounts,
        rounds: usize,
        with_held_out: bool,
    ) -> Result<ExpectedSplitCounts> {
        for _ in 0..rounds {
            self.host.cancellation.check()?;
            let model = self.estimate(&counts);
            counts = ExpectationStep::new(&self.treebank, &model, self.threads)
                .counts(with_held_out, self.threads);
            self.host.progress.advance(1);
        }
        Ok(counts)
    }

    /// Estimates the factors from `counts`, and appends them to `text` as a `%latent` section.
    fn write_section(&self, counts: &ExpectedSplitCounts, is_for_pruning: bool, text: &mut String) {
        let (grammar, treebank) = (self.grammar, &self.treebank);
        let model = self.estimate(counts);
        let mut writer = SectionWriter::begin(grammar, text, is_for_pruning);
        for cat in grammar.cat_ids() {
            writer.splits(cat, model.splits[cat]);
        }
        let tree_count = treebank.frequencies()[treebank.top_symbol];
        // Each tree has a unary rule from `top_symbol` to its root. A unary rule is stored with
        // `dummy_symbol` as its left daughter.
        for &start in &grammar.starts {
            if let Some(rule) = treebank.rules.get_index_of(&[
                treebank.top_symbol,
                treebank.dummy_symbol,
                start.index(),
            ]) {
                let share = treebank.occurrences[rule].len() as f32 / tree_count as f32;
                let factors = TensorShape::vector(model.splits[start]).values(&model.rules[rule]);
                writer.start(start, factors.map(|factor| share * factor));
            }
        }
        for mother in grammar.cat_ids() {
            let mother_symbol = mother.index();
            let tag_counts = self.lexicon.counts_for_tag(
                mother_symbol,
                &counts.tokens[mother_symbol],
                &model.split_priors[mother_symbol],
            );
            for &rule in grammar.rules_of(mother) {
                let symbols = grammar.symbols(rule);
                if let Some(word) = symbols[0].word() {
                    if model.splits[mother_symbol] > 1 {
                        writer.rule(
                            rule,
                            TensorShape::vector(model.splits[mother_symbol])
                                .values(&tag_counts.word_factors(word)),
                        );
                    }
                    continue;
                }
                let left = if symbols.len() == 2 {
                    symbols[0].index(0)
                } else {
                    treebank.dummy_symbol
                };
                let key = [mother_symbol, left, symbols[symbols.len() - 1].index(0)];
                if let Some(rule_index) = treebank.rules.get_index_of(&key) {
                    let factors = shape_of(&model.splits, key).values(&model.rules[rule_index]);
                    writer.rule(
                        rule,
                        factors.map(|factor| if factor < MIN_FACTOR { 0.0 } else { factor }),
                    );
                }
            }
        }
    }
}
