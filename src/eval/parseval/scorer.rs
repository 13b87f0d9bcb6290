//! PARSEVAL: EVALB's figures, and the stricter ones that leave no sentence out.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use super::bracketing::{Bracket, Side};
use crate::eval::{Pair, Params};
use crate::tree::Tree;

fn percent(part: usize, whole: usize) -> f64 {
    if whole == 0 {
        0.0
    } else {
        100.0 * part as f64 / whole as f64
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Brackets {
    pub matched: usize,
    pub gold: usize,
    pub test: usize,
}

impl Brackets {
    pub fn recall(&self) -> f64 {
        percent(self.matched, self.gold)
    }

    pub fn precision(&self) -> f64 {
        percent(self.matched, self.test)
    }

    pub fn f1(&self) -> f64 {
        percent(2 * self.matched, self.gold + self.test)
    }
}

impl Serialize for Brackets {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self {
            matched,
            gold,
            test,
        } = self;
        let fields = serde_json::json!({
            "recall": self.recall(),
            "precision": self.precision(),
            "f1": self.f1(),
            "matched": matched,
            "gold": gold,
            "test": test,
        });
        fields.serialize(serializer)
    }
}

pub(crate) type Labels = BTreeMap<String, Brackets>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RowStatus {
    #[default]
    Valid,
    /// The two sides have different words, or the test tree cannot be read.
    Error,
    /// The test side has no words.
    Skipped,
}

/// One sentence's figures.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Row {
    pub length: usize,
    pub status: RowStatus,
    #[serde(flatten)]
    pub brackets: Brackets,
    pub crossing: usize,
    pub words: usize,
    pub correct_tags: usize,
    /// For an error, how the words differ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
}

impl Row {
    pub fn tagging_accuracy(&self) -> f64 {
        percent(self.correct_tags, self.words)
    }

    pub fn is_exact(&self) -> bool {
        self.status == RowStatus::Valid
            && self.brackets.matched == self.brackets.gold
            && self.brackets.matched == self.brackets.test
    }
}

/// Totals over sentences, with the rates that follow from them.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Figures {
    #[serde(flatten)]
    pub brackets: Brackets,
    pub exact_match: f64,
    pub tagging_accuracy: f64,
    pub average_crossing: f64,
    pub no_crossing: f64,
    pub two_or_less_crossing: f64,
    pub sentences: usize,
    pub valid: usize,
    pub errors: usize,
    pub skipped: usize,
    pub crossing: usize,
    pub words: usize,
    pub correct_tags: usize,
    /// The sentences that are exact, that have no crossing bracket, and that have at most two.
    #[serde(skip)]
    tallies: [usize; 3],
}

impl Figures {
    /// With `strict`, a sentence that could not be scored still counts in every rate.
    fn add(&mut self, row: &Row, strict: bool) {
        let valid = row.status == RowStatus::Valid;
        self.sentences += 1;
        self.valid += usize::from(valid);
        self.errors += usize::from(row.status == RowStatus::Error);
        self.skipped += usize::from(row.status == RowStatus::Skipped);
        self.brackets.matched += row.brackets.matched;
        self.brackets.gold += row.brackets.gold;
        self.brackets.test += row.brackets.test;
        self.crossing += row.crossing;
        self.words += row.words;
        self.correct_tags += row.correct_tags;
        let counts = [
            row.is_exact(),
            valid && row.crossing == 0,
            valid && row.crossing <= 2,
        ];
        for (tally, counts) in self.tallies.iter_mut().zip(counts) {
            *tally += usize::from(counts);
        }
        let scored = if strict { self.sentences } else { self.valid };
        [
            self.exact_match,
            self.no_crossing,
            self.two_or_less_crossing,
        ] = self.tallies.map(|tally| percent(tally, scored));
        self.average_crossing = if self.valid == 0 {
            0.0
        } else {
            self.crossing as f64 / self.valid as f64
        };
        self.tagging_accuracy = percent(self.correct_tags, self.words);
    }
}

/// Compares two sides with the same words, telling `each` of every bracket: its label, and whether
/// it is gold, test or both.
fn compare<'a>(
    gold: &Side<'a>,
    test: &Side<'a>,
    params: &Params,
    mut each: impl FnMut(&'a str, bool, bool),
) -> Row {
    let mut unmatched: Vec<_> = test
        .brackets
        .iter()
        .rev()
        .map(|bracket| (bracket.start, bracket.end, Some(bracket.label)))
        .collect();
    unmatched.sort_by_key(|&(start, end, _)| (start, end));
    let uses_labels = params.labeled && !gold.is_unlabelled && !test.is_unlabelled;
    let mut matched = 0;
    // From the top down, as EVALB goes: it matters when EQ_LABEL pairs overlap.
    for &Bracket { start, end, label } in gold.brackets.iter().rev() {
        let from = unmatched.partition_point(|other| (other.0, other.1) < (start, end));
        let mut same_span = unmatched[from..]
            .iter_mut()
            .take_while(|other| (other.0, other.1) == (start, end));
        let found = same_span.find_map(|other| {
            other
                .2
                .take_if(|other| !uses_labels || params.same_label(label, other))
        });
        matched += usize::from(found.is_some());
        each(label, true, found.is_some());
    }
    for label in unmatched.iter().filter_map(|other| other.2) {
        each(label, false, true);
    }

    // Gold brackets nest, so a test bracket crosses one exactly when it crosses the innermost
    // around one of its ends.
    let mut innermost = vec![(0, usize::MAX); gold.tokens.len() + 1];
    for &Bracket { start, end, .. } in gold.brackets.iter().rev() {
        innermost[start + 1..end].fill((start, end));
    }
    let crosses = |&&Bracket { start, end, .. }: &&Bracket<'_>| {
        innermost[start].1 < end || innermost[end].0 > start
    };
    Row {
        brackets: Brackets {
            matched,
            gold: gold.brackets.len(),
            test: test.brackets.len(),
        },
        crossing: test.brackets.iter().filter(crosses).count(),
        words: gold.tokens.len(),
        correct_tags: gold
            .tokens
            .iter()
            .zip(&test.tokens)
            .filter(|(gold, test)| params.same_label(gold.tag, test.tag))
            .count(),
        ..Row::default()
    }
}

/// Figures that delete punctuation by the gold tags, and charge a sentence with no usable tree its
/// gold brackets.
#[derive(Default)]
pub(in crate::eval) struct Strict {
    pub figures: Figures,
    pub labels: Labels,
}

impl Strict {
    pub fn add(&mut self, params: &Params, gold: &Tree, test: Option<&Tree>) {
        self.add_sides(
            params,
            &Side::new(gold, params),
            &test.map_or_else(Side::default, |test| Side::new(test, params)),
            RowStatus::Skipped,
        );
    }

    /// `if_empty` is what the sentence counts as if the test side has no words.
    fn add_sides(
        &mut self,
        params: &Params,
        gold: &Side<'_>,
        test: &Side<'_>,
        if_empty: RowStatus,
    ) {
        let is_trace = |_, tag: &str| {
            params.deletes(tag) && params.delete_for_length.iter().any(|label| label == tag)
        };
        let (gold, test) = (gold.without(is_trace), test.without(is_trace));
        let kept = gold.without(|_, tag| params.deletes(tag));
        let aligned = test.tokens.len() == gold.tokens.len();
        let mut test_kept =
            test.without(|at, tag| params.deletes(if aligned { gold.tokens[at].tag } else { tag }));
        let mut status = if test.tokens.is_empty() {
            if_empty
        } else {
            RowStatus::Valid
        };
        if status == RowStatus::Valid && kept.first_difference(&test_kept, params).is_some() {
            status = RowStatus::Error;
            test_kept = Side::default();
        }
        let row = compare(&kept, &test_kept, params, |label, in_gold, in_test| {
            let label = params.canonical(label);
            if !self.labels.contains_key(label) {
                self.labels.insert(label.to_owned(), Brackets::default());
            }
            if let Some(counts) = self.labels.get_mut(label) {
                counts.gold += usize::from(in_gold);
                counts.test += usize::from(in_test);
                counts.matched += usize::from(in_gold && in_test);
            }
        });
        self.figures.add(&Row { status, ..row }, true);
    }
}

/// The totals of a test file scored against a gold one.
#[derive(Serialize)]
pub(crate) struct Score {
    pub all: Figures,
    pub cutoff_length: usize,
    /// Over the sentences up to `cutoff_length`.
    pub cutoff: Figures,
    pub strict: Figures,
    /// The strict figures of each label.
    pub labels: Labels,
}

/// A [`Score`] in the making.
pub(crate) struct Scorer<'a> {
    params: &'a Params,
    all: Figures,
    cutoff: Figures,
    strict: Strict,
}

impl<'a> Scorer<'a> {
    pub fn new(params: &'a Params) -> Self {
        Self {
            params,
            all: Figures::default(),
            cutoff: Figures::default(),
            strict: Strict::default(),
        }
    }

    /// Counts a pair, and gives its own figures.
    pub fn add(&mut self, pair: &Pair) -> Row {
        let params = self.params;
        let (mut gold, mut test) = (Side::new(&pair.gold, params), Side::new(&pair.test, params));
        test.copy_deleted_tags(&gold, params);
        gold.copy_deleted_tags(&test, params);
        let if_empty = if pair.unreadable.is_some() {
            RowStatus::Error
        } else {
            RowStatus::Skipped
        };
        // A line that is blank in both files holds a place, but no sentence to be charged for.
        if !gold.tokens.is_empty() || !test.tokens.is_empty() {
            self.strict.add_sides(params, &gold, &test, if_empty);
        }
        let has_length = |tag: &str| !params.delete_for_length.iter().any(|label| label == tag);
        let length = gold
            .tokens
            .iter()
            .filter(|token| has_length(token.tag))
            .count();
        let (gold, test) = Side::after_deletion(&gold, &test, params);
        let row = match gold.first_difference(&test, params) {
            _ if test.tokens.is_empty() => Row {
                length,
                status: if_empty,
                problem: pair.unreadable.clone(),
                ..Row::default()
            },
            problem @ Some(_) => Row {
                length,
                status: RowStatus::Error,
                problem,
                ..Row::default()
            },
            None => Row {
                length,
                ..compare(&gold, &test, params, |_, _, _| {})
            },
        };
        self.all.add(&row, false);
        if length <= params.cutoff {
            self.cutoff.add(&row, false);
        }
        row
    }

    pub fn finish(self) -> Score {
        let Self {
            params,
            all,
            cutoff,
            strict,
        } = self;
        Score {
            all,
            cutoff_length: params.cutoff,
            cutoff,
            strict: strict.figures,
            labels: strict.labels,
        }
    }
}
