//! Lowers a lexicon table, which is a CSV or similar file named by `%lexicon`, to one lexical rule
//! per row. A row has a word, a category, and a value for each feature column. Values that a
//! spreadsheet has reformatted, such as `TRUE` and `3.0`, are normalised.

use std::borrow::Cow;
use std::sync::Arc;

use csv::StringRecord;
use rustc_hash::FxHashMap;

use super::negation::{Negation, negated_by_cell};
use super::terms::{RuleVariables, TermError, TermReader, error_at};
use crate::features::{Feature, Term};
use crate::grammar::features::{FeatureRule, RuleDaughter};
use crate::grammar::read::lexicon_table::{Lexicon, bad_row};
use crate::grammar::read::lower::Lowering;
use crate::grammar::read::syntax::{FeatureLabel, Fragment, SyntaxTree, parse_fragment};
use crate::grammar::{RightSide, Span, Sym};

/// The texts that a spreadsheet saves in place of a formula that failed. A spreadsheet also treats
/// a cell such as `-ed` as a formula.
const SPREADSHEET_ERRORS: [&str; 7] = [
    "#DIV/0!", "#ERROR!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!",
];

/// A cache of parsed cells, by cell text. Most of a table repeats a few distinct texts. The value
/// is `None` for a text that does not parse.
#[derive(Default)]
struct CellCache<'t> {
    labels: FxHashMap<&'t str, Option<SyntaxTree>>,
    values: FxHashMap<&'t str, Option<SyntaxTree>>,
}

/// A feature column: its index in a row, and the feature path that its heading names.
type FeatureColumn = (usize, Vec<Feature>);

impl Lowering<'_> {
    pub(in crate::grammar::read::lower) fn lower_lexicon(&mut self, file: usize) {
        let lexicon = match &self.files.lexicons[&file] {
            Ok(lexicon) => lexicon,
            Err((span, error)) => return self.report(*span, error.clone()),
        };
        let columns = self.lower_feature_columns(lexicon);
        self.warn_about_ambiguous_cells(lexicon);
        let mut cell_cache = CellCache::default();
        for (span, row) in &lexicon.rows {
            if self.options.cancellation.is_cancelled() {
                return;
            }
            match row {
                Ok(row) => self.lower_row(lexicon, &columns, row, *span, &mut cell_cache),
                Err(error) => self.report(*span, error.clone()),
            }
        }
    }

    fn lower_feature_columns(&mut self, lexicon: &Lexicon) -> Vec<FeatureColumn> {
        let mut columns = Vec::new();
        for (column, heading) in &lexicon.feature_columns {
            let start = lexicon.header_span.start;
            let text = &self.files.trees[lexicon.header_span.file as usize]
                .source
                .text[start as usize..];
            let start = start + heading_offset(text, heading, lexicon.separator) as u32;
            let span = Span {
                start,
                end: (start + heading.len() as u32).min(lexicon.header_span.end),
                ..lexicon.header_span
            };
            let path = self.read_terms(&mut RuleVariables::default(), None, |reader| {
                let is_name = |name: &str| {
                    !name.is_empty() && name.chars().all(|c| c == '_' || c == '-' || !(c.is_whitespace() || c.is_ascii_punctuation()))
                };
                if !heading.split('.').all(is_name) {
                    let message = format!("`{heading}` cannot be the name of a feature");
                    let help = "use letters, digits, - and _; write AGR.NUM for a feature inside another, and put # before a column of notes";
                    return Err(error_at(span, bad_row(message, help)));
                }
                heading.split('.').map(|name| reader.feature(name, span)).collect()
            });
            let path: Option<Vec<Feature>> = path;
            if let (Some(path), Some(state)) = (path, &mut self.features) {
                state.draft.table_columns.push((path[0], span));
                columns.push((*column, path));
            }
        }
        columns
    }

    fn lower_row<'t>(
        &mut self,
        lexicon: &Lexicon,
        columns: &[FeatureColumn],
        row: &'t StringRecord,
        span: Span,
        cell_cache: &mut CellCache<'t>,
    ) {
        let cell = |column: usize| row.get(column).unwrap_or_default().trim();
        let (word, category) = (cell(lexicon.word_column), cell(lexicon.category_column));
        if word.is_empty() || category.is_empty() {
            let what = if word.is_empty() { "word" } else { "category" };
            let error = bad_row(
                format!("this row has no {what}"),
                "fill it in, or delete the row",
            );
            return self.report(span, error);
        }
        let feature_cells = columns.iter().map(|(column, _)| cell(*column));
        let mut used_cells = [word, category].into_iter().chain(feature_cells);
        if let Some(spreadsheet_error) = used_cells.find(|text| SPREADSHEET_ERRORS.contains(text)) {
            let error = bad_row(
                format!(
                    "this row has the spreadsheet error `{spreadsheet_error}` in place of a value"
                ),
                "format the cell as text in the spreadsheet, and type the value again",
            );
            return self.report(span, error);
        }
        let tree = cell_cache
            .labels
            .entry(category)
            .or_insert_with(|| parse_fragment(Fragment::Label, category));
        let mut nodes = tree
            .as_ref()
            .filter(|_| self.features.is_some())
            .map(SyntaxTree::statements);
        let label = nodes
            .as_mut()
            .and_then(|nodes| Some(FeatureLabel::read(nodes.next()?, nodes)));
        if category.contains(char::is_whitespace)
            && nodes.is_none_or(|nodes| nodes.peek().is_some())
        {
            let message = format!("`{category}` is not one category");
            return self.report(
                span,
                bad_row(message, "give the word a row for each category"),
            );
        }
        let name = label.as_ref().map_or(category, FeatureLabel::name);
        let lhs = self.builder.lhs_at(name, span);

        let mut variables = RuleVariables::default();
        let mother = self.read_terms(&mut variables, Some(span), |reader| {
            let category_term = match &label {
                Some(label) => reader.category(label)?,
                None => Term::bare(reader.vocabulary.add_text(name)),
            };
            let mut arcs = category_term.features().to_vec();
            for (column, path) in columns {
                let text = cell(*column);
                if text.is_empty() {
                    continue;
                }
                let mut value = cell_value(
                    reader,
                    text,
                    &mut cell_cache.values,
                    path[path.len() - 1],
                    span,
                )?;
                // A dotted heading such as `AGR.NUM` nests the value inside the outer features.
                for &feature in path[1..].iter().rev() {
                    value = Term::Structure([(feature, value)].into());
                }
                reader.add(&mut arcs, path[0], value, span)?;
            }
            Ok(Term::Structure(arcs.into()))
        });
        if mother.is_none() && self.features.is_some() {
            self.builder.may_lack_rules = true;
            return;
        }
        // An entry such as `New York` is two tokens.
        let symbols: Vec<Sym> = word
            .split_whitespace()
            .map(|part| self.word_id(part).into())
            .collect();
        self.builder
            .add(lhs, RightSide::Plain(&symbols), None, span);
        if let Some(mother) = mother {
            self.builder.set_features(Arc::new(FeatureRule {
                mother,
                mother_span: span,
                daughters: word
                    .split_whitespace()
                    .map(|part| RuleDaughter::Word(part.into()))
                    .collect(),
                pattern: None,
                variables: variables.into_iter().collect(),
            }));
        }
    }
}

/// Returns the byte offset of a heading in the header row, which is the first line of `text`.
fn heading_offset(text: &str, heading: &str, separator: u8) -> usize {
    let header = text.lines().next().unwrap_or_default();
    let mut cells = header.split(char::from(separator));
    let cell = cells.find(|cell| cell.trim().trim_matches('"').trim() == heading);
    let start = cell.map_or(0, |cell| cell.as_ptr().addr() - header.as_ptr().addr());
    start + header[start..].find(heading).unwrap_or(0)
}

/// Converts a spreadsheet's spelling of a Boolean or an integer to the grammar notation.
pub(super) fn normalise_cell(cell: &str) -> Cow<'_, str> {
    match cell {
        // A spreadsheet may save a leading apostrophe, which marks the cell as text.
        "TRUE" | "true" | "'+" => "+".into(),
        "FALSE" | "false" | "'-" | "–" | "−" => "-".into(),
        _ if cell
            .split('|')
            .any(|part| parse_spreadsheet_integer(part).is_some()) =>
        {
            let plain = |part: &str| {
                parse_spreadsheet_integer(part)
                    .map_or_else(|| part.to_owned(), |number| number.to_string())
            };
            let parts = cell.split('|').map(plain);
            parts.collect::<Vec<_>>().join("|").into()
        }
        _ => cell.into(),
    }
}

/// Parses an integer that a spreadsheet saved as `3.0`, `3,00` or `3.00E+00`, or in full-width
/// digits. `3.000` is rejected, because it may mean three thousand.
fn parse_spreadsheet_integer(text: &str) -> Option<i64> {
    let text = text.trim();
    if !text.ends_with(char::is_numeric) {
        return None;
    }
    let to_ascii = |c: char| match c {
        '０'..='９' => char::from(b'0' + (c as u32 - '０' as u32) as u8),
        ',' => '.',
        _ => c,
    };
    let text: String = text.chars().map(to_ascii).collect();
    if let Some((_, exponent)) = text.split_once(['E', 'e']) {
        // Without a sign, `3e1` may well be the name of an inflection class.
        let number: f64 = text.parse().ok().filter(|_| exponent.starts_with('+'))?;
        return (number.fract() == 0.0 && number.abs() < 1e15).then_some(number as i64);
    }
    let (integer, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let is_zero = fraction.len() != 3 && fraction.bytes().all(|digit| digit == b'0');
    integer.parse().ok().filter(|_| is_zero)
}

/// Returns whether a cell is an atom that needs no parsing. This fast path matters for a column of
/// lemmas, where the cache does not help.
fn is_simple_atom(cell: &str) -> bool {
    !matches!(cell, "TRUE" | "true" | "FALSE" | "false")
        && cell.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

/// Lowers a cell to a feature value. A cell that is not a value in the grammar notation, such as a
/// gloss of several words, becomes a text atom.
fn cell_value<'t>(
    reader: &mut TermReader<'_, '_>,
    text: &'t str,
    parsed: &mut FxHashMap<&'t str, Option<SyntaxTree>>,
    feature: Feature,
    span: Span,
) -> Result<Term, TermError> {
    if is_simple_atom(text) {
        let atom = reader.vocabulary.add_unquoted(text);
        return Ok(Term::Atom(reader.check_declared(
            atom,
            Some(feature),
            span,
        )?));
    }
    // `%feature VERSION 1.0 2.0` makes `1.0` a name, and not a number.
    if parse_spreadsheet_integer(text).is_some()
        && let Some(atom) = reader.vocabulary.find_text(text)
        && reader.declarations.declares_value(feature, atom)
    {
        return Ok(Term::Atom(atom));
    }
    if let Some(value) = negated_by_cell(text) {
        let negation = Negation {
            feature: reader.vocabulary.name(feature),
            value: Some(value),
        };
        let mut error = reader.negation_error(&negation);
        let help = error.diagnostic.suggestion().unwrap_or_default();
        let help = format!("{help}; if the cell is plain text, put it in single quotes");
        error.diagnostic = error.diagnostic.help(help);
        return Err(error_at(span, error));
    }
    let tree = parsed
        .entry(text)
        .or_insert_with(|| parse_fragment(Fragment::Value, &normalise_cell(text)));
    if let Some(tree) = tree {
        return reader.value(&mut tree.statements(), Some(feature));
    }
    if text.starts_with(['[', '<', '{', '?', '@']) || text.contains('|') {
        let message = format!("`{text}` cannot be read as a value");
        let help = "write it as in a rule, such as nom|acc or [NUM=sg]; for plain text, put it in single quotes";
        return Err(error_at(span, bad_row(message, help)));
    }
    let atom = reader.vocabulary.add_text(text);
    Ok(Term::Atom(reader.check_declared(
        atom,
        Some(feature),
        span,
    )?))
}
