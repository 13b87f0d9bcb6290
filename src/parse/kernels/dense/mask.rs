//! A fixed-size bit set of positions in a sentence. The dense kernel uses it to mark the positions
//! at which a vector has values.

/// A set of positions, stored in `W` 64-bit words. It iterates in ascending order. The kernel
/// counts positions from the end of the sentence, so that order is from right to left.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct PositionSet<const W: usize>([u64; W]);

impl<const W: usize> Default for PositionSet<W> {
    fn default() -> Self {
        Self([0; W])
    }
}

impl<const W: usize> PositionSet<W> {
    #[inline(always)]
    pub fn singleton(position: usize) -> Self {
        let mut mask = Self::default();
        mask.insert(position);
        mask
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        let mut any = 0;
        for word in self.0 {
            any |= word;
        }
        any == 0
    }

    #[inline(always)]
    pub fn contains(&self, position: usize) -> bool {
        (self.0[Self::word_of(position)] >> (position % 64)) & 1 != 0
    }

    #[inline(always)]
    pub fn insert(&mut self, position: usize) {
        self.0[Self::word_of(position)] |= 1 << (position % 64);
    }

    /// Returns the index of the word that holds a position. The `% W` never changes the result, but
    /// it lets the compiler omit a bounds check.
    #[inline(always)]
    fn word_of(position: usize) -> usize {
        debug_assert!(position < 64 * W);
        position / 64 % W
    }

    #[inline(always)]
    pub fn union_with(&mut self, other: Self) {
        for word in 0..W {
            self.0[word] |= other.0[word];
        }
    }

    #[inline(always)]
    pub fn intersection(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl<const W: usize> Iterator for PositionSet<W> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let word = self.0.iter().position(|&word| word != 0)?;
        let position = word * 64 + self.0[word].trailing_zeros() as usize;
        // This clears the lowest bit.
        self.0[word] &= self.0[word] - 1;
        Some(position)
    }
}
