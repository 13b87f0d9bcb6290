//! Dense ids. Strings stop at the loader; everything after it indexes vectors with these.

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
    /// A category.
    CatId
);
id!(
    /// A word of the lexicon.
    WordId
);
id!(
    /// One alternative as written. Ids follow file order.
    RuleId
);
id!(
    /// A state of the automaton over right-hand sides: a dotted rule, shared by rules that begin
    /// alike.
    StateId
);

/// A category or a word. Categories sort first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sym(u32);

const WORD: u32 = 1 << 31;

impl Sym {
    #[inline]
    pub fn cat(self) -> Option<CatId> {
        (self.0 < WORD).then_some(CatId(self.0))
    }

    #[inline]
    pub fn word(self) -> Option<WordId> {
        self.0.checked_sub(WORD).map(WordId)
    }

    /// A place in a table that lists `cats` categories and then the words.
    #[inline]
    pub fn index(self, cats: usize) -> usize {
        self.word()
            .map_or(self.0 as usize, |word| cats + word.index())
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
        Self(word.0 + WORD)
    }
}
