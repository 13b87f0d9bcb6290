//! Expands the notation in which linguists write several test sentences on one line.
//!
//! A *group* is a part of the line that offers a choice, and a *mark* is a grammaticality mark such
//! as `*` or `?`. A line expands to one sentence for each combination of choices.
//!
//! - `{den/*dem}` and `den/*dem` give one sentence for each word, with that word's mark.
//! - `(*Lee)` is ungrammatical with `Lee`, and grammatical without `Lee`.
//! - `*(Lee)` is grammatical with `Lee`, and ungrammatical without `Lee`.

use std::ops::Range;

use super::judgement_marks::{MARKS, judgement_of};
use crate::corpus::Judgement;
use crate::source::Diagnostic;

/// The maximum number of sentences that one line may expand to.
const MAX_SENTENCES: usize = 1024;
/// The maximum total size of the expanded sentences, which are all in memory at the same time.
const MAX_MEGABYTES: usize = 4;

/// A text with its judgement: one option of a group, or a whole expanded sentence.
#[derive(Clone)]
pub(super) struct JudgedText {
    pub text: String,
    pub judgement: Judgement,
}

/// A part of a line that offers a choice between several options.
struct ChoiceGroup {
    span: Range<usize>,
    options: Vec<JudgedText>,
}

pub(super) fn has_alternatives(text: &str) -> bool {
    first_group(text).is_some()
}

/// Returns whether `text` begins with a group. The star of a leading `*(Lee)` belongs to the group,
/// and is not the mark of the whole sentence.
pub(super) fn starts_with_group(text: &str) -> bool {
    first_group(text).is_some_and(|group| group.span.start == 0)
}

/// Returns one sentence for each combination of options, starting with the first option of every
/// group. A group that follows a backslash is kept as literal text.
pub(super) fn expand(text: &str) -> Result<Vec<JudgedText>, Diagnostic> {
    // Collect each group with the text before the group, so that the limits are checked before any
    // sentence is built.
    let mut groups: Vec<(String, Vec<JudgedText>)> = Vec::new();
    let (mut before, mut rest, mut sentence_count) = (String::new(), text, 1);
    while let Some(ChoiceGroup { span, options }) = first_group(rest) {
        if let Some(unescaped) = rest[..span.start].strip_suffix('\\') {
            before.extend([unescaped, &rest[span.clone()]]);
        } else {
            sentence_count = options.len().saturating_mul(sentence_count);
            check_size(sentence_count, text.len())?;
            before += &rest[..span.start];
            groups.push((std::mem::take(&mut before), options));
        }
        rest = &rest[span.end..];
    }
    let mut variants = vec![grammatical("")];
    for (before, options) in &groups {
        variants = append_options(&variants, before, options);
    }
    Ok(append_options(
        &variants,
        &(before + rest),
        &[grammatical("")],
    ))
}

/// Fails if a line of `line_bytes` bytes would expand to too many sentences or to too much text.
fn check_size(sentence_count: usize, line_bytes: usize) -> Result<(), Diagnostic> {
    let (amount, help) = if sentence_count > MAX_SENTENCES {
        (
            format!("{MAX_SENTENCES} sentences"),
            "split it into several",
        )
    } else if sentence_count.saturating_mul(line_bytes) > MAX_MEGABYTES << 20 {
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

/// Puts a backslash before each group, so that `expand` returns the original text as one sentence.
pub(super) fn escape_groups(text: &str) -> String {
    let mut escaped = String::new();
    let mut rest = text;
    while let Some(ChoiceGroup { span, .. }) = first_group(rest) {
        escaped += &format!("{}\\{}", &rest[..span.start], &rest[span.clone()]);
        rest = &rest[span.end..];
    }
    escaped + rest
}

fn grammatical(text: &str) -> JudgedText {
    JudgedText {
        text: text.to_owned(),
        judgement: Judgement::Grammatical,
    }
}

/// Returns every variant followed by `between` and by every option. Each result gets the less
/// acceptable of the two judgements.
fn append_options(
    variants: &[JudgedText],
    between: &str,
    options: &[JudgedText],
) -> Vec<JudgedText> {
    let mut extended_variants = Vec::new();
    for variant in variants {
        for option in options {
            extended_variants.push(JudgedText {
                text: format!("{}{between}{}", variant.text, option.text),
                judgement: variant.judgement.worse_of(option.judgement),
            });
        }
    }
    extended_variants
}

fn first_group(text: &str) -> Option<ChoiceGroup> {
    for (at, bracket) in text.match_indices(['{', '(', '/']) {
        let group = match bracket {
            "{" => parse_brace_group(text, at),
            "(" => parse_parenthesis_group(text, at),
            _ => parse_slash_group(text, at),
        };
        if group.is_some() {
            return group;
        }
    }
    None
}

/// Returns the text between the opening bracket at offset `at` and its closing bracket. Returns
/// `None` if the bracket is never closed, or if another `open` bracket comes first.
fn bracket_contents(text: &str, at: usize, open: char, close: char) -> Option<&str> {
    let rest = &text[at + 1..];
    let end = rest.find([open, close])?;
    rest[end..].starts_with(close).then_some(&rest[..end])
}

/// Splits the leading marks off an option and converts them to a judgement. Marks that are followed
/// by a space are ordinary tokens. A symbol such as `∅` means the empty option.
fn parse_option(option: &str) -> JudgedText {
    let option = option.trim();
    let rest = option.trim_start_matches(MARKS);
    if rest.starts_with(char::is_whitespace) {
        return grammatical(option);
    }
    let is_empty_option = ["∅", "Ø", "ø", "__"].contains(&rest);
    JudgedText {
        text: if is_empty_option { "" } else { rest }.to_owned(),
        judgement: judgement_of(&option[..option.len() - rest.len()]),
    }
}

/// Parses a group such as `{den/*dem}`, whose opening brace is at offset `at`.
fn parse_brace_group(text: &str, at: usize) -> Option<ChoiceGroup> {
    let inner = bracket_contents(text, at, '{', '}')?;
    let separator = if inner.contains('/') { '/' } else { ',' };
    let options: Vec<JudgedText> = inner.split(separator).map(parse_option).collect();
    // In `{ a / b }` and `{a, b}` the braces are tokens, unless a mark shows otherwise.
    let has_mark = options
        .iter()
        .any(|option| option.judgement != Judgement::Grammatical && !option.text.is_empty());
    let is_unpadded_slash_list = inner.trim() == inner && separator == '/';
    if options.len() < 2
        || !inner.contains(char::is_alphabetic)
        || !(is_unpadded_slash_list || has_mark)
    {
        return None;
    }
    Some(ChoiceGroup {
        span: at..at + inner.len() + 2,
        options,
    })
}

/// Parses a group such as `sees/*see`, whose first slash is at offset `at`. If no option has a
/// mark, the slash is part of a word and there is no group.
fn parse_slash_group(text: &str, at: usize) -> Option<ChoiceGroup> {
    let is_letter = |c: char| c.is_alphabetic() || "-'’".contains(c);
    let start = text[..at].trim_end_matches(is_letter).len();
    if start == at || text[..start].ends_with(|c: char| !c.is_whitespace() && c != '\\') {
        return None;
    }
    let after = text[at..].trim_start_matches(|c| is_letter(c) || "/*∗?".contains(c));
    // A question mark may end the sentence.
    let written = text[start..text.len() - after.len()].trim_end_matches('?');
    let options: Vec<JudgedText> = written.split('/').map(parse_option).collect();
    let is_marked = |option: &JudgedText| option.judgement != Judgement::Grammatical;
    if !options.iter().any(is_marked) || options.iter().any(|option| option.text.is_empty()) {
        return None;
    }
    Some(ChoiceGroup {
        span: start..start + written.len(),
        options,
    })
}

/// Parses a group such as `(*Lee)` or `*(Lee)`, whose opening parenthesis is at offset `at`.
fn parse_parenthesis_group(text: &str, at: usize) -> Option<ChoiceGroup> {
    let inner = bracket_contents(text, at, '(', ')')?;
    let with_contents = parse_option(inner);
    let begins_word = |c: char| c.is_alphabetic() || "-'’".contains(c);
    if inner.trim() != inner
        || !with_contents.text.starts_with(begins_word)
        || inner.ends_with(MARKS)
    {
        return None;
    }
    let start = text[..at].trim_end_matches(MARKS).len();
    let without_contents = JudgedText {
        text: String::new(),
        judgement: judgement_of(&text[start..at]),
    };
    // The more acceptable sentence comes first. If there is no mark, the parentheses are ordinary
    // tokens.
    let options = match (with_contents.judgement, without_contents.judgement) {
        (Judgement::Grammatical, Judgement::Grammatical) => return None,
        (Judgement::Grammatical, _) => vec![with_contents, without_contents],
        _ => vec![without_contents, with_contents],
    };
    Some(ChoiceGroup {
        span: start..at + inner.len() + 2,
        options,
    })
}
