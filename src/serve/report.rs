//! The two reports that are made on request, from the text as the page has it.

use serde::{Deserialize, Serialize};

use super::workbench;
use crate::lsp::{Answer, Context};
use crate::project::{Value, Wanted};
use crate::render::timing::plot::{self, Medium};
use crate::render::{self, Page};
use crate::source::Setting;

const ROWS: usize = 30;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase", tag = "kind")]
pub(super) enum Asked {
    Mend,
    Timing,
}

#[derive(Serialize)]
pub(super) struct Report {
    page: Page,
    /// Each file's name and its SVG.
    plots: Vec<(&'static str, String)>,
}

pub(super) fn report(context: &Context, asked: Asked) -> Answer<Report> {
    let (unit, mut workbench) = workbench(context)?;
    let is_timing = matches!(asked, Asked::Timing);
    let options = &mut workbench.project.options;
    options.explain = !is_timing;
    if !is_timing {
        (options.parsers, options.repeat) = (Vec::new(), None);
    } else if options.parsers.is_empty() {
        _ = options.set(Setting::Parsers, &Value::Texts(vec!["all".to_owned()]));
    }
    let wanted = Wanted {
        sentences: true,
        ..Wanted::default()
    };
    let run = workbench.run(&workbench.project.open_corpora()?, &wanted)?;
    let mut plots = Vec::new();
    let mut page = match (&run.grid, &run.explain) {
        (Some(grid), _) => {
            for (name, draw) in plot::FILES
                .into_iter()
                .zip([plot::time_by_length, plot::sentences_finished])
            {
                plots.extend(draw(&run, Medium::File).map(|svg| (name, svg)));
            }
            render::timing::page(grid, run.naming)
        }
        (None, found) => {
            let mut page = render::run::problems(&run, &run.full_lists(), ROWS);
            page.append(
                found
                    .as_ref()
                    .map(|found| render::diagnosis::page(found, ROWS))
                    .unwrap_or_default(),
            );
            page
        }
    };
    page.reword(|text| unit.shorten(text));
    Ok(Report { page, plots })
}
