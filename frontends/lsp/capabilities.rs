//! Reads the client's capabilities, and declares the server's capabilities in response.

use lsp_types as lsp;
use lsp_types::SemanticTokenType as Type;
use serde_json::Value;

use super::positions::PositionEncoding;

/// The command that applies an edit, for a client whose code actions cannot contain edits.
pub(super) const APPLY_COMMAND: &str = "parsewright.apply";

/// The legend of semantic tokens. A token refers to its type by an index into this list.
pub(super) const TOKEN_TYPES: [Type; 11] = [
    Type::TYPE,
    Type::STRING,
    Type::PROPERTY,
    Type::ENUM_MEMBER,
    Type::MACRO,
    Type::VARIABLE,
    Type::FUNCTION,
    Type::NUMBER,
    Type::KEYWORD,
    Type::OPERATOR,
    Type::COMMENT,
];

fn legend() -> lsp::SemanticTokensLegend {
    lsp::SemanticTokensLegend {
        token_types: TOKEN_TYPES.into(),
        token_modifiers: vec![lsp::SemanticTokenModifier::DEFINITION],
    }
}

#[derive(Default)]
pub(crate) struct ClientCapabilities {
    pub encoding: PositionEncoding,
    pub supports_markdown: bool,
    /// Whether the client can fade unnecessary code, which the protocol marks with diagnostic tag
    /// 1.
    pub fades_unused_rules: bool,
    pub supports_nested_symbols: bool,
    pub supports_prepare_rename: bool,
    /// Whether a code action may contain its edit. Otherwise the action is sent as a command.
    pub supports_action_literals: bool,
    /// Whether the server may send `workspace/applyEdit`.
    pub supports_apply_edit: bool,
    /// Whether the client knows the completion kinds that came after the first version of the protocol.
    pub supports_newer_completion_kinds: bool,
    pub supports_versioned_edits: bool,
    pub supports_file_watchers: bool,
    pub supports_hint_refresh: bool,
}

impl ClientCapabilities {
    /// Reads untyped JSON, so that a malformed capability does not stop the server from starting.
    pub(super) fn new(capabilities: &Value) -> Self {
        let value_at = |path: &str| capabilities.pointer(path).unwrap_or(&Value::Null);
        let array_at = |path: &str| value_at(path).as_array().into_iter().flatten();
        let encoding =
            array_at("/general/positionEncodings").find_map(|name| match name.as_str()? {
                "utf-8" => Some(PositionEncoding::Utf8),
                "utf-16" => Some(PositionEncoding::Utf16),
                "utf-32" => Some(PositionEncoding::Utf32),
                _ => None,
            });
        // The formats are listed in order of preference.
        let hover_format = array_at("/textDocument/hover/contentFormat")
            .find(|&it| it == "markdown" || it == "plaintext");
        Self {
            encoding: encoding.unwrap_or_default(),
            supports_markdown: hover_format.is_some_and(|it| it == "markdown"),
            fades_unused_rules: array_at("/textDocument/publishDiagnostics/tagSupport/valueSet")
                .any(|it| it == 1),
            supports_nested_symbols: value_at(
                "/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport",
            ) == true,
            supports_prepare_rename: value_at("/textDocument/rename/prepareSupport") == true,
            supports_action_literals: value_at("/textDocument/codeAction/codeActionLiteralSupport")
                .is_object(),
            supports_apply_edit: value_at("/workspace/applyEdit") == true,
            supports_newer_completion_kinds: value_at(
                "/textDocument/completion/completionItemKind/valueSet",
            )
            .is_array(),
            supports_versioned_edits: value_at("/workspace/workspaceEdit/documentChanges") == true,
            supports_file_watchers: value_at(
                "/workspace/didChangeWatchedFiles/dynamicRegistration",
            ) == true,
            supports_hint_refresh: value_at("/workspace/inlayHint/refreshSupport") == true,
        }
    }

    /// Whether a quick fix can reach the client, inside a code action or through a command.
    pub(super) fn supports_quick_fixes(&self) -> bool {
        self.supports_action_literals || self.supports_apply_edit
    }

    pub(super) fn initialize_result(&self) -> lsp::InitializeResult {
        let sync = lsp::TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(lsp::TextDocumentSyncKind::INCREMENTAL),
            save: Some(true.into()),
            ..Default::default()
        };
        let rename = lsp::RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        };
        let tokens = lsp::SemanticTokensOptions {
            legend: legend(),
            range: Some(true),
            full: Some(lsp::SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        let capabilities = lsp::ServerCapabilities {
            position_encoding: Some(match self.encoding {
                PositionEncoding::Utf8 => lsp::PositionEncodingKind::UTF8,
                PositionEncoding::Utf16 => lsp::PositionEncodingKind::UTF16,
                PositionEncoding::Utf32 => lsp::PositionEncodingKind::UTF32,
            }),
            text_document_sync: Some(sync.into()),
            completion_provider: Some(lsp::CompletionOptions {
                trigger_characters: Some(["[", "=", "@", "%", "/"].map(String::from).into()),
                ..Default::default()
            }),
            hover_provider: Some(true.into()),
            definition_provider: Some(lsp::OneOf::Left(true)),
            references_provider: Some(lsp::OneOf::Left(true)),
            document_highlight_provider: Some(lsp::OneOf::Left(true)),
            document_symbol_provider: Some(lsp::OneOf::Left(true)),
            workspace_symbol_provider: Some(lsp::OneOf::Left(true)),
            inlay_hint_provider: Some(lsp::OneOf::Left(true)),
            code_action_provider: Some(self.supports_quick_fixes().into()),
            rename_provider: Some(if self.supports_prepare_rename {
                lsp::OneOf::Right(rename)
            } else {
                lsp::OneOf::Left(true)
            }),
            execute_command_provider: (self.supports_apply_edit && !self.supports_action_literals)
                .then(|| lsp::ExecuteCommandOptions {
                    commands: vec![APPLY_COMMAND.to_owned()],
                    ..Default::default()
                }),
            semantic_tokens_provider: Some(tokens.into()),
            ..Default::default()
        };
        lsp::InitializeResult {
            capabilities,
            server_info: Some(lsp::ServerInfo {
                name: "parsewright".to_owned(),
                version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            }),
        }
    }
}
