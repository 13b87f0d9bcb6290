//! Operations for editors: the language server and the workbench page. The `parsewright` crate does not
//! re-export them, because they change together with those front ends.
