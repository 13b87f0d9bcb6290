//! Assembles the report of an evaluation run. Each submodule renders one part of the report. The
//! terminal report, the pull request comment, the HTML report and `eval --watch` arrange the parts
//! in different orders.

mod breakdown;
mod headlines;
mod problems;
mod verdict;

pub(in crate::report) use self::breakdown::most_ambiguous;
pub(in crate::report) use self::headlines::{
    gold_licensed, headlines, title, title_with_corpus_limit,
};
pub(crate) use self::problems::problems;
pub(crate) use self::verdict::failure_reasons;
pub(in crate::report) use self::verdict::gate;
use crate::eval::Run;
use crate::report::{Page, Table};

/// The default row limit of a list, which is chosen to fit on one screen.
pub(crate) const SCREEN_ROWS: usize = 10;

/// Returns the row limit of a list. There is no limit if `all` is true.
pub(crate) fn row_limit(all: bool) -> usize {
    if all { usize::MAX } else { SCREEN_ROWS }
}

/// Renders the report for a terminal. The verdict comes last, where it stays on the screen.
pub(crate) fn page(run: &Run, row_limit: usize) -> Page {
    let mut page = Page::default();
    page.heading(title(run));
    page.table(headline_table(run, ["", ""]));
    page.append(breakdown::page(run, row_limit));
    page.append(problems(run, &run.summary, row_limit));
    page.append(verdict::page(run, row_limit));
    page
}

/// Renders the report for a pull request. The verdict and the changes against the baseline come
/// before the details.
pub(crate) fn pull_request(run: &Run, row_limit: usize) -> Page {
    let mut page = Page::default();
    let result = if run.failed() { "Failed" } else { "Passed" };
    page.heading(format!("{result}: {}", title(run)));
    page.table(headline_table(run, ["Measure", "Result"]));
    page.append(verdict::page(run, row_limit));
    page.append(problems(run, &run.summary, row_limit));
    page.append(breakdown::page(run, row_limit));
    page
}

/// Returns the table of summary statistics, with a name and a value in each row.
pub(super) fn headline_table(run: &Run, header: [&str; 2]) -> Table {
    let mut table = Table::new(header);
    for (name, value) in headlines(run) {
        table.row([name.to_owned(), value]);
    }
    table
}
