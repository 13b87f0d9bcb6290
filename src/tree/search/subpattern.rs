//! The syntax tree of a Tregex pattern. Each `Subpattern` is a predicate on one tree node, and
//! records which names it binds and reads. A name is `=n` for a node, or `%x` for captured text.

use regex::Regex;

use super::labels::{LabelForm, LabelTest};
use super::names::{NameId, NameSet};
use super::relation::Relation;

pub(super) struct Subpattern {
    /// An id that is unique within the pattern.
    pub id: usize,
    pub test: NodeTest,
    /// The names to which this subpattern assigns values.
    pub binds: NameSet,
    /// The names whose values can affect whether this subpattern matches.
    pub reads: NameSet,
}

pub(super) enum NodeTest {
    Any,
    Root,
    Label(LabelForm, LabelTest),
    /// Matches any node, and binds the name to that node.
    BindName(NameId),
    /// `=n`: matches the node that is named `n`.
    SameNode(NameId),
    /// `~n`: matches a node with the same label as the node that is named `n`.
    SameLabel(LabelForm, NameId),
    /// `/(a)/#1%x`: matches the label against a regular expression, and binds variables to the
    /// captured groups.
    Captures(LabelForm, Regex, Vec<CaptureGroup>),
    /// Matches a node that has `relation` to some node that matches `other`.
    Related {
        relation: Relation,
        /// For a chain relation such as `<+(VP)`, the subpattern that every intermediate node must
        /// match.
        path: Option<Box<Subpattern>>,
        other: Box<Subpattern>,
    },
    Not(Box<Subpattern>),
    /// Matches any node, and binds the names of the inner subpattern if that subpattern matches.
    Optional(Box<Subpattern>),
    And(Vec<Subpattern>),
    Or(Vec<Subpattern>),
}

/// A capture group of a regular expression, and its variable. All groups with the same variable
/// must capture the same text.
pub(super) struct CaptureGroup {
    pub number: usize,
    pub variable: NameId,
}

impl Subpattern {
    pub fn new(id: usize, test: NodeTest) -> Self {
        let mut binds = 0;
        let mut reads = 0;
        match &test {
            NodeTest::Any | NodeTest::Root | NodeTest::Label(..) => {}
            NodeTest::BindName(name_id) => binds = 1 << name_id,
            NodeTest::SameNode(name_id) | NodeTest::SameLabel(_, name_id) => reads = 1 << name_id,
            NodeTest::Captures(_, _, groups) => {
                for group in groups {
                    binds |= 1 << group.variable;
                }
                reads = binds;
            }
            NodeTest::Not(inner) => reads = inner.reads,
            NodeTest::Related { other: inner, .. } | NodeTest::Optional(inner) => {
                binds = inner.binds;
                reads = inner.reads;
            }
            NodeTest::And(subpatterns) | NodeTest::Or(subpatterns) => {
                for subpattern in subpatterns {
                    binds |= subpattern.binds;
                    reads |= subpattern.reads;
                }
            }
        }
        Self {
            id,
            test,
            binds,
            reads,
        }
    }

    pub fn has_names(&self) -> bool {
        self.binds | self.reads != 0
    }
}
