//! A refinement as an ordinary grammar, with a category for each split, for the exact parsers.

use super::{Latent, Refinement};
use crate::grammar::{Body, Builder, CatId, Grammar, Input, LoadOptions, Place, Sym};
use crate::tree::{Edit, Tree};

/// Its categories are named by their numbers, and its words are those of the grammar as written.
pub(crate) struct SplitGrammar {
    pub grammar: Grammar,
    /// By category as written, its splits. And the reverse, for all but the start.
    splits: Vec<Vec<CatId>>,
    origins: Vec<CatId>,
}

impl Latent {
    /// Of a product, the first member.
    pub fn spelled_out(&self, base: &Grammar) -> &SplitGrammar {
        (self.spelled).get_or_init(|| Box::new(SplitGrammar::new(base, &self.members[0])))
    }
}

impl SplitGrammar {
    fn new(base: &Grammar, refinement: &Refinement) -> Self {
        let mut builder = Builder::default();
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
                Body::Plain(daughters),
                Some(weight),
                Place::default(),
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
            let versions = |sym: &Sym| match sym.cat() {
                Some(cat) => splits[cat].iter().map(|&split| split.into()).collect(),
                None => vec![*sym],
            };
            let daughters: Vec<Vec<Sym>> = base.symbols(id).iter().map(versions).collect();
            let (lefts, rights) = (&daughters[0], &daughters[daughters.len() - 1]);
            let per_mother: usize = daughters.iter().map(Vec::len).product();
            let factors = refinement.shape(base, id).values(refinement.factors(id));
            for (nth, factor) in factors.enumerate().filter(|&(_, factor)| factor > 0.0) {
                let (mother, rest) = (splits[rule.lhs][nth / per_mother], nth % per_mother);
                let both = [lefts[rest / rights.len()], rights[rest % rights.len()]];
                let mut weight = rule.weight * f64::from(factor);
                // Rounding must not make a cycle weigh more than 1.
                if daughters.len() == 1 && base.cycles.is_cyclic(rule.lhs) {
                    weight = weight.min(1.0);
                }
                add(mother, &both[2 - daughters.len()..], weight);
            }
        }
        let grammar = builder.build(&LoadOptions::default());
        Self {
            grammar: grammar.expect("these rules are plain, weighted, and have a start"),
            splits,
            origins,
        }
    }

    pub fn translate(&self, input: &Input) -> Input {
        let mut input = input.clone();
        for token in &mut input.tokens {
            let cats = token.cats().flat_map(|cat| &self.splits[cat]);
            token.syms = token.words().chain(cats.map(|&cat| cat.into())).collect();
        }
        input
    }

    /// One of its trees, in the categories as written.
    pub fn restore(&self, base: &Grammar, tree: &Tree) -> Tree {
        let inner = tree.node(1).to_tree();
        inner.edit(|node| {
            let origin = node
                .label()
                .parse()
                .ok()
                .and_then(|split: usize| self.origins.get(split));
            Edit::Label(origin.map_or(node.label(), |&cat| base.name(cat)).into())
        })
    }
}
