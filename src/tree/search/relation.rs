//! The relations between two nodes, and how a pattern spells them.

/// What the first node is to the second: `A < B` says that A is the parent of B.
#[derive(Clone, Copy)]
pub(super) enum Relation {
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
    AboveLeaf(Leaf),
    LeafOf(Leaf),
    Same,
    SameOrParentOf,
    SameOrChildOf,
    InSameTree,
    /// One step or more, over nodes that match a description.
    Chain(Step),
}

/// Which of the leaves under a node count.
#[derive(Clone, Copy)]
pub(super) enum Leaf {
    Any,
    /// From 1 or, from the end, from -1.
    Nth(isize),
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Down,
    Up,
    Forward,
    Back,
}

/// Which of a parent's children count.
#[derive(Clone, Copy)]
pub(super) enum Child {
    Any,
    Only,
    Head,
    /// From 1 or, from the end, from -1.
    Nth(isize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Distance {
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
    ("$$", Relation::SisterOf),
    ("<`", Relation::ParentOf(LAST)),
    (">`", Relation::ChildOf(LAST)),
    ("<<`", Relation::AncestorOf(LAST)),
    (">>`", Relation::DescendantOf(LAST)),
    ("<#", Relation::ParentOf(Child::Head)),
    (">#", Relation::ChildOf(Child::Head)),
    ("<<#", Relation::AncestorOf(Child::Head)),
    (">>#", Relation::DescendantOf(Child::Head)),
    ("<<<", Relation::AboveLeaf(Leaf::Any)),
    ("<<<-", Relation::AboveLeaf(Leaf::Nth(-1))),
    (">>>", Relation::LeafOf(Leaf::Any)),
    (">>>-", Relation::LeafOf(Leaf::Nth(-1))),
    ("<+", Relation::Chain(Step::Down)),
    (">+", Relation::Chain(Step::Up)),
    (".+", Relation::Chain(Step::Forward)),
    (",+", Relation::Chain(Step::Back)),
    ("==", Relation::Same),
    ("<=", Relation::SameOrParentOf),
    (":", Relation::InSameTree),
];

impl Relation {
    /// The relation that a text begins with, and the length of its spelling.
    pub fn at_start_of(text: &str) -> Option<(Self, usize)> {
        if let Some(numbered) = Self::numbered(text) {
            return Some(numbered);
        }
        let (spelling, relation) = SPELLINGS
            .iter()
            .filter(|(spelling, _)| text.starts_with(spelling))
            .max_by_key(|(spelling, _)| spelling.len())?;
        Some((*relation, spelling.len()))
    }

    /// Such as `<2`, `>-1` or `<<<3`.
    fn numbered(text: &str) -> Option<(Self, usize)> {
        let number = text.trim_start_matches(['<', '>']);
        let arrows = &text[..text.len() - number.len()];
        let digits = number.strip_prefix('-').unwrap_or(number);
        let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        let nth = number[..number.len() - rest.len()].parse().ok()?;
        let relation = match arrows {
            "<" => Self::ParentOf(Child::Nth(nth)),
            ">" => Self::ChildOf(Child::Nth(nth)),
            "<<<" => Self::AboveLeaf(Leaf::Nth(nth)),
            ">>>" => Self::LeafOf(Leaf::Nth(nth)),
            _ => return None,
        };
        Some((relation, text.len() - rest.len()))
    }

    pub fn counts_from_zero(self) -> bool {
        matches!(
            self,
            Self::ParentOf(Child::Nth(0))
                | Self::ChildOf(Child::Nth(0))
                | Self::AboveLeaf(Leaf::Nth(0))
                | Self::LeafOf(Leaf::Nth(0))
        )
    }

    /// What the second node is to the first.
    pub fn converse(self) -> Self {
        match self {
            Self::ParentOf(child) => Self::ChildOf(child),
            Self::ChildOf(child) => Self::ParentOf(child),
            Self::AncestorOf(child) => Self::DescendantOf(child),
            Self::DescendantOf(child) => Self::AncestorOf(child),
            Self::LeftSisterOf(distance) => Self::RightSisterOf(distance),
            Self::RightSisterOf(distance) => Self::LeftSisterOf(distance),
            Self::Precedes(distance) => Self::Follows(distance),
            Self::Follows(distance) => Self::Precedes(distance),
            Self::AboveLeaf(leaf) => Self::LeafOf(leaf),
            Self::LeafOf(leaf) => Self::AboveLeaf(leaf),
            Self::SameOrParentOf => Self::SameOrChildOf,
            Self::SameOrChildOf => Self::SameOrParentOf,
            Self::Chain(Step::Down) => Self::Chain(Step::Up),
            Self::Chain(Step::Up) => Self::Chain(Step::Down),
            Self::Chain(Step::Forward) => Self::Chain(Step::Back),
            Self::Chain(Step::Back) => Self::Chain(Step::Forward),
            Self::SisterOf | Self::Same | Self::InSameTree => self,
        }
    }
}
