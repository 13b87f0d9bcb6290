//! The features that parsing can leave out.
//!
//! Each reading of a phrase has its own meaning, so with `SEM` in the chart no two readings share a
//! constituent, and the chart grows as fast as the number of parses. But most such features are only
//! ever built, and never compared with anything. Those are left out of the chart, and built when a
//! tree is shown. Counts are the same either way.
//!
//! The analysis goes by the names of features, wherever they stand.

use rustc_hash::FxHashMap;

use super::Compiled;
use super::rule_filter::Outline;
use crate::features::{Feature, Term, Vocabulary};
use crate::grammar::CatId;

/// How much of a feature can decide whether something parses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Nothing,
    /// Whether it is a structure, and those of its features that are needed.
    Outline,
    Whole,
}

/// A variable that takes a value from a daughter to the mother.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Flow {
    from: Vec<Feature>,
    to: Vec<Feature>,
}

struct Analysis {
    /// By feature.
    needs: Vec<Need>,
    /// By feature: whether rules put its values together out of other values.
    is_built: Vec<bool>,
    flows: Vec<Flow>,
    /// Each feature, after one that it stands somewhere inside.
    nestings: Vec<(Feature, Feature)>,
    /// Whether a variable stands for a whole gap, which may then hold any feature.
    passes_gaps: bool,
}

pub(super) fn features_to_delay(
    vocabulary: &Vocabulary,
    rules: &[Compiled],
    starts: &[(CatId, Term)],
    outline: &Outline,
) -> Vec<Feature> {
    let mut analysis = Analysis {
        needs: vec![Need::Nothing; vocabulary.feature_count()],
        is_built: vec![false; vocabulary.feature_count()],
        flows: Vec::new(),
        nestings: Vec::new(),
        passes_gaps: false,
    };
    for rule in rules {
        analysis.note_what_is_built(&rule.written.mother);
    }
    if !analysis.is_built.contains(&true) {
        return Vec::new();
    }
    // These are the places where categories or rules are compared whole.
    let mut empty_rules: FxHashMap<CatId, usize> = FxHashMap::default();
    for rule in rules.iter().filter(|rule| rule.may_end(0)) {
        *empty_rules.entry(rule.lhs).or_default() += 1;
    }
    let mut cyclic: Vec<CatId> = outline.cyclic.ones().map(|id| rules[id].lhs).collect();
    cyclic.sort_unstable();
    for rule in rules {
        let is_compared = rule.rivals.is_some()
            || cyclic.binary_search(&rule.lhs).is_ok()
            || (rule.may_end(0) && empty_rules[&rule.lhs] > 1);
        analysis.add_rule(rule, is_compared);
    }
    for (_, start) in starts {
        analysis.add_daughter(start, &[]);
    }
    if analysis.passes_gaps {
        return Vec::new();
    }
    analysis.settle();
    let is_delayed = |feature: &Feature| {
        analysis.is_built[feature.index()] && analysis.needs[feature.index()] == Need::Nothing
    };
    vocabulary.features().filter(is_delayed).collect()
}

fn named(path: &[Feature]) -> Vec<Feature> {
    let mut path = path.to_vec();
    path.retain(|feature| feature.is_named());
    path
}

impl Analysis {
    fn note_what_is_built(&mut self, mother: &Term) {
        mother.walk(&mut |path, term| {
            let has_parts = matches!(term, Term::Structure(_)) && !path.is_empty();
            if (term.is_computed() || (has_parts && term.has_variables()))
                && let Some(last) = named(path).last()
            {
                self.is_built[last.index()] = true;
            }
        });
    }

    /// Says whether that is more than was needed.
    fn need(&mut self, path: &[Feature], need: Need) -> bool {
        let mut has_grown = false;
        let path = named(path);
        for (at, feature) in path.iter().enumerate() {
            let need = if at + 1 == path.len() {
                need
            } else {
                Need::Outline
            };
            let known = &mut self.needs[feature.index()];
            has_grown |= need > *known;
            *known = need.max(*known);
        }
        has_grown
    }

    fn add_rule(&mut self, rule: &Compiled, is_compared: bool) {
        let written = &rule.written;
        let mut sources = vec![Vec::new(); written.variables.len()];
        let mut dots = vec![Vec::new(); written.variables.len()];
        for dot in rule.dots() {
            let Some(daughter) = written.at(dot) else {
                continue;
            };
            daughter.walk(&mut |path, term| {
                if let Some(variable) = term.named_variable() {
                    sources[variable].push(named(path));
                    dots[variable].push(dot);
                }
            });
        }
        let is_free: Vec<bool> = dots.iter().map(|dots| !rule.may_pass_twice(dots)).collect();
        for daughter in written.categories() {
            self.add_daughter(daughter, &is_free);
        }
        written.mother.walk(&mut |path, term| {
            if let Term::Bound(..) = term {
                self.need(path, Need::Whole);
            }
            for from in term
                .named_variable()
                .map_or(&[][..], |number| &sources[number])
            {
                self.flows.push(Flow {
                    from: from.clone(),
                    to: named(path),
                });
            }
        });
        for category in written.terms() {
            category.walk(&mut |path, term| {
                if is_compared {
                    self.need(path, Need::Whole);
                }
                self.passes_gaps |= path == [Feature::GAP] && !matches!(term, Term::Structure(_));
                if path.len() > 1
                    && let [.., outer, inner] = named(path)[..]
                {
                    self.nestings.push((outer, inner));
                }
            });
        }
    }

    /// `is_free` tells the variables that take whatever they find.
    fn add_daughter(&mut self, daughter: &Term, is_free: &[bool]) {
        daughter.walk(&mut |path, term| {
            let is_free = |number: usize| is_free.get(number) == Some(&true);
            match term {
                Term::Variable(_) if term.named_variable().is_some_and(is_free) => {}
                Term::Structure(_) => _ = self.need(path, Need::Outline),
                _ => _ = self.need(path, Need::Whole),
            }
        });
    }

    /// Needs go down from mothers to daughters, and building goes up.
    fn settle(&mut self) {
        let mut flows = std::mem::take(&mut self.flows);
        let mut nestings = std::mem::take(&mut self.nestings);
        flows.sort_unstable();
        flows.dedup();
        nestings.sort_unstable();
        nestings.dedup();
        let mut has_grown = true;
        while has_grown {
            has_grown = false;
            for &(outer, inner) in &nestings {
                if self.needs[outer.index()] == Need::Whole {
                    has_grown |= self.need(&[inner], Need::Whole);
                }
            }
            for Flow { from, to } in &flows {
                // A gap's name has no feature, and is always compared.
                let need = to
                    .last()
                    .map_or(Need::Whole, |last| self.needs[last.index()]);
                if need > Need::Nothing {
                    has_grown |= self.need(from, need);
                }
                if let (Some(from), Some(to)) = (from.last(), to.last())
                    && self.is_built[from.index()]
                    && !self.is_built[to.index()]
                {
                    self.is_built[to.index()] = true;
                    has_grown = true;
                }
            }
        }
    }
}
