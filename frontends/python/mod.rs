//! The native half of the Python package, `parsewright._native`. The other half is in
//! `python/parsewright`, and provides the public names, the type annotations and pickling. Most results
//! cross to Python as JSON. Trees, charts and steppers are native objects.

mod call;
mod chart;
mod grammar;
mod reports;
mod rules;
mod stepper;
mod tree;
mod treebank;

use std::collections::BTreeMap;
use std::ffi::OsString;

use parsewright_engine::api::{Named, Operation, OptionDescription, OptionGroup, Options};
use pyo3::prelude::*;

/// Runs the command line, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::run_with(arguments))
}

fn keywords(options: impl IntoIterator<Item = &'static OptionDescription>) -> Vec<String> {
    let options = options.into_iter();
    options
        .map(|option| option.id.name().replace('-', "_"))
        .collect()
}

/// Returns the keyword of every option.
#[pyfunction]
fn option_names() -> Vec<String> {
    keywords(Options::descriptions())
}

/// Returns the keywords of each operation, and of the groups of options that Python treats specially.
#[pyfunction]
fn option_sets() -> BTreeMap<&'static str, Vec<String>> {
    let operations =
        Operation::values().map(|operation| (operation.name(), keywords(operation.options())));
    let groups = [
        ("grammar", OptionGroup::Grammar),
        ("budget", OptionGroup::Budget),
        ("gates", OptionGroup::Gates),
    ];
    let groups = groups.map(|(name, group)| {
        let options = Options::descriptions().filter(|option| option.group == group);
        (name, keywords(options))
    });
    operations.chain(groups).collect()
}

/// Returns a line of a suite that stands for exactly this text, with no marks or alternatives.
#[pyfunction]
fn literal_line(text: &str) -> String {
    parsewright_engine::api::escape_suite_line(text)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<call::Call>()?;
    module.add_class::<chart::Chart>()?;
    module.add_class::<grammar::Grammar>()?;
    module.add_class::<reports::Run>()?;
    module.add_class::<stepper::Stepper>()?;
    module.add_class::<tree::Pattern>()?;
    module.add_class::<tree::Tree>()?;
    module.add_class::<treebank::Trees>()?;
    module.add_function(wrap_pyfunction!(literal_line, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(option_names, module)?)?;
    module.add_function(wrap_pyfunction!(option_sets, module)?)?;
    module.add_function(wrap_pyfunction!(reports::evaluate_project, module)?)?;
    module.add_function(wrap_pyfunction!(reports::merge, module)?)?;
    module.add_function(wrap_pyfunction!(rules::category_text, module)?)?;
    module.add_function(wrap_pyfunction!(rules::grammar_text, module)?)?;
    module.add_function(wrap_pyfunction!(rules::rule_text, module)?)?;
    module.add_function(wrap_pyfunction!(treebank::induce, module)?)?;
    module.add_function(wrap_pyfunction!(treebank::score, module)?)?;
    Ok(())
}
