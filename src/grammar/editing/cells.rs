//! Where the cells of a lexicon's table are, which the CSV reader does not say.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::grammar::Syntax;
use crate::grammar::read::{Fragment, Lexicon, SyntaxTree, parse_fragment};

type Parsed = RefCell<FxHashMap<String, Option<Rc<SyntaxTree>>>>;

pub(super) struct Table<'a> {
    pub text: &'a str,
    pub lexicon: &'a Lexicon,
    /// A few cells fill most of a table, so each is parsed once.
    labels: Parsed,
    values: Parsed,
}

/// What belongs in a cell.
pub(crate) enum TableColumn {
    Heading,
    Category,
    Feature(String),
    Other,
}

impl<'a> Table<'a> {
    /// `None` unless the file is a table whose header could be read.
    pub fn of(syntax: &'a Syntax, file: usize) -> Option<Self> {
        Some(Self {
            text: &syntax.source(file).text,
            lexicon: syntax.files.lexicons.get(&file)?.as_ref().ok()?,
            labels: Parsed::default(),
            values: Parsed::default(),
        })
    }

    /// The cells on the line that begins at an offset, quotes and spaces included.
    fn whole_cells(&self, start: usize) -> Vec<Range<usize>> {
        let line = self.text[start..].lines().next().unwrap_or_default();
        let mut cells = Vec::new();
        let (mut from, mut is_quoted) = (start, false);
        for (at, byte) in (start..).zip(line.bytes()) {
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

    /// The same without them.
    pub fn cells(&self, start: usize) -> Vec<Range<usize>> {
        let mut cells = self.whole_cells(start);
        for cell in &mut cells {
            let whole = self.text[cell.clone()].trim_end();
            let quoted = whole
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'));
            let inner = quoted.unwrap_or(whole).trim();
            let start = inner.as_ptr().addr() - self.text.as_ptr().addr();
            *cell = start..start + inner.len();
        }
        cells
    }

    pub fn label(&self, cell: &str) -> Option<Rc<SyntaxTree>> {
        parsed(&self.labels, Fragment::Label, cell)
    }

    pub fn value(&self, cell: &str) -> Option<Rc<SyntaxTree>> {
        parsed(&self.values, Fragment::Value, cell)
    }
}

fn parsed(known: &Parsed, fragment: Fragment, cell: &str) -> Option<Rc<SyntaxTree>> {
    let mut known = known.borrow_mut();
    let entry = known.entry(cell.to_owned());
    entry
        .or_insert_with(|| parse_fragment(fragment, cell).map(Rc::new))
        .clone()
}

impl Syntax {
    /// The column that an offset of a table is in, and where its cell begins.
    pub(crate) fn column_at(&self, file: usize, offset: usize) -> Option<(TableColumn, usize)> {
        let (table, source) = (Table::of(self, file)?, self.source(file));
        let start = source.line_range(source.line_of(offset)).start;
        let cells = table.whole_cells(start);
        let column = cells.iter().position(|cell| offset <= cell.end)?;
        let lexicon = table.lexicon;
        let kind = match lexicon.features.iter().find(|(own, _)| *own == column) {
            _ if start == lexicon.header.bytes().start => TableColumn::Heading,
            _ if column == lexicon.category => TableColumn::Category,
            Some((_, path)) => TableColumn::Feature(path.rsplit('.').next()?.to_owned()),
            None => TableColumn::Other,
        };
        Some((kind, cells[column].start))
    }
}
