//! A pattern as a tree of tests. Each is true or false of one node.

use regex::Regex;

use super::labels::{Form, Label};
use super::names::{Slot, Slots};
use super::relation::Relation;

pub(super) struct Part {
    /// Unique in its pattern.
    pub id: usize,
    pub test: Test,
    /// The names that it gives a value.
    pub binds: Slots,
    /// The names whose values can decide whether it is true.
    pub reads: Slots,
}

pub(super) enum Test {
    Any,
    Root,
    Label(Form, Label),
    /// True of any node, and gives it a name.
    Name(Slot),
    /// `=n`
    SameNode(Slot),
    /// `~n`
    SameLabel(Form, Slot),
    /// `/(a)/#1%x`
    Groups(Form, Regex, Vec<Group>),
    /// The node stands in the relation to some node that matches `other`.
    Related {
        relation: Relation,
        /// What the nodes between the two must match, in a chain.
        path: Option<Box<Part>>,
        other: Box<Part>,
    },
    Not(Box<Part>),
    /// True of any node, and gives its names values if it can.
    Optional(Box<Part>),
    All(Vec<Part>),
    Either(Vec<Part>),
}

/// A group of a regular expression, whose text must be that of every group with its variable.
pub(super) struct Group {
    pub number: usize,
    pub variable: Slot,
}

impl Part {
    pub fn new(id: usize, test: Test) -> Self {
        let mut binds = 0;
        let mut reads = 0;
        match &test {
            Test::Any | Test::Root | Test::Label(..) => {}
            Test::Name(slot) => binds = 1 << slot,
            Test::SameNode(slot) | Test::SameLabel(_, slot) => reads = 1 << slot,
            Test::Groups(_, _, groups) => {
                for group in groups {
                    binds |= 1 << group.variable;
                }
                reads = binds;
            }
            Test::Not(inner) => reads = inner.reads,
            Test::Related { other: inner, .. } | Test::Optional(inner) => {
                binds = inner.binds;
                reads = inner.reads;
            }
            Test::All(parts) | Test::Either(parts) => {
                for part in parts {
                    binds |= part.binds;
                    reads |= part.reads;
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
