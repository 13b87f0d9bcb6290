//! Decides how many random cases the slow property tests try. The unit tests and `tests/suite` both
//! use this file.

/// Returns whether the property tests are to try all their cases, as `.ci/run` asks.
pub fn is_thorough() -> bool {
    std::env::var_os("PARSEWRIGHT_THOROUGH").is_some()
}

/// Returns how many random cases a slow property test tries. A plain `cargo test` tries only the first
/// sixteenth of `all`, so that it stays quick.
pub fn case_count(all: u64) -> u64 {
    if is_thorough() { all } else { all.div_ceil(16) }
}

/// Asserts that a property test met enough interesting cases. The thresholds are for a thorough run.
macro_rules! assert_enough_cases {
    ($($arguments:tt)+) => {
        if $crate::test_cases::is_thorough() {
            assert!($($arguments)+);
        }
    };
}
pub(crate) use assert_enough_cases;
