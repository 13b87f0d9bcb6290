//! EVALB's parameter files.

use std::sync::LazyLock;

use crate::option_names::Setting;
use crate::source::{Diagnostic, Error, Result, Source, did_you_mean, phrase};
use crate::tree::same_word;

#[derive(Clone, Debug)]
pub(crate) struct Params {
    pub cutoff: usize,
    pub(super) labeled: bool,
    pub(in crate::eval) delete: Vec<String>,
    pub(super) delete_for_length: Vec<String>,
    pub(super) quote_labels: Vec<String>,
    equal_labels: Vec<(String, String)>,
    equal_words: Vec<(String, String)>,
    /// Whether a root with no label is no bracket.
    pub(super) delete_unlabelled_root: bool,
}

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

impl Params {
    fn bare() -> Self {
        Self {
            cutoff: 40,
            labeled: true,
            delete: Vec::new(),
            delete_for_length: Vec::new(),
            quote_labels: Vec::new(),
            equal_labels: Vec::new(),
            equal_words: Vec::new(),
            delete_unlabelled_root: false,
        }
    }

    /// Collins's settings, with `ROOT` and unlabelled roots deleted like `TOP`.
    pub fn standard() -> &'static Self {
        static STANDARD: LazyLock<Params> = LazyLock::new(|| Params {
            delete: ["TOP", "ROOT", "-NONE-", ",", ":", "``", "''", "."]
                .map(String::from)
                .into(),
            delete_for_length: vec!["-NONE-".to_owned()],
            equal_labels: vec![("ADVP".to_owned(), "PRT".to_owned())],
            delete_unlabelled_root: true,
            ..Params::bare()
        });
        &STANDARD
    }

    /// The parameters, and a warning for each key that is not known, which EVALB passes over too.
    pub fn read(source: &Source) -> Result<(Self, Vec<Diagnostic>)> {
        let (mut params, mut problems, mut settings) = (Self::bare(), Vec::new(), 0);
        for (number, line) in source
            .lines()
            .filter(|(_, line)| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
        {
            let mut fields: Vec<&str> = line.split_whitespace().collect();
            // `#` is also a tag, so it only begins a comment after the values.
            let values = if fields[0].starts_with("EQ_") { 3 } else { 2 };
            if fields
                .get(values)
                .is_some_and(|field| field.starts_with('#'))
            {
                fields.truncate(values);
            }
            settings += usize::from(KEYS.iter().any(|(key, _)| *key == fields[0]));
            if let Err(problem) = params.set(&fields) {
                problems.push(problem.in_file(&source.name).on_line(number));
            }
        }
        if settings == 0 {
            let problem = Diagnostic::error("bad-parameter", "this file has no parameters")
                .in_file(&source.name);
            problems.push(problem.help(phrase![
                "write lines such as `DELETE_LABEL TOP`, or leave ",
                Setting::Params,
                " out"
            ]));
        }
        if problems.iter().any(Diagnostic::is_error) {
            Err(Error(problems))
        } else {
            Ok((params, problems))
        }
    }

    fn set(&mut self, fields: &[&str]) -> Result<(), Diagnostic> {
        let malformed = || match KEYS.iter().find(|(key, _)| *key == fields[0]) {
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
            ["DEBUG" | "MAX_ERROR", _] => {}
            ["CUTOFF_LEN", length] => self.cutoff = length.parse().map_err(|_| malformed())?,
            ["LABELED", flag @ ("0" | "1")] => self.labeled = flag == "1",
            ["DELETE_LABEL", label] => self.delete.push(label.to_owned()),
            ["DELETE_LABEL_FOR_LENGTH", label] => self.delete_for_length.push(label.to_owned()),
            ["EQ_LABEL", a, b] => self.equal_labels.push((a.to_owned(), b.to_owned())),
            ["EQ_WORD", a, b] => self.equal_words.push((a.to_owned(), b.to_owned())),
            ["QUOTE_LABEL", label] => self.quote_labels.push(label.to_owned()),
            _ => return Err(malformed()),
        }
        Ok(())
    }

    /// Whether a word with this tag goes.
    pub(super) fn deletes(&self, label: &str) -> bool {
        self.delete.iter().any(|deleted| deleted == label)
    }

    /// Unlike a word, a bracket also goes if its label is equal to one that is deleted.
    pub(super) fn deletes_bracket(&self, label: &str) -> bool {
        self.delete
            .iter()
            .any(|deleted| self.same_label(deleted, label))
    }

    pub(super) fn same_label(&self, a: &str, b: &str) -> bool {
        a == b || paired(&self.equal_labels, a, b)
    }

    pub(super) fn same_word(&self, a: &str, b: &str) -> bool {
        same_word(a, b) || paired(&self.equal_words, a, b)
    }

    /// The one name under which equal labels are tabulated.
    pub(super) fn canonical<'a>(&'a self, label: &'a str) -> &'a str {
        self.equal_labels
            .iter()
            .find(|(_, second)| second == label)
            .map_or(label, |(first, _)| first)
    }
}

fn paired(pairs: &[(String, String)], a: &str, b: &str) -> bool {
    pairs
        .iter()
        .any(|(first, second)| (first == a && second == b) || (first == b && second == a))
}
