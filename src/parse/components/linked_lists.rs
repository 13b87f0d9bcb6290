//! Linked lists that all lie in one vector, so that none is allocated, and one can be walked while
//! others grow; and the emptying of other scratch memory.

/// A list, or what is left of one. Its items come latest first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::parse) struct List(u32);

impl List {
    pub const EMPTY: Self = Self(0);
}

pub(in crate::parse) struct Lists<T> {
    /// Each item with the rest of its list. List `n` begins with the item at `n - 1`.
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

    /// Takes the first item off a copy of a list.
    #[inline]
    pub fn next(&self, list: &mut List) -> Option<T> {
        if *list == List::EMPTY {
            return None;
        }
        let (item, rest) = self.links[list.0 as usize - 1];
        *list = rest;
        Some(item)
    }

    /// With room to grow.
    pub fn bytes(&self) -> usize {
        2 * size_of_val(&*self.links)
    }
}

/// Empties a table for the next sentence. That takes time by its capacity, so one that a long sentence
/// has left far too large is dropped.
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
