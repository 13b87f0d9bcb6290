//! Converts the marks of a sentence in a test suite to and from the form that the workbench page
//! uses. The *marks* are the prefixes that give the sentence's expected result, such as `*` for an
//! ungrammatical sentence or `TODO:` for a known failure.

use serde::{Deserialize, Serialize};

use crate::corpus::{Judgement, SuiteMarks};
use crate::editor::messages::{EditorError, EditorResult};

/// The page's name for each judgement. `must` means that the sentence is required to parse.
const JUDGEMENT_NAMES: [(Judgement, &str); 4] = [
    (Judgement::Grammatical, ""),
    (Judgement::Required, "must"),
    (Judgement::Ungrammatical, "*"),
    (Judgement::Unjudged, "?"),
];

/// The result that a suite expects for a sentence.
#[derive(Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Marks {
    /// `*`, `?`, `must`, a number of parses, or the empty string for a sentence without a mark.
    #[serde(rename = "demand")]
    pub expectation: String,
    /// Whether the sentence has a `TODO` mark.
    pub is_known_failure: bool,
}

impl Marks {
    pub(super) fn new(marks: SuiteMarks) -> Self {
        let entry = JUDGEMENT_NAMES
            .iter()
            .find(|(judgement, _)| *judgement == marks.judgement);
        let name = entry.map_or("", |(_, name)| name).to_owned();
        Self {
            expectation: marks
                .expected_parses
                .map_or(name, |count| count.to_string()),
            is_known_failure: marks.known_failure,
        }
    }

    pub(super) fn parse(&self) -> EditorResult<SuiteMarks> {
        let text = &self.expectation;
        let not_a_count = |_| EditorError(format!("`{text}` is not a number of parses"));
        let (judgement, expected_parses) =
            match JUDGEMENT_NAMES.iter().find(|(_, name)| name == text) {
                Some(&(judgement, _)) => (judgement, None),
                None => (
                    Judgement::Grammatical,
                    Some(text.parse().map_err(not_a_count)?),
                ),
            };
        Ok(SuiteMarks {
            judgement,
            expected_parses,
            known_failure: self.is_known_failure,
        })
    }
}
