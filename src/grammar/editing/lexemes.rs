//! Walks a grammar's syntax trees and lexicon tables, and reports every name, word and weight as a
//! `Lexeme`. A lexeme records its role (category, feature, value and so on), its position, and
//! whether it is a definition or a use. Editor features such as renaming and finding references are
//! built on this walk, which also covers malformed lines.
//!
//! A *lexicon table* is a CSV or TSV file of words. The *native notation* is Parsewright's main
//! notation, `NP -> Det N`, in which an unusual category name goes in angle brackets.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::cells::LexiconTable;
use crate::grammar::read::{
    Directive, FeatureLabel, Siblings, SymbolClassifier, SyntaxKind, SyntaxNode, has_features,
    run_with_large_stack,
};
use crate::grammar::{Notation, Syntax, before_arrow};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LexemeRole {
    Category,
    Word,
    Feature,
    Value,
    Template,
    Variable,
    Formula,
    Weight,
    Directive,
    /// The path of an included file.
    Path,
}

/// Whether a lexeme defines or uses its symbol. The variants are ordered from most to least like a
/// definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LexemeUsage {
    /// A category on the left-hand side of a rule, or a name that a `%feature` or `%template` line
    /// declares.
    Defined,
    /// A feature or value that is supplied by the left-hand side of a rule, a template or a lexicon
    /// table.
    Supplied,
    Used,
}

/// The category names that can be written at a lexeme's position. Renaming checks the new name
/// against this restriction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NameSyntax {
    /// Any name, in angle brackets if necessary.
    Any,
    /// Any name without white space, written without angle brackets.
    Bare,
    /// Only a name that needs no angle brackets.
    Plain,
}

pub(crate) struct Lexeme<'a> {
    pub role: LexemeRole,
    /// The text without quotes, angle brackets, `@` or `%`.
    pub name: &'a str,
    /// What the lexeme belongs to: the feature of a value, the category of a feature, or the
    /// left-hand side of a weight. It may be empty.
    pub owner: &'a str,
    pub usage: LexemeUsage,
    pub file: usize,
    pub bytes: Range<usize>,
    /// The byte range of the enclosing rule, directive, line or table row.
    pub statement: Range<usize>,
    pub(super) name_syntax: NameSyntax,
}

/// The entity that a lexeme refers to, such as one category. All its occurrences have equal
/// `LexemeSymbol`s.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LexemeSymbol {
    pub role: LexemeRole,
    pub name: String,
    /// For a value, the feature that it belongs to. For other roles this is empty.
    pub feature: String,
}

impl LexemeSymbol {
    pub fn new(role: LexemeRole, name: &str) -> Self {
        Self {
            role,
            name: name.to_owned(),
            feature: String::new(),
        }
    }
}

impl Lexeme<'_> {
    pub fn symbol(&self) -> LexemeSymbol {
        let mut symbol = LexemeSymbol::new(self.role, self.name);
        if self.role == LexemeRole::Value {
            self.owner.clone_into(&mut symbol.feature);
        }
        symbol
    }

    pub fn refers_to(&self, symbol: &LexemeSymbol) -> bool {
        self.role == symbol.role
            && self.name == symbol.name
            && (self.role != LexemeRole::Value || self.owner == symbol.feature)
    }
}

impl Syntax {
    /// Calls `visit` on each lexeme, statement by statement. `only_file` restricts the walk to one
    /// file.
    pub(crate) fn for_each_lexeme(
        &self,
        only_file: Option<usize>,
        mut visit: impl FnMut(Lexeme<'_>),
    ) {
        let mut walker = LexemeWalker {
            visit: &mut visit,
            symbols: &SymbolClassifier::new(&self.files, &self.options),
            has_features: has_features(&self.files),
            file: 0,
            statement: 0..0,
            cell_offset: None,
        };
        run_with_large_stack(|| {
            for (file, tree) in self.files.trees.iter().enumerate() {
                if only_file.is_some_and(|only| only != file) {
                    continue;
                }
                walker.file = file;
                if let Some(table) = LexiconTable::of(self, file) {
                    walker.table(&table);
                }
                for statement in tree.statements() {
                    walker.visit_statement(statement);
                }
            }
        });
    }

    /// Returns the symbol that contains a byte offset or ends at it, with its byte range.
    pub(crate) fn symbol_at(
        &self,
        file: usize,
        offset: usize,
    ) -> Option<(LexemeSymbol, Range<usize>)> {
        let mut found = None;
        self.for_each_lexeme(Some(file), |lexeme| {
            // The `@` of a template is not part of its name.
            let start = lexeme.bytes.start - usize::from(lexeme.role == LexemeRole::Template);
            let is_inside = (start..lexeme.bytes.end).contains(&offset);
            if is_inside || (offset == lexeme.bytes.end && found.is_none()) {
                found = Some((lexeme.symbol(), lexeme.bytes));
            }
        });
        found
    }
}

struct LexemeWalker<'w> {
    visit: &'w mut dyn FnMut(Lexeme<'_>),
    symbols: &'w SymbolClassifier<'w>,
    has_features: bool,
    file: usize,
    statement: Range<usize>,
    /// While the nodes of a table cell are walked, the cell's offset in the file. Those nodes have
    /// positions relative to the cell.
    cell_offset: Option<usize>,
}

impl LexemeWalker<'_> {
    fn emit(
        &mut self,
        role: LexemeRole,
        name: &str,
        bytes: Range<usize>,
        (owner, usage): LexemeContext<'_>,
    ) {
        self.emit_with_name_syntax(role, name, bytes, (owner, usage), NameSyntax::Plain);
    }

    fn emit_with_name_syntax(
        &mut self,
        role: LexemeRole,
        name: &str,
        bytes: Range<usize>,
        (owner, usage): LexemeContext<'_>,
        name_syntax: NameSyntax,
    ) {
        let cell_offset = self.cell_offset.unwrap_or(0);
        (self.visit)(Lexeme {
            role,
            name,
            owner,
            usage,
            file: self.file,
            bytes: bytes.start + cell_offset..bytes.end + cell_offset,
            statement: self.statement.clone(),
            name_syntax,
        });
    }

    fn visit_statement(&mut self, statement: SyntaxNode<'_>) {
        self.statement = statement.span().bytes();
        match statement.kind() {
            SyntaxKind::Directive => self.visit_directive(statement),
            SyntaxKind::BadLine => self.visit_unparsed_text(statement),
            _ => {
                let lhs = statement
                    .child(SyntaxKind::LeftSide)
                    .map(SyntaxNode::unquoted);
                let lhs = lhs.as_deref().unwrap_or_default();
                self.visit_items(statement.children(), lhs, LexemeUsage::Supplied);
            }
        }
    }

    fn visit_directive(&mut self, node: SyntaxNode<'_>) {
        let directive = Directive::new(node);
        if let Some(name) = node.child(SyntaxKind::DirectiveName) {
            self.emit(
                LexemeRole::Directive,
                name.text(),
                name.span().bytes(),
                USED,
            );
        }
        let mut rest = directive.rest.clone();
        match directive.name {
            "start" if rest.clone().all(|node| node.kind() != SyntaxKind::Word) => {
                self.visit_items(rest, "", LexemeUsage::Used);
            }
            "start" => {
                for name in directive.arguments {
                    let bytes = name.span().bytes();
                    self.emit_with_name_syntax(
                        LexemeRole::Category,
                        &name.unquoted(),
                        bytes,
                        USED,
                        NameSyntax::Any,
                    );
                }
            }
            "include" | "lexicon" => {
                for path in directive.arguments {
                    self.emit(
                        LexemeRole::Path,
                        &path.unquoted(),
                        path.span().bytes(),
                        USED,
                    );
                }
            }
            "feature" => {
                let Some(node) = rest.next_if_kind(SyntaxKind::FeatureName) else {
                    return;
                };
                let (name, start) = (node.text().trim_end_matches(':'), node.span().bytes().start);
                self.emit(
                    LexemeRole::Feature,
                    name,
                    start..start + name.len(),
                    DEFINED,
                );
                self.visit_values(rest, (name, LexemeUsage::Defined));
            }
            "template" => {
                if let Some(name) = rest.next_if_kind(SyntaxKind::Category) {
                    self.emit(
                        LexemeRole::Template,
                        name.text(),
                        name.span().bytes(),
                        DEFINED,
                    );
                }
                self.visit_values(rest, ("", LexemeUsage::Supplied));
            }
            _ => {}
        }
    }

    /// Visits the children of a rule or a group. `usage` applies to the features that are directly
    /// among them.
    fn visit_items(&mut self, items: Siblings<'_>, lhs: &str, usage: LexemeUsage) {
        let mut category = "";
        for item in items {
            let bytes = item.span().bytes();
            match item.kind() {
                SyntaxKind::LeftSide | SyntaxKind::Category | SyntaxKind::Symbol => {
                    category = item.text().rsplit('/').next().unwrap_or_default();
                    self.visit_name(item, item.kind() == SyntaxKind::LeftSide);
                }
                SyntaxKind::Word => self.emit(LexemeRole::Word, &item.unquoted(), bytes, USED),
                SyntaxKind::Weight => self.emit(
                    LexemeRole::Weight,
                    item.text(),
                    bytes,
                    (lhs, LexemeUsage::Used),
                ),
                SyntaxKind::Features => self.visit_values(item.children(), (category, usage)),
                SyntaxKind::UnclosedWord => self.visit_unparsed_text(item),
                _ => self.visit_items(item.children(), lhs, LexemeUsage::Used),
            }
        }
    }

    /// Visits a category, an unquoted word, or each name between the slashes of `VP/NP`.
    fn visit_name(&mut self, node: SyntaxNode<'_>, is_left_side: bool) {
        let bytes = node.span().bytes();
        let context = if is_left_side { DEFINED } else { USED };
        let is_in_cell = self.cell_offset.is_some();
        let is_native = node.tree().notation == Notation::Native;
        if !is_in_cell && let Some(word) = self.symbols.word(node) {
            return self.emit(LexemeRole::Word, word, bytes, USED);
        }
        // The `?` of `VP/?x` is a separate node, so the variable `x` arrives here as a category
        // name.
        let before = node.text_before();
        let is_gap_variable = before.ends_with("/?") || before.ends_with("/ ?");
        let has_slash =
            is_gap_variable || (node.text().contains('/') && !node.text().starts_with('<'));
        if !(self.has_features && is_native && has_slash) {
            let name_syntax = match node.kind() {
                _ if is_in_cell => NameSyntax::Plain,
                _ if is_native || self.is_in_directive(node) => NameSyntax::Any,
                _ => NameSyntax::Bare,
            };
            return self.emit_with_name_syntax(
                LexemeRole::Category,
                &node.unquoted(),
                bytes,
                context,
                name_syntax,
            );
        }
        for segment in FeatureLabel::of_name(node).segments {
            let segment_bytes = segment.span.bytes();
            if segment_bytes.start > bytes.start {
                self.emit(LexemeRole::Category, &segment.name, segment_bytes, USED);
            } else if is_gap_variable {
                let name = format!("?{}", segment.name);
                self.emit(
                    LexemeRole::Variable,
                    &name,
                    segment_bytes.start - 1..segment_bytes.end,
                    USED,
                );
            } else {
                self.emit(LexemeRole::Category, &segment.name, segment_bytes, context);
            }
        }
    }

    fn is_in_directive(&self, node: SyntaxNode<'_>) -> bool {
        node.kind() == SyntaxKind::Category
            && node.tree().source.text[self.statement.start..].starts_with('%')
    }

    /// Visits the contents of feature brackets.
    fn visit_values(&mut self, nodes: Siblings<'_>, context: LexemeContext<'_>) {
        for node in nodes {
            let (text, bytes) = (node.text(), node.span().bytes());
            match node.kind() {
                SyntaxKind::Feature => {
                    let name = node
                        .child(SyntaxKind::FeatureName)
                        .expect("a feature has a name");
                    self.emit(
                        LexemeRole::Feature,
                        name.text(),
                        name.span().bytes(),
                        context,
                    );
                    self.visit_values(node.children(), (name.text(), context.1));
                }
                SyntaxKind::Atom | SyntaxKind::String | SyntaxKind::Sign => {
                    self.emit(LexemeRole::Value, text, bytes, context)
                }
                SyntaxKind::Variable => self.emit(LexemeRole::Variable, text, bytes, USED),
                SyntaxKind::Template => self.emit(
                    LexemeRole::Template,
                    &text[1..],
                    bytes.start + 1..bytes.end,
                    USED,
                ),
                SyntaxKind::Formula | SyntaxKind::UnclosedFormula => {
                    self.emit(LexemeRole::Formula, text, bytes, USED)
                }
                SyntaxKind::TypeName => self.emit(LexemeRole::Category, text, bytes, USED),
                SyntaxKind::Junk => self.visit_unparsed_features(text, bytes.start, true),
                _ => self.visit_values(node.children(), context),
            }
        }
    }

    /// Visits the names that can be recognised in text that did not parse.
    fn visit_unparsed_text(&mut self, node: SyntaxNode<'_>) {
        let start = node.span().bytes().start;
        let is_rule = node.kind() == SyntaxKind::BadLine && before_arrow(node.text()).is_some();
        for name in node.children() {
            self.visit_name(name, is_rule && name.span().bytes().start == start);
        }
        self.visit_unparsed_features(node.text(), start, false);
    }

    /// Finds feature and template names inside square brackets in text that did not parse.
    fn visit_unparsed_features(&mut self, text: &str, start: usize, is_in_brackets: bool) {
        // The pattern matches a bracket, a comment sign, a quoted string, a template (group 1), a
        // signed feature (group 2), or a feature before `=` (group 3).
        static PART: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r"[\[\]#]|'[^']*'|@([\w-]+)|\B[+-](\w[\w-]*)|(\w[\w-]*)\s*=";
            Regex::new(pattern).expect("it is well formed")
        });
        let mut depth = usize::from(is_in_brackets);
        for part in PART.captures_iter(if self.has_features { text } else { "" }) {
            let (role, name) = match (&part[0], part.get(1), part.get(2).or(part.get(3))) {
                ("#", ..) => break,
                (_, Some(name), _) => (LexemeRole::Template, name),
                (_, _, Some(name)) => (LexemeRole::Feature, name),
                (other, ..) => {
                    depth = (depth + usize::from(other == "["))
                        .saturating_sub(usize::from(other == "]"));
                    continue;
                }
            };
            if depth > 0 {
                self.emit(
                    role,
                    name.as_str(),
                    start + name.start()..start + name.end(),
                    USED,
                );
            }
        }
    }

    /// Visits the headings and the cells of a lexicon table.
    fn table(&mut self, table: &LexiconTable<'_>) {
        let (text, lexicon) = (table.text, table.lexicon);
        self.statement = lexicon.header_span.bytes();
        let headings = table.cells(self.statement.start);
        // By column: the innermost feature in the column's dotted heading.
        let mut features = vec![None; headings.len()];
        for &(column, _) in &lexicon.feature_columns {
            let Some(heading) = headings.get(column) else {
                continue;
            };
            let mut start = heading.start;
            for name in text[heading.clone()].split('.') {
                self.emit(
                    LexemeRole::Feature,
                    name,
                    start..start + name.len(),
                    SUPPLIED,
                );
                features[column] = Some(name);
                start += name.len() + 1;
            }
        }
        for (span, _) in &lexicon.rows {
            self.statement = span.bytes();
            for (column, bytes) in table.cells(self.statement.start).into_iter().enumerate() {
                let cell = &text[bytes.clone()];
                if cell.is_empty() {
                    continue;
                }
                if column == lexicon.word_column {
                    self.emit(LexemeRole::Word, cell, bytes, USED);
                } else if column == lexicon.category_column {
                    self.visit_category_cell(table, cell, bytes);
                } else if let Some(&Some(feature)) = features.get(column) {
                    let context = (feature, LexemeUsage::Supplied);
                    let Some(tree) = table.parse_value(cell) else {
                        self.emit(LexemeRole::Value, cell, bytes, context);
                        continue;
                    };
                    self.cell_offset = Some(bytes.start);
                    self.visit_values(tree.statements(), context);
                    self.cell_offset = None;
                }
            }
        }
    }

    fn visit_category_cell(&mut self, table: &LexiconTable<'_>, cell: &str, bytes: Range<usize>) {
        let Some(tree) = table.parse_label(cell).filter(|_| self.has_features) else {
            return self.emit(LexemeRole::Category, cell, bytes, DEFINED);
        };
        self.cell_offset = Some(bytes.start);
        let mut nodes = tree.statements();
        if let Some(name) = nodes.next() {
            self.visit_name(name, true);
            if let Some(brackets) = nodes.next_if_kind(SyntaxKind::Features) {
                self.visit_values(brackets.children(), (name.text(), LexemeUsage::Supplied));
            }
        }
        self.visit_items(nodes, "", LexemeUsage::Supplied);
        self.cell_offset = None;
    }
}

/// A lexeme's owner and usage.
type LexemeContext<'a> = (&'a str, LexemeUsage);

const DEFINED: LexemeContext<'_> = ("", LexemeUsage::Defined);
const SUPPLIED: LexemeContext<'_> = ("", LexemeUsage::Supplied);
const USED: LexemeContext<'_> = ("", LexemeUsage::Used);
