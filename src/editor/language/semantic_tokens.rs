//! Semantic tokens, which an editor uses to highlight grammars and test suites.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use crate::editor::analysis::Analysis;
use crate::editor::document::FileRole;
use crate::editor::text::Text;
use crate::grammar::{LexemeRole, LexemeUsage, Syntax};

/// The syntactic class of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// The name of a category.
    Category,
    /// A word in a rule or in a lexicon table.
    Word,
    /// The path of an included file.
    Path,
    /// The name of a feature.
    Feature,
    /// An atomic value of a feature.
    Value,
    /// The name of a template, with its `@`.
    Template,
    /// A variable.
    Variable,
    /// A logical formula.
    Formula,
    /// The weight of a rule.
    Weight,
    /// The name of a directive, with its `%`.
    Directive,
    /// An arrow, a bar, a repetition operator or `ε`.
    Operator,
    /// A comment.
    Comment,
    /// The heading of a phenomenon in a suite.
    Heading,
    /// The marks before a sentence, such as `*` or `TODO:`.
    Mark,
}

/// A range of text to highlight.
pub struct SemanticToken {
    /// The token's range, which may be empty or span several lines.
    pub range: Range<usize>,
    /// The token's class.
    pub kind: TokenKind,
    /// Whether the token is a name that is being defined.
    pub is_definition: bool,
}

impl SemanticToken {
    fn plain(range: Range<usize>, kind: TokenKind) -> Self {
        Self {
            range,
            kind,
            is_definition: false,
        }
    }
}

impl Analysis<'_> {
    /// Returns the tokens that overlap a range of a grammar file or a corpus, in order.
    pub fn semantic_tokens(&self, range: Range<usize>) -> Option<Vec<SemanticToken>> {
        let mut tokens = if self.role == FileRole::Corpus {
            suite_tokens(&self.document.text)
        } else {
            let (syntax, file) = self.grammar_file()?;
            grammar_tokens(syntax, file)
        };
        tokens.retain(|token| token.range.end > range.start && token.range.start < range.end);
        Some(tokens)
    }
}

/// Returns the tokens of a grammar file, in order and without overlap.
fn grammar_tokens(syntax: &Syntax, file: usize) -> Vec<SemanticToken> {
    static COMMENT_OR_OPERATOR: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"#.*|--?>|::=|[→⟶⇒|?*+ε]").expect("the pattern is valid"));
    let text = &syntax.source(file).text;
    let mut names = Vec::new();
    syntax.for_each_lexeme(Some(file), |lexeme| {
        let mut range = lexeme.bytes;
        let kind = match lexeme.role {
            LexemeRole::Category => TokenKind::Category,
            LexemeRole::Word => TokenKind::Word,
            LexemeRole::Path => TokenKind::Path,
            LexemeRole::Feature => TokenKind::Feature,
            LexemeRole::Value => TokenKind::Value,
            LexemeRole::Template => TokenKind::Template,
            LexemeRole::Variable => TokenKind::Variable,
            LexemeRole::Formula => TokenKind::Formula,
            LexemeRole::Weight => TokenKind::Weight,
            LexemeRole::Directive => TokenKind::Directive,
        };
        if matches!(lexeme.role, LexemeRole::Template | LexemeRole::Directive)
            && text[..range.start].ends_with(['@', '%'])
        {
            range.start -= 1;
        }
        let is_definition = lexeme.usage == LexemeUsage::Defined;
        names.push(SemanticToken {
            range,
            kind,
            is_definition,
        });
    });
    names.sort_by_key(|token| token.range.start);
    // An empty token at the end makes the loop below search the text after the last name.
    names.push(SemanticToken::plain(
        text.len()..text.len(),
        TokenKind::Comment,
    ));

    // Operators and comments have no syntax nodes, so the text between the names is searched.
    let mut tokens = Vec::new();
    let mut previous_name_end = 0;
    for name in names {
        let Some(text_between_names) = text.get(previous_name_end..name.range.start) else {
            continue;
        };
        for found in COMMENT_OR_OPERATOR
            .find_iter(text_between_names)
            .filter(|_| !syntax.is_table(file))
        {
            let kind = if found.as_str().starts_with('#') {
                TokenKind::Comment
            } else {
                TokenKind::Operator
            };
            tokens.push(SemanticToken::plain(
                previous_name_end + found.start()..previous_name_end + found.end(),
                kind,
            ));
        }
        previous_name_end = name.range.end;
        tokens.push(name);
    }
    tokens
}

/// Returns the comments, the headings and the marks that precede sentences.
fn suite_tokens(text: &Text) -> Vec<SemanticToken> {
    static LINE_START: LazyLock<Regex> = LazyLock::new(|| {
        // The three groups capture a comment, a heading such as `[agreement]`, and marks such as
        // `TODO:`, `True:`, `2 :` or `*`.
        let pattern = r"^\s*(?:(#.*)|(\[[^\[\]]*\])\s*(?:#|$)|((?:TODO:\s*)?(?:(?i:true|false)\s*:|\d+\s*:\B|[*?]+)|TODO:))";
        Regex::new(pattern).expect("the pattern is valid")
    });
    let mut tokens = Vec::new();
    for number in 1..=text.line_count() {
        let (line, start) = text.line(number);
        for parts in LINE_START.captures(&line).iter() {
            for (part, kind) in
                parts
                    .iter()
                    .skip(1)
                    .zip([TokenKind::Comment, TokenKind::Heading, TokenKind::Mark])
            {
                tokens.extend(part.map(|part| {
                    SemanticToken::plain(start + part.start()..start + part.end(), kind)
                }));
            }
        }
    }
    tokens
}
