//! Recognizes the translation line of an interlinear linguistic example. A translation is in
//! quotes, and may have a label such as `Intended:` before it and a source citation after it.
//!
//! A sentence that is mistaken for a translation is no longer tested, so an ambiguous line is
//! treated as a sentence.

const OPENING_QUOTES: [char; 8] = ['‘', '\'', '`', '“', '"', '„', '‚', '«'];
const CLOSING_QUOTES: [char; 7] = ['’', '\'', '”', '"', '“', '‘', '»'];

/// The labels that may introduce a translation. The first match is used, so each label precedes any
/// label that is its prefix.
const LABELS: [&str; 14] = [
    "intended meaning",
    "intended reading",
    "intended",
    "literal translation",
    "literal meaning",
    "literally",
    "literal",
    "lit",
    "free translation",
    "translation",
    "transl",
    "trans",
    "int",
    "i.e",
];
/// The labels that mark a translation even if no quotation follows them.
const LABELS_WITHOUT_QUOTES: [&str; 4] = ["lit", "intended", "translation", "free translation"];

/// Returns whether a line is a quotation, with an optional label before the quotation and an
/// optional source after the quotation. `is_interlinear` means that the surrounding lines look like
/// a glossed example. In that case, any remark in brackets or after a dash counts as a source.
/// Otherwise the source must be a citation, because `"Go home" (Kim said)` is a sentence.
pub(super) fn is_translation(line: &str, is_interlinear: bool) -> bool {
    if has_label(line) {
        return true;
    }
    let Some(quoted) = line.trim().strip_prefix(OPENING_QUOTES) else {
        return false;
    };
    // An apostrophe looks like a closing quote, and the source may also contain a quote, so several
    // ends are tried.
    let mut ends = quoted.rmatch_indices(CLOSING_QUOTES).take(20);
    ends.any(|(at, quote)| {
        let after = &quoted[at + quote.len()..];
        let source = after.trim_matches(|c: char| c.is_whitespace() || ".,;".contains(c));
        let is_remark = is_bracketed(source) || source.starts_with(['—', '–']);
        !after.starts_with(char::is_alphanumeric)
            && (source.is_empty()
                || is_citation(source)
                || (is_remark && (is_interlinear || has_label(source))))
    })
}

/// Returns whether a line below a translation contains another translation or the source.
pub(super) fn continues_translation(line: &str) -> bool {
    let line = line.trim();
    // `[agreement]` is a heading, and `(*Lee)` is a sentence with alternatives.
    has_label(line) || (line.starts_with('(') && line.ends_with(')') && is_citation(line))
}

/// Returns whether a line is a translation that begins with `Intended:`, `lit.`, `(lit.)` or a
/// similar label.
pub(super) fn has_label(line: &str) -> bool {
    let line = line.trim();
    let line = line.strip_prefix(['(', '[']).unwrap_or(line);
    let Some(label) = LABELS.iter().find(|label| {
        line.get(..label.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(label))
    }) else {
        return false;
    };
    let after_label = &line[label.len()..];
    let text = after_label.trim_start_matches(['.', ':', ',', ')', ']']);
    let punctuation = &after_label[..after_label.len() - text.len()];
    // The apostrophe in `Lit's` does not open a quotation.
    let is_separate = !punctuation.is_empty() || text.starts_with(char::is_whitespace);
    let is_quoted = (text.trim_start().strip_prefix(OPENING_QUOTES))
        .is_some_and(|quoted| quoted.contains(CLOSING_QUOTES));
    let needs_no_quotes = LABELS_WITHOUT_QUOTES.iter().any(|it| label.starts_with(it))
        && (punctuation.contains(':') || (*label == "lit" && punctuation.contains('.')))
        && text.starts_with(char::is_whitespace);
    (is_separate && is_quoted) || needs_no_quotes
}

fn is_bracketed(text: &str) -> bool {
    text.starts_with(['(', '[', '（', '<']) && text.ends_with([')', ']', '）', '>'])
}

/// Returns whether a text consists of names followed by a year, such as `(MK, 2024)` or `Meier et
/// al. (2001: 3)`. Inside brackets, any words may follow the first comma, as in `(MK, field notes
/// 2024)`.
fn is_citation(text: &str) -> bool {
    const LOWERCASE_NAME_WORDS: [&str; 9] =
        ["&", "and", "et", "al.", "al", "van", "von", "de", "der"];
    let Some(first_digit) = text.find(|c: char| c.is_ascii_digit()) else {
        return false;
    };
    let (mut names, mut date) = text.split_at(first_digit);
    let mut numbers = date.split(|c: char| !c.is_ascii_digit());
    let has_year = numbers.any(|number| number.len() == 4);
    if is_bracketed(text)
        && let Some((before_comma, _)) = names.split_once(',')
    {
        (names, date) = (before_comma, "");
    }
    let is_separator = |c: char| c.is_whitespace() || "([（<,:—–".contains(c);
    let mut words = names.split(is_separator).filter(|word| !word.is_empty());
    // Only a page may follow the year, as in `2001a, pp. 3-4`.
    let mut words_after = date.split(|c: char| !c.is_alphabetic());
    has_year
        && names.contains(char::is_uppercase)
        && words.all(|word| {
            word.starts_with(char::is_uppercase) || LOWERCASE_NAME_WORDS.contains(&word)
        })
        && words_after.all(|word| word.len() <= 2)
}
