//! Character encodings: detecting them, and converting between bytes and text.
//!
//! `decode` decodes a whole file, and `incremental` decodes a stream. `utf8_detection` and
//! `legacy_detection` guess an encoding, and `names` looks up an encoding by its label.
//! `round_trip` writes edited text back in the encoding of the original file.

mod decode;
mod incremental;
mod legacy_detection;
mod names;
mod round_trip;
#[cfg(test)]
mod tests;
mod utf8_detection;

pub(super) use decode::decode;
pub(crate) use decode::normalize_text;
pub(super) use incremental::{IncrementalDecoder, LineChunks, find_encoding};
pub(crate) use round_trip::StoredText;
