//! What a file defines, in its order, and the search for a definition by its name.

use std::ops::Range;

use lsp_types as lsp;

use super::{Answer, Context, Scene, location};
use crate::grammar::{LexemeRole, LexemeUsage, Syntax};

const MAX_FOUND: usize = 500;

/// A definition, with those of the same name that follow it directly.
struct Entry {
    name: String,
    kind: lsp::SymbolKind,
    file: usize,
    name_bytes: Range<usize>,
    bytes: Range<usize>,
}

fn entries(syntax: &Syntax, only: Option<usize>) -> Vec<Entry> {
    let mut entries: Vec<Entry> = Vec::new();
    syntax.for_each_lexeme(only, |lexeme| {
        let kind = match (lexeme.role, lexeme.usage) {
            (LexemeRole::Category, LexemeUsage::Defined) => lsp::SymbolKind::CLASS,
            (LexemeRole::Feature, LexemeUsage::Defined) => lsp::SymbolKind::PROPERTY,
            (LexemeRole::Template, LexemeUsage::Defined) => lsp::SymbolKind::FUNCTION,
            _ => return,
        };
        match entries.last_mut() {
            Some(last)
                if (&*last.name, last.kind, last.file) == (lexeme.name, kind, lexeme.file) =>
            {
                last.bytes.end = lexeme.statement.end;
            }
            _ if lexeme.name.trim().is_empty() => {}
            _ => entries.push(Entry {
                name: lexeme.name.to_owned(),
                kind,
                file: lexeme.file,
                name_bytes: lexeme.bytes,
                bytes: lexeme.statement,
            }),
        }
    });
    entries
}

// The types still have a field that the protocol has given up.
#[allow(deprecated)]
fn flat(entry: Entry, location: lsp::Location) -> lsp::SymbolInformation {
    lsp::SymbolInformation {
        name: entry.name,
        kind: entry.kind,
        location,
        tags: None,
        deprecated: None,
        container_name: None,
    }
}

#[allow(deprecated)]
pub(super) fn in_document(
    scene: &Scene<'_>,
    _: lsp::DocumentSymbolParams,
) -> Option<lsp::DocumentSymbolResponse> {
    let (syntax, file) = scene.grammar_file()?;
    let (entries, text) = (
        entries(syntax, Some(file)).into_iter(),
        &scene.document.text,
    );
    if !scene.client.nests_symbols {
        let located = |entry: Entry| {
            let range = text.range(entry.bytes.clone());
            flat(entry, lsp::Location::new(scene.document.uri.clone(), range))
        };
        return Some(entries.map(located).collect::<Vec<_>>().into());
    }
    let nested = |entry: Entry| lsp::DocumentSymbol {
        name: entry.name,
        kind: entry.kind,
        range: text.range(entry.bytes),
        selection_range: text.range(entry.name_bytes),
        detail: None,
        tags: None,
        deprecated: None,
        children: None,
    };
    Some(entries.map(nested).collect::<Vec<_>>().into())
}

pub(super) fn in_workspace(
    context: &Context,
    params: lsp::WorkspaceSymbolParams,
) -> Answer<Vec<lsp::SymbolInformation>> {
    let query = params.query.to_lowercase();
    let mut found = Vec::new();
    for unit in &context.units {
        let Some(syntax) = unit.analysis.syntax() else {
            continue;
        };
        let mut matching = entries(syntax, None);
        matching.retain(|entry| entry.name.to_lowercase().contains(&query));
        matching.sort_by_key(|entry| entry.name.len());
        for entry in matching.into_iter().take(MAX_FOUND) {
            let place = location(unit, syntax, entry.file, entry.name_bytes.clone());
            found.extend(place.map(|place| flat(entry, place)));
        }
    }
    Ok(found)
}
