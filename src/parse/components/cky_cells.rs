//! CKY's finished cells, laid out for joining.
//!
//! A span is joined from a left part, which is an item, and a right part, which is the daughter
//! that the item takes next. Each cell lists its left parts, and the right parts that end at the
//! current position are in a table by start and daughter. So a join costs one look-up.

use std::ops::Range;

use crate::forest::NodeId;
use crate::grammar::{Grammar, StateId, Sym};

/// An item of a finished cell, with a daughter that it can take next.
#[derive(Clone, Copy)]
pub(in crate::parse) struct LeftPart {
    pub item: NodeId,
    /// The state that it reaches with that daughter.
    pub to: StateId,
    /// That daughter's place in a row of right parts.
    daughter: u32,
}

pub(in crate::parse) struct Cells {
    left_parts: Vec<LeftPart>,
    /// The range in `left_parts` of each cell, column by column.
    ranges: Vec<Range<u32>>,
    /// A row for each start: the current column's constituents by category, and then its word.
    right_parts: Vec<Option<NodeId>>,
    /// The places in `right_parts` that hold something.
    filled: Vec<usize>,
    cats: usize,
}

impl Cells {
    pub fn new(grammar: &Grammar) -> Self {
        Self {
            left_parts: Vec::new(),
            ranges: Vec::new(),
            right_parts: Vec::new(),
            filled: Vec::new(),
            cats: grammar.cat_count(),
        }
    }

    /// Forgets the last sentence.
    pub fn clear(&mut self) {
        self.left_parts.clear();
        self.ranges.clear();
    }

    /// Makes room for the cells that end at `end`, and forgets the right parts that end earlier.
    pub fn open_column(&mut self, end: usize) {
        for slot in self.filled.drain(..) {
            self.right_parts[slot] = None;
        }
        let slots = self.row(end);
        if self.right_parts.len() < slots {
            self.right_parts.resize(slots, None);
        }
        self.ranges.resize(cell_index(0, end + 1), 0..0);
    }

    /// Where the row of right parts that begin at `start` begins.
    #[inline]
    pub fn row(&self, start: usize) -> usize {
        start * (self.cats + 1)
    }

    /// All words share the last place in a row, since the lookahead lets an item wait only for a
    /// word that does come next.
    #[inline]
    fn place_in_row(&self, daughter: Sym) -> u32 {
        daughter.cat().map_or(self.cats as u32, |cat| cat.0)
    }

    /// A word has no node, and is given as [`NodeId::NOTHING`].
    #[inline]
    pub fn add_right_part(&mut self, start: usize, sym: Sym, node: NodeId) {
        let slot = self.row(start) + self.place_in_row(sym) as usize;
        self.right_parts[slot] = Some(node);
        self.filled.push(slot);
    }

    /// How many right parts the current column has so far.
    pub fn right_part_count(&self) -> usize {
        self.filled.len()
    }

    /// Adds a left part to the cell that [`Self::close_cell`] will close next.
    #[inline]
    pub fn add_left_part(&mut self, item: NodeId, daughter: Sym, to: StateId) {
        let daughter = self.place_in_row(daughter);
        self.left_parts.push(LeftPart { item, to, daughter });
    }

    pub fn left_part_count(&self) -> u32 {
        self.left_parts.len() as u32
    }

    /// Gives a cell the left parts from number `first` on.
    pub fn close_cell(&mut self, start: usize, end: usize, first: u32) {
        self.ranges[cell_index(start, end)] = first..self.left_part_count();
    }

    /// The numbers of a cell's left parts.
    #[inline]
    pub fn left_parts_of(&self, start: usize, end: usize) -> Range<u32> {
        self.ranges[cell_index(start, end)].clone()
    }

    #[inline]
    pub fn left_part(&self, number: u32) -> LeftPart {
        self.left_parts[number as usize]
    }

    /// The daughter that a left part waits for, if a [`Self::row`] has it.
    #[inline]
    pub fn right_part(&self, row: usize, left: LeftPart) -> Option<NodeId> {
        self.right_parts[row + left.daughter as usize]
    }

    /// About what the cells take, with room to grow.
    pub fn bytes(&self) -> usize {
        24 * self.left_parts.len() + 16 * (self.right_parts.len() + self.ranges.len())
    }
}

/// The cells form a triangle, which is numbered column by column.
#[inline]
fn cell_index(start: usize, end: usize) -> usize {
    end * (end - 1) / 2 + start
}
