//! A stable sort that is quick to compile, for code whose speed does not depend on sorting.
//!
//! Each call of `slice::sort_by` compiles its own copy of the sorting algorithm, about 8 kB of
//! machine code. An indirect sort orders the indices of the items and then moves the items, so all
//! callers share one copy of the algorithm. Each comparison is a dynamic call, so inner loops should
//! use the standard methods.

use std::cmp::Ordering;

/// Methods that give the same results as `slice::sort_by` and `slice::sort_by_key`.
pub(crate) trait IndirectSort<T> {
    fn indirect_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn indirect_sort_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.indirect_sort_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> IndirectSort<T> for [T] {
    fn indirect_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let sources = sorted_indices(self.len(), &|a, b| compare(&self[a], &self[b]));
        permute(self, sources);
    }
}

#[inline(never)]
fn sorted_indices(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..length).collect();
    indices.sort_by(|&a, &b| compare(a, b));
    indices
}

/// Moves the item at `sources[i]` to position `i`, by following each cycle of the permutation.
fn permute<T>(items: &mut [T], mut sources: Vec<usize>) {
    for start in 0..items.len() {
        let mut position = start;
        loop {
            // A finished position becomes its own source, so that its cycle is not followed again.
            let source = std::mem::replace(&mut sources[position], position);
            if source == start {
                break;
            }
            items.swap(position, source);
            position = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_result_is_that_of_the_standard_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..200 {
            // The keys repeat, and the second field reveals the order of items with equal keys.
            let mut items: Vec<(u8, usize)> = (0..length).map(|at| (random.u8(..9), at)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            items.indirect_sort_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
