//! The policies by which the greedy shift-reduce parser, which never backtracks, resolves
//! shift-reduce and reduce-reduce conflicts.

use std::cmp::Reverse;

use super::shift_reduce_stack::{RuleMatch, Stack};
use crate::grammar::Input;
use crate::option_names::Named;

/// How the shift-reduce parser chooses between moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// Reduce whenever a rule matches, and use the first such rule in file order.
    #[default]
    First,
    /// Reduce whenever a rule matches, and use the rule with the most daughters.
    Longest,
    /// Shift while a partly matched rule can continue with the next word. Otherwise, reduce by the
    /// rule with the most daughters.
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
    /// Returns the reduction to make, or `None` to shift. `reductions` must be in file order.
    pub(in crate::parse) fn choose(
        self,
        stack: &Stack<'_>,
        input: &Input,
        reductions: &[RuleMatch],
    ) -> Option<RuleMatch> {
        match self {
            Self::First => reductions.first().copied(),
            Self::Longest => longest(reductions),
            Self::ShiftFirst => {
                let longest = longest(reductions)?;
                match stack.rule_continued_by_shift(input) {
                    Some(_) => None,
                    None => Some(longest),
                }
            }
        }
    }
}

/// Returns the reduction with the most daughters. The earliest reduction wins a tie.
fn longest(reductions: &[RuleMatch]) -> Option<RuleMatch> {
    reductions
        .iter()
        .copied()
        .min_by_key(|reduction| Reverse(reduction.daughter_count))
}
