//! A ground grammar as plain rules, with each category named for its values: `NP_nom_sg`.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::convert::{Converted, empty_language};
use crate::features::{Atom, Dialect, Feature, Term, Vocabulary};
use crate::grammar::{CatId, Grammar, Shortest, Sym, spell_category};
use crate::source::{Cancellation, Result, plural};

/// A name has no more values in it than this. A number then tells it from others.
const MOST_VALUES: usize = 8;

#[derive(Default)]
struct Names {
    /// Each name that is given, with the last number that was put after it.
    taken: FxHashMap<String, usize>,
}

impl Names {
    fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.taken.contains_key(&name) {
            let number = self.taken.get_mut(wanted).expect("it was the first tried");
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        self.taken.insert(name.clone(), 1);
        spell_category(&name).into_owned()
    }
}

fn name_of(category: &Term, vocabulary: &Vocabulary) -> String {
    let writer = vocabulary.writer(Dialect::Compact);
    let mut name = writer.name(category);
    for (path, value) in category.leaves().into_iter().take(MOST_VALUES) {
        let feature = vocabulary.path(&path[path.len() - 1..]);
        let text = match value.atoms() {
            [] => continue,
            [Atom::TRUE] => feature,
            [Atom::FALSE] => format!("non{feature}"),
            atoms => atoms
                .iter()
                .map(|&atom| vocabulary.bare(atom))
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

/// `ground` is `grammar` spelled out. What no sentence can use is left out.
pub(super) fn write(
    ground: &Grammar,
    grammar: &Grammar,
    cancellation: &Cancellation,
) -> Result<Converted> {
    let grounding = ground.grounding.as_ref().expect("it is ground");
    let (flat, shortest) = (ground.flat(), Shortest::new(ground));
    let numbered = (0..).zip(&flat.productions);
    let used = numbered.filter(|&(at, _)| shortest.sentence_with(at).is_some());
    let productions: Vec<_> = used.map(|(_, production)| production).collect();
    let mut starts = ground.starts.clone();
    starts.retain(|&start| shortest.length(start.into()).is_some());
    if starts.is_empty() {
        return Err(empty_language(grammar));
    }

    let mut names = Names::default();
    let mut spelled: FxHashMap<CatId, String> = FxHashMap::default();
    let daughters = productions.iter().flat_map(|production| &production.rhs);
    let mut cats: Vec<CatId> = starts
        .iter()
        .copied()
        .chain(daughters.filter_map(|sym| sym.cat()))
        .collect();
    // A tag is known by its name, so a category with no features keeps that.
    cats.sort_by_key(|&cat| {
        flat.is_helper(cat) || grounding.categories[cat].1.features().len() > 1
    });
    for cat in cats {
        cancellation.check()?;
        spelled.entry(cat).or_insert_with(|| {
            let name = name_of(
                &grounding.categories[flat.owner(cat)].1,
                &grounding.features.vocabulary,
            );
            names.fresh(&if flat.is_helper(cat) {
                name + "_rest"
            } else {
                name
            })
        });
    }
    let spell = |sym: Sym| match sym.cat() {
        Some(cat) => spelled[&cat].clone(),
        None => ground.spell(sym).into_owned(),
    };

    let mut rules = String::new();
    let mut add = |lhs: &str, rhs: &str, weight: f64| {
        let weight = if grammar.is_weighted() {
            format!(" [{weight:?}]")
        } else {
            String::new()
        };
        _ = writeln!(rules, "{}{weight}", format!("{lhs} -> {rhs}").trim_end());
    };
    let mut notes = Vec::new();
    let mut start = spell(starts[0].into());
    if starts.len() > 1 {
        start = names.fresh("START");
        for &own in &starts {
            add(&start, &spell(own.into()), 1.0);
        }
        notes.push(format!(
            "{start} is added above the {} start categories",
            starts.len()
        ));
    }
    let mut seen = FxHashSet::default();
    let mut twins = 0;
    for production in productions {
        cancellation.check()?;
        let lhs = spell(production.lhs.into());
        let rhs: Vec<String> = production.rhs.iter().map(|&sym| spell(sym)).collect();
        if seen.insert((production.lhs, &production.rhs)) {
            add(&lhs, &rhs.join(" "), production.weight);
        } else {
            // Written twice, it would count once.
            let twin = names.fresh(&format!(
                "{}_again",
                ground.bare_name(flat.owner(production.lhs))
            ));
            add(&lhs, &twin, production.weight);
            add(&twin, &rhs.join(" "), 1.0);
            twins += 1;
        }
    }
    if twins > 0 {
        notes.push(format!(
            "{} would repeat another, and so went under a category ending in _again, to keep the counts",
            plural(twins, "rule")
        ));
    }
    let mut lines = grammar.directives();
    lines[0] = format!("%start {start}");
    Ok(Converted {
        grammar: format!("{}\n\n{rules}", lines.join("\n")),
        notes,
    })
}
