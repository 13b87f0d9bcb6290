//! Expands a grammar with latent subcategories (*splits*) into an ordinary weighted grammar with
//! one category for each split. The exact parsers can then find the Viterbi derivation. This file
//! also maps the input to the expanded grammar, and maps its trees back to the original categories.
//!
//! A *refinement* is one division of all categories into splits. It gives each rule a *factor* for
//! every combination of splits, which multiplies the rule's weight.

use super::{LatentSplits, Refinement};
use crate::grammar::{CatId, Grammar, GrammarBuilder, Input, LoadOptions, RightSide, Span, Sym};
use crate::tree::{NodeEdit, Tree};

/// The expanded grammar. Its categories are named by their ids, except for a new start category
/// `top`. Its words have the same ids as in the original grammar.
pub(crate) struct SplitGrammar {
    pub grammar: Grammar,
    /// By original category: the categories of its splits.
    splits: Vec<Vec<CatId>>,
    /// By expanded category, other than `top`: the original category.
    origins: Vec<CatId>,
}

impl LatentSplits {
    /// Returns the expanded grammar, which is built on first use. If there are several refinements,
    /// only the first is expanded.
    pub fn expanded_grammar(&self, base: &Grammar) -> &SplitGrammar {
        (self.expanded).get_or_init(|| Box::new(SplitGrammar::new(base, &self.members[0])))
    }
}

impl SplitGrammar {
    fn new(base: &Grammar, refinement: &Refinement) -> Self {
        let mut builder = GrammarBuilder::default();
        let (mut splits, mut origins) = (Vec::new(), Vec::new());
        for cat in base.cat_ids() {
            let numbers = origins.len()..origins.len() + refinement.splits[cat];
            splits.push(Vec::from_iter(
                numbers.map(|number| builder.cat(&number.to_string())),
            ));
            origins.resize(origins.len() + refinement.splits[cat], cat);
        }
        for word in base.words() {
            builder.word(word);
        }
        let top = builder.cat("top");
        builder.add_start("top");
        let mut add = |mother: CatId, daughters: &[Sym], weight: f64| {
            builder.add(
                mother,
                RightSide::Plain(daughters),
                Some(weight),
                Span::default(),
            );
        };
        for &start in &base.starts {
            for (&split, &weight) in splits[start]
                .iter()
                .zip(refinement.starts[start].as_flattened())
            {
                add(top, &[split.into()], weight.into());
            }
        }
        for (id, rule) in base.rule_ids().zip(&base.rules) {
            let splits_of = |sym: &Sym| match sym.cat() {
                Some(cat) => splits[cat].iter().map(|&split| split.into()).collect(),
                None => vec![*sym],
            };
            let daughters: Vec<Vec<Sym>> = base.symbols(id).iter().map(splits_of).collect();
            // A rule has one or two daughters. For a single daughter, `lefts` and `rights` are the
            // same list.
            let (lefts, rights) = (&daughters[0], &daughters[daughters.len() - 1]);
            let factors_per_mother: usize = daughters.iter().map(Vec::len).product();
            let factors = refinement.shape(base, id).values(refinement.factors(id));
            // The factors are ordered by mother, left daughter and right daughter, with the last
            // varying fastest.
            for (factor_index, factor) in factors.enumerate().filter(|&(_, factor)| factor > 0.0) {
                let (mother, daughters_index) = (
                    splits[rule.lhs][factor_index / factors_per_mother],
                    factor_index % factors_per_mother,
                );
                let pair = [
                    lefts[daughters_index / rights.len()],
                    rights[daughters_index % rights.len()],
                ];
                let mut weight = rule.weight * f64::from(factor);
                // Rounding in the stored factors must not give a cycle a weight greater than 1.
                if daughters.len() == 1 && base.cycles.is_cyclic(rule.lhs) {
                    weight = weight.min(1.0);
                }
                // A rule with a single daughter uses only the second element of `pair`.
                add(mother, &pair[2 - daughters.len()..], weight);
            }
        }
        let grammar = builder.build(&LoadOptions::default());
        Self {
            grammar: grammar.expect("these rules are plain, weighted, and have a start"),
            splits,
            origins,
        }
    }

    /// Returns the input with each category that a token matches replaced by all its splits.
    pub fn translate_input(&self, input: &Input) -> Input {
        let mut input = input.clone();
        for token in &mut input.tokens {
            let cats = token.cats().flat_map(|cat| &self.splits[cat]);
            token.syms = token.words().chain(cats.map(|&cat| cat.into())).collect();
        }
        input
    }

    /// Converts a tree of the expanded grammar to the original categories, and removes the `top`
    /// node.
    pub fn restore_tree(&self, base: &Grammar, tree: &Tree) -> Tree {
        // Node 0 is `top`, and node 1 is its only daughter.
        let inner = tree.node(1).to_tree();
        inner.edit(|node| {
            let origin = node
                .label()
                .parse()
                .ok()
                .and_then(|split: usize| self.origins.get(split));
            NodeEdit::Label(origin.map_or(node.label(), |&cat| base.name(cat)).into())
        })
    }
}
