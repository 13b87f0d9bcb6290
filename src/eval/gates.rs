//! Gates, and the decision whether an evaluation run fails a build.
//!
//! A gate is a threshold on one measure of a run, such as a minimum coverage. A gate fails if its
//! measure is unavailable. A starred sentence is a sentence that the corpus marks as ungrammatical,
//! and overgeneration is the proportion of starred sentences that parse.
//!
//! A baseline is a saved earlier run with which the run is compared. A step is a parser's unit of
//! work, which is the same on every machine.

use serde::Serialize;

use super::{ListedSentence, Outcome, ParseStatus, Proportion, Run, Verdict, describe_count};
use crate::corpus::Judgement;
use crate::forest::Count;
use crate::option_names::OptionId;
use crate::source::plural;

/// Thresholds that an evaluation must meet to pass. Proportions are percentages. A gate fails if
/// its measure is unavailable.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Gates {
    /// The minimum percentage of grammatical sentences that must parse.
    pub min_coverage: Option<f64>,
    /// The maximum percentage of starred (ungrammatical) sentences that may parse. If this is
    /// `None`, no starred sentence may parse.
    pub max_overgeneration: Option<f64>,
    /// The maximum number of parses that a sentence may have.
    pub max_parses: Option<Count>,
    /// The minimum labelled F1.
    pub min_f1: Option<f64>,
    /// The minimum percentage of usable rules that must occur in some parse.
    pub min_rule_coverage: Option<f64>,
    /// The maximum increase in parser steps over the baseline, in percent.
    pub max_steps_growth: Option<f64>,
}

/// The result of checking one gate.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct GateResult {
    /// The option that sets the threshold.
    pub gate: OptionId,
    pub passed: bool,
    pub message: String,
}

/// A measured value, with the text that surrounds the value in the gate's message.
struct MeasuredValue {
    prefix: String,
    value: f64,
    suffix: String,
}

/// A measured value, or the reason that the value is unavailable.
type Measurement = Result<MeasuredValue, &'static str>;

/// Compares a measurement with `limit`. `name` is the option that sets the limit, and determines
/// whether the limit is a minimum or a maximum.
fn check_gate(name: OptionId, limit: f64, measurement: Measurement) -> GateResult {
    let MeasuredValue {
        prefix: before,
        value,
        suffix: after,
    } = match measurement {
        Ok(measured) => measured,
        Err(unavailable_reason) => {
            return GateResult {
                gate: name,
                passed: false,
                message: format!("nothing to measure: {unavailable_reason}"),
            };
        }
    };
    let is_minimum = matches!(
        name,
        OptionId::MinCoverage | OptionId::MinF1 | OptionId::MinRuleCoverage
    );
    // The tolerance is needed because 29 of 100 is slightly less than 29% in floating point.
    let meets_limit = |value: f64| {
        if is_minimum {
            value >= limit - 1e-9
        } else {
            value <= limit + 1e-9
        }
    };
    let passed = meets_limit(value);
    let relation = match (passed, is_minimum) {
        (true, true) => "at least",
        (true, false) => "at most",
        (false, true) => "below the minimum of",
        (false, false) => "above the maximum of",
    };
    // Show enough decimals that the rounded value is on the same side of the limit as the exact
    // value.
    let agrees_with_result =
        |text: &String| text.parse().is_ok_and(|shown| meets_limit(shown) == passed);
    let shown = (2..12)
        .map(|decimals| format!("{value:.decimals$}"))
        .find(agrees_with_result)
        .unwrap_or_default();
    GateResult {
        gate: name,
        passed,
        message: format!("{before}{shown}{after}, {relation} {limit}"),
    }
}

/// Returns a proportion as a measurement in percent, or `unavailable_reason` if the denominator is
/// zero.
fn share(name: &str, share: Proportion, unavailable_reason: &'static str) -> Measurement {
    let value = share.percent().ok_or(unavailable_reason)?;
    Ok(MeasuredValue {
        prefix: format!("{name} is "),
        value,
        suffix: format!("% ({} of {})", share.count, share.of),
    })
}

impl Gates {
    pub(crate) fn is_empty(&self) -> bool {
        let percentages = [
            self.min_coverage,
            self.max_overgeneration,
            self.min_f1,
            self.min_rule_coverage,
            self.max_steps_growth,
        ];
        percentages.iter().all(Option::is_none) && self.max_parses.is_none()
    }

    /// Returns a message if a sentence with this many parses exceeds `max_parses`.
    pub(crate) fn excess_parses_message(&self, parses: Option<&Count>) -> Option<String> {
        let limit = self.max_parses.as_ref()?;
        let is_over = parses?.compare(limit).is_gt();
        is_over.then(|| format!("the project allows at most {}", describe_count(limit)))
    }

    /// Checks every gate that is set against `run`.
    pub(crate) fn check(&self, run: &Run) -> Vec<GateResult> {
        let summary = &run.summary;
        let mut results = Vec::new();
        let mut add = |name, limit: Option<f64>, measurement: Measurement| {
            if let Some(limit) = limit {
                results.push(check_gate(name, limit, measurement));
            }
        };
        add(
            OptionId::MinCoverage,
            self.min_coverage,
            share(
                "coverage",
                summary.coverage,
                "no sentence counts toward coverage",
            ),
        );
        // A starred sentence that hit a limit has not been rejected, so it counts as
        // overgeneration.
        let unrejected = Proportion {
            count: summary.overgeneration.count + summary.starred_undecided,
            ..summary.overgeneration
        };
        let name = if summary.starred_undecided > 0 {
            "overgeneration, counting timeouts,"
        } else {
            "overgeneration"
        };
        add(
            OptionId::MaxOvergeneration,
            self.max_overgeneration,
            share(name, unrejected, "there are no starred sentences"),
        );
        add(
            OptionId::MinF1,
            self.min_f1,
            summary
                .f1
                .map(|value| MeasuredValue {
                    prefix: "F1 is ".to_owned(),
                    value,
                    suffix: String::new(),
                })
                .ok_or("F1 needs a weighted grammar and gold trees"),
        );
        let rule_coverage = run
            .explain
            .as_ref()
            .map_or_else(Proportion::default, |diagnosis| diagnosis.rule_coverage);
        let name = match &run.explain {
            Some(diagnosis) if diagnosis.unexamined > 0 => {
                format!("rule coverage, cut short by {},", diagnosis.limits_hit)
            }
            _ if run.partial => "rule coverage, cut short by the interruption,".to_owned(),
            _ => "rule coverage".to_owned(),
        };
        add(
            OptionId::MinRuleCoverage,
            self.min_rule_coverage,
            share(&name, rule_coverage, "no rule can be used"),
        );
        if let Some(limit) = self.max_steps_growth {
            results.push(check_steps_growth(run, limit));
        }
        if let Some(limit) = &self.max_parses {
            results.push(check_max_parses(run, limit));
        }
        results
    }
}

/// Checks the percentage increase in parser steps over the baseline.
fn check_steps_growth(run: &Run, limit: f64) -> GateResult {
    const NAME: OptionId = OptionId::MaxStepsGrowth;
    let Some(comparison) = &run.baseline else {
        return check_gate(NAME, limit, Err("there is no baseline"));
    };
    if comparison.newly_unfinished > 0 {
        let sentences = plural(comparison.newly_unfinished, "sentence");
        let message = format!(
            "{sentences} no longer finishing, which is growth without bound, above the maximum of \
             {limit}"
        );
        return GateResult {
            gate: NAME,
            passed: false,
            message,
        };
    }
    let (before, after) = comparison.steps;
    if before == 0 {
        return check_gate(
            NAME,
            limit,
            Err("no sentence is in both the baseline and this run"),
        );
    }
    let growth = MeasuredValue {
        prefix: format!(
            "steps changed by {}",
            if after >= before { "+" } else { "" }
        ),
        value: 100.0 * (after as f64 / before as f64 - 1.0),
        suffix: format!("% ({before} to {after})"),
    };
    check_gate(NAME, limit, Ok(growth))
}

/// Returns whether an approximate count is so close to the limit that only an exact count can show
/// whether it exceeds the limit.
pub(super) fn needs_exact_count(count: &Count, limit: &Count) -> bool {
    !count.is_exact() && count.log10().is_finite() && count.compare(limit).is_eq()
}

/// Checks that no sentence has more than `limit` parses. The gate also fails if a count is missing,
/// or is too imprecise to compare with the limit.
fn check_max_parses(run: &Run, limit: &Count) -> GateResult {
    let summary = &run.summary;
    let uncounted_sentences =
        summary.failures.timeout + summary.failures.too_long + summary.starred_undecided;
    let most_ambiguous_note = summary
        .ambiguity
        .most_ambiguous
        .first()
        .map(|most_ambiguous| &most_ambiguous.listed)
        .map_or(String::new(), |most_ambiguous| {
            format!(
                " ({}:{}: {})",
                most_ambiguous.file, most_ambiguous.line, most_ambiguous.sentence
            )
        });
    let (passed, message) = match &summary.ambiguity.maximum {
        Some(maximum) if maximum.compare(limit).is_gt() => (
            false,
            format!(
                "the most parses is {maximum}, above the maximum of {limit}{most_ambiguous_note}"
            ),
        ),
        _ if summary
            .ambiguity
            .counts
            .keys()
            .any(|count| needs_exact_count(count, limit)) =>
        {
            let exact = run.naming.name_of(OptionId::Exact);
            (
                false,
                format!(
                    "a count is too near the maximum of {limit} to tell; save the run with \
                     {exact}{most_ambiguous_note}"
                ),
            )
        }
        _ if uncounted_sentences > 0 => (
            false,
            format!(
                "{} could not be counted",
                plural(uncounted_sentences, "sentence")
            ),
        ),
        Some(maximum) => (
            true,
            format!("the most parses is {maximum}, at most {limit}"),
        ),
        None => (false, "nothing to measure: no sentence parsed".to_owned()),
    };
    GateResult {
        gate: OptionId::MaxParses,
        passed,
        message,
    }
}

impl Run {
    /// Returns whether an overgeneration gate is set and passed. Such a gate replaces the default
    /// rule that no starred sentence may parse, which would make every threshold above 0 useless.
    fn tolerates_overgeneration(&self) -> bool {
        self.gates
            .iter()
            .any(|gate| gate.gate == OptionId::MaxOvergeneration && gate.passed)
    }

    /// Returns whether the sentence has a failed expectation that fails the run.
    pub fn is_failure(&self, outcome: &Outcome) -> bool {
        let overgenerated =
            outcome.judgement == Judgement::Ungrammatical && outcome.status == ParseStatus::Parsed;
        outcome.verdict == Verdict::Failed && !(overgenerated && self.tolerates_overgeneration())
    }

    /// Returns the number of failed expectations that fail the run.
    pub fn failed_expectations(&self) -> usize {
        self.summary.failed_expectations
            - if self.tolerates_overgeneration() {
                self.summary.failed_by_parsing
            } else {
                0
            }
    }

    /// Returns the changes against the baseline that fail the run, as a diagnostic code, a display
    /// name and a list of sentences for each kind of change.
    pub fn regressions(&self) -> Vec<(&'static str, &'static str, &[ListedSentence])> {
        match &self.baseline {
            Some(comparison) if !comparison.accepted => comparison.regressions().to_vec(),
            _ => Vec::new(),
        }
    }

    /// Returns whether the run should fail a build.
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
