//! Writes and reads saved evaluation runs, which serve as baselines and as shards (parts of a run
//! that are merged later). A saved run is a JSON Lines file with a header line followed by one line
//! per sentence.
//!
//! The types here define the file format. A change that old files cannot satisfy needs a new format
//! version and a migration.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::corpus::Judgement;
use crate::eval::{Outcome, ParseStatus, Run, Shard};
use crate::forest::Count;
use crate::grammar::Decoding;
use crate::option_names::OptionId;
use crate::source::{
    Diagnostic, InterfaceTerm, ReadOptions, Result, Source, json_line, message, plural,
};
use crate::tree::Tree;

const FORMAT_VERSION: u64 = 1;

/// The options that change results, as a map from each option's name to its value. An option that
/// has its default value is absent.
pub(crate) type SavedOptions = BTreeMap<String, String>;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Serialize, Deserialize)]
struct SavedHeader {
    /// The version of the file format.
    format: u64,
    /// The number of sentence lines, which is checked to detect a truncated file.
    sentences: usize,
    weighted: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    decode: Decoding,
    options: SavedOptions,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    shard: Option<Shard>,
    /// The number of corpus entries that could not be read.
    #[serde(default, skip_serializing_if = "is_default")]
    skipped: usize,
    /// In a shard, each file's path from the root of the repository, because `merge` may run in
    /// another folder.
    #[serde(default, skip_serializing_if = "is_default")]
    paths: BTreeMap<Arc<str>, String>,
}

/// A sentence's words. They are saved as one space-separated string, unless a word is empty or
/// contains a space.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum SavedWords {
    Text(String),
    List(Vec<String>),
}

impl SavedWords {
    fn from_list(words: &[String]) -> Self {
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

/// The position of a shard's sentence in the corpus. A complete run saves no positions, so that
/// adding a sentence to the corpus adds only one line to the saved run.
#[derive(Serialize, Deserialize)]
struct SavedOrigin {
    index: usize,
    file: Arc<str>,
    line: usize,
}

/// The saved form of an `Outcome`.
#[derive(Serialize, Deserialize)]
struct SavedSentence {
    sentence: SavedWords,
    /// The tokens as written in the corpus, if they differ from the words in `sentence`.
    #[serde(default, skip_serializing_if = "is_default")]
    text: Option<String>,
    status: ParseStatus,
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
    #[serde(default, skip_serializing_if = "is_default")]
    gloss: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    translation: Option<String>,
    file: Arc<str>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tags: Option<SavedWords>,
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
    origin: Option<SavedOrigin>,
    /// The other readings of the sentence's corpus line. Each reading is a list of the sentences
    /// that the line would represent under another grammar.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    other_readings: Vec<Vec<SavedSentence>>,
}

/// Returns the file name to save. An absolute path is replaced by the machine-independent name.
fn origin_file(outcome: &Outcome) -> Arc<str> {
    Arc::clone(if Path::new(&*outcome.file).is_absolute() {
        &outcome.portable_file
    } else {
        &outcome.file
    })
}

impl SavedSentence {
    fn from_outcome(outcome: &Outcome, run: &Run) -> Self {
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
            sentence: SavedWords::from_list(&outcome.words),
            text: outcome.written.clone(),
            parses: outcome.parses.clone(),
            expected_parses: outcome.expected_parses.clone(),
            id: outcome.id.clone(),
            gloss: outcome.gloss.clone(),
            translation: outcome.translation.clone(),
            phenomenon: outcome.phenomenon.clone(),
            file: Arc::clone(&outcome.portable_file),
            tags: outcome.tags.as_deref().map(SavedWords::from_list),
            unknown_words: outcome.unknown_words.clone(),
            guessed_words: outcome.guessed_words.clone(),
            reason: outcome.reason.clone(),
            disagreement: outcome.disagreement.clone(),
            // Round to six decimals, because the last digits of a logarithm depend on the maths
            // library.
            best_logprob: outcome
                .best_logprob
                .filter(|logprob| logprob.is_finite())
                .map(|logprob| (logprob * 1e6).round() / 1e6),
            best_tree: outcome.comparable_tree(run.grammar.weighted).cloned(),
            gold_tree: outcome.gold_tree.clone(),
            origin: run.shard.as_ref().map(|_| SavedOrigin {
                index,
                file: origin_file(outcome),
                line,
            }),
            other_readings: (outcome.other_readings.iter())
                .map(|reading| {
                    reading
                        .iter()
                        .map(|other| Self::from_outcome(other, run))
                        .collect()
                })
                .collect(),
            status,
            cyclic,
            judgement,
            known_failure,
            left_out,
            steps,
            gold_licensed,
        }
    }

    /// Restores the outcome. `position` is the line's index among the sentences, and is used if no
    /// origin was saved.
    fn into_outcome(self, position: usize) -> Outcome {
        let SavedOrigin { index, file, line } = self.origin.unwrap_or(SavedOrigin {
            index: position,
            file: Arc::clone(&self.file),
            line: 0,
        });
        let reading_outcomes = |reading: Vec<Self>| {
            let lines = reading.into_iter();
            lines.map(|line| line.into_outcome(position)).collect()
        };
        let mut outcome = Outcome {
            other_readings: self
                .other_readings
                .into_iter()
                .map(reading_outcomes)
                .collect(),
            portable_file: self.file,
            id: self.id,
            words: self.sentence.into_list(),
            written: self.text,
            tags: self.tags.map(SavedWords::into_list),
            gloss: self.gloss,
            translation: self.translation,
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
        outcome.update_verdict();
        outcome
    }
}

impl Run {
    /// Returns the contents of the saved file. The run must have kept its sentences.
    pub fn to_saved_text(&self) -> String {
        let mut paths = BTreeMap::new();
        for sentences in self.sentences.chunk_by(|a, b| a.file == b.file) {
            let outcome = &sentences[0];
            if self.shard.is_some()
                && let Some(path) = self.repository_paths.get(&outcome.file)
            {
                paths.insert(origin_file(outcome), path.clone());
            }
        }
        let header = SavedHeader {
            skipped: self.unreadable,
            paths,
            format: FORMAT_VERSION,
            sentences: self.sentences.len(),
            weighted: self.grammar.weighted,
            decode: self.decode,
            options: self.options.clone(),
            shard: self.shard.clone(),
        };
        let mut text = json_line(&header);
        for outcome in &self.sentences {
            text += &json_line(&SavedSentence::from_outcome(outcome, self));
        }
        text
    }

    /// Reads a saved run. The result's `corpora` contains only the name of the saved file.
    pub fn open(path: &Path, read_options: &ReadOptions) -> Result<Self> {
        // The encoding option applies to corpora, and not to saved runs.
        let source = Source::read(
            path,
            &ReadOptions {
                encoding: None,
                ..read_options.clone()
            },
        )?;
        let bad_run_error = |line: usize, message: String| {
            Diagnostic::error("bad-run", message)
                .in_file(&source.name)
                .on_line(line)
                .help(message![
                    "restore it, or delete it and make it again with ",
                    InterfaceTerm::call("eval", OptionId::Save)
                ])
        };
        let mut lines = source.lines().filter(|(_, line)| !line.trim().is_empty());
        let (_, header_line) = lines.next().unwrap_or_default();
        let header: serde_json::Value = serde_json::from_str(header_line).unwrap_or_default();
        if let Some(format) = header["format"]
            .as_u64()
            .filter(|&format| format > FORMAT_VERSION)
        {
            let message = format!(
                "this run is in format {format}, which is newer than this program's format \
                 {FORMAT_VERSION}"
            );
            return Err(Diagnostic::error("newer-format", message)
                .in_file(&source.name)
                .help("upgrade Parsewright, or save the run again with this version")
                .into());
        }
        let header: SavedHeader = serde_json::from_value(header)
            .map_err(|_| bad_run_error(1, "this is not a saved run".to_owned()))?;
        let mut run = Self {
            options: header.options,
            shard: header.shard,
            unreadable: header.skipped,
            repository_paths: header.paths,
            corpora: vec![source.name.clone()],
            ..Self::default()
        };
        run.grammar.weighted = header.weighted;
        run.decode = header.decode;
        for (position, (line_number, line)) in lines.enumerate() {
            match serde_json::from_str::<SavedSentence>(line) {
                Ok(line) => run.sentences.push(line.into_outcome(position)),
                Err(_) if line.starts_with("<<<<<<<") => {
                    return Err(bad_run_error(
                        line_number,
                        "this is an unresolved merge conflict".to_owned(),
                    )
                    .into());
                }
                Err(_) => {
                    return Err(bad_run_error(
                        line_number,
                        "this line of the run is damaged".to_owned(),
                    )
                    .into());
                }
            }
        }
        if run.sentences.len() != header.sentences {
            return Err(bad_run_error(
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
}
