//! A grammar described: its sizes, nullable categories, recursion and left corners.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use serde::Serialize;

use crate::grammar::{CatGraph, CatId, Decoding, FeatureSummary, Grammar, RuleId, RuleRef, Sym};

#[derive(Serialize)]
pub(crate) struct Info {
    pub file: String,
    pub start: Vec<String>,
    pub weighted: bool,
    pub rules: usize,
    pub phrasal_rules: usize,
    pub lexical_rules: usize,
    pub empty_rules: usize,
    pub shorthand_rules: usize,
    pub longest_rule: usize,
    pub categories: usize,
    pub phrasal_categories: usize,
    pub words: usize,
    pub nullable: Vec<String>,
    pub undefined: Vec<String>,
    pub directly_recursive: Vec<String>,
    pub indirectly_recursive: Vec<String>,
    pub left_recursive_categories: Vec<String>,
    pub left_recursive: Vec<Chain>,
    pub cycles: Vec<Vec<String>>,
    pub left_corners: Vec<LeftCorners>,
    pub has_features: bool,
    /// With features, all the above is of the backbone.
    pub features: Vec<FeatureSummary>,
    /// How many categories the features spell out to, unless they are too many.
    pub spelled_out_categories: Option<usize>,
    pub decode: Decoding,
    /// For each set of latent splits, how many it has in all.
    pub latent_splits: Vec<usize>,
}

/// A shortest way for a category to begin with itself.
#[derive(Serialize)]
pub(crate) struct Chain {
    pub category: String,
    /// The category stands at both ends.
    pub chain: Vec<String>,
    /// The rule of each link.
    pub rules: Vec<RuleRef>,
    /// The nullable categories that stand before a link, and so hide the recursion.
    pub hidden_behind: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct LeftCorners {
    pub category: String,
    pub preterminals: Vec<String>,
    pub phrases: Vec<String>,
    /// Words that begin one of its phrasal rules, or one of its left corners'.
    pub words: Vec<String>,
}

impl Grammar {
    /// `most` bounds the lists that can grow with the square of the grammar: chains and rows of
    /// left corners.
    pub(crate) fn info(&self, most: usize) -> Info {
        let count =
            |test: &dyn Fn(RuleId) -> bool| self.rule_ids().filter(|&rule| test(rule)).count();
        let graph = self.daughter_graph();
        let direct = |cat: &CatId| graph.get(cat.index()).contains(cat);
        let mut indirect: Vec<CatId> = graph
            .components()
            .into_iter()
            .filter(|cats| cats.len() > 1)
            .flatten()
            .collect();
        indirect.sort_unstable();
        let mut left_recursive = self.corners.below.cyclic_components().concat();
        left_recursive.sort_unstable();
        let lexical_rules = count(&|rule| self.is_lexical(rule));
        Info {
            file: self.file_name().to_owned(),
            start: self.names(self.starts.iter().copied()),
            weighted: self.weighted,
            rules: self.rules.len(),
            phrasal_rules: self.rules.len() - lexical_rules,
            lexical_rules,
            empty_rules: count(&|rule| self.symbols(rule).is_empty()),
            shorthand_rules: count(&|rule| self.rules[rule].pattern.is_some()),
            longest_rule: self
                .rule_ids()
                .map(|rule| self.symbols(rule).len())
                .max()
                .unwrap_or(0),
            categories: self.cat_count(),
            phrasal_categories: self.cat_ids().filter(|&cat| self.is_phrase(cat)).count(),
            words: self.words.len(),
            left_recursive_categories: self.names(left_recursive),
            nullable: self.names(self.cat_ids().filter(|&cat| self.empties.nullable[cat])),
            undefined: self.names(self.cat_ids().filter(|&cat| self.rules_of(cat).is_empty())),
            directly_recursive: self.names(self.cat_ids().filter(direct)),
            indirectly_recursive: self.names(indirect),
            left_recursive: self.left_recursion(|_| true).take(most).collect(),
            cycles: self
                .cycles
                .components
                .iter()
                .map(|cycle| self.names(cycle.members.iter().copied()))
                .collect(),
            left_corners: self.left_corner_table(most),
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

    /// A chain for each left-recursive category that is `wanted`.
    pub(crate) fn left_recursion(
        &self,
        wanted: impl Fn(CatId) -> bool,
    ) -> impl Iterator<Item = Chain> {
        let graph: &CatGraph = &self.corners.below;
        let components = graph.cyclic_components();
        let mut members: Vec<(CatId, usize)> = Vec::new();
        for (component, cats) in components.iter().enumerate() {
            for &cat in cats {
                if wanted(cat) {
                    members.push((cat, component));
                }
            }
        }
        members.sort_unstable();
        members
            .into_iter()
            .map(move |(cat, at)| self.chain(&graph.shortest_cycle(cat, &components[at])))
    }

    fn chain(&self, cats: &[CatId]) -> Chain {
        let mut rules = Vec::new();
        let mut hidden_behind = IndexSet::new();
        for link in cats.windows(2) {
            let begun = self.corners.begun_by(link[1].into());
            let Some(&(_, state)) = begun.iter().find(|(lhs, _)| *lhs == link[0]) else {
                continue;
            };
            rules.push(self.rule_ref(self.automaton.states[state].rule));
            let mut before = self.automaton.path_to(state);
            before.pop();
            hidden_behind.extend(before.iter().filter_map(|sym| sym.cat()));
        }
        Chain {
            category: self.name(cats[0]).to_owned(),
            chain: self.names(cats.iter().copied()),
            rules,
            hidden_behind: self.names(hidden_behind),
        }
    }

    fn left_corner_table(&self, most: usize) -> Vec<LeftCorners> {
        let is_tag: Vec<bool> = self.cat_ids().map(|cat| self.is_tag(cat)).collect();
        let first_words = self.first_words_of_phrases();
        let graph = &self.corners.below;
        let mut table = Vec::new();
        for cat in self.cat_ids().filter(|&cat| self.is_phrase(cat)).take(most) {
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

    /// For each category, the words that begin its phrasal rules.
    fn first_words_of_phrases(&self) -> Vec<Vec<Sym>> {
        let mut first_words = vec![Vec::new(); self.cat_count()];
        for entry in self.empties.entries(&self.automaton) {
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
