//! The parser that pest makes of grammar.pest, and the kind of node that each of its rules gives.

use std::ops::Range;

use pest::{Parser, Token};

use super::notation::Notation;
use super::tree::{Kind, TreeBuilder};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
struct Language;

/// Adds the nodes of `part` of a file's text, which must be whole statements.
pub(super) fn parse(notation: Notation, text: &str, part: Range<usize>, nodes: &mut TreeBuilder) {
    let top_rule = match notation {
        Notation::Native => Rule::file,
        Notation::TabSeparated => Rule::tab_file,
    };
    let offset = part.start;
    let pairs = match Language::parse(top_rule, &text[part]) {
        Ok(pairs) => pairs,
        Err(error) => {
            nodes.failure = Some(error.variant.message().into_owned());
            return;
        }
    };
    for token in pairs.tokens() {
        match token {
            Token::Start { rule, pos } => {
                if let Some(kind) = kind_of(rule) {
                    nodes.open(kind, offset + pos.pos());
                }
            }
            Token::End { rule, pos } => {
                if kind_of(rule).is_some() {
                    nodes.close(offset + pos.pos());
                }
            }
        }
    }
}

fn kind_of(rule: Rule) -> Option<Kind> {
    Some(match rule {
        Rule::production | Rule::tab_rule => Kind::Rule,
        Rule::directive => Kind::Directive,
        Rule::bad_line | Rule::tab_bad_line => Kind::BadLine,
        Rule::alternative | Rule::empty_alternative | Rule::tab_alternative => Kind::Alternative,
        Rule::round_group => Kind::RoundGroup,
        Rule::curly_group => Kind::CurlyGroup,
        Rule::left_side | Rule::tab_left_side => Kind::LeftSide,
        Rule::directive_name => Kind::DirectiveName,
        Rule::name | Rule::escaped_name | Rule::tab_category => Kind::Category,
        Rule::word | Rule::tab_word => Kind::Word,
        Rule::epsilon => Kind::Epsilon,
        Rule::weight | Rule::tab_weight => Kind::Weight,
        Rule::bar => Kind::Bar,
        Rule::close_round => Kind::CloseRound,
        Rule::close_curly => Kind::CloseCurly,
        Rule::optional => Kind::Optional,
        Rule::star => Kind::Star,
        Rule::plus => Kind::Plus,
        Rule::second_arrow => Kind::Arrow,
        Rule::features => Kind::Features,
        Rule::unclosed_word => Kind::UnclosedWord,
        Rule::loose_name | Rule::tab_loose_name => Kind::LooseCategory,
        Rule::too_deep => Kind::TooDeep,
        Rule::stray => Kind::Stray,
        // The end of the input, and the silent rules.
        _ => return None,
    })
}

fn lone_token(text: &str) -> Option<Rule> {
    let token = Language::parse(Rule::lone_token, text).ok()?.next()?;
    Some(token.as_rule())
}

/// The kind of the text, if it is exactly one symbol, ε, weight, bar or arrow.
pub(super) fn kind_of_token(text: &str) -> Option<Kind> {
    kind_of(lone_token(text)?)
}

/// Whether a category's name reads back as itself without angle brackets.
pub(in crate::grammar) fn is_plain_name(name: &str) -> bool {
    let is_simple = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    if !name.is_empty() && name.bytes().all(is_simple) {
        return true;
    }
    !name.contains(['′', '’']) && lone_token(name) == Some(Rule::name)
}
