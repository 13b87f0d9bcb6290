//! What can be told of one category from the rules that could be read.

use crate::grammar::read::{lower, on_deep_stack};
use crate::grammar::{CatId, Grammar, Shortest, Sym, Syntax};

/// A shortest phrase may be exponentially long.
const MOST_NODES: usize = 10_000;

pub(crate) struct Profile {
    /// The word classes and the phrases that it can begin with.
    pub left_corners: Vec<String>,
    /// Its features agree.
    pub shortest: Option<Vec<String>>,
}

impl Syntax {
    /// The grammar of the rules that are not broken.
    pub(crate) fn sound_part(&self) -> Option<Grammar> {
        on_deep_stack(|| {
            lower(&self.files, &self.options)
                .ok()?
                .compile(&self.options)
                .ok()
        })
    }
}

impl Grammar {
    pub(crate) fn profile(&self, name: &str) -> Option<Profile> {
        let cat = self.cat_named(name)?;
        let graph = &self.corners.below;
        let corners = graph.reachable(graph.get(cat.index()).iter().copied());
        let mut corners: Vec<CatId> = corners.ones().map(CatId::new).collect();
        corners.sort_by_key(|&corner| !self.is_tag(corner));
        let shortest = if self.has_features() {
            let ground = self.shortest_phrases_of(cat);
            ground.and_then(|ground| ground.shortest_phrase(&ground.starts))
        } else {
            self.shortest_phrase(&[cat])
        };
        Some(Profile {
            left_corners: self.names(corners),
            shortest,
        })
    }

    /// The words of the shortest phrase that has one of some categories.
    fn shortest_phrase(&self, cats: &[CatId]) -> Option<Vec<String>> {
        let shortest = Shortest::new(self);
        let lengths = cats
            .iter()
            .filter_map(|&cat| Some((shortest.length(cat.into())?, cat)));
        let mut pending = vec![Sym::from(lengths.min()?.1)];
        let mut words = Vec::new();
        for _ in 0..MOST_NODES {
            let Some(sym) = pending.pop() else {
                return Some(words);
            };
            match sym.cat().map(|cat| (cat, shortest.production_of(cat))) {
                None => words.push(self.text(sym).to_owned()),
                Some((tag, None)) => words.push(self.label(tag).to_owned()),
                Some((_, Some(at))) => {
                    pending.extend(self.flat().productions[at as usize].rhs.iter().rev());
                }
            }
        }
        None
    }
}
