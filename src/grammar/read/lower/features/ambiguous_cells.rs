//! Warns about cells of a lexicon table (`%lexicon`) that are probably not read as their author
//! intended: a list of words in the word column, or a dash that means "does not apply" in a feature
//! column.

use super::table::normalise_cell;
use crate::grammar::read::lexicon_table::Lexicon;
use crate::grammar::read::lower::Lowering;
use crate::source::Diagnostic;

/// The dashes that people write in a table to mean "does not apply". A spreadsheet may save a
/// leading apostrophe, which marks the cell as text.
const DASHES: [&str; 5] = ["-", "'-", "–", "−", "—"];

impl Lowering<'_> {
    pub(super) fn warn_about_ambiguous_cells(&mut self, lexicon: &Lexicon) {
        let cells = |column: usize| {
            lexicon.rows.iter().filter_map(move |(span, row)| {
                Some((*span, row.as_ref().ok()?.get(column)?.trim()))
            })
        };
        for (span, word) in cells(lexicon.word_column).filter(|(_, word)| looks_like_list(word)) {
            let message = format!("`{word}` is read as one entry, and not as a list of words");
            let warning = Diagnostic::warning("ambiguous-cell", message)
                .help("give each word a row of its own");
            self.builder.report(span, warning);
        }
        for (column, name) in &lexicon.feature_columns {
            let Some((span, dash)) = cells(*column).find(|(_, cell)| DASHES.contains(cell)) else {
                continue;
            };
            let values = || cells(*column).map(|(_, cell)| cell);
            let has_plus =
                values().any(|cell| normalise_cell(cell).split('|').any(|it| it.trim() == "+"));
            let other_value = values().find(|cell| {
                !cell.is_empty()
                    && !cell.starts_with('?')
                    && !DASHES.contains(cell)
                    && normalise_cell(cell) != "-"
            });
            // If the column also has a `+`, the feature is Boolean, and the dash correctly means
            // false.
            if !has_plus && let Some(other) = other_value {
                let message = format!(
                    "`{dash}` is read as a value of `{name}`, so it does not match other values \
                     such as `{other}`"
                );
                let warning = Diagnostic::warning("ambiguous-cell", message).help(
                    "if the feature does not apply to a word, leave the cell empty, here and in \
                     the rest of the column",
                );
                self.builder.report(span, warning);
            }
        }
    }
}

/// Returns whether a cell has words on both sides of a separator. `1,000` and `and/or` are single
/// words, and the comma in `Paris , Texas` is a token.
fn looks_like_list(cell: &str) -> bool {
    ["|", ",", ";", " / "].iter().any(|&separator| {
        cell.split_once(separator).is_some_and(|(before, after)| {
            let is_token = matches!(separator, "," | ";") && before.ends_with(' ');
            !is_token && before.contains(char::is_alphabetic) && after.contains(char::is_alphabetic)
        })
    })
}
