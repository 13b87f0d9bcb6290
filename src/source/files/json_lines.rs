//! Writes the JSON Lines format, in which each line is one JSON value.

use serde::Serialize;

/// Serializes a value as one line of JSON, with its line ending.
pub(crate) fn json_line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every map that we serialize has string keys") + "\n"
}
