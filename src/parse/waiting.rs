//! The items that wait at each position for their next daughter, found by that daughter.
//!
//! Those that wait for one symbol at one position are a linked list. All the lists lie in one
//! vector, so none is allocated, and one can be walked while others grow.

use rustc_hash::FxHashMap;

use crate::grammar::Sym;

/// Items are numbered from 1, and this ends a list.
const NO_ITEM: u32 = 0;

struct Link<T> {
    item: T,
    /// The number of the item before it in its list.
    previous: u32,
}

#[derive(Default)]
pub(super) struct Waiting<T> {
    items: Vec<Link<T>>,
    /// For each position, the number of the last item that waits there for each symbol.
    last: Vec<FxHashMap<Sym, u32>>,
    position: usize,
}

impl<T: Copy> Waiting<T> {
    /// Moves to a position: 0, which forgets everything, and then each in turn.
    pub fn open(&mut self, position: usize) {
        if position == 0 {
            self.items.clear();
        }
        if self.last.len() <= position {
            self.last.resize_with(position + 1, FxHashMap::default);
        }
        self.last[position].clear();
        self.position = position;
    }

    /// Adds an item at the current position, and says whether it is the first there to wait for
    /// that symbol.
    #[inline]
    pub fn add(&mut self, sym: Sym, item: T) -> bool {
        let last = self.last[self.position].entry(sym).or_insert(NO_ITEM);
        let previous = *last;
        *last = self.items.len() as u32 + 1;
        self.items.push(Link { item, previous });
        previous == NO_ITEM
    }

    pub fn is_empty_here(&self) -> bool {
        self.last[self.position].is_empty()
    }

    /// A cursor for [`Self::next`], so that items can be added while these are gone through.
    #[inline]
    pub fn first(&self, position: usize, sym: Sym) -> u32 {
        self.last[position].get(&sym).copied().unwrap_or(NO_ITEM)
    }

    #[inline]
    pub fn next(&self, cursor: &mut u32) -> Option<T> {
        if *cursor == NO_ITEM {
            return None;
        }
        let link = &self.items[*cursor as usize - 1];
        *cursor = link.previous;
        Some(link.item)
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(&*self.items)
    }
}
