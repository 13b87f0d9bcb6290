//! What is read from the top of the table down: the rules that the trees use, and the constituents
//! that are likely or nearly the best.

use std::f64::consts::LN_2;

use super::outside::{Filled, OutsidePass, Outsides, Posterior};
use super::rows::Rows;
use super::rule_ambiguity::ChargePass;
use super::semirings::Max;
use super::weights::{UNCOUNTABLE, WeightedTables, Weights};
use super::{Dense, Job, near_best, with_rows};
use crate::forest::{Meter, Stop, Wide};
use crate::grammar::{CatId, Grammar, Input, StateId};
use crate::parse::algorithms::Shortlist;

/// With more trees than e to this power, the share of a rule that only one of them has could be
/// lost to underflow.
const MOST_TREES: f64 = 500.0;

/// An amount for each of some final states. One may come more than once.
pub(crate) type ByState = Vec<(StateId, f64)>;

/// A constituent, with its trees and the contexts that parses give it.
pub(crate) struct Counted {
    pub cat: CatId,
    pub start: usize,
    pub end: usize,
    pub trees: Wide,
    pub contexts: Wide,
    /// Those in which no unary rule stands over it.
    pub contexts_at_top: Wide,
}

/// A sentence, and the tables to parse it by.
#[derive(Clone, Copy)]
pub(in crate::parse) struct Subject<'a> {
    pub grammar: &'a Grammar,
    pub weighted: &'a WeightedTables,
    pub input: &'a Input,
}

/// These give `None` where the kernel cannot vouch for an answer.
impl Dense {
    /// Each rule that some parse has, with no bits; and then, with `charge`, the rules' bits of
    /// ambiguity.
    pub fn usage(
        &mut self,
        subject: Subject<'_>,
        charge: bool,
        meter: &mut Meter,
    ) -> Result<Option<ByState>, Stop> {
        let mut job = Job::new(subject, meter);
        with_rows!(self, job, rows => job.usage(rows, &mut self.outsides, charge))
    }

    /// The sentence's inside value under these weights, and each rule's expected count.
    pub fn expected(
        &mut self,
        subject: Subject<'_>,
        weights: &Weights,
        meter: &mut Meter,
    ) -> Result<Option<(Wide, ByState)>, Stop> {
        let mut job = Job::new(subject, meter);
        with_rows!(self, job, rows => job.up_and_down(rows, &mut self.outsides, weights))
    }

    /// The constituents whose posterior probability is over `least`.
    pub fn likely(
        &mut self,
        subject: Subject<'_>,
        least: f64,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Posterior>>, Stop> {
        let Some(weights) = subject.weighted.inside(subject.grammar) else {
            return Ok(None);
        };
        let mut job = Job::new(subject, meter);
        with_rows!(self, job, rows => {
            let Some((total, _)) = job.up_and_down(rows, &mut self.outsides, weights)? else {
                return Ok(None);
            };
            let mut likely = Vec::new();
            if !total.is_zero() {
                job.filled(rows, weights).each_posterior(&self.outsides, |found| {
                    if found.inside * found.outside > least {
                        likely.push(found);
                    }
                });
            }
            Ok(Some(likely))
        })
    }

    /// Every constituent of a sentence that has some parses, and not endlessly many.
    pub fn counts(
        &mut self,
        subject: Subject<'_>,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Counted>>, Stop> {
        let mut job = Job::new(subject, meter);
        with_rows!(self, job, rows => job.counts(rows, &mut self.outsides))
    }

    /// The score of the best tree, if there is a tree.
    pub fn best_score(
        &mut self,
        subject: Subject<'_>,
        meter: &mut Meter,
    ) -> Result<Option<f64>, Stop> {
        let weights = subject.weighted.best(subject.grammar);
        let mut job = Job::new(subject, meter);
        with_rows!(self, job, rows => job.pass(rows, Max, weights))
    }

    /// Just after [`Self::best_score`]: the constituents of the trees within a margin of that.
    pub fn near(
        &mut self,
        subject: Subject<'_>,
        best: f64,
        margin: f64,
        meter: &mut Meter,
    ) -> Result<Shortlist, Stop> {
        let weights = subject.weighted.best(subject.grammar);
        let job = Job::new(subject, meter);
        with_rows!(self, job, rows => near_best::within(job.filled(rows, weights), best, margin, job.meter))
    }
}

impl<'a> Job<'a> {
    fn filled<'r, const W: usize>(&self, rows: &'r Rows<W>, weights: &'r Weights) -> Filled<'r, W>
    where
        'a: 'r,
    {
        Filled {
            grammar: self.grammar,
            tables: &self.weighted.tables,
            input: self.input,
            weights,
            rows,
        }
    }

    fn up_and_down<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        outsides: &mut Outsides,
        weights: &Weights,
    ) -> Result<Option<(Wide, ByState)>, Stop> {
        let Some(total) = self.sum(rows, weights)? else {
            return Ok(None);
        };
        if total.is_zero() {
            return Ok(Some((total, Vec::new())));
        }
        let pass = OutsidePass {
            table: self.filled(rows, weights),
            total: total.ratio(Wide::scaled(1.0, rows.exponent)),
            outsides,
            meter: self.meter,
        };
        let counts = pass.run()?;
        let are_finite = counts.iter().all(|(_, count)| count.is_finite());
        Ok(are_finite.then_some((total, counts)))
    }

    fn is_endless<const W: usize>(&mut self, rows: &mut Rows<W>) -> Result<bool, Stop> {
        let may_be = self
            .grammar
            .cycles
            .components
            .iter()
            .any(|cycle| !cycle.countable);
        Ok(may_be && self.marks(rows, None)? >= UNCOUNTABLE)
    }

    fn counts<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        outsides: &mut Outsides,
    ) -> Result<Option<Vec<Counted>>, Stop> {
        let weights = self.weighted.counts(self.grammar);
        let is_sure = |total: Wide| !total.is_zero() && total.ln() < MOST_TREES;
        if self.is_endless(rows)? || !self.sum(rows, weights)?.is_some_and(is_sure) {
            return Ok(None);
        }
        let table = self.filled(rows, weights);
        // Not divided by the total, so that small counts stay exact.
        let pass = OutsidePass {
            table,
            total: 1.0,
            outsides,
            meter: self.meter,
        };
        pass.run()?;
        // By position, the power of two that the rows before it were divided by.
        let mut exponents = vec![0];
        for factor in rows.factors[1..].iter().rev() {
            exponents.push(exponents[exponents.len() - 1] - factor.log2().round() as i64);
        }
        let mut counts = Vec::new();
        table.each_posterior(outsides, |found| {
            let own = exponents[found.end] - exponents[found.start];
            counts.push(Counted {
                cat: found.cat,
                start: found.start,
                end: found.end,
                trees: Wide::scaled(found.inside, own),
                contexts: Wide::scaled(found.outside, rows.exponent - own),
                contexts_at_top: Wide::scaled(found.outside_at_top, rows.exponent - own),
            });
        });
        Ok(Some(counts))
    }

    fn usage<const W: usize>(
        &mut self,
        rows: &mut Rows<W>,
        outsides: &mut Outsides,
        charge: bool,
    ) -> Result<Option<ByState>, Stop> {
        let Self {
            grammar, weighted, ..
        } = *self;
        let charge = charge && !self.is_endless(rows)?;
        let weights = weighted.counts(grammar);
        let found = self.up_and_down(rows, outsides, weights)?;
        let Some((total, mut used)) = found.filter(|(total, _)| total.ln() < MOST_TREES) else {
            return Ok(None);
        };
        for (_, bits) in &mut used {
            *bits = 0.0;
        }
        if charge && !total.is_zero() {
            let pass = ChargePass {
                table: self.filled(rows, weights),
                outsides,
                contexts: weighted.contexts(grammar),
                meter: self.meter,
            };
            let charges = pass.run()?.into_iter().filter(|&(_, nats)| nats > 0.0);
            used.extend(charges.map(|(state, nats)| (state, nats / LN_2)));
        }
        Ok(Some(used))
    }
}
