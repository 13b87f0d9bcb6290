//! Saved runs: a header line, and then a sentence a line. docs/ci.md describes the format.
//!
//! These types are the format. A change to them that old files cannot meet needs a new number and a
//! migration.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Outcome, Run, Shard, Status, Summary};
use crate::corpus::Judgement;
use crate::forest::Count;
use crate::source::{
    Diagnostic, Phrase, ReadOptions, Result, Setting, Source, Term, phrase, plural, some_of,
};
use crate::tree::Tree;

const FORMAT: u64 = 1;

/// The options that change results, by name. Those left at their defaults are absent.
pub(crate) type SavedOptions = BTreeMap<String, String>;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Serialize, Deserialize)]
struct Header {
    format: u64,
    sentences: usize,
    weighted: bool,
    options: SavedOptions,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    shard: Option<Shard>,
    /// How many entries of the corpus could not be read.
    #[serde(default, skip_serializing_if = "is_default")]
    skipped: usize,
    /// In a shard, each file's path from the root of the repository, since `merge` may run in
    /// another folder.
    #[serde(default, skip_serializing_if = "is_default")]
    paths: BTreeMap<Arc<str>, String>,
}

/// A list only when some word holds a space.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Words {
    Text(String),
    List(Vec<String>),
}

impl Words {
    fn of(words: &[String]) -> Self {
        if words
            .iter()
            .any(|word| word.is_empty() || word.contains(' '))
        {
            Self::List(words.to_vec())
        } else {
            Self::Text(words.join(" "))
        }
    }

    fn into_list(self) -> Vec<String> {
        match self {
            Self::Text(text) => text
                .split(' ')
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect(),
            Self::List(words) => words,
        }
    }
}

/// Where a shard's sentence belongs. A whole run has no line numbers, so that one new sentence is
/// one new line.
#[derive(Serialize, Deserialize)]
struct Origin {
    index: usize,
    file: Arc<str>,
    line: usize,
}

#[derive(Serialize, Deserialize)]
struct Line {
    sentence: Words,
    #[serde(default, skip_serializing_if = "is_default")]
    text: Option<String>,
    status: Status,
    parses: Option<Count>,
    #[serde(default, skip_serializing_if = "is_default")]
    cyclic: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    judgement: Judgement,
    #[serde(default, skip_serializing_if = "is_default")]
    expected_parses: Option<Count>,
    #[serde(default, skip_serializing_if = "is_default")]
    known_failure: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    left_out: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    id: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    phenomenon: Option<Arc<str>>,
    file: Arc<str>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tags: Option<Words>,
    #[serde(default, skip_serializing_if = "is_default")]
    unknown_words: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    guessed_words: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    reason: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    disagreement: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    steps: Option<u64>,
    #[serde(default, skip_serializing_if = "is_default")]
    gold_licensed: Option<bool>,
    #[serde(default, skip_serializing_if = "is_default")]
    best_logprob: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    best_tree: Option<Tree>,
    #[serde(default, skip_serializing_if = "is_default")]
    gold_tree: Option<Tree>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    origin: Option<Origin>,
}

fn origin_file(outcome: &Outcome) -> Arc<str> {
    Arc::clone(if Path::new(&*outcome.file).is_absolute() {
        &outcome.portable_file
    } else {
        &outcome.file
    })
}

impl Line {
    fn of(outcome: &Outcome, run: &Run) -> Self {
        let Outcome {
            status,
            cyclic,
            judgement,
            known_failure,
            left_out,
            steps,
            gold_licensed,
            index,
            line,
            ..
        } = *outcome;
        Self {
            sentence: Words::of(&outcome.words),
            text: outcome.written.clone(),
            parses: outcome.parses.clone(),
            expected_parses: outcome.expected_parses.clone(),
            id: outcome.id.clone(),
            phenomenon: outcome.phenomenon.clone(),
            file: Arc::clone(&outcome.portable_file),
            tags: outcome.tags.as_deref().map(Words::of),
            unknown_words: outcome.unknown_words.clone(),
            guessed_words: outcome.guessed_words.clone(),
            reason: outcome.reason.clone(),
            disagreement: outcome.disagreement.clone(),
            // The last digits of a logarithm depend on the maths library.
            best_logprob: outcome
                .best_logprob
                .filter(|logprob| logprob.is_finite())
                .map(|logprob| (logprob * 1e6).round() / 1e6),
            best_tree: outcome.comparable_tree(run.grammar.weighted).cloned(),
            gold_tree: outcome.gold_tree.clone(),
            origin: run.shard.as_ref().map(|_| Origin {
                index,
                file: origin_file(outcome),
                line,
            }),
            status,
            cyclic,
            judgement,
            known_failure,
            left_out,
            steps,
            gold_licensed,
        }
    }

    fn into_outcome(self, position: usize) -> Outcome {
        let Origin { index, file, line } = self.origin.unwrap_or(Origin {
            index: position,
            file: Arc::clone(&self.file),
            line: 0,
        });
        let mut outcome = Outcome {
            portable_file: self.file,
            id: self.id,
            words: self.sentence.into_list(),
            written: self.text,
            tags: self.tags.map(Words::into_list),
            phenomenon: self.phenomenon,
            judgement: self.judgement,
            expected_parses: self.expected_parses,
            known_failure: self.known_failure,
            status: self.status,
            left_out: self.left_out,
            parses: self.parses,
            cyclic: self.cyclic,
            best_logprob: self.best_logprob,
            best_tree: self.best_tree,
            gold_tree: self.gold_tree,
            gold_licensed: self.gold_licensed,
            unknown_words: self.unknown_words,
            guessed_words: self.guessed_words,
            reason: self.reason,
            disagreement: self.disagreement,
            steps: self.steps,
            index,
            file,
            line,
            ..Outcome::default()
        };
        outcome.judge();
        outcome
    }
}

impl Run {
    /// The text of a saved run. The sentences must have been kept.
    pub fn saved(&self) -> String {
        let mut paths = BTreeMap::new();
        let files = self
            .sentences
            .chunk_by(|a, b| a.file == b.file)
            .filter(|_| self.shard.is_some());
        for outcome in files.map(|sentences| &sentences[0]) {
            if let Some(path) = self.repository_paths.get(&outcome.file) {
                paths.insert(origin_file(outcome), path.clone());
            }
        }
        let header = Header {
            skipped: self.unreadable,
            paths,
            format: FORMAT,
            sentences: self.sentences.len(),
            weighted: self.grammar.weighted,
            options: self.options.clone(),
            shard: self.shard.clone(),
        };
        let lines = self
            .sentences
            .iter()
            .map(|outcome| serde_json::to_string(&Line::of(outcome, self)));
        [serde_json::to_string(&header)]
            .into_iter()
            .chain(lines)
            .map(|line| line.expect("a run has only string keys") + "\n")
            .collect()
    }

    /// Opens a saved run. Its one corpus is named as the file is.
    pub fn open(path: &Path, read: &ReadOptions) -> Result<Self> {
        // An encoding that is named for the corpus is not that of a saved run.
        let source = Source::read(
            path,
            &ReadOptions {
                encoding: None,
                ..read.clone()
            },
        )?;
        let bad = |line: usize, message: String| {
            Diagnostic::error("bad-run", message)
                .in_file(&source.name)
                .on_line(line)
                .help(phrase![
                    "restore it, or delete it and make it again with ",
                    Term::call("eval", Setting::Save)
                ])
        };
        let mut lines = source.lines().filter(|(_, line)| !line.trim().is_empty());
        let (_, first) = lines.next().unwrap_or_default();
        let header: serde_json::Value = serde_json::from_str(first).unwrap_or_default();
        if let Some(format) = header["format"].as_u64().filter(|&format| format > FORMAT) {
            let message = format!(
                "this run is in format {format}, which is newer than this program's format {FORMAT}"
            );
            return Err(Diagnostic::error("newer-format", message)
                .in_file(&source.name)
                .help("upgrade Parsewright, or save the run again with this version")
                .into());
        }
        let header: Header = serde_json::from_value(header)
            .map_err(|_| bad(1, "this is not a saved run".to_owned()))?;
        let mut run = Self {
            options: header.options,
            shard: header.shard,
            unreadable: header.skipped,
            repository_paths: header.paths,
            corpora: vec![source.name.clone()],
            ..Self::default()
        };
        run.grammar.weighted = header.weighted;
        for (position, (number, line)) in lines.enumerate() {
            let damaged = |_| {
                bad(
                    number,
                    if line.starts_with("<<<<<<<") {
                        "this is an unresolved merge conflict"
                    } else {
                        "this line of the run is damaged"
                    }
                    .to_owned(),
                )
            };
            run.sentences.push(
                serde_json::from_str::<Line>(line)
                    .map_err(damaged)?
                    .into_outcome(position),
            );
        }
        if run.sentences.len() != header.sentences {
            return Err(bad(
                1,
                format!(
                    "the run should have {}, but has {}",
                    plural(header.sentences, "sentence"),
                    run.sentences.len()
                ),
            )
            .into());
        }
        Ok(run)
    }

    /// Joins the shards of one run, or takes a single whole run, and works out its figures.
    pub fn merge(mut runs: Vec<Self>, list_all: bool) -> Result<Self> {
        let refuse = |run: &Self, message: String, help: Phrase| {
            Err(Diagnostic::error("shard-mismatch", message)
                .in_file(&run.corpora[0])
                .help(help)
                .into())
        };
        let mut files: BTreeMap<usize, &str> = BTreeMap::new();
        for run in runs
            .iter()
            .filter(|run| runs.len() > 1 || run.shard.is_some())
        {
            let (Some(shard), Some(first)) = (&run.shard, &runs[0].shard) else {
                return refuse(
                    if run.shard.is_none() { run } else { &runs[0] },
                    "this is a whole run, not a shard".to_owned(),
                    phrase![
                        "make shards with ",
                        Setting::Shard.given("K/N"),
                        " and ",
                        Setting::Save
                    ],
                );
            };
            let differences = [
                (shard.of != first.of, "number of shards"),
                (shard.grammar != first.grammar, "grammar"),
                (shard.corpus != first.corpus, "corpus"),
                (run.options != runs[0].options, "set of options"),
            ];
            if let Some((_, what)) = differences.iter().find(|(differs, _)| *differs) {
                return refuse(
                    run,
                    format!(
                        "this shard was made with another {what} than {}",
                        runs[0].corpora[0]
                    ),
                    "run every shard with the same command".into(),
                );
            }
            if let Some(other) = files.insert(shard.number, &run.corpora[0]) {
                return refuse(
                    run,
                    format!(
                        "shard {}/{} is repeated; {other} is the same one",
                        shard.number, shard.of
                    ),
                    "give each shard once".into(),
                );
            }
        }
        if let Some(shard) = runs[0]
            .shard
            .as_ref()
            .filter(|shard| files.len() != shard.of)
        {
            let missing = (1..=shard.of)
                .filter(|number| !files.contains_key(number))
                .take(1000)
                .map(|number| format!("{number}/{}", shard.of));
            return refuse(
                &runs[0],
                format!("shards are missing: {}", some_of(missing, 10)),
                "run them, and merge again".into(),
            );
        }
        let mut whole = Self {
            summary: Summary::new(list_all),
            options: runs[0].options.clone(),
            grammar: runs[0].grammar.clone(),
            unreadable: runs[0].unreadable,
            ..Self::default()
        };
        for run in &mut runs {
            whole.sentences.append(&mut run.sentences);
            whole.corpora.append(&mut run.corpora);
            whole.repository_paths.append(&mut run.repository_paths);
        }
        whole.sentences.sort_by_key(|outcome| outcome.index);
        whole
            .sentences
            .iter()
            .for_each(|outcome| whole.summary.add(outcome, whole.grammar.weighted));
        whole.summary.finish();
        whole.planned = whole.sentences.len();
        Ok(whole)
    }
}
