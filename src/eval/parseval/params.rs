//! Reads the parameter files of EVALB, the standard PARSEVAL scoring program by Sekine and Collins.
//! The parameters say which labels to ignore, and which labels and words to treat as equal.

use std::sync::LazyLock;

use crate::option_names::OptionId;
use crate::source::{Diagnostic, Error, Result, Source, did_you_mean, message};
use crate::tree::same_word;

#[derive(Clone, Debug)]
pub(crate) struct EvalbParams {
    /// `CUTOFF_LEN`: the maximum length of the sentences in the second set of totals.
    pub cutoff: usize,
    /// `LABELED`: whether brackets must have the same label to match.
    pub(super) labeled: bool,
    /// `DELETE_LABEL`: the labels of brackets, and the tags of words, that are ignored.
    pub(in crate::eval) deleted_labels: Vec<String>,
    /// `DELETE_LABEL_FOR_LENGTH`: the tags of words that do not count toward sentence length.
    pub(super) deleted_for_length: Vec<String>,
    /// `QUOTE_LABEL`: the tags under which a deleted quotation mark can be restored to align two
    /// trees.
    pub(super) quote_labels: Vec<String>,
    /// `EQ_LABEL`: the pairs of labels that are treated as equal.
    equal_labels: Vec<(String, String)>,
    /// `EQ_WORD`: the pairs of words that are treated as equal.
    equal_words: Vec<(String, String)>,
    /// Whether a root with no label is excluded from the brackets.
    pub(super) delete_unlabelled_root: bool,
}

/// Each key of a parameter file, with an example value for error messages.
const KEYS: [(&str, &str); 9] = [
    ("DEBUG", "0"),
    ("MAX_ERROR", "10"),
    ("CUTOFF_LEN", "40"),
    ("LABELED", "1"),
    ("DELETE_LABEL", "TOP"),
    ("DELETE_LABEL_FOR_LENGTH", "-NONE-"),
    ("EQ_LABEL", "ADVP PRT"),
    ("EQ_WORD", "This this"),
    ("QUOTE_LABEL", "POS"),
];

impl EvalbParams {
    fn empty() -> Self {
        Self {
            cutoff: 40,
            labeled: true,
            deleted_labels: Vec::new(),
            deleted_for_length: Vec::new(),
            quote_labels: Vec::new(),
            equal_labels: Vec::new(),
            equal_words: Vec::new(),
            delete_unlabelled_root: false,
        }
    }

    /// Returns Collins's standard parameters, with `ROOT` and unlabelled roots deleted like `TOP`.
    pub fn standard() -> &'static Self {
        static STANDARD: LazyLock<EvalbParams> = LazyLock::new(|| EvalbParams {
            deleted_labels: ["TOP", "ROOT", "-NONE-", ",", ":", "``", "''", "."]
                .map(String::from)
                .into(),
            deleted_for_length: vec!["-NONE-".to_owned()],
            equal_labels: vec![("ADVP".to_owned(), "PRT".to_owned())],
            delete_unlabelled_root: true,
            ..EvalbParams::empty()
        });
        &STANDARD
    }

    /// Parses a parameter file. Returns the parameters and a warning for each unknown key. EVALB
    /// also ignores unknown keys.
    pub fn read(source: &Source) -> Result<(Self, Vec<Diagnostic>)> {
        let (mut params, mut problems, mut known_key_count) = (Self::empty(), Vec::new(), 0);
        for (line_number, line) in source
            .lines()
            .filter(|(_, line)| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
        {
            let mut fields: Vec<&str> = line.split_whitespace().collect();
            // `#` is also a part-of-speech tag, so it only begins a comment after the values. An
            // `EQ_` key has two values, and every other key has one value.
            let field_count = if fields[0].starts_with("EQ_") { 3 } else { 2 };
            if fields
                .get(field_count)
                .is_some_and(|field| field.starts_with('#'))
            {
                fields.truncate(field_count);
            }
            known_key_count += usize::from(KEYS.iter().any(|(key, _)| *key == fields[0]));
            if let Err(problem) = params.apply_line(&fields) {
                problems.push(problem.in_file(&source.name).on_line(line_number));
            }
        }
        if known_key_count == 0 {
            let problem = Diagnostic::error("bad-parameter", "this file has no parameters")
                .in_file(&source.name);
            problems.push(problem.help(message![
                "write lines such as `DELETE_LABEL TOP`, or leave ",
                OptionId::Params,
                " out"
            ]));
        }
        if problems.iter().any(Diagnostic::is_error) {
            Err(Error(problems))
        } else {
            Ok((params, problems))
        }
    }

    /// Applies one line of a parameter file. `fields` holds the key followed by its values.
    fn apply_line(&mut self, fields: &[&str]) -> Result<(), Diagnostic> {
        let bad_line_diagnostic = || match KEYS.iter().find(|(key, _)| *key == fields[0]) {
            Some((key, example)) => {
                Diagnostic::error("bad-parameter", format!("`{key}` is not written this way"))
                    .help(format!("write it as `{key} {example}`"))
            }
            None => Diagnostic::warning(
                "ignored-parameter",
                format!("there is no parameter `{}`", fields[0]),
            )
            .help(
                did_you_mean(fields[0], KEYS.iter().map(|key| key.0))
                    .unwrap_or("put # before a comment".to_owned()),
            ),
        };
        match *fields {
            // These keys control only EVALB's own diagnostics and error handling, and are ignored.
            ["DEBUG" | "MAX_ERROR", _] => {}
            ["CUTOFF_LEN", length] => {
                self.cutoff = length.parse().map_err(|_| bad_line_diagnostic())?
            }
            ["LABELED", flag @ ("0" | "1")] => self.labeled = flag == "1",
            ["DELETE_LABEL", label] => self.deleted_labels.push(label.to_owned()),
            ["DELETE_LABEL_FOR_LENGTH", label] => self.deleted_for_length.push(label.to_owned()),
            ["EQ_LABEL", a, b] => self.equal_labels.push((a.to_owned(), b.to_owned())),
            ["EQ_WORD", a, b] => self.equal_words.push((a.to_owned(), b.to_owned())),
            ["QUOTE_LABEL", label] => self.quote_labels.push(label.to_owned()),
            _ => return Err(bad_line_diagnostic()),
        }
        Ok(())
    }

    /// Returns whether a word with this tag is deleted before scoring.
    pub(super) fn deletes_tag(&self, label: &str) -> bool {
        self.deleted_labels
            .iter()
            .any(|deleted| are_equal(deleted, label))
    }

    /// Returns whether a bracket with this label is deleted. Unlike a word, a bracket is also
    /// deleted if `EQ_LABEL` equates its label with a deleted label.
    pub(super) fn deletes_bracket(&self, label: &str) -> bool {
        self.deleted_labels
            .iter()
            .any(|deleted| self.same_label(deleted, label))
    }

    pub(super) fn same_label(&self, a: &str, b: &str) -> bool {
        are_equal(a, b) || is_listed_pair(&self.equal_labels, a, b)
    }

    pub(super) fn same_word(&self, a: &str, b: &str) -> bool {
        same_word(a, b) || is_listed_pair(&self.equal_words, a, b)
    }

    /// Returns the name under which `label` is tabulated, which is the first label of its
    /// `EQ_LABEL` pair.
    pub(super) fn canonical_label<'a>(&'a self, label: &'a str) -> &'a str {
        self.equal_labels
            .iter()
            .find(|(_, second)| second == label)
            .map_or(label, |(first, _)| first)
    }
}

/// Compares two labels. Labels are short and usually differ in their first byte, so checking that byte
/// avoids most calls to `memcmp`.
fn are_equal(a: &str, b: &str) -> bool {
    a.as_bytes().first() == b.as_bytes().first() && a == b
}

fn is_listed_pair(pairs: &[(String, String)], a: &str, b: &str) -> bool {
    pairs
        .iter()
        .any(|(first, second)| (first == a && second == b) || (first == b && second == a))
}
