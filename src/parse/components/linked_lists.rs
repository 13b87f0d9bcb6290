//! Helpers for the memory that parsers reuse between sentences.
//!
//! `Lists` is an arena of singly linked lists. All the lists share one vector, so no list needs its
//! own allocation, and one list can be traversed while others grow. The `empty!` macro clears a
//! hash table.

/// A handle to a list in a `Lists` arena, or to a suffix of a list. The most recently pushed item
/// comes first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::parse) struct List(u32);

impl List {
    pub const EMPTY: Self = Self(0);
}

pub(in crate::parse) struct Lists<T> {
    /// Each item, with the rest of its list. `List(n)` begins with the item at index `n - 1`.
    links: Vec<(T, List)>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { links: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    pub fn clear(&mut self) {
        self.links.clear();
    }

    #[inline]
    pub fn push(&mut self, list: &mut List, item: T) {
        self.links.push((item, *list));
        *list = List(self.links.len() as u32);
    }

    /// Returns the first item of `list` and advances the handle to the rest. The arena is
    /// unchanged, so a copy of a handle serves as a cursor.
    #[inline]
    pub fn next(&self, list: &mut List) -> Option<T> {
        if *list == List::EMPTY {
            return None;
        }
        let (item, rest) = self.links[list.0 as usize - 1];
        *list = rest;
        Some(item)
    }

    /// Returns the approximate memory use in bytes, including spare capacity.
    pub fn bytes(&self) -> usize {
        2 * size_of_val(&*self.links)
    }
}

/// Empties a hash table for the next sentence. Clearing takes time proportional to the capacity, so
/// a table that a long sentence has left far too large is replaced instead.
macro_rules! empty {
    ($table:expr) => {
        if $table.capacity() > 1024 + 16 * $table.len() {
            $table = Default::default();
        } else {
            $table.clear();
        }
    };
}
pub(in crate::parse) use empty;
