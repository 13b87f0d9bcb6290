//! Learning a grammar's latent splits: split, merge and smooth (Petrov and others, 2006).
//!
//! A cycle splits every category in two, fits the halves to the trees by expectation maximisation,
//! and merges the pairs that help least. Cycles go on while they make some held-out trees likelier.
//! Those trees then join the others for the last rounds.

mod expectation;
mod model;
mod splitting;
mod trees;
mod words;

use fastrand::Rng;

pub(super) use trees::binarize;

use self::expectation::Expectation;
use self::model::{Counts, Model, shape_of};
use self::splitting::pairs_by_loss;
use self::trees::Treebank;
use self::words::Words;
use super::Recipe;
use crate::grammar::tensor::{MOST_SPLITS, Shape};
use crate::grammar::{Grammar, LoadOptions, SectionWriter};
use crate::source::{Host, Result, Size};
use crate::tree::Tree;

/// One tree in so many is held out.
const HELD_OUT: usize = 16;
const MOST_CYCLES: usize = 6;
/// A cycle that gains less than this on the held-out trees, as a log for each node, is the last.
const LEAST_GAIN: f64 = 0.02;
/// The rounds after splitting, after merging, and at the end. More make it slower and no better.
const ROUNDS: [usize; 3] = [16, 4, 4];
/// Past this many splits, whose cost is cubic, a category needs so many nodes for each.
const FREE_SPLITS: usize = 16;
const NODES_PER_SPLIT: usize = 1500;
/// The cycle whose result is kept for pruning.
const PRUNING_CYCLE: usize = 2;
/// Smaller factors are written as 0.
const LEAST_FACTOR: f32 = 5e-4;

/// Gives the grammar with its `%latent` sections.
pub(super) fn refine(
    grammar: &Grammar,
    trees: &[Tree],
    recipe: &Recipe,
    host: &Host,
    threads: usize,
) -> Result<Grammar> {
    let mut text = grammar.to_string();
    let mut seeds = Rng::with_seed(recipe.seed);
    for member in 0..recipe.refinements {
        let mut rng = seeds.fork();
        let mut shuffled: Vec<&Tree> = trees.iter().collect();
        rng.shuffle(&mut shuffled);
        let (held_out, training) = shuffled.split_at(trees.len() / HELD_OUT);
        let treebank = Treebank::new(grammar, training, held_out);
        let learner = Learner {
            grammar,
            words: Words::new(grammar, &treebank),
            treebank,
            host,
            name: match recipe.refinements {
                1 => String::new(),
                all => format!("grammar {} of {all}: ", member + 1),
            },
            threads,
        };
        learner.learn(&mut rng, member == 0, &mut text)?;
    }
    Grammar::from_text(&text, &LoadOptions::default())
}

struct Learner<'a> {
    grammar: &'a Grammar,
    treebank: Treebank,
    words: Words,
    host: &'a Host,
    /// What progress calls it, if it is one of several.
    name: String,
    threads: usize,
}

impl Learner<'_> {
    /// Adds a section to `text` and, if it is wanted and would be smaller, one for pruning.
    fn learn(&self, rng: &mut Rng, with_pruning: bool, text: &mut String) -> Result<()> {
        let (mut counts, mut gain) = (Counts::plain(&self.treebank), f64::NEG_INFINITY);
        let mut coarse = None;
        for cycle in 1..=MOST_CYCLES {
            let finer = self.cycle(cycle, &counts, rng)?;
            let model = self.estimate(&finer);
            let held_out = Expectation::new(&self.treebank, &model, self.threads).held_out_gain();
            let rise = held_out - std::mem::replace(&mut gain, held_out);
            if rise > 0.0 {
                let before = std::mem::replace(&mut counts, finer);
                if with_pruning && cycle == PRUNING_CYCLE + 1 {
                    coarse = Some(before);
                }
            }
            if rise < LEAST_GAIN {
                break;
            }
        }
        self.host.progress.begin(
            &format!("{}last rounds", self.name),
            Size::Rounds(ROUNDS[2] as u64),
        );
        if let Some(coarse) = coarse {
            self.write(&self.fit(coarse, 1, true)?, true, text);
        }
        self.write(&self.fit(counts, ROUNDS[2], true)?, false, text);
        Ok(())
    }

    fn cycle(&self, number: usize, counts: &Counts, rng: &mut Rng) -> Result<Counts> {
        let treebank = &self.treebank;
        let nodes = treebank.frequencies();
        let is_split = |symbol: usize| {
            let splits = 2 * counts.splits[symbol];
            let has_nodes = splits <= FREE_SPLITS || splits * NODES_PER_SPLIT <= nodes[symbol];
            symbol < treebank.top && nodes[symbol] > 1 && has_nodes && splits <= MOST_SPLITS
        };
        let phase = format!("{}cycle {number} of at most {MOST_CYCLES}", self.name);
        self.host
            .progress
            .begin(&phase, Size::Rounds((ROUNDS[0] + ROUNDS[1]) as u64));
        let split = self.fit(counts.split(treebank, is_split, rng), ROUNDS[0], false)?;
        let model = self.estimate(&split);
        let pairs = pairs_by_loss(
            &Expectation::new(treebank, &model, self.threads),
            &model,
            is_split,
        );
        self.fit(
            split.merged(treebank, &pairs[..pairs.len() / 2]),
            ROUNDS[1],
            false,
        )
    }

    fn estimate(&self, counts: &Counts) -> Model {
        counts.estimate(&self.treebank, &self.words, self.threads)
    }

    /// Some rounds of expectation maximisation.
    fn fit(&self, mut counts: Counts, rounds: usize, with_held_out: bool) -> Result<Counts> {
        for _ in 0..rounds {
            self.host.cancellation.check()?;
            let model = self.estimate(&counts);
            counts = Expectation::new(&self.treebank, &model, self.threads)
                .counts(with_held_out, self.threads);
            self.host.progress.advance(1);
        }
        Ok(counts)
    }

    fn write(&self, counts: &Counts, is_for_pruning: bool, text: &mut String) {
        let (grammar, treebank) = (self.grammar, &self.treebank);
        let model = self.estimate(counts);
        let mut writer = SectionWriter::begin(grammar, text, is_for_pruning);
        for cat in grammar.cat_ids() {
            writer.splits(cat, model.splits[cat]);
        }
        let trees = treebank.frequencies()[treebank.top];
        for &start in &grammar.starts {
            if let Some(rule) =
                treebank
                    .rules
                    .get_index_of(&[treebank.top, treebank.unit, start.index()])
            {
                let share = treebank.uses[rule].len() as f32 / trees as f32;
                let factors = Shape::vector(model.splits[start]).values(&model.rules[rule]);
                writer.start(start, factors.map(|factor| share * factor));
            }
        }
        for mother in grammar.cat_ids() {
            let at = mother.index();
            let words = self.words.of_tag(at, &counts.tokens[at], &model.shares[at]);
            for &rule in grammar.rules_of(mother) {
                let symbols = grammar.symbols(rule);
                if let Some(word) = symbols[0].word() {
                    if model.splits[at] > 1 {
                        writer.rule(
                            rule,
                            Shape::vector(model.splits[at]).values(&words.word_factors(word)),
                        );
                    }
                    continue;
                }
                let left = if symbols.len() == 2 {
                    symbols[0].index(0)
                } else {
                    treebank.unit
                };
                let key = [at, left, symbols[symbols.len() - 1].index(0)];
                if let Some(own) = treebank.rules.get_index_of(&key) {
                    let factors = shape_of(&model.splits, key).values(&model.rules[own]);
                    writer.rule(
                        rule,
                        factors.map(|factor| if factor < LEAST_FACTOR { 0.0 } else { factor }),
                    );
                }
            }
        }
    }
}
