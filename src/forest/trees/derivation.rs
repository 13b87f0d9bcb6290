//! `Derivation`, the form in which every parser returns a single parse.

use crate::grammar::{Grammar, StateId};
use crate::tree::Tree;

/// A tree labelled with the grammar's internal categories, together with the rules that derive the
/// tree.
#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    pub tree: Tree,
    /// The final automaton state of each rule that is applied, in the order of the leftmost
    /// derivation.
    pub rules: Vec<StateId>,
    /// The natural log of the product of the rules' weights.
    pub logprob: f64,
}

impl Derivation {
    pub fn new(grammar: &Grammar, tree: Tree, rules: Vec<StateId>) -> Self {
        let mut logprob = 0.0;
        for &state in &rules {
            logprob += grammar.automaton.weights[state].ln();
        }
        Self {
            tree,
            rules,
            logprob,
        }
    }
}
