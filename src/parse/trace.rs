//! The events that parsers report for tracing, and the `Observer` trait that receives them. With
//! `()` as the observer, the reporting code is compiled away.
//!
//! A `StateId` is a dotted rule in the grammar's automaton, and a final state identifies a complete
//! rule. An item is a dotted rule over a span. A tag is a category that a token matches directly,
//! without a rule.

use super::components::RuleMatch;
use super::{Descent, Stack};
use crate::grammar::{CatId, Grammar, Input, RuleId, StateId, Sym};

/// The inference rule by which a chart parser derived an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InferenceRule {
    Predict,
    Scan,
    Complete,
    /// A rule was started from its first daughter.
    Project,
    /// Two adjacent CKY cells were combined.
    Combine,
    /// The dot moved over a nullable daughter.
    Skip,
}

/// One move of a parser.
#[derive(Clone, Copy)]
pub(crate) enum TraceEvent<'a> {
    /// Recursive descent has expanded a category by the production at this index.
    Expand(&'a Descent<'a>, u32),
    /// Recursive descent has matched a word.
    Match(&'a Descent<'a>),
    /// Recursive descent has undone a move. Holds the production if that move was an expansion.
    Backtrack(&'a Descent<'a>, Option<u32>),
    /// A shift-reduce parser has shifted a token.
    Shift(&'a Stack<'a>),
    /// A shift-reduce parser has reduced by the rule with this final state.
    Reduce(&'a Stack<'a>, StateId),
    /// The backtracking shift-reduce parser has undone a move.
    Undo(&'a Stack<'a>),
    /// A shift-reduce parser is about to move, and has more than one move that may lead to a parse.
    Conflict {
        reductions: &'a [StateId],
        /// A partly matched rule that a shift would continue.
        shift_for: Option<StateId>,
    },
    /// A backtracking parser has found a parse.
    Found,
    /// A chart parser has derived an item, possibly not for the first time. `kept` is true if the
    /// item is new or its score improved. Only the Viterbi parser supplies `score`.
    Item {
        inference: InferenceRule,
        state: StateId,
        start: u32,
        end: u32,
        kept: bool,
        score: Option<f64>,
    },
    /// A chart parser has derived a constituent. `rule` is `None` for a tag. `kept` and `score`
    /// have the same meaning as in `Item`.
    Constituent {
        cat: CatId,
        rule: Option<StateId>,
        start: u32,
        end: u32,
        kept: bool,
        score: Option<f64>,
    },
    /// The Earley parser is about to complete a constituent with a Leo item, which omits `skipped`
    /// intermediate items.
    Leap {
        cat: CatId,
        start: u32,
        skipped: u32,
    },
    Gll(GllMove),
    Glr(GlrMove<'a>),
    /// A unifying chart parser has made a move. The fields are the start and end of the span, the
    /// text of the item or constituent, which the parser formats itself, and the kind of move.
    Unification((u32, u32), &'a str, UnificationMove),
    /// An event whose ids refer to a ground grammar, which is a context-free grammar with one
    /// category for each feature structure of a feature grammar. The fields are the ground grammar,
    /// the input translated to its symbols, and the event.
    InGroundGrammar(&'a Grammar, &'a Input, &'a TraceEvent<'a>),
}

/// A move of the generalised LL parser.
#[derive(Clone, Copy)]
pub(crate) enum GllMove {
    /// A descriptor (a unit of work) is removed from the pending set to be processed. The
    /// descriptor continues the dotted rule `state`, which began at the position `start`, at the
    /// position `at`.
    Take { state: StateId, start: u32, at: u32 },
    /// The token at `at` is matched, along an arc from one state to another.
    Match {
        arc: (StateId, StateId),
        start: u32,
        at: u32,
    },
    /// A category is called at the position `at`. `caller` holds the calling arc and the start
    /// position of the calling rule, and is `None` for a start category. `is_new` is false if the
    /// category has already been called at this position.
    Call {
        cat: CatId,
        at: u32,
        caller: Option<((StateId, StateId), u32)>,
        is_new: bool,
    },
    /// A call returns. `rule` is `None` for a tag. `is_new` is false if the call has already
    /// returned with this span.
    Return {
        cat: CatId,
        rule: Option<StateId>,
        span: (u32, u32),
        is_new: bool,
    },
}

/// A move of the generalised LR parser. Stack nodes are numbered in order of creation.
#[derive(Clone, Copy)]
pub(crate) enum GlrMove<'a> {
    /// A symbol is pushed onto the node `under`, by a shift if `rule` is `None` and by a reduction
    /// otherwise. `top` is `None` if no move is possible afterwards on the next token. `kernel`
    /// holds the kernel items of the new LR state, and is empty if the node `top` already existed.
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
    /// A reduction has reached the same node and dotted rule as an earlier reduction, and is merged
    /// with it.
    Pack {
        rule: StateId,
        end: u32,
        node: usize,
    },
}

/// A move of a chart parser that unifies features. `kept` is false if the item or constituent was
/// already in the chart.
#[derive(Clone, Copy)]
pub(crate) enum UnificationMove {
    Item {
        inference: InferenceRule,
        kept: bool,
    },
    Constituent {
        rule: Option<RuleId>,
        kept: bool,
    },
    /// A daughter has the category name that a rule requires, but its features do not unify.
    Clash {
        inference: InferenceRule,
    },
}

/// A receiver of trace events. Parsers are generic over this trait.
pub(crate) trait Observer {
    /// False if events are discarded, so that a parser can skip the work of building them.
    const IS_ENABLED: bool;

    fn observe(&mut self, event: TraceEvent<'_>);
}

impl Observer for () {
    const IS_ENABLED: bool = false;

    #[inline(always)]
    fn observe(&mut self, _: TraceEvent<'_>) {}
}

/// A callback for trace events, which can be passed to an `Engine` trait object.
pub(crate) type Watcher<'a> = &'a mut dyn FnMut(TraceEvent<'_>);

impl Observer for Watcher<'_> {
    const IS_ENABLED: bool = true;

    fn observe(&mut self, event: TraceEvent<'_>) {
        self(event);
    }
}

/// Reports a conflict if a shift-reduce parser has more than one useful next move.
#[inline]
pub(super) fn report_conflict<O: Observer>(
    stack: &Stack<'_>,
    input: &Input,
    reductions: &[RuleMatch],
    observer: &mut O,
) {
    if O::IS_ENABLED
        && let Some((reductions, shift_for)) = stack.conflict(input, reductions)
    {
        observer.observe(TraceEvent::Conflict {
            reductions: &reductions,
            shift_for,
        });
    }
}

/// Evaluates `$run` with `$observer` bound to the watcher if a watcher is given, and to `()`
/// otherwise. The parser is therefore compiled twice, and the untraced copy pays nothing for
/// tracing.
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
