//! The context-free parsing algorithms, with one module for each algorithm.
//!
//! `auto` selects an algorithm for the grammar and the sentence. The documentation of the parent
//! module defines the notation of the inference rules.

mod auto;
mod cky;
mod earley;
mod gll;
mod glr;
mod left_corner;
mod recursive_descent;
mod shift_reduce;
mod shift_reduce_backtrack;
mod viterbi;

pub(crate) use auto::AutoChartParser;
pub(super) use auto::AutoParser;
pub(crate) use cky::Cky;
pub(super) use earley::Earley;
pub(super) use gll::Gll;
pub(super) use glr::Glr;
pub(super) use left_corner::LeftCorner;
pub(super) use recursive_descent::RecursiveDescent;
pub(crate) use recursive_descent::reject_left_recursion;
pub(super) use shift_reduce::GreedyShiftReduce;
pub(super) use shift_reduce_backtrack::BacktrackingShiftReduce;
pub(super) use viterbi::Shortlist;
pub(crate) use viterbi::Viterbi;
