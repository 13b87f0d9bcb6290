//! The items that wait at each position for their next daughter, found by that daughter.

use rustc_hash::FxHashMap;

use super::linked_lists::{List, Lists};
use crate::grammar::Sym;

#[derive(Default)]
pub(in crate::parse) struct Waiting<T> {
    items: Lists<T>,
    /// For each position, the items that wait there for each symbol.
    lists: Vec<FxHashMap<Sym, List>>,
    position: usize,
}

impl<T: Copy> Waiting<T> {
    /// Moves to a position: 0, which forgets everything, and then each in turn.
    pub fn open(&mut self, position: usize) {
        if position == 0 {
            self.items.clear();
        }
        if self.lists.len() <= position {
            self.lists.resize_with(position + 1, FxHashMap::default);
        }
        self.lists[position].clear();
        self.position = position;
    }

    /// Adds an item at the current position, and says whether it is the first there to wait for
    /// that symbol.
    #[inline]
    pub fn add(&mut self, sym: Sym, item: T) -> bool {
        let list = self.lists[self.position].entry(sym).or_insert(List::EMPTY);
        let is_first = *list == List::EMPTY;
        self.items.push(list, item);
        is_first
    }

    pub fn is_empty_here(&self) -> bool {
        self.lists[self.position].is_empty()
    }

    /// A cursor for [`Self::next`], so that items can be added while these are gone through.
    #[inline]
    pub fn first(&self, position: usize, sym: Sym) -> List {
        let list = self.lists[position].get(&sym);
        list.copied().unwrap_or(List::EMPTY)
    }

    #[inline]
    pub fn next(&self, cursor: &mut List) -> Option<T> {
        self.items.next(cursor)
    }

    pub fn bytes(&self) -> usize {
        self.items.bytes()
    }
}
