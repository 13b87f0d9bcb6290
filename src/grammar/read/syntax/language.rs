//! Runs the parser that pest generates from `grammar.pest`, and converts its output to syntax tree
//! nodes. Each pest rule maps to a `SyntaxKind`, so that all grammar notations produce the same
//! kinds of node.

use std::ops::Range;

use pest::iterators::Pairs;
use pest::{Parser, Token};

use super::notation::Notation;
use super::tree::{SyntaxKind, SyntaxTreeBuilder};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
struct PestParser;

/// Parses the range `part` of a file's text, which must consist of whole statements, and adds the
/// nodes.
pub(super) fn parse(
    notation: Notation,
    text: &str,
    part: Range<usize>,
    nodes: &mut SyntaxTreeBuilder,
) {
    let top_rule = match notation {
        Notation::Native => Rule::file,
        Notation::TabSeparated => Rule::tab_file,
        Notation::Eisner => Rule::eisner_file,
        Notation::Johnson => Rule::johnson_file,
        Notation::WeightLast => Rule::weight_last_file,
    };
    match PestParser::parse(top_rule, &text[part.clone()]) {
        Ok(pairs) => add_nodes(pairs, part.start, nodes),
        Err(error) => nodes.failure = Some(error.variant.message().into_owned()),
    }
}

/// Parses `part` as one rule in NLTK's syntax, where a quote after a name opens a word and is not a
/// prime, as it is in `N'`. Adds the nodes and returns true on success.
pub(super) fn parse_without_primes(
    text: &str,
    part: Range<usize>,
    nodes: &mut SyntaxTreeBuilder,
) -> bool {
    let Ok(pairs) = PestParser::parse(Rule::primeless, &text[part.clone()]) else {
        return false;
    };
    add_nodes(pairs, part.start, nodes);
    true
}

/// A piece of syntax that can be parsed on its own, such as a cell of a lexicon table.
#[derive(Clone, Copy)]
pub(in crate::grammar) enum Fragment {
    /// A category with its features.
    Label,
    /// The value of a feature.
    Value,
}

/// Parses `text` as a fragment. Adds the nodes and returns true on success.
pub(super) fn parse_fragment(
    fragment: Fragment,
    text: &str,
    nodes: &mut SyntaxTreeBuilder,
) -> bool {
    let rule = match fragment {
        Fragment::Label => Rule::lone_label,
        Fragment::Value => Rule::lone_value,
    };
    let pairs = PestParser::parse(rule, text);
    pairs.map(|pairs| add_nodes(pairs, 0, nodes)).is_ok()
}

/// Returns whether a text is exactly one value of a feature.
pub(crate) fn is_one_value(text: &str) -> bool {
    crate::features::with_enough_stack(|| PestParser::parse(Rule::lone_value, text).is_ok())
}

/// Adds a node for each pest pair that has a `SyntaxKind`. `offset` is the position of the parsed
/// text in its file.
fn add_nodes(pairs: Pairs<'_, Rule>, offset: usize, nodes: &mut SyntaxTreeBuilder) {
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

fn kind_of(rule: Rule) -> Option<SyntaxKind> {
    Some(match rule {
        Rule::production
        | Rule::tab_rule
        | Rule::eisner_rule
        | Rule::johnson_rule
        | Rule::weight_last_rule
        | Rule::primeless_rule => SyntaxKind::Rule,
        Rule::start_line => SyntaxKind::StartLine,
        Rule::directive | Rule::declaration => SyntaxKind::Directive,
        Rule::bad_line | Rule::tab_bad_line | Rule::bare_bad_line => SyntaxKind::BadLine,
        Rule::alternative
        | Rule::empty_alternative
        | Rule::tab_alternative
        | Rule::symbols
        | Rule::symbols_to_semicolon
        | Rule::primeless_alternative => SyntaxKind::Alternative,
        Rule::round_group => SyntaxKind::RoundGroup,
        Rule::curly_group => SyntaxKind::CurlyGroup,
        Rule::left_side | Rule::tab_left_side | Rule::bare_left_side | Rule::side_before_arrow => {
            SyntaxKind::LeftSide
        }
        Rule::directive_name => SyntaxKind::DirectiveName,
        Rule::name | Rule::escaped_name | Rule::tab_category | Rule::primeless_name => {
            SyntaxKind::Category
        }
        Rule::symbol | Rule::symbol_to_semicolon | Rule::start_symbol => SyntaxKind::Symbol,
        Rule::word | Rule::tab_word => SyntaxKind::Word,
        Rule::epsilon => SyntaxKind::Epsilon,
        Rule::weight | Rule::tab_weight | Rule::bare_weight => SyntaxKind::Weight,
        Rule::bar => SyntaxKind::Bar,
        Rule::close_round => SyntaxKind::CloseRound,
        Rule::close_curly => SyntaxKind::CloseCurly,
        Rule::optional => SyntaxKind::Optional,
        Rule::star => SyntaxKind::Star,
        Rule::plus => SyntaxKind::Plus,
        Rule::second_arrow => SyntaxKind::Arrow,
        Rule::matrix => SyntaxKind::Features,
        Rule::feature => SyntaxKind::Feature,
        Rule::bound => SyntaxKind::Bound,
        Rule::or_else => SyntaxKind::OrElse,
        Rule::reference => SyntaxKind::Reference,
        Rule::structure => SyntaxKind::Structure,
        Rule::tuple => SyntaxKind::Tuple,
        Rule::set => SyntaxKind::Set,
        Rule::feature_name => SyntaxKind::FeatureName,
        Rule::sign => SyntaxKind::Sign,
        Rule::atom => SyntaxKind::Atom,
        Rule::string => SyntaxKind::String,
        Rule::variable => SyntaxKind::Variable,
        Rule::template => SyntaxKind::Template,
        Rule::formula => SyntaxKind::Formula,
        Rule::tag => SyntaxKind::Tag,
        Rule::type_name => SyntaxKind::TypeName,
        Rule::slash => SyntaxKind::Slash,
        Rule::close_square => SyntaxKind::CloseSquare,
        Rule::junk => SyntaxKind::Junk,
        Rule::unclosed_formula => SyntaxKind::UnclosedFormula,
        Rule::unclosed_word => SyntaxKind::UnclosedWord,
        Rule::loose_name | Rule::tab_loose_name => SyntaxKind::LooseCategory,
        Rule::too_deep => SyntaxKind::TooDeep,
        Rule::stray => SyntaxKind::Stray,
        // The end of the input and the silent rules produce no node.
        _ => return None,
    })
}

fn parse_single_token(text: &str) -> Option<Rule> {
    let token = PestParser::parse(Rule::lone_token, text).ok()?.next()?;
    Some(token.as_rule())
}

/// Returns the kind of `text` if it is exactly one symbol, ε, weight, bar or arrow.
pub(super) fn kind_of_token(text: &str) -> Option<SyntaxKind> {
    kind_of(parse_single_token(text)?)
}

/// Returns whether a category's name can be written without angle brackets.
pub(in crate::grammar) fn is_plain_name(name: &str) -> bool {
    let is_simple = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    if !name.is_empty() && name.bytes().all(is_simple) {
        return true;
    }
    // A typographic prime in an unbracketed name would be read back as `'`.
    !name.contains(['′', '’']) && parse_single_token(name) == Some(Rule::name)
}
