//! Grammar text that is easy to misread, and the advice that `check` gives about it.
