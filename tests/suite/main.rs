//! The integration tests, in one binary so that they link once.

mod advice;
mod baselines;
mod cases;
mod choices;
mod conversions;
mod data;
mod diagnostics;
mod evaluation;
mod explanations;
mod files;
mod gates;
mod generation;
mod huge_counts;
mod manual;
mod oracle;
mod outputs;
mod pictures;
mod projects;
mod properties;
mod repairs;
mod stepping;
mod streams;
mod support;
mod treebanks;
mod trees;
mod watching;
