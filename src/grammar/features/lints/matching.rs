//! Daughters that ask for what no rule gives.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Lints, MOST_OF_A_KIND, daughters};
use crate::features::{Atom, Clash, Dialect, Feature, Graph, Signature, Term, Variable};
use crate::grammar::features::{Compiled, Network, Store};
use crate::grammar::{CatId, Place};
use crate::source::{Mend, did_you_mean, is_abbreviation, near_spellings, respelling, some_of};

impl<'a> Lints<'a> {
    fn has_rules(&self, cat: CatId) -> bool {
        !self.grammar.rules_of(cat).is_empty() && !self.grammar.conventions.tags
    }

    /// A feature that a daughter is asked for, and that none of its rules has.
    pub(super) fn unsupplied(&mut self, misspelt: &[Feature]) {
        let features = self.features;
        let mut by_cat: Vec<IndexSet<Feature, FxBuildHasher>> =
            vec![IndexSet::default(); features.bare.len()];
        let mut anywhere = vec![false; features.vocabulary.feature_count()];
        for rule in self.until_cancelled(&features.rules) {
            rule.written.mother.walk(&mut |path, _| match path {
                [own] if own.is_named() => {
                    by_cat[rule.lhs].insert(*own);
                    anywhere[own.index()] = true;
                }
                [.., inner] if inner.is_named() => anywhere[inner.index()] = true,
                _ => {}
            });
        }
        let mut told = FxHashSet::default();
        for (_, cat, daughter, place) in features.rules.iter().flat_map(daughters) {
            let mut lacking = Vec::new();
            daughter.walk(&mut |path, _| match path {
                [own] if own.is_named() && !by_cat[cat].contains(own) => lacking.push(*own),
                [_, .., inner] if inner.is_named() && !anywhere[inner.index()] => {
                    lacking.push(*inner)
                }
                _ => {}
            });
            lacking.retain(|feature| !misspelt.contains(feature) && told.insert((cat, *feature)));
            let Some(&first) = lacking.first().filter(|_| self.has_rules(cat)) else {
                continue;
            };
            let (category, name) = (self.grammar.name(cat), self.name(first));
            let supplied = features.vocabulary.features();
            let supplied = supplied.filter(|other| *other != first && anywhere[other.index()]);
            let others: Vec<&str> = supplied
                .filter(|_| !anywhere[first.index()])
                .map(|other| self.name(other))
                .collect();
            let help = match did_you_mean(name, others.iter().copied()) {
                Some(near) => near,
                None if self.grammar.is_phrase(cat) => format!(
                    "to pass it up, write {name}=?x on both `{category}` and a daughter in its rules"
                ),
                None => format!(
                    "give {name} a value in the entries for `{category}`, or leave it out here"
                ),
            };
            let names = some_of(lacking.iter().map(|&feature| self.name(feature)), 4);
            let message =
                format!("no rule gives `{category}` a value for {names}, so any value fits here");
            self.warn(place, "unsupplied-feature", message, help);
            self.offer(respelling(name, others.into_iter()));
        }
    }

    /// A daughter, or a start, that nothing unifies with. `network` has all that can be built, if
    /// that is known. Otherwise the rules' left sides stand for it.
    pub(super) fn unmatchable(&mut self, store: &mut Store<'a>, network: Option<&Network>) {
        let features = self.features;
        let mut kinds: Vec<Vec<(&Term, Signature)>> = vec![Vec::new(); features.bare.len()];
        let built = network
            .iter()
            .flat_map(|network| network.ids().filter_map(|id| network.category(id)));
        for id in self.until_cancelled(built) {
            let category = store.category(id);
            kinds[category.cat].push((store.term(id), category.signature));
        }
        // Where one rule is broken, those above it build nothing. That is no fault of their users.
        let mut applies = vec![false; features.rules.len()];
        for id in network.iter().flat_map(|network| network.ids()) {
            let network = network.expect("it has this node");
            if network.category(id).is_none() {
                let item = store.dotted(network.item(id));
                applies[item.rule] |= item.mother.is_some();
            }
        }
        for (rule, applies) in self.until_cancelled(&features.rules).zip(applies) {
            if !applies {
                let mother = &rule.parsing.mother;
                kinds[rule.lhs].push((mother, features.layout.signature(mother, &[])));
            }
        }

        let mut graph = Graph::new(&features.vocabulary);
        let mut fits = |cat: CatId, wanted: &Term| {
            let signature = features.layout.signature(wanted, &[]);
            let mut likely = kinds[cat].iter().filter(|kind| kind.1.fits(signature));
            likely.any(|(kind, _)| {
                graph.unified(wanted, kind).is_some()
                    || with_computed_values_open(kind)
                        .is_some_and(|open| graph.unified(wanted, &open).is_some())
            })
        };
        let mut unmatched = Vec::new();
        for rule in self.until_cancelled(&features.rules) {
            for (dot, cat, _, place) in daughters(rule) {
                if let Some(wanted) = rule.parsing.at(dot)
                    && self.has_rules(cat)
                    && !fits(cat, wanted)
                {
                    unmatched.push((rule, wanted, cat, place));
                }
            }
        }
        // When there are many, only the first is told, and finding out why is slow.
        let explained = if unmatched.len() > 2 * MOST_OF_A_KIND {
            1
        } else {
            usize::MAX
        };
        for (nth, (rule, wanted, cat, place)) in self.until_cancelled(unmatched).enumerate() {
            let kinds = if nth < explained {
                &kinds[cat][..]
            } else {
                &[]
            };
            self.warn_of_daughter(rule, wanted, kinds, place);
        }
        for (cat, wanted) in features.wanted_roots() {
            if self.has_rules(cat) && !fits(cat, &wanted) {
                let name = self.grammar.spell(cat.into());
                let message = format!(
                    "no `{name}` can have the features of the start, so no sentence parses"
                );
                let help = format!(
                    "write `%start {name}`; without such a line, the start is the first left \
                     side, features and all"
                );
                self.warn(
                    self.grammar.cat_places[cat],
                    "unmatchable-daughter",
                    message,
                    help,
                );
                self.offer(Mend::Direct(format!("%start {name}")));
            }
        }
    }

    /// `S[NUM=sg] -> …` and then `S[NUM=pl] -> …`, with no `%start`.
    pub(super) fn implied_start(&mut self) {
        let features = self.features;
        let Some((cat, start)) = features
            .starts
            .first()
            .filter(|_| features.has_implied_start())
        else {
            return;
        };
        let mut graph = Graph::new(&features.vocabulary);
        for &id in self.grammar.rules_of(*cat) {
            let rule = &features.rules[id];
            let has_gap = rule.parsing.mother.get(Feature::GAP).is_some();
            if !has_gap && graph.unified(start, &rule.parsing.mother).is_none() {
                let (name, start) = (self.grammar.spell((*cat).into()), features.start_text());
                let message = format!(
                    "this rule cannot give a whole sentence, since the start is the first left \
                     side, `{start}`, features and all"
                );
                let help = format!("for a sentence with any features, write `%start {name}`");
                let place = rule.written.mother_place;
                self.warn(place, "unreachable-category", message, help);
                return self.offer(Mend::Direct(format!("%start {name}")));
            }
        }
    }

    fn warn_of_daughter(
        &mut self,
        rule: &Compiled,
        wanted: &Term,
        kinds: &[(&Term, Signature)],
        place: Place,
    ) {
        let vocabulary = &self.features.vocabulary;
        let writer = vocabulary.writer(Dialect::Native);
        let name = writer.name(wanted);
        let clashes = self.clashes_with_each(wanted, kinds);
        let is_everywhere = |clash: &&Clash| {
            let has_it = |own: &Vec<Clash>| own.iter().any(|other| other.path == clash.path);
            clashes.iter().all(has_it)
        };
        let common = clashes
            .first()
            .and_then(|first| first.iter().find(is_everywhere));
        let mut mend = None;
        let help = match common {
            Some(clash) if clash.path == [Feature::GAP] => {
                let gap = writer.gap(wanted);
                format!(
                    "no slash means no gap, and only `{name}{gap}` fits here; add a rule for that"
                )
            }
            Some(clash) => {
                let path = vocabulary.path(&clash.path);
                let all = clashes
                    .iter()
                    .flatten()
                    .filter(|other| other.path == clash.path);
                let values: IndexSet<String> =
                    all.map(|other| writer.value(&other.values[1])).collect();
                let asked = writer.value(&clash.values[0]);
                let variable = format!("?{asked}");
                let near = if rule.written.variables.iter().any(|own| **own == variable) {
                    mend = Some(Mend::respell(&asked, &variable));
                    Some(format!("did you mean the variable {variable}?"))
                } else {
                    let mut known = values.iter().map(String::as_str);
                    let near = near_spellings(&asked, known.clone(), 1).pop().or_else(|| {
                        known.find(|own| {
                            is_abbreviation(own, &asked) || is_abbreviation(&asked, own)
                        })
                    });
                    mend = near.map(|near| Mend::respell(&asked, near));
                    near.map(|near| format!("did you mean `{near}`?"))
                };
                if clash.values[0].atoms() == [Atom::OTHER] {
                    format!(
                        "on a daughter, a formula or sequence with variables equals nothing; give {path} a plain variable"
                    )
                } else {
                    let known = format!(
                        "its {path} is only ever {}, never {asked}",
                        some_of(&values, 6)
                    );
                    near.map_or(known.clone(), |near| format!("{known}; {near}"))
                }
            }
            None => format!(
                "no `{name}` has these values together; change one, or add an entry that has them"
            ),
        };
        let message =
            format!("no `{name}` has the features that are asked for here, so this never matches");
        self.warn(place, "unmatchable-daughter", message, help);
        self.offer(mend);
    }

    fn clashes_with_each(&self, wanted: &Term, kinds: &[(&Term, Signature)]) -> Vec<Vec<Clash>> {
        let mut graph = Graph::new(&self.features.vocabulary);
        graph.is_lenient = true;
        let mut clashes = Vec::new();
        for (kind, _) in self.until_cancelled(kinds) {
            graph.clashes = Some(Vec::new());
            graph.unified(wanted, kind);
            clashes.extend(graph.clashes.take());
        }
        clashes
    }
}

/// A left side with a new variable in place of each formula or sequence that its rule builds from
/// the daughters, since the result might be any value. `None` if the rule builds no such value.
fn with_computed_values_open(mother: &Term) -> Option<Term> {
    let (mut next_variable, mut builds_value) = (0, false);
    mother.walk(&mut |_, term| {
        next_variable = next_variable.max(term.named_variable().map_or(0, |last| last + 1));
        builds_value |= term.is_computed() && term.has_variables();
    });
    let mut open = builds_value.then(|| mother.clone())?;
    open.rewrite(&mut |term| {
        if term.is_computed() && term.has_variables() {
            *term = Term::Variable(Variable::Named(next_variable as u32));
            next_variable += 1;
        }
    });
    Some(open)
}
