//! Scores a proposed rule by how closely it resembles the grammar's existing rules. A score is a
//! cost in nats, so lower is better.
//!
//! The model is an interpolated bigram model over right-hand sides, trained on the grammar's rules.
//! A category name such as `VP_sg` is divided into a stem (`VP`) and a suffix (`_sg`). The model
//! backs off to stems, so that `VP_pl -> V_pl NP` is evidence for `VP_sg -> V_sg NP`. It also
//! favours categories that no rule uses yet.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{CatId, Grammar, Sym};

/// The cost of a rule that shares no `RuleTemplate` with an existing rule.
const NO_TEMPLATE_COST: f64 = 4.0;
/// The additional cost of such a rule if it has only one daughter.
const UNARY_RULE_COST: f64 = 2.0;

/// The interpolation weight of each `PredictionContext`, in the order of `RuleModel::events`. The
/// remaining 0.2 is the weight of the daughter's prior.
const CONTEXT_WEIGHTS: [f64; 4] = [0.2, 0.4, 0.1, 0.1];

/// The id of the empty suffix.
const NO_SUFFIX: u32 = 0;
/// The id of the beginning or end of a right-hand side, both as a symbol and as a stem.
const BOUNDARY: u32 = u32::MAX;

/// A daughter, or `None` for the beginning or end of a right-hand side.
type DaughterOrBoundary = Option<Sym>;

/// The context from which the next daughter is predicted. A `u32` field is a symbol's index or a
/// stem's id, as each variant says.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum PredictionContext {
    /// The mother and the previous daughter.
    Symbols { mother: CatId, previous: u32 },
    /// The stems of the mother and the previous daughter.
    Stems { mother: u32, previous: u32 },
    /// The previous daughter alone.
    After { previous: u32 },
    /// For a first daughter, the stem of the mother alone.
    FirstOf { mother: u32 },
    /// The stem of the mother, and whether the predicted daughter is the first daughter.
    Under { mother: u32, is_first: bool },
}

/// A daughter of a `RuleTemplate`.
#[derive(PartialEq, Eq, Hash)]
enum TemplateDaughter {
    /// This symbol.
    Exactly(Sym),
    /// A category with this stem and this suffix.
    Named { stem: u32, suffix: u32 },
    /// A category with this stem and the same suffix as the mother.
    Agreeing { stem: u32 },
    /// The same category as the mother.
    Mother,
}

/// A rule that is generalised over its mother's suffix or, if `mother_stem` is `None`, over its
/// whole mother.
#[derive(PartialEq, Eq, Hash)]
struct RuleTemplate {
    mother_stem: Option<u32>,
    daughters: Vec<TemplateDaughter>,
}

#[derive(Default)]
pub(in crate::explain) struct RuleModel {
    /// For each category, the id of its stem, such as `VP`. `suffixes` holds the id of its suffix,
    /// such as `_sg`.
    stems: Vec<u32>,
    suffixes: Vec<u32>,
    /// The count of each daughter in each context. `context_counts` holds the total for each
    /// context.
    event_counts: FxHashMap<(PredictionContext, u32), f64>,
    context_counts: FxHashMap<PredictionContext, f64>,
    /// For each category, its prior as a daughter. Both priors hold raw counts until
    /// `counts_to_priors` has run.
    daughter_priors: Vec<f64>,
    mother_priors: Vec<f64>,
    templates: FxHashSet<RuleTemplate>,
}

/// Splits a name into its leading letters and the remainder up to the first `'` or `/`.
fn stem_and_suffix(name: &str) -> (&str, &str) {
    let first_mark = name
        .char_indices()
        .skip(1)
        .find(|(_, c)| !c.is_alphabetic());
    let (stem, rest) = name.split_at(first_mark.map_or(name.len(), |(at, _)| at));
    (stem, rest.split(['\'', '/']).next().unwrap_or_default())
}

impl RuleModel {
    pub fn new(grammar: &Grammar) -> Self {
        let mut model = Self {
            daughter_priors: vec![0.0; grammar.cat_count()],
            mother_priors: vec![0.0; grammar.cat_count()],
            ..Self::default()
        };
        let mut stems = IndexSet::new();
        let mut suffixes = IndexSet::from([""]);
        for cat in grammar.cat_ids() {
            let (stem, suffix) = stem_and_suffix(grammar.name(cat));
            model.stems.push(stems.insert_full(stem).0 as u32);
            model.suffixes.push(suffixes.insert_full(suffix).0 as u32);
        }
        let flat = grammar.flat();
        for production in &flat.productions {
            if !grammar.is_lexical(production.rule) {
                let mut rhs = production.rhs.clone();
                // A helper category only continues a rule with an operator such as `*`, so it is
                // not a real daughter.
                rhs.retain(|sym| sym.cat().is_none_or(|cat| !flat.is_helper(cat)));
                model.add_rule(flat.owner(production.lhs), &rhs);
            }
        }
        model.counts_to_priors(grammar);
        model
    }

    fn add_rule(&mut self, mother: CatId, rhs: &[Sym]) {
        self.mother_priors[mother] += 1.0;
        self.templates.extend(self.templates_of(mother, rhs));
        for cat in rhs.iter().filter_map(|sym| sym.cat()) {
            self.daughter_priors[cat] += 1.0;
        }
        let mut previous = None;
        for next in rhs.iter().copied().map(Some).chain([None]) {
            for (context, outcome) in self.events(mother, previous, next) {
                *self.event_counts.entry((context, outcome)).or_default() += 1.0;
                *self.context_counts.entry(context).or_default() += 1.0;
            }
            previous = next;
        }
    }

    /// Converts the counts to priors. An unreachable or unproductive category gets a high prior,
    /// because it probably lacks a rule.
    fn counts_to_priors(&mut self, grammar: &Grammar) {
        let reached = grammar
            .daughter_graph()
            .reachable(grammar.starts.iter().copied());
        let productive = grammar.productive().is_cat_derivable;
        let daughter_total = self.daughter_priors.iter().sum::<f64>() + 1.0;
        let mother_total = self.mother_priors.iter().sum::<f64>() + 1.0;
        for cat in grammar.cat_ids() {
            let use_count = self.daughter_priors[cat];
            let min_prior = if reached[cat.index()] {
                0.0
            } else {
                (1.0 + use_count).powf(-0.5)
            };
            self.daughter_priors[cat] = ((use_count + 0.5) / daughter_total).max(min_prior);
            let rule_count = self.mother_priors[cat];
            self.mother_priors[cat] = if productive[cat] {
                ((rule_count + 1e-4) / mother_total).sqrt()
            } else {
                1.0 / (1.0 + rule_count)
            };
        }
    }

    /// Returns the two templates of a rule. `VP_sg -> V_sg NP` and `VP_pl -> V_pl NP` share the
    /// first template. `S -> S Conj S` and `AP -> AP Conj AP` share the second template.
    fn templates_of(&self, mother: CatId, rhs: &[Sym]) -> [RuleTemplate; 2] {
        let mut by_suffix = Vec::new();
        let mut by_mother = Vec::new();
        for &sym in rhs {
            by_suffix.push(match sym.cat() {
                None => TemplateDaughter::Exactly(sym),
                Some(cat) if self.have_same_suffix(cat, mother) => TemplateDaughter::Agreeing {
                    stem: self.stems[cat],
                },
                Some(cat) => TemplateDaughter::Named {
                    stem: self.stems[cat],
                    suffix: self.suffixes[cat],
                },
            });
            by_mother.push(if sym == mother.into() {
                TemplateDaughter::Mother
            } else {
                TemplateDaughter::Exactly(sym)
            });
        }
        [
            RuleTemplate {
                mother_stem: Some(self.stems[mother]),
                daughters: by_suffix,
            },
            RuleTemplate {
                mother_stem: None,
                daughters: by_mother,
            },
        ]
    }

    fn has_suffix(&self, cat: CatId) -> bool {
        self.suffixes[cat] != NO_SUFFIX
    }

    fn have_same_suffix(&self, cat: CatId, mother: CatId) -> bool {
        self.has_suffix(cat) && self.suffixes[cat] == self.suffixes[mother]
    }

    /// Returns the cost of beginning a rule for this mother.
    pub fn start_cost(&self, mother: CatId) -> f64 {
        -self.mother_priors[mother].ln()
    }

    /// Returns the cost of ending a rule after `rhs`, including a penalty if the rule is empty,
    /// creates a unary cycle or matches no template.
    pub fn end_cost(&self, grammar: &Grammar, mother: CatId, rhs: &[Sym]) -> f64 {
        let [by_suffix, by_mother] = self.templates_of(mother, rhs);
        let matches_template = self.templates.contains(&by_suffix)
            || (rhs.contains(&mother.into()) && self.templates.contains(&by_mother));
        let is_cycle = |only: CatId| grammar.cycles.unary.get(only.index()).contains(&mother);
        let penalty = match rhs {
            [] => 3.0 * NO_TEMPLATE_COST,
            [only] if only.cat().is_some_and(is_cycle) => 3.0 * NO_TEMPLATE_COST,
            _ if matches_template => 0.0,
            [_] => NO_TEMPLATE_COST + UNARY_RULE_COST,
            _ => NO_TEMPLATE_COST,
        };
        penalty + self.cost(mother, rhs.last().copied(), None)
    }

    /// Returns the contexts in which a daughter is counted, each with the daughter's symbol id or
    /// stem id.
    fn events(
        &self,
        mother: CatId,
        previous: DaughterOrBoundary,
        next: DaughterOrBoundary,
    ) -> [(PredictionContext, u32); 4] {
        let exact = |daughter: DaughterOrBoundary| {
            daughter.map_or(BOUNDARY, |sym| sym.index(self.stems.len()) as u32)
        };
        let stem = |daughter: DaughterOrBoundary| {
            daughter
                .and_then(Sym::cat)
                .map_or(exact(daughter), |cat| self.stems[cat])
        };
        let is_first = previous.is_none();
        let symbols = PredictionContext::Symbols {
            mother,
            previous: exact(previous),
        };
        let mother = self.stems[mother];
        let stems = PredictionContext::Stems {
            mother,
            previous: stem(previous),
        };
        let neighbour = if is_first {
            PredictionContext::FirstOf { mother }
        } else {
            PredictionContext::After {
                previous: exact(previous),
            }
        };
        [
            (symbols, exact(next)),
            (stems, stem(next)),
            (neighbour, exact(next)),
            (PredictionContext::Under { mother, is_first }, stem(next)),
        ]
    }

    /// Returns the cost of `next` as the daughter after `previous`.
    pub fn cost(
        &self,
        mother: CatId,
        previous: DaughterOrBoundary,
        next: DaughterOrBoundary,
    ) -> f64 {
        let mut interpolated = 0.0;
        let events = self.events(mother, previous, next);
        for ((context, outcome), weight) in events.into_iter().zip(CONTEXT_WEIGHTS) {
            if let Some(count) = self.event_counts.get(&(context, outcome)) {
                interpolated += weight * (count / (self.context_counts[&context] + 1.0));
            }
        }
        // The end of a rule and a word have no prior, so each gets a fixed minimum probability.
        let Some(sym) = next else {
            return -(interpolated + 0.1).ln();
        };
        let Some(cat) = sym.cat() else {
            return -(interpolated + 1e-4).ln();
        };
        // A mother and its head daughter tend to have the same suffix.
        let suffix_factor = if self.have_same_suffix(cat, mother) {
            2.0
        } else if previous.is_none() && self.has_suffix(cat) && self.has_suffix(mother) {
            0.3
        } else {
            1.0
        };
        let probability = (interpolated + 0.2 * self.daughter_priors[cat]) * suffix_factor;
        -probability.min(1.0).ln()
    }
}
