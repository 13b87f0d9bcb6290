//! Reports on the evaluation of a corpus.
//!
//! `run` is the main report, `watch` is its form for watch mode, and `csv` is its form for
//! spreadsheets. `compare` shows changes, `score` shows PARSEVAL measures, and `timing` compares
//! parsers. `grammar_advice` shows what to fix first, and `sentence_lists` lists sentences with
//! their locations.

pub(crate) mod compare;
pub(crate) mod csv;
pub(crate) mod grammar_advice;
pub(crate) mod run;
pub(crate) mod score;
mod sentence_lists;
pub(crate) mod timing;
pub(crate) mod watch;
