//! `%lexicon`: a rule for each row of a table.

use std::sync::Arc;

use csv::StringRecord;
use rustc_hash::FxHashMap;

use super::terms::{Problem, TermReader, Variables, at};
use crate::features::{Feature, Term};
use crate::grammar::features::{Daughter, FeatureRule};
use crate::grammar::lexicon::{Lexicon, bad_row};
use crate::grammar::lower::Lowering;
use crate::grammar::syntax::{Fragment, Label, SyntaxTree, parse_fragment};
use crate::grammar::{Body, Place, Sym};

/// A few cells fill most of a table, so each is parsed once.
#[derive(Default)]
struct Cells<'t> {
    labels: FxHashMap<&'t str, Option<SyntaxTree>>,
    values: FxHashMap<&'t str, Option<SyntaxTree>>,
}

/// A column of a feature: its place, and the path that its heading names.
type Column = (usize, Vec<Feature>);

impl Lowering<'_> {
    pub(in crate::grammar::lower) fn lexicon(&mut self, file: usize) {
        let lexicon = match &self.files.lexicons[&file] {
            Ok(lexicon) => lexicon,
            Err((place, mistake)) => return self.report(*place, mistake.clone()),
        };
        let columns = self.columns(lexicon);
        let mut cells = Cells::default();
        for (place, row) in &lexicon.rows {
            match row {
                Ok(row) => self.row(lexicon, &columns, row, *place, &mut cells),
                Err(mistake) => self.report(*place, mistake.clone()),
            }
        }
    }

    fn columns(&mut self, lexicon: &Lexicon) -> Vec<Column> {
        let mut columns = Vec::new();
        for (column, heading) in &lexicon.features {
            let start = lexicon.header.start;
            let text =
                &self.files.trees[lexicon.header.file as usize].source.text[start as usize..];
            let start = start + text.find(&**heading).unwrap_or(0) as u32;
            let place = Place {
                start,
                end: (start + heading.len() as u32).min(lexicon.header.end),
                ..lexicon.header
            };
            let path = self.read_terms(&mut Variables::default(), None, |reader| {
                let is_name = |name: &str| {
                    !name.is_empty() && name.chars().all(|c| c == '_' || c == '-' || !(c.is_whitespace() || c.is_ascii_punctuation()))
                };
                if !heading.split('.').all(is_name) {
                    let message = format!("`{heading}` cannot be the name of a feature");
                    let help = "use letters, digits, - and _; write AGR.NUM for a feature inside another, and put # before a column of notes";
                    return Err(at(place, bad_row(message, help)));
                }
                heading.split('.').map(|name| reader.feature(name, place)).collect()
            });
            columns.extend(path.map(|path| (*column, path)));
        }
        columns
    }

    fn row<'t>(
        &mut self,
        lexicon: &Lexicon,
        columns: &[Column],
        row: &'t StringRecord,
        place: Place,
        cells: &mut Cells<'t>,
    ) {
        let cell = |column: usize| row.get(column).unwrap_or_default().trim();
        let (word, category) = (cell(lexicon.word), cell(lexicon.category));
        if word.is_empty() || category.is_empty() {
            let what = if word.is_empty() { "word" } else { "category" };
            let mistake = bad_row(
                format!("this row has no {what}"),
                "fill it in, or delete the row",
            );
            return self.report(place, mistake);
        }
        let tree = cells
            .labels
            .entry(category)
            .or_insert_with(|| parse_fragment(Fragment::Label, category));
        let mut nodes = tree
            .as_ref()
            .filter(|_| self.features.is_some())
            .map(SyntaxTree::statements);
        let label = nodes
            .as_mut()
            .and_then(|nodes| Some(Label::read(nodes.next()?, nodes)));
        if category.contains(char::is_whitespace)
            && nodes.is_none_or(|nodes| nodes.peek().is_some())
        {
            let message = format!("`{category}` is not one category");
            return self.report(
                place,
                bad_row(message, "give the word a row for each category"),
            );
        }
        let name = label.as_ref().map_or(category, Label::name);
        let lhs = self.builder.lhs_at(name, place);

        let mut variables = Variables::default();
        let mother = self.read_terms(&mut variables, Some(place), |reader| {
            let own = match &label {
                Some(label) => reader.category(label)?,
                None => Term::bare(reader.vocabulary.add_text(name)),
            };
            let mut arcs = own.features().to_vec();
            for (column, path) in columns {
                let text = cell(*column);
                if text.is_empty() {
                    continue;
                }
                let tree = cells
                    .values
                    .entry(text)
                    .or_insert_with(|| parse_fragment(Fragment::Value, as_written(text)));
                let mut value =
                    cell_value(reader, text, tree.as_ref(), path[path.len() - 1], place)?;
                for &feature in path[1..].iter().rev() {
                    value = Term::Structure([(feature, value)].into());
                }
                reader.add(&mut arcs, path[0], value, place)?;
            }
            Ok(Term::Structure(arcs.into()))
        });
        if mother.is_none() && self.features.is_some() {
            self.builder.lacks_rules = true;
            return;
        }
        // An entry such as `New York` is two tokens.
        let symbols: Vec<Sym> = word
            .split_whitespace()
            .map(|part| self.word_id(part).into())
            .collect();
        self.builder.add(lhs, Body::Plain(&symbols), None, place);
        if let Some(mother) = mother {
            self.builder.set_features(Arc::new(FeatureRule {
                mother,
                mother_place: place,
                daughters: word
                    .split_whitespace()
                    .map(|part| Daughter::Word(part.into()))
                    .collect(),
                pattern: None,
                variables: variables.into_iter().collect(),
            }));
        }
    }
}

/// A cell as a grammar would have it. A spreadsheet has its own ways to write a few values.
fn as_written(cell: &str) -> &str {
    match cell {
        "TRUE" | "true" | "'+" => "+",
        "FALSE" | "false" | "'-" | "–" | "−" => "-",
        _ => cell,
    }
}

/// A cell that is no value in a grammar's notation, such as a gloss of several words, is an atom.
fn cell_value(
    reader: &mut TermReader<'_, '_>,
    text: &str,
    tree: Option<&SyntaxTree>,
    feature: Feature,
    place: Place,
) -> Result<Term, Problem> {
    if let Some(tree) = tree {
        return reader.value(&mut tree.statements(), Some(feature));
    }
    if text.starts_with(['[', '<', '{', '?', '@']) || text.contains('|') {
        let message = format!("`{text}` cannot be read as a value");
        let help = "write it as in a rule, such as nom|acc or [NUM=sg]; for plain text, put it in single quotes";
        return Err(at(place, bad_row(message, help)));
    }
    let atom = reader.vocabulary.add_text(text);
    Ok(Term::Atom(reader.checked(atom, Some(feature), place)?))
}
