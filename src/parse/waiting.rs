//! The items that wait at each position for their next daughter, found by that daughter.

use rustc_hash::FxHashMap;

use crate::grammar::Sym;

#[derive(Default)]
pub(super) struct Waiting<T> {
    /// Each with the number, from 1, of the previous one that waits for the same symbol at the same
    /// place.
    items: Vec<(T, u32)>,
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
        self.last
            .resize_with(self.last.len().max(position + 1), FxHashMap::default);
        self.last[position].clear();
        self.position = position;
    }

    /// Adds an item at the current position, and says whether it is the first there to wait for
    /// that symbol.
    #[inline]
    pub fn add(&mut self, sym: Sym, item: T) -> bool {
        let last = self.last[self.position].entry(sym).or_insert(0);
        let previous = std::mem::replace(last, self.items.len() as u32 + 1);
        self.items.push((item, previous));
        previous == 0
    }

    pub fn is_empty_here(&self) -> bool {
        self.last[self.position].is_empty()
    }

    /// A cursor for [`Self::next`], so that items can be added while these are gone through.
    #[inline]
    pub fn first(&self, position: usize, sym: Sym) -> u32 {
        self.last[position].get(&sym).copied().unwrap_or(0)
    }

    #[inline]
    pub fn next(&self, cursor: &mut u32) -> Option<T> {
        let &(item, previous) = self.items.get(cursor.checked_sub(1)? as usize)?;
        *cursor = previous;
        Some(item)
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(&*self.items)
    }
}
