//! One parse, as every parser gives it.

use crate::grammar::{Grammar, StateId};
use crate::tree::Tree;

/// A tree in the grammar's own categories, with the rules that make it.
#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    pub tree: Tree,
    /// Final states, in leftmost order.
    pub rules: Vec<StateId>,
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
