//! The dense kernel, which computes exact parse counts, best trees and inside probabilities by
//! vector arithmetic, without building a forest. It suits treebank grammars, in which nearly every
//! category covers every span.
//!
//! Each result takes one pass of the inside algorithm, with its own semiring and weights. This file
//! runs the passes that a request needs.
//!
//! The kernel supports only grammars without empty rules and without groups, choices or repetitions
//! in their rules, which includes treebank grammars. Whenever a result might be wrong, for example
//! after an underflow, the kernel returns `None` and a chart parser takes over.

mod best;
mod blocks;
mod cycle_contexts;
mod kernel;
mod mask;
mod near_best;
mod outside;
mod rows;
mod rule_ambiguity;
mod semirings;
mod tables;
#[cfg(test)]
pub(crate) mod tests;
mod top_down;
mod weights;

use std::f64::consts::LN_2;
use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;
use num_traits::ToPrimitive;

pub(in crate::parse) use self::outside::Posterior;
pub(super) use self::top_down::KernelInput;
pub(crate) use self::top_down::{ConstituentCounts, ValuesByState};
pub(in crate::parse) use self::weights::KernelWeights;

use self::kernel::InsidePass;
use self::outside::OutsideValues;
use self::rows::Rows;
use self::semirings::{FloatSemiring, MaxPlus, Modulo, SumProduct};
use self::weights::{UNCOUNTABLE, WeightedTables, cycle_score};
use crate::forest::{BudgetTracker, Count, Derivation, ParseCount, Stop, WideFloat};
use crate::grammar::{Grammar, Input};
use crate::parse::{Answer, Request};

/// A rescaled sum below this value may have lost terms to underflow.
const MIN_RELIABLE_SUM: f64 = 1e-150;

/// The kernel's tables for one grammar, which are built on first use. Clones share the tables.
#[derive(Clone, Default)]
pub(in crate::parse) struct SharedTables(Arc<OnceLock<Option<WeightedTables>>>);

impl SharedTables {
    /// Returns the tables, or `None` if the kernel does not support the grammar.
    pub fn get(&self, grammar: &Grammar) -> Option<&WeightedTables> {
        self.0.get_or_init(|| WeightedTables::new(grammar)).as_ref()
    }

    /// Bundles a sentence with the grammar and its tables. Returns `None` if the kernel does not
    /// support the grammar or the sentence.
    pub fn kernel_input<'a>(
        &'a self,
        grammar: &'a Grammar,
        input: &'a Input,
    ) -> Option<KernelInput<'a>> {
        let weighted = DenseKernel::supports(grammar, input).then(|| self.get(grammar))??;
        Some(KernelInput {
            grammar,
            weighted,
            input,
        })
    }
}

/// The kernel's reusable memory. There is a table for each size of position set: 1, 3 and 16 words
/// of 64 bits.
#[derive(Default)]
pub(in crate::parse) struct DenseKernel {
    short: Rows<1>,
    long: Rows<3>,
    longest: Rows<16>,
    outsides: OutsideValues,
}

/// Evaluates `$work` with `$rows` bound to the smallest table that fits the job's sentence.
macro_rules! with_rows {
    ($dense:expr, $job:expr, $rows:ident => $work:expr) => {
        match $job.input.len() {
            ..64 => {
                let $rows = &mut $dense.short;
                $work
            }
            64..192 => {
                let $rows = &mut $dense.long;
                $work
            }
            _ => {
                let $rows = &mut $dense.longest;
                $work
            }
        }
    };
}
use with_rows;

impl DenseKernel {
    /// Returns whether the sentence has from 1 to 1,023 tokens and the grammar has no empty rules.
    /// Building the tables checks the grammar's other conditions.
    pub fn supports(grammar: &Grammar, input: &Input) -> bool {
        (1..16 * 64).contains(&input.len()) && !grammar.nullability.has_nullable_cats()
    }

    /// Answers a request, which may ask for no tree other than the best tree. Returns `None` if the
    /// kernel has no reliable result.
    pub fn answer(
        &mut self,
        kernel_input: KernelInput<'_>,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<Option<Answer>, Stop> {
        let mut job = KernelJob::new(kernel_input, budget);
        with_rows!(self, job, rows => job.answer(rows, request))
    }
}

/// The kernel's work on one sentence. Unless a method says otherwise, it returns `None` if it has
/// no reliable result.
struct KernelJob<'a> {
    grammar: &'a Grammar,
    weighted: &'a WeightedTables,
    input: &'a Input,
    budget: &'a mut BudgetTracker,
}

impl<'a> KernelJob<'a> {
    fn new(kernel_input: KernelInput<'a>, budget: &'a mut BudgetTracker) -> Self {
        Self {
            grammar: kernel_input.grammar,
            weighted: kernel_input.weighted,
            input: kernel_input.input,
            budget,
        }
    }

    /// Runs one inside pass and returns the value of the whole sentence. Here `None` means that the
    /// sentence has no parse.
    fn inside_pass<R: FloatSemiring, const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        semiring: R,
        weights: &KernelWeights,
    ) -> Result<Option<f64>, Stop> {
        InsidePass {
            grammar: self.grammar,
            tables: &self.weighted.tables,
            input: self.input,
            budget: self.budget,
            rows,
            semiring,
            weights,
        }
        .run()
    }

    /// Returns the summed weight of all trees, or `None` if the sum overflowed or underflowed.
    fn sum<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        weights: &KernelWeights,
    ) -> Result<Option<WideFloat>, Stop> {
        let Some(sum) = self.inside_pass(rows, SumProduct, weights)? else {
            return Ok(Some(WideFloat::ZERO));
        };
        if rows.is_in_range && sum > MIN_RELIABLE_SUM {
            Ok(Some(WideFloat::scaled(sum, rows.exponent)))
        } else {
            Ok(None)
        }
    }

    fn answer<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        request: &Request,
    ) -> Result<Option<Answer>, Stop> {
        let Self {
            grammar, weighted, ..
        } = *self;
        let mut answer = Answer {
            parsed: true,
            ..Answer::default()
        };
        // If no count is requested, the max-plus pass also decides whether the sentence has a
        // parse.
        if request.max_trees > 0 || !request.needs_count {
            if self
                .inside_pass(rows, MaxPlus, weighted.best_scores(grammar))?
                .is_none()
            {
                return Ok(Some(Answer::no_parse()));
            }
            if request.max_trees > 0 {
                let Some(tree) =
                    best::extract_best_tree(grammar, &weighted.tables, self.input, rows)
                else {
                    return Ok(None);
                };
                answer.trees.push(tree);
            }
        }
        if request.needs_count {
            let Some(parse_count) =
                self.count(rows, answer.trees.first(), request.needs_exact_count)?
            else {
                return Ok(None);
            };
            if parse_count.count.is_zero() {
                return Ok(Some(Answer::no_parse()));
            }
            answer.parse_count = Some(parse_count);
        }
        if request.needs_inside {
            let Some(weights) = weighted.inside(grammar) else {
                return Ok(None);
            };
            let Some(inside) = self.sum(rows, weights)? else {
                return Ok(None);
            };
            answer.inside_logprob = Some(inside.ln());
        }
        Ok(Some(answer))
    }

    /// Counts the parses, and determines whether they contain unary cycles. `best` is the best
    /// tree, if it is known.
    fn count<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        best: Option<&Derivation>,
        exact: bool,
    ) -> Result<Option<ParseCount>, Stop> {
        let Self {
            grammar, weighted, ..
        } = *self;
        let worst_cycle_score = self.max_cycle_score(rows, best)?;
        if worst_cycle_score >= UNCOUNTABLE {
            return Ok(Some(ParseCount {
                count: Count::INFINITE,
                cyclic: true,
            }));
        }
        let Some(approximate_count) = self.sum(rows, weighted.counts(grammar))? else {
            return Ok(None);
        };
        let mut count = Count::from_wide(approximate_count);
        if exact && !count.is_exact() && !count.has_too_many_digits() {
            count = Count::from_big(self.exact_count(rows, approximate_count.ln() / LN_2)?);
        }
        Ok(Some(ParseCount {
            count,
            cyclic: worst_cycle_score > 0.0,
        }))
    }

    /// Returns a score that classifies the unary cycles in the sentence's trees. The score is 0 if
    /// no tree has a category in a cycle. It is at least `UNCOUNTABLE` if some tree has a category
    /// in a cycle that is too large to count, and is between those values otherwise.
    fn max_cycle_score<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        best: Option<&Derivation>,
    ) -> Result<f64, Stop> {
        let grammar = self.grammar;
        let worst_in_grammar = grammar
            .cycles
            .components
            .iter()
            .map(cycle_score)
            .fold(0.0, f64::max);
        let mut worst_in_best_tree: f64 = 0.0;
        if let Some(best) = best {
            for &state in &best.rules {
                if let Some(cycle) = grammar
                    .cycles
                    .component(grammar.automaton.states[state].lhs)
                {
                    worst_in_best_tree = worst_in_best_tree.max(cycle_score(cycle));
                }
            }
        }
        // If the best tree contains the grammar's worst kind of cycle, which it nearly always does,
        // no further pass is needed.
        if worst_in_best_tree >= worst_in_grammar {
            return Ok(worst_in_best_tree);
        }
        let score = self.inside_pass(rows, MaxPlus, self.weighted.cycle_scores(grammar))?;
        Ok(score.unwrap_or(0.0))
    }

    /// Returns the exact count, given its approximate size in `bits`. It counts modulo enough
    /// primes, and combines the residues by the Chinese remainder theorem.
    fn exact_count<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        bits: f64,
    ) -> Result<BigUint, Stop> {
        // Invariant: `count` is correct modulo `modulus`, the product of the primes used so far.
        let mut count = BigUint::ZERO;
        let mut modulus = BigUint::from(1u8);
        for prime in semirings::primes() {
            // The modulus must exceed the count. Two extra bits allow for the error in the
            // approximate size.
            if modulus.bits() as f64 > bits + 2.0 {
                break;
            }
            let weights = self.weighted.counts_modulo(self.grammar, prime);
            let residue = self
                .inside_pass(rows, Modulo::new(prime), &weights)?
                .unwrap_or(0.0) as u64;
            let difference = residue + prime - remainder(&count, prime);
            count += &modulus * (difference * modular_inverse(&modulus, prime) % prime);
            modulus *= prime;
        }
        Ok(count)
    }
}

fn remainder(number: &BigUint, prime: u64) -> u64 {
    (number % prime).to_u64().unwrap_or(0)
}

/// Returns the inverse of a number modulo a prime, by Fermat's little theorem.
fn modular_inverse(number: &BigUint, prime: u64) -> u64 {
    let base = BigUint::from(remainder(number, prime));
    remainder(&base.modpow(&(prime - 2).into(), &prime.into()), prime)
}
