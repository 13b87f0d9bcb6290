//! Converts the results of the engine's editor operations into the protocol's types. The
//! conversions are methods of `ClientCapabilities`, because they depend on what the client
//! supports.

use std::collections::BTreeMap;

use lsp_types as lsp;
use parsewright_engine::editor::{
    CompletionKind, Completions, Definition, DefinitionKind, Location, Problem, ProblemKind,
    SemanticToken, Text, TextEdit, TokenKind,
};

use super::capabilities::{ClientCapabilities, TOKEN_TYPES};
use super::uri::document_uri;

/// The `source` of every diagnostic that the server publishes.
pub(super) const DIAGNOSTIC_SOURCE: &str = "parsewright";

impl ClientCapabilities {
    pub fn location(&self, location: Location) -> lsp::Location {
        let range = self.encoding.range(&location.document.text, location.range);
        lsp::Location::new(document_uri(&location.document), range)
    }

    pub fn diagnostic(&self, text: &Text, problem: Problem) -> lsp::Diagnostic {
        lsp::Diagnostic {
            range: self.encoding.range(text, problem.range),
            severity: Some(match problem.kind {
                ProblemKind::Error => lsp::DiagnosticSeverity::ERROR,
                ProblemKind::Warning => lsp::DiagnosticSeverity::WARNING,
                ProblemKind::Note => lsp::DiagnosticSeverity::INFORMATION,
                ProblemKind::Unused => lsp::DiagnosticSeverity::HINT,
            }),
            code: Some(lsp::NumberOrString::String(problem.code.to_owned())),
            source: Some(DIAGNOSTIC_SOURCE.to_owned()),
            message: problem.message,
            tags: (problem.kind == ProblemKind::Unused)
                .then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
            ..Default::default()
        }
    }

    pub fn workspace_edit(&self, edits: Vec<TextEdit>) -> lsp::WorkspaceEdit {
        // Each file maps to its version, if the file is open, and to its edits.
        let mut by_file: BTreeMap<lsp::Uri, (Option<i32>, Vec<lsp::TextEdit>)> = BTreeMap::new();
        for edit in edits {
            let version = edit.location.document.version;
            let lsp::Location { uri, range } = self.location(edit.location);
            let (_, in_file) = by_file.entry(uri).or_insert((version, Vec::new()));
            in_file.push(lsp::TextEdit::new(range, edit.new_text));
        }
        if !self.supports_versioned_edits {
            let changes = by_file.into_iter().map(|(uri, (_, edits))| (uri, edits));
            return lsp::WorkspaceEdit::new(changes.collect());
        }
        let changes = by_file
            .into_iter()
            .map(|(uri, (version, edits))| lsp::TextDocumentEdit {
                text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
                edits: edits.into_iter().map(lsp::OneOf::Left).collect(),
            });
        lsp::WorkspaceEdit {
            document_changes: Some(lsp::DocumentChanges::Edits(changes.collect())),
            ..Default::default()
        }
    }

    pub(super) fn completion_list(
        &self,
        text: &Text,
        completions: Completions,
    ) -> lsp::CompletionList {
        use lsp::CompletionItemKind as Kind;
        let range = self.encoding.range(text, completions.range);
        let items = completions
            .items
            .into_iter()
            .enumerate()
            .map(|(index, item)| lsp::CompletionItem {
                label: item.label,
                kind: Some(match item.kind {
                    CompletionKind::Directive => Kind::KEYWORD,
                    CompletionKind::Category => Kind::CLASS,
                    CompletionKind::Word => Kind::TEXT,
                    CompletionKind::Feature => Kind::PROPERTY,
                    CompletionKind::Template => Kind::SNIPPET,
                    CompletionKind::Value if self.supports_newer_completion_kinds => {
                        Kind::ENUM_MEMBER
                    }
                    CompletionKind::Value => Kind::VALUE,
                    CompletionKind::Variable => Kind::VARIABLE,
                }),
                detail: item.detail.map(str::to_owned),
                // The client sorts by this text, so the zero-padded index preserves the engine's
                // order.
                sort_text: Some(format!("{index:04}")),
                text_edit: Some(lsp::TextEdit::new(range, item.new_text).into()),
                ..Default::default()
            });
        lsp::CompletionList {
            is_incomplete: completions.is_incomplete,
            items: items.collect(),
        }
    }

    /// Encodes semantic tokens for the protocol, which gives each token's position relative to the
    /// previous token. Empty tokens and tokens that span several lines are left out.
    pub(super) fn semantic_tokens(
        &self,
        text: &Text,
        tokens: Vec<SemanticToken>,
    ) -> lsp::SemanticTokens {
        let mut data = Vec::new();
        let mut previous = lsp::Position::default();
        for token in tokens {
            let lsp::Range { start, end } = self.encoding.range(text, token.range);
            if start.line != end.line || start == end {
                continue;
            }
            let base_column = if start.line == previous.line {
                previous.character
            } else {
                0
            };
            data.push(lsp::SemanticToken {
                delta_line: start.line - previous.line,
                delta_start: start.character - base_column,
                length: end.character - start.character,
                token_type: token_type_index(token.kind),
                token_modifiers_bitset: token.is_definition.into(),
            });
            previous = start;
        }
        lsp::SemanticTokens {
            result_id: None,
            data,
        }
    }

    // The struct has a field that the protocol has deprecated, and has no constructor.
    #[allow(deprecated)]
    pub(super) fn document_symbol(
        &self,
        text: &Text,
        definition: Definition,
    ) -> lsp::DocumentSymbol {
        lsp::DocumentSymbol {
            name: definition.name,
            kind: symbol_kind(definition.kind),
            range: self.encoding.range(text, definition.range),
            selection_range: self.encoding.range(text, definition.name_range),
            detail: None,
            tags: None,
            deprecated: None,
            children: None,
        }
    }
}

// The struct has a field that the protocol has deprecated, and has no constructor.
#[allow(deprecated)]
pub(super) fn symbol_information(
    definition: Definition,
    location: lsp::Location,
) -> lsp::SymbolInformation {
    lsp::SymbolInformation {
        name: definition.name,
        kind: symbol_kind(definition.kind),
        location,
        tags: None,
        deprecated: None,
        container_name: None,
    }
}

fn symbol_kind(kind: DefinitionKind) -> lsp::SymbolKind {
    match kind {
        DefinitionKind::Category => lsp::SymbolKind::CLASS,
        DefinitionKind::Feature => lsp::SymbolKind::PROPERTY,
        DefinitionKind::Template => lsp::SymbolKind::FUNCTION,
    }
}

fn token_type_index(kind: TokenKind) -> u32 {
    use lsp::SemanticTokenType as Type;
    let token_type = match kind {
        TokenKind::Category | TokenKind::Heading => Type::TYPE,
        TokenKind::Word | TokenKind::Path => Type::STRING,
        TokenKind::Feature => Type::PROPERTY,
        TokenKind::Value => Type::ENUM_MEMBER,
        TokenKind::Template => Type::MACRO,
        TokenKind::Variable => Type::VARIABLE,
        TokenKind::Formula => Type::FUNCTION,
        TokenKind::Weight => Type::NUMBER,
        TokenKind::Directive | TokenKind::Mark => Type::KEYWORD,
        TokenKind::Operator => Type::OPERATOR,
        TokenKind::Comment => Type::COMMENT,
    };
    let index = TOKEN_TYPES.iter().position(|it| *it == token_type);
    index.expect("the legend lists every token type") as u32
}
