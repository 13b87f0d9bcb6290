//! The chart, which stores the constituents and items that a parser has found.
//!
//! `node` defines an entry of the chart, and `storage` holds the entries. `split_index` speeds up
//! the search for split points in a large chart.

mod node;
mod split_index;
mod storage;

pub(crate) use node::{ChartNode, NodeId};
pub(crate) use storage::Chart;
