//! The relations between two nodes, and how a pattern spells them.

/// What the first node is to the second: `A < B` says that A is the parent of B.
#[derive(Clone, Copy)]
pub(crate) enum Relation {
    ParentOf(Child),
    ChildOf(Child),
    /// Every step of the way down is to such a child.
    AncestorOf(Child),
    DescendantOf(Child),
    SisterOf,
    LeftSisterOf(Distance),
    RightSisterOf(Distance),
    /// In the order of the words.
    Precedes(Distance),
    Follows(Distance),
}

/// Which of a parent's children count.
#[derive(Clone, Copy)]
pub(crate) enum Child {
    Any,
    Only,
    /// From 1 or, from the end, from -1.
    Nth(isize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Distance {
    Adjacent,
    Any,
}

const FIRST: Child = Child::Nth(1);
const LAST: Child = Child::Nth(-1);

/// In any order: the longest that fits is taken.
const SPELLINGS: &[(&str, Relation)] = &[
    ("<", Relation::ParentOf(Child::Any)),
    ("<,", Relation::ParentOf(FIRST)),
    ("<-", Relation::ParentOf(LAST)),
    ("<:", Relation::ParentOf(Child::Only)),
    (">", Relation::ChildOf(Child::Any)),
    (">,", Relation::ChildOf(FIRST)),
    (">-", Relation::ChildOf(LAST)),
    (">:", Relation::ChildOf(Child::Only)),
    ("<<", Relation::AncestorOf(Child::Any)),
    ("<<,", Relation::AncestorOf(FIRST)),
    ("<<-", Relation::AncestorOf(LAST)),
    ("<<:", Relation::AncestorOf(Child::Only)),
    (">>", Relation::DescendantOf(Child::Any)),
    (">>,", Relation::DescendantOf(FIRST)),
    (">>-", Relation::DescendantOf(LAST)),
    (">>:", Relation::DescendantOf(Child::Only)),
    ("$", Relation::SisterOf),
    ("$.", Relation::LeftSisterOf(Distance::Adjacent)),
    ("$+", Relation::LeftSisterOf(Distance::Adjacent)),
    ("$..", Relation::LeftSisterOf(Distance::Any)),
    ("$++", Relation::LeftSisterOf(Distance::Any)),
    ("$,", Relation::RightSisterOf(Distance::Adjacent)),
    ("$-", Relation::RightSisterOf(Distance::Adjacent)),
    ("$,,", Relation::RightSisterOf(Distance::Any)),
    ("$--", Relation::RightSisterOf(Distance::Any)),
    (".", Relation::Precedes(Distance::Adjacent)),
    ("..", Relation::Precedes(Distance::Any)),
    (",", Relation::Follows(Distance::Adjacent)),
    (",,", Relation::Follows(Distance::Any)),
];

impl Relation {
    /// The relation that a text begins with, and the length of its spelling.
    pub(super) fn at_start_of(text: &str) -> Option<(Self, usize)> {
        if let Some(numbered) = Self::numbered(text) {
            return Some(numbered);
        }
        let (spelling, relation) = SPELLINGS
            .iter()
            .filter(|(spelling, _)| text.starts_with(spelling))
            .max_by_key(|(spelling, _)| spelling.len())?;
        Some((*relation, spelling.len()))
    }

    /// Such as `<2` or `>-1`.
    fn numbered(text: &str) -> Option<(Self, usize)> {
        let rest = text
            .strip_prefix(['<', '>'])?
            .trim_start_matches('-')
            .trim_start_matches(|c: char| c.is_ascii_digit());
        let length = text.len() - rest.len();
        let child = Child::Nth(text[1..length].parse().ok()?);
        if text.starts_with('<') {
            Some((Self::ParentOf(child), length))
        } else {
            Some((Self::ChildOf(child), length))
        }
    }
}
