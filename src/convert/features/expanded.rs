//! Writes the context-free expansion of a feature grammar (its *ground* grammar) as plain rules.
//! Each category is named after its feature values, as in `NP_nom_sg`.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::algorithms::IndirectSort;
use crate::convert::{Converted, empty_language_error};
use crate::features::{Atom, Feature, Term, TermNotation, Vocabulary};
use crate::grammar::{CatId, Grammar, ShortestDerivations, Sym, format_category};
use crate::source::{Cancellation, Result, plural};

/// The maximum number of feature values in a category's name. Names that then coincide get numeric
/// suffixes.
const MAX_VALUES_IN_NAME: usize = 8;

#[derive(Default)]
struct NameAllocator {
    /// Each name in use, with the last numeric suffix that was tried for it.
    taken: FxHashMap<String, usize>,
}

impl NameAllocator {
    fn unique_name(&mut self, preferred_name: &str) -> String {
        let mut name = preferred_name.to_owned();
        while self.taken.contains_key(&name) {
            let number = self
                .taken
                .get_mut(preferred_name)
                .expect("it was the first tried");
            *number += 1;
            name = format!("{preferred_name}_{number}");
        }
        self.taken.insert(name.clone(), 1);
        format_category(&name).into_owned()
    }
}

/// Returns the category's name followed by its feature values, and then by its gap (the `NP` in
/// `VP/NP`) if it has a gap.
fn name_with_feature_values(category: &Term, vocabulary: &Vocabulary) -> String {
    let writer = vocabulary.writer(TermNotation::Compact);
    let mut name = writer.name(category);
    for (path, value) in category.leaves().into_iter().take(MAX_VALUES_IN_NAME) {
        let feature = vocabulary.path(&path[path.len() - 1..]);
        let text = match value.atoms() {
            [] => continue,
            [Atom::TRUE] => feature,
            [Atom::FALSE] => format!("non{feature}"),
            atoms => atoms
                .iter()
                .map(|&atom| vocabulary.unquoted_text(atom))
                .collect::<Vec<_>>()
                .join("-"),
        };
        name.push('_');
        name.extend(text.chars().filter(|&c| c.is_alphanumeric() || c == '-'));
    }
    if let Some(gap) = category
        .get(Feature::GAP)
        .filter(|gap| gap.name().is_some())
    {
        name = format!("{name}/{}", writer.name(gap));
    }
    name
}

/// Writes `ground`, the expansion of `grammar`. Rules that no sentence can use are omitted.
pub(super) fn write(
    ground: &Grammar,
    grammar: &Grammar,
    cancellation: &Cancellation,
) -> Result<Converted> {
    let grounding = ground.grounding.as_ref().expect("it is ground");
    let (flat, shortest) = (ground.flat(), ShortestDerivations::new(ground));
    let numbered = (0..).zip(&flat.productions);
    let used = numbered.filter(|&(at, _)| shortest.shortest_sentence_length(at).is_some());
    let productions: Vec<_> = used.map(|(_, production)| production).collect();
    let mut starts = ground.starts.clone();
    starts.retain(|&start| shortest.length(start.into()).is_some());
    if starts.is_empty() {
        return Err(empty_language_error(grammar));
    }

    let mut names = NameAllocator::default();
    let mut names_by_cat: FxHashMap<CatId, String> = FxHashMap::default();
    let daughters = productions.iter().flat_map(|production| &production.rhs);
    let mut cats: Vec<CatId> = starts
        .iter()
        .copied()
        .chain(daughters.filter_map(|sym| sym.cat()))
        .collect();
    // Input tags are matched by name, so categories without features are named first and keep their
    // original names. The name of a category counts as one feature. A helper is a category that was
    // added to expand an operator such as `*`.
    cats.indirect_sort_by_key(|&cat| {
        flat.is_helper(cat) || grounding.categories[cat].1.features().len() > 1
    });
    for cat in cats {
        cancellation.check()?;
        names_by_cat.entry(cat).or_insert_with(|| {
            let name = name_with_feature_values(
                &grounding.categories[flat.owner(cat)].1,
                &grounding.features.vocabulary,
            );
            names.unique_name(&if flat.is_helper(cat) {
                name + "_rest"
            } else {
                name
            })
        });
    }
    let symbol_text = |sym: Sym| match sym.cat() {
        Some(cat) => names_by_cat[&cat].clone(),
        None => ground.format_symbol(sym).into_owned(),
    };

    let mut rules = String::new();
    let mut write_rule = |lhs: &str, rhs: &str, weight: f64| {
        let weight = if grammar.is_weighted() {
            format!(" [{weight:?}]")
        } else {
            String::new()
        };
        _ = writeln!(rules, "{}{weight}", format!("{lhs} -> {rhs}").trim_end());
    };
    let mut notes = Vec::new();
    let mut start = symbol_text(starts[0].into());
    if starts.len() > 1 {
        start = names.unique_name("START");
        for &original_start in &starts {
            write_rule(&start, &symbol_text(original_start.into()), 1.0);
        }
        notes.push(format!(
            "{start} is added above the {} start categories",
            starts.len()
        ));
    }
    let mut seen = FxHashSet::default();
    let mut duplicate_count = 0;
    for production in productions {
        cancellation.check()?;
        let lhs = symbol_text(production.lhs.into());
        let rhs: Vec<String> = production.rhs.iter().map(|&sym| symbol_text(sym)).collect();
        if seen.insert((production.lhs, &production.rhs)) {
            write_rule(&lhs, &rhs.join(" "), production.weight);
        } else {
            // A duplicate rule would be merged on loading and reduce the parse count, so it goes
            // through an extra category.
            let extra_category = names.unique_name(&format!(
                "{}_again",
                ground.bare_name(flat.owner(production.lhs))
            ));
            write_rule(&lhs, &extra_category, production.weight);
            write_rule(&extra_category, &rhs.join(" "), 1.0);
            duplicate_count += 1;
        }
    }
    if duplicate_count > 0 {
        notes.push(format!(
            "{} would repeat another, and so went under a category ending in _again, to keep the counts",
            plural(duplicate_count, "rule")
        ));
    }
    let mut lines = grammar.directives();
    lines[0] = format!("%start {start}");
    Ok(Converted {
        grammar: format!("{}\n\n{rules}", lines.join("\n")),
        notes,
    })
}
