//! Reads test suites, which have one sentence per line.
//!
//! A line may begin with `TODO:` for a known failure, with an example number, and with an expected
//! result: `True:`, `False:`, a parse count such as `2 :`, or a grammaticality mark such as `*`. A
//! heading such as `[agreement]` names the phenomenon of the lines below.
//!
//! Notation such as `{a/*b}` expands to several sentences, unless the grammar has all of the
//! tokens, in which case the line is one literal sentence. Each of these interpretations is a
//! *reading* of the line. The unchosen readings are kept, so that the results can be compared with
//! saved evaluation runs that used another grammar.

use std::sync::Arc;

use super::alternatives::{self, JudgedText};
use super::judgement_marks::{MARKS, take_judgement};
use super::numbering::ExampleNumbering;
use crate::corpus::{CorpusEntry, Judgement, Sentence};
use crate::grammar::Tokenizer;
use crate::source::Diagnostic;

/// A line of a suite, with its optional gloss and translation.
pub(in crate::corpus) struct SuiteExample {
    pub line: usize,
    pub text: String,
    pub gloss: Option<String>,
    pub translation: Option<String>,
}

impl SuiteExample {
    pub fn without_gloss((line, text): (usize, String)) -> Self {
        Self {
            line,
            text,
            gloss: None,
            translation: None,
        }
    }
}

/// Reads the sentences of a suite. If `numbering` is given, a line may begin with an example
/// number.
pub(in crate::corpus) fn read<'a>(
    examples: impl Iterator<Item = SuiteExample> + 'a,
    mut numbering: Option<ExampleNumbering>,
    tokenizer: Tokenizer<'a>,
) -> impl Iterator<Item = CorpusEntry> + 'a {
    let mut phenomenon: Option<Arc<str>> = None;
    examples.flat_map(move |example| {
        let (line, text) = (example.line, example.text.trim());
        if text.is_empty() || text.starts_with('#') {
            return Vec::new();
        }
        if let Some(name) = parse_heading(text) {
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
        to_entries(
            line,
            read_line(text, sentence, numbering.as_mut(), tokenizer),
        )
    })
}

/// Converts the result of reading one line or table row to corpus entries.
pub(in crate::corpus) fn to_entries(
    line: usize,
    result: Result<Vec<Sentence>, Diagnostic>,
) -> Vec<CorpusEntry> {
    match result {
        Ok(sentences) => sentences.into_iter().map(Ok).collect(),
        Err(problem) => vec![Err(problem.on_line(line))],
    }
}

/// Returns the name in a heading such as `[agreement]`, which a comment may follow. `[ 1 ]` is a
/// sentence of three tokens and not a heading.
pub(super) fn parse_heading(line: &str) -> Option<&str> {
    let (name, rest) = line.strip_prefix('[')?.split_once(']')?;
    let is_padded_with_spaces =
        name.starts_with(char::is_whitespace) && name.ends_with(char::is_whitespace);
    let ends_line = rest.is_empty() || rest.trim_start().starts_with('#');
    if is_padded_with_spaces || name.contains('[') || !ends_line {
        return None;
    }
    Some(name.trim())
}

/// Parses the prefixes of one line, and returns the sentences that the line stands for. `sentence`
/// holds the annotations that those sentences share.
fn read_line(
    text: &str,
    mut sentence: Sentence,
    numbering: Option<&mut ExampleNumbering>,
    tokenizer: Tokenizer<'_>,
) -> Result<Vec<Sentence>, Diagnostic> {
    let mut rest = take_todo(text, &mut sentence);
    if let Some(numbering) = numbering {
        (sentence.id, rest) = numbering.split_number(rest);
        // A number alone on a line introduces lettered sub-examples.
        if sentence.id.is_some() && rest.is_empty() {
            return Ok(Vec::new());
        }
        rest = take_todo(rest, &mut sentence);
    }
    if let Some(after) = take_expectation(rest, &mut sentence) {
        return build_sentences(sentence, after, tokenizer);
    }
    let after = take_mark(rest, &mut sentence, tokenizer);
    build_marked_sentences(sentence, rest, after, tokenizer)
}

/// Returns a line without its example number and marks, or `None` if the line has no number.
pub(crate) fn without_number(line: &str) -> Option<&str> {
    let mut ignored = Sentence::default();
    let (number, rest) = ExampleNumbering::default().split_number(take_todo(line, &mut ignored));
    number?;
    let rest = take_todo(rest, &mut ignored);
    let rest = take_expectation(rest, &mut ignored).unwrap_or_else(|| take_judgement(rest).1);
    Some(rest.trim_start())
}

/// Returns whether a line begins with `TODO:`, `True:`, `False:`, a parse count or a grammaticality
/// mark.
pub(super) fn has_mark(line: &str) -> bool {
    let mut ignored = Sentence::default();
    take_todo(line, &mut ignored) != line
        || take_expectation(line, &mut ignored).is_some()
        || take_judgement(line).1 != line
}

/// Records a leading `TODO:` in `sentence`, and returns the rest of the text.
pub(super) fn take_todo<'a>(text: &'a str, sentence: &mut Sentence) -> &'a str {
    let Some(rest) = text.strip_prefix("TODO:") else {
        return text;
    };
    sentence.known_failure = true;
    rest.trim_start()
}

/// Records a leading `True:`, `False:` or parse count in `sentence`, and returns the rest of the
/// text. Returns `None` if there is no such prefix.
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

/// Records the leading grammaticality mark in `sentence`, and returns the rest of the text. The
/// star in `*(the) dog barks` belongs to the optional word, and stays in the text.
pub(super) fn take_mark<'a>(
    text: &'a str,
    sentence: &mut Sentence,
    tokenizer: Tokenizer<'_>,
) -> &'a str {
    let (judgement, rest) = take_judgement(text);
    let is_escaped = text.starts_with('\\') && alternatives::starts_with_group(&text[1..]);
    if is_escaped || (alternatives::starts_with_group(text) && !tokenizer.are_all_known(rest)) {
        return text;
    }
    sentence.judgement = judgement;
    rest
}

/// Converts `text` to one sentence, or to several sentences if it has alternatives. Each sentence
/// copies its annotations from `sentence`.
pub(super) fn build_sentences(
    sentence: Sentence,
    text: &str,
    tokenizer: Tokenizer<'_>,
) -> Result<Vec<Sentence>, Diagnostic> {
    if !alternatives::has_alternatives(text) {
        return read_literally(sentence, text, tokenizer);
    }
    let as_literal = read_literally(sentence.clone(), text, tokenizer);
    let as_alternatives = read_as_alternatives(&sentence, text, tokenizer);
    // For a grammar of a programming language, `f(*x)` is five tokens.
    Ok(if tokenizer.are_all_known(text) {
        with_other_readings(as_literal?, [as_alternatives])
    } else {
        with_other_readings(as_alternatives?, [as_literal])
    })
}

/// Calls `build_sentences` on `rest`, which is what `take_mark` returned for `text`. In `*(x) y`,
/// the grammar also determines whether the star marks the whole sentence, so three readings are
/// recorded.
pub(super) fn build_marked_sentences(
    sentence: Sentence,
    text: &str,
    rest: &str,
    tokenizer: Tokenizer<'_>,
) -> Result<Vec<Sentence>, Diagnostic> {
    if !text.starts_with(MARKS) || !alternatives::starts_with_group(text) {
        return build_sentences(sentence, rest, tokenizer);
    }
    let (judgement, after_mark) = take_judgement(text);
    let (mut marked, mut unmarked) = (sentence.clone(), sentence.clone());
    marked.judgement = judgement;
    if rest != text {
        unmarked.judgement = Judgement::Grammatical;
    }
    let readings = [
        read_as_alternatives(&unmarked, text, tokenizer),
        read_literally(unmarked, text, tokenizer),
        read_literally(marked, after_mark, tokenizer),
    ];
    let chosen = build_sentences(sentence, rest, tokenizer)?;
    Ok(with_other_readings(chosen, readings))
}

/// Stores the readings that differ from the chosen reading in the chosen reading's first sentence.
/// A reading that is an error is dropped, because no earlier evaluation run can have used that
/// reading.
fn with_other_readings(
    mut chosen: Vec<Sentence>,
    readings: impl IntoIterator<Item = Result<Vec<Sentence>, Diagnostic>>,
) -> Vec<Sentence> {
    let differs = |reading: &Vec<Sentence>| {
        let chosen_texts = chosen.iter().map(|sentence| &sentence.raw_text);
        !chosen_texts.eq(reading.iter().map(|sentence| &sentence.raw_text))
    };
    let others = readings.into_iter().flatten().filter(differs).collect();
    if let Some(first) = chosen.first_mut() {
        first.other_readings = others;
    }
    chosen
}

/// Reads a text as one sentence, in which brackets and slashes are ordinary characters.
fn read_literally(
    sentence: Sentence,
    text: &str,
    tokenizer: Tokenizer<'_>,
) -> Result<Vec<Sentence>, Diagnostic> {
    Ok(vec![with_words(sentence, text.to_owned(), tokenizer)?])
}

/// Reads a text as one sentence for each combination of its alternatives.
fn read_as_alternatives(
    sentence: &Sentence,
    text: &str,
    tokenizer: Tokenizer<'_>,
) -> Result<Vec<Sentence>, Diagnostic> {
    let mut sentences = Vec::new();
    for JudgedText { text, judgement } in alternatives::expand(text)? {
        let mut variant = sentence.clone();
        if judgement != Judgement::Grammatical {
            variant.judgement = variant.judgement.worse_of(judgement);
            variant.expected_parses = None;
        }
        sentences.push(with_words(variant, text, tokenizer)?);
    }
    Ok(sentences)
}

/// Tokenizes `text`, and stores the text, the words and the tags in `sentence`.
fn with_words(mut sentence: Sentence, text: String, tokenizer: Tokenizer<'_>) -> CorpusEntry {
    (sentence.words, sentence.tags) = tokenizer.split(&text);
    sentence.raw_text = Some(text);
    // A suite tests the empty sentence with `True:` or a parse count and no words, so only an
    // unjudged empty sentence is an error.
    if sentence.words.is_empty() && sentence.judgement == Judgement::Unjudged {
        return Err(
            Diagnostic::error("bad-sentence", "there is a mark here but no sentence")
                .help("write \\? for the token ?"),
        );
    }
    Ok(sentence)
}

/// Formats words as a suite line that reads back as the same words, even if the first word looks
/// like a mark, a number or a comment.
pub(crate) fn format_suite_line(words: &[String]) -> String {
    let line = alternatives::escape_groups(&words.join(" "));
    let is_plain = !line.is_empty()
        && !line.starts_with(['#', '[', '('])
        && !has_mark(&line)
        && ExampleNumbering::default().split_number(&line).0.is_none();
    if is_plain {
        line
    } else {
        format!("True: {line}")
    }
}

/// Returns a line of a suite that stands for exactly `text`. No part of the line is read as a
/// judgement mark, a parse count or an alternative.
pub fn escape_suite_line(text: &str) -> String {
    // Marks and counts are recognized only at the start of a line, so a leading zero-width space
    // disables them without adding a token.
    format!("\u{200B}{}", alternatives::escape_groups(text))
}
