//! The features that find the occurrences of a name: definitions, references, highlights and
//! renaming. A *lexeme* is one occurrence of a name in a grammar file, and a *symbol* is the
//! category, feature, value or other entity that the lexeme refers to.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::editor::analysis::Analysis;
use crate::editor::document::{FileRole, Location, TextEdit};
use crate::editor::messages::{EditorError, EditorResult};
use crate::editor::snapshot::Snapshot;
use crate::grammar::{LexemeRole, LexemeSymbol, LexemeUsage, Syntax, is_punctuation};

/// An occurrence, in the same document, of the name at the cursor.
pub struct Highlight {
    /// The range of the occurrence.
    pub range: Range<usize>,
    /// Whether the occurrence defines the name or supplies its value, rather than uses the name.
    pub is_write: bool,
}

/// A name that can be renamed.
pub struct RenameTarget {
    /// The range of the name at the cursor.
    pub range: Range<usize>,
    /// The name, without quotes or brackets.
    pub name: String,
}

/// The symbol at the cursor.
pub(super) struct SymbolAtCursor<'a> {
    pub syntax: &'a Syntax,
    pub symbol: LexemeSymbol,
    pub range: Range<usize>,
}

struct Occurrence {
    file: usize,
    range: Range<usize>,
    usage: LexemeUsage,
}

impl<'a> Analysis<'a> {
    /// Returns the definitions of the name at an offset. The definitions of a word are the rules that
    /// contain the word, and the definition of an included path is the start of that file.
    pub fn definitions(&self, offset: usize) -> Option<Vec<Location>> {
        let cursor = self.symbol_at(offset)?;
        if cursor.symbol.role == LexemeRole::Path {
            let folder = self.document.path.parent().unwrap_or(Path::new(""));
            let document = self.snapshot.document(folder.join(cursor.symbol.name))?;
            return Some(vec![Location {
                document,
                range: 0..0,
            }]);
        }
        let mut occurrences = self.occurrences(&cursor)?;
        if cursor.symbol.role != LexemeRole::Word {
            // Usages are ordered from most to least like a definition. A feature or value that is
            // not declared is therefore defined by the rules that supply it on their left-hand
            // sides.
            let strongest_usage = occurrences.iter().map(|it| it.usage).min();
            let defining_usage = strongest_usage.filter(|&usage| usage != LexemeUsage::Used)?;
            occurrences.retain(|it| it.usage == defining_usage);
        }
        Some(self.locations(cursor.syntax, occurrences))
    }

    /// Returns the occurrences of the name at an offset, in every open grammar that shares the name.
    pub fn references(&self, offset: usize, include_definitions: bool) -> Option<Vec<Location>> {
        let cursor = self.symbol_at(offset)?;
        let is_included = |usage| include_definitions || usage != LexemeUsage::Defined;
        let mut occurrences = self.occurrences(&cursor)?;
        occurrences.retain(|it| is_included(it.usage));
        let mut locations = self.locations(cursor.syntax, occurrences);
        for (snapshot, syntax) in self.grammars_sharing(&cursor.symbol).into_iter().skip(1) {
            syntax.for_each_lexeme(None, |lexeme| {
                if lexeme.refers_to(&cursor.symbol) && is_included(lexeme.usage) {
                    let location =
                        snapshot.location(&syntax.source(lexeme.file).name, lexeme.bytes);
                    locations.extend(location.filter(|it| !locations.contains(it)));
                }
            });
        }
        Some(locations)
    }

    /// Returns the occurrences in this grammar file of the name at an offset.
    pub fn highlights(&self, offset: usize) -> Option<Vec<Highlight>> {
        let (_, file) = self.grammar_file()?;
        let occurrences = self.occurrences(&self.symbol_at(offset)?)?.into_iter();
        let highlights = occurrences
            .filter(|it| it.file == file)
            .map(|it| Highlight {
                range: it.range,
                is_write: it.usage != LexemeUsage::Used,
            });
        Some(highlights.collect())
    }

    /// Returns the name at an offset, if that name can be renamed.
    pub fn rename_target(&self, offset: usize) -> Option<RenameTarget> {
        let SymbolAtCursor { symbol, range, .. } = self.symbol_at(offset)?;
        // Only the roles that can be renamed have a noun.
        symbol.role.renameable_noun()?;
        Some(RenameTarget {
            range,
            name: symbol.name,
        })
    }

    /// Returns the edits that rename the name at an offset, in every open grammar that shares the name.
    ///
    /// # Errors
    /// The name cannot be renamed, or the new name is invalid or already in use.
    pub fn rename(&self, offset: usize, new_name: &str) -> EditorResult<Option<Vec<TextEdit>>> {
        let Some(SymbolAtCursor { symbol, .. }) = self.symbol_at(offset) else {
            return Ok(None);
        };
        let mut edits = Vec::new();
        let mut edited_files = BTreeSet::new();
        for (snapshot, syntax) in self.grammars_sharing(&symbol) {
            let in_grammar = (syntax.rename(&symbol, new_name))
                .map_err(|reason| EditorError(snapshot.shorten_paths(&reason)))?;
            // A file that several grammars share must be edited only once.
            for in_file in in_grammar.chunk_by(|a, b| a.file == b.file) {
                if edited_files.insert(snapshot.key(&in_file[0].file)) {
                    edits.extend_from_slice(in_file);
                }
            }
        }
        Ok(self.resolve_edits(edits))
    }

    /// Returns the symbol at an offset. In a corpus, the symbol is the word of the grammar that
    /// matches the token at the offset, with or without the token's punctuation.
    pub(super) fn symbol_at(&self, offset: usize) -> Option<SymbolAtCursor<'a>> {
        if self.role != FileRole::Corpus {
            let (syntax, file) = self.grammar_file()?;
            let (symbol, range) = syntax.symbol_at(file, offset)?;
            return Some(SymbolAtCursor {
                syntax,
                symbol,
                range,
            });
        }
        let text = &self.document.text;
        let (line, line_start) = text.line(text.line_number(offset));
        let before = text.line_before(offset).0;
        let column = before.trim_end_matches(|c: char| !c.is_whitespace()).len();
        let token = line[column..].split(char::is_whitespace).next()?;
        let without_punctuation =
            token.trim_matches(|c: char| is_punctuation(c.encode_utf8(&mut [0; 4])));
        let grammar = self.snapshot.grammar()?;
        let word = grammar
            .find_word(token)
            .or_else(|| grammar.find_word(without_punctuation))?;
        let start = line_start + column;
        Some(SymbolAtCursor {
            syntax: self.snapshot.syntax()?,
            symbol: LexemeSymbol::new(LexemeRole::Word, grammar.word(word)),
            range: start..start + token.len(),
        })
    }

    /// Returns a symbol's occurrences in the document's grammar. The scope of a variable is its rule.
    fn occurrences(&self, cursor: &SymbolAtCursor<'_>) -> Option<Vec<Occurrence>> {
        let is_variable = match cursor.symbol.role {
            LexemeRole::Weight | LexemeRole::Directive | LexemeRole::Formula => return None,
            role => role == LexemeRole::Variable,
        };
        let only_file = self
            .grammar_file()
            .filter(|_| is_variable)
            .map(|(_, file)| file);
        let mut occurrences = Vec::new();
        cursor.syntax.for_each_lexeme(only_file, |lexeme| {
            let is_in_scope = !is_variable || lexeme.statement.contains(&cursor.range.start);
            if is_in_scope && lexeme.refers_to(&cursor.symbol) {
                occurrences.push(Occurrence {
                    file: lexeme.file,
                    range: lexeme.bytes,
                    usage: lexeme.usage,
                });
            }
        });
        Some(occurrences)
    }

    /// Returns the document's grammar, followed by the other open grammars that share the symbol. Two
    /// grammars share a symbol if the symbol occurs in a file of both, and sharing is transitive.
    fn grammars_sharing(&self, symbol: &LexemeSymbol) -> Vec<(&'a Snapshot, &'a Syntax)> {
        let with_syntax = |snapshot: &'a Snapshot| Some((snapshot, snapshot.syntax()?));
        let mut sharing = Vec::from_iter(with_syntax(self.snapshot));
        if symbol.role.renameable_noun().is_none() {
            return sharing;
        }
        let mut next_to_visit = 0;
        while let Some(&(snapshot, syntax)) = sharing.get(next_to_visit) {
            let mut files = BTreeSet::new();
            syntax.for_each_lexeme(None, |lexeme| {
                files.extend(lexeme.refers_to(symbol).then_some(lexeme.file))
            });
            let files: Vec<PathBuf> = files
                .iter()
                .map(|&file| snapshot.key(&syntax.source(file).name))
                .collect();
            for other in self.snapshots {
                let is_new = sharing
                    .iter()
                    .all(|(known, _)| known.root_file != other.root_file);
                if is_new && other.grammar_files.iter().any(|file| files.contains(file)) {
                    sharing.extend(with_syntax(other));
                }
            }
            next_to_visit += 1;
        }
        sharing
    }

    fn locations(&self, syntax: &Syntax, occurrences: Vec<Occurrence>) -> Vec<Location> {
        (occurrences.into_iter())
            .filter_map(|it| {
                self.snapshot
                    .location(&syntax.source(it.file).name, it.range)
            })
            .collect()
    }
}
