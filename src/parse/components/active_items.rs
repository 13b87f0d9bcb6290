//! An index of the items (partly matched rules) that wait for their next daughter. A left-to-right
//! parser looks the items up by the position at which they end and by the symbol that they need.

use rustc_hash::FxHashMap;

use super::linked_lists::{ListArena, ListHandle};
use crate::grammar::Sym;

#[derive(Default)]
pub(in crate::parse) struct WaitingItems<T> {
    /// The storage for the lists in `lists_by_position`.
    arena: ListArena<T>,
    /// For each position, the items that wait there for each symbol.
    lists_by_position: Vec<FxHashMap<Sym, ListHandle>>,
    /// The current position, at which new items are added.
    position: usize,
}

impl<T: Copy> WaitingItems<T> {
    /// Moves to a position. Positions must be visited in order, and position 0 discards the items
    /// of the previous sentence.
    pub fn move_to(&mut self, position: usize) {
        if position == 0 {
            self.arena.clear();
        }
        if self.lists_by_position.len() <= position {
            self.lists_by_position
                .resize_with(position + 1, FxHashMap::default);
        }
        self.lists_by_position[position].clear();
        self.position = position;
    }

    /// Adds an item at the current position. Returns whether it is the first item at this position
    /// to wait for `sym`.
    #[inline]
    pub fn add(&mut self, sym: Sym, item: T) -> bool {
        let list = self.lists_by_position[self.position]
            .entry(sym)
            .or_insert(ListHandle::EMPTY);
        let is_first = *list == ListHandle::EMPTY;
        self.arena.push(list, item);
        is_first
    }

    pub fn is_empty_at_current_position(&self) -> bool {
        self.lists_by_position[self.position].is_empty()
    }

    /// Returns a cursor over the items that wait for `sym` at `position`, for use with
    /// [`Self::next`]. The cursor borrows nothing, so items can be added during the iteration.
    #[inline]
    pub fn cursor(&self, position: usize, sym: Sym) -> ListHandle {
        let list = self.lists_by_position[position].get(&sym);
        list.copied().unwrap_or(ListHandle::EMPTY)
    }

    #[inline]
    pub fn next(&self, cursor: &mut ListHandle) -> Option<T> {
        self.arena.next(cursor)
    }

    pub fn bytes(&self) -> usize {
        self.arena.bytes()
    }
}
