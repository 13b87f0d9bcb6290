//! Recognises unsupported grammar notations that people write by hand for other tools: Prolog DCGs,
//! BNF and its variants, yacc, PEG, PATR and JSGF. The notations are not loaded. Only the first
//! rule is translated, approximately, so that the error message can show it in the native notation.
//!
//! The *native notation* is Parsewright's main notation: `NP -> Det N | 'Kim'`. In that notation,
//! `( )` marks an optional part, and `{ }` only groups.

use super::{ExampleRule, ForeignNotation, REWRITE_ADVICE, content_lines};
use crate::grammar::{format_category, format_word};

/// How a notation uses brackets and punctuation on a right-hand side.
#[derive(Clone, Copy, PartialEq, Eq)]
enum NotationStyle {
    /// `[the, dog]` is a list of words, `;` separates alternatives, and `{ }` encloses Prolog
    /// goals.
    Prolog,
    /// `[np, vp]` is a list of daughters.
    Lists,
    /// Unquoted symbols are words, and `{ }` encloses tags.
    Jsgf,
    /// `[ ]` marks an optional part, and `{ }` marks repetition.
    Ebnf,
    /// `{ }` encloses semantic actions.
    Plain,
}

/// The separators between the two sides of a rule. A separator comes before any separator that is
/// its prefix.
const SEPARATORS: [&str; 13] = [
    "--->", "-->", "::=", "==>", "->", "→", ":=", "=>", "<-", "←", "=", ":", ">",
];

/// A line that begins a rule.
struct RuleStart<'a> {
    offset: usize,
    lhs: &'a str,
    separator: &'static str,
    /// The byte offset of the right-hand side in the file.
    rhs_offset: usize,
}

impl<'a> RuleStart<'a> {
    fn parse(offset: usize, line: &'a str) -> Option<Self> {
        let rule = ["public ", "Rule ", "rule ", "("]
            .iter()
            .find_map(|keyword| line.strip_prefix(keyword))
            .unwrap_or(line);
        let name_length = if rule.starts_with('<') {
            rule.find('>')? + 1
        } else {
            let ends_name = |at: usize| {
                SEPARATORS
                    .iter()
                    .any(|candidate| rule[at..].starts_with(candidate))
            };
            let mut ends = rule
                .char_indices()
                .filter(|&(at, c)| c.is_whitespace() || c == '(' || ends_name(at));
            ends.next()?.0
        };
        let (lhs, mut rest) = rule.split_at(name_length);
        // A Prolog nonterminal's arguments are skipped.
        if rest.starts_with('(') {
            rest = &rest[rest.find("-->")?..];
        }
        let rest = rest.trim_start();
        let separator = SEPARATORS
            .into_iter()
            .find(|candidate| rest.starts_with(candidate))?;
        // Lines of a test suite can begin with `True:` or `2 :`, and are not rules.
        let is_name = lhs.contains(char::is_alphabetic)
            && !lhs.contains('[')
            && !["true", "false", "todo"].contains(&&*lhs.to_lowercase());
        is_name.then(|| Self {
            offset,
            lhs: lhs.trim_matches(['<', '>']),
            separator,
            rhs_offset: offset + line.len() - rest.len() + separator.len(),
        })
    }
}

/// Guesses the notation from the first 60 lines of `head`, the beginning of a file.
pub(super) fn detect(head: &str) -> Option<ForeignNotation> {
    let first_lines: Vec<(usize, &str)> = content_lines(head).take(60).collect();
    let mut rule_starts = Vec::new();
    for (at, &(offset, line)) in first_lines.iter().enumerate() {
        // In yacc's layout the colon begins the next line.
        let line = match first_lines.get(at + 1) {
            Some(&(next, rest)) if rest.starts_with(':') && !rest.starts_with(":-") => {
                head[offset..next + rest.len()].trim_end()
            }
            _ => line,
        };
        rule_starts.extend(RuleStart::parse(offset, line));
    }
    let is_jsgf = head.trim_start().starts_with("#JSGF") || head.contains("\npublic <");
    // A Prolog file may begin with many clauses that are not grammar rules.
    if let Some(at) = rule_starts
        .iter()
        .position(|start| start.separator == "-->")
    {
        rule_starts.drain(..at);
    }
    let start = rule_starts.first()?;
    let most_rules_end_with = |terminator: char| {
        let ends = |line: &&(usize, &str)| without_comment(line.1).ends_with(terminator);
        first_lines.iter().filter(ends).count() * 2 >= rule_starts.len()
    };
    let continuation_count = first_lines
        .iter()
        .filter(|(_, line)| line.starts_with(['|', ';', ':', '/']))
        .count();
    // A single wrong arrow is a typing mistake rather than another notation, so most lines must
    // agree.
    let same_separator_count = rule_starts
        .iter()
        .filter(|it| it.separator == start.separator)
        .count();
    let is_mostly_rules = (same_separator_count + continuation_count) * 2 > first_lines.len();
    let (name, style) = match start.separator {
        _ if is_jsgf => ("a JSGF speech grammar", NotationStyle::Jsgf),
        "--->" if most_rules_end_with('.') => ("a grammar in Prolog facts", NotationStyle::Lists),
        "-->" if most_rules_end_with('.') => ("a Prolog DCG", NotationStyle::Prolog),
        ":" if most_rules_end_with(';') => ("a yacc or ANTLR grammar", NotationStyle::Plain),
        "=" if most_rules_end_with(';') => ("EBNF", NotationStyle::Ebnf),
        _ if most_rules_end_with(';') => ("BNF with a `;` after each rule", NotationStyle::Ebnf),
        _ if !is_mostly_rules => return None,
        "<-" | "←" => ("a parsing expression grammar", NotationStyle::Plain),
        "=" => ("a grammar with `=` for its arrow", NotationStyle::Ebnf),
        ":" => ("a grammar with `:` for its arrow", NotationStyle::Plain),
        ":=" | "=>" | "==>" | ">" => (
            "a grammar with another sign for its arrow",
            NotationStyle::Plain,
        ),
        _ if first_lines[0].1.starts_with('(') => {
            ("a grammar in Lisp's brackets", NotationStyle::Plain)
        }
        _ if first_lines[0].1.starts_with("Rule ") => ("a PATR grammar", NotationStyle::Plain),
        _ => return None,
    };
    let end = rule_starts.get(1).map_or(head.len(), |next| next.offset);
    let rhs = translate_right_side(&head[start.rhs_offset..end.max(start.rhs_offset)], style);
    Some(ForeignNotation {
        name,
        example: Some(ExampleRule {
            offset: start.offset,
            rule: format!("{} -> {rhs}", format_category(start.lhs)),
        }),
        advice: REWRITE_ADVICE,
    })
}

fn without_comment(line: &str) -> &str {
    let end = [" %", " //", " /*", " #", " (*"]
        .iter()
        .filter_map(|mark| line.find(mark))
        .min();
    line[..end.unwrap_or(line.len())].trim_end()
}

/// Translates the first few symbols of a right-hand side to the native notation.
fn translate_right_side(text: &str, style: NotationStyle) -> String {
    const MAX_PARTS: usize = 24;
    let text: Vec<&str> = content_lines(text)
        .map(|(_, line)| without_comment(line))
        .collect();
    let text = text.join(" ");
    let mut parts: Vec<String> = Vec::new();
    let mut rest = text.as_str();
    let mut depth = 0;
    while let Some(c) = rest.chars().next() {
        let token = first_token(rest, style);
        rest = &rest[token.len()..];
        let inside = || token[1..].trim_end_matches(['\'', '"', '>', ']']);
        let part = match (c, style) {
            ('.', NotationStyle::Prolog | NotationStyle::Lists) => break,
            ('[' | ']', NotationStyle::Lists) => continue,
            (';', NotationStyle::Prolog) | ('|' | '/', _) if token.len() == 1 => "|".to_owned(),
            (';', _) => break,
            (')', _) if depth == 0 => break,
            ('\'' | '"', _) => words(inside().split_whitespace()),
            ('<', _) => format_category(inside()).to_string(),
            ('[', NotationStyle::Prolog) => {
                words(inside().split(',').map(|it| it.trim().trim_matches('\'')))
            }
            ('[', _) => "(".to_owned(),
            (']', _) => ")".to_owned(),
            ('{', NotationStyle::Ebnf) => "{".to_owned(),
            ('}', NotationStyle::Ebnf) => "}*".to_owned(),
            ('(', _) => {
                depth += 1;
                "{".to_owned()
            }
            (')', _) => {
                depth -= 1;
                "}".to_owned()
            }
            ('*' | '+' | '?', _) => token.to_owned(),
            _ if !is_name_part(c) => continue,
            (_, NotationStyle::Jsgf) => format_word(token),
            _ => format_category(token.split('(').next().unwrap_or(token)).to_string(),
        };
        if parts.len() == MAX_PARTS {
            parts.push("…".to_owned());
            break;
        }
        parts.push(part);
    }
    let mut translated = parts.join(" ");
    for (loose, tight) in [("( ", "("), (" )", ")"), ("{ ", "{"), (" }", "}")] {
        translated = translated.replace(loose, tight);
    }
    for mark in ['*', '+', '?'] {
        translated = translated.replace(&format!(" {mark}"), &mark.to_string());
    }
    translated
}

/// Quotes each word and joins the words with spaces, or returns `ε` if there are none.
fn words<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let words: Vec<String> = words
        .filter(|word| !word.is_empty())
        .map(format_word)
        .collect();
    if words.is_empty() {
        return "ε".to_owned();
    }
    words.join(" ")
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Returns the first token of `text`: a name, a quoted or bracketed sequence that is treated as a
/// unit, or a single character.
fn first_token(text: &str, style: NotationStyle) -> &str {
    let first = text.chars().next().unwrap_or_default();
    // The length includes both delimiters. An unclosed delimiter is a token of one byte.
    let up_to = |close: char| text[1..].find(close).map_or(1, |at| at + 2);
    let length = match (first, style) {
        ('\'' | '"', _) => up_to(first),
        ('<', _) => up_to('>'),
        ('[', NotationStyle::Prolog) => up_to(']'),
        ('{', NotationStyle::Prolog | NotationStyle::Jsgf | NotationStyle::Plain) => up_to('}'),
        // A JSGF weight, such as `/10/`.
        ('/', NotationStyle::Jsgf) => up_to('/'),
        _ if is_name_part(first) => {
            let end = text
                .find(|c| {
                    !is_name_part(c) && c != '-' && (c != '\'' || style != NotationStyle::Jsgf)
                })
                .unwrap_or(text.len());
            if style == NotationStyle::Prolog {
                end + arguments_length(&text[end..])
            } else {
                end
            }
        }
        _ => first.len_utf8(),
    };
    &text[..length]
}

/// Returns the length in bytes of a leading Prolog argument list, such as `(Num, np(X))`.
fn arguments_length(text: &str) -> usize {
    let mut depth = 0;
    for (at, c) in text.char_indices() {
        if depth == 0 && c != '(' {
            return at;
        }
        depth += i32::from(c == '(') - i32::from(c == ')');
    }
    text.len()
}
