//! Parsing sentences on several threads, with the results in the order of the input.
//!
//! `threads` handles a batch of sentences, and `pipeline` handles a stream of sentences.

mod pipeline;
mod threads;

pub(crate) use pipeline::stream_in_order;
pub(crate) use threads::{BATCH_SIZE, map_in_order};
