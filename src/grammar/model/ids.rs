//! Dense integer ids for categories, words, rules and automaton states. The loader interns every
//! string, and all later code indexes vectors with these ids.

/// Defines a `u32` id type that can index slices and vectors directly.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<T> std::ops::Index<$name> for [T] {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for [T] {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
}
pub(crate) use id;

id!(
    /// A category (a nonterminal).
    CatId
);
id!(
    /// A word (a terminal).
    WordId
);
id!(
    /// A rule: one alternative as written. Ids follow file order.
    RuleId
);
id!(
    /// A state of the automaton over right-hand sides. It acts as a dotted rule that is shared by
    /// rules with a common prefix.
    StateId
);

/// A category or a word, distinguished by the top bit. Categories sort first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sym(u32);

const WORD_FLAG: u32 = 1 << 31;

impl Sym {
    #[inline]
    pub fn cat(self) -> Option<CatId> {
        (self.0 < WORD_FLAG).then_some(CatId(self.0))
    }

    #[inline]
    pub fn word(self) -> Option<WordId> {
        self.0.checked_sub(WORD_FLAG).map(WordId)
    }

    /// Returns the symbol's index in a table that lists `cat_count` categories and then the words.
    /// With a `cat_count` of 0, this is the index of the category or word itself.
    #[inline]
    pub fn index(self, cat_count: usize) -> usize {
        self.word()
            .map_or(self.0 as usize, |word| cat_count + word.index())
    }
}

impl From<CatId> for Sym {
    #[inline]
    fn from(cat: CatId) -> Self {
        Self(cat.0)
    }
}

impl From<WordId> for Sym {
    #[inline]
    fn from(word: WordId) -> Self {
        Self(word.0 + WORD_FLAG)
    }
}
