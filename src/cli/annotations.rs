//! The engine renders SARIF and GitHub annotations, so the command line needs no code for them.
