//! The names in a pattern: `=n` for a node, and `%x` for the text of a regular expression's group.

/// A name's place among those of its pattern.
pub(super) type Slot = usize;

/// A bit for each slot.
pub(super) type Slots = u64;

pub(super) const MOST_NAMES: usize = Slots::BITS as usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Node,
    Text,
}

#[derive(Default)]
pub(super) struct Names(Vec<(Sort, String)>);

impl Names {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn find(&self, sort: Sort, name: &str) -> Option<Slot> {
        self.0
            .iter()
            .position(|(its_sort, its_name)| *its_sort == sort && its_name == name)
    }

    /// `None` if there is no room for another.
    pub fn find_or_add(&mut self, sort: Sort, name: &str) -> Option<Slot> {
        if self.find(sort, name).is_none() && self.count() < MOST_NAMES {
            self.0.push((sort, name.to_owned()));
        }
        self.find(sort, name)
    }

    pub fn of_nodes(&self) -> impl Iterator<Item = (Slot, &str)> {
        let numbered = self.0.iter().enumerate();
        numbered
            .filter(|(_, (sort, _))| *sort == Sort::Node)
            .map(|(slot, (_, name))| (slot, name.as_str()))
    }
}
