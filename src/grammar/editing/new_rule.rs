//! Adding a rule beside its category's others, as their file writes rules.

use super::cells::Table;
use super::{Edit, Role, Standing};
use crate::grammar::read::{Kind, Node};
use crate::grammar::{Notation, Syntax};
use crate::source::Source;

impl Syntax {
    /// `rule` is one alternative in our own notation. `None` if the grammar's notation cannot say it.
    pub(crate) fn add_rule(&self, rule: &str, weight: Option<f64>) -> Option<Edit> {
        let tree = crate::grammar::read::parse(Source::new("", rule), 0, Some(Notation::Native));
        let new = tree.statements().next()?;
        let lhs = new.child(Kind::LeftSide)?.unquoted();
        let daughters: Vec<Node<'_>> = new.child(Kind::Alternative)?.children().collect();
        let is_lexical = matches!(daughters[..], [only] if only.kind() == Kind::Word);

        // The last rule for the category: a lexical one for a word, and another for a phrase.
        let mut beside = None;
        let (mut is_alike, mut has_word_like_category) = (false, false);
        self.lexemes(None, |lexeme| {
            let is_spelled_so =
                |node: &Node<'_>| node.kind() == Kind::Word && node.unquoted() == lexeme.name;
            has_word_like_category |=
                lexeme.role == Role::Category && daughters.iter().any(is_spelled_so);
            if lexeme.role != Role::Category
                || lexeme.standing != Standing::Defined
                || lexeme.name != lhs
            {
                return;
            }
            let text = &self.source(lexeme.file).text[lexeme.statement.clone()];
            let is_table = self.is_table(lexeme.file);
            let has_words = is_table || text.contains(['\'', '"']);
            if (is_lexical || !is_table) && (has_words == is_lexical || !is_alike) {
                is_alike = has_words == is_lexical;
                beside = Some((lexeme.file, lexeme.statement.start));
            }
        });
        let last_of_main = || {
            let last = self.files.trees[0].statements().last()?;
            Some((0, last.place().bytes().start))
        };
        let (file, start) = beside.or_else(last_of_main)?;
        if let Some(table) = Table::of(self, file) {
            return Some(self.line_after(file, start, &row(&table, new, daughters[0])?));
        }

        let names: Vec<_> = daughters
            .iter()
            .filter(|node| node.kind() != Kind::Epsilon)
            .map(|node| node.unquoted())
            .collect();
        let (rhs, share) = (names.join(" "), weight.unwrap_or(1.0));
        let words = daughters
            .iter()
            .filter(|node| node.kind() == Kind::Word)
            .count();
        let line = match self.files.trees[file].notation {
            Notation::Native => match weight {
                Some(weight) => format!("{rule} [{weight}]"),
                None => rule.to_owned(),
            },
            // One symbol there is a word, and several are categories.
            Notation::TabSeparated if !is_lexical && (names.len() < 2 || words > 0) => return None,
            Notation::TabSeparated => format!("{lhs}\t{rhs}\t{share}"),
            // Where nothing is quoted, these would be a comment and a category.
            _ if rhs.starts_with('#') || rhs.contains(" #") || has_word_like_category => {
                return None;
            }
            Notation::Eisner => format!("{share}\t{lhs}\t{rhs}"),
            Notation::Johnson => format!("{share} {lhs} --> {rhs}"),
            Notation::WeightLast => format!("{lhs} -> {rhs} ; {share}"),
        };
        let end = self.statement_at(file, start)?.trimmed_place().bytes().end;
        Some(self.line_after(file, end, &line))
    }
}

/// A lexical rule as a row. If some feature has no column, all stay in the category's cell.
fn row(table: &Table<'_>, rule: Node<'_>, word: Node<'_>) -> Option<String> {
    let lexicon = table.lexicon;
    let name = rule.child(Kind::LeftSide)?;
    let mut cells = vec![String::new(); table.cells(lexicon.header.bytes().start).len()];
    let blank = cells.clone();
    let brackets = rule.child(Kind::Features);
    if brackets.is_none_or(|brackets| fill(table, brackets, "", &mut cells)) {
        cells[lexicon.category] = name.unquoted().into_owned();
    } else {
        cells = blank;
        cells[lexicon.category] = format!("{}{}", name.text(), brackets?.text());
    }
    cells[lexicon.word] = word.unquoted().into_owned();
    let mut writer = csv::WriterBuilder::new()
        .delimiter(lexicon.separator)
        .from_writer(Vec::new());
    writer.write_record(cells).ok()?;
    let line = String::from_utf8(writer.into_inner().ok()?).ok()?;
    Some(line.trim_end_matches('\n').to_owned())
}

/// Puts each feature under `path` in its column, and tells whether all have one.
fn fill(table: &Table<'_>, brackets: Node<'_>, path: &str, cells: &mut [String]) -> bool {
    for feature in brackets
        .children()
        .filter(|node| node.kind() == Kind::Feature)
    {
        let name = feature
            .child(Kind::FeatureName)
            .expect("a feature has a name");
        let path = format!("{path}{}", name.text());
        let mut columns = table.lexicon.features.iter();
        if let Some(&(column, _)) = columns.find(|(_, heading)| *heading == path) {
            let value = feature
                .text()
                .split_once('=')
                .map_or(&feature.text()[..1], |(_, value)| value);
            value.trim().clone_into(&mut cells[column]);
            continue;
        }
        let inner = feature
            .child(Kind::Structure)
            .and_then(|value| value.children().next());
        let inner = inner.filter(|inner| inner.kind() == Kind::Features);
        if !inner.is_some_and(|inner| fill(table, inner, &format!("{path}."), cells)) {
            return false;
        }
    }
    true
}
