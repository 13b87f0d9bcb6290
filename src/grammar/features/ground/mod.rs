//! Converts the hypergraph that unification built into a context-free grammar, called a *ground
//! grammar*.
//!
//! Each distinct feature structure becomes a category of the ground grammar. A mother is determined
//! by its rule and its daughters' categories alone. Therefore every derivation of the ground
//! grammar is a parse of the feature grammar, and the ground grammar derives every parse in the
//! hypergraph. As a result, counting, best trees, cycles and explanations need no separate code for
//! features.
//!
//! The ground grammar may have exponentially many rules, so its automaton is built directly from
//! the hypergraph's items. The *backbone* is the feature grammar with its features removed.

mod determinise;
mod numbering;
mod trees;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub(crate) use trees::FeatureAnalysis;

use self::determinise::Determiniser;
use self::numbering::GroundNumbering;
use super::{FeatureHypergraph, Features, NodeId, UnificationStore};
use crate::features::{Constant, Term, UnificationGraph};
use crate::grammar::{
    CatId, Cycles, Grammar, Groups, Input, LeftCornerRelation, NameTable, Nullability, Rule,
    RuleId, Span, StateId, Sym,
};

/// Options that determine how much of a hypergraph is grounded, and how categories are named.
#[derive(Clone, Copy)]
pub(crate) struct GroundScope {
    /// Whether to include all constituents, and not only the descendants of a root.
    pub includes_all_constituents: bool,
    /// Whether category names show their features. Otherwise the names are only numbered, which is
    /// faster.
    pub names_show_features: bool,
    /// Whether each span gets its own copy of a category, and each position gets its own copy of a
    /// word.
    pub is_per_span: bool,
}

impl GroundScope {
    pub const EVERYTHING: Self = Self {
        includes_all_constituents: true,
        names_show_features: true,
        is_per_span: false,
    };
}

/// The mapping from a ground grammar back to the feature grammar.
pub(crate) struct Grounding {
    pub features: Arc<Features>,
    /// For each ground category, its backbone category and its feature structure.
    pub categories: Vec<(CatId, Arc<Term>)>,
    /// For each ground rule, the rule of the feature grammar that it instantiates.
    pub origins: Vec<RuleId>,
    numbering: GroundNumbering,
    /// For each final state of the automaton, one of the completed items that the state represents.
    last_items: FxHashMap<StateId, usize>,
}

impl Grammar {
    /// Builds the ground grammar whose start categories are the categories of `roots`. Fails with
    /// the rule whose automaton exceeds the size limit.
    pub(crate) fn ground(
        &self,
        store: &mut UnificationStore<'_>,
        hypergraph: &FeatureHypergraph,
        roots: &[NodeId],
        scope: GroundScope,
    ) -> Result<Self, RuleId> {
        let features = self.features.as_ref().expect("it has features");
        let mut numbering = GroundNumbering::new(store, hypergraph, roots, scope);
        if numbering.starts.is_empty() {
            numbering.add_unproductive_start(store.featureless_category(self.starts[0]));
        }
        let (mut automaton, last_items) = Determiniser::run(store, &numbering)?;

        // Create one ground rule for each pair of a written rule and a ground mother, in the order
        // of the grammar file. Each entry of `rule_symbols` is such a pair with a symbol that
        // occurs in the rule, or with `None` for an empty rule.
        let mut rule_symbols: Vec<(RuleId, CatId, Option<Sym>)> = Vec::new();
        for state in automaton.state_ids() {
            let state_data = automaton.states[state];
            let sym = (!automaton.is_start(state)).then_some(state_data.sym);
            if sym.is_some() || state_data.is_final {
                let origins = automaton.rules_ending(state).iter();
                rule_symbols.extend(origins.map(|&origin| (origin, state_data.lhs, sym)));
            }
        }
        rule_symbols.sort_unstable();
        rule_symbols.dedup();
        let (mut rules, mut origins, mut daughters) = (Vec::new(), Vec::new(), Vec::new());
        let mut ground_rule_ids = FxHashMap::default();
        for group in rule_symbols.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (origin, lhs, _) = group[0];
            let first = daughters.len() as u32;
            daughters.extend(group.iter().filter_map(|&(_, _, sym)| sym));
            ground_rule_ids.insert((origin, lhs), RuleId::new(rules.len()));
            origins.push(origin);
            rules.push(Rule {
                lhs,
                symbols: first..daughters.len() as u32,
                pattern: None,
                features: self.rules[origin].features.clone(),
                ..self.rules[origin]
            });
        }
        automaton.renumber_rules(|origin, lhs| {
            ground_rule_ids
                .get(&(origin, lhs))
                .copied()
                .unwrap_or_default()
        });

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
        let mut words = NameTable::default();
        for &word in &numbering.words {
            add_unique_name(&mut words, self.word(word).to_owned());
        }
        let by_lhs = rules.iter().enumerate();
        let by_lhs = by_lhs.map(|(id, rule)| (rule.lhs.index(), RuleId::new(id)));
        let nullability = Nullability::new(&automaton);
        Ok(Self {
            cats: self.names_for(&categories, scope),
            by_lhs: Groups::new(categories.len(), by_lhs),
            starts: numbering.starts.clone(),
            cat_spans: categories
                .iter()
                .map(|(cat, _)| self.cat_spans[*cat])
                .collect::<Vec<Span>>(),
            weighted: self.weighted,
            latent: None,
            duplicate_spans: Vec::new(),
            ignores_case: self.ignores_case,
            spelling_overrides: FxHashMap::default(),
            conventions: self.conventions.clone(),
            sources: self.sources.clone(),
            load_warnings: Vec::new(),
            may_lack_rules: false,
            left_corners: LeftCornerRelation::new(&automaton, &nullability, words.len()),
            cycles: Cycles::new(&automaton, &nullability),
            flat: OnceLock::new(),
            input_index: Default::default(),
            features: None,
            unknown_word_cats: Vec::new(),
            full_expansion: OnceLock::new(),
            partial_expansion: OnceLock::new(),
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
            nullability,
        })
    }

    fn names_for(&self, categories: &[(CatId, Arc<Term>)], scope: GroundScope) -> NameTable {
        let features = self.features.as_ref().expect("it has features");
        let mut names = NameTable::default();
        for (nth, (cat, term)) in categories.iter().enumerate() {
            let suffix = if scope.names_show_features {
                features
                    .selection
                    .apply(term, &features.vocabulary)
                    .suffix()
            } else {
                format!("#{nth}")
            };
            add_unique_name(&mut names, format!("{}{suffix}", self.name(*cat)));
        }
        names
    }

    /// Converts a sentence from the symbols of the feature grammar to the symbols of this ground
    /// grammar. If this grammar is not ground, the sentence is unchanged.
    pub(crate) fn translate(&self, input: &Input) -> Input {
        let mut input = input.clone();
        if let Some(grounding) = &self.grounding {
            for (position, token) in (0..).zip(&mut input.tokens) {
                let syms = token.syms.iter();
                let ground = syms.filter_map(|&sym| grounding.numbering.symbol_for(sym, position));
                token.syms = ground.collect();
            }
        }
        input
    }

    /// Returns the written rule that a ground rule instantiates. If the grammar is not ground,
    /// returns `rule`.
    pub(crate) fn origin(&self, rule: RuleId) -> RuleId {
        self.grounding
            .as_ref()
            .map_or(rule, |grounding| grounding.origins[rule])
    }

    /// Returns the backbone category of a ground category. If the grammar is not ground, returns
    /// `cat`.
    pub(crate) fn backbone_cat(&self, cat: CatId) -> CatId {
        self.grounding
            .as_ref()
            .map_or(cat, |grounding| grounding.categories[cat].0)
    }

    /// Returns a category's name without its features.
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
    /// Returns the ground categories whose backbone category is in `cats` and whose features unify
    /// with `required`. If `must_subsume` is set, `required` must also add no information to the
    /// category.
    pub fn matching_categories(
        &self,
        cats: &[CatId],
        required: Option<&Term>,
        must_subsume: bool,
    ) -> Vec<CatId> {
        let mut graph = UnificationGraph::new(&self.features.vocabulary);
        let mut found = Vec::new();
        for (id, (cat, term)) in self.categories.iter().enumerate() {
            let matches = |required: &Term| {
                let unified = graph.unify_terms(&required.with_any_gap(term), term);
                unified.is_some_and(|node| !must_subsume || graph.read(node) == **term)
            };
            if cats.contains(cat) && required.is_none_or(matches) {
                found.push(CatId::new(id));
            }
        }
        found
    }
}

/// Adds a name, with a numeric suffix if the name is already in use.
fn add_unique_name(names: &mut NameTable, name: String) {
    let mut unique = name.clone();
    let mut number = 1;
    while names.contains(&*unique) {
        // The suffixes 2 to 9 are tried in order, and the search then jumps past the size of the
        // table. Always counting up from 2 would take quadratic time in the number of equal names.
        number = if number < 9 {
            number + 1
        } else {
            number.max(names.len()) + 1
        };
        unique = format!("{name}#{number}");
    }
    names.insert(unique.into());
}
