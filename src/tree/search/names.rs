//! The table of names in a Tregex pattern. `=n` names a node, and `%x` names the text that a
//! regular expression group captures.

/// The index of a name in its pattern's `PatternNames`.
pub(super) type NameId = usize;

/// A set of names, with one bit for each `NameId`.
pub(super) type NameSet = u64;

pub(super) const MAX_NAMES: usize = NameSet::BITS as usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NameKind {
    Node,
    Text,
}

#[derive(Default)]
pub(super) struct PatternNames(Vec<(NameKind, String)>);

impl PatternNames {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn find(&self, kind: NameKind, name: &str) -> Option<NameId> {
        self.0
            .iter()
            .position(|(entry_kind, entry_name)| *entry_kind == kind && entry_name == name)
    }

    /// Returns the id of a name, and adds the name if it is new. Returns `None` if the table is
    /// full.
    pub fn find_or_add(&mut self, kind: NameKind, name: &str) -> Option<NameId> {
        if self.find(kind, name).is_none() && self.count() < MAX_NAMES {
            self.0.push((kind, name.to_owned()));
        }
        self.find(kind, name)
    }

    /// Returns the names that refer to nodes, with their ids.
    pub fn node_names(&self) -> impl Iterator<Item = (NameId, &str)> {
        let numbered = self.0.iter().enumerate();
        numbered
            .filter(|(_, (kind, _))| *kind == NameKind::Node)
            .map(|(name_id, (_, name))| (name_id, name.as_str()))
    }
}
