//! The relations that a Tregex pattern can require between two nodes, and the operator for each
//! relation.

/// The relation of the left operand to the right operand. For example, `A < B` means that A is the
/// parent of B.
#[derive(Clone, Copy)]
pub(super) enum Relation {
    ParentOf(ChildSelector),
    ChildOf(ChildSelector),
    /// Every step on the path down from the ancestor leads to a child that the selector accepts.
    AncestorOf(ChildSelector),
    DescendantOf(ChildSelector),
    SisterOf,
    LeftSisterOf(Distance),
    RightSisterOf(Distance),
    /// Precedence in the order of the words.
    Precedes(Distance),
    Follows(Distance),
    AboveLeaf(LeafSelector),
    LeafOf(LeafSelector),
    Same,
    SameOrParentOf,
    SameOrChildOf,
    InSameTree,
    /// A path of one or more steps, whose intermediate nodes match a node description.
    Chain(ChainStep),
}

/// Selects among the leaves under a node.
#[derive(Clone, Copy)]
pub(super) enum LeafSelector {
    Any,
    /// The nth leaf, counted from 1 at the left or from -1 at the right.
    Nth(isize),
}

/// One step of a chain: to a child, to the parent, or to a node that immediately follows or
/// precedes.
#[derive(Clone, Copy)]
pub(super) enum ChainStep {
    Down,
    Up,
    Forward,
    Back,
}

/// Selects among the children of a node.
#[derive(Clone, Copy)]
pub(super) enum ChildSelector {
    Any,
    Only,
    Head,
    /// The nth child, counted from 1 at the left or from -1 at the right.
    Nth(isize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Distance {
    Adjacent,
    Any,
}

const FIRST: ChildSelector = ChildSelector::Nth(1);
const LAST: ChildSelector = ChildSelector::Nth(-1);

/// The operator of each relation. The order does not matter, because the longest match is used.
const OPERATORS: &[(&str, Relation)] = &[
    ("<", Relation::ParentOf(ChildSelector::Any)),
    ("<,", Relation::ParentOf(FIRST)),
    ("<-", Relation::ParentOf(LAST)),
    ("<:", Relation::ParentOf(ChildSelector::Only)),
    (">", Relation::ChildOf(ChildSelector::Any)),
    (">,", Relation::ChildOf(FIRST)),
    (">-", Relation::ChildOf(LAST)),
    (">:", Relation::ChildOf(ChildSelector::Only)),
    ("<<", Relation::AncestorOf(ChildSelector::Any)),
    ("<<,", Relation::AncestorOf(FIRST)),
    ("<<-", Relation::AncestorOf(LAST)),
    ("<<:", Relation::AncestorOf(ChildSelector::Only)),
    (">>", Relation::DescendantOf(ChildSelector::Any)),
    (">>,", Relation::DescendantOf(FIRST)),
    (">>-", Relation::DescendantOf(LAST)),
    (">>:", Relation::DescendantOf(ChildSelector::Only)),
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
    ("<#", Relation::ParentOf(ChildSelector::Head)),
    (">#", Relation::ChildOf(ChildSelector::Head)),
    ("<<#", Relation::AncestorOf(ChildSelector::Head)),
    (">>#", Relation::DescendantOf(ChildSelector::Head)),
    ("<<<", Relation::AboveLeaf(LeafSelector::Any)),
    ("<<<-", Relation::AboveLeaf(LeafSelector::Nth(-1))),
    (">>>", Relation::LeafOf(LeafSelector::Any)),
    (">>>-", Relation::LeafOf(LeafSelector::Nth(-1))),
    ("<+", Relation::Chain(ChainStep::Down)),
    (">+", Relation::Chain(ChainStep::Up)),
    (".+", Relation::Chain(ChainStep::Forward)),
    (",+", Relation::Chain(ChainStep::Back)),
    ("==", Relation::Same),
    ("<=", Relation::SameOrParentOf),
    (":", Relation::InSameTree),
];

impl Relation {
    /// Parses the operator at the start of `text`. Returns the relation and the operator's length
    /// in bytes.
    pub fn parse_prefix(text: &str) -> Option<(Self, usize)> {
        if let Some(numbered) = Self::parse_numbered(text) {
            return Some(numbered);
        }
        let (operator, relation) = OPERATORS
            .iter()
            .filter(|(operator, _)| text.starts_with(operator))
            .max_by_key(|(operator, _)| operator.len())?;
        Some((*relation, operator.len()))
    }

    /// Parses an operator with a number, such as `<2`, `>-1` or `<<<3`.
    fn parse_numbered(text: &str) -> Option<(Self, usize)> {
        let number = text.trim_start_matches(['<', '>']);
        let arrows = &text[..text.len() - number.len()];
        let digits = number.strip_prefix('-').unwrap_or(number);
        let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        let nth = number[..number.len() - rest.len()].parse().ok()?;
        let relation = match arrows {
            "<" => Self::ParentOf(ChildSelector::Nth(nth)),
            ">" => Self::ChildOf(ChildSelector::Nth(nth)),
            "<<<" => Self::AboveLeaf(LeafSelector::Nth(nth)),
            ">>>" => Self::LeafOf(LeafSelector::Nth(nth)),
            _ => return None,
        };
        Some((relation, text.len() - rest.len()))
    }

    /// Returns whether the relation selects child or leaf number 0, which does not exist.
    pub fn has_zero_index(self) -> bool {
        matches!(
            self,
            Self::ParentOf(ChildSelector::Nth(0))
                | Self::ChildOf(ChildSelector::Nth(0))
                | Self::AboveLeaf(LeafSelector::Nth(0))
                | Self::LeafOf(LeafSelector::Nth(0))
        )
    }

    /// Returns the relation that holds when the two operands are swapped.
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
            Self::Chain(ChainStep::Down) => Self::Chain(ChainStep::Up),
            Self::Chain(ChainStep::Up) => Self::Chain(ChainStep::Down),
            Self::Chain(ChainStep::Forward) => Self::Chain(ChainStep::Back),
            Self::Chain(ChainStep::Back) => Self::Chain(ChainStep::Forward),
            Self::SisterOf | Self::Same | Self::InSameTree => self,
        }
    }
}
