//! A *replay* unifies all the rules of one parse tree again in a single graph, to compute the
//! tree's features or to locate its clashes (unification failures).
//!
//! A chart has only the bottom-up information about each category. Here the whole tree shares its
//! variables, so a node also receives information from its ancestors, and each value can be traced
//! to the rule that introduced it. The rules are used as written, so the features that parsing
//! omits, such as semantics, are also built.

use std::sync::Arc;

use super::{Features, Runaway};
use crate::features::{
    Atom, Clash, Formula, NodeId, Term, TreeFeatures, UnificationGraph, VariableScope,
};
use crate::grammar::{CatId, RuleId};

/// The source id of the values that the start category requires. A *source id* records where a
/// value came from, and all other source ids are indices of rule applications.
pub(crate) const START_SOURCE: u32 = u32::MAX;
/// The maximum number of subterms that are read from one tree. The limit applies separately to the
/// bottom-up categories and to the final categories.
const MAX_TERMS: usize = 2_000_000;

/// The rule application at one node of a tree.
#[derive(Clone)]
pub(crate) struct RuleApplication {
    /// The rule, or `None` for a part-of-speech tag from the input.
    pub rule: Option<RuleId>,
    pub cat: CatId,
    pub start: usize,
    pub end: usize,
    /// The daughters that are categories, each as (dot after the daughter, index of its
    /// application).
    pub daughters: Vec<(u32, usize)>,
}

/// A clash between a rule's daughter and the constituent that is matched against it. The clash's
/// sources are indices of applications.
pub(crate) struct TreeClash {
    /// The index of the mother's application, or `None` if the root clashes with the start
    /// category.
    pub mother: Option<usize>,
    pub daughter: usize,
    pub clash: Clash,
}

pub(crate) struct DerivationReplay<'f> {
    pub features: &'f Features,
    /// The rule applications, in preorder.
    pub applications: Vec<RuleApplication>,
    /// For each application, its category with only bottom-up information.
    pub bottom_up_categories: Vec<Term>,
    /// The clashes, in bottom-up order.
    pub clashes: Vec<TreeClash>,
    /// The first rule whose value could not be built, because the value exceeded a size limit or
    /// had no normal form.
    pub runaway: Option<Runaway>,
    graph: UnificationGraph<'f>,
    /// The graph node of each application's mother, once the application has been unified.
    nodes: Vec<Option<NodeId>>,
    /// The number of subterms that may still be read.
    remaining_terms: usize,
    /// The number of individuals that have been created for `@x` variables.
    individual_count: usize,
}

impl<'f> DerivationReplay<'f> {
    pub fn new(features: &'f Features, applications: Vec<RuleApplication>) -> Self {
        let mut graph = UnificationGraph::new(&features.vocabulary);
        graph.is_lenient = true;
        graph.clashes = Some(Vec::new());
        let mut replay = Self {
            features,
            bottom_up_categories: vec![Term::Atom(Atom::OTHER); applications.len()],
            nodes: vec![None; applications.len()],
            applications,
            clashes: Vec::new(),
            runaway: None,
            graph,
            remaining_terms: MAX_TERMS,
            individual_count: 0,
        };
        let mut order: Vec<usize> = (0..replay.applications.len()).rev().collect();
        order.sort_by_key(|&application| replay.applications[application].end);
        // Reverse preorder puts daughters before mothers. The stable sort preserves this, because
        // no daughter ends after its mother, not even an empty daughter.
        for application in order {
            replay.apply(application);
        }
        replay.apply_start();
        replay
    }

    fn node(&self, application: usize) -> NodeId {
        self.nodes[application].expect("daughters are applied before their mother")
    }

    /// Unifies a rule with the categories of its daughters, which must already have been applied,
    /// and stores the resulting mother.
    fn apply(&mut self, application: usize) {
        self.graph.source = application as u32;
        let scope = &mut VariableScope::default();
        let RuleApplication { rule, cat, .. } = self.applications[application];
        let mut mother = &self.features.featureless_terms[cat];
        if let Some(rule) = rule {
            let written = &self.features.rules[rule].written;
            self.bind_fresh_individuals(&written.variables, scope);
            for (dot, daughter) in self.applications[application].daughters.clone() {
                if let Some(expected) = written.category_before(dot) {
                    let expected = self.graph.load(expected, scope);
                    self.unify(expected, Some(application), daughter);
                }
            }
            mother = &written.mother;
        }
        self.nodes[application] = Some(self.graph.load(mother, scope));
        self.bottom_up_categories[application] = self.read(application);
        if let (Some(rule), Some(_), None) = (rule, self.graph.overflow, self.runaway) {
            self.runaway = Some(self.features.runaway(rule, self.graph.overflow));
        }
    }

    /// Binds each `@x` variable to a new individual constant, which is different for each use of
    /// the rule.
    fn bind_fresh_individuals(&mut self, variables: &[Box<str>], scope: &mut VariableScope) {
        for (number, name) in variables.iter().enumerate() {
            if name.starts_with('@') {
                self.individual_count += 1;
                let individual = Formula::constant(&format!("z{}", self.individual_count));
                let node = self
                    .graph
                    .load(&Term::Formula(individual, [].into()), scope);
                scope.bind(number, node);
            }
        }
    }

    /// Unifies the root with the start category that gives the fewest clashes.
    fn apply_start(&mut self) {
        let mut trial_graph = UnificationGraph::new(&self.features.vocabulary);
        trial_graph.is_lenient = true;
        let starts = self.features.starts.iter();
        let candidates = starts.filter(|(cat, _)| *cat == self.applications[0].cat);
        let best = candidates.min_by_key(|(_, start)| {
            trial_graph.unify_terms(start, &self.bottom_up_categories[0]);
            trial_graph.clash_count
        });
        if let Some((_, start)) = best {
            self.graph.source = START_SOURCE;
            let expected = self.graph.load(start, &mut VariableScope::default());
            self.unify(expected, None, 0);
        }
    }

    fn unify(&mut self, expected: NodeId, mother: Option<usize>, daughter: usize) {
        self.graph.unify(expected, self.node(daughter));
        for clash in self.graph.clashes.replace(Vec::new()).unwrap_or_default() {
            self.clashes.push(TreeClash {
                mother,
                daughter,
                clash,
            });
        }
    }

    /// Reads the current category of a node. Once the size limit is reached, returns only the
    /// category's name.
    fn read(&mut self, application: usize) -> Term {
        if self.remaining_terms == 0 {
            return self.features.featureless_terms[self.applications[application].cat].clone();
        }
        let term = self.graph.read_unshared(self.node(application));
        // Formulas share their subtrees, so their size is not counted.
        term.walk(&mut |_, _| self.remaining_terms = self.remaining_terms.saturating_sub(1));
        term
    }

    /// Returns the final features of all tree nodes. `application_indices` gives the application of
    /// each tree node, or `None` for a word.
    pub fn labels(&mut self, application_indices: &[Option<usize>]) -> TreeFeatures {
        self.remaining_terms = MAX_TERMS;
        TreeFeatures {
            vocabulary: Arc::clone(&self.features.vocabulary),
            selection: Arc::clone(&self.features.selection),
            rules: application_indices
                .iter()
                .map(|application| Some(self.applications[(*application)?].rule?.index()))
                .collect(),
            categories: application_indices
                .iter()
                .map(|application| Some(self.read((*application)?)))
                .collect(),
        }
    }
}
