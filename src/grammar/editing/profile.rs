//! Summarises one category for display in an editor: its left corners, and an example of its
//! shortest phrase. The summary uses the rules that could be read, so it is available while the
//! grammar has errors.

use crate::algorithms::IndirectSort;
use crate::grammar::read::{lower, run_with_large_stack};
use crate::grammar::{CatId, Grammar, ShortestDerivations, Sym, Syntax};

/// The maximum number of tree nodes to expand for an example. A shortest phrase can be
/// exponentially long in the size of the grammar.
const MAX_EXAMPLE_NODES: usize = 10_000;

pub(crate) struct CategorySummary {
    /// The categories that the category can begin with, part-of-speech tags first.
    pub left_corners: Vec<String>,
    /// The words of a shortest phrase. In a feature grammar, the phrase satisfies the feature
    /// constraints.
    pub shortest: Option<Vec<String>>,
}

impl Syntax {
    /// Compiles the well-formed rules into a grammar, and ignores the rest.
    pub(crate) fn compile_valid_rules(&self) -> Option<Grammar> {
        run_with_large_stack(|| {
            lower(&self.files, &self.options)
                .ok()?
                .compile(&self.options)
                .ok()
        })
    }
}

impl Grammar {
    /// Returns the summary of the category with this name, or `None` if there is no such category.
    pub(crate) fn category_summary(&self, name: &str) -> Option<CategorySummary> {
        let cat = self.cat_named(name)?;
        let graph = &self.left_corners.graph;
        let corners = graph.reachable(graph.get(cat.index()).iter().copied());
        let mut corners: Vec<CatId> = corners.ones().map(CatId::new).collect();
        corners.indirect_sort_by_key(|&corner| !self.is_tag(corner));
        let shortest = if self.has_features() {
            // The result is a context-free expansion whose start categories are the shortest
            // phrases.
            let ground = self.shortest_phrases_of(cat);
            ground.and_then(|ground| ground.shortest_phrase(&ground.starts))
        } else {
            self.shortest_phrase(&[cat])
        };
        Some(CategorySummary {
            left_corners: self.names(corners),
            shortest,
        })
    }

    /// Returns the words of the shortest phrase of any of `cats`, or `None` if there is no phrase
    /// or it is too large.
    fn shortest_phrase(&self, cats: &[CatId]) -> Option<Vec<String>> {
        let shortest = ShortestDerivations::new(self);
        let lengths = cats
            .iter()
            .filter_map(|&cat| Some((shortest.length(cat.into())?, cat)));
        let mut pending = vec![Sym::from(lengths.min()?.1)];
        let mut words = Vec::new();
        for _ in 0..MAX_EXAMPLE_NODES {
            let Some(sym) = pending.pop() else {
                return Some(words);
            };
            match sym
                .cat()
                .map(|cat| (cat, shortest.shortest_production(cat)))
            {
                None => words.push(self.text(sym).to_owned()),
                // With tagged input, a part-of-speech tag needs no rule, and is shown as its label.
                Some((tag, None)) => words.push(self.label(tag).to_owned()),
                Some((_, Some(production_index))) => {
                    pending.extend(
                        self.flat().productions[production_index as usize]
                            .rhs
                            .iter()
                            .rev(),
                    );
                }
            }
        }
        None
    }
}
