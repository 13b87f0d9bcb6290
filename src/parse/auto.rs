//! The default parser, which picks the fastest exact method for the grammar and the sentence.
//!
//! Where few categories are alive in a cell, the sparse kernel and the left-corner parser visit
//! only those. Where nearly all are, as in a treebank grammar, vector arithmetic over all of them
//! is far faster. The choice depends on steps, never on time.

use std::sync::{Arc, OnceLock};

use super::dense::{Dense, Tables};
use super::left_corner::LeftCorner;
use super::sparse::Sparse;
use super::viterbi::Viterbi;
use super::{Answer, Engine, Request, Watcher};
use crate::forest::{Forest, Meter, Stop, Tally};
use crate::grammar::{Grammar, Input};

/// A grammar with at least this many phrasal rules for each phrasal category is taken to be dense.
const DENSE_RULES: usize = 60;
/// Under any other, a sentence is dense once a sparse method has spent this many steps a word.
const SPARSE_STEPS: u64 = 3000;

/// The faster chart parser for a grammar, for work that needs the forest itself.
pub(crate) struct AnyChart<'g> {
    sparse: LeftCorner<'g>,
    dense: Option<Viterbi<'g>>,
}

impl<'g> AnyChart<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            sparse: LeftCorner::new(grammar),
            dense: is_dense(grammar).then(|| Viterbi::new(grammar)),
        }
    }

    pub fn parse<'a>(
        &'a mut self,
        input: &'a Input,
        meter: &mut Meter,
    ) -> Result<Forest<'a>, Stop> {
        match &mut self.dense {
            Some(viterbi) => viterbi.fill(input, meter, None).map(|(forest, _)| forest),
            None => self
                .sparse
                .fill(input, meter, &mut ())
                .map(|()| self.sparse.forest(input)),
        }
    }

    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Answer, Stop> {
        let Some(viterbi) = &mut self.dense else {
            return self.sparse.answer(input, request, meter, None);
        };
        let (forest, scores) = viterbi.fill(input, meter, None)?;
        Answer::from_forest(forest, Some(scores), request, meter)
    }
}

pub(crate) fn is_dense(grammar: &Grammar) -> bool {
    let phrasal = |cat| {
        grammar
            .rules_of(cat)
            .iter()
            .filter(|&&rule| !grammar.is_lexical(rule))
            .count()
    };
    let (cats, rules) = grammar
        .cat_ids()
        .map(phrasal)
        .filter(|&rules| rules > 0)
        .fold((0, 0), |(cats, all), rules| (cats + 1, all + rules));
    rules > 500 && (rules >= DENSE_RULES * cats || grammar.is_annotated())
}

pub(super) struct Auto<'g> {
    grammar: &'g Grammar,
    chart: AnyChart<'g>,
    tables: Arc<OnceLock<Option<Tables>>>,
    dense: Dense,
    sparse: Sparse<'g>,
}

impl<'g> Auto<'g> {
    pub fn new(grammar: &'g Grammar, tables: Arc<OnceLock<Option<Tables>>>) -> Self {
        Self {
            grammar,
            chart: AnyChart::new(grammar),
            tables,
            dense: Dense::default(),
            sparse: Sparse::new(grammar),
        }
    }

    /// By the sparse kernel if only a count is wanted, and otherwise on a chart.
    fn answer_sparsely(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Answer, Stop> {
        if Sparse::takes(self.grammar, request)
            && let Some(count) = self
                .sparse
                .count(input, meter)?
                .filter(|count| count.is_exact() || !request.exact)
        {
            return Ok(Answer {
                parsed: !count.is_zero(),
                tally: Some(Tally {
                    count,
                    cyclic: false,
                }),
                ..Answer::default()
            });
        }
        self.chart.sparse.answer(input, request, meter, None)
    }

    /// The same, unless the sentence proves dense.
    fn try_sparse(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Option<Answer>, Stop> {
        let allowed = meter.max_steps;
        meter.max_steps = allowed.min(meter.steps + SPARSE_STEPS * (input.len() as u64 + 1));
        let answer = self.answer_sparsely(input, request, meter);
        meter.max_steps = allowed;
        match answer {
            Err(Stop::Steps) if meter.steps <= allowed => Ok(None),
            other => other.map(Some),
        }
    }
}

impl Engine for Auto<'_> {
    fn answer(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Answer, Stop> {
        if watcher.is_some() {
            return self.chart.sparse.answer(input, request, meter, watcher);
        }
        if !request.constraints.is_empty() || !Dense::takes(self.grammar, input) {
            return self.chart.answer(input, request, meter);
        }
        if self.chart.dense.is_none()
            && let Some(answer) = self.try_sparse(input, request, meter)?
        {
            return Ok(answer);
        }
        // The kernel finds one tree, the best. For any others it still does the sums.
        let lists = request.trees > usize::from(request.best);
        let sums = Request {
            trees: if lists { 0 } else { request.trees },
            ..request.clone()
        };
        let tables = self
            .tables
            .get_or_init(|| Tables::new(self.grammar))
            .as_ref();
        let found = tables
            .map(|tables| self.dense.answer(self.grammar, tables, input, &sums, meter))
            .transpose()?;
        match found.flatten() {
            Some(answer) if lists && answer.parsed => {
                let trees = self
                    .chart
                    .answer(
                        input,
                        &Request {
                            count: false,
                            inside: false,
                            ..request.clone()
                        },
                        meter,
                    )?
                    .trees;
                Ok(Answer { trees, ..answer })
            }
            Some(answer) => Ok(answer),
            None => self.chart.answer(input, request, meter),
        }
    }
}
