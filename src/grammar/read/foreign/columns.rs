//! Recognises unsupported grammar formats that other programs generate: rule counts, numbered or
//! weighted rule lists, and pairs of a rule file and a lexicon file. The formats are not loaded.
//! They are recognised so that the error message can name the format and show its first rule in the
//! native notation.
//!
//! The *native notation* is Parsewright's main notation: `NP -> Det N [0.5]`.

use super::{ExampleRule, ForeignNotation, REWRITE_ADVICE, content_lines};
use crate::grammar::read::syntax::{
    COUNT_KEYWORDS, before_arrow, is_arrow, is_number, split_with_arrow,
};
use crate::grammar::{Notation, format_category, format_word};

const JOIN_ADVICE: &str =
    "write the rules and the lexicon in that way, and join them with %include";
const RESCALE_ADVICE: &str = "write each rule in that way, with its count as its weight, and have the \
                       weights rescaled when it is loaded";

/// Converts the tokens of one line to a rule in the native notation, or returns `None` if the line
/// is not in the format.
type RowConverter = fn(&[&str]) -> Option<String>;

/// Each format's description, advice and line converter, in the order in which the formats are
/// tried.
const FORMATS: [(&str, &str, RowConverter); 7] = [
    (
        "a list of numbered rules",
        "take the number off each",
        numbered_rule,
    ),
    ("a file of rule counts", RESCALE_ADVICE, counted_rule),
    (
        "a list of rules with bare weights",
        JOIN_ADVICE,
        rule_with_bare_weight,
    ),
    (
        "a list of rules with their weights first",
        REWRITE_ADVICE,
        weighted_rule,
    ),
    (
        "the lexicon of a rule and lexicon pair",
        JOIN_ADVICE,
        tag_and_word,
    ),
    (
        "a list of rules with no arrows, such as the rule file of a rule and lexicon pair",
        JOIN_ADVICE,
        bare_rule,
    ),
    (
        "the lexicon of a rule and lexicon pair",
        JOIN_ADVICE,
        word_and_tags,
    ),
];

/// Returns the first format that matches most of the first 20 lines of `head`, the beginning of a
/// file.
pub(super) fn detect(head: &str) -> Option<ForeignNotation> {
    let rows = || {
        content_lines(head)
            .map(|(offset, line)| (offset, split_with_arrow(line).collect::<Vec<_>>()))
    };
    let first_rows: Vec<(usize, Vec<&str>)> = rows().take(20).collect();
    for (name, advice, convert) in FORMATS {
        let match_count = first_rows
            .iter()
            .filter(|(_, row)| convert(row).is_some())
            .count();
        if match_count * 2 <= first_rows.len() {
            continue;
        }
        // A file of counts begins with lines that are not rules.
        let example = rows().find_map(|(offset, row)| {
            let rule = convert(&row).filter(|rule| !rule.is_empty())?;
            Some(ExampleRule { offset, rule })
        });
        // If a file of counts has no rule in `head`, a generic example is shown.
        let example = example.or_else(|| {
            let rule = "NP -> Det N [12]".to_owned();
            (advice == RESCALE_ADVICE).then_some(ExampleRule { offset: 0, rule })
        });
        return Some(ForeignNotation {
            name,
            example,
            advice,
        });
    }
    rules_without_arrows(head)
}

/// Recognises `S⇥NP VP` or `S,NP VP,1.0`. Only a leading start category distinguishes such lines
/// from sentences.
fn rules_without_arrows(head: &str) -> Option<ForeignNotation> {
    let (offset, line) = content_lines(head)
        .take(2)
        .find(|(_, line)| line.starts_with(char::is_uppercase))?;
    let row: Vec<&str> = line
        .split([' ', '\t', ','])
        .filter(|cell| !cell.is_empty())
        .collect();
    let [lhs, first, ..] = row[..] else {
        return None;
    };
    if !Notation::CONVENTIONAL_STARTS.contains(&lhs) {
        return None;
    }
    // The first daughter must have a rule of its own, and no line may have an arrow.
    let has_rule = |(_, line): (usize, &str)| line.split([' ', '\t', ',']).next() == Some(first);
    if !content_lines(head).any(has_rule)
        || content_lines(head).any(|(_, line)| before_arrow(line).is_some())
    {
        return None;
    }
    let rule = bare_rule(&row).unwrap_or_else(|| format!("{lhs} -> {}", row[1..].join(" ")));
    Some(ForeignNotation {
        name: "a list of rules with no arrows",
        example: Some(ExampleRule { offset, rule }),
        advice: "rewrite each rule in that way, with its words in quotes",
    })
}

/// Converts `1. S -> NP VP` or `(1) S -> NP VP`.
fn numbered_rule(row: &[&str]) -> Option<String> {
    let [number, _, arrow, ..] = row else {
        return None;
    };
    let is_numbered = number.trim_matches(['(', ')', '.']).parse::<u32>().is_ok();
    (is_numbered && is_arrow(arrow)).then(|| row[1..].join(" "))
}

/// Formats a rule in the native notation. A symbol with no capitals is taken to be a word if the
/// left-hand side has a capital.
fn format_rule(lhs: &str, rhs: &[&str], weight: &str) -> String {
    let mut rule = format!("{} ->", format_category(lhs));
    for symbol in rhs {
        rule.push(' ');
        if symbol.starts_with(['\'', '"']) && symbol.len() > 2 {
            rule += symbol;
        } else if !symbol.contains(char::is_uppercase) && lhs.contains(char::is_uppercase) {
            rule += &format_word(symbol);
        } else {
            rule += &format_category(symbol);
        }
    }
    format!("{rule} [{weight}]")
}

fn format_lexical_rule(tag: &str, word: &str, weight: &str) -> String {
    format!(
        "{} -> {} [{weight}]",
        format_category(tag),
        format_word(word)
    )
}

/// Extracts the weight `0.5` from `0.5`, `(0.5)`, `[0.5,` or `1/2`.
fn parse_weight(token: &str) -> Option<String> {
    let token = token.trim_matches(['(', ')', '[', ']', '<', '>', ',']);
    // A negative number is a log probability.
    if let Some(magnitude) = token.strip_prefix('-') {
        return Some(format!("{:.4}", (-magnitude.parse::<f64>().ok()?).exp()));
    }
    if let Some((numerator, denominator)) = token.split_once('/') {
        let fraction = numerator.parse::<f64>().ok()? / denominator.parse::<f64>().ok()?;
        return Some(fraction.to_string());
    }
    is_number(token).then(|| token.to_owned())
}

/// Converts `12 BINARYRULE S NP VP`. A line that counts something other than a rule gives an empty
/// string.
fn counted_rule(row: &[&str]) -> Option<String> {
    match row {
        [count, ..] if !is_number(count) => None,
        [count, "BINARYRULE", lhs, rhs @ ..] => Some(format_rule(lhs, rhs, count)),
        [count, "UNARYRULE" | "WORDTAG", tag, word] => Some(format_lexical_rule(tag, word, count)),
        [_, kind, ..] if COUNT_KEYWORDS.contains(kind) => Some(String::new()),
        _ => None,
    }
}

/// Converts `S -> NP VP 0.5`, which may have `:`, `,`, `|` or `@` before the weight.
fn rule_with_bare_weight(row: &[&str]) -> Option<String> {
    let [lhs, arrow, rhs @ .., last] = row else {
        return None;
    };
    if !is_arrow(arrow) || last.starts_with('[') || rhs.is_empty() {
        return None;
    }
    let rhs = match rhs {
        [symbols @ .., ":" | "," | "|" | "@"] if !symbols.is_empty() => symbols,
        _ => rhs,
    };
    Some(format_rule(lhs, rhs, &parse_weight(last)?))
}

/// Converts `[0.5] S -> NP VP` or `0.5: S -> NP VP`.
fn weighted_rule(row: &[&str]) -> Option<String> {
    match row {
        [first, ":", lhs, arrow, rhs @ ..] | [first, lhs, arrow, rhs @ ..] if is_arrow(arrow) => {
            Some(format_rule(
                lhs,
                rhs,
                &parse_weight(first.trim_end_matches(':'))?,
            ))
        }
        _ => None,
    }
}

/// Guesses whether a token is a part-of-speech tag or a category: either punctuation, or a name
/// whose stem is capitalised and has at most two lowercase letters.
fn looks_like_tag(token: &str) -> bool {
    let stem = token.split(['_', '-', '^']).next().unwrap_or(token);
    stem.starts_with(char::is_uppercase) && stem.chars().filter(|c| c.is_lowercase()).count() < 3
        || !token.contains(char::is_alphanumeric)
}

/// Converts `NN dog 0.5`, or the Berkeley parser's `NN dog [0.1, 0.4]`.
fn tag_and_word(row: &[&str]) -> Option<String> {
    let [tag, word, first, rest @ ..] = row else {
        return None;
    };
    let is_entry =
        looks_like_tag(tag) && !is_arrow(word) && rest.iter().all(|it| parse_weight(it).is_some());
    is_entry.then_some(format_lexical_rule(tag, word, &parse_weight(first)?))
}

/// Converts the first entry of `dog NN 12 VB 1`.
fn word_and_tags(row: &[&str]) -> Option<String> {
    let [word, pairs @ ..] = row else {
        return None;
    };
    let is_pair = |pair: &[&str]| matches!(pair, [tag, count] if looks_like_tag(tag) && parse_weight(count).is_some());
    if pairs.is_empty() || !pairs.chunks(2).all(is_pair) {
        return None;
    }
    Some(format_lexical_rule(
        pairs[0],
        word,
        &parse_weight(pairs[1])?,
    ))
}

/// Converts `S NP VP 0.5`. The weight may be preceded by a yield function such as `01`, which
/// formats for discontinuous grammars use to order the daughters.
fn bare_rule(row: &[&str]) -> Option<String> {
    let [lhs, rhs @ .., last] = row else {
        return None;
    };
    let rhs = match rhs {
        [symbols @ .., yields] if yields.chars().all(|c| "01,".contains(c)) => symbols,
        _ => rhs,
    };
    let is_rule = looks_like_tag(lhs)
        && !rhs.is_empty()
        && rhs.iter().all(|it| looks_like_tag(it) && !is_arrow(it));
    is_rule.then_some(format_rule(lhs, rhs, &parse_weight(last)?))
}
