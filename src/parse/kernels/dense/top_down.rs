//! The queries of the dense kernel that need a top-down pass after the inside pass: which rules the
//! parses use, expected rule counts, tree counts per constituent, and the constituents that are
//! likely or nearly the best.
//!
//! The dense kernel is a vectorised parser that builds no forest. It rescales each row of its table
//! by a power of two to stay within the range of `f64`.

use std::f64::consts::LN_2;

use super::outside::{InsideTable, OutsidePass, OutsideValues, Posterior};
use super::rows::Rows;
use super::rule_ambiguity::EntropyPass;
use super::semirings::MaxPlus;
use super::weights::{KernelWeights, UNCOUNTABLE, WeightedTables};
use super::{DenseKernel, KernelJob, near_best, with_rows};
use crate::forest::{BudgetTracker, Stop, WideFloat};
use crate::grammar::{CatId, Grammar, Input, StateId};
use crate::parse::algorithms::Shortlist;

/// The limit on the natural log of the number of trees. With more trees, the expected count of a
/// rule that only one tree uses could underflow.
const MAX_LOG_TREE_COUNT: f64 = 500.0;

/// Values for rules, each keyed by the rule's final automaton state. A state may occur several
/// times, in which case its values must be summed.
pub(crate) type ValuesByState = Vec<(StateId, f64)>;

/// A constituent with its inside and outside tree counts.
pub(crate) struct ConstituentCounts {
    pub cat: CatId,
    pub start: usize,
    pub end: usize,
    /// The number of subtrees of the constituent.
    pub subtree_count: WideFloat,
    /// The number of ways to complete a parse around the constituent.
    pub context_count: WideFloat,
    /// The number of those contexts in which no unary rule is directly above the constituent.
    pub context_count_at_chain_top: WideFloat,
}

/// A sentence, with the grammar and the tables that the kernel needs to parse it.
#[derive(Clone, Copy)]
pub(in crate::parse) struct KernelInput<'a> {
    pub grammar: &'a Grammar,
    pub weighted: &'a WeightedTables,
    pub input: &'a Input,
}

/// Unless a method says otherwise, it returns `None` if the kernel has no reliable result.
impl DenseKernel {
    /// Returns an entry with the value 0 for each rule that some parse uses. If `with_entropy` is
    /// set, further entries give each rule's contribution to the ambiguity in bits.
    pub fn rule_usage(
        &mut self,
        kernel_input: KernelInput<'_>,
        with_entropy: bool,
        budget: &mut BudgetTracker,
    ) -> Result<Option<ValuesByState>, Stop> {
        let mut job = KernelJob::new(kernel_input, budget);
        with_rows!(self, job, rows => job.rule_usage(rows, &mut self.outsides, with_entropy))
    }

    /// Returns the sentence's inside value under `weights`, and the expected count of each rule.
    pub fn expected_counts(
        &mut self,
        kernel_input: KernelInput<'_>,
        weights: &KernelWeights,
        budget: &mut BudgetTracker,
    ) -> Result<Option<(WideFloat, ValuesByState)>, Stop> {
        let mut job = KernelJob::new(kernel_input, budget);
        with_rows!(self, job, rows => job.inside_outside(rows, &mut self.outsides, weights))
    }

    /// Returns the constituents whose posterior probability exceeds `min_posterior`.
    pub fn likely_constituents(
        &mut self,
        kernel_input: KernelInput<'_>,
        min_posterior: f64,
        budget: &mut BudgetTracker,
    ) -> Result<Option<Vec<Posterior>>, Stop> {
        let Some(weights) = kernel_input.weighted.inside(kernel_input.grammar) else {
            return Ok(None);
        };
        let mut job = KernelJob::new(kernel_input, budget);
        with_rows!(self, job, rows => {
            let Some((total, _)) = job.inside_outside(rows, &mut self.outsides, weights)? else {
                return Ok(None);
            };
            let mut likely = Vec::new();
            if !total.is_zero() {
                job.inside_table(rows, weights).for_each_posterior(&self.outsides, |found| {
                    if found.inside * found.outside > min_posterior {
                        likely.push(found);
                    }
                });
            }
            Ok(Some(likely))
        })
    }

    /// Returns the tree counts of every constituent. Returns `None` if the sentence has no parse,
    /// or has too many parses to count reliably.
    pub fn constituent_counts(
        &mut self,
        kernel_input: KernelInput<'_>,
        budget: &mut BudgetTracker,
    ) -> Result<Option<Vec<ConstituentCounts>>, Stop> {
        let mut job = KernelJob::new(kernel_input, budget);
        with_rows!(self, job, rows => job.constituent_counts(rows, &mut self.outsides))
    }

    /// Returns the score of the best tree. Here `None` means that the sentence has no parse.
    pub fn best_score(
        &mut self,
        kernel_input: KernelInput<'_>,
        budget: &mut BudgetTracker,
    ) -> Result<Option<f64>, Stop> {
        let weights = kernel_input.weighted.best_scores(kernel_input.grammar);
        let mut job = KernelJob::new(kernel_input, budget);
        with_rows!(self, job, rows => job.inside_pass(rows, MaxPlus, weights))
    }

    /// Returns the constituents of the trees whose score is within `margin` of `best`. This must
    /// directly follow [`Self::best_score`], whose table it reads.
    pub fn near_best_constituents(
        &mut self,
        kernel_input: KernelInput<'_>,
        best: f64,
        margin: f64,
        budget: &mut BudgetTracker,
    ) -> Result<Shortlist, Stop> {
        let weights = kernel_input.weighted.best_scores(kernel_input.grammar);
        let job = KernelJob::new(kernel_input, budget);
        with_rows!(self, job, rows => near_best::constituents_within_margin(job.inside_table(rows, weights), best, margin, job.budget))
    }
}

impl<'a> KernelJob<'a> {
    fn inside_table<'r, const W: usize>(
        &self,
        rows: &'r Rows<W>,
        weights: &'r KernelWeights,
    ) -> InsideTable<'r, W>
    where
        'a: 'r,
    {
        InsideTable {
            grammar: self.grammar,
            tables: &self.weighted.tables,
            input: self.input,
            weights,
            rows,
        }
    }

    /// Runs the inside and outside passes. Returns the sentence's inside value and the expected
    /// rule counts.
    fn inside_outside<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        outsides: &mut OutsideValues,
        weights: &KernelWeights,
    ) -> Result<Option<(WideFloat, ValuesByState)>, Stop> {
        let Some(total) = self.sum(rows, weights)? else {
            return Ok(None);
        };
        if total.is_zero() {
            return Ok(Some((total, Vec::new())));
        }
        let pass = OutsidePass {
            table: self.inside_table(rows, weights),
            total: total.ratio(WideFloat::scaled(1.0, rows.exponent)),
            outsides,
            budget: self.budget,
        };
        let counts = pass.run()?;
        let are_finite = counts.iter().all(|(_, count)| count.is_finite());
        Ok(are_finite.then_some((total, counts)))
    }

    /// Returns whether some parse has a category in a unary cycle that is too large to count.
    fn has_uncountable_cycle<const W: usize>(&mut self, rows: &mut Rows<W>) -> Result<bool, Stop> {
        let grammar_has_uncountable_cycle = self
            .grammar
            .cycles
            .components
            .iter()
            .any(|cycle| !cycle.is_countable);
        Ok(grammar_has_uncountable_cycle && self.max_cycle_score(rows, None)? >= UNCOUNTABLE)
    }

    fn constituent_counts<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        outsides: &mut OutsideValues,
    ) -> Result<Option<Vec<ConstituentCounts>>, Stop> {
        let weights = self.weighted.counts(self.grammar);
        let is_reliable = |total: WideFloat| !total.is_zero() && total.ln() < MAX_LOG_TREE_COUNT;
        if self.has_uncountable_cycle(rows)? || !self.sum(rows, weights)?.is_some_and(is_reliable) {
            return Ok(None);
        }
        let table = self.inside_table(rows, weights);
        // A total of 1 leaves the outside values unnormalised, so that small counts stay exact.
        let pass = OutsidePass {
            table,
            total: 1.0,
            outsides,
            budget: self.budget,
        };
        pass.run()?;
        // For each position, the sum of the binary exponents by which the rows before it were
        // divided.
        let mut exponents = vec![0];
        for factor in rows.scale_factors[1..].iter().rev() {
            exponents.push(exponents[exponents.len() - 1] - factor.log2().round() as i64);
        }
        let mut counts = Vec::new();
        table.for_each_posterior(outsides, |constituent| {
            let span_exponent = exponents[constituent.end] - exponents[constituent.start];
            counts.push(ConstituentCounts {
                cat: constituent.cat,
                start: constituent.start,
                end: constituent.end,
                subtree_count: WideFloat::scaled(constituent.inside, span_exponent),
                context_count: WideFloat::scaled(
                    constituent.outside,
                    rows.exponent - span_exponent,
                ),
                context_count_at_chain_top: WideFloat::scaled(
                    constituent.outside_at_top,
                    rows.exponent - span_exponent,
                ),
            });
        });
        Ok(Some(counts))
    }

    fn rule_usage<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        outsides: &mut OutsideValues,
        with_entropy: bool,
    ) -> Result<Option<ValuesByState>, Stop> {
        let Self {
            grammar, weighted, ..
        } = *self;
        let with_entropy = with_entropy && !self.has_uncountable_cycle(rows)?;
        let weights = weighted.counts(grammar);
        let result = self.inside_outside(rows, outsides, weights)?;
        let Some((total, mut used)) = result.filter(|(total, _)| total.ln() < MAX_LOG_TREE_COUNT)
        else {
            return Ok(None);
        };
        // The expected counts only identify the rules that are used. They are reset to 0 so that
        // they add nothing to the entropies.
        for (_, bits) in &mut used {
            *bits = 0.0;
        }
        if with_entropy && !total.is_zero() {
            let pass = EntropyPass {
                table: self.inside_table(rows, weights),
                outsides,
                contexts: weighted.contexts(grammar),
                budget: self.budget,
            };
            let entropies = pass.run()?.into_iter().filter(|&(_, nats)| nats > 0.0);
            used.extend(entropies.map(|(state, nats)| (state, nats / LN_2)));
        }
        Ok(Some(used))
    }
}
