//! The native half of the Python package, `parsewright._native`. The other half is in `python/`, and
//! gives it its names, types and pickling. Results cross as JSON, but for trees.

mod call;
mod grammar;
mod reports;
mod stepper;
mod tree;
mod treebank;

use std::ffi::OsString;

use pyo3::prelude::*;

use crate::option_names::Named;
use crate::project::Options;

/// Runs the command line, and gives its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::run_with(arguments))
}

#[pyfunction]
fn option_names() -> Vec<String> {
    let options = Options::descriptions().map(|option| option.id);
    options
        .map(|setting| setting.name().replace('-', "_"))
        .collect()
}

#[pyfunction]
fn literal_line(text: &str) -> String {
    crate::corpus::literal_line(text)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<call::Call>()?;
    module.add_class::<grammar::Grammar>()?;
    module.add_class::<reports::Run>()?;
    module.add_class::<stepper::Stepper>()?;
    module.add_class::<tree::Pattern>()?;
    module.add_class::<tree::Tree>()?;
    module.add_class::<treebank::Trees>()?;
    module.add_function(wrap_pyfunction!(literal_line, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(option_names, module)?)?;
    module.add_function(wrap_pyfunction!(reports::evaluate_project, module)?)?;
    module.add_function(wrap_pyfunction!(reports::merge, module)?)?;
    module.add_function(wrap_pyfunction!(treebank::induce, module)?)?;
    module.add_function(wrap_pyfunction!(treebank::score, module)?)
}
