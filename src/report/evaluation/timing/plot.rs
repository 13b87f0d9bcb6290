//! Renders the timing plots as SVG: median time against sentence length, and the number of
//! sentences that finish within a given time. Each parser has its own marker and dash pattern as
//! well as its own colour, so that the plots are readable in black and white.

use std::fmt::Write;

use super::axes::Axis;
use super::exponent_text;
use crate::algorithms::IndirectSort;
use crate::eval::{Run, TimeGrowth};
use crate::report::formatting::escape::{truncate, xml};

const WIDTH: f64 = 680.0;
const HEIGHT: f64 = 380.0;
// The edges of the plot area inside the axes. The legend is to the right of this area.
const LEFT: f64 = 68.0;
const RIGHT: f64 = 480.0;
const TOP: f64 = 14.0;
const BOTTOM: f64 = 322.0;
/// A line with more points than this is subsampled.
const MAX_POINTS_PER_LINE: usize = 300;
/// The minimum distance between two markers on a line.
const MIN_MARKER_DISTANCE: f64 = 22.0;

/// Six colours from the colour-blind-safe palette of Okabe and Ito, the current text colour, and
/// two additional colours.
const COLOURS: [&str; 9] = [
    "#0072b2",
    "#d55e00",
    "#009e73",
    "currentColor",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#8c6d31",
    "#7a5fd0",
];
const DASHES: [&str; 4] = ["none", "6 3", "1.5 2.5", "8 3 1.5 3"];
/// SVG paths for a circle, a square, a triangle, a diamond and an inverted triangle, each relative
/// to its centre.
const MARKERS: [&str; 5] = [
    "m-3.3 0a3.3 3.3 0 1 0 6.6 0a3.3 3.3 0 1 0-6.6 0z",
    "m-3-3h6v6h-6z",
    "m0-4.2 3.9 6.8h-7.8z",
    "m0-4.2 3.8 4.2-3.8 4.2-3.8-4.2z",
    "m0 4.2 3.9-6.8h-7.8z",
];

/// The file names of the plots from `time_by_length` and `sentences_finished`, in that order.
pub(crate) const FILES: [&str; 2] = ["time-by-length.svg", "sentences-finished.svg"];

/// Where a plot is shown. A standalone file has a white background, and a plot in an HTML page
/// inherits the page's colours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PlotTarget {
    File,
    Page,
}

/// One parser's line in a plot. `note` is shown below `name` in the legend.
struct Series {
    /// The parser's index, which selects its colour, dash pattern and marker.
    style: usize,
    name: String,
    note: String,
    points: Vec<(f64, f64)>,
}

struct Plot {
    title: &'static str,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    footnote: String,
}

/// Plots the median time against sentence length on logarithmic axes. Returns `None` if no parser
/// finished a sentence that has a parse.
pub(crate) fn time_by_length(run: &Run, target: PlotTarget) -> Option<String> {
    let mut series = Vec::new();
    for (style, growth) in TimeGrowth::for_each_parser(&run.sentences)
        .into_iter()
        .enumerate()
    {
        let exponent = growth.exponent.as_ref().map(exponent_text);
        series.push(Series {
            style,
            name: growth.parser.to_string(),
            note: exponent.map_or(String::new(), |exponent| format!("exponent {exponent}")),
            points: growth
                .points
                .iter()
                .map(|&(words, seconds)| (words as f64, seconds))
                .collect(),
        });
    }
    series.retain(|line| !line.points.is_empty());
    // Order the legend by the heights of the lines' last points.
    let height = |line: &Series| line.points.last().map_or(0.0, |point| point.1);
    series.indirect_sort_by(|a, b| height(b).total_cmp(&height(a)));
    let points = || series.iter().flat_map(|line| &line.points);
    points().next()?;
    let plot = Plot {
        title: "Time against length",
        x: Axis::for_lengths(
            "Words in a sentence that has a parse",
            points().map(|point| point.0),
        ),
        y: Axis::for_times("Median time for a sentence", points().map(|point| point.1)),
        footnote: footnote(run),
        series,
    };
    Some(plot.svg(target))
}

/// Plots how many sentences each parser finishes within a given time per sentence. Returns `None`
/// if no parsers were compared, or no parser finished a sentence.
pub(crate) fn sentences_finished(run: &Run, target: PlotTarget) -> Option<String> {
    let grid = run.grid.as_ref()?;
    let mut series = Vec::new();
    for (style, column) in grid.columns.iter().enumerate() {
        let runs = run.sentences.iter().map(|outcome| &outcome.runs[style]);
        let finished = runs.filter(|run| run.is_finished());
        let mut times: Vec<f64> = finished
            .filter_map(|run| Some(run.seconds?.max(1e-9)))
            .collect();
        times.indirect_sort_by(f64::total_cmp);
        let mut note = format!("finished {} of {}", times.len(), grid.sentences.timed);
        if column.total.missed > 0 {
            note = format!("missed {} that parse", column.total.missed);
        } else if times.len() == grid.sentences.timed {
            note.clear();
        }
        // The line is a step function that rises by one at each sentence's time.
        let steps = times.iter().zip(0..).flat_map(|(&time, finished_before)| {
            [
                (time, f64::from(finished_before)),
                (time, f64::from(finished_before + 1)),
            ]
        });
        series.push(Series {
            style,
            name: column.parser.to_string(),
            note,
            points: steps.collect(),
        });
    }
    series.retain(|line| !line.points.is_empty());
    // Order the legend by the lines' positions from left to right, which is by median time. Each
    // sentence has two points, so the point whose index is the number of timed sentences belongs to
    // the median sentence.
    let median_time = |line: &Series| {
        line.points
            .get(grid.sentences.timed)
            .map_or(f64::MAX, |point| point.0)
    };
    series.indirect_sort_by(|a, b| median_time(a).total_cmp(&median_time(b)));
    series.first()?;
    let times = series
        .iter()
        .flat_map(|line| &line.points)
        .map(|point| point.0);
    let x = Axis::for_times("Time allowed for each sentence", times);
    // Extend each line horizontally to the right edge of the plot.
    for line in &mut series {
        line.points
            .push((x.max_value(), (line.points.len() / 2) as f64));
    }
    let plot = Plot {
        title: "Sentences finished against time",
        x,
        y: Axis::for_counts("Sentences finished", grid.sentences.timed),
        footnote: footnote(run),
        series,
    };
    Some(plot.svg(target))
}

/// Returns a placeholder SVG file for a plot that has no data.
pub(crate) fn empty_plot() -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"40\">\
         <text x=\"10\" y=\"25\" font-family=\"sans-serif\">There is no time to plot.</text></svg>\n"
    )
}

fn footnote(run: &Run) -> String {
    (run.grid.as_ref()).map_or(String::new(), |grid| grid.machine.to_string())
}

impl Plot {
    /// Converts data coordinates to SVG coordinates.
    fn to_svg_point(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (
            LEFT + (RIGHT - LEFT) * self.x.fraction(x),
            BOTTOM - (BOTTOM - TOP) * self.y.fraction(y),
        )
    }

    fn svg(&self, target: PlotTarget) -> String {
        // A long legend makes the picture taller.
        let legend_height: f64 = self.series.iter().map(Series::legend_entry_height).sum();
        let height = HEIGHT.max(legend_height + 2.0 * TOP);
        let mut svg = match target {
            PlotTarget::File => format!(
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" color=\"#000\" "
            ),
            PlotTarget::Page => "<svg ".to_owned(),
        };
        _ = write!(
            svg,
            "viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"13\" fill=\"currentColor\"><title>{}</title>",
            self.title
        );
        if target == PlotTarget::File {
            svg += "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>";
        }
        svg += &self.axes();
        let mut legend_top = TOP;
        for series in &self.series {
            svg += &self.line(series);
            svg += &series.legend_entry(legend_top);
            legend_top += series.legend_entry_height();
        }
        _ = writeln!(
            svg,
            "<text x=\"{LEFT}\" y=\"{}\" font-size=\"10\" opacity=\".7\">{}</text></svg>",
            HEIGHT - 5.0,
            xml(&self.footnote)
        );
        svg
    }

    fn axes(&self) -> String {
        let (mut grid_lines, mut labels) = (String::new(), String::new());
        for (value, label) in &self.x.ticks {
            let (x, _) = self.to_svg_point((*value, self.y.max_value()));
            _ = write!(grid_lines, "M{x:.1} {TOP}V{BOTTOM}");
            _ = write!(
                labels,
                r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#,
                BOTTOM + 17.0
            );
        }
        for (value, label) in &self.y.ticks {
            let (_, y) = self.to_svg_point((self.x.max_value(), *value));
            _ = write!(grid_lines, "M{LEFT} {y:.1}H{RIGHT}");
            _ = write!(
                labels,
                r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#,
                LEFT - 5.0,
                y + 4.5
            );
        }
        format!(
            "<path d=\"{grid_lines}\" fill=\"none\" stroke=\"currentColor\" opacity=\".15\"/>\
             <path d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\" fill=\"none\" stroke=\"currentColor\"/>{labels}\
             <text x=\"{}\" y=\"{}\" text-anchor=\"middle\">{}</text>\
             <text transform=\"translate(13 {}) rotate(-90)\" text-anchor=\"middle\">{}</text>",
            LEFT.midpoint(RIGHT),
            BOTTOM + 36.0,
            self.x.title,
            TOP.midpoint(BOTTOM),
            self.y.title
        )
    }

    fn line(&self, series: &Series) -> String {
        let point_count = series.points.len();
        let stride = point_count.div_ceil(MAX_POINTS_PER_LINE);
        let mut points = Vec::new();
        let mut markers: Vec<(f64, f64)> = Vec::new();
        for (point_index, &point) in series.points.iter().enumerate() {
            // Subsample the points, but always keep the last two points.
            if point_index % stride != 0 && point_index + 2 < point_count {
                continue;
            }
            let (x, y) = self.to_svg_point(point);
            points.push((x, y));
            let is_apart =
                |last: &(f64, f64)| (x - last.0).hypot(y - last.1) >= MIN_MARKER_DISTANCE;
            if markers.last().is_none_or(is_apart) && x < RIGHT - 1.0 && y < BOTTOM - 0.01 {
                markers.push((x, y));
            }
        }
        series.draw(&points, &markers)
    }
}

impl Series {
    fn draw(&self, points: &[(f64, f64)], markers: &[(f64, f64)]) -> String {
        let colour = COLOURS[self.style % COLOURS.len()];
        let dashes = DASHES[self.style % DASHES.len()];
        let shape = MARKERS[self.style % MARKERS.len()];
        // The markers become hollow when their shapes start to repeat.
        let is_solid = (self.style / MARKERS.len()).is_multiple_of(2);
        let fill = if is_solid { colour } else { "none" };
        let points: Vec<String> = points
            .iter()
            .map(|(x, y)| format!("{x:.1},{y:.1}"))
            .collect();
        let markers: Vec<String> = markers
            .iter()
            .map(|(x, y)| format!("M{x:.1} {y:.1}{shape}"))
            .collect();
        format!(
            "<g stroke=\"{colour}\"><polyline points=\"{}\" fill=\"none\" stroke-width=\"1.5\" \
             stroke-dasharray=\"{dashes}\"/><path d=\"{}\" fill=\"{fill}\" stroke-width=\"1.2\"/></g>",
            points.join(" "),
            markers.concat()
        )
    }

    fn legend_entry_height(&self) -> f64 {
        if self.note.is_empty() { 22.0 } else { 35.0 }
    }

    fn legend_entry(&self, top: f64) -> String {
        let (left, y) = (RIGHT + 14.0, top + 8.0);
        let mut svg = self.draw(&[(left, y), (left + 34.0, y)], &[(left + 17.0, y)]);
        let (x, name) = (left + 40.0, truncate(&self.name, 22));
        _ = write!(
            svg,
            r#"<text x="{x}" y="{}">{}</text>"#,
            y + 4.5,
            xml(&name)
        );
        if !self.note.is_empty() {
            _ = write!(
                svg,
                r#"<text x="{x}" y="{}" font-size="11">{}</text>"#,
                y + 18.0,
                self.note
            );
        }
        svg
    }
}
