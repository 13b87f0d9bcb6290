//! A network as an ordinary grammar, called a *ground* grammar.
//!
//! Each category with features is a category of its own there. A mother is decided by her rule and
//! her daughters' categories alone, so whatever the ground grammar derives is a parse with features,
//! and it derives every parse that the network holds. So counts, best trees, cycles and explanations
//! need no code of their own for features.
//!
//! Its automaton is not made from rules, of which there may be exponentially many, but from the
//! network's items.

mod determinise;
mod numbering;
mod trees;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub(crate) use trees::Analysis;

use self::determinise::Determiniser;
use self::numbering::Numbering;
use super::{Features, Network, NodeId, Store};
use crate::features::{Constant, Graph, Term};
use crate::grammar::{
    CatId, Corners, Cycles, Empties, Grammar, Groups, Input, Names, Place, Rule, RuleId, StateId,
    Sym,
};

/// How much of a network is grounded, and how.
#[derive(Clone, Copy)]
pub(crate) struct Scope {
    /// Every constituent, and not only those under a root.
    pub is_whole: bool,
    /// Whether names show features. Otherwise they are only numbered, which is faster.
    pub is_described: bool,
    /// Whether a category is a different one over each span, and a word at each position.
    pub is_by_place: bool,
}

impl Scope {
    pub const EVERYTHING: Self = Self {
        is_whole: true,
        is_described: true,
        is_by_place: false,
    };
}

/// What a ground grammar keeps of where it came from.
pub(crate) struct Grounding {
    pub features: Arc<Features>,
    /// By category: the backbone's category, and its features.
    pub categories: Vec<(CatId, Arc<Term>)>,
    /// By rule: the rule as written.
    pub origins: Vec<RuleId>,
    numbering: Numbering,
    /// For each final state, one of the items that end there.
    last_items: FxHashMap<StateId, usize>,
}

impl Grammar {
    /// The ground grammar whose start categories are those of `roots`. Fails with the rule whose
    /// automaton passes the limit.
    pub(crate) fn ground(
        &self,
        store: &mut Store<'_>,
        network: &Network,
        roots: &[NodeId],
        scope: Scope,
    ) -> Result<Self, RuleId> {
        let features = self.features.as_ref().expect("it has features");
        let mut numbering = Numbering::new(store, network, roots, scope);
        if numbering.starts.is_empty() {
            numbering.add_barren_start(store.bare(self.starts[0]));
        }
        let (mut automaton, last_items) = Determiniser::run(store, &numbering)?;

        // There is a rule for each mother of each written rule, in the order of the file.
        let mut mentions: Vec<(RuleId, CatId, Option<Sym>)> = Vec::new();
        for state in automaton.state_ids() {
            let own = automaton.states[state];
            let sym = (!automaton.is_start(state)).then_some(own.sym);
            if sym.is_some() || own.is_final {
                let origins = automaton.rules_ending(state).iter();
                mentions.extend(origins.map(|&origin| (origin, own.lhs, sym)));
            }
        }
        mentions.sort_unstable();
        mentions.dedup();
        let (mut rules, mut origins, mut daughters) = (Vec::new(), Vec::new(), Vec::new());
        let mut ids = FxHashMap::default();
        for own in mentions.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (origin, lhs, _) = own[0];
            let first = daughters.len() as u32;
            daughters.extend(own.iter().filter_map(|&(_, _, sym)| sym));
            ids.insert((origin, lhs), RuleId::new(rules.len()));
            origins.push(origin);
            rules.push(Rule {
                lhs,
                symbols: first..daughters.len() as u32,
                pattern: None,
                features: self.rules[origin].features.clone(),
                ..self.rules[origin]
            });
        }
        automaton.rename_rules(|origin, lhs| ids.get(&(origin, lhs)).copied().unwrap_or_default());

        let categories: Vec<(CatId, Arc<Term>)> = numbering
            .categories
            .iter()
            .map(|&category| {
                (
                    store.category(category).cat,
                    Arc::clone(store.term(category)),
                )
            })
            .collect();
        let mut words = Names::default();
        for &word in &numbering.words {
            add_numbered(&mut words, self.word(word).to_owned());
        }
        let by_lhs = rules.iter().enumerate();
        let by_lhs = by_lhs.map(|(id, rule)| (rule.lhs.index(), RuleId::new(id)));
        let empties = Empties::new(&automaton);
        Ok(Self {
            cats: self.names_for(&categories, scope),
            by_lhs: Groups::new(categories.len(), by_lhs),
            starts: numbering.starts.clone(),
            cat_places: categories
                .iter()
                .map(|(cat, _)| self.cat_places[*cat])
                .collect::<Vec<Place>>(),
            weighted: self.weighted,
            latent: None,
            repeats: Vec::new(),
            folded: self.folded,
            respelled: FxHashMap::default(),
            conventions: self.conventions.clone(),
            sources: self.sources.clone(),
            load_warnings: Vec::new(),
            lacks_rules: false,
            corners: Corners::new(&automaton, &empties, words.len()),
            cycles: Cycles::new(&automaton, &empties),
            flat: OnceLock::new(),
            index: Default::default(),
            features: None,
            guessed: Vec::new(),
            whole: OnceLock::new(),
            part: OnceLock::new(),
            grounding: Some(Box::new(Grounding {
                features: Arc::clone(features),
                categories,
                origins,
                numbering,
                last_items,
            })),
            words,
            rules,
            daughters,
            automaton,
            empties,
        })
    }

    fn names_for(&self, categories: &[(CatId, Arc<Term>)], scope: Scope) -> Names {
        let features = self.features.as_ref().expect("it has features");
        let mut names = Names::default();
        for (nth, (cat, term)) in categories.iter().enumerate() {
            let suffix = if scope.is_described {
                features.selection.of(term, &features.vocabulary).suffix()
            } else {
                format!("#{nth}")
            };
            add_numbered(&mut names, format!("{}{suffix}", self.name(*cat)));
        }
        names
    }

    /// A sentence of the grammar that this one was grounded from, as this one reads it. Any other
    /// grammar reads it as it is.
    pub(crate) fn translate(&self, input: &Input) -> Input {
        let mut input = input.clone();
        if let Some(grounding) = &self.grounding {
            for (at, token) in (0..).zip(&mut input.tokens) {
                let syms = token.syms.iter();
                let ground = syms.filter_map(|&sym| grounding.numbering.symbol_for(sym, at));
                token.syms = ground.collect();
            }
        }
        input
    }

    /// The rule as written: itself, unless the grammar is ground.
    pub(crate) fn origin(&self, rule: RuleId) -> RuleId {
        self.grounding
            .as_ref()
            .map_or(rule, |own| own.origins[rule])
    }

    /// The category of the backbone: itself, unless the grammar is ground.
    pub(crate) fn backbone_cat(&self, cat: CatId) -> CatId {
        self.grounding
            .as_ref()
            .map_or(cat, |own| own.categories[cat].0)
    }

    /// A category's name without any features.
    pub(crate) fn bare_name(&self, cat: CatId) -> &str {
        if let Some(grounding) = &self.grounding
            && let Some(name) = grounding.categories[cat].1.name()
            && let Constant::Text(name) = grounding.features.vocabulary.constant(name)
        {
            return name;
        }
        self.name(cat)
    }
}

impl Grounding {
    /// The categories of these names in the backbone whose features can be `wanted` or, with
    /// `surely`, already are.
    pub fn matching(&self, cats: &[CatId], wanted: Option<&Term>, surely: bool) -> Vec<CatId> {
        let mut graph = Graph::new(&self.features.vocabulary);
        let mut found = Vec::new();
        for (id, (cat, term)) in self.categories.iter().enumerate() {
            let matches = |wanted: &Term| {
                let unified = graph.unified(&wanted.with_any_gap(term), term);
                unified.is_some_and(|node| !surely || graph.read(node) == **term)
            };
            if cats.contains(cat) && wanted.is_none_or(matches) {
                found.push(CatId::new(id));
            }
        }
        found
    }
}

/// Adds a name, with a number after it if it is taken.
fn add_numbered(names: &mut Names, name: String) {
    let mut unique = name.clone();
    let mut number = 1;
    while names.contains(&*unique) {
        // Counting up from 2 would be quadratic in the namesakes.
        number = if number < 9 {
            number + 1
        } else {
            number.max(names.len()) + 1
        };
        unique = format!("{name}#{number}");
    }
    names.insert(unique.into());
}
