//! Thresholds that a run must meet. A gate with nothing to measure is shut.

use serde::Serialize;

use super::{Mention, Outcome, Run, Share, Status, Verdict, describe_count};
use crate::corpus::Judgement;
use crate::forest::Count;
use crate::option_names::Setting;
use crate::source::plural;

/// What an evaluation must reach to pass. Shares are in percent. A gate with nothing to measure is
/// shut.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Gates {
    /// Of the grammatical sentences, the least that must parse.
    pub min_coverage: Option<f64>,
    /// Of the starred sentences, the most that may parse. Without it, none may.
    pub max_overgeneration: Option<f64>,
    /// The most parses that a sentence may have.
    pub max_parses: Option<Count>,
    /// The lowest labelled F1.
    pub min_f1: Option<f64>,
    /// Of the usable rules, the least that must take part in a parse.
    pub min_rule_coverage: Option<f64>,
    /// How many more steps parsing may take than in the baseline.
    pub max_steps_growth: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Gate {
    pub gate: Setting,
    pub passed: bool,
    pub message: String,
}

/// A figure, with what is said before and after it.
struct Figure {
    before: String,
    value: f64,
    after: String,
}

/// A figure, or why there is none.
type Measure = Result<Figure, &'static str>;

fn gate(name: Setting, limit: f64, measure: Measure) -> Gate {
    let Figure {
        before,
        value,
        after,
    } = match measure {
        Ok(measured) => measured,
        Err(lacking) => {
            return Gate {
                gate: name,
                passed: false,
                message: format!("nothing to measure: {lacking}"),
            };
        }
    };
    let is_floor = matches!(
        name,
        Setting::MinCoverage | Setting::MinF1 | Setting::MinRuleCoverage
    );
    // 29 of 100 is a hair under 29% in floating point.
    let holds = |value: f64| {
        if is_floor {
            value >= limit - 1e-9
        } else {
            value <= limit + 1e-9
        }
    };
    let passed = holds(value);
    let relation = match (passed, is_floor) {
        (true, true) => "at least",
        (true, false) => "at most",
        (false, true) => "below the minimum of",
        (false, false) => "above the maximum of",
    };
    // Rounding must not put the figure on the other side of its limit.
    let is_faithful = |text: &String| text.parse().is_ok_and(|shown| holds(shown) == passed);
    let shown = (2..12)
        .map(|decimals| format!("{value:.decimals$}"))
        .find(is_faithful)
        .unwrap_or_default();
    Gate {
        gate: name,
        passed,
        message: format!("{before}{shown}{after}, {relation} {limit}"),
    }
}

fn share(name: &str, share: Share, lacking: &'static str) -> Measure {
    let value = share.percent().ok_or(lacking)?;
    Ok(Figure {
        before: format!("{name} is "),
        value,
        after: format!("% ({} of {})", share.count, share.of),
    })
}

impl Gates {
    pub(crate) fn is_empty(&self) -> bool {
        let shares = [
            self.min_coverage,
            self.max_overgeneration,
            self.min_f1,
            self.min_rule_coverage,
            self.max_steps_growth,
        ];
        shares.iter().all(Option::is_none) && self.max_parses.is_none()
    }

    /// How a sentence with this many parses fails the limit on parses, if it does.
    pub(crate) fn excess_parses(&self, parses: Option<&Count>) -> Option<String> {
        let limit = self.max_parses.as_ref()?;
        let is_over = parses?.compare(limit).is_gt();
        is_over.then(|| format!("the project allows at most {}", describe_count(limit)))
    }

    pub(crate) fn judge(&self, run: &Run) -> Vec<Gate> {
        let summary = &run.summary;
        let mut gates = Vec::new();
        let mut add = |name, limit: Option<f64>, measure: Measure| {
            if let Some(limit) = limit {
                gates.push(gate(name, limit, measure));
            }
        };
        add(
            Setting::MinCoverage,
            self.min_coverage,
            share(
                "coverage",
                summary.coverage,
                "no sentence counts toward coverage",
            ),
        );
        // A starred sentence that was never decided has not been rejected.
        let unrejected = Share {
            count: summary.overgeneration.count + summary.starred_undecided,
            ..summary.overgeneration
        };
        let name = if summary.starred_undecided > 0 {
            "overgeneration, counting timeouts,"
        } else {
            "overgeneration"
        };
        add(
            Setting::MaxOvergeneration,
            self.max_overgeneration,
            share(name, unrejected, "there are no starred sentences"),
        );
        add(
            Setting::MinF1,
            self.min_f1,
            summary
                .f1
                .map(|value| Figure {
                    before: "F1 is ".to_owned(),
                    value,
                    after: String::new(),
                })
                .ok_or("F1 needs a weighted grammar and gold trees"),
        );
        let rules = run
            .explain
            .as_ref()
            .map_or_else(Share::default, |found| found.rule_coverage);
        let name = match &run.explain {
            Some(found) if found.unexamined > 0 => {
                format!("rule coverage, cut short by {},", found.limits_hit)
            }
            _ if run.partial => "rule coverage, cut short by the interruption,".to_owned(),
            _ => "rule coverage".to_owned(),
        };
        add(
            Setting::MinRuleCoverage,
            self.min_rule_coverage,
            share(&name, rules, "no rule can be used"),
        );
        if let Some(limit) = self.max_steps_growth {
            gates.push(steps_growth(run, limit));
        }
        if let Some(limit) = &self.max_parses {
            gates.push(max_parses(run, limit));
        }
        gates
    }
}

fn steps_growth(run: &Run, limit: f64) -> Gate {
    const NAME: Setting = Setting::MaxStepsGrowth;
    let Some(comparison) = &run.baseline else {
        return gate(NAME, limit, Err("there is no baseline"));
    };
    if comparison.newly_unfinished > 0 {
        let sentences = plural(comparison.newly_unfinished, "sentence");
        let message = format!(
            "{sentences} no longer finishing, which is growth without bound, above the maximum of \
             {limit}"
        );
        return Gate {
            gate: NAME,
            passed: false,
            message,
        };
    }
    let (before, after) = comparison.steps;
    if before == 0 {
        return gate(
            NAME,
            limit,
            Err("no sentence is in both the baseline and this run"),
        );
    }
    let growth = Figure {
        before: format!(
            "steps changed by {}",
            if after >= before { "+" } else { "" }
        ),
        value: 100.0 * (after as f64 / before as f64 - 1.0),
        after: format!("% ({before} to {after})"),
    };
    gate(NAME, limit, Ok(growth))
}

/// Whether the digits that a count lacks decide if it is over the limit.
pub(super) fn is_too_near(count: &Count, limit: &Count) -> bool {
    !count.is_exact() && count.log10().is_finite() && count.compare(limit).is_eq()
}

fn max_parses(run: &Run, limit: &Count) -> Gate {
    let summary = &run.summary;
    let uncounted =
        summary.failures.timeout + summary.failures.too_long + summary.starred_undecided;
    let worst = summary
        .ambiguity
        .most_ambiguous
        .first()
        .map_or(String::new(), |worst| {
            format!(" ({}:{}: {})", worst.file, worst.line, worst.sentence)
        });
    let (passed, message) = match &summary.ambiguity.maximum {
        Some(most) if most.compare(limit).is_gt() => (
            false,
            format!("the most parses is {most}, above the maximum of {limit}{worst}"),
        ),
        _ if summary
            .ambiguity
            .counts
            .keys()
            .any(|count| is_too_near(count, limit)) =>
        {
            let exact = run.naming.of(Setting::Exact);
            (
                false,
                format!(
                    "a count is too near the maximum of {limit} to tell; save the run with \
                     {exact}{worst}"
                ),
            )
        }
        _ if uncounted > 0 => (
            false,
            format!("{} could not be counted", plural(uncounted, "sentence")),
        ),
        Some(most) => (true, format!("the most parses is {most}, at most {limit}")),
        None => (false, "nothing to measure: no sentence parsed".to_owned()),
    };
    Gate {
        gate: Setting::MaxParses,
        passed,
        message,
    }
}

impl Run {
    /// A gate on overgeneration takes over from the rule that no starred sentence may parse;
    /// otherwise it could never pass with any figure but 0.
    fn tolerates_overgeneration(&self) -> bool {
        self.gates
            .iter()
            .any(|gate| gate.gate == Setting::MaxOvergeneration && gate.passed)
    }

    /// Whether a sentence's failed expectation fails the run.
    pub fn is_failure(&self, outcome: &Outcome) -> bool {
        let overgenerated =
            outcome.judgement == Judgement::Ungrammatical && outcome.status == Status::Parsed;
        outcome.verdict == Verdict::Failed && !(overgenerated && self.tolerates_overgeneration())
    }

    /// The failed expectations that fail the run.
    pub fn failed_expectations(&self) -> usize {
        self.summary.failed_expectations
            - if self.tolerates_overgeneration() {
                self.summary.failed_by_parsing
            } else {
                0
            }
    }

    /// The changes against the baseline that fail the run: each kind's code, its name and its
    /// sentences.
    pub fn regressions(&self) -> Vec<(&'static str, &'static str, &[Mention])> {
        match &self.baseline {
            Some(comparison) if !comparison.accepted => comparison.regressions().to_vec(),
            _ => Vec::new(),
        }
    }

    /// Whether the run should fail a build.
    pub fn failed(&self) -> bool {
        self.failed_expectations() > 0
            || self.summary.disagreements.count > 0
            || self
                .regressions()
                .iter()
                .any(|(_, _, sentences)| !sentences.is_empty())
            || self.partial
            || self.gates.iter().any(|gate| !gate.passed)
    }
}
