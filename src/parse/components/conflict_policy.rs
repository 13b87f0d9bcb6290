//! How a shift-reduce parser that never backtracks settles its conflicts.

use std::cmp::Reverse;

use super::shift_reduce_stack::{Match, Stack};
use crate::grammar::Input;
use crate::option_names::Named;

/// How the shift-reduce parser chooses between moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// Reduce whenever a rule fits, by the first in file order.
    #[default]
    First,
    /// Reduce whenever a rule fits, by the one with most daughters.
    Longest,
    /// Shift while a rule under way can go on with the next word; otherwise reduce by the longest
    /// rule.
    ShiftFirst,
}

impl Named for Policy {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::First, "first"),
        (Self::Longest, "longest"),
        (Self::ShiftFirst, "shift-first"),
    ];
}

impl Policy {
    /// The reduction to make; none means shift. `reductions` are in file order.
    pub(in crate::parse) fn choose(
        self,
        stack: &Stack<'_>,
        input: &Input,
        reductions: &[Match],
    ) -> Option<Match> {
        match self {
            Self::First => reductions.first().copied(),
            Self::Longest => longest(reductions),
            Self::ShiftFirst => {
                let longest = longest(reductions)?;
                match stack.wants_shift(input) {
                    Some(_) => None,
                    None => Some(longest),
                }
            }
        }
    }
}

/// The first of those with most daughters.
fn longest(reductions: &[Match]) -> Option<Match> {
    reductions
        .iter()
        .copied()
        .min_by_key(|found| Reverse(found.daughters))
}
