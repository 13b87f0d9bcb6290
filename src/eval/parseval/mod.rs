//! Scoring trees against gold trees with the PARSEVAL measures.
//!
//! `pairing` aligns the gold and test trees, `bracketing` converts a tree to labelled spans, and
//! `scorer` computes the measures. `params` reads EVALB's parameter files.

mod bracketing;
mod pairing;
mod params;
mod scorer;

pub(crate) use pairing::{Pair, Pairing};
pub(crate) use params::Params;
pub(super) use scorer::Strict;
pub(crate) use scorer::{Brackets, Figures, Labels, Row, RowStatus, Score, Scorer};
