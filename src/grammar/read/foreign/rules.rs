//! Grammars that people write by hand for other tools: Prolog, BNF and its kin, and JSGF.

use super::{Example, Foreign, REWRITE, lines};
use crate::grammar::{spell_category, spell_word};

/// What a notation's signs mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// `[the, dog]` are words, `;` is a choice, and `{ }` holds goals.
    Prolog,
    /// `[np, vp]` are daughters.
    Lists,
    /// Bare symbols are words, and `{ }` holds tags.
    Jsgf,
    /// `[ ]` is optional, and `{ }` repeats.
    Ebnf,
    /// `{ }` holds actions.
    Plain,
}

/// What may stand between the two sides of a rule, longer signs before their parts.
const SEPARATORS: [&str; 13] = [
    "--->", "-->", "::=", "==>", "->", "→", ":=", "=>", "<-", "←", "=", ":", ">",
];

/// A line that begins a rule.
struct Start<'a> {
    offset: usize,
    lhs: &'a str,
    separator: &'static str,
    /// Where its right side begins in the text.
    rhs: usize,
}

impl<'a> Start<'a> {
    fn of(offset: usize, line: &'a str) -> Option<Self> {
        let rule = ["public ", "Rule ", "rule ", "("]
            .iter()
            .find_map(|keyword| line.strip_prefix(keyword))
            .unwrap_or(line);
        let name_length = if rule.starts_with('<') {
            rule.find('>')? + 1
        } else {
            let ends_name = |at: usize| SEPARATORS.iter().any(|sign| rule[at..].starts_with(sign));
            let mut ends = rule
                .char_indices()
                .filter(|&(at, c)| c.is_whitespace() || c == '(' || ends_name(at));
            ends.next()?.0
        };
        let (lhs, mut rest) = rule.split_at(name_length);
        // A Prolog category's arguments.
        if rest.starts_with('(') {
            rest = &rest[rest.find("-->")?..];
        }
        let rest = rest.trim_start();
        let separator = SEPARATORS.into_iter().find(|sign| rest.starts_with(sign))?;
        // A suite has `True:` and `2 :`.
        let is_name = lhs.contains(char::is_alphabetic)
            && !lhs.contains('[')
            && !["true", "false", "todo"].contains(&&*lhs.to_lowercase());
        is_name.then(|| Self {
            offset,
            lhs: lhs.trim_matches(['<', '>']),
            separator,
            rhs: offset + line.len() - rest.len() + separator.len(),
        })
    }
}

pub(super) fn find(head: &str) -> Option<Foreign> {
    let first: Vec<(usize, &str)> = lines(head).take(60).collect();
    let mut starts = Vec::new();
    for (at, &(offset, line)) in first.iter().enumerate() {
        // In yacc's layout the colon begins the next line.
        let line = match first.get(at + 1) {
            Some(&(next, rest)) if rest.starts_with(':') && !rest.starts_with(":-") => {
                head[offset..next + rest.len()].trim_end()
            }
            _ => line,
        };
        starts.extend(Start::of(offset, line));
    }
    let is_jsgf = head.trim_start().starts_with("#JSGF") || head.contains("\npublic <");
    // A Prolog file may begin with many clauses that are no grammar rules.
    if let Some(at) = starts.iter().position(|start| start.separator == "-->") {
        starts.drain(..at);
    }
    let start = starts.first()?;
    let ends_with = |sign: char| {
        let ends = |line: &&(usize, &str)| without_comment(line.1).ends_with(sign);
        first.iter().filter(ends).count() * 2 >= starts.len()
    };
    let continuations = first
        .iter()
        .filter(|(_, line)| line.starts_with(['|', ';', ':', '/']))
        .count();
    // One wrong arrow is a slip, and no notation.
    let alike = starts
        .iter()
        .filter(|it| it.separator == start.separator)
        .count();
    let is_mostly_rules = (alike + continuations) * 2 > first.len();
    let (name, style) = match start.separator {
        _ if is_jsgf => ("a JSGF speech grammar", Style::Jsgf),
        "--->" if ends_with('.') => ("a grammar in Prolog facts", Style::Lists),
        "-->" if ends_with('.') => ("a Prolog DCG", Style::Prolog),
        ":" if ends_with(';') => ("a yacc or ANTLR grammar", Style::Plain),
        "=" if ends_with(';') => ("EBNF", Style::Ebnf),
        _ if ends_with(';') => ("BNF with a `;` after each rule", Style::Ebnf),
        _ if !is_mostly_rules => return None,
        "<-" | "←" => ("a parsing expression grammar", Style::Plain),
        "=" => ("a grammar with `=` for its arrow", Style::Ebnf),
        ":" => ("a grammar with `:` for its arrow", Style::Plain),
        ":=" | "=>" | "==>" | ">" => ("a grammar with another sign for its arrow", Style::Plain),
        _ if first[0].1.starts_with('(') => ("a grammar in Lisp's brackets", Style::Plain),
        _ if first[0].1.starts_with("Rule ") => ("a PATR grammar", Style::Plain),
        _ => return None,
    };
    let end = starts.get(1).map_or(head.len(), |next| next.offset);
    let rhs = right_side(&head[start.rhs..end.max(start.rhs)], style);
    Some(Foreign {
        name,
        example: Some(Example {
            offset: start.offset,
            rule: format!("{} -> {rhs}", spell_category(start.lhs)),
        }),
        advice: REWRITE,
    })
}

fn without_comment(line: &str) -> &str {
    let end = [" %", " //", " /*", " #", " (*"]
        .iter()
        .filter_map(|mark| line.find(mark))
        .min();
    line[..end.unwrap_or(line.len())].trim_end()
}

/// A right side in our notation, as far as its first few symbols.
fn right_side(text: &str, style: Style) -> String {
    const MOST: usize = 24;
    let text: Vec<&str> = lines(text).map(|(_, line)| without_comment(line)).collect();
    let text = text.join(" ");
    let mut parts: Vec<String> = Vec::new();
    let mut rest = text.as_str();
    let mut depth = 0;
    while let Some(c) = rest.chars().next() {
        let token = token_at(rest, style);
        rest = &rest[token.len()..];
        let inside = || token[1..].trim_end_matches(['\'', '"', '>', ']']);
        let part = match (c, style) {
            ('.', Style::Prolog | Style::Lists) => break,
            ('[' | ']', Style::Lists) => continue,
            (';', Style::Prolog) | ('|' | '/', _) if token.len() == 1 => "|".to_owned(),
            (';', _) => break,
            (')', _) if depth == 0 => break,
            ('\'' | '"', _) => words(inside().split_whitespace()),
            ('<', _) => spell_category(inside()).to_string(),
            ('[', Style::Prolog) => {
                words(inside().split(',').map(|it| it.trim().trim_matches('\'')))
            }
            ('[', _) => "(".to_owned(),
            (']', _) => ")".to_owned(),
            ('{', Style::Ebnf) => "{".to_owned(),
            ('}', Style::Ebnf) => "}*".to_owned(),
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
            (_, Style::Jsgf) => spell_word(token),
            _ => spell_category(token.split('(').next().unwrap_or(token)).to_string(),
        };
        if parts.len() == MOST {
            parts.push("…".to_owned());
            break;
        }
        parts.push(part);
    }
    let mut written = parts.join(" ");
    for (loose, tight) in [("( ", "("), (" )", ")"), ("{ ", "{"), (" }", "}")] {
        written = written.replace(loose, tight);
    }
    for mark in ['*', '+', '?'] {
        written = written.replace(&format!(" {mark}"), &mark.to_string());
    }
    written
}

fn words<'a>(words: impl Iterator<Item = &'a str>) -> String {
    let words: Vec<String> = words
        .filter(|word| !word.is_empty())
        .map(spell_word)
        .collect();
    if words.is_empty() {
        return "ε".to_owned();
    }
    words.join(" ")
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// A name, something in quotes or brackets that is read whole, or else one character.
fn token_at(text: &str, style: Style) -> &str {
    let first = text.chars().next().unwrap_or_default();
    let up_to = |close: char| text[1..].find(close).map_or(1, |at| at + 2);
    let length = match (first, style) {
        ('\'' | '"', _) => up_to(first),
        ('<', _) => up_to('>'),
        ('[', Style::Prolog) => up_to(']'),
        ('{', Style::Prolog | Style::Jsgf | Style::Plain) => up_to('}'),
        // A weight, such as `/10/`.
        ('/', Style::Jsgf) => up_to('/'),
        _ if is_name_part(first) => {
            let end = text
                .find(|c| !is_name_part(c) && c != '-' && (c != '\'' || style != Style::Jsgf))
                .unwrap_or(text.len());
            if style == Style::Prolog {
                end + arguments_length(&text[end..])
            } else {
                end
            }
        }
        _ => first.len_utf8(),
    };
    &text[..length]
}

/// The length of `(Num, np(X))` at the head of a text.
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
