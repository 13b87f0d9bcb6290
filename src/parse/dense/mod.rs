//! The dense path: exact counts, best trees and inside probabilities by vector arithmetic, with no
//! forest.
//!
//! It takes grammars with no shorthand and no empty rules, which is what treebanks give. Whenever
//! it cannot vouch for an answer it gives none, and a chart parser takes over.

mod best;
mod kernel;
mod rings;
mod tables;
#[cfg(test)]
mod tests;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use self::kernel::{Pass, Rows};
use self::rings::{Max, Modulo, Ring, Sum, Weights};
pub(super) use self::tables::Tables;
use super::{Answer, Request};
use crate::forest::{Count, Derivation, Meter, Stop, Tally, Wide};
use crate::grammar::{Grammar, Input};

/// Scratch memory, for sentences whose positions fit in 1, 3 and 16 machine words.
#[derive(Default)]
pub(super) struct Dense {
    short: Rows<1>,
    long: Rows<3>,
    longest: Rows<16>,
}

impl Dense {
    pub fn takes(grammar: &Grammar, input: &Input) -> bool {
        (1..16 * 64).contains(&input.len()) && !grammar.empties.any()
    }

    /// `request` asks for no tree but the best.
    pub fn answer(
        &mut self,
        grammar: &Grammar,
        tables: &Tables,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Option<Answer>, Stop> {
        let mut job = Job {
            grammar,
            tables,
            input,
            meter,
        };
        match input.len() {
            ..64 => job.answer(&mut self.short, request),
            64..192 => job.answer(&mut self.long, request),
            _ => job.answer(&mut self.longest, request),
        }
    }
}

struct Job<'a> {
    grammar: &'a Grammar,
    tables: &'a Tables,
    input: &'a Input,
    meter: &'a mut Meter,
}

impl Job<'_> {
    fn pass<R: Ring, const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        ring: R,
        weights: &Weights,
    ) -> Result<Option<f64>, Stop> {
        Pass {
            grammar: self.grammar,
            tables: self.tables,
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
        Ok((rows.in_range && sum > 1e-150).then(|| Wide::scaled(sum, rows.exponent)))
    }

    fn answer<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        request: &Request,
    ) -> Result<Option<Answer>, Stop> {
        let (grammar, tables) = (self.grammar, self.tables);
        let mut answer = Answer {
            parsed: true,
            ..Answer::default()
        };
        if request.trees > 0 || !request.count {
            if self.pass(rows, Max, tables.best(grammar))?.is_none() {
                return Ok(Some(Answer::none()));
            }
            if request.trees > 0 {
                let Some(tree) = best::read_back(grammar, tables, self.input, rows) else {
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
            let Some(weights) = tables.inside(grammar) else {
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
        let (grammar, tables) = (self.grammar, self.tables);
        let mark = |cat| grammar.cycles.component(cat).map_or(0.0, rings::cycle_mark);
        let worst = grammar
            .cycles
            .components
            .iter()
            .map(rings::cycle_mark)
            .fold(0.0, f64::max);
        // One tree with the worst kind of cycle settles the question, and the best tree nearly
        // always is one.
        let rules = best.iter().flat_map(|tree| &tree.rules);
        let mut marks = rules
            .map(|&state| mark(grammar.automaton.states[state].lhs))
            .fold(0.0, f64::max);
        if marks < worst {
            marks = self.pass(rows, Max, tables.marks(grammar))?.unwrap_or(0.0);
        }
        if marks >= rings::UNCOUNTABLE {
            return Ok(Some(Tally {
                count: Count::INFINITE,
                cyclic: true,
            }));
        }
        let Some(about) = self.sum(rows, tables.counts(grammar))? else {
            return Ok(None);
        };
        let mut count = Count::from_wide(about);
        if exact && !count.is_exact() && !count.has_too_many_digits() {
            count = Count::from_big(self.exact(rows, about.ln() / std::f64::consts::LN_2)?);
        }
        Ok(Some(Tally {
            count,
            cyclic: marks > 0.0,
        }))
    }

    /// Counts modulo enough primes, and joins the remainders by the Chinese remainder theorem.
    fn exact<const W: usize>(&mut self, rows: &mut Rows<W>, bits: f64) -> Result<BigUint, Stop> {
        let (mut count, mut modulus) = (BigUint::ZERO, BigUint::from(1u8));
        for prime in rings::primes() {
            if modulus.bits() as f64 > bits + 2.0 {
                break;
            }
            let ring = Modulo::new(prime);
            let remainder = self.pass(
                rows,
                ring,
                &Weights::counts(self.grammar, self.tables, ring, |paths| {
                    (paths % u128::from(prime)) as f64
                }),
            )?;
            let reduce = |number: &BigUint| (number % prime).to_u64().unwrap_or(0);
            let inverse =
                reduce(&BigUint::from(reduce(&modulus)).modpow(&(prime - 2).into(), &prime.into()));
            count += &modulus
                * ((remainder.unwrap_or(0.0) as u64 + prime - reduce(&count)) * inverse % prime);
            modulus *= prime;
        }
        Ok(count)
    }
}
