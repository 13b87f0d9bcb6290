//! The outline of a grammar file, and the search for a definition by its name.

use std::ops::Range;
use std::sync::Arc;

use crate::editor::analysis::Analysis;
use crate::editor::document::Document;
use crate::editor::snapshot::Snapshot;
use crate::grammar::{LexemeRole, LexemeUsage, Syntax};

/// The maximum number of search results from one grammar.
const MAX_SEARCH_RESULTS: usize = 500;

/// What a definition defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    /// A category, which its rules define.
    Category,
    /// A feature, which a `%feature` line declares.
    Feature,
    /// A template, which a `%template` line defines.
    Template,
}

/// One or more consecutive statements that define the same name.
pub struct Definition {
    /// The name.
    pub name: String,
    /// What the name stands for.
    pub kind: DefinitionKind,
    /// The range of the name in the first statement.
    pub name_range: Range<usize>,
    /// The range of all the statements.
    pub range: Range<usize>,
}

/// Returns the definitions in one file or in all files, each with its file number.
fn definitions(syntax: &Syntax, only_file: Option<usize>) -> Vec<(usize, Definition)> {
    let mut definitions: Vec<(usize, Definition)> = Vec::new();
    syntax.for_each_lexeme(only_file, |lexeme| {
        let kind = match (lexeme.role, lexeme.usage) {
            (LexemeRole::Category, LexemeUsage::Defined) => DefinitionKind::Category,
            (LexemeRole::Feature, LexemeUsage::Defined) => DefinitionKind::Feature,
            (LexemeRole::Template, LexemeUsage::Defined) => DefinitionKind::Template,
            _ => return,
        };
        // Consecutive statements that define the same name are merged into one definition.
        match definitions.last_mut() {
            Some((file, last))
                if (&*last.name, last.kind, *file) == (lexeme.name, kind, lexeme.file) =>
            {
                last.range.end = lexeme.statement.end;
            }
            _ if lexeme.name.trim().is_empty() => {}
            _ => {
                let definition = Definition {
                    name: lexeme.name.to_owned(),
                    kind,
                    name_range: lexeme.bytes,
                    range: lexeme.statement,
                };
                definitions.push((lexeme.file, definition));
            }
        }
    });
    definitions
}

impl Analysis<'_> {
    /// Returns the definitions in a grammar file, in the file's order.
    pub fn outline(&self) -> Option<Vec<Definition>> {
        let (syntax, file) = self.grammar_file()?;
        let definitions = definitions(syntax, Some(file)).into_iter();
        Some(definitions.map(|(_, definition)| definition).collect())
    }
}

/// Returns the definitions whose names contain `query`, ignoring case, each with its document. Within a
/// grammar, the shortest names come first.
pub fn search_definitions(
    snapshots: &[Arc<Snapshot>],
    query: &str,
) -> Vec<(Arc<Document>, Definition)> {
    let query = query.to_lowercase();
    let mut found = Vec::new();
    for snapshot in snapshots {
        let Some(syntax) = snapshot.syntax() else {
            continue;
        };
        let mut matches = definitions(syntax, None);
        matches.retain(|(_, definition)| definition.name.to_lowercase().contains(&query));
        matches.sort_by_key(|(_, definition)| definition.name.len());
        for (file, definition) in matches.into_iter().take(MAX_SEARCH_RESULTS) {
            let document = snapshot.document(&syntax.source(file).name);
            found.extend(document.map(|document| (document, definition)));
        }
    }
    found
}
