//! A set of places in a sentence, as the bits of `W` machine words.

/// It iterates over its places in rising order, which is from the end of the sentence.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Mask<const W: usize>([u64; W]);

impl<const W: usize> Default for Mask<W> {
    fn default() -> Self {
        Self([0; W])
    }
}

impl<const W: usize> Mask<W> {
    #[inline(always)]
    pub fn only(place: usize) -> Self {
        let mut mask = Self::default();
        mask.set(place);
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
    pub fn has(&self, place: usize) -> bool {
        (self.0[Self::word_of(place)] >> (place % 64)) & 1 != 0
    }

    #[inline(always)]
    pub fn set(&mut self, place: usize) {
        self.0[Self::word_of(place)] |= 1 << (place % 64);
    }

    /// The remainder changes nothing, but spares a bounds check.
    #[inline(always)]
    fn word_of(place: usize) -> usize {
        debug_assert!(place < 64 * W);
        place / 64 % W
    }

    #[inline(always)]
    pub fn join(&mut self, other: Self) {
        for word in 0..W {
            self.0[word] |= other.0[word];
        }
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl<const W: usize> Iterator for Mask<W> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let word = self.0.iter().position(|&word| word != 0)?;
        let place = word * 64 + self.0[word].trailing_zeros() as usize;
        // This clears the lowest bit.
        self.0[word] &= self.0[word] - 1;
        Some(place)
    }
}
