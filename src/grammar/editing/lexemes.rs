//! Every name, word and number in a grammar's text, with what it is there.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::cells::Table;
use crate::grammar::read::{
    Directive, Kind, Label, Node, Siblings, Symbols, has_features, on_deep_stack,
};
use crate::grammar::{Notation, Syntax, before_arrow};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Category,
    Word,
    Feature,
    Value,
    Template,
    Variable,
    Formula,
    Weight,
    Directive,
    /// That of an included file.
    Path,
}

/// The most like a definition comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    /// A category on the left of a rule, or a name in its `%feature` or `%template` line.
    Defined,
    /// A feature or a value on the left of a rule, or in a table.
    Given,
    Used,
}

/// What may be written where a category stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Room {
    /// Any name, in angle brackets if need be.
    Any,
    /// Any name without a space, as it is.
    Bare,
    /// Only a name that needs no angle brackets.
    Plain,
}

pub(crate) struct Lexeme<'a> {
    pub role: Role,
    /// Without quotes, angle brackets, `@` or `%`.
    pub name: &'a str,
    /// The feature of a value, the category of a feature, or the left side of a weight. It may be
    /// empty.
    pub owner: &'a str,
    pub standing: Standing,
    pub file: usize,
    pub bytes: Range<usize>,
    /// Those of its rule, directive, line or row.
    pub statement: Range<usize>,
    pub(super) room: Room,
}

/// What several lexemes name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub role: Role,
    pub name: String,
    /// That of a value. Otherwise it is empty.
    pub feature: String,
}

impl Symbol {
    pub fn new(role: Role, name: &str) -> Self {
        Self {
            role,
            name: name.to_owned(),
            feature: String::new(),
        }
    }
}

impl Lexeme<'_> {
    pub fn symbol(&self) -> Symbol {
        let mut symbol = Symbol::new(self.role, self.name);
        if self.role == Role::Value {
            self.owner.clone_into(&mut symbol.feature);
        }
        symbol
    }

    pub fn is(&self, symbol: &Symbol) -> bool {
        self.role == symbol.role
            && self.name == symbol.name
            && (self.role != Role::Value || self.owner == symbol.feature)
    }
}

impl Syntax {
    /// Visits the lexemes of one file or of all, a statement at a time.
    pub(crate) fn lexemes(&self, only: Option<usize>, mut visit: impl FnMut(Lexeme<'_>)) {
        let mut walk = Walk {
            visit: &mut visit,
            symbols: &Symbols::new(&self.files, &self.options),
            has_features: has_features(&self.files),
            file: 0,
            statement: 0..0,
            shift: None,
        };
        on_deep_stack(|| {
            for (file, tree) in self.files.trees.iter().enumerate() {
                if only.is_some_and(|only| only != file) {
                    continue;
                }
                walk.file = file;
                if let Some(table) = Table::of(self, file) {
                    walk.table(&table);
                }
                for statement in tree.statements() {
                    walk.statement(statement);
                }
            }
        });
    }

    /// The symbol at an offset or just before it, and its bytes.
    pub(crate) fn symbol_at(&self, file: usize, offset: usize) -> Option<(Symbol, Range<usize>)> {
        let mut found = None;
        self.lexemes(Some(file), |lexeme| {
            // The `@` of a template is not part of its name.
            let start = lexeme.bytes.start - usize::from(lexeme.role == Role::Template);
            let is_inside = (start..lexeme.bytes.end).contains(&offset);
            if is_inside || (offset == lexeme.bytes.end && found.is_none()) {
                found = Some((lexeme.symbol(), lexeme.bytes));
            }
        });
        found
    }
}

struct Walk<'w> {
    visit: &'w mut dyn FnMut(Lexeme<'_>),
    symbols: &'w Symbols<'w>,
    has_features: bool,
    file: usize,
    statement: Range<usize>,
    /// Where the cell of a table begins, if the nodes are those of one.
    shift: Option<usize>,
}

impl Walk<'_> {
    fn emit(
        &mut self,
        role: Role,
        name: &str,
        bytes: Range<usize>,
        (owner, standing): Setting<'_>,
    ) {
        self.emit_with_room(role, name, bytes, (owner, standing), Room::Plain);
    }

    fn emit_with_room(
        &mut self,
        role: Role,
        name: &str,
        bytes: Range<usize>,
        (owner, standing): Setting<'_>,
        room: Room,
    ) {
        let shift = self.shift.unwrap_or(0);
        (self.visit)(Lexeme {
            role,
            name,
            owner,
            standing,
            file: self.file,
            bytes: bytes.start + shift..bytes.end + shift,
            statement: self.statement.clone(),
            room,
        });
    }

    fn statement(&mut self, statement: Node<'_>) {
        self.statement = statement.place().bytes();
        match statement.kind() {
            Kind::Directive => self.directive(statement),
            Kind::BadLine => self.loose_text(statement),
            _ => {
                let lhs = statement.child(Kind::LeftSide).map(Node::unquoted);
                let lhs = lhs.as_deref().unwrap_or_default();
                self.items(statement.children(), lhs, Standing::Given);
            }
        }
    }

    fn directive(&mut self, node: Node<'_>) {
        let directive = Directive::new(node);
        if let Some(name) = node.child(Kind::DirectiveName) {
            self.emit(Role::Directive, name.text(), name.place().bytes(), USED);
        }
        let mut rest = directive.rest.clone();
        match directive.name {
            "start" if rest.clone().all(|node| node.kind() != Kind::Word) => {
                self.items(rest, "", Standing::Used);
            }
            "start" => {
                for name in directive.arguments {
                    let bytes = name.place().bytes();
                    self.emit_with_room(Role::Category, &name.unquoted(), bytes, USED, Room::Any);
                }
            }
            "include" | "lexicon" => {
                for path in directive.arguments {
                    self.emit(Role::Path, &path.unquoted(), path.place().bytes(), USED);
                }
            }
            "feature" => {
                let Some(node) = rest.next_of(Kind::FeatureName) else {
                    return;
                };
                let (name, start) = (
                    node.text().trim_end_matches(':'),
                    node.place().bytes().start,
                );
                self.emit(Role::Feature, name, start..start + name.len(), DEFINED);
                self.values(rest, (name, Standing::Defined));
            }
            "template" => {
                if let Some(name) = rest.next_of(Kind::Category) {
                    self.emit(Role::Template, name.text(), name.place().bytes(), DEFINED);
                }
                self.values(rest, ("", Standing::Given));
            }
            _ => {}
        }
    }

    /// The parts of a rule or a group. Features among them have this standing.
    fn items(&mut self, items: Siblings<'_>, lhs: &str, standing: Standing) {
        let mut category = "";
        for item in items {
            let bytes = item.place().bytes();
            match item.kind() {
                Kind::LeftSide | Kind::Category | Kind::Symbol => {
                    category = item.text().rsplit('/').next().unwrap_or_default();
                    self.name(item, item.kind() == Kind::LeftSide);
                }
                Kind::Word => self.emit(Role::Word, &item.unquoted(), bytes, USED),
                Kind::Weight => self.emit(Role::Weight, item.text(), bytes, (lhs, Standing::Used)),
                Kind::Features => self.values(item.children(), (category, standing)),
                Kind::UnclosedWord => self.loose_text(item),
                _ => self.items(item.children(), lhs, Standing::Used),
            }
        }
    }

    /// A category, a bare word, or the names between the slashes of `VP/NP`.
    fn name(&mut self, node: Node<'_>, is_left_side: bool) {
        let bytes = node.place().bytes();
        let setting = if is_left_side { DEFINED } else { USED };
        let is_in_cell = self.shift.is_some();
        let is_native = node.tree().notation == Notation::Native;
        if !is_in_cell && let Some(word) = self.symbols.word(node) {
            return self.emit(Role::Word, word, bytes, USED);
        }
        let before = node.text_before();
        let is_variable = before.ends_with("/?") || before.ends_with("/ ?");
        let has_slash = is_variable || (node.text().contains('/') && !node.text().starts_with('<'));
        if !(self.has_features && is_native && has_slash) {
            let room = match node.kind() {
                _ if is_in_cell => Room::Plain,
                _ if is_native || self.is_in_directive(node) => Room::Any,
                _ => Room::Bare,
            };
            return self.emit_with_room(Role::Category, &node.unquoted(), bytes, setting, room);
        }
        for segment in Label::of_name(node).segments {
            let own = segment.place.bytes();
            if own.start > bytes.start {
                self.emit(Role::Category, &segment.name, own, USED);
            } else if is_variable {
                let name = format!("?{}", segment.name);
                self.emit(Role::Variable, &name, own.start - 1..own.end, USED);
            } else {
                self.emit(Role::Category, &segment.name, own, setting);
            }
        }
    }

    fn is_in_directive(&self, node: Node<'_>) -> bool {
        node.kind() == Kind::Category
            && node.tree().source.text[self.statement.start..].starts_with('%')
    }

    /// What stands in square brackets.
    fn values(&mut self, nodes: Siblings<'_>, setting: Setting<'_>) {
        for node in nodes {
            let (text, bytes) = (node.text(), node.place().bytes());
            match node.kind() {
                Kind::Feature => {
                    let name = node.child(Kind::FeatureName).expect("a feature has a name");
                    self.emit(Role::Feature, name.text(), name.place().bytes(), setting);
                    self.values(node.children(), (name.text(), setting.1));
                }
                Kind::Atom | Kind::String | Kind::Sign => {
                    self.emit(Role::Value, text, bytes, setting)
                }
                Kind::Variable => self.emit(Role::Variable, text, bytes, USED),
                Kind::Template => {
                    self.emit(Role::Template, &text[1..], bytes.start + 1..bytes.end, USED)
                }
                Kind::Formula | Kind::UnclosedFormula => {
                    self.emit(Role::Formula, text, bytes, USED)
                }
                Kind::TypeName => self.emit(Role::Category, text, bytes, USED),
                Kind::Junk => self.loose_features(text, bytes.start, true),
                _ => self.values(node.children(), setting),
            }
        }
    }

    /// Text that makes no sense.
    fn loose_text(&mut self, node: Node<'_>) {
        let start = node.place().bytes().start;
        let is_rule = node.kind() == Kind::BadLine && before_arrow(node.text()).is_some();
        for name in node.children() {
            self.name(name, is_rule && name.place().bytes().start == start);
        }
        self.loose_features(node.text(), start, false);
    }

    /// The features and templates in any brackets of such text.
    fn loose_features(&mut self, text: &str, start: usize, is_in_brackets: bool) {
        static PART: LazyLock<Regex> = LazyLock::new(|| {
            let pattern = r"[\[\]#]|'[^']*'|@([\w-]+)|\B[+-](\w[\w-]*)|(\w[\w-]*)\s*=";
            Regex::new(pattern).expect("it is well formed")
        });
        let mut depth = usize::from(is_in_brackets);
        for part in PART.captures_iter(if self.has_features { text } else { "" }) {
            let (role, name) = match (&part[0], part.get(1), part.get(2).or(part.get(3))) {
                ("#", ..) => break,
                (_, Some(name), _) => (Role::Template, name),
                (_, _, Some(name)) => (Role::Feature, name),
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

    fn table(&mut self, table: &Table<'_>) {
        let (text, lexicon) = (table.text, table.lexicon);
        self.statement = lexicon.header.bytes();
        let headings = table.cells(self.statement.start);
        let mut features = vec![None; headings.len()];
        for &(column, _) in &lexicon.features {
            let Some(heading) = headings.get(column) else {
                continue;
            };
            let mut start = heading.start;
            for name in text[heading.clone()].split('.') {
                self.emit(Role::Feature, name, start..start + name.len(), GIVEN);
                features[column] = Some(name);
                start += name.len() + 1;
            }
        }
        for (place, _) in &lexicon.rows {
            self.statement = place.bytes();
            for (column, bytes) in table.cells(self.statement.start).into_iter().enumerate() {
                let cell = &text[bytes.clone()];
                if cell.is_empty() {
                    continue;
                }
                if column == lexicon.word {
                    self.emit(Role::Word, cell, bytes, USED);
                } else if column == lexicon.category {
                    self.category_cell(table, cell, bytes);
                } else if let Some(&Some(feature)) = features.get(column) {
                    let setting = (feature, Standing::Given);
                    let Some(tree) = table.value(cell) else {
                        self.emit(Role::Value, cell, bytes, setting);
                        continue;
                    };
                    self.shift = Some(bytes.start);
                    self.values(tree.statements(), setting);
                    self.shift = None;
                }
            }
        }
    }

    fn category_cell(&mut self, table: &Table<'_>, cell: &str, bytes: Range<usize>) {
        let Some(tree) = table.label(cell).filter(|_| self.has_features) else {
            return self.emit(Role::Category, cell, bytes, DEFINED);
        };
        self.shift = Some(bytes.start);
        let mut nodes = tree.statements();
        if let Some(name) = nodes.next() {
            self.name(name, true);
            if let Some(brackets) = nodes.next_of(Kind::Features) {
                self.values(brackets.children(), (name.text(), Standing::Given));
            }
        }
        self.items(nodes, "", Standing::Given);
        self.shift = None;
    }
}

/// A lexeme's owner and standing.
type Setting<'a> = (&'a str, Standing);

const DEFINED: Setting<'_> = ("", Standing::Defined);
const GIVEN: Setting<'_> = ("", Standing::Given);
const USED: Setting<'_> = ("", Standing::Used);
