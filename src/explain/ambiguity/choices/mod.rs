//! Explains ambiguity as a list of choice points. A choice point is a constituent with several
//! readings, and a reading is a rule with a sequence of daughters.
//!
//! The number of parses with a reading is the reading's number of trees (inside count) times its
//! constituent's number of contexts (outside count). Under constraints or cycles, the forest view
//! has several copies of a constituent, and their counts are summed.

mod cells;
mod contrast;
mod finder;
mod partition;

use serde::Serialize;

use self::finder::ChoiceFinder;
pub(crate) use self::partition::{Choice, ChoiceReading};
use crate::algorithms::IndirectSort;
use crate::forest::{BudgetTracker, Constraints, Forest, Stop};
use crate::option_names::OptionId;
use crate::parse::ConstituentCounts;
use crate::source::OptionNames;

#[derive(Default, Serialize)]
pub(crate) struct Choices {
    /// The total number of choice points, including the choice points that are not listed.
    pub choice_count: usize,
    /// The listed choice points. The choice point that divides the parses most evenly is first.
    pub choices: Vec<Choice>,
}

/// Returns the names of the options that supplied these constraints, joined by "and".
pub(crate) fn constraint_names(constraints: &Constraints, option_names: OptionNames) -> String {
    let mut names = Vec::new();
    if !constraints.required.is_empty() {
        names.push(option_names.name_of(OptionId::Require));
    }
    if !constraints.forbidden.is_empty() {
        names.push(option_names.name_of(OptionId::Forbid));
    }
    names.join(" and ")
}

impl Choices {
    /// Finds the choice points of a forest. `counts` holds the counts of the dense kernel (the
    /// vectorised CKY parser) if they are available, in which case `constraints` must be empty.
    pub(in crate::explain) fn new(
        forest: Forest<'_>,
        constraints: &Constraints,
        counts: Option<&[ConstituentCounts]>,
        (max_choices, max_readings): (usize, usize),
        option_names: OptionNames,
        budget: &mut BudgetTracker,
    ) -> Result<Self, Stop> {
        let mut finder = ChoiceFinder::new(forest, constraints, counts, option_names, budget)?;
        let (mut found, unlisted_count) = match counts {
            Some(_) => finder.highest_impact_choices(max_choices)?,
            None => (finder.choices_from(0)?, 0),
        };
        found.indirect_sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut choices = Vec::new();
        for &(_, constituent_index) in found.iter().take(max_choices) {
            choices.push(finder.build_choice(constituent_index, max_readings)?);
        }
        Ok(Self {
            choice_count: found.len() + unlisted_count,
            choices,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forest::Budget;
    use crate::parse::{AutoChartParser, random_grammar, random_input};

    #[test]
    fn dense_kernel_and_chart_find_the_same_choices() {
        let mut compared = 0;
        for seed in 0..150 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let grammar = random_grammar(&mut rng);
            let input = random_input(&grammar, rng.usize(1..8), &mut rng);
            let budget = &mut BudgetTracker::new(&Budget::default(), &Default::default());
            let mut chart = AutoChartParser::for_dense(&grammar);
            let Some(counts) = chart.dense_counts(&input, budget).unwrap() else {
                continue;
            };
            let (forest, unconstrained) =
                (chart.parse(&input, budget).unwrap(), Constraints::default());
            let mut choices = |counts, max_choices| {
                let found = Choices::new(
                    forest,
                    &unconstrained,
                    counts,
                    (max_choices, 1000),
                    OptionNames::default(),
                    budget,
                )
                .unwrap();
                let texts = found
                    .choices
                    .iter()
                    .map(|choice| serde_json::to_string(choice).unwrap());
                (found.choice_count, texts.collect::<Vec<_>>())
            };
            let (mut found, mut expected) = (choices(Some(&counts), 1000), choices(None, 1000));
            // A limit of two choice points causes fewer cells to be counted.
            assert_eq!(
                choices(Some(&counts), 2),
                (found.0, found.1[..found.0.min(2)].to_vec()),
                "seed {seed}"
            );
            // Choice points with equal impact may be in a different order.
            found.1.sort();
            expected.1.sort();
            assert_eq!(found, expected, "seed {seed}");
            compared += found.0;
        }
        assert!(compared > 500, "{compared}");
    }
}
