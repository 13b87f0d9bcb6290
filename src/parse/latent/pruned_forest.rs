//! A pruned parse forest, stored as an explicit hypergraph, on which the decoder for latent
//! subcategories runs. The grammar's rules have at most two daughters. The *base grammar* is the
//! grammar without its subcategories, and its posterior probabilities decide what is pruned.
//!
//! A constituent has one node for each length of the unary chain below it, and one more node that
//! represents it as the top of a chain. The forest is therefore acyclic, and the nodes are numbered
//! so that every node follows its descendants. An *edge* is a hyperedge from a mother node to at
//! most two daughter nodes. A *refinement* is one set of subcategories with the weights of their
//! rules.

use rustc_hash::FxHashMap;

use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{CatId, Grammar, Groups, Input, RuleId, StateId, Token};
use crate::parse::kernels::Posterior;

/// The placeholder node for a missing daughter. It has one subcategory, and its inside value is 1.
pub(super) const NO_DAUGHTER: u32 = 0;
/// The approximate memory that an edge uses, including the values that are computed for it.
const BYTES_PER_EDGE: usize = 80;

/// How a hyperedge builds its mother. A `StateId` is the final automaton state of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum EdgeKind {
    /// A binary rule, or a unary rule whose only daughter is `right`.
    Phrasal(StateId),
    Lexical(StateId),
    /// The token matches the mother's category directly.
    Tag,
    /// Links the node that represents the top of a unary chain to a node of the same constituent.
    ChainTop,
    /// Links the goal node to a start category that spans the sentence.
    Start,
}

/// A hyperedge from a mother node to at most two daughter nodes. A missing daughter is
/// `NO_DAUGHTER`.
#[derive(Clone, Copy)]
pub(super) struct LatentEdge {
    pub mother: u32,
    pub kind: EdgeKind,
    pub left: u32,
    pub right: u32,
    /// The sum of the edge's log posteriors under the refinements that have been applied so far.
    pub score: f32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct LatentNode {
    pub cat: CatId,
    pub start: u32,
}

/// A pruned forest. The edges are sorted by mother and then by kind. The last node is the goal. A
/// forest with no tree is empty.
#[derive(Clone, Default)]
pub(super) struct PrunedForest {
    pub nodes: Vec<LatentNode>,
    pub edges: Vec<LatentEdge>,
}

/// An index of a grammar's binary and unary phrasal rules.
pub(super) struct RuleIndex {
    /// For each first daughter: the second daughter, the mother and the rule.
    binary: Groups<(CatId, CatId, StateId)>,
    /// For each mother: the daughter and the rule.
    unary: Groups<(CatId, StateId)>,
}

impl RuleIndex {
    pub fn new(grammar: &Grammar) -> Self {
        let (mut binary, mut unary) = (Vec::new(), Vec::new());
        for (id, state) in grammar.automaton.state_ids().zip(&grammar.automaton.states) {
            let cat = |nth: usize| grammar.symbols(state.rule).get(nth)?.cat();
            match (state.is_final.then(|| cat(0)).flatten(), cat(1)) {
                (Some(left), Some(right)) => binary.push((left.index(), (right, state.lhs, id))),
                (Some(only), None) => unary.push((state.lhs.index(), (only, id))),
                _ => {}
            }
        }
        Self {
            binary: Groups::new(grammar.cat_count(), binary),
            unary: Groups::new(grammar.cat_count(), unary),
        }
    }
}

pub(super) fn rule_of(grammar: &Grammar, state: StateId) -> RuleId {
    grammar.automaton.states[state].rule
}

/// The thresholds that decide how much of a forest is kept.
#[derive(Clone, Copy)]
pub(super) struct PruningThresholds {
    /// The minimum posterior of a constituent under the base grammar.
    pub constituent: f64,
    /// The minimum posterior of an edge under the base grammar.
    pub edge: f64,
    /// The minimum posterior of an edge under the coarse refinement.
    pub coarse_edge: f32,
    /// The minimum posterior of an edge under the first full refinement, if there are several.
    pub fine_edge: f32,
    /// The maximum number of consecutive unary rules.
    pub max_unary_chain: usize,
}

/// The categories over one span, each with its node.
type Cell = Vec<(CatId, u32)>;
/// An edge whose mother has no node yet: the mother's category, the kind of edge, and the two
/// daughter nodes.
type PendingEdge = (CatId, EdgeKind, u32, u32);

/// Builds a forest cell by cell. Its inside and outside values are those of the base grammar.
struct PrunedForestBuilder<'a> {
    grammar: &'a Grammar,
    rules: &'a RuleIndex,
    pruning: PruningThresholds,
    forest: PrunedForest,
    /// The inside value of each node that is the top of a unary chain.
    inside: Vec<f64>,
    /// The inside values of the current cell, by category. A pruned category has the value 0.
    cell_inside: Vec<f64>,
    /// The outside values of the current cell, by category. A pruned category has the value 0.
    cell_outside: Vec<f64>,
    /// The edges of the current cell whose mothers have no node yet.
    pending_edges: Vec<PendingEdge>,
}

impl PrunedForest {
    /// Builds the forest of the trees that use only the constituents in `likely`, and only edges
    /// whose posterior exceeds the threshold.
    pub fn new(
        (grammar, rules): (&Grammar, &RuleIndex),
        input: &Input,
        mut likely: Vec<Posterior>,
        pruning: PruningThresholds,
        budget: &mut BudgetTracker,
    ) -> Result<Self, Stop> {
        let cat_count = grammar.cat_count();
        let mut builder = PrunedForestBuilder {
            grammar,
            rules,
            pruning,
            forest: Self {
                nodes: vec![LatentNode::default()],
                edges: Vec::new(),
            },
            inside: Vec::new(),
            cell_inside: vec![0.0; cat_count],
            cell_outside: vec![0.0; cat_count],
            pending_edges: Vec::new(),
        };
        likely.sort_unstable_by_key(|constituent| {
            (
                constituent.end,
                std::cmp::Reverse(constituent.start),
                constituent.cat,
            )
        });
        // `by_start` holds the finished cells by start position, each with its end position.
        // `cells_ending_here` holds the cells that end at the current position, by start position
        // and then by category.
        let mut by_start: Vec<Vec<(usize, Cell)>> = vec![Vec::new(); input.len()];
        let mut cells_ending_here: FxHashMap<usize, Vec<u32>> = FxHashMap::default();
        for column in likely.chunk_by(|a, b| a.end == b.end) {
            cells_ending_here.clear();
            for constituents in column.chunk_by(|a, b| a.start == b.start) {
                let Posterior { start, end, .. } = constituents[0];
                for constituent in constituents {
                    builder.cell_inside[constituent.cat] = constituent.inside;
                    builder.cell_outside[constituent.cat] = constituent.outside;
                }
                if start + 1 == end {
                    builder.scan(&input.tokens[start]);
                }
                for (split, lefts) in &by_start[start] {
                    if let Some(rights) = cells_ending_here.get(split) {
                        budget.record_work(builder.combine(lefts, rights))?;
                    }
                }
                // The whole sentence is allowed one more unary rule, for a root such as ROOT that
                // only wraps the real tree.
                let cell = builder.close_cell(
                    constituents,
                    pruning.max_unary_chain + usize::from(end - start == input.len()),
                );
                let by_cat = cells_ending_here
                    .entry(start)
                    .or_insert_with(|| vec![NO_DAUGHTER; cat_count]);
                for &(cat, node) in &cell {
                    by_cat[cat] = node;
                }
                by_start[start].push((end, cell));
                budget.check_memory(builder.forest.edges.len() * BYTES_PER_EDGE)?;
            }
        }
        let full_span = by_start[0].last().filter(|(end, _)| *end == input.len());
        let tops = full_span.iter().flat_map(|(_, cell)| cell);
        let roots = tops.filter(|(cat, _)| grammar.starts.contains(cat));
        // The goal node has no category, so `CatId(0)` is only a placeholder.
        let mut pending_edges = roots
            .map(|&(_, node)| (CatId(0), EdgeKind::Start, NO_DAUGHTER, node))
            .collect();
        let mut forest = builder.forest;
        if forest.add_nodes(&mut pending_edges, 0).is_empty() {
            return Ok(Self::default());
        }
        // Filtering removes the nodes and edges that belong to no complete tree.
        Ok(forest.filter_edges(|_| true))
    }

    /// Adds the pending edges, with a new node for each distinct mother category, and returns the
    /// new nodes. Leaves `pending_edges` empty.
    fn add_nodes(&mut self, pending_edges: &mut Vec<PendingEdge>, start: usize) -> Cell {
        pending_edges.sort_unstable();
        let mut added = Cell::new();
        for same_mother in pending_edges.chunk_by(|a, b| a.0 == b.0) {
            let (cat, mother) = (same_mother[0].0, self.nodes.len() as u32);
            self.nodes.push(LatentNode {
                cat,
                start: start as u32,
            });
            self.edges.extend(
                same_mother
                    .iter()
                    .map(|&(_, kind, left, right)| LatentEdge {
                        mother,
                        kind,
                        left,
                        right,
                        score: 0.0,
                    }),
            );
            added.push((cat, mother));
        }
        pending_edges.clear();
        added
    }

    pub fn goal(&self) -> usize {
        self.nodes.len() - 1
    }

    /// Returns the subgraph of the trees that use only edges whose index satisfies `is_kept`. Nodes
    /// and edges that belong to no such tree are removed, and the rest are renumbered.
    pub fn filter_edges(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let mut has_tree = vec![false; self.nodes.len()];
        has_tree[NO_DAUGHTER as usize] = true;
        let mut edges = Vec::new();
        for (at, edge) in self.edges.iter().enumerate() {
            if is_kept(at) && has_tree[edge.left as usize] && has_tree[edge.right as usize] {
                has_tree[edge.mother as usize] = true;
                edges.push(*edge);
            }
        }
        if !has_tree[self.goal()] {
            return Self::default();
        }
        let mut is_used = vec![false; self.nodes.len()];
        is_used[self.goal()] = true;
        for edge in edges.iter().rev() {
            if is_used[edge.mother as usize] {
                (is_used[edge.left as usize], is_used[edge.right as usize]) = (true, true);
            }
        }
        let (mut nodes, mut new_indices) = (Vec::new(), Vec::new());
        for (node, &is_used) in self.nodes.iter().zip(&is_used) {
            new_indices.push(nodes.len() as u32);
            nodes.extend(is_used.then_some(*node));
        }
        edges.retain(|edge| is_used[edge.mother as usize]);
        for edge in &mut edges {
            for node in [&mut edge.mother, &mut edge.left, &mut edge.right] {
                *node = new_indices[*node as usize];
            }
        }
        Self { nodes, edges }
    }
}

impl PrunedForestBuilder<'_> {
    fn scan(&mut self, token: &Token) {
        self.pending_edges.extend(
            token
                .cats()
                .map(|cat| (cat, EdgeKind::Tag, NO_DAUGHTER, NO_DAUGHTER)),
        );
        for word in token.words() {
            let rules = self.grammar.left_corners.rules_starting_with(word).iter();
            self.pending_edges
                .extend(rules.map(|&(cat, state)| {
                    (cat, EdgeKind::Lexical(state), NO_DAUGHTER, NO_DAUGHTER)
                }));
        }
        self.pending_edges
            .retain(|&(cat, ..)| self.cell_outside[cat] > 0.0);
    }

    /// Returns whether an edge's posterior exceeds the threshold. `below` is the product of the
    /// daughters' inside values.
    fn is_likely(&self, mother: CatId, rule: StateId, below: f64) -> bool {
        self.cell_outside[mother] * self.grammar.automaton.weights[rule] * below > self.pruning.edge
    }

    /// Adds the likely binary edges over two adjacent cells. `rights` holds the right cell's nodes
    /// by category. Returns the amount of work done.
    fn combine(&mut self, lefts: &Cell, rights: &[u32]) -> usize {
        let mut work = 0;
        for &(cat, left) in lefts {
            for &(second, mother, rule) in self.rules.binary.get(cat.index()) {
                let right = rights[second];
                if right != NO_DAUGHTER
                    && self.is_likely(
                        mother,
                        rule,
                        self.inside[left as usize] * self.inside[right as usize],
                    )
                {
                    self.pending_edges
                        .push((mother, EdgeKind::Phrasal(rule), left, right));
                }
                work += 1;
            }
        }
        work
    }

    /// Adds the nodes of the current cell, with up to `max_chain_length` layers of unary rules.
    /// Returns the nodes that represent the tops of the chains.
    fn close_cell(&mut self, constituents: &[Posterior], max_chain_length: usize) -> Cell {
        let mut unary = Vec::new();
        for mother in constituents {
            for &(daughter, rule) in self.rules.unary.get(mother.cat.index()) {
                if self.is_likely(mother.cat, rule, self.cell_inside[daughter]) {
                    unary.push((mother.cat, rule, daughter));
                }
            }
        }
        let start = constituents[0].start;
        let mut tops = Vec::new();
        for height in 0..=max_chain_length {
            let layer = self.forest.add_nodes(&mut self.pending_edges, start);
            tops.extend(
                layer
                    .iter()
                    .map(|&(cat, node)| (cat, EdgeKind::ChainTop, NO_DAUGHTER, node)),
            );
            for &(mother, rule, daughter) in unary.iter().filter(|_| height < max_chain_length) {
                if let Ok(at) = layer.binary_search_by_key(&daughter, |&(cat, _)| cat) {
                    self.pending_edges.push((
                        mother,
                        EdgeKind::Phrasal(rule),
                        NO_DAUGHTER,
                        layer[at].1,
                    ));
                }
            }
        }
        let cell = self.forest.add_nodes(&mut tops, start);
        self.inside.resize(self.forest.nodes.len(), 0.0);
        for &(cat, node) in &cell {
            self.inside[node as usize] = self.cell_inside[cat];
        }
        for constituent in constituents {
            (
                self.cell_inside[constituent.cat],
                self.cell_outside[constituent.cat],
            ) = (0.0, 0.0);
        }
        cell
    }
}
