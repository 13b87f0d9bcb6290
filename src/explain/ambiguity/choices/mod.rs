//! Ambiguity as choices: the constituents that can be built in more than one way, and what hangs on
//! each way.
//!
//! The parses with a reading are its trees times the contexts of its constituent. Under constraints
//! or cycles the view has several copies of a constituent, and those are summed.

mod cells;
mod chooser;
mod contrast;
mod partition;

use serde::Serialize;

use self::chooser::Chooser;
pub(crate) use self::partition::{Alternative, Choice};
use crate::forest::{Constraints, Forest, Meter, Stop};
use crate::option_names::Setting;
use crate::parse::Counted;
use crate::source::Naming;

#[derive(Default, Serialize)]
pub(crate) struct Choices {
    /// How many there are.
    pub choice_count: usize,
    /// Those that divide the parses most evenly first.
    pub choices: Vec<Choice>,
}

/// The names of the settings that these constraints were given with.
pub(crate) fn constraint_names(constraints: &Constraints, naming: Naming) -> String {
    let mut names = Vec::new();
    if !constraints.required.is_empty() {
        names.push(naming.of(Setting::Require));
    }
    if !constraints.forbidden.is_empty() {
        names.push(naming.of(Setting::Forbid));
    }
    names.join(" and ")
}

impl Choices {
    /// `counts` are the dense kernel's, if it has them. There are then no constraints.
    pub(in crate::explain) fn new(
        forest: Forest<'_>,
        constraints: &Constraints,
        counts: Option<&[Counted]>,
        (most, most_readings): (usize, usize),
        naming: Naming,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let mut chooser = Chooser::new(forest, constraints, counts, naming, meter)?;
        let (mut found, others) = match counts {
            Some(_) => chooser.likeliest_choices(most)?,
            None => (chooser.choices_from(0)?, 0),
        };
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut choices = Vec::new();
        for &(_, at) in found.iter().take(most) {
            choices.push(chooser.choice(at, most_readings)?);
        }
        Ok(Self {
            choice_count: found.len() + others,
            choices,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forest::Budget;
    use crate::parse::{AnyChart, random_grammar, random_input};

    #[test]
    fn the_kernel_gives_the_charts_choices() {
        let mut compared = 0;
        for seed in 0..150 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let grammar = random_grammar(&mut rng);
            let input = random_input(&grammar, rng.usize(1..8), &mut rng);
            let meter = &mut Meter::new(&Budget::default(), &Default::default());
            let mut chart = AnyChart::for_dense(&grammar);
            let Some(counts) = chart.dense_counts(&input, meter).unwrap() else {
                continue;
            };
            let (forest, free) = (chart.parse(&input, meter).unwrap(), Constraints::default());
            let mut choices = |counts, most| {
                let found = Choices::new(
                    forest,
                    &free,
                    counts,
                    (most, 1000),
                    Naming::default(),
                    meter,
                )
                .unwrap();
                let texts = found
                    .choices
                    .iter()
                    .map(|choice| serde_json::to_string(choice).unwrap());
                (found.choice_count, texts.collect::<Vec<_>>())
            };
            let (mut found, mut expected) = (choices(Some(&counts), 1000), choices(None, 1000));
            // Fewer cells are opened for the first two.
            assert_eq!(
                choices(Some(&counts), 2),
                (found.0, found.1[..found.0.min(2)].to_vec()),
                "seed {seed}"
            );
            // Equal stakes may come in another order.
            found.1.sort();
            expected.1.sort();
            assert_eq!(found, expected, "seed {seed}");
            compared += found.0;
        }
        assert!(compared > 500, "{compared}");
    }
}
