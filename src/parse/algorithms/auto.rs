//! The default parser, which picks the fastest exact method for the grammar and the sentence.
//!
//! Where few categories are alive in a cell, the sparse kernel and the left-corner parser visit
//! only those. Where nearly all are, as in a treebank grammar, vector arithmetic over all of them
//! is far faster. The choice depends on steps, never on time.

use super::left_corner::LeftCorner;
use super::viterbi::Viterbi;
use crate::forest::{Constraints, Count, Forest, Meter, Stop, Tally};
use crate::grammar::{Grammar, Input};
use crate::parse::features::{FeatureChart, Grounded, Strategy};
use crate::parse::kernels::{Dense, Expected, SharedTables, Sparse, pruned_chart};
use crate::parse::{Answer, ByState, Counted, Engine, Request, RuleWeights, Watcher};

/// A grammar with no more phrasal rules than this is never taken to be dense.
const SMALL_GRAMMAR: usize = 500;
/// A larger one is, if it has this many for each phrasal category.
const DENSE_RULES: usize = 60;
/// Under any other, a sentence is dense once a sparse method has spent this many steps a word.
const SPARSE_STEPS: u64 = 3000;

/// The faster chart parser for a grammar, for work that needs the forest itself.
pub(crate) struct AnyChart<'g> {
    sparse: LeftCorner<'g>,
    dense: Option<Viterbi<'g>>,
    /// For what a dense grammar can tell with no chart.
    kernel: Dense,
    tables: SharedTables,
    grammar: &'g Grammar,
    /// For a grammar with features, and the forest of its last sentence.
    features: Option<Box<FeatureChart<'g>>>,
    grounded: Option<Grounded>,
}

impl<'g> AnyChart<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        Self {
            sparse: LeftCorner::new(grammar),
            dense: is_dense(grammar).then(|| Viterbi::new(grammar)),
            features: grammar
                .has_features()
                .then(|| Box::new(FeatureChart::new(grammar, Strategy::LeftCorner))),
            grounded: None,
            kernel: Dense::default(),
            tables: SharedTables::default(),
            grammar,
        }
    }

    /// For a grammar that is known to be dense.
    pub fn for_dense(grammar: &'g Grammar) -> Self {
        let mut chart = Self::new(grammar);
        chart.dense.get_or_insert_with(|| Viterbi::new(grammar));
        chart
    }

    /// Inside-outside. A sentence with no parse has a log probability of minus infinity.
    pub fn expected(
        &mut self,
        input: &Input,
        weights: &RuleWeights,
        meter: &mut Meter,
    ) -> Result<Expected, Stop> {
        if let Some(subject) = self
            .dense
            .as_ref()
            .and_then(|_| self.tables.subject(self.grammar, input))
            && let Some(expected) = weights.by_kernel(&mut self.kernel, subject, meter)?
        {
            return Ok(expected);
        }
        weights.on_forest(self.parse(input, meter)?, meter)
    }

    /// As [`Dense::counts`], if the grammar is dense and the kernel can tell.
    pub fn dense_counts(
        &mut self,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Counted>>, Stop> {
        match self
            .dense
            .as_ref()
            .and_then(|_| self.tables.subject(self.grammar, input))
        {
            Some(subject) => self.kernel.counts(subject, meter),
            None => Ok(None),
        }
    }

    /// As [`Dense::usage`], if the grammar is dense and the kernel can tell.
    pub fn dense_usage(
        &mut self,
        input: &Input,
        charge: bool,
        meter: &mut Meter,
    ) -> Result<Option<ByState>, Stop> {
        match self
            .dense
            .as_ref()
            .and_then(|_| self.tables.subject(self.grammar, input))
        {
            Some(subject) => self.kernel.usage(subject, charge, meter),
            None => Ok(None),
        }
    }

    /// With features, the forest has a ground grammar of its own.
    pub fn parse<'a>(
        &'a mut self,
        input: &'a Input,
        meter: &mut Meter,
    ) -> Result<Forest<'a>, Stop> {
        self.parse_for(input, &Constraints::default(), meter)
    }

    /// The parses of a sentence that is only being tried. One whose features grow without end has
    /// none to offer.
    pub fn try_count(&mut self, input: &Input, meter: &mut Meter) -> Result<Count, Stop> {
        match self.parse(input, meter) {
            Ok(forest) => Ok(forest.count(&Constraints::default(), false, meter)?.count),
            Err(Stop::Runaway(_)) => Ok(0.into()),
            Err(stop) => Err(stop),
        }
    }

    /// As `parse`, for a forest that will be viewed under constraints.
    pub fn parse_for<'a>(
        &'a mut self,
        input: &'a Input,
        constraints: &Constraints,
        meter: &mut Meter,
    ) -> Result<Forest<'a>, Stop> {
        if let Some(chart) = &mut self.features {
            let grounded = Grounded::new(chart, input, constraints, meter)?;
            return Ok(self.grounded.insert(grounded).forest());
        }
        if let Some(viterbi) = &mut self.dense {
            let (forest, _) = viterbi.fill(input, meter, None)?;
            return Ok(forest);
        }
        self.sparse.fill(input, meter, &mut ())?;
        Ok(self.sparse.forest(input))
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

/// Whether the grammar is like a treebank's, where nearly every category covers every span.
fn is_dense(grammar: &Grammar) -> bool {
    if grammar.has_features() {
        return false;
    }
    let mut phrasal_cats = 0;
    let mut phrasal_rules = 0;
    for cat in grammar.cat_ids() {
        let rules = grammar.rules_of(cat).iter();
        let phrasal = rules.filter(|&&rule| !grammar.is_lexical(rule)).count();
        if phrasal > 0 {
            phrasal_cats += 1;
            phrasal_rules += phrasal;
        }
    }
    phrasal_rules > SMALL_GRAMMAR
        && (phrasal_rules >= DENSE_RULES * phrasal_cats || grammar.is_annotated())
}

pub(in crate::parse) struct Auto<'g> {
    grammar: &'g Grammar,
    chart: AnyChart<'g>,
    tables: SharedTables,
    dense: Dense,
    sparse: Sparse<'g>,
    /// For the constituents that the kernel picks out.
    shortlisted: Option<Viterbi<'g>>,
}

impl<'g> Auto<'g> {
    pub fn new(grammar: &'g Grammar, tables: SharedTables) -> Self {
        Self {
            grammar,
            chart: AnyChart::new(grammar),
            tables,
            dense: Dense::default(),
            sparse: Sparse::new(grammar),
            shortlisted: None,
        }
    }

    /// For a grammar that is known to be dense.
    pub fn for_dense(grammar: &'g Grammar) -> Self {
        Self {
            chart: AnyChart::for_dense(grammar),
            ..Self::new(grammar, SharedTables::default())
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
            && let Some(count) = self.sparse.count(input, meter)?
            && (count.is_exact() || !request.exact)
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
            Ok(answer) => Ok(Some(answer)),
            Err(Stop::Steps) if meter.steps <= allowed => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    /// By the dense kernel, unless it cannot take the grammar or vouch for its answer.
    fn try_dense(
        &mut self,
        input: &Input,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Option<Answer>, Stop> {
        let Some(subject) = self.tables.subject(self.grammar, input) else {
            return Ok(None);
        };
        let is_max_rule = request.is_for_max_rule(self.grammar);
        // The kernel itself gives one tree, the most probable. For any others it still does the sums.
        if request.trees <= usize::from(request.best && !is_max_rule) {
            return self.dense.answer(subject, request, meter);
        }
        let mut answer = Answer::default();
        if request.count || request.inside || !request.best {
            let only_sums = Request {
                trees: 0,
                ..request.clone()
            };
            match self.dense.answer(subject, &only_sums, meter)? {
                Some(sums) if sums.parsed => answer = sums,
                none => return Ok(none),
            }
        }
        let chart = (self.shortlisted).get_or_insert_with(|| Viterbi::new(self.grammar));
        let trees = if is_max_rule {
            pruned_chart::by_max_rule(&mut self.dense, chart, subject, request, meter)?
        } else if request.best {
            pruned_chart::most_probable(&mut self.dense, chart, subject, request, meter)?
        } else {
            None
        };
        answer.trees = match trees {
            Some(trees) => trees,
            None => {
                self.chart
                    .answer(input, &request.only_trees(), meter)?
                    .trees
            }
        };
        Ok(Some(if answer.trees.is_empty() {
            Answer::none()
        } else {
            Answer {
                parsed: true,
                ..answer
            }
        }))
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
        match self.try_dense(input, request, meter)? {
            Some(answer) => Ok(answer),
            None => self.chart.answer(input, request, meter),
        }
    }
}
