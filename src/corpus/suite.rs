//! Test suites: a sentence a line, with marks for what is expected of it and headings for its
//! phenomenon.

use std::sync::Arc;

use super::{Item, Judgement, Sentence, Tokens};
use crate::source::Diagnostic;

pub(super) fn read<'a>(
    mut lines: impl Iterator<Item = (usize, String)> + 'a,
    tokens: Tokens<'a>,
) -> impl Iterator<Item = Item> + 'a {
    let mut phenomenon: Option<Arc<str>> = None;
    std::iter::from_fn(move || {
        for (line, text) in lines.by_ref() {
            let text = text.trim();
            if text.is_empty() || text.starts_with('#') {
                continue;
            }
            match heading(text) {
                Some("") => phenomenon = None,
                Some(name) => phenomenon = Some(name.into()),
                None => {
                    let mut sentence = Sentence {
                        line,
                        phenomenon: phenomenon.clone(),
                        ..Sentence::default()
                    };
                    let rest = take_marks(text, &mut sentence);
                    let item = finish(sentence, rest, tokens);
                    return Some(item.map_err(|problem| problem.on_line(line)));
                }
            }
        }
        None
    })
}

/// `[agreement]`, perhaps with a comment. `[ 1 ]` is a sentence of three tokens.
fn heading(line: &str) -> Option<&str> {
    let (name, rest) = line.strip_prefix('[')?.split_once(']')?;
    let is_tokens = name.starts_with(char::is_whitespace) && name.ends_with(char::is_whitespace);
    let ends_line = rest.is_empty() || rest.trim_start().starts_with('#');
    if is_tokens || name.contains('[') || !ends_line {
        return None;
    }
    Some(name.trim())
}

/// Takes `TODO:`, then `True:`, `False:` or a count, or else `*` or `?`, off the front of a line.
fn take_marks<'a>(line: &'a str, sentence: &mut Sentence) -> &'a str {
    let mut rest = line;
    if let Some(after) = rest.strip_prefix("TODO:") {
        sentence.known_failure = true;
        rest = after.trim_start();
    }
    let Some((label, after)) = rest.split_once(':') else {
        return take_judgement(rest, sentence);
    };
    // In `10:30 is late` the colon is part of a word.
    let is_count = !label.is_empty()
        && label.trim_end().bytes().all(|byte| byte.is_ascii_digit())
        && !after.starts_with(|c: char| c.is_ascii_digit());
    match label.trim_end() {
        "True" | "true" | "TRUE" => sentence.judgement = Judgement::Required,
        "False" | "false" | "FALSE" => sentence.judgement = Judgement::Ungrammatical,
        digits if is_count => sentence.expected_parses = digits.parse().ok(),
        _ => return take_judgement(rest, sentence),
    }
    after
}

/// Takes a linguist's marks, such as `*`, `??` or `?*`, off the front. After a backslash, a mark is
/// an ordinary token.
pub(super) fn take_judgement<'a>(text: &'a str, sentence: &mut Sentence) -> &'a str {
    if let Some(escaped) = text.strip_prefix('\\')
        && escaped.starts_with(['*', '?', '#', '[', '\\'])
    {
        return escaped;
    }
    let rest = text.trim_start_matches(['*', '∗', '?']);
    match &text[..text.len() - rest.len()] {
        "" => {}
        marks if marks.contains(['*', '∗']) => sentence.judgement = Judgement::Ungrammatical,
        _ => sentence.judgement = Judgement::Unjudged,
    }
    rest
}

pub(super) fn finish(mut sentence: Sentence, text: &str, tokens: Tokens<'_>) -> Item {
    (sentence.words, sentence.tags) = tokens.split(text);
    sentence.typed = Some(text.to_owned());
    // `True:` or a count before nothing is how a suite tests the empty sentence.
    if sentence.words.is_empty() && sentence.judgement == Judgement::Unjudged {
        return Err(
            Diagnostic::error("bad-sentence", "there is a mark here but no sentence")
                .help("write \\? for the token ?"),
        );
    }
    Ok(sentence)
}

/// A sentence as a line that reads back as those words, whatever they begin with.
pub(crate) fn suite_line(words: &[String]) -> String {
    let line = words.join(" ");
    let is_plain = !line.is_empty()
        && !line.starts_with(['#', '[', '('])
        && take_marks(&line, &mut Sentence::default()) == line;
    if is_plain {
        line
    } else {
        format!("True: {line}")
    }
}
