//! Computes the edit that inserts a new rule next to the other rules of its category. The rule is
//! written in the notation of the file that receives it, or as a row if that file is a lexicon
//! table.
//!
//! A *lexicon table* is a CSV or TSV file with a row for each word. The *native notation* is
//! Parsewright's main notation: `NP -> Det N | 'Kim'`.

use super::cells::LexiconTable;
use super::{LexemeRole, LexemeUsage, SourceEdit};
use crate::grammar::read::{SyntaxKind, SyntaxNode};
use crate::grammar::{Notation, Syntax};
use crate::source::Source;

impl Syntax {
    /// Returns the edit that adds `rule`, which is one alternative in the native notation. Returns
    /// `None` if the target file's notation cannot express the rule.
    pub(crate) fn add_rule(&self, rule: &str, weight: Option<f64>) -> Option<SourceEdit> {
        let tree = crate::grammar::read::parse(Source::new("", rule), 0, Some(Notation::Native));
        let new_rule = tree.statements().next()?;
        let lhs = new_rule.child(SyntaxKind::LeftSide)?.unquoted();
        let daughters: Vec<SyntaxNode<'_>> = new_rule
            .child(SyntaxKind::Alternative)?
            .children()
            .collect();
        let is_lexical = matches!(daughters[..], [only] if only.kind() == SyntaxKind::Word);

        // The new rule goes after the category's last rule of the same kind (lexical or phrasal)
        // or, if there is none, after its last rule of the other kind. A phrasal rule never goes in
        // a table.
        // The anchor is the file number and start offset of the statement that the new rule
        // follows.
        let mut anchor = None;
        let (mut is_anchor_same_kind, mut is_word_also_category) = (false, false);
        self.for_each_lexeme(None, |lexeme| {
            let is_same_spelling = |node: &SyntaxNode<'_>| {
                node.kind() == SyntaxKind::Word && node.unquoted() == lexeme.name
            };
            is_word_also_category |=
                lexeme.role == LexemeRole::Category && daughters.iter().any(is_same_spelling);
            if lexeme.role != LexemeRole::Category
                || lexeme.usage != LexemeUsage::Defined
                || lexeme.name != lhs
            {
                return;
            }
            let text = &self.source(lexeme.file).text[lexeme.statement.clone()];
            let is_table = self.is_table(lexeme.file);
            let has_words = is_table || text.contains(['\'', '"']);
            if (is_lexical || !is_table) && (has_words == is_lexical || !is_anchor_same_kind) {
                is_anchor_same_kind = has_words == is_lexical;
                anchor = Some((lexeme.file, lexeme.statement.start));
            }
        });
        let last_of_main = || {
            let last = self.files.trees[0].statements().last()?;
            Some((0, last.span().bytes().start))
        };
        let (file, start) = anchor.or_else(last_of_main)?;
        if let Some(table) = LexiconTable::of(self, file) {
            return Some(self.insert_line_after(
                file,
                start,
                &format_table_row(&table, new_rule, daughters[0])?,
            ));
        }

        let names: Vec<_> = daughters
            .iter()
            .filter(|node| node.kind() != SyntaxKind::Epsilon)
            .map(|node| node.unquoted())
            .collect();
        let (rhs, weight_or_one) = (names.join(" "), weight.unwrap_or(1.0));
        let word_count = daughters
            .iter()
            .filter(|node| node.kind() == SyntaxKind::Word)
            .count();
        let line = match self.files.trees[file].notation {
            Notation::Native => match weight {
                Some(weight) => format!("{rule} [{weight}]"),
                None => rule.to_owned(),
            },
            // In this notation a single symbol is a word, and several symbols are categories.
            Notation::TabSeparated if !is_lexical && (names.len() < 2 || word_count > 0) => {
                return None;
            }
            Notation::TabSeparated => format!("{lhs}\t{rhs}\t{weight_or_one}"),
            // In a notation without quotes, `#` would start a comment, and a word that is spelled
            // like a category would be read as that category.
            _ if rhs.starts_with('#') || rhs.contains(" #") || is_word_also_category => {
                return None;
            }
            Notation::Eisner => format!("{weight_or_one}\t{lhs}\t{rhs}"),
            Notation::Johnson => format!("{weight_or_one} {lhs} --> {rhs}"),
            Notation::WeightLast => format!("{lhs} -> {rhs} ; {weight_or_one}"),
        };
        let end = self.statement_at(file, start)?.trimmed_span().bytes().end;
        Some(self.insert_line_after(file, end, &line))
    }
}

/// Formats a lexical rule as a table row. If some feature has no column, all the features stay in
/// the category's cell.
fn format_table_row(
    table: &LexiconTable<'_>,
    rule: SyntaxNode<'_>,
    word: SyntaxNode<'_>,
) -> Option<String> {
    let lexicon = table.lexicon;
    let name = rule.child(SyntaxKind::LeftSide)?;
    let mut cells = vec![String::new(); table.cells(lexicon.header_span.bytes().start).len()];
    let blank = cells.clone();
    let brackets = rule.child(SyntaxKind::Features);
    if brackets.is_none_or(|brackets| fill_feature_cells(table, brackets, "", &mut cells)) {
        cells[lexicon.category_column] = name.unquoted().into_owned();
    } else {
        cells = blank;
        cells[lexicon.category_column] = format!("{}{}", name.text(), brackets?.text());
    }
    cells[lexicon.word_column] = word.unquoted().into_owned();
    let mut writer = csv::WriterBuilder::new()
        .delimiter(lexicon.separator)
        .from_writer(Vec::new());
    writer.write_record(cells).ok()?;
    let line = String::from_utf8(writer.into_inner().ok()?).ok()?;
    Some(line.trim_end_matches('\n').to_owned())
}

/// Writes each feature in `brackets` to its column, and returns whether every feature has a column.
/// `path` is the dotted prefix of the enclosing features.
fn fill_feature_cells(
    table: &LexiconTable<'_>,
    brackets: SyntaxNode<'_>,
    path: &str,
    cells: &mut [String],
) -> bool {
    for feature in brackets
        .children()
        .filter(|node| node.kind() == SyntaxKind::Feature)
    {
        let name = feature
            .child(SyntaxKind::FeatureName)
            .expect("a feature has a name");
        let path = format!("{path}{}", name.text());
        let mut columns = table.lexicon.feature_columns.iter();
        if let Some(&(column, _)) = columns.find(|(_, heading)| *heading == path) {
            // A feature without `=` is `+F` or `-F`, and its value is the sign.
            let value = feature
                .text()
                .split_once('=')
                .map_or(&feature.text()[..1], |(_, value)| value);
            value.trim().clone_into(&mut cells[column]);
            continue;
        }
        let inner = feature
            .child(SyntaxKind::Structure)
            .and_then(|value| value.children().next());
        let inner = inner.filter(|inner| inner.kind() == SyntaxKind::Features);
        if !inner.is_some_and(|inner| fill_feature_cells(table, inner, &format!("{path}."), cells))
        {
            return false;
        }
    }
    true
}
