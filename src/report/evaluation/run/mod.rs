//! The report of an evaluation. Each part is a file here. The terminal's page, a pull request's,
//! the HTML report and `watch` put the parts in their own order.

mod breakdown;
mod headlines;
mod problems;
mod verdict;

pub(in crate::report) use self::breakdown::most_ambiguous;
pub(in crate::report) use self::headlines::{gold_licensed, headlines, title, title_naming};
pub(crate) use self::problems::problems;
pub(in crate::report) use self::verdict::gate;
pub(crate) use self::verdict::shortfalls;
use crate::eval::Run;
use crate::report::{Page, Table};

/// How many rows a list gets on one screen.
pub(crate) const SCREEN_ROWS: usize = 10;

/// How many rows a list gets, unless `all` are wanted.
pub(crate) fn rows(all: bool) -> usize {
    if all { usize::MAX } else { SCREEN_ROWS }
}

pub(crate) fn page(run: &Run, rows: usize) -> Page {
    let mut page = Page::default();
    page.heading(title(run));
    page.table(headline_table(run, ["", ""]));
    page.append(breakdown::page(run, rows));
    page.append(problems(run, &run.summary, rows));
    page.append(verdict::page(run, rows));
    page
}

/// The same, with what a reviewer needs first: the verdict, and what the change gained and lost.
pub(crate) fn pull_request(run: &Run, rows: usize) -> Page {
    let mut page = Page::default();
    let result = if run.failed() { "Failed" } else { "Passed" };
    page.heading(format!("{result}: {}", title(run)));
    page.table(headline_table(run, ["Measure", "Result"]));
    page.append(verdict::page(run, rows));
    page.append(problems(run, &run.summary, rows));
    page.append(breakdown::page(run, rows));
    page
}

pub(super) fn headline_table(run: &Run, header: [&str; 2]) -> Table {
    let mut table = Table::new(header);
    for (name, figure) in headlines(run) {
        table.row([name.to_owned(), figure]);
    }
    table
}
