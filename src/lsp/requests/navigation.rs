//! From a name to its other places: definitions, references, highlights and renaming.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lsp_server::ErrorCode;
use lsp_types as lsp;

use super::{Answer, Context, Refusal, Scene, location};
use crate::grammar::{LexemeRole, LexemeSymbol, LexemeUsage, Syntax, is_punctuation};
use crate::lsp::unit::{Part, Unit};

/// A place of a symbol.
struct Found {
    file: usize,
    bytes: Range<usize>,
    standing: LexemeUsage,
}

impl<'a> Scene<'a> {
    /// What is named at a position. In a corpus, that is a word.
    pub(super) fn symbol_at(
        &self,
        position: lsp::Position,
    ) -> Option<(&'a Syntax, LexemeSymbol, Range<usize>)> {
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
        let symbol = LexemeSymbol::new(LexemeRole::Word, grammar.word(word));
        Some((
            self.unit.analysis.syntax()?,
            symbol,
            start + from..start + from + token.len(),
        ))
    }

    /// A variable's places are those in its own rule.
    fn places_at(&self, position: lsp::Position) -> Option<(&'a Syntax, Vec<Found>)> {
        let (syntax, symbol, bytes) = self.symbol_at(position)?;
        let is_local = symbol.role == LexemeRole::Variable;
        if matches!(
            symbol.role,
            LexemeRole::Weight | LexemeRole::Directive | LexemeRole::Formula
        ) {
            return None;
        }
        let only = self
            .grammar_file()
            .filter(|_| is_local)
            .map(|(_, file)| file);
        let mut found = Vec::new();
        syntax.for_each_lexeme(only, |lexeme| {
            if lexeme.refers_to(&symbol) && (!is_local || lexeme.statement.contains(&bytes.start)) {
                found.push(Found {
                    file: lexeme.file,
                    bytes: lexeme.bytes,
                    standing: lexeme.usage,
                });
            }
        });
        Some((syntax, found))
    }

    /// The document's own grammar, and each other open one that names the symbol in a file that they
    /// share.
    fn grammars_sharing(&self, symbol: &LexemeSymbol) -> Vec<(&'a Unit, &'a Syntax)> {
        let with_syntax = |unit: &'a Unit| Some((unit, unit.analysis.syntax()?));
        let mut sharing = Vec::from_iter(with_syntax(self.unit));
        let mut done = 0;
        while let Some(&(unit, syntax)) = sharing
            .get(done)
            .filter(|_| symbol.role.renameable_noun().is_some())
        {
            let mut files = BTreeSet::new();
            syntax.for_each_lexeme(None, |lexeme| {
                files.extend(lexeme.refers_to(symbol).then_some(lexeme.file))
            });
            let files: Vec<PathBuf> = files
                .iter()
                .map(|&file| unit.key(&syntax.source(file).name))
                .collect();
            for other in &self.context.units {
                let is_new = sharing.iter().all(|(known, _)| known.home != other.home);
                if is_new && other.grammar_files.iter().any(|file| files.contains(file)) {
                    sharing.extend(with_syntax(other));
                }
            }
            done += 1;
        }
        sharing
    }

    fn locations(&self, syntax: &Syntax, found: Vec<Found>) -> Vec<lsp::Location> {
        let located = found
            .into_iter()
            .map(|it| location(self.unit, syntax, it.file, it.bytes));
        located.flatten().collect()
    }
}

/// The standing that counts as a definition among these places.
fn defining(found: &[Found]) -> Option<LexemeUsage> {
    let best = found.iter().map(|it| it.standing).min();
    best.filter(|&best| best != LexemeUsage::Used)
}

pub(super) fn definition(
    scene: &Scene<'_>,
    params: lsp::TextDocumentPositionParams,
) -> Option<Vec<lsp::Location>> {
    let (_, symbol, _) = scene.symbol_at(params.position)?;
    if symbol.role == LexemeRole::Path {
        let folder = scene.document.path.parent().unwrap_or(Path::new(""));
        let included = scene.unit.document(folder.join(symbol.name))?;
        return Some(vec![lsp::Location::new(
            included.uri,
            lsp::Range::default(),
        )]);
    }
    let (syntax, mut found) = scene.places_at(params.position)?;
    if symbol.role != LexemeRole::Word {
        let standing = defining(&found)?;
        found.retain(|it| it.standing == standing);
    }
    Some(scene.locations(syntax, found))
}

pub(super) fn references(
    scene: &Scene<'_>,
    params: lsp::ReferenceParams,
) -> Option<Vec<lsp::Location>> {
    let position = params.text_document_position.position;
    let (_, symbol, _) = scene.symbol_at(position)?;
    let is_wanted =
        |standing| params.context.include_declaration || standing != LexemeUsage::Defined;
    let (syntax, mut found) = scene.places_at(position)?;
    found.retain(|it| is_wanted(it.standing));
    let mut locations = scene.locations(syntax, found);
    for (unit, syntax) in scene.grammars_sharing(&symbol).into_iter().skip(1) {
        syntax.for_each_lexeme(None, |lexeme| {
            if lexeme.refers_to(&symbol) && is_wanted(lexeme.usage) {
                let place = location(unit, syntax, lexeme.file, lexeme.bytes);
                locations.extend(place.filter(|place| !locations.contains(place)));
            }
        });
    }
    Some(locations)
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
            LexemeUsage::Used => lsp::DocumentHighlightKind::READ,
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
    symbol.role.renameable_noun()?;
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
    let Some((_, symbol, _)) = scene.symbol_at(params.text_document_position.position) else {
        return Ok(None);
    };
    let mut edits = Vec::new();
    let mut edited = BTreeSet::new();
    for (unit, syntax) in scene.grammars_sharing(&symbol) {
        let refusal = |reason: String| Refusal(ErrorCode::RequestFailed, unit.shorten(&reason));
        let own = syntax.rename(&symbol, &params.new_name).map_err(refusal)?;
        for of_file in own.chunk_by(|a, b| a.file == b.file) {
            if edited.insert(unit.key(&of_file[0].file)) {
                edits.extend_from_slice(of_file);
            }
        }
    }
    Ok(context.workspace_edit(scene.unit, edits))
}
