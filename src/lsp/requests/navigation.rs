//! From a name to its other places: definitions, references, highlights and renaming.

use std::ops::Range;
use std::path::Path;

use lsp_server::ErrorCode;
use lsp_types as lsp;

use super::{Answer, Context, Refusal, Scene, location};
use crate::corpus::is_punctuation;
use crate::grammar::{Role, Standing, Symbol, Syntax};
use crate::lsp::unit::Part;

/// A place of a symbol.
struct Found {
    file: usize,
    bytes: Range<usize>,
    standing: Standing,
}

impl<'a> Scene<'a> {
    /// What is named at a position. In a corpus, that is a word.
    pub(super) fn symbol_at(
        &self,
        position: lsp::Position,
    ) -> Option<(&'a Syntax, Symbol, Range<usize>)> {
        let text = &self.document.text;
        if self.part != Part::Corpus {
            let (syntax, file) = self.grammar_file()?;
            let (symbol, bytes) = syntax.symbol_at(file, text.offset(position))?;
            return Some((syntax, symbol, bytes));
        }
        let (line, start) = text.line(text.line_number(position));
        let before = self.line_before(position).0;
        let from = before.trim_end_matches(|c: char| !c.is_whitespace()).len();
        let token = line[from..].split(char::is_whitespace).next()?;
        let bare = token.trim_matches(|c: char| is_punctuation(c.encode_utf8(&mut [0; 4])));
        let grammar = self.unit.analysis.grammar()?;
        let word = grammar
            .find_word(token)
            .or_else(|| grammar.find_word(bare))?;
        let symbol = Symbol::new(Role::Word, grammar.word(word));
        Some((
            self.unit.analysis.syntax()?,
            symbol,
            start + from..start + from + token.len(),
        ))
    }

    /// A variable's places are those in its own rule.
    fn places_at(&self, position: lsp::Position) -> Option<(&'a Syntax, Vec<Found>)> {
        let (syntax, symbol, bytes) = self.symbol_at(position)?;
        let is_local = symbol.role == Role::Variable;
        if matches!(symbol.role, Role::Weight | Role::Directive | Role::Formula) {
            return None;
        }
        let only = self
            .grammar_file()
            .filter(|_| is_local)
            .map(|(_, file)| file);
        let mut found = Vec::new();
        syntax.lexemes(only, |lexeme| {
            if lexeme.is(&symbol) && (!is_local || lexeme.statement.contains(&bytes.start)) {
                found.push(Found {
                    file: lexeme.file,
                    bytes: lexeme.bytes,
                    standing: lexeme.standing,
                });
            }
        });
        Some((syntax, found))
    }

    fn locations(&self, syntax: &Syntax, found: Vec<Found>) -> Vec<lsp::Location> {
        let located = found
            .into_iter()
            .map(|it| location(self.unit, syntax, it.file, it.bytes));
        located.flatten().collect()
    }
}

/// The standing that counts as a definition among these places.
fn defining(found: &[Found]) -> Option<Standing> {
    let best = found.iter().map(|it| it.standing).min();
    best.filter(|&best| best != Standing::Used)
}

pub(super) fn definition(
    scene: &Scene<'_>,
    params: lsp::TextDocumentPositionParams,
) -> Option<Vec<lsp::Location>> {
    let (_, symbol, _) = scene.symbol_at(params.position)?;
    if symbol.role == Role::Path {
        let folder = scene.document.path.parent().unwrap_or(Path::new(""));
        let included = scene.unit.document(folder.join(symbol.name))?;
        return Some(vec![lsp::Location::new(
            included.uri,
            lsp::Range::default(),
        )]);
    }
    let (syntax, mut found) = scene.places_at(params.position)?;
    if symbol.role != Role::Word {
        let standing = defining(&found)?;
        found.retain(|it| it.standing == standing);
    }
    Some(scene.locations(syntax, found))
}

pub(super) fn references(
    scene: &Scene<'_>,
    params: lsp::ReferenceParams,
) -> Option<Vec<lsp::Location>> {
    let (syntax, mut found) = scene.places_at(params.text_document_position.position)?;
    found.retain(|it| params.context.include_declaration || it.standing != Standing::Defined);
    Some(scene.locations(syntax, found))
}

pub(super) fn highlights(
    scene: &Scene<'_>,
    params: lsp::TextDocumentPositionParams,
) -> Option<Vec<lsp::DocumentHighlight>> {
    let (_, file) = scene.grammar_file()?;
    let (_, found) = scene.places_at(params.position)?;
    let highlight = |it: Found| lsp::DocumentHighlight {
        range: scene.document.text.range(it.bytes),
        kind: Some(match it.standing {
            Standing::Used => lsp::DocumentHighlightKind::READ,
            _ => lsp::DocumentHighlightKind::WRITE,
        }),
    };
    Some(
        found
            .into_iter()
            .filter(|it| it.file == file)
            .map(highlight)
            .collect(),
    )
}

pub(super) fn prepare_rename(
    scene: &Scene<'_>,
    params: lsp::TextDocumentPositionParams,
) -> Option<lsp::PrepareRenameResponse> {
    let (_, symbol, bytes) = scene.symbol_at(params.position)?;
    symbol.role.renamed_as()?;
    Some(lsp::PrepareRenameResponse::RangeWithPlaceholder {
        range: scene.document.text.range(bytes),
        placeholder: symbol.name,
    })
}

pub(super) fn rename(
    context: &Context,
    params: lsp::RenameParams,
) -> Answer<Option<lsp::WorkspaceEdit>> {
    let Some(scene) = context.scene() else {
        return Ok(None);
    };
    let Some((syntax, symbol, _)) = scene.symbol_at(params.text_document_position.position) else {
        return Ok(None);
    };
    match syntax.rename(&symbol, &params.new_name) {
        Ok(edits) => Ok(context.workspace_edit(scene.unit, edits)),
        Err(reason) => Refusal::of(ErrorCode::RequestFailed, &scene.unit.shorten(&reason)),
    }
}
