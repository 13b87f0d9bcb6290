//! The forest of one sentence under a feature grammar.

use super::FeatureChart;
use crate::forest::{Chart, Constraints, Forest, Meter, Stop};
use crate::grammar::{Grammar, GroundScope, Input};
use crate::parse::algorithms::LeftCorner;

/// A sentence's own ground grammar, with its chart.
pub(crate) struct Grounded {
    grammar: Grammar,
    input: Input,
    chart: Chart,
}

impl Grounded {
    pub fn new(
        chart: &mut FeatureChart<'_>,
        input: &Input,
        constraints: &Constraints,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        chart.fill(input, constraints, meter, &mut ())?;
        let grammar = chart.ground(GroundScope {
            is_whole: false,
            is_described: true,
            is_by_place: chart.is_narrowed(),
        })?;
        let input = grammar.translate(input);
        let mut parser = LeftCorner::new(&grammar);
        meter.apart_from_steps(|meter| parser.fill(&input, meter, &mut ()))?;
        Ok(Self {
            chart: parser.into_chart(),
            grammar,
            input,
        })
    }

    pub fn forest(&self) -> Forest<'_> {
        Forest {
            grammar: &self.grammar,
            input: &self.input,
            chart: &self.chart,
        }
    }
}

impl Grammar {
    /// A ground grammar with every constituent of a sentence, whether or not a parse has it.
    pub(crate) fn ground_for(&self, input: &Input, meter: &mut Meter) -> Result<Self, Stop> {
        let mut chart = FeatureChart::new(self, super::Strategy::Cky);
        chart.fill(input, &Constraints::default(), meter, &mut ())?;
        chart.ground(GroundScope::EVERYTHING)
    }
}
