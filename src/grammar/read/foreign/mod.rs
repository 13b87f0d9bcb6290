//! Recognises grammar files in notations that Parsewright does not support, such as Prolog DCGs or
//! yacc. Such a file gets one error instead of an error on every line. The error names the notation
//! and, where possible, shows the file's first rule in the native notation.
//!
//! The recognition is a guess from a few lines, so it runs only after a file has failed to load.
//!
//! The *native notation* is Parsewright's main notation: `NP -> Det N | 'Kim'`.

mod columns;
mod rules;

use crate::source::{Diagnostic, Source};

/// An unsupported notation that a file appears to be in.
pub(crate) struct ForeignNotation {
    /// A description of the file, which completes the phrase "this is".
    name: &'static str,
    /// The file's first rule, if one could be extracted.
    example: Option<ExampleRule>,
    /// How to convert the file.
    advice: &'static str,
}

struct ExampleRule {
    /// The byte offset of the rule in the file.
    offset: usize,
    /// The rule in the native notation.
    rule: String,
}

const REWRITE_ADVICE: &str = "rewrite each rule in that way";

/// Kinds of file that are recognised by a characteristic substring, as (substring, description). No
/// example rule is shown for such a file.
const MARKER_STRINGS: [(&str, &str); 11] = [
    ("\n:- S", "a CCG lexicon"),
    ("\nrule(", "a grammar in Prolog facts"),
    ("] ||| ", "a synchronous grammar in Hiero's format"),
    ("\n{\n<start>", "a grammar for a random sentence generator"),
    ("<rule id=", "a speech grammar in SRGS XML"),
    ("<?xml", "XML"),
    ("\\documentclass", "a LaTeX document"),
    ("{\\rtf", "a word processor's document"),
    (":= *top*", "a type hierarchy in TDL"),
    ("\nconcrete ", "a Grammatical Framework module"),
    ("\nabstract ", "a Grammatical Framework module"),
];

impl ForeignNotation {
    /// Guesses the notation from the first 64 KB of a file.
    pub fn detect(text: &str) -> Option<Self> {
        let head = &text[..text.floor_char_boundary(64 << 10)];
        if let Some(found) = detect_python(head) {
            return Some(found);
        }
        for (marker, name) in MARKER_STRINGS {
            if head.contains(marker) || head.starts_with(marker.trim_start()) {
                return Some(Self::without_example(name));
            }
        }
        let first_chars: String = head
            .chars()
            .filter(|c| !c.is_whitespace())
            .take(2)
            .collect();
        if first_chars == "{\"" {
            return Some(Self::without_example("JSON"));
        }
        columns::detect(head)
            .or_else(|| rules::detect(head))
            .or_else(|| detect_by_line_ends(head))
    }

    fn without_example(name: &'static str) -> Self {
        Self {
            name,
            example: None,
            advice: "write each rule on a line of plain text, as in NP -> Det N | 'Kim'",
        }
    }

    pub(super) fn to_diagnostic(&self, source: &Source) -> Diagnostic {
        let message = format!("this is {}, which cannot be loaded as it stands", self.name);
        let problem = Diagnostic::error("unsupported-notation", message).in_file(&source.name);
        let Some(ExampleRule { offset, rule }) = &self.example else {
            return problem.help(self.advice);
        };
        problem.on_line(source.line_of(*offset)).help(format!(
            "its first rule is written `{rule}`; {}",
            self.advice
        ))
    }
}

/// Returns the trimmed lines that are neither blank nor comments, each with its byte offset.
fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let is_comment = |line: &str| {
        ["#", "%", "//", "/*", "* ", "*/", "(*", ";;", "; ", "--"]
            .iter()
            .any(|marker| line.starts_with(marker))
    };
    text.lines()
        .map(str::trim)
        .filter(move |line| !line.is_empty() && !is_comment(line))
        .map(move |line| (line.as_ptr().addr() - text.as_ptr().addr(), line))
}

/// Recognises Prolog programs and YAML by the punctuation of their first lines.
fn detect_by_line_ends(head: &str) -> Option<ForeignNotation> {
    let mut lines = content_lines(head).map(|(_, line)| line);
    let (line, next) = (lines.next()?, lines.next().unwrap_or_default());
    if line.contains(") :- ") && line.ends_with(['.', ',']) {
        Some(ForeignNotation::without_example("a Prolog program"))
    } else if line.ends_with(':') && !line.contains(' ') && next.starts_with("- ") {
        Some(ForeignNotation::without_example("YAML"))
    } else {
        None
    }
}

/// Recognises a Python program that passes a grammar to NLTK's `CFG.fromstring`.
fn detect_python(head: &str) -> Option<ForeignNotation> {
    let call = head.find("CFG.fromstring(")?;
    let after = &head[call..];
    let rule = content_lines(after).find(|(_, line)| line.contains("->"));
    Some(ForeignNotation {
        name: "a Python program with a grammar in it",
        example: rule.map(|(offset, line)| ExampleRule {
            offset: call + offset,
            rule: line
                .rsplit("\"\"\"")
                .find(|part| part.contains("->"))
                .unwrap_or(line)
                .to_owned(),
        }),
        advice: "copy the rules between the quotes into a file of their own",
    })
}
