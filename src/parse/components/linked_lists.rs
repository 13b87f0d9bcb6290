//! Helpers for the memory that parsers reuse between sentences.
//!
//! `ListArena` is an arena of singly linked lists. All the lists share one vector, so no list needs
//! its own allocation, and one list can be traversed while other lists grow. The `empty!` macro
//! clears a hash table.

/// A handle to a list in a `ListArena`, or to a suffix of a list. The most recently pushed item
/// comes first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::parse) struct ListHandle(u32);

impl ListHandle {
    pub const EMPTY: Self = Self(0);
}

pub(in crate::parse) struct ListArena<T> {
    /// Each item, with the rest of its list. `ListHandle(n)` begins with the item at index `n - 1`,
    /// so that 0 can represent the empty list.
    links: Vec<(T, ListHandle)>,
}

impl<T> Default for ListArena<T> {
    fn default() -> Self {
        Self { links: Vec::new() }
    }
}

impl<T: Copy> ListArena<T> {
    pub fn clear(&mut self) {
        self.links.clear();
    }

    #[inline]
    pub fn push(&mut self, list: &mut ListHandle, item: T) {
        self.links.push((item, *list));
        *list = ListHandle(self.links.len() as u32);
    }

    /// Returns the first item of `list` and advances the handle to the rest. The arena is
    /// unchanged, so a copy of a handle serves as a cursor.
    #[inline]
    pub fn next(&self, list: &mut ListHandle) -> Option<T> {
        if *list == ListHandle::EMPTY {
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
