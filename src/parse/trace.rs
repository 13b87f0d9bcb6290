//! The moves that parsers report. With `()` as the observer, reporting compiles away.

use super::components::Match;
use super::{Descent, Stack};
use crate::grammar::{CatId, Grammar, Input, RuleId, StateId, Sym};

/// The inference rule by which a chart parser reached an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum How {
    Predict,
    Scan,
    Complete,
    /// A left corner began a rule.
    Project,
    /// Two neighbouring cells were joined.
    Combine,
    /// A nullable daughter was stepped over.
    Skip,
}

#[derive(Clone, Copy)]
pub(crate) enum Event<'a> {
    /// Recursive descent has just made the move.
    Expand(&'a Descent<'a>, u32),
    Match(&'a Descent<'a>),
    /// With the production that was taken back, if it was an expansion.
    Backtrack(&'a Descent<'a>, Option<u32>),
    /// A shift-reduce parser has just made the move.
    Shift(&'a Stack<'a>),
    Reduce(&'a Stack<'a>, StateId),
    Undo(&'a Stack<'a>),
    /// A shift-reduce parser is about to move, and has more than one move that may lead to a parse.
    Conflict {
        reductions: &'a [StateId],
        shift_for: Option<StateId>,
    },
    /// A backtracking parser has a parse.
    Found,
    /// A chart parser has reached an item, perhaps not for the first time. Viterbi gives its score,
    /// and `kept` is then whether that beat the entry in the table.
    Item {
        how: How,
        state: StateId,
        start: u32,
        end: u32,
        kept: bool,
        score: Option<f64>,
    },
    /// The same for a constituent. It has no rule when it is a token's tag.
    Constituent {
        cat: CatId,
        rule: Option<StateId>,
        start: u32,
        end: u32,
        kept: bool,
        score: Option<f64>,
    },
    /// Earley's parser is about to complete a constituent by a Leo item.
    Leap {
        cat: CatId,
        start: u32,
        skipped: u32,
    },
    Gll(GllMove),
    Glr(GlrMove<'a>),
    /// A chart parser with features has made a move, over a span. It gives the text itself.
    Unified((u32, u32), &'a str, Unified),
    /// A move under a ground grammar, with the sentence as that reads it.
    Within(&'a Grammar, &'a Input, &'a Event<'a>),
}

#[derive(Clone, Copy)]
pub(crate) enum GllMove {
    /// A descriptor is taken up.
    Take { state: StateId, start: u32, at: u32 },
    /// The token at `at` is matched, along an arc from one state to another.
    Match {
        arc: (StateId, StateId),
        start: u32,
        at: u32,
    },
    /// The caller is the arc that it is called for, with that rule's start.
    Call {
        cat: CatId,
        at: u32,
        caller: Option<((StateId, StateId), u32)>,
        is_new: bool,
    },
    /// It has no rule when it is a token's tag.
    Return {
        cat: CatId,
        rule: Option<StateId>,
        span: (u32, u32),
        is_new: bool,
    },
}

/// Nodes of the stack are numbered as they are made.
#[derive(Clone, Copy)]
pub(crate) enum GlrMove<'a> {
    /// A shift or, with a rule, a reduction. There is no top if the next token leaves it no move, and
    /// the kernel is empty if the top was there before.
    Push {
        sym: Sym,
        rule: Option<StateId>,
        span: (u32, u32),
        under: usize,
        top: Option<usize>,
        kernel: &'a [StateId],
    },
    /// A node has more than one move.
    Fork {
        node: usize,
        reductions: &'a [StateId],
        can_shift: bool,
    },
    /// A reduction has met another at a node, and goes on as part of it.
    Pack {
        rule: StateId,
        end: u32,
        node: usize,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Unified {
    Item {
        how: How,
        kept: bool,
    },
    Constituent {
        rule: Option<RuleId>,
        kept: bool,
    },
    /// A daughter has the name that a rule wants, but not the features.
    Clash {
        how: How,
    },
}

pub(crate) trait Observer {
    /// False when events are thrown away, so that the work of describing them can be skipped.
    const ON: bool;

    fn see(&mut self, event: Event<'_>);
}

impl Observer for () {
    const ON: bool = false;

    #[inline(always)]
    fn see(&mut self, _: Event<'_>) {}
}

pub(crate) type Watcher<'a> = &'a mut dyn FnMut(Event<'_>);

impl Observer for Watcher<'_> {
    const ON: bool = true;

    fn see(&mut self, event: Event<'_>) {
        self(event);
    }
}

/// Reports a shift-reduce parser's conflict, if it has one before its next move.
#[inline]
pub(super) fn report_conflict<O: Observer>(
    stack: &Stack<'_>,
    input: &Input,
    reductions: &[Match],
    observer: &mut O,
) {
    if O::ON
        && let Some((reductions, shift_for)) = stack.conflict(input, reductions)
    {
        observer.see(Event::Conflict {
            reductions: &reductions,
            shift_for,
        });
    }
}

/// Runs a generic parser with the watcher if there is one, and with `()` if not.
macro_rules! observed {
    ($watcher:expr, $observer:ident => $run:expr) => {
        match $watcher {
            Some(mut watcher) => {
                let $observer = &mut watcher;
                $run
            }
            None => {
                let $observer = &mut ();
                $run
            }
        }
    };
}
pub(super) use observed;
