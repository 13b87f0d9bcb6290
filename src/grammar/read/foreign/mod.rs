//! Grammars in notations that are not read. Each gets one message, which names the notation and
//! shows its first rule as we write it, in place of an error on every line.
//!
//! These are guesses from a few lines, so they are asked for only of a file that does not load.

mod columns;
mod rules;

use crate::source::{Diagnostic, Source};

pub(crate) struct Foreign {
    /// What the file is, after "this is".
    name: &'static str,
    /// Its first rule, if one could be made out.
    example: Option<Example>,
    /// What else there is to know.
    advice: &'static str,
}

struct Example {
    /// Where in the text the rule begins.
    offset: usize,
    /// In our notation.
    rule: String,
}

const REWRITE: &str = "rewrite each rule in that way";

/// Kinds of file that a piece of text gives away, and that have no rule to show.
const BY_MARK: [(&str, &str); 11] = [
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

impl Foreign {
    pub fn of(text: &str) -> Option<Self> {
        let head = &text[..text.floor_char_boundary(64 << 10)];
        if let Some(found) = in_python(head) {
            return Some(found);
        }
        for (mark, name) in BY_MARK {
            if head.contains(mark) || head.starts_with(mark.trim_start()) {
                return Some(Self::only_named(name));
            }
        }
        let signs: String = head
            .chars()
            .filter(|c| !c.is_whitespace())
            .take(2)
            .collect();
        if signs == "{\"" {
            return Some(Self::only_named("JSON"));
        }
        columns::find(head)
            .or_else(|| rules::find(head))
            .or_else(|| by_line_ends(head))
    }

    fn only_named(name: &'static str) -> Self {
        Self {
            name,
            example: None,
            advice: "write each rule on a line of plain text, as in NP -> Det N | 'Kim'",
        }
    }

    pub(super) fn refusal(&self, source: &Source) -> Diagnostic {
        let message = format!("this is {}, which cannot be loaded as it stands", self.name);
        let problem = Diagnostic::error("unsupported-notation", message).in_file(&source.name);
        let Some(Example { offset, rule }) = &self.example else {
            return problem.help(self.advice);
        };
        problem.on_line(source.line_of(*offset)).help(format!(
            "its first rule is written `{rule}`; {}",
            self.advice
        ))
    }
}

/// The lines that say something, each with its offset.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let is_comment = |line: &str| {
        ["#", "%", "//", "/*", "* ", "*/", "(*", ";;", "; ", "--"]
            .iter()
            .any(|mark| line.starts_with(mark))
    };
    text.lines()
        .map(str::trim)
        .filter(move |line| !line.is_empty() && !is_comment(line))
        .map(move |line| (line.as_ptr().addr() - text.as_ptr().addr(), line))
}

/// Kinds of file whose first line gives them away.
fn by_line_ends(head: &str) -> Option<Foreign> {
    let mut first = lines(head).map(|(_, line)| line);
    let (line, next) = (first.next()?, first.next().unwrap_or_default());
    if line.contains(") :- ") && line.ends_with(['.', ',']) {
        Some(Foreign::only_named("a Prolog program"))
    } else if line.ends_with(':') && !line.contains(' ') && next.starts_with("- ") {
        Some(Foreign::only_named("YAML"))
    } else {
        None
    }
}

/// NLTK's users keep a grammar inside a program.
fn in_python(head: &str) -> Option<Foreign> {
    let call = head.find("CFG.fromstring(")?;
    let after = &head[call..];
    let rule = lines(after).find(|(_, line)| line.contains("->"));
    Some(Foreign {
        name: "a Python program with a grammar in it",
        example: rule.map(|(offset, line)| Example {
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
