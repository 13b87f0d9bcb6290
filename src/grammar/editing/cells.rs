//! Finds the byte range of each cell in a lexicon table (a CSV or TSV file of words, categories and
//! features). Editor features need these ranges, and the CSV reader does not report them.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::grammar::Syntax;
use crate::grammar::read::{Fragment, Lexicon, SyntaxTree, parse_fragment};

/// Maps the text of a cell to its syntax tree, or to `None` if the text does not parse.
type ParseCache = RefCell<FxHashMap<String, Option<Rc<SyntaxTree>>>>;

pub(super) struct LexiconTable<'a> {
    pub text: &'a str,
    pub lexicon: &'a Lexicon,
    /// Caches of parsed category cells and value cells. Most cells repeat a few texts, so each text
    /// is parsed only once.
    labels: ParseCache,
    values: ParseCache,
}

/// The kind of content that a cell holds.
pub(crate) enum TableColumn {
    /// Any cell of the header row.
    Heading,
    Category,
    /// A feature's value. For a dotted heading such as `AGR.NUM`, the name is the last part.
    Feature(String),
    /// A cell of the word column, or of a column that is ignored.
    Other,
}

impl<'a> LexiconTable<'a> {
    /// Returns `None` unless the file is a lexicon table with a valid header.
    pub fn of(syntax: &'a Syntax, file: usize) -> Option<Self> {
        Some(Self {
            text: &syntax.source(file).text,
            lexicon: syntax.files.lexicons.get(&file)?.as_ref().ok()?,
            labels: ParseCache::default(),
            values: ParseCache::default(),
        })
    }

    /// Returns the range of each cell on the line that begins at byte `start`, including quotes and
    /// surrounding spaces.
    fn raw_cells(&self, start: usize) -> Vec<Range<usize>> {
        let line = self.text[start..].lines().next().unwrap_or_default();
        let mut cells = Vec::new();
        let (mut from, mut is_quoted) = (start, false);
        for (at, byte) in (start..).zip(line.bytes()) {
            // A quote is special only in a cell that begins with a quote.
            if byte == b'"' && self.text[from..].starts_with('"') {
                is_quoted = !is_quoted;
            } else if byte == self.lexicon.separator && !is_quoted {
                cells.push(from..at);
                from = at + 1;
            }
        }
        cells.push(from..start + line.len());
        cells
    }

    /// Returns the range of each cell on the line that begins at byte `start`, excluding quotes and
    /// surrounding spaces.
    pub fn cells(&self, start: usize) -> Vec<Range<usize>> {
        let mut cells = self.raw_cells(start);
        for cell in &mut cells {
            let raw = self.text[cell.clone()].trim_end();
            let quoted = raw
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'));
            let inner = quoted.unwrap_or(raw).trim();
            let start = inner.as_ptr().addr() - self.text.as_ptr().addr();
            *cell = start..start + inner.len();
        }
        cells
    }

    pub fn parse_label(&self, cell: &str) -> Option<Rc<SyntaxTree>> {
        parse_cached(&self.labels, Fragment::Label, cell)
    }

    pub fn parse_value(&self, cell: &str) -> Option<Rc<SyntaxTree>> {
        parse_cached(&self.values, Fragment::Value, cell)
    }
}

fn parse_cached(cache: &ParseCache, fragment: Fragment, cell: &str) -> Option<Rc<SyntaxTree>> {
    let mut cache = cache.borrow_mut();
    let entry = cache.entry(cell.to_owned());
    entry
        .or_insert_with(|| parse_fragment(fragment, cell).map(Rc::new))
        .clone()
}

impl Syntax {
    /// Returns the kind of the cell that contains a byte offset, and the offset at which the cell
    /// begins.
    pub(crate) fn column_at(&self, file: usize, offset: usize) -> Option<(TableColumn, usize)> {
        let (table, source) = (LexiconTable::of(self, file)?, self.source(file));
        let start = source.line_range(source.line_of(offset)).start;
        let cells = table.raw_cells(start);
        let column = cells.iter().position(|cell| offset <= cell.end)?;
        let lexicon = table.lexicon;
        let kind = match lexicon
            .feature_columns
            .iter()
            .find(|(index, _)| *index == column)
        {
            _ if start == lexicon.header_span.bytes().start => TableColumn::Heading,
            _ if column == lexicon.category_column => TableColumn::Category,
            Some((_, path)) => TableColumn::Feature(path.rsplit('.').next()?.to_owned()),
            None => TableColumn::Other,
        };
        Some((kind, cells[column].start))
    }
}
