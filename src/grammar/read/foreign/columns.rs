//! Grammars that other programs write out: counts, and pairs of a rule file and a lexicon.

use super::{Example, Foreign, REWRITE, lines};
use crate::grammar::read::syntax::{
    COUNT_KINDS, before_arrow, is_arrow, is_number, split_with_arrow,
};
use crate::grammar::{spell_category, spell_word};

const JOIN: &str = "write the rules and the lexicon in that way, and join them with %include";
const RESCALE: &str = "write each rule in that way, with its count as its weight, and have the \
                       weights rescaled when it is loaded";

/// A line's tokens as a rule of ours, if they fit one kind of file.
type Reader = fn(&[&str]) -> Option<String>;

const KINDS: [(&str, &str, Reader); 7] = [
    (
        "a list of numbered rules",
        "take the number off each",
        numbered_rule,
    ),
    ("a file of rule counts", RESCALE, counted_rule),
    (
        "a list of rules with bare weights",
        JOIN,
        rule_with_bare_weight,
    ),
    (
        "a list of rules with their weights first",
        REWRITE,
        weighted_rule,
    ),
    ("the lexicon of a rule and lexicon pair", JOIN, tag_and_word),
    (
        "a list of rules with no arrows, such as the rule file of a rule and lexicon pair",
        JOIN,
        bare_rule,
    ),
    (
        "the lexicon of a rule and lexicon pair",
        JOIN,
        word_and_tags,
    ),
];

pub(super) fn find(head: &str) -> Option<Foreign> {
    let rows =
        || lines(head).map(|(offset, line)| (offset, split_with_arrow(line).collect::<Vec<_>>()));
    let first: Vec<(usize, Vec<&str>)> = rows().take(20).collect();
    for (name, advice, read) in KINDS {
        let fitting = first.iter().filter(|(_, row)| read(row).is_some()).count();
        if fitting * 2 <= first.len() {
            continue;
        }
        // A file of counts begins with lines that are no rules.
        let example = rows().find_map(|(offset, row)| {
            let rule = read(&row).filter(|rule| !rule.is_empty())?;
            Some(Example { offset, rule })
        });
        let example = example.or_else(|| {
            let rule = "NP -> Det N [12]".to_owned();
            (advice == RESCALE).then_some(Example { offset: 0, rule })
        });
        return Some(Foreign {
            name,
            example,
            advice,
        });
    }
    rules_without_arrows(head)
}

/// `S⇥NP VP` or `S,NP VP,1.0`. Only the start category tells these from sentences.
fn rules_without_arrows(head: &str) -> Option<Foreign> {
    let (offset, line) = lines(head)
        .take(2)
        .find(|(_, line)| line.starts_with(char::is_uppercase))?;
    let row: Vec<&str> = line
        .split([' ', '\t', ','])
        .filter(|cell| !cell.is_empty())
        .collect();
    let [lhs @ ("S" | "ROOT" | "TOP" | "START"), first, ..] = row[..] else {
        return None;
    };
    let has_rule = |(_, line): (usize, &str)| line.split([' ', '\t', ',']).next() == Some(first);
    if !lines(head).any(has_rule) || lines(head).any(|(_, line)| before_arrow(line).is_some()) {
        return None;
    }
    let rule = bare_rule(&row).unwrap_or_else(|| format!("{lhs} -> {}", row[1..].join(" ")));
    Some(Foreign {
        name: "a list of rules with no arrows",
        example: Some(Example { offset, rule }),
        advice: "rewrite each rule in that way, with its words in quotes",
    })
}

/// `1. S -> NP VP`, or `(1) S -> NP VP`
fn numbered_rule(row: &[&str]) -> Option<String> {
    let [number, _, arrow, ..] = row else {
        return None;
    };
    let is_numbered = number.trim_matches(['(', ')', '.']).parse::<u32>().is_ok();
    (is_numbered && is_arrow(arrow)).then(|| row[1..].join(" "))
}

fn written(lhs: &str, rhs: &[&str], weight: &str) -> String {
    let mut rule = format!("{} ->", spell_category(lhs));
    for symbol in rhs {
        rule.push(' ');
        if symbol.starts_with(['\'', '"']) && symbol.len() > 2 {
            rule += symbol;
        } else if !symbol.contains(char::is_uppercase) && lhs.contains(char::is_uppercase) {
            rule += &spell_word(symbol);
        } else {
            rule += &spell_category(symbol);
        }
    }
    format!("{rule} [{weight}]")
}

fn entry(tag: &str, word: &str, weight: &str) -> String {
    format!("{} -> {} [{weight}]", spell_category(tag), spell_word(word))
}

/// `0.5` of `0.5`, `(0.5)`, `[0.5,` or `1/2`.
fn weight(token: &str) -> Option<String> {
    let token = token.trim_matches(['(', ')', '[', ']', '<', '>', ',']);
    // A number below 0 is the log of a probability.
    if let Some(size) = token.strip_prefix('-') {
        return Some(format!("{:.4}", (-size.parse::<f64>().ok()?).exp()));
    }
    if let Some((above, below)) = token.split_once('/') {
        let fraction = above.parse::<f64>().ok()? / below.parse::<f64>().ok()?;
        return Some(fraction.to_string());
    }
    is_number(token).then(|| token.to_owned())
}

/// `12 BINARYRULE S NP VP`. A line that counts no rule gives an empty text.
fn counted_rule(row: &[&str]) -> Option<String> {
    match row {
        [count, ..] if !is_number(count) => None,
        [count, "BINARYRULE", lhs, rhs @ ..] => Some(written(lhs, rhs, count)),
        [count, "UNARYRULE" | "WORDTAG", tag, word] => Some(entry(tag, word, count)),
        [_, kind, ..] if COUNT_KINDS.contains(kind) => Some(String::new()),
        _ => None,
    }
}

/// `S -> NP VP 0.5`, perhaps with `:`, `,` or `#` before the weight.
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
    Some(written(lhs, rhs, &weight(last)?))
}

/// `[0.5] S -> NP VP`, or `0.5: S -> NP VP`
fn weighted_rule(row: &[&str]) -> Option<String> {
    match row {
        [first, ":", lhs, arrow, rhs @ ..] | [first, lhs, arrow, rhs @ ..] if is_arrow(arrow) => {
            Some(written(lhs, rhs, &weight(first.trim_end_matches(':'))?))
        }
        _ => None,
    }
}

fn is_tag(token: &str) -> bool {
    let stem = token.split(['_', '-', '^']).next().unwrap_or(token);
    stem.starts_with(char::is_uppercase) && stem.chars().filter(|c| c.is_lowercase()).count() < 3
        || !token.contains(char::is_alphanumeric)
}

/// `NN dog 0.5`, or the Berkeley parser's `NN dog [0.1, 0.4]`.
fn tag_and_word(row: &[&str]) -> Option<String> {
    let [tag, word, first, rest @ ..] = row else {
        return None;
    };
    let is_entry = is_tag(tag) && !is_arrow(word) && rest.iter().all(|it| weight(it).is_some());
    is_entry.then_some(entry(tag, word, &weight(first)?))
}

/// `dog NN 12 VB 1`
fn word_and_tags(row: &[&str]) -> Option<String> {
    let [word, pairs @ ..] = row else {
        return None;
    };
    let is_pair =
        |pair: &[&str]| matches!(pair, [tag, count] if is_tag(tag) && weight(count).is_some());
    if pairs.is_empty() || !pairs.chunks(2).all(is_pair) {
        return None;
    }
    Some(entry(pairs[0], word, &weight(pairs[1])?))
}

/// `S NP VP 0.5`, perhaps with a yield function such as `01` before the weight.
fn bare_rule(row: &[&str]) -> Option<String> {
    let [lhs, rhs @ .., last] = row else {
        return None;
    };
    let rhs = match rhs {
        [symbols @ .., yields] if yields.chars().all(|c| "01,".contains(c)) => symbols,
        _ => rhs,
    };
    let is_rule =
        is_tag(lhs) && !rhs.is_empty() && rhs.iter().all(|it| is_tag(it) && !is_arrow(it));
    is_rule.then_some(written(lhs, rhs, &weight(last)?))
}
