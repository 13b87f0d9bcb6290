//! What the client can do, and what the server says that it can.

use lsp_types as lsp;
use lsp_types::SemanticTokenType as Type;
use process_alive::State;
use serde_json::Value;

use super::text::Encoding;

/// The command that applies an edit, for a client whose code actions cannot hold one.
pub(super) const APPLY: &str = "parsewright.apply";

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

/// Whether the editor's process has ended. Its pipes may still be open in a process that it started.
pub(super) fn has_ended(process: u32) -> bool {
    match process_alive::state(process.into()) {
        State::Alive => false,
        State::Dead => true,
        // Windows cannot open a process that has gone. On Unix, the process belongs to another user.
        State::Unknown => cfg!(windows),
    }
}

#[derive(Default)]
pub(crate) struct Client {
    pub encoding: Encoding,
    pub reads_markdown: bool,
    pub fades: bool,
    pub nests_symbols: bool,
    pub prepares_renames: bool,
    /// Whether a code action may hold its edit. Otherwise it is a command.
    pub takes_edits_in_actions: bool,
    /// Whether the server may send `workspace/applyEdit`.
    pub applies_edits: bool,
    /// Whether it knows the completion kinds that came after the first version of the protocol.
    pub knows_newer_completion_kinds: bool,
    pub takes_versioned_edits: bool,
    pub watches_files: bool,
    pub refreshes_hints: bool,
}

impl Client {
    /// These are read loosely, so that no odd capability keeps the server from starting.
    pub(super) fn new(capabilities: &Value) -> Self {
        let at = |path: &str| capabilities.pointer(path).unwrap_or(&Value::Null);
        let list = |path: &str| at(path).as_array().into_iter().flatten();
        let encoding = list("/general/positionEncodings").find_map(|name| match name.as_str()? {
            "utf-8" => Some(Encoding::Utf8),
            "utf-16" => Some(Encoding::Utf16),
            "utf-32" => Some(Encoding::Utf32),
            _ => None,
        });
        // The formats are listed in order of preference.
        let hover_format = list("/textDocument/hover/contentFormat")
            .find(|&it| it == "markdown" || it == "plaintext");
        Self {
            encoding: encoding.unwrap_or_default(),
            reads_markdown: hover_format.is_some_and(|it| it == "markdown"),
            fades: list("/textDocument/publishDiagnostics/tagSupport/valueSet").any(|it| it == 1),
            nests_symbols: at("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport")
                == true,
            prepares_renames: at("/textDocument/rename/prepareSupport") == true,
            takes_edits_in_actions: at("/textDocument/codeAction/codeActionLiteralSupport")
                .is_object(),
            applies_edits: at("/workspace/applyEdit") == true,
            knows_newer_completion_kinds: at(
                "/textDocument/completion/completionItemKind/valueSet",
            )
            .is_array(),
            takes_versioned_edits: at("/workspace/workspaceEdit/documentChanges") == true,
            watches_files: at("/workspace/didChangeWatchedFiles/dynamicRegistration") == true,
            refreshes_hints: at("/workspace/inlayHint/refreshSupport") == true,
        }
    }

    /// Whether a quick fix can reach the client, inside a code action or through a command.
    pub(super) fn takes_fixes(&self) -> bool {
        self.takes_edits_in_actions || self.applies_edits
    }

    pub(super) fn offer(&self) -> lsp::InitializeResult {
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
                Encoding::Utf8 => lsp::PositionEncodingKind::UTF8,
                Encoding::Utf16 => lsp::PositionEncodingKind::UTF16,
                Encoding::Utf32 => lsp::PositionEncodingKind::UTF32,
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
            code_action_provider: Some(self.takes_fixes().into()),
            rename_provider: Some(if self.prepares_renames {
                lsp::OneOf::Right(rename)
            } else {
                lsp::OneOf::Left(true)
            }),
            execute_command_provider: (self.applies_edits && !self.takes_edits_in_actions).then(
                || lsp::ExecuteCommandOptions {
                    commands: vec![APPLY.to_owned()],
                    ..Default::default()
                },
            ),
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
