//! Renders a report as an HTML fragment for a Jupyter notebook. The fragment inherits the
//! notebook's fonts and colours.

use super::blocks;
use super::text::Linker;
use crate::eval::Run;
use crate::report::evaluation::timing::plot::{self, PlotTarget};
use crate::report::{self, Page};
use crate::source::OptionNames;

const STYLE: &str = "<style>\
    .parsewright h3 { font-size: 1em; font-weight: bold; margin: 1em 0 .3em }\
    .parsewright table { border-collapse: collapse; margin: .5em 0 }\
    .parsewright table :is(th, td) { text-align: left !important; padding: .15em .7em }\
    .parsewright table .n { text-align: right !important }\
    .parsewright pre { line-height: 1.15; white-space: pre; overflow-x: auto }\
    .parsewright svg { display: block; width: 100%; max-width: 680px; margin-top: 1em }\
    </style>";

fn fragment(page: &Page, trailing_html: &str) -> String {
    let html = blocks::page(page, &mut Linker::new(&[], &[], OptionNames::default()));
    format!("<div class=\"parsewright\">{STYLE}{html}{trailing_html}</div>")
}

pub(crate) fn page(page: &Page) -> String {
    fragment(page, "")
}

/// Renders an evaluation run, followed by its timing plots if it compared parsers.
pub(crate) fn run(run: &Run, rows: usize) -> String {
    let mut plots = String::new();
    if run.grid.is_some() {
        plots.extend(plot::time_by_length(run, PlotTarget::Page));
        plots.extend(plot::sentences_finished(run, PlotTarget::Page));
    }
    fragment(&report::evaluation::run::page(run, rows), &plots)
}
