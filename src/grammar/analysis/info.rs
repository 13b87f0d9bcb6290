//! Computes the summary that the `info` command reports: a grammar's sizes, nullable categories,
//! recursion, cycles and left corners.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use serde::Serialize;

use crate::grammar::{CatGraph, CatId, Decoding, FeatureSummary, Grammar, RuleId, RuleRef, Sym};

#[derive(Serialize)]
pub(crate) struct GrammarInfo {
    pub file: String,
    pub start: Vec<String>,
    pub weighted: bool,
    pub rules: usize,
    pub phrasal_rules: usize,
    pub lexical_rules: usize,
    pub empty_rules: usize,
    /// The number of rules that use *shorthand*: regular operators such as `?` and `*`.
    pub shorthand_rules: usize,
    /// The greatest number of symbols on one right-hand side.
    pub longest_rule: usize,
    pub categories: usize,
    pub phrasal_categories: usize,
    pub words: usize,
    pub nullable: Vec<String>,
    pub undefined: Vec<String>,
    pub directly_recursive: Vec<String>,
    pub indirectly_recursive: Vec<String>,
    pub left_recursive_categories: Vec<String>,
    pub left_recursive: Vec<LeftRecursionChain>,
    pub cycles: Vec<Vec<String>>,
    pub left_corners: Vec<LeftCorners>,
    pub has_features: bool,
    /// For a feature grammar, a summary of each feature. The fields above then describe the
    /// grammar's context-free backbone, which is its rules without their features.
    pub features: Vec<FeatureSummary>,
    /// The number of categories after features are expanded, or `None` if there would be too many.
    pub spelled_out_categories: Option<usize>,
    pub decode: Decoding,
    /// For each `%latent` section that scores trees, the total number of latent subcategories.
    pub latent_splits: Vec<usize>,
}

/// A shortest chain of left corners from a left-recursive category back to itself.
#[derive(Serialize)]
pub(crate) struct LeftRecursionChain {
    pub category: String,
    /// The categories of the chain, with `category` at both ends.
    pub chain: Vec<String>,
    /// The rule for each step of the chain.
    pub rules: Vec<RuleRef>,
    /// The nullable categories that precede a left corner in these rules, and so hide the
    /// recursion.
    pub hidden_behind: Vec<String>,
}

/// The direct and indirect left corners of one phrasal category.
#[derive(Serialize)]
pub(crate) struct LeftCorners {
    pub category: String,
    pub preterminals: Vec<String>,
    pub phrases: Vec<String>,
    /// The words that begin a phrasal rule of the category or of one of its left corners.
    pub words: Vec<String>,
}

impl Grammar {
    /// Summarises the grammar. `max_rows` limits the number of left-recursion chains and of rows of
    /// left corners, because their total size can be quadratic in the grammar.
    pub(crate) fn info(&self, max_rows: usize) -> GrammarInfo {
        let count_rules =
            |test: &dyn Fn(RuleId) -> bool| self.rule_ids().filter(|&rule| test(rule)).count();
        let graph = self.daughter_graph();
        let is_directly_recursive = |cat: &CatId| graph.get(cat.index()).contains(cat);
        let mut indirect: Vec<CatId> = graph
            .components()
            .into_iter()
            .filter(|cats| cats.len() > 1)
            .flatten()
            .collect();
        indirect.sort_unstable();
        let mut left_recursive = self.left_corners.graph.cyclic_components().concat();
        left_recursive.sort_unstable();
        let lexical_rules = count_rules(&|rule| self.is_lexical(rule));
        GrammarInfo {
            file: self.file_name().to_owned(),
            start: self.names(self.starts.iter().copied()),
            weighted: self.weighted,
            rules: self.rules.len(),
            phrasal_rules: self.rules.len() - lexical_rules,
            lexical_rules,
            empty_rules: count_rules(&|rule| self.symbols(rule).is_empty()),
            shorthand_rules: count_rules(&|rule| self.rules[rule].pattern.is_some()),
            longest_rule: self
                .rule_ids()
                .map(|rule| self.symbols(rule).len())
                .max()
                .unwrap_or(0),
            categories: self.cat_count(),
            phrasal_categories: self.cat_ids().filter(|&cat| self.is_phrase(cat)).count(),
            words: self.words.len(),
            left_recursive_categories: self.names(left_recursive),
            nullable: self.names(self.cat_ids().filter(|&cat| self.nullability.nullable[cat])),
            undefined: self.names(self.cat_ids().filter(|&cat| self.rules_of(cat).is_empty())),
            directly_recursive: self.names(self.cat_ids().filter(is_directly_recursive)),
            indirectly_recursive: self.names(indirect),
            left_recursive: self.left_recursion(|_| true).take(max_rows).collect(),
            cycles: self
                .cycles
                .components
                .iter()
                .map(|cycle| self.names(cycle.members.iter().copied()))
                .collect(),
            left_corners: self.left_corner_table(max_rows),
            decode: self.conventions.decode,
            latent_splits: (self.latent.iter().flat_map(|latent| &latent.members))
                .map(|member| member.splits.iter().sum())
                .collect(),
            has_features: self.has_features(),
            features: self.feature_summaries(),
            spelled_out_categories: self.context_free().ok().map(Self::cat_count),
        }
    }

    pub(crate) fn names(&self, cats: impl IntoIterator<Item = CatId>) -> Vec<String> {
        cats.into_iter()
            .map(|cat| self.name(cat).to_owned())
            .collect()
    }

    /// Returns a chain for each left-recursive category that satisfies `is_selected`.
    pub(crate) fn left_recursion(
        &self,
        is_selected: impl Fn(CatId) -> bool,
    ) -> impl Iterator<Item = LeftRecursionChain> {
        let graph: &CatGraph = &self.left_corners.graph;
        let components = graph.cyclic_components();
        let mut members: Vec<(CatId, usize)> = Vec::new();
        for (component, cats) in components.iter().enumerate() {
            for &cat in cats {
                if is_selected(cat) {
                    members.push((cat, component));
                }
            }
        }
        members.sort_unstable();
        members.into_iter().map(move |(cat, component)| {
            self.describe_chain(&graph.shortest_cycle(cat, &components[component]))
        })
    }

    fn describe_chain(&self, cats: &[CatId]) -> LeftRecursionChain {
        let mut rules = Vec::new();
        let mut hidden_behind = IndexSet::new();
        for link in cats.windows(2) {
            let candidate_rules = self.left_corners.rules_starting_with(link[1].into());
            let Some(&(_, state)) = candidate_rules.iter().find(|(lhs, _)| *lhs == link[0]) else {
                continue;
            };
            // The daughters that precede the left corner on this path are all nullable.
            rules.push(self.rule_ref(self.automaton.states[state].rule));
            let mut before = self.automaton.path_to(state);
            before.pop();
            hidden_behind.extend(before.iter().filter_map(|sym| sym.cat()));
        }
        LeftRecursionChain {
            category: self.name(cats[0]).to_owned(),
            chain: self.names(cats.iter().copied()),
            rules,
            hidden_behind: self.names(hidden_behind),
        }
    }

    fn left_corner_table(&self, max_rows: usize) -> Vec<LeftCorners> {
        let is_tag: Vec<bool> = self.cat_ids().map(|cat| self.is_tag(cat)).collect();
        let first_words = self.first_words_of_phrases();
        let graph = &self.left_corners.graph;
        let mut table = Vec::new();
        for cat in self
            .cat_ids()
            .filter(|&cat| self.is_phrase(cat))
            .take(max_rows)
        {
            let corners = graph.reachable(graph.get(cat.index()).iter().copied());
            let (tags, phrases): (Vec<CatId>, Vec<CatId>) =
                corners.ones().map(CatId::new).partition(|&cat| is_tag[cat]);
            let words: BTreeSet<&Sym> = corners
                .ones()
                .chain([cat.index()])
                .flat_map(|cat| &first_words[cat])
                .collect();
            table.push(LeftCorners {
                category: self.name(cat).to_owned(),
                preterminals: self.names(tags),
                phrases: self.names(phrases),
                words: words
                    .into_iter()
                    .map(|&word| self.text(word).to_owned())
                    .collect(),
            });
        }
        table
    }

    /// Returns, for each category, the words that begin its phrasal rules.
    fn first_words_of_phrases(&self) -> Vec<Vec<Sym>> {
        let mut first_words = vec![Vec::new(); self.cat_count()];
        for entry in self.nullability.zero_width_states(&self.automaton) {
            for arc in self.automaton.word_arcs(entry) {
                let state = self.automaton.states[arc.to];
                if !self.is_lexical(state.rule) {
                    first_words[state.lhs].push(arc.sym);
                }
            }
        }
        first_words
    }
}
