//! The rules of one tree, unified together in one graph.
//!
//! A chart has each category as it is from below. Here the whole tree shares its variables, so a node
//! also gets what comes from above, and each value can be traced to the rule that wrote it. The rules
//! are those as written, so the delayed features are built too.

use std::sync::Arc;

use super::{Features, Runaway};
use crate::features::{Atom, Clash, Formula, Graph, Labels, NodeId, Scope, Term};
use crate::grammar::{CatId, RuleId};

/// The source of the values that the start category asks for.
pub(crate) const START: u32 = u32::MAX;
/// The most terms that are read off one tree, from below and again as a whole.
const MOST_TERMS: usize = 2_000_000;

/// One node of a tree.
#[derive(Clone)]
pub(crate) struct Application {
    /// A tag has none.
    pub rule: Option<RuleId>,
    pub cat: CatId,
    pub start: usize,
    pub end: usize,
    /// Each daughter that is a category: the dot after it, and its place among the applications.
    pub daughters: Vec<(u32, usize)>,
}

/// A clash between what a rule wants of a daughter and what the daughter is. Its sources are places
/// among the applications.
pub(crate) struct TreeClash {
    /// `None` for the start category, which wants something of the root.
    pub mother: Option<usize>,
    pub daughter: usize,
    pub clash: Clash,
}

pub(crate) struct Replay<'f> {
    pub features: &'f Features,
    /// In preorder.
    pub applications: Vec<Application>,
    /// By application: its category as it is from below.
    pub built: Vec<Term>,
    /// From the bottom up.
    pub clashes: Vec<TreeClash>,
    /// The first rule whose value could not be built.
    pub runaway: Option<Runaway>,
    graph: Graph<'f>,
    nodes: Vec<Option<NodeId>>,
    room: usize,
    indices: usize,
}

impl<'f> Replay<'f> {
    pub fn new(features: &'f Features, applications: Vec<Application>) -> Self {
        let mut graph = Graph::new(&features.vocabulary);
        graph.is_lenient = true;
        graph.clashes = Some(Vec::new());
        let mut replay = Self {
            features,
            built: vec![Term::Atom(Atom::OTHER); applications.len()],
            nodes: vec![None; applications.len()],
            applications,
            clashes: Vec::new(),
            runaway: None,
            graph,
            room: MOST_TERMS,
            indices: 0,
        };
        let mut order: Vec<usize> = (0..replay.applications.len()).rev().collect();
        order.sort_by_key(|&at| replay.applications[at].end);
        // An empty daughter ends where her mother does, or before, so she still comes first.
        for at in order {
            replay.apply(at);
        }
        replay.apply_start();
        replay
    }

    fn node(&self, at: usize) -> NodeId {
        self.nodes[at].expect("daughters are applied before their mother")
    }

    fn apply(&mut self, at: usize) {
        self.graph.source = at as u32;
        let scope = &mut Scope::default();
        let Application { rule, cat, .. } = self.applications[at];
        let mut mother = &self.features.bare[cat];
        if let Some(rule) = rule {
            let written = &self.features.rules[rule].written;
            self.bind_indices(&written.variables, scope);
            for (dot, daughter) in self.applications[at].daughters.clone() {
                if let Some(wanted) = written.at(dot) {
                    let wanted = self.graph.load(wanted, scope);
                    self.unify(wanted, Some(at), daughter);
                }
            }
            mother = &written.mother;
        }
        self.nodes[at] = Some(self.graph.load(mother, scope));
        self.built[at] = self.read(at);
        if let (Some(rule), Some(_), None) = (rule, self.graph.overflow, self.runaway) {
            self.runaway = Some(self.features.runaway(rule, self.graph.overflow));
        }
    }

    /// An `@x` is a new individual each time that its rule is used.
    fn bind_indices(&mut self, variables: &[Box<str>], scope: &mut Scope) {
        for (number, name) in variables.iter().enumerate() {
            if name.starts_with('@') {
                self.indices += 1;
                let index = Formula::constant(&format!("z{}", self.indices));
                let node = self.graph.load(&Term::Formula(index, [].into()), scope);
                scope.bind(number, node);
            }
        }
    }

    /// Unifies the root with the start category that suits it best.
    fn apply_start(&mut self) {
        let mut trial = Graph::new(&self.features.vocabulary);
        trial.is_lenient = true;
        let starts = self.features.starts.iter();
        let own = starts.filter(|(cat, _)| *cat == self.applications[0].cat);
        let best = own.min_by_key(|(_, start)| {
            trial.unified(start, &self.built[0]);
            trial.clash_count
        });
        if let Some((_, start)) = best {
            self.graph.source = START;
            let wanted = self.graph.load(start, &mut Scope::default());
            self.unify(wanted, None, 0);
        }
    }

    fn unify(&mut self, wanted: NodeId, mother: Option<usize>, daughter: usize) {
        self.graph.unify(wanted, self.node(daughter));
        for clash in self.graph.clashes.replace(Vec::new()).unwrap_or_default() {
            self.clashes.push(TreeClash {
                mother,
                daughter,
                clash,
            });
        }
    }

    /// A node's category as it now stands, or its name alone once too much has been read.
    fn read(&mut self, at: usize) -> Term {
        if self.room == 0 {
            return self.features.bare[self.applications[at].cat].clone();
        }
        let term = self.graph.read_unshared(self.node(at));
        // Formulas share their parts, and so take no room.
        term.walk(&mut |_, _| self.room = self.room.saturating_sub(1));
        term
    }

    /// `numbers` gives the application of each node of a tree, if it has one.
    pub fn labels(&mut self, numbers: &[Option<usize>]) -> Labels {
        self.room = MOST_TERMS;
        Labels {
            vocabulary: Arc::clone(&self.features.vocabulary),
            selection: Arc::clone(&self.features.selection),
            rules: numbers
                .iter()
                .map(|at| Some(self.applications[(*at)?].rule?.index()))
                .collect(),
            categories: numbers.iter().map(|at| Some(self.read((*at)?))).collect(),
        }
    }
}
