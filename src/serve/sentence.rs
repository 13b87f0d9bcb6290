//! One sentence: one of its trees, its choices, or why it fails and what would mend it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use lsp_types::{Uri, WorkspaceEdit};
use serde::{Deserialize, Serialize};

use super::suite::PageMarks;
use super::trees::{DrawnNode, drawn};
use super::workbench;
use crate::corpus::{Judgement, Sentence, SuiteMarks};
use crate::eval::{Outcome, ParseStatus, describe_count};
use crate::explain::{Choice, Choices, Failure, SentencePart, WhyReport};
use crate::forest::{ChosenReading, Count};
use crate::lsp::{Answer, Context, Document, Text, Unit, path_of, repairs};
use crate::project::{Inquiry, Narrowing, SentenceSource, Workbench};
use crate::report::draw::{self, Picture};
use crate::report::{self, Page};
use crate::tree::Tree;

/// Paging through the trees goes no further.
const MAX_TREES: usize = 1000;
/// How many choices are offered, and how many readings of each.
const MAX_CHOICES: (usize, usize) = (6, 8);

/// A sentence as the page points to it.
#[derive(Deserialize)]
#[serde(untagged)]
pub(super) enum Pointer {
    /// `text` picks one sentence from a line with alternatives.
    At {
        uri: Uri,
        line: usize,
        text: String,
    },
    Typed {
        text: String,
    },
}

impl Pointer {
    pub fn subject(&self) -> SentenceSource {
        match self {
            Self::At { uri, line, text } => {
                SentenceSource::TextAt(path_of(uri), *line, text.clone())
            }
            Self::Typed { text } => SentenceSource::SuiteLine(text.clone()),
        }
    }
}

/// A sentence, narrowed to some of its parses.
#[derive(Deserialize)]
pub(super) struct SentenceRequest {
    sentence: Pointer,
    chosen: Vec<ChosenReading>,
    /// Which of the trees, from 0. With none, it is the sentence's gold tree, or else the first.
    nth: Option<usize>,
}

impl SentenceRequest {
    fn narrowing(&self) -> Narrowing {
        Narrowing {
            chosen: self.chosen.clone(),
            ..Narrowing::default()
        }
    }

    /// The parse that is asked for, with its log probability.
    pub fn parse(&self, workbench: &Workbench) -> Answer<Option<(Tree, Option<f64>)>> {
        let input = workbench.input(&self.sentence.subject())?;
        let nth = self.nth.unwrap_or(0).min(MAX_TREES - 1);
        let found = workbench.nth_parse(&input, self.narrowing(), nth)?;
        Ok(found.map(|tree| (tree.penn, tree.logprob)))
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Explained {
    words: Vec<String>,
    /// The positions of the words that are to blame. One past the last means that it ends too soon.
    blamed: Vec<usize>,
    count: String,
    starred: bool,
    marks: PageMarks,
    /// How the count fails the suite's expectation or the project's limit on parses.
    fault: Option<String>,
    /// How many trees can be paged through.
    trees: usize,
    tree: Option<ShownTree>,
    choice_count: usize,
    choices: Vec<OfferedChoice>,
    repairs: Vec<Offer>,
    page: Page,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ShownTree {
    /// For a gold tree: whether the grammar licenses it.
    gold: Option<bool>,
    nodes: Vec<DrawnNode>,
    meanings: Vec<String>,
    logprob: Option<f64>,
    /// With its features, so that Accept can check that it has the tree that is shown.
    penn: String,
    svg: String,
    latex: String,
}

/// A repair changes files, or else a sentence that is only typed.
#[derive(Serialize)]
struct Offer {
    title: String,
    edit: Option<WorkspaceEdit>,
    sentence: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct OfferedChoice {
    #[serde(flatten)]
    part: SentencePart,
    readings: Vec<OfferedReading>,
    other_parses: Option<Count>,
}

#[derive(Serialize)]
struct OfferedReading {
    daughters: Vec<SentencePart>,
    parses: Count,
    difference: Option<String>,
    chosen: ChosenReading,
}

impl From<Choice> for OfferedChoice {
    fn from(choice: Choice) -> Self {
        let readings = choice.readings.into_iter().map(|reading| OfferedReading {
            daughters: reading.daughters,
            parses: reading.parses,
            difference: reading.difference,
            chosen: reading.chosen,
        });
        Self {
            part: choice.part,
            readings: readings.collect(),
            other_parses: choice.other_parses,
        }
    }
}

pub(super) fn explain(context: &Context, request: SentenceRequest) -> Answer<Explained> {
    let (unit, workbench) = workbench(context)?;
    let mut subject = request.sentence.subject();
    let sentence = workbench.corpus_sentence(&subject)?;
    let mut gold = sentence.gold.clone();
    if let Some(accepted) = accepted_tree(context, unit, &sentence) {
        let text = accepted.written.unwrap_or(accepted.words.join(" "));
        subject = SentenceSource::TextAt(PathBuf::from(&*accepted.file), accepted.line, text);
        gold = workbench.corpus_sentence(&subject)?.gold;
    }
    let mut why = workbench.explain_sentence(&Inquiry {
        subject: Some(subject.clone()),
        gold: None,
        narrowing: request.narrowing(),
        most: MAX_CHOICES,
    })?;
    let trees =
        (why.parses.to_u64()).map_or(MAX_TREES, |count| count.min(MAX_TREES as u64) as usize);
    let tree = match (why.gold.as_ref().zip(gold), request.nth) {
        (Some((found, written)), None) => {
            let input = workbench.input(&subject)?;
            let parse = found
                .licensed
                .then(|| workbench.parse_matching(&input, &written));
            Some(ShownTree {
                gold: Some(found.licensed),
                ..shown(unit, &workbench, &parse.flatten().unwrap_or(written))
            })
        }
        _ if trees == 0 => None,
        _ => request.parse(&workbench)?.map(|(tree, logprob)| ShownTree {
            logprob,
            ..shown(unit, &workbench, &tree)
        }),
    };
    let Choices {
        choice_count,
        choices,
    } = std::mem::take(&mut why.choices);
    Ok(Explained {
        words: why.words.clone(),
        blamed: why.failure.as_ref().map_or(Vec::new(), blamed),
        count: why.parses.to_string(),
        starred: why.starred,
        marks: SuiteMarks::of(&sentence).into(),
        fault: fault(&workbench, &sentence, &why).filter(|_| request.chosen.is_empty()),
        trees,
        tree,
        repairs: offers(context, unit, &request.sentence, &why),
        choice_count,
        choices: choices.into_iter().map(OfferedChoice::from).collect(),
        page: rest_of(unit, why),
    })
}

/// The treebank's entry for a sentence that has no tree of its own. Accept appends to the corpora,
/// so the last such entry is the one that the user chose.
fn accepted_tree(context: &Context, unit: &Unit, sentence: &Sentence) -> Option<Outcome> {
    let expects_no_parse = sentence.judgement == Judgement::Ungrammatical
        || sentence
            .expected_parses
            .as_ref()
            .is_some_and(Count::is_zero);
    if sentence.gold.is_some() || expects_no_parse {
        return None;
    }
    let run = unit.results(Duration::ZERO, &context.cancellation).run?;
    let is_its_tree = |it: &&Outcome| it.gold_tree.is_some() && it.words == sentence.words;
    run.sentences.iter().rfind(is_its_tree).cloned()
}

fn fault(workbench: &Workbench, sentence: &Sentence, why: &WhyReport) -> Option<String> {
    let outcome = Outcome {
        status: ParseStatus::from_parsed(!why.parses.is_zero()),
        parses: Some(why.parses.clone()),
        ..Outcome::from_sentence(sentence)
    };
    let expected = (sentence.expected_parses.as_ref())
        .filter(|_| outcome.unmet_expectation().is_some())
        .map(|count| format!("the suite expects {}", describe_count(count)));
    expected.or_else(|| {
        workbench
            .options()
            .gates
            .excess_parses_message(Some(&why.parses))
    })
}

fn blamed(failure: &Failure) -> Vec<usize> {
    let mut positions: Vec<usize> = failure
        .unknown_words
        .iter()
        .map(|word| word.position)
        .collect();
    let origins = failure.clashes.iter().flat_map(|clash| &clash.origins);
    positions.extend(origins.filter_map(|origin| origin.position));
    if positions.is_empty() {
        positions.extend(failure.stuck.as_ref().map(|stuck| stuck.position));
    }
    positions
}

/// What `why` says, less what the page shows in its own way.
fn rest_of(unit: &Unit, mut why: WhyReport) -> Page {
    why.trees.clear();
    if let Some(failure) = why.failure.as_mut().filter(|it| !it.repairs.is_empty()) {
        failure.repairs.clear();
        failure.repairs_taken = true;
    }
    let mut page = report::why::body(&why, false, 80);
    page.map_text(|text| unit.shorten(text));
    page
}

fn offers(context: &Context, unit: &Unit, sentence: &Pointer, why: &WhyReport) -> Vec<Offer> {
    let (document, line) = match sentence {
        Pointer::At { uri, line, .. } => (unit.document(path_of(uri)), *line),
        Pointer::Typed { text } => {
            let typed = |home| Document {
                path: PathBuf::new(),
                text: Arc::new(Text::new(
                    crate::source::normalize_text(text.clone()),
                    Default::default(),
                )),
                ..home
            };
            (unit.document(&unit.home).map(typed), 1)
        }
    };
    let Some(document) = document else {
        return Vec::new();
    };
    let mut offers = Vec::new();
    for fix in repairs(unit, &document, line, why) {
        let mut offer = Offer {
            title: fix.title,
            edit: None,
            sentence: None,
        };
        match &fix.edits[..] {
            [edit] if edit.file.is_empty() => {
                let mut text = document.text.raw.clone();
                text.replace_range(edit.bytes.clone(), &edit.text);
                offer.sentence = Some(text);
            }
            _ => offer.edit = context.workspace_edit(unit, fix.edits),
        }
        offers.push(offer);
    }
    offers
}

fn shown(unit: &Unit, workbench: &Workbench, tree: &Tree) -> ShownTree {
    let pictures = vec![Picture::new(tree, "")];
    ShownTree {
        gold: None,
        nodes: drawn(unit, &workbench.grammar, tree),
        meanings: tree.semantics_lines(),
        logprob: None,
        penn: tree.with_features_in_labels().to_string(),
        latex: draw::latex::standalone(&pictures),
        svg: draw::svg(&[pictures], true),
    }
}
