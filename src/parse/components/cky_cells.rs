//! An index of the CKY parser's finished cells, which makes combining two cells fast.
//!
//! CKY builds an item (a dotted rule over a span) from a *left part*, which is a shorter item, and
//! a *right part*, which is the daughter that the shorter item takes next. Each cell lists its left
//! parts. The right parts that end at the current position are in a table indexed by start position
//! and daughter, so each combination costs one lookup. A column is the set of cells with the same
//! end position.

use std::ops::Range;

use crate::forest::NodeId;
use crate::grammar::{Grammar, StateId, Sym};

/// An item of a finished cell, paired with one daughter that the item can take next.
#[derive(Clone, Copy)]
pub(in crate::parse) struct LeftPart {
    pub item: NodeId,
    /// The state that the item reaches when its dot moves over the daughter.
    pub to: StateId,
    /// The daughter's index within a row of right parts.
    daughter: u32,
}

pub(in crate::parse) struct Cells {
    left_parts: Vec<LeftPart>,
    /// The range in `left_parts` of each cell, column by column.
    ranges: Vec<Range<u32>>,
    /// The nodes that end at the current position, with one row for each start position. A row has
    /// a slot for each category and a final slot for a word.
    right_parts: Vec<Option<NodeId>>,
    /// The indices of the occupied slots of `right_parts`, which must be cleared for the next
    /// column.
    occupied_slots: Vec<usize>,
    cat_count: usize,
}

impl Cells {
    pub fn new(grammar: &Grammar) -> Self {
        Self {
            left_parts: Vec::new(),
            ranges: Vec::new(),
            right_parts: Vec::new(),
            occupied_slots: Vec::new(),
            cat_count: grammar.cat_count(),
        }
    }

    /// Discards the cells of the previous sentence.
    pub fn clear(&mut self) {
        self.left_parts.clear();
        self.ranges.clear();
    }

    /// Allocates the cells that end at `end`, and discards the right parts that end earlier.
    pub fn open_column(&mut self, end: usize) {
        for slot in self.occupied_slots.drain(..) {
            self.right_parts[slot] = None;
        }
        let slots = self.row_offset(end);
        if self.right_parts.len() < slots {
            self.right_parts.resize(slots, None);
        }
        self.ranges.resize(cell_index(0, end + 1), 0..0);
    }

    /// Returns the offset in `right_parts` of the row for the position `start`.
    #[inline]
    pub fn row_offset(&self, start: usize) -> usize {
        start * (self.cat_count + 1)
    }

    /// Returns a daughter's index within a row. All words share the last slot, because the
    /// lookahead lets an item wait only for a word that does come next.
    #[inline]
    fn index_in_row(&self, daughter: Sym) -> u32 {
        daughter.cat().map_or(self.cat_count as u32, |cat| cat.0)
    }

    /// Records a symbol that spans from `start` to the current position. A word has no chart node,
    /// so its `node` is `NodeId::NOTHING`.
    #[inline]
    pub fn add_right_part(&mut self, start: usize, sym: Sym, node: NodeId) {
        let slot = self.row_offset(start) + self.index_in_row(sym) as usize;
        self.right_parts[slot] = Some(node);
        self.occupied_slots.push(slot);
    }

    /// Returns the number of right parts in the current column so far.
    pub fn right_part_count(&self) -> usize {
        self.occupied_slots.len()
    }

    /// Adds a left part to the cell that [`Self::close_cell`] will close next.
    #[inline]
    pub fn add_left_part(&mut self, item: NodeId, daughter: Sym, to: StateId) {
        let daughter = self.index_in_row(daughter);
        self.left_parts.push(LeftPart { item, to, daughter });
    }

    pub fn left_part_count(&self) -> u32 {
        self.left_parts.len() as u32
    }

    /// Assigns to a cell the left parts that were added from index `first` onwards.
    pub fn close_cell(&mut self, start: usize, end: usize, first: u32) {
        self.ranges[cell_index(start, end)] = first..self.left_part_count();
    }

    /// Returns the indices of a cell's left parts.
    #[inline]
    pub fn left_parts_of(&self, start: usize, end: usize) -> Range<u32> {
        self.ranges[cell_index(start, end)].clone()
    }

    #[inline]
    pub fn left_part(&self, index: u32) -> LeftPart {
        self.left_parts[index as usize]
    }

    /// Returns the node of the daughter that `left` waits for, if the row at offset `row` has that
    /// daughter.
    #[inline]
    pub fn right_part(&self, row: usize, left: LeftPart) -> Option<NodeId> {
        self.right_parts[row + left.daughter as usize]
    }

    /// Returns the approximate memory use in bytes, including spare capacity.
    pub fn bytes(&self) -> usize {
        24 * self.left_parts.len() + 16 * (self.right_parts.len() + self.ranges.len())
    }
}

/// Returns the index of a cell in the triangular table, which is numbered column by column.
#[inline]
fn cell_index(start: usize, end: usize) -> usize {
    end * (end - 1) / 2 + start
}
