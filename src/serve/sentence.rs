//! One sentence: one of its trees, its choices, or why it fails and what would mend it.

use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::{Uri, WorkspaceEdit};
use serde::{Deserialize, Serialize};

use super::trees::{DrawnNode, drawn};
use super::workbench;
use crate::eval::ReportedTree;
use crate::explain::{Alternative, Choices, Failure, Marked, Part, Why};
use crate::forest::{Count, is_licensed};
use crate::lsp::{Answer, Context, Document, KEYS, Text, Unit, path_of, repairs};
use crate::parse::Algorithm;
use crate::project::{Inquiry, Narrowing, ParseRequest, Subject, Workbench};
use crate::render::draw::latex::LatexDocument;
use crate::render::draw::{self, Picture};
use crate::render::{self, Page};
use crate::source::{Named, Naming, Setting, Term};
use crate::tree::{Edit, Node, Tree};

/// Paging through the trees goes no further.
const MOST_TREES: usize = 1000;
/// So many trees are looked through for one of the same shape.
const MOST_COMPARED: usize = 100;
const MOST_CHOICES: (usize, usize) = (6, 8);
/// Of constraints with features, each of which takes a parse.
const MOST_TRIES: usize = 24;

/// A sentence as the page points to it.
#[derive(Deserialize)]
#[serde(untagged)]
pub(super) enum Pointer {
    At { uri: Uri, line: usize },
    Typed { text: String },
}

impl Pointer {
    fn subject(&self) -> Subject {
        match self {
            Self::At { uri, line } => Subject::At(path_of(uri), *line),
            Self::Typed { text } => Subject::Typed(text.clone()),
        }
    }

    /// The same without a star, for the work that takes no judgement.
    pub fn unmarked(&self, workbench: &Workbench) -> Subject {
        match self {
            Self::Typed { text } if let Some(marked) = Marked::of(text, &workbench.grammar) => {
                Subject::Typed(marked.rest.to_owned())
            }
            _ => self.subject(),
        }
    }
}

#[derive(Deserialize)]
pub(super) struct Asked {
    sentence: Pointer,
    /// As [`Choices`] gave them.
    constraints: Vec<String>,
    /// Which of the trees, from 0. With none, it is the sentence's gold tree, or else the first.
    nth: Option<usize>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Explained {
    words: Vec<String>,
    /// The positions of the words that are to blame. One past the last means that it ends too soon.
    blamed: Vec<usize>,
    count: String,
    starred: bool,
    /// How many trees can be paged through.
    trees: usize,
    tree: Option<ShownTree>,
    choices: Choices,
    repairs: Vec<Offer>,
    page: Page,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ShownTree {
    is_gold: bool,
    nodes: Vec<DrawnNode>,
    meanings: Vec<String>,
    logprob: Option<f64>,
    /// As Accept would write it.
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

/// A constraint comes back as it is sent, so it is named plainly.
fn name_of(term: &Term) -> String {
    match term {
        Term::Given(setting @ (Setting::Require | Setting::Forbid), span) => {
            format!("{} {span}", setting.name())
        }
        _ => KEYS.of(term.clone()),
    }
}

fn narrowing(constraints: &[String]) -> Narrowing {
    let with = |prefix| {
        let spans = constraints.iter().filter_map(|it| it.strip_prefix(prefix));
        spans.map(str::to_owned).collect()
    };
    Narrowing {
        require: with("require "),
        forbid: with("forbid "),
    }
}

pub(super) fn explain(context: &Context, asked: Asked) -> Answer<Explained> {
    let (unit, mut workbench) = workbench(context)?;
    workbench.project.host.naming = Naming(name_of);
    let mut why = workbench.explain(&Inquiry {
        subject: Some(asked.sentence.subject()),
        gold: None,
        narrowing: narrowing(&asked.constraints),
        most: MOST_CHOICES,
    })?;
    let trees = why
        .parses
        .to_u64()
        .map_or(MOST_TREES, |count| count.min(MOST_TREES as u64) as usize);
    let tree = match (&why.gold, asked.nth) {
        (Some(gold), None) => Some(ShownTree {
            is_gold: true,
            ..shown(unit, &workbench, &gold.tree)
        }),
        _ if trees == 0 => None,
        (_, nth) => nth_tree(unit, &workbench, &asked, nth.unwrap_or(0).min(trees - 1))?,
    };
    narrow_by_features(&workbench, &asked, &mut why)?;
    Ok(Explained {
        words: why.words.clone(),
        blamed: why.failure.as_ref().map_or(Vec::new(), blamed),
        count: why.parses.to_string(),
        starred: why.starred,
        trees,
        tree,
        repairs: offers(context, unit, &asked.sentence, &why),
        choices: std::mem::take(&mut why.choices),
        page: rest_of(unit, why),
    })
}

/// Gives constraints to the readings whose daughters differ only in their features. Each is tried,
/// since a constraint is met by any features that unify with its own.
fn narrow_by_features(workbench: &Workbench, asked: &Asked, why: &mut Why) -> Answer<()> {
    let input = workbench.input(&asked.sentence.unmarked(workbench))?;
    let parses_with = |constraint: &String| {
        let constraints = [&asked.constraints[..], std::slice::from_ref(constraint)].concat();
        let request = request(&constraints, true, 0);
        let parsing = workbench.parsing(&request, Some(&input)).ok()?;
        parsing
            .parse(&mut *parsing.engine().ok()?, &input, None)
            .parses
    };
    let mut tries = 0..MOST_TRIES;
    for choice in &mut why.choices.choices {
        let spans_of = |reading: &Alternative| -> Vec<String> {
            let with_features = reading
                .daughters
                .iter()
                .filter(|part| part.features.is_some());
            let span = |part: &Part| Some(format!("{} {} {}", part.label()?, part.start, part.end));
            with_features.filter_map(span).collect()
        };
        let spans: Vec<Vec<String>> = choice.readings.iter().map(spans_of).collect();
        for (reading, own) in choice.readings.iter_mut().zip(&spans) {
            let is_shared = |span: &&String| spans.iter().all(|other| other.contains(span));
            let required = own
                .iter()
                .filter(|span| !is_shared(span))
                .map(|span| format!("require {span}"));
            let rivals = spans.iter().flatten().filter(|span| !own.contains(span));
            for constraint in required.chain(rivals.map(|span| format!("forbid {span}"))) {
                if reading.narrow.is_some() || tries.next().is_none() {
                    break;
                }
                let divides = |left: &Count| reading.parses <= *left && *left < why.parses;
                reading.narrowed_parses = parses_with(&constraint).filter(divides);
                reading.narrow = reading.narrowed_parses.is_some().then_some(constraint);
            }
        }
    }
    Ok(())
}

fn request(constraints: &[String], count: bool, trees: usize) -> ParseRequest {
    ParseRequest {
        parser: Algorithm::Auto,
        count,
        trees,
        best: false,
        derivations: false,
        narrowing: narrowing(constraints),
    }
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
fn rest_of(unit: &Unit, mut why: Why) -> Page {
    why.trees.clear();
    if let Some(failure) = why.failure.as_mut().filter(|it| !it.repairs.is_empty()) {
        failure.repairs.clear();
        failure.repairs_taken = true;
    }
    let mut page = render::why::body(&why, false, 80);
    page.reword(|text| unit.shorten(text));
    page
}

fn offers(context: &Context, unit: &Unit, sentence: &Pointer, why: &Why) -> Vec<Offer> {
    let (document, line) = match sentence {
        Pointer::At { uri, line } => (unit.document(path_of(uri)), *line),
        Pointer::Typed { text } => {
            let typed = |home| Document {
                path: PathBuf::new(),
                text: Arc::new(Text::new(
                    crate::source::tidy(text.clone()),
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

fn nth_tree(
    unit: &Unit,
    workbench: &Workbench,
    asked: &Asked,
    nth: usize,
) -> Answer<Option<ShownTree>> {
    let input = workbench.input(&asked.sentence.unmarked(workbench))?;
    let list = |constraints: &[String], most: usize| -> Answer<Vec<ReportedTree>> {
        let parsing = workbench.parsing(&request(constraints, false, most), Some(&input))?;
        let mut engine = parsing.engine().map_err(crate::source::Error::from)?;
        Ok(parsing.parse(&mut *engine, &input, None).trees)
    };
    let Some(found) = list(&asked.constraints, nth + 1)?.pop() else {
        return Ok(None);
    };
    let mut tree = ShownTree {
        logprob: found.logprob,
        ..shown(unit, workbench, &found.penn)
    };
    // Features are kept only where the shape does not tell the reading, since any change to them
    // would lose the tree.
    if let Some(labels) = found.penn.labels() {
        let all = list(&[], MOST_COMPARED)?;
        if all
            .iter()
            .filter(|other| other.penn.to_string() == tree.penn)
            .count()
            > 1
        {
            let with_features =
                |node: Node<'_>| node.label().to_owned() + &labels.gold_suffix(node.index());
            let text = found
                .penn
                .edit(|node| Edit::Label(with_features(node).into()))
                .to_string();
            if text
                .parse()
                .is_ok_and(|gold| is_licensed(&workbench.grammar, &gold, &input))
            {
                tree.penn = text;
            }
        }
    }
    Ok(Some(tree))
}

fn shown(unit: &Unit, workbench: &Workbench, tree: &Tree) -> ShownTree {
    let pictures = vec![Picture::new(tree, "")];
    let mut latex = LatexDocument::default();
    let body = latex.group(&pictures);
    ShownTree {
        is_gold: false,
        nodes: drawn(unit, &workbench.grammar, tree),
        meanings: tree.meanings(),
        logprob: None,
        penn: tree.to_string(),
        latex: latex.header() + &body,
        svg: draw::svg(&[pictures], true),
    }
}
