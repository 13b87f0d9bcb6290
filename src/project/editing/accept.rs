//! Accepts a parse, which means adding the parse to the treebank as a gold tree, and renewing the
//! baseline so that `eval` fails if the grammar loses that parse. The baseline is the saved run
//! that each evaluation is compared with.

use std::path::{Path, PathBuf};

use super::corpus_text::{CorpusText, are_read_alike, with_text};
use crate::corpus::Sentence;
use crate::eval::Run;
use crate::forest::{BudgetTracker, count_matching_parses};
use crate::option_names::OptionId;
use crate::project::{Project, RunRequirements, Workbench};
use crate::source::{Diagnostic, Error, FileChange, Replacement, Result};
use crate::tree::{Brackets, Tree, Visit, encode_brackets};

/// Whether accepting a parse also renews the baseline. A loss is a regression against the current
/// baseline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum BaselineUpdate {
    #[default]
    RenewUnlessLosses,
    RenewDespiteLosses,
    Keep,
}

/// The user's answers to the questions that [`Acceptance`] can ask.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AcceptOptions {
    pub allow_ambiguous: bool,
    pub replace_other_tree: bool,
    pub baseline: BaselineUpdate,
}

/// The edits that accept a parse, or the reason why the user must confirm first.
#[derive(Debug)]
pub(crate) enum Acceptance {
    Ready {
        changes: Vec<FileChange>,
        treebank: PathBuf,
        /// How many parses match the gold tree. The tree identifies a parse if this is 1.
        matching_parses: u64,
    },
    /// No gold tree can distinguish this parse from some other parses.
    Ambiguous { matching_parses: u64 },
    /// The treebank has a different tree for the sentence.
    HasOtherTree { treebank: PathBuf, line: usize },
    /// Renewing the baseline would stop it from reporting these regressions.
    Losses(Vec<String>),
}

impl Workbench {
    /// Plans the edits that accept a parse. `parse` is a tree from this grammar's parser, with its
    /// features.
    pub(crate) fn accept(&self, parse: &Tree, options: AcceptOptions) -> Result<Acceptance> {
        let project = &self.project;
        let path = project.main_treebank();
        let treebank = CorpusText::read(project, Some(&self.grammar), &path)?;
        let (text, new, matching_parses) = self.gold_tree_for(parse, &treebank)?;
        if matching_parses > 1 && !options.allow_ambiguous {
            return Ok(Acceptance::Ambiguous { matching_parses });
        }

        let mut changes = Vec::new();
        let has_words = |old: &Sentence| old.words == new.words;
        let is_new_tree = |old: &Sentence| match (&old.gold, &new.gold) {
            (Some(old), Some(new)) => old.unwrapped_to_match(new) == new.unwrapped_to_match(old),
            _ => false,
        };
        match treebank.sentences.iter().position(has_words) {
            _ if treebank.sentences.iter().any(is_new_tree) => {}
            None => changes.push(append_tree(&treebank, &text)),
            Some(index) if options.replace_other_tree => {
                changes.push(replace_tree(&treebank, index, &text, &new)?);
            }
            Some(index) => {
                return Ok(Acceptance::HasOtherTree {
                    line: treebank.sentences[index].line,
                    treebank: path,
                });
            }
        }

        let baseline = (options.baseline != BaselineUpdate::Keep).then(|| {
            let configured = project.baseline.clone();
            configured.unwrap_or_else(|| project.unused_path("baseline", "jsonl"))
        });
        changes.extend(project.add_to_project_file(&path, baseline.as_deref())?);
        if let Some(baseline) = baseline {
            changes.extend(self.comments_for_blank_corpora(&path));
            let run = self.run_after(&changes)?;
            let losses = describe_regressions(&run);
            if !losses.is_empty() && options.baseline == BaselineUpdate::RenewUnlessLosses {
                return Ok(Acceptance::Losses(losses));
            }
            let old = &project.text_or_empty(&baseline)?.text;
            let renewal = Replacement::between(old, &run.to_saved_text());
            changes.push(FileChange::new(baseline, vec![renewal]));
        }
        Ok(Acceptance::Ready {
            changes,
            treebank: path,
            matching_parses,
        })
    }

    /// Returns the text to save for a parse, the sentence that the treebank's reader produces from
    /// that text, and the number of parses that match the saved tree. Features are written only if
    /// the tree without features matches several parses, because the saved tree stops matching
    /// after any change to a written feature.
    fn gold_tree_for(
        &self,
        parse: &Tree,
        treebank: &CorpusText<'_>,
    ) -> Result<(String, Sentence, u64)> {
        let mut best: Option<(String, Sentence, u64)> = None;
        for text in std::iter::once(parse.to_string()).chain(brackets_with_features(parse)) {
            let mut sentences = treebank.after(&append_tree(treebank, &text)).sentences;
            let Some(sentence) = sentences.pop() else {
                continue;
            };
            let is_read_back = are_read_alike(&sentences, &treebank.sentences);
            let Some(gold) = sentence.gold.as_ref().filter(|_| is_read_back) else {
                continue;
            };
            let input = sentence.input(&self.grammar, &self.input_options()?);
            let budget =
                &mut BudgetTracker::new(&self.options().budget(), &self.project.host.cancellation);
            let ground = || self.grammar.ground_for_sentence(&input, budget);
            let count = count_matching_parses(&self.grammar, gold, &input, ground)
                .map_err(|stop| self.stop_error(stop))?;
            if count > 0
                && best
                    .as_ref()
                    .is_none_or(|(_, _, best_count)| count < *best_count)
            {
                best = Some((text, sentence, count));
            }
            if count == 1 {
                break;
            }
        }
        best.ok_or_else(|| {
            Diagnostic::usage("the tree would be read back from this file as a different tree")
                .help("check the treebank for a broken tree, and the tree's labels for unusual characters")
                .in_file(&treebank.source.name)
                .into()
        })
    }

    /// `eval` refuses a corpus file that is blank, so a new project's empty suite gets a comment.
    fn comments_for_blank_corpora(&self, treebank: &Path) -> Vec<FileChange> {
        let project = &self.project;
        let others =
            (project.corpora.iter()).filter(|it| *it != treebank && project.files.exists(it));
        let comments = others.filter_map(|path| {
            let text = project.text_or_empty(path).ok()?.text;
            let comment = Replacement::insert_lines(&text, 0, "# Write one sentence on each line.");
            (text.trim().is_empty()).then(|| FileChange::new(path, vec![comment]))
        });
        comments.collect()
    }

    /// Evaluates the project as it would be after `changes`, against its present baseline.
    fn run_after(&self, changes: &[FileChange]) -> Result<Run> {
        let mut files = self.project.files.clone();
        for change in changes {
            let text = change.apply(&self.project.text_or_empty(&change.file)?.text);
            files = with_text(files, &change.file, &text.ok_or_else(interrupted_error)?);
        }
        let mut project = match &self.project.file {
            Some(file) => Project::open(file, files)?,
            None => Project {
                files,
                ..self.project.clone()
            },
        };
        project.host = self.project.host.clone();
        let baseline = match self.project.baseline {
            Some(_) => self.project.open_baseline(true)?,
            None => None,
        };
        let workbench = project.with_grammar(self.grammar.clone());
        let mut run = workbench.run(&project.open_corpora()?, &RunRequirements::comparable())?;
        if run.partial {
            return Err(interrupted_error());
        }
        project.apply_baseline_and_gates(&mut run, baseline.as_ref(), false);
        Ok(run)
    }
}

/// Writes a parse in brackets, with its features in its labels. A value may hold a space, which the
/// reader accepts between square brackets. Returns `None` if the grammar has no features.
fn brackets_with_features(parse: &Tree) -> Option<String> {
    let labels = parse.features()?;
    let mut text = String::new();
    for visit in parse.root().walk() {
        text += &match visit {
            Visit::Open(node) => {
                let name = encode_brackets(node.label());
                format!(" ({name}{}", labels.gold_suffix(node.index()))
            }
            Visit::Word(node) => format!(" {}", encode_brackets(node.label())),
            Visit::Close(_) => ")".to_owned(),
        };
    }
    Some(text.trim_start().to_owned())
}

fn interrupted_error() -> Error {
    Diagnostic::error("partial-run", "the run was interrupted")
        .help("try again")
        .into()
}

/// Describes each regression against the baseline.
fn describe_regressions(run: &Run) -> Vec<String> {
    let regressions = run.regressions().into_iter();
    let sentences = regressions.flat_map(|(_, _, sentences)| sentences);
    let slowdowns = (run.gates.iter()).filter(|gate| {
        run.baseline.is_some() && !gate.passed && gate.gate == OptionId::MaxStepsGrowth
    });
    sentences
        .map(|lost| format!("{} — {}", lost.sentence, lost.detail))
        .chain(slowdowns.map(|gate| gate.message.clone()))
        .collect()
}

/// Returns the change that appends a tree to the treebank.
fn append_tree(treebank: &CorpusText<'_>, tree: &str) -> FileChange {
    let text = &treebank.source.text;
    let insertion = Replacement::insert_lines(text, text.len(), tree);
    FileChange::new(&treebank.path, vec![insertion])
}

/// Replaces the tree at `index`, which may run over several lines, by `tree`.
fn replace_tree(
    treebank: &CorpusText<'_>,
    index: usize,
    tree: &str,
    new: &Sentence,
) -> Result<FileChange> {
    let (source, line) = (&treebank.source, treebank.sentences[index].line);
    let start = source.line_range(line).start;
    let (mut end, mut depth) = (start, 0);
    for text in source.text[start..].split_inclusive('\n') {
        end += text.len();
        depth += Brackets::ROUND.balance(text);
        if depth <= 0 {
            break;
        }
    }
    let lines = &source.text[start..end];
    let change = lines.find('(').zip(lines.rfind(')')).map(|(open, close)| {
        let replacement = Replacement::new(&source.text, start + open..start + close + 1, tree);
        FileChange::new(&treebank.path, vec![replacement])
    });
    let mut expected = treebank.sentences.clone();
    expected[index] = new.clone();
    change
        .filter(|change| are_read_alike(&treebank.after(change).sentences, &expected))
        .ok_or_else(|| {
            Diagnostic::usage(
                "the old tree cannot be replaced, because it shares a line with another tree",
            )
            .help("delete the old tree in the file, and accept again")
            .in_file(&source.name)
            .on_line(line)
            .into()
        })
}
