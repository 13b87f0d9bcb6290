//! What is probably wrong with a grammar's features.

mod agreement;
mod columns;
mod matching;
mod spelling;
mod variables;

use indexmap::IndexMap;

use super::closure::Unfinished;
use super::{Closure, Compiled, Daughter, Features, Network, Store};
use crate::features::{Dialect, Feature, Term};
use crate::grammar::{CatId, Grammar, Place};
use crate::source::{Cancellation, Diagnostic, Mend};

/// The lints that need every category get this many unifications to find them.
const MOST_UNIFICATIONS: usize = 20_000;
/// A grammar with more phrasal rules has too many categories to be worth the try.
const MOST_PHRASAL_RULES: usize = 500;
/// When a warning comes more often than this, it is a habit of the grammar, and is told once.
const MOST_OF_A_KIND: usize = 20;

pub(in crate::grammar) struct FeatureLints {
    pub warnings: Vec<Diagnostic>,
    /// The grammar spelled out, if it is small enough and may have a cycle.
    pub ground: Option<Grammar>,
}

struct Lints<'a> {
    grammar: &'a Grammar,
    features: &'a Features,
    cancellation: &'a Cancellation,
    found: Vec<(Place, Diagnostic)>,
}

/// The result is incomplete if the work is cancelled.
pub(in crate::grammar) fn lints(
    grammar: &Grammar,
    features: &Features,
    cancellation: &Cancellation,
) -> FeatureLints {
    let mut lints = Lints {
        grammar,
        features,
        cancellation,
        found: Vec::new(),
    };
    for rule in lints.until_cancelled(&features.rules) {
        lints.lone_variables(rule);
        lints.features_on_gaps(rule);
    }
    let misspelt = lints.spellings();
    // What is lacking may be on a line that could not be read.
    let is_whole = !grammar.lacks_rules && !features.lacks_features;
    if is_whole {
        lints.unsupplied(&misspelt);
        lints.depths();
        lints.misspelt_agreement();
        lints.unused_columns();
        lints.implied_start();
    }

    let mut store = Store::cancellable(features, cancellation);
    let network = lints.everything(&mut store);
    if is_whole && !cancellation.is_cancelled() {
        lints.unmatchable(&mut store, network.as_ref());
    }
    let may_have_cycle = !features.outline.cyclic.is_clear();
    let ground = network.filter(|_| may_have_cycle);
    FeatureLints {
        ground: ground.and_then(|network| grammar.ground_all(&mut store, &network).ok()),
        warnings: lints.finish(),
    }
}

/// Each daughter that is a category, with its dot and its place.
fn daughters(rule: &Compiled) -> impl Iterator<Item = (u32, CatId, &Term, Place)> {
    rule.dots().filter_map(|dot| {
        let Daughter::Category(term, place) = &rule.written.daughters[dot as usize - 1] else {
            return None;
        };
        Some((dot, rule.at(dot).sym.cat()?, term, *place))
    })
}

/// The mother and those daughters, with their places.
fn categories(rule: &Compiled) -> impl Iterator<Item = (&Term, Place)> {
    let mother = (&rule.written.mother, rule.written.mother_place);
    std::iter::once(mother).chain(daughters(rule).map(|(_, _, term, place)| (term, place)))
}

impl<'a> Lints<'a> {
    /// The items, up to the moment when the work is cancelled.
    fn until_cancelled<I: IntoIterator>(
        &self,
        items: I,
    ) -> impl Iterator<Item = I::Item> + use<'a, I> {
        let cancellation = self.cancellation;
        items
            .into_iter()
            .take_while(move |_| !cancellation.is_cancelled())
    }

    fn warn(&mut self, place: Place, code: &'static str, message: String, help: String) {
        let warning = Diagnostic::warning(code, message).help(help);
        self.found.push((place, warning));
    }

    /// Gives the last warning a mend, if there is one.
    fn offer(&mut self, mend: impl Into<Option<Mend>>) {
        if let Some((place, warning)) = self.found.pop() {
            self.found.push((place, warning.mend(mend)));
        }
    }

    fn name(&self, feature: Feature) -> &'a str {
        self.features.vocabulary.name(feature)
    }

    /// All that the grammar can build, if that is little enough. A rule that grows is warned of.
    fn everything(&mut self, store: &mut Store<'_>) -> Option<Network> {
        let rules = &self.features.rules;
        let phrasal = rules.iter().filter(|rule| rule.is_phrasal).count();
        if phrasal > MOST_PHRASAL_RULES || self.grammar.lacks_rules {
            return None;
        }
        let tags = self.grammar.open_classes();
        match Closure::of(store, &tags, u32::MAX, MOST_UNIFICATIONS) {
            Ok(network) => return Some(network),
            Err(Unfinished::Runaway(runaway)) if !runaway.may_take_words() => {
                let (fault, help) = runaway.fault();
                let message =
                    format!("this rule {fault}, so a sentence that uses it gets no count");
                self.warn(rules[runaway.rule].place, "endless-growth", message, help);
            }
            Err(_) => {}
        }
        None
    }

    /// `VP/?x[SEM=?s]`, where `VP[SEM=?s]/?x` was meant.
    fn features_on_gaps(&mut self, rule: &Compiled) {
        let is_named = |(feature, _): &(Feature, Term)| feature.is_named();
        for (category, place) in categories(rule) {
            let Some(gap) = category.get(Feature::GAP) else {
                continue;
            };
            let own: Vec<_> = gap.features().iter().filter(|arc| is_named(arc)).collect();
            if own.is_empty() || category.features().iter().any(is_named) {
                continue;
            }
            let belongs_to = |name, feature: Feature| {
                let mut mothers = self.features.rules.iter().map(|rule| &rule.written.mother);
                mothers.any(|mother| mother.name() == name && mother.get(feature).is_some())
            };
            let is_misplaced = |(feature, _): &&(Feature, Term)| {
                belongs_to(category.name(), *feature) && !belongs_to(gap.name(), *feature)
            };
            if gap.name().is_none() || own.iter().any(is_misplaced) {
                let writer = rule
                    .written
                    .writer(&self.features.vocabulary, Dialect::Native);
                let (name, gap_name) = (writer.name(category), writer.name(gap));
                let brackets = writer.after_name(gap);
                let message =
                    format!("these features belong to the gap `{gap_name}`, not to `{name}`");
                let help =
                    format!("for `{name}`, put them before the slash: {name}{brackets}/{gap_name}");
                self.warn(place, "features-on-gap", message, help);
                if !category.features().iter().any(|(own, _)| own.is_named()) {
                    self.offer(Mend::write(format!("{name}{brackets}/{gap_name}")));
                }
            }
        }
    }

    fn finish(self) -> Vec<Diagnostic> {
        let mut by_code: IndexMap<&str, Vec<Diagnostic>> = IndexMap::new();
        let mut seen = rustc_hash::FxHashSet::default();
        for (place, warning) in self.found {
            // The alternatives of a rule share their left side.
            if seen.insert((place, warning.code())) {
                let warning = place.locate(warning, &self.grammar.sources);
                if !self.grammar.allows(&warning) {
                    by_code.entry(warning.code()).or_default().push(warning);
                }
            }
        }
        let mut warnings = Vec::new();
        for mut alike in by_code.into_values() {
            if alike.len() > MOST_OF_A_KIND {
                let others = alike.len() - 1;
                let lines: Vec<String> = alike[1..=5]
                    .iter()
                    .map(|other| other.line().unwrap_or(0).to_string())
                    .collect();
                let first = alike.swap_remove(0);
                let message = format!(
                    "{}; there are {others} more like it, the next on lines {}",
                    first.message(),
                    lines.join(", ")
                );
                alike = vec![first.reworded(message)];
            }
            warnings.append(&mut alike);
        }
        warnings
    }
}
