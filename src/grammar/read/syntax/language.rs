//! The parser that pest makes of grammar.pest, and the kind of node that each of its rules gives.

use std::ops::Range;

use pest::iterators::Pairs;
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
        Notation::Eisner => Rule::eisner_file,
        Notation::Johnson => Rule::johnson_file,
        Notation::WeightLast => Rule::weight_last_file,
    };
    match Language::parse(top_rule, &text[part.clone()]) {
        Ok(pairs) => add_nodes(pairs, part.start, nodes),
        Err(error) => nodes.failure = Some(error.variant.message().into_owned()),
    }
}

/// Adds the nodes of `part` if it is one rule as NLTK reads it, and tells whether it is.
pub(super) fn parse_without_primes(
    text: &str,
    part: Range<usize>,
    nodes: &mut TreeBuilder,
) -> bool {
    let Ok(pairs) = Language::parse(Rule::primeless, &text[part.clone()]) else {
        return false;
    };
    add_nodes(pairs, part.start, nodes);
    true
}

/// A piece of text that is read apart from any line.
#[derive(Clone, Copy)]
pub(in crate::grammar) enum Fragment {
    /// A category with its features.
    Label,
    /// The value of a feature.
    Value,
}

/// Adds the nodes of a text if it is such a fragment, and tells whether it is.
pub(super) fn parse_fragment(fragment: Fragment, text: &str, nodes: &mut TreeBuilder) -> bool {
    let rule = match fragment {
        Fragment::Label => Rule::lone_label,
        Fragment::Value => Rule::lone_value,
    };
    let pairs = Language::parse(rule, text);
    pairs.map(|pairs| add_nodes(pairs, 0, nodes)).is_ok()
}

fn add_nodes(pairs: Pairs<'_, Rule>, offset: usize, nodes: &mut TreeBuilder) {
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
        Rule::production
        | Rule::tab_rule
        | Rule::eisner_rule
        | Rule::johnson_rule
        | Rule::weight_last_rule
        | Rule::primeless_rule => Kind::Rule,
        Rule::start_line => Kind::StartLine,
        Rule::directive | Rule::declaration => Kind::Directive,
        Rule::bad_line | Rule::tab_bad_line | Rule::bare_bad_line => Kind::BadLine,
        Rule::alternative
        | Rule::empty_alternative
        | Rule::tab_alternative
        | Rule::symbols
        | Rule::symbols_to_semicolon
        | Rule::primeless_alternative => Kind::Alternative,
        Rule::round_group => Kind::RoundGroup,
        Rule::curly_group => Kind::CurlyGroup,
        Rule::left_side | Rule::tab_left_side | Rule::bare_left_side | Rule::side_before_arrow => {
            Kind::LeftSide
        }
        Rule::directive_name => Kind::DirectiveName,
        Rule::name | Rule::escaped_name | Rule::tab_category | Rule::primeless_name => {
            Kind::Category
        }
        Rule::symbol | Rule::symbol_to_semicolon | Rule::start_symbol => Kind::Symbol,
        Rule::word | Rule::tab_word => Kind::Word,
        Rule::epsilon => Kind::Epsilon,
        Rule::weight | Rule::tab_weight | Rule::bare_weight => Kind::Weight,
        Rule::bar => Kind::Bar,
        Rule::close_round => Kind::CloseRound,
        Rule::close_curly => Kind::CloseCurly,
        Rule::optional => Kind::Optional,
        Rule::star => Kind::Star,
        Rule::plus => Kind::Plus,
        Rule::second_arrow => Kind::Arrow,
        Rule::matrix => Kind::Features,
        Rule::feature => Kind::Feature,
        Rule::bound => Kind::Bound,
        Rule::or_else => Kind::OrElse,
        Rule::reference => Kind::Reference,
        Rule::structure => Kind::Structure,
        Rule::tuple => Kind::Tuple,
        Rule::set => Kind::Set,
        Rule::feature_name => Kind::FeatureName,
        Rule::sign => Kind::Sign,
        Rule::atom => Kind::Atom,
        Rule::string => Kind::String,
        Rule::variable => Kind::Variable,
        Rule::template => Kind::Template,
        Rule::formula => Kind::Formula,
        Rule::tag => Kind::Tag,
        Rule::type_name => Kind::TypeName,
        Rule::slash => Kind::Slash,
        Rule::close_square => Kind::CloseSquare,
        Rule::junk => Kind::Junk,
        Rule::unclosed_formula => Kind::UnclosedFormula,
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
