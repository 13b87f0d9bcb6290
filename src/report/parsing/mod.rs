//! Reports on the parsing of one sentence.
//!
//! `parse` shows the result, and `chart` shows the edges of the chart. `trace` shows the moves of a
//! parser, and `step` shows the state of a stepper, which is a parser that a student advances one
//! move at a time.

pub(crate) mod chart;
pub(crate) mod parse;
pub(crate) mod step;
pub(crate) mod trace;
