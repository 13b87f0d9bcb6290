//! Semantic highlighting.

use std::ops::Range;
use std::sync::LazyLock;

use lsp_types as lsp;
use lsp_types::SemanticTokenType as Type;
use regex::Regex;

use super::Scene;
use crate::grammar::{LexemeRole, LexemeUsage, Syntax};
use crate::lsp::client::TOKEN_TYPES;
use crate::lsp::text::Text;
use crate::lsp::unit::Part;

struct Token {
    bytes: Range<usize>,
    kind: Type,
    is_definition: bool,
}

impl Token {
    fn plain(bytes: Range<usize>, kind: Type) -> Self {
        Self {
            bytes,
            kind,
            is_definition: false,
        }
    }
}

pub(super) fn all(scene: &Scene<'_>, _: lsp::SemanticTokensParams) -> Option<lsp::SemanticTokens> {
    encoded(scene, 0..usize::MAX)
}

pub(super) fn within(
    scene: &Scene<'_>,
    params: lsp::SemanticTokensRangeParams,
) -> Option<lsp::SemanticTokens> {
    let text = &scene.document.text;
    encoded(
        scene,
        text.offset(params.range.start)..text.offset(params.range.end),
    )
}

fn encoded(scene: &Scene<'_>, wanted: Range<usize>) -> Option<lsp::SemanticTokens> {
    let text = &scene.document.text;
    let tokens = if scene.part == Part::Corpus {
        of_suite(text)
    } else {
        let (syntax, file) = scene.grammar_file()?;
        of_grammar(syntax, file)
    };
    let mut data = Vec::new();
    let mut last = lsp::Position::default();
    for token in tokens
        .iter()
        .filter(|it| it.bytes.end > wanted.start && it.bytes.start < wanted.end)
    {
        let lsp::Range { start, end } = text.range(token.bytes.clone());
        if start.line != end.line || start == end {
            continue;
        }
        data.push(lsp::SemanticToken {
            delta_line: start.line - last.line,
            delta_start: start.character
                - if start.line == last.line {
                    last.character
                } else {
                    0
                },
            length: end.character - start.character,
            token_type: TOKEN_TYPES.iter().position(|kind| *kind == token.kind)? as u32,
            token_modifiers_bitset: token.is_definition.into(),
        });
        last = start;
    }
    Some(lsp::SemanticTokens {
        result_id: None,
        data,
    })
}

/// In order, and with none inside another.
fn of_grammar(syntax: &Syntax, file: usize) -> Vec<Token> {
    static BETWEEN: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"#.*|--?>|::=|[→⟶⇒|?*+ε]").expect("it is well formed"));
    let text = &syntax.source(file).text;
    let mut names = Vec::new();
    syntax.for_each_lexeme(Some(file), |lexeme| {
        let mut bytes = lexeme.bytes;
        let kind = match lexeme.role {
            LexemeRole::Category => Type::TYPE,
            LexemeRole::Word | LexemeRole::Path => Type::STRING,
            LexemeRole::Feature => Type::PROPERTY,
            LexemeRole::Value => Type::ENUM_MEMBER,
            LexemeRole::Template => Type::MACRO,
            LexemeRole::Variable => Type::VARIABLE,
            LexemeRole::Formula => Type::FUNCTION,
            LexemeRole::Weight => Type::NUMBER,
            LexemeRole::Directive => Type::KEYWORD,
        };
        if matches!(lexeme.role, LexemeRole::Template | LexemeRole::Directive)
            && text[..bytes.start].ends_with(['@', '%'])
        {
            bytes.start -= 1;
        }
        let is_definition = lexeme.usage == LexemeUsage::Defined;
        names.push(Token {
            bytes,
            kind,
            is_definition,
        });
    });
    names.sort_by_key(|token| token.bytes.start);
    names.push(Token::plain(text.len()..text.len(), Type::COMMENT));

    // Arrows and comments have no nodes, so they are found between the names.
    let mut tokens = Vec::new();
    let mut end = 0;
    for name in names {
        let Some(gap) = text.get(end..name.bytes.start) else {
            continue;
        };
        for found in BETWEEN.find_iter(gap).filter(|_| !syntax.is_table(file)) {
            let kind = if found.as_str().starts_with('#') {
                Type::COMMENT
            } else {
                Type::OPERATOR
            };
            tokens.push(Token::plain(end + found.start()..end + found.end(), kind));
        }
        end = name.bytes.end;
        tokens.push(name);
    }
    tokens
}

/// Comments, headings and the marks before a sentence.
fn of_suite(text: &Text) -> Vec<Token> {
    static START: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"^\s*(?:(#.*)|(\[[^\[\]]*\])\s*(?:#|$)|((?:TODO:\s*)?(?:(?i:true|false)\s*:|\d+\s*:\B|[*?]+)|TODO:))";
        Regex::new(pattern).expect("it is well formed")
    });
    let mut tokens = Vec::new();
    for number in 1..=text.line_count() {
        let (line, start) = text.line(number);
        for parts in START.captures(&line).iter() {
            for (part, kind) in parts
                .iter()
                .skip(1)
                .zip([Type::COMMENT, Type::TYPE, Type::KEYWORD])
            {
                tokens.extend(
                    part.map(|part| Token::plain(start + part.start()..start + part.end(), kind)),
                );
            }
        }
    }
    tokens
}
