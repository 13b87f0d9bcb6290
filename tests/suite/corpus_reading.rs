//! Corpus lines and trees that are easy to misread.
