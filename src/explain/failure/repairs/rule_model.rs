//! How like the grammar's own rules a new rule is, as a cost in nats.
//!
//! Likeness is a bigram model over right-hand sides, learnt from the grammar. It backs off to the
//! stems of names, so that `VP_pl -> V_pl NP` speaks for `VP_sg -> V_sg NP`, and it favours
//! categories that no rule uses yet.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{CatId, Grammar, Sym};

/// The cost of a rule with no parallel in the grammar, and the further cost if it has only one
/// daughter.
const UNPARALLELED: f64 = 4.0;
const UNARY: f64 = 2.0;

/// The weight of each kind of [`Context`], in the order of `RuleModel::events`.
const CONTEXT_WEIGHTS: [f64; 4] = [0.2, 0.4, 0.1, 0.1];

/// The number of the empty suffix.
const NO_SUFFIX: u32 = 0;
/// The number of the edge of a right-hand side, among symbols and among stems.
const EDGE: u32 = u32::MAX;

/// A symbol of the model: `None` is the edge of a right-hand side.
type Slot = Option<Sym>;

/// What a daughter is predicted from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Context {
    /// The mother and the previous daughter.
    Symbols { mother: CatId, previous: u32 },
    /// The stems of those.
    Stems { mother: u32, previous: u32 },
    /// The previous daughter alone.
    After { previous: u32 },
    /// For a first daughter, the stem of the mother alone.
    FirstOf { mother: u32 },
    /// The stem of the mother, and whether this is its first daughter.
    Under { mother: u32, is_first: bool },
}

/// A daughter of an [`Outline`].
#[derive(PartialEq, Eq, Hash)]
enum Outlined {
    Exactly(Sym),
    Named {
        stem: u32,
        suffix: u32,
    },
    /// It has the mother's suffix, whatever that is.
    Agreeing {
        stem: u32,
    },
    /// It is the mother, whatever that is.
    Mother,
}

/// A rule with something left open: its mother's suffix, or its mother altogether.
#[derive(PartialEq, Eq, Hash)]
struct Outline {
    mother_stem: Option<u32>,
    daughters: Vec<Outlined>,
}

#[derive(Default)]
pub(in crate::explain) struct RuleModel {
    /// By category: the number of its stem, such as `VP`, and of its suffix, such as `_sg`.
    stems: Vec<u32>,
    suffixes: Vec<u32>,
    /// How often each daughter was seen in each context, and how often the context was.
    seen: FxHashMap<(Context, u32), f64>,
    totals: FxHashMap<Context, f64>,
    /// By category: how likely it is as a daughter, given nothing, and as a mother.
    as_daughter: Vec<f64>,
    as_mother: Vec<f64>,
    outlines: FxHashSet<Outline>,
}

/// The letters that a name begins with, and the rest up to any bar or slash.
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
            as_daughter: vec![0.0; grammar.cat_count()],
            as_mother: vec![0.0; grammar.cat_count()],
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
                rhs.retain(|sym| sym.cat().is_none_or(|cat| !flat.is_helper(cat)));
                model.count(flat.owner(production.lhs), &rhs);
            }
        }
        model.counts_to_priors(grammar);
        model
    }

    fn count(&mut self, mother: CatId, rhs: &[Sym]) {
        self.as_mother[mother] += 1.0;
        self.outlines.extend(self.outlines_of(mother, rhs));
        for cat in rhs.iter().filter_map(|sym| sym.cat()) {
            self.as_daughter[cat] += 1.0;
        }
        let mut previous = None;
        for next in rhs.iter().copied().map(Some).chain([None]) {
            for (context, outcome) in self.events(mother, previous, next) {
                *self.seen.entry((context, outcome)).or_default() += 1.0;
                *self.totals.entry(context).or_default() += 1.0;
            }
            previous = next;
        }
    }

    /// A category that nothing uses, or that has no way to end, is waiting for a rule.
    fn counts_to_priors(&mut self, grammar: &Grammar) {
        let reached = grammar
            .daughter_graph()
            .reachable(grammar.starts.iter().copied());
        let productive = grammar.productive().has_cat;
        let daughters = self.as_daughter.iter().sum::<f64>() + 1.0;
        let mothers = self.as_mother.iter().sum::<f64>() + 1.0;
        for cat in grammar.cat_ids() {
            let uses = self.as_daughter[cat];
            let least = if reached[cat.index()] {
                0.0
            } else {
                (1.0 + uses).powf(-0.5)
            };
            self.as_daughter[cat] = ((uses + 0.5) / daughters).max(least);
            let rules = self.as_mother[cat];
            self.as_mother[cat] = if productive[cat] {
                ((rules + 1e-4) / mothers).sqrt()
            } else {
                1.0 / (1.0 + rules)
            };
        }
    }

    /// `VP_sg -> V_sg NP` and `VP_pl -> V_pl NP` share the first outline, `S -> S Conj S` and
    /// `AP -> AP Conj AP` the second.
    fn outlines_of(&self, mother: CatId, rhs: &[Sym]) -> [Outline; 2] {
        let mut by_suffix = Vec::new();
        let mut by_mother = Vec::new();
        for &sym in rhs {
            by_suffix.push(match sym.cat() {
                None => Outlined::Exactly(sym),
                Some(cat) if self.agree(cat, mother) => Outlined::Agreeing {
                    stem: self.stems[cat],
                },
                Some(cat) => Outlined::Named {
                    stem: self.stems[cat],
                    suffix: self.suffixes[cat],
                },
            });
            by_mother.push(if sym == mother.into() {
                Outlined::Mother
            } else {
                Outlined::Exactly(sym)
            });
        }
        [
            Outline {
                mother_stem: Some(self.stems[mother]),
                daughters: by_suffix,
            },
            Outline {
                mother_stem: None,
                daughters: by_mother,
            },
        ]
    }

    fn has_suffix(&self, cat: CatId) -> bool {
        self.suffixes[cat] != NO_SUFFIX
    }

    fn agree(&self, cat: CatId, mother: CatId) -> bool {
        self.has_suffix(cat) && self.suffixes[cat] == self.suffixes[mother]
    }

    /// The cost of beginning a rule for this mother.
    pub fn opening(&self, mother: CatId) -> f64 {
        -self.as_mother[mother].ln()
    }

    /// The cost of ending a rule here.
    pub fn closing(&self, grammar: &Grammar, mother: CatId, rhs: &[Sym]) -> f64 {
        let [by_suffix, by_mother] = self.outlines_of(mother, rhs);
        let has_parallel = self.outlines.contains(&by_suffix)
            || (rhs.contains(&mother.into()) && self.outlines.contains(&by_mother));
        let is_cycle = |only: CatId| grammar.cycles.unary.get(only.index()).contains(&mother);
        let oddity = match rhs {
            [] => 3.0 * UNPARALLELED,
            [only] if only.cat().is_some_and(is_cycle) => 3.0 * UNPARALLELED,
            _ if has_parallel => 0.0,
            [_] => UNPARALLELED + UNARY,
            _ => UNPARALLELED,
        };
        oddity + self.cost(mother, rhs.last().copied(), None)
    }

    /// The contexts in which a daughter is counted, each with the daughter as that context sees it.
    fn events(&self, mother: CatId, previous: Slot, next: Slot) -> [(Context, u32); 4] {
        let exact = |slot: Slot| slot.map_or(EDGE, |sym| sym.index(self.stems.len()) as u32);
        let stem = |slot: Slot| {
            slot.and_then(Sym::cat)
                .map_or(exact(slot), |cat| self.stems[cat])
        };
        let is_first = previous.is_none();
        let symbols = Context::Symbols {
            mother,
            previous: exact(previous),
        };
        let mother = self.stems[mother];
        let stems = Context::Stems {
            mother,
            previous: stem(previous),
        };
        let neighbour = if is_first {
            Context::FirstOf { mother }
        } else {
            Context::After {
                previous: exact(previous),
            }
        };
        [
            (symbols, exact(next)),
            (stems, stem(next)),
            (neighbour, exact(next)),
            (Context::Under { mother, is_first }, stem(next)),
        ]
    }

    /// The cost of one more daughter.
    pub fn cost(&self, mother: CatId, previous: Slot, next: Slot) -> f64 {
        let mut learnt = 0.0;
        let events = self.events(mother, previous, next);
        for ((context, outcome), weight) in events.into_iter().zip(CONTEXT_WEIGHTS) {
            if let Some(seen) = self.seen.get(&(context, outcome)) {
                learnt += weight * (seen / (self.totals[&context] + 1.0));
            }
        }
        let Some(sym) = next else {
            return -(learnt + 0.1).ln();
        };
        let Some(cat) = sym.cat() else {
            return -(learnt + 1e-4).ln();
        };
        // Names that share a suffix tend to be mother and head.
        let likeness = if self.agree(cat, mother) {
            2.0
        } else if previous.is_none() && self.has_suffix(cat) && self.has_suffix(mother) {
            0.3
        } else {
            1.0
        };
        let chance = (learnt + 0.2 * self.as_daughter[cat]) * likeness;
        -chance.min(1.0).ln()
    }
}
