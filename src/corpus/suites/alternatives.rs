//! Several sentences in one, as linguists write them.
//!
//! | Written | With it | Without it |
//! |---|---|---|
//! | `{den/*dem}`, `den/*dem` | one sentence for each, with its own mark | |
//! | `(*Lee)` | starred | good |
//! | `*(Lee)` | good | starred |

use std::ops::Range;

use super::judgement_marks::{MARKS, judgement_of};
use crate::corpus::Judgement;
use crate::source::Diagnostic;

/// The most sentences that one line may stand for.
const MAX_SENTENCES: usize = 1024;
/// The maximum total size of those sentences, which are all in memory at the same time.
const MAX_MEGABYTES: usize = 4;

#[derive(Clone)]
pub(super) struct Variant {
    pub text: String,
    pub judgement: Judgement,
}

/// A place in a line where there is a choice.
struct Group {
    span: Range<usize>,
    options: Vec<Variant>,
}

pub(super) fn has_any(text: &str) -> bool {
    first_group(text).is_some()
}

/// Whether a text begins with `*(Lee)`, whose star is then not the sentence's own.
pub(super) fn begins(text: &str) -> bool {
    first_group(text).is_some_and(|group| group.span.start == 0)
}

/// The sentences that a text stands for, the first option of each group first.
pub(super) fn expand(text: &str) -> Result<Vec<Variant>, Diagnostic> {
    // Each group with the text before it. The limits are checked before any sentence is built.
    let mut groups: Vec<(String, Vec<Variant>)> = Vec::new();
    let (mut before, mut rest, mut count) = (String::new(), text, 1);
    while let Some(Group { span, options }) = first_group(rest) {
        if let Some(unescaped) = rest[..span.start].strip_suffix('\\') {
            before.extend([unescaped, &rest[span.clone()]]);
        } else {
            count = options.len().saturating_mul(count);
            check_size(count, text.len())?;
            before += &rest[..span.start];
            groups.push((std::mem::take(&mut before), options));
        }
        rest = &rest[span.end..];
    }
    let mut variants = vec![good("")];
    for (before, options) in &groups {
        variants = extended(&variants, before, options);
    }
    Ok(extended(&variants, &(before + rest), &[good("")]))
}

fn check_size(sentences: usize, line_bytes: usize) -> Result<(), Diagnostic> {
    let (amount, help) = if sentences > MAX_SENTENCES {
        (
            format!("{MAX_SENTENCES} sentences"),
            "split it into several",
        )
    } else if sentences.saturating_mul(line_bytes) > MAX_MEGABYTES << 20 {
        (
            format!("{MAX_MEGABYTES} MB of text"),
            "put each sentence on its own line, or use fewer groups of alternatives",
        )
    } else {
        return Ok(());
    };
    let message = format!("the alternatives on this line make over {amount}");
    Err(Diagnostic::error("bad-sentence", message).help(help))
}

/// A text that [`expand`] gives back as it is.
pub(super) fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    let mut rest = text;
    while let Some(Group { span, .. }) = first_group(rest) {
        escaped += &format!("{}\\{}", &rest[..span.start], &rest[span.clone()]);
        rest = &rest[span.end..];
    }
    escaped + rest
}

fn good(text: &str) -> Variant {
    Variant {
        text: text.to_owned(),
        judgement: Judgement::Grammatical,
    }
}

fn extended(variants: &[Variant], between: &str, options: &[Variant]) -> Vec<Variant> {
    let mut longer = Vec::new();
    for variant in variants {
        for option in options {
            longer.push(Variant {
                text: format!("{}{between}{}", variant.text, option.text),
                judgement: variant.judgement.or_worse(option.judgement),
            });
        }
    }
    longer
}

fn first_group(text: &str) -> Option<Group> {
    for (at, bracket) in text.match_indices(['{', '(', '/']) {
        let group = match bracket {
            "{" => in_braces(text, at),
            "(" => in_brackets(text, at),
            _ => round_slash(text, at),
        };
        if group.is_some() {
            return group;
        }
    }
    None
}

/// What stands between the bracket at `at` and its partner, if no like bracket comes first.
fn inside(text: &str, at: usize, open: char, close: char) -> Option<&str> {
    let rest = &text[at + 1..];
    let end = rest.find([open, close])?;
    rest[end..].starts_with(close).then_some(&rest[..end])
}

/// An option with the judgement of its marks. Marks with a space after them are tokens.
fn marked(option: &str) -> Variant {
    let option = option.trim();
    let rest = option.trim_start_matches(MARKS);
    if rest.starts_with(char::is_whitespace) {
        return good(option);
    }
    let is_nothing = ["∅", "Ø", "ø", "__"].contains(&rest);
    Variant {
        text: if is_nothing { "" } else { rest }.to_owned(),
        judgement: judgement_of(&option[..option.len() - rest.len()]),
    }
}

fn in_braces(text: &str, at: usize) -> Option<Group> {
    let inner = inside(text, at, '{', '}')?;
    let separator = if inner.contains('/') { '/' } else { ',' };
    let options: Vec<Variant> = inner.split(separator).map(marked).collect();
    // In `{ a / b }` and `{a, b}` the braces are tokens, unless a mark shows otherwise.
    let has_mark = options
        .iter()
        .any(|option| option.judgement != Judgement::Grammatical && !option.text.is_empty());
    let is_tight = inner.trim() == inner && separator == '/';
    if options.len() < 2 || !inner.contains(char::is_alphabetic) || !(is_tight || has_mark) {
        return None;
    }
    Some(Group {
        span: at..at + inner.len() + 2,
        options,
    })
}

/// `sees/*see`, where `at` is the first slash. With no mark, the slash is part of a word.
fn round_slash(text: &str, at: usize) -> Option<Group> {
    let is_letter = |c: char| c.is_alphabetic() || "-'’".contains(c);
    let start = text[..at].trim_end_matches(is_letter).len();
    if start == at || text[..start].ends_with(|c: char| !c.is_whitespace() && c != '\\') {
        return None;
    }
    let after = text[at..].trim_start_matches(|c| is_letter(c) || "/*∗?".contains(c));
    // A question mark may end the sentence.
    let written = text[start..text.len() - after.len()].trim_end_matches('?');
    let options: Vec<Variant> = written.split('/').map(marked).collect();
    let is_marked = |option: &Variant| option.judgement != Judgement::Grammatical;
    if !options.iter().any(is_marked) || options.iter().any(|option| option.text.is_empty()) {
        return None;
    }
    Some(Group {
        span: start..start + written.len(),
        options,
    })
}

fn in_brackets(text: &str, at: usize) -> Option<Group> {
    let inner = inside(text, at, '(', ')')?;
    let with = marked(inner);
    let begins_word = |c: char| c.is_alphabetic() || "-'’".contains(c);
    if inner.trim() != inner || !with.text.starts_with(begins_word) || inner.ends_with(MARKS) {
        return None;
    }
    let start = text[..at].trim_end_matches(MARKS).len();
    let without = Variant {
        text: String::new(),
        judgement: judgement_of(&text[start..at]),
    };
    // The better sentence comes first. With no mark at all, the brackets are tokens.
    let options = match (with.judgement, without.judgement) {
        (Judgement::Grammatical, Judgement::Grammatical) => return None,
        (Judgement::Grammatical, _) => vec![with, without],
        _ => vec![without, with],
    };
    Some(Group {
        span: start..at + inner.len() + 2,
        options,
    })
}
