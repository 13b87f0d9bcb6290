//! One of N equal parts of a run. Sentences are dealt out in turn, so long and short ones spread
//! evenly.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Shard {
    /// From 1.
    pub number: usize,
    pub of: usize,
    /// Fingerprints, by which `merge` knows that shards belong together.
    pub grammar: String,
    pub corpus: String,
}

impl Shard {
    pub(super) fn has(&self, index: usize) -> bool {
        index % self.of == self.number - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text
            .split_once('/')
            .and_then(|(number, of)| number.parse().ok().zip(of.parse().ok()));
        let (number, of) = parts
            .filter(|&(number, of)| 1 <= number && number <= of)
            .ok_or("write K/N with K from 1 to N, such as 2/3")?;
        Ok(Self {
            number,
            of,
            grammar: String::new(),
            corpus: String::new(),
        })
    }
}

/// FNV-1a, which unlike the standard library's hash is the same on every machine and in every
/// version.
pub(super) struct Fingerprint(u64);

impl Fingerprint {
    pub fn new() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }

    pub fn add(&mut self, text: &str) -> &Self {
        self.0 = text.bytes().chain([0]).fold(self.0, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
        self
    }

    pub fn text(&self) -> String {
        format!("{:016x}", self.0)
    }
}
