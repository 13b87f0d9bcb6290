//! The integration tests, in one binary so that they link once.

mod cases;
mod conversions;
mod data;
mod diagnostics;
mod evaluation;
mod explanations;
mod files;
mod gates;
mod generation;
mod manual;
mod oracle;
mod properties;
mod stepping;
mod streams;
mod support;
mod treebanks;
mod trees;
