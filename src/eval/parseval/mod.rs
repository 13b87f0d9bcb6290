//! Scoring trees against gold trees with the PARSEVAL measures.
//!
//! `pairing` aligns the gold and test trees, `bracketing` converts a tree to labelled spans, and
//! `scorer` computes the measures. `params` reads EVALB's parameter files.

mod bracketing;
mod pairing;
mod params;
mod scorer;
#[cfg(test)]
mod tests;

pub(crate) use pairing::{TreePair, TreePairReader};
pub(crate) use params::EvalbParams;
pub(super) use scorer::StrictScorer;
pub(crate) use scorer::{
    BracketCounts, CountsByLabel, ParsevalScore, ParsevalScorer, ParsevalTotals, ScoreStatus,
    SentenceScore,
};
