//! Test suites: a sentence a line, with marks for what is expected of it and headings for its
//! phenomenon.

use std::sync::Arc;

use super::alternatives::{self, Variant};
use super::judgement_marks::{MARKS, take_judgement};
use super::numbering::Numbering;
use crate::corpus::{Item, Judgement, Sentence};
use crate::grammar::Tokens;
use crate::source::Diagnostic;

/// A line of a suite, with the lines that explain it.
pub(in crate::corpus) struct Example {
    pub line: usize,
    pub text: String,
    pub gloss: Option<String>,
    pub translation: Option<String>,
}

impl Example {
    pub fn plain((line, text): (usize, String)) -> Self {
        Self {
            line,
            text,
            gloss: None,
            translation: None,
        }
    }
}

/// With `numbering`, a line may begin with its example's number.
pub(in crate::corpus) fn read<'a>(
    examples: impl Iterator<Item = Example> + 'a,
    mut numbering: Option<Numbering>,
    tokens: Tokens<'a>,
) -> impl Iterator<Item = Item> + 'a {
    let mut phenomenon: Option<Arc<str>> = None;
    examples.flat_map(move |example| {
        let (line, text) = (example.line, example.text.trim());
        if text.is_empty() || text.starts_with('#') {
            return Vec::new();
        }
        if let Some(name) = heading(text) {
            phenomenon = (!name.is_empty()).then(|| name.into());
            return Vec::new();
        }
        let sentence = Sentence {
            line,
            phenomenon: phenomenon.clone(),
            gloss: example.gloss,
            translation: example.translation,
            ..Sentence::default()
        };
        items(line, read_line(text, sentence, numbering.as_mut(), tokens))
    })
}

/// The sentences of a line or row, or why it cannot be read.
pub(in crate::corpus) fn items(line: usize, read: Result<Vec<Sentence>, Diagnostic>) -> Vec<Item> {
    match read {
        Ok(sentences) => sentences.into_iter().map(Ok).collect(),
        Err(problem) => vec![Err(problem.on_line(line))],
    }
}

/// `[agreement]`, perhaps with a comment. `[ 1 ]` is a sentence of three tokens.
pub(super) fn heading(line: &str) -> Option<&str> {
    let (name, rest) = line.strip_prefix('[')?.split_once(']')?;
    let is_tokens = name.starts_with(char::is_whitespace) && name.ends_with(char::is_whitespace);
    let ends_line = rest.is_empty() || rest.trim_start().starts_with('#');
    if is_tokens || name.contains('[') || !ends_line {
        return None;
    }
    Some(name.trim())
}

fn read_line(
    text: &str,
    mut sentence: Sentence,
    numbering: Option<&mut Numbering>,
    tokens: Tokens<'_>,
) -> Result<Vec<Sentence>, Diagnostic> {
    let mut rest = take_todo(text, &mut sentence);
    if let Some(numbering) = numbering {
        (sentence.id, rest) = numbering.take(rest);
        // A number on a line of its own stands over lettered examples.
        if sentence.id.is_some() && rest.is_empty() {
            return Ok(Vec::new());
        }
        rest = take_todo(rest, &mut sentence);
    }
    if let Some(after) = take_expectation(rest, &mut sentence) {
        return finish(sentence, after, tokens);
    }
    let after = take_mark(rest, &mut sentence, tokens);
    finish_marked(sentence, rest, after, tokens)
}

/// A line without its example number and marks, or `None` if the line has no number.
pub(crate) fn without_number(line: &str) -> Option<&str> {
    let mut ignored = Sentence::default();
    let (number, rest) = Numbering::default().take(take_todo(line, &mut ignored));
    number?;
    let rest = take_todo(rest, &mut ignored);
    let rest = take_expectation(rest, &mut ignored).unwrap_or_else(|| take_judgement(rest).1);
    Some(rest.trim_start())
}

/// Whether a line begins with `TODO:`, `True:`, `False:`, a count or a judgement mark.
pub(super) fn has_mark(line: &str) -> bool {
    let mut ignored = Sentence::default();
    take_todo(line, &mut ignored) != line
        || take_expectation(line, &mut ignored).is_some()
        || take_judgement(line).1 != line
}

pub(super) fn take_todo<'a>(text: &'a str, sentence: &mut Sentence) -> &'a str {
    let Some(rest) = text.strip_prefix("TODO:") else {
        return text;
    };
    sentence.known_failure = true;
    rest.trim_start()
}

/// What follows `True:`, `False:` or a count, if the text begins with one.
pub(super) fn take_expectation<'a>(text: &'a str, sentence: &mut Sentence) -> Option<&'a str> {
    let (label, after) = text.split_once(':')?;
    // In `10:30 is late` the colon is part of a word.
    let is_count = !label.is_empty()
        && label.trim_end().bytes().all(|byte| byte.is_ascii_digit())
        && !after.starts_with(|c: char| c.is_ascii_digit());
    match label.trim_end() {
        "True" | "true" | "TRUE" => sentence.judgement = Judgement::Required,
        "False" | "false" | "FALSE" => sentence.judgement = Judgement::Ungrammatical,
        digits if is_count => sentence.expected_parses = digits.parse().ok(),
        _ => return None,
    }
    Some(after)
}

/// Takes the sentence's own mark off the front. The star of `*(the) dog barks` is not that.
pub(super) fn take_mark<'a>(text: &'a str, sentence: &mut Sentence, tokens: Tokens<'_>) -> &'a str {
    let (judgement, rest) = take_judgement(text);
    let is_escaped = text.starts_with('\\') && alternatives::begins(&text[1..]);
    if is_escaped || (alternatives::begins(text) && !tokens.are_all_known(rest)) {
        return text;
    }
    sentence.judgement = judgement;
    rest
}

/// The sentences that a text stands for, each with what `sentence` says of them all.
pub(super) fn finish(
    sentence: Sentence,
    text: &str,
    tokens: Tokens<'_>,
) -> Result<Vec<Sentence>, Diagnostic> {
    if !alternatives::has_any(text) {
        return literal(sentence, text, tokens);
    }
    let as_literal = literal(sentence.clone(), text, tokens);
    let as_alternatives = expanded(&sentence, text, tokens);
    // To a grammar of program text, `f(*x)` is five tokens.
    Ok(if tokens.are_all_known(text) {
        with_other_readings(as_literal?, [as_alternatives])
    } else {
        with_other_readings(as_alternatives?, [as_literal])
    })
}

/// Like [`finish`], where [`take_mark`] was given `text` and returned `rest`. In `*(x) y` the
/// grammar also decides whether the star is the sentence's mark, so there are three readings.
pub(super) fn finish_marked(
    sentence: Sentence,
    text: &str,
    rest: &str,
    tokens: Tokens<'_>,
) -> Result<Vec<Sentence>, Diagnostic> {
    if !text.starts_with(MARKS) || !alternatives::begins(text) {
        return finish(sentence, rest, tokens);
    }
    let (judgement, after_mark) = take_judgement(text);
    let (mut marked, mut unmarked) = (sentence.clone(), sentence.clone());
    marked.judgement = judgement;
    if rest != text {
        unmarked.judgement = Judgement::Grammatical;
    }
    let readings = [
        expanded(&unmarked, text, tokens),
        literal(unmarked, text, tokens),
        literal(marked, after_mark, tokens),
    ];
    let chosen = finish(sentence, rest, tokens)?;
    Ok(with_other_readings(chosen, readings))
}

/// Stores the readings that differ from the chosen reading in its first sentence. A reading that is
/// an error is dropped, because no earlier run can have used it.
fn with_other_readings(
    mut chosen: Vec<Sentence>,
    readings: impl IntoIterator<Item = Result<Vec<Sentence>, Diagnostic>>,
) -> Vec<Sentence> {
    let differs = |reading: &Vec<Sentence>| {
        let chosen_texts = chosen.iter().map(|sentence| &sentence.typed);
        !chosen_texts.eq(reading.iter().map(|sentence| &sentence.typed))
    };
    let others = readings.into_iter().flatten().filter(differs).collect();
    if let Some(first) = chosen.first_mut() {
        first.other_readings = others;
    }
    chosen
}

/// Reads a text as one sentence, in which brackets and slashes are ordinary characters.
fn literal(
    sentence: Sentence,
    text: &str,
    tokens: Tokens<'_>,
) -> Result<Vec<Sentence>, Diagnostic> {
    Ok(vec![with_words(sentence, text.to_owned(), tokens)?])
}

/// Reads a text as one sentence for each combination of its alternatives.
fn expanded(
    sentence: &Sentence,
    text: &str,
    tokens: Tokens<'_>,
) -> Result<Vec<Sentence>, Diagnostic> {
    let mut sentences = Vec::new();
    for Variant { text, judgement } in alternatives::expand(text)? {
        let mut variant = sentence.clone();
        if judgement != Judgement::Grammatical {
            variant.judgement = variant.judgement.or_worse(judgement);
            variant.expected_parses = None;
        }
        sentences.push(with_words(variant, text, tokens)?);
    }
    Ok(sentences)
}

fn with_words(mut sentence: Sentence, text: String, tokens: Tokens<'_>) -> Item {
    (sentence.words, sentence.tags) = tokens.split(&text);
    sentence.typed = Some(text);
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
    let line = alternatives::escaped(&words.join(" "));
    let is_plain = !line.is_empty()
        && !line.starts_with(['#', '[', '('])
        && !has_mark(&line)
        && Numbering::default().take(&line).0.is_none();
    if is_plain {
        line
    } else {
        format!("True: {line}")
    }
}

/// A line in which nothing is a mark, a count or an alternative. Those are looked for at its start,
/// and the zero-width space is no token.
#[cfg(feature = "python")]
pub(crate) fn literal_line(text: &str) -> String {
    format!("\u{200B}{}", alternatives::escaped(text))
}
