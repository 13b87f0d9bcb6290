//! Exact counts, best trees and inside probabilities by vector arithmetic, with no forest.
//!
//! [`kernel`] has the recurrences. Each question is one pass of it, in its own arithmetic and with
//! its own weights, and this file asks for the passes that a request needs. [`outside`] takes the
//! same recurrences back down.
//!
//! It takes grammars with no shorthand and no empty rules, which is what treebanks give. Whenever
//! it cannot vouch for an answer it gives none, and a chart parser takes over.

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
pub(super) use self::top_down::Subject;
pub(crate) use self::top_down::{ByState, Counted};
pub(in crate::parse) use self::weights::Weights;

use self::kernel::Pass;
use self::outside::Outsides;
use self::rows::Rows;
use self::semirings::{Max, Modulo, Ring, Sum};
use self::weights::{UNCOUNTABLE, WeightedTables, cycle_mark};
use crate::forest::{Count, Derivation, Meter, Stop, Tally, Wide};
use crate::grammar::{Grammar, Input};
use crate::parse::{Answer, Request};

/// A rescaled sum below this may have lost terms to underflow.
const LEAST_SURE_SUM: f64 = 1e-150;

/// The tables of one grammar, made when they are first needed. Clones share them.
#[derive(Clone, Default)]
pub(in crate::parse) struct SharedTables(Arc<OnceLock<Option<WeightedTables>>>);

impl SharedTables {
    /// `None` for a grammar that the kernel does not take.
    pub fn get(&self, grammar: &Grammar) -> Option<&WeightedTables> {
        self.0.get_or_init(|| WeightedTables::new(grammar)).as_ref()
    }

    /// `None` for a grammar or a sentence that the kernel does not take.
    pub fn subject<'a>(&'a self, grammar: &'a Grammar, input: &'a Input) -> Option<Subject<'a>> {
        let weighted = Dense::takes(grammar, input).then(|| self.get(grammar))??;
        Some(Subject {
            grammar,
            weighted,
            input,
        })
    }
}

/// Scratch memory, for sentences whose positions fit in 1, 3 and 16 machine words.
#[derive(Default)]
pub(in crate::parse) struct Dense {
    short: Rows<1>,
    long: Rows<3>,
    longest: Rows<16>,
    outsides: Outsides,
}

/// Does some work with the rows that fit a job's sentence.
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

impl Dense {
    pub fn takes(grammar: &Grammar, input: &Input) -> bool {
        (1..16 * 64).contains(&input.len()) && !grammar.empties.any()
    }

    /// `request` asks for no tree but the best.
    pub fn answer(
        &mut self,
        subject: Subject<'_>,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Option<Answer>, Stop> {
        let mut job = Job::new(subject, meter);
        with_rows!(self, job, rows => job.answer(rows, request))
    }
}

/// The work on one sentence. Its methods give `None` where the kernel cannot vouch for an answer.
struct Job<'a> {
    grammar: &'a Grammar,
    weighted: &'a WeightedTables,
    input: &'a Input,
    meter: &'a mut Meter,
}

impl<'a> Job<'a> {
    fn new(subject: Subject<'a>, meter: &'a mut Meter) -> Self {
        Self {
            grammar: subject.grammar,
            weighted: subject.weighted,
            input: subject.input,
            meter,
        }
    }

    /// The value of the whole sentence; here `None` means that it has no parse.
    fn pass<R: Ring, const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        ring: R,
        weights: &Weights,
    ) -> Result<Option<f64>, Stop> {
        Pass {
            grammar: self.grammar,
            tables: &self.weighted.tables,
            input: self.input,
            meter: self.meter,
            rows,
            ring,
            weights,
        }
        .run()
    }

    /// A sum over all trees, or `None` if it left the range of floats.
    fn sum<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        weights: &Weights,
    ) -> Result<Option<Wide>, Stop> {
        let Some(sum) = self.pass(rows, Sum, weights)? else {
            return Ok(Some(Wide::ZERO));
        };
        if rows.in_range && sum > LEAST_SURE_SUM {
            Ok(Some(Wide::scaled(sum, rows.exponent)))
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
        if request.trees > 0 || !request.count {
            if self.pass(rows, Max, weighted.best(grammar))?.is_none() {
                return Ok(Some(Answer::none()));
            }
            if request.trees > 0 {
                let Some(tree) = best::read_back(grammar, &weighted.tables, self.input, rows)
                else {
                    return Ok(None);
                };
                answer.trees.push(tree);
            }
        }
        if request.count {
            let Some(tally) = self.count(rows, answer.trees.first(), request.exact)? else {
                return Ok(None);
            };
            if tally.count.is_zero() {
                return Ok(Some(Answer::none()));
            }
            answer.tally = Some(tally);
        }
        if request.inside {
            let Some(weights) = weighted.inside(grammar) else {
                return Ok(None);
            };
            let Some(inside) = self.sum(rows, weights)? else {
                return Ok(None);
            };
            answer.inside = Some(inside.ln());
        }
        Ok(Some(answer))
    }

    fn count<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        best: Option<&Derivation>,
        exact: bool,
    ) -> Result<Option<Tally>, Stop> {
        let Self {
            grammar, weighted, ..
        } = *self;
        let marks = self.marks(rows, best)?;
        if marks >= UNCOUNTABLE {
            return Ok(Some(Tally {
                count: Count::INFINITE,
                cyclic: true,
            }));
        }
        let Some(about) = self.sum(rows, weighted.counts(grammar))? else {
            return Ok(None);
        };
        let mut count = Count::from_wide(about);
        if exact && !count.is_exact() && !count.has_too_many_digits() {
            count = Count::from_big(self.exact(rows, about.ln() / LN_2)?);
        }
        Ok(Some(Tally {
            count,
            cyclic: marks > 0.0,
        }))
    }

    /// At least the [`cycle_mark`] of the worst cycle in any tree, and less than that of a worse
    /// kind.
    fn marks<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        best: Option<&Derivation>,
    ) -> Result<f64, Stop> {
        let grammar = self.grammar;
        let worst = grammar
            .cycles
            .components
            .iter()
            .map(cycle_mark)
            .fold(0.0, f64::max);
        let mut worst_seen: f64 = 0.0;
        if let Some(best) = best {
            for &state in &best.rules {
                if let Some(cycle) = grammar
                    .cycles
                    .component(grammar.automaton.states[state].lhs)
                {
                    worst_seen = worst_seen.max(cycle_mark(cycle));
                }
            }
        }
        // One tree with the grammar's worst kind of cycle settles the question, and the best tree
        // nearly always is one.
        if worst_seen >= worst {
            return Ok(worst_seen);
        }
        let marks = self.pass(rows, Max, self.weighted.marks(grammar))?;
        Ok(marks.unwrap_or(0.0))
    }

    /// Counts modulo enough primes, and joins the remainders by the Chinese remainder theorem.
    fn exact<const W: usize>(&mut self, rows: &mut Rows<W>, bits: f64) -> Result<BigUint, Stop> {
        // The count so far is right modulo the product of the primes so far.
        let mut count = BigUint::ZERO;
        let mut modulus = BigUint::from(1u8);
        for prime in semirings::primes() {
            if modulus.bits() as f64 > bits + 2.0 {
                break;
            }
            let weights = self.weighted.counts_modulo(self.grammar, prime);
            let wanted = self
                .pass(rows, Modulo::new(prime), &weights)?
                .unwrap_or(0.0) as u64;
            let missing = wanted + prime - remainder(&count, prime);
            count += &modulus * (missing * inverse(&modulus, prime) % prime);
            modulus *= prime;
        }
        Ok(count)
    }
}

fn remainder(number: &BigUint, prime: u64) -> u64 {
    (number % prime).to_u64().unwrap_or(0)
}

/// The inverse of a number modulo a prime, by Fermat's little theorem.
fn inverse(number: &BigUint, prime: u64) -> u64 {
    let base = BigUint::from(remainder(number, prime));
    remainder(&base.modpow(&(prime - 2).into(), &prime.into()), prime)
}
