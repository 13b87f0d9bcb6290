//! The plots of a comparison, as SVG. Each parser has its own mark and dashes as well as its colour, so
//! that they read in black and white.

use std::fmt::Write;

use super::axes::Axis;
use super::exponent_text;
use crate::eval::{Growth, Run};
use crate::report::formatting::escape::{clip, xml};

const WIDTH: f64 = 680.0;
const HEIGHT: f64 = 380.0;
// The edges of the area inside the axes. The key is to its right.
const LEFT: f64 = 68.0;
const RIGHT: f64 = 480.0;
const TOP: f64 = 14.0;
const BOTTOM: f64 = 322.0;
/// A line goes through no more points than this, and its marks are this far apart.
const MOST_POINTS: usize = 300;
const BETWEEN_MARKS: f64 = 22.0;

/// Okabe and Ito's, which colour-blind readers can tell apart, the text's own, and two more.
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
/// A circle, a square, a triangle, a diamond and a triangle upside down, each from its centre.
const MARKS: [&str; 5] = [
    "m-3.3 0a3.3 3.3 0 1 0 6.6 0a3.3 3.3 0 1 0-6.6 0z",
    "m-3-3h6v6h-6z",
    "m0-4.2 3.9 6.8h-7.8z",
    "m0-4.2 3.8 4.2-3.8 4.2-3.8-4.2z",
    "m0 4.2 3.9-6.8h-7.8z",
];

pub(crate) const FILES: [&str; 2] = ["time-by-length.svg", "sentences-finished.svg"];

/// A file has a white ground. In a page, a plot takes the page's colours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Medium {
    File,
    Page,
}

struct Series {
    /// The parser's place, which decides how it is drawn.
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

/// `None` if no sentence has a parse.
pub(crate) fn time_by_length(run: &Run, medium: Medium) -> Option<String> {
    let mut series = Vec::new();
    for (style, growth) in Growth::of_each(&run.sentences).into_iter().enumerate() {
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
    series.retain(|own| !own.points.is_empty());
    // The key is in the order of the lines' ends.
    let height = |own: &Series| own.points.last().map_or(0.0, |point| point.1);
    series.sort_by(|a, b| height(b).total_cmp(&height(a)));
    let points = || series.iter().flat_map(|own| &own.points);
    points().next()?;
    let plot = Plot {
        title: "Time against length",
        x: Axis::of_lengths(
            "Words in a sentence that has a parse",
            points().map(|point| point.0),
        ),
        y: Axis::of_times("Median time for a sentence", points().map(|point| point.1)),
        footnote: footnote(run),
        series,
    };
    Some(plot.svg(medium))
}

/// `None` if no parser finished a sentence, or none were compared.
pub(crate) fn sentences_finished(run: &Run, medium: Medium) -> Option<String> {
    let grid = run.grid.as_ref()?;
    let mut series = Vec::new();
    for (style, column) in grid.columns.iter().enumerate() {
        let runs = run.sentences.iter().map(|outcome| &outcome.runs[style]);
        let finished = runs.filter(|run| run.is_finished());
        let mut times: Vec<f64> = finished
            .filter_map(|run| Some(run.seconds?.max(1e-9)))
            .collect();
        times.sort_by(f64::total_cmp);
        let mut note = format!("finished {} of {}", times.len(), grid.sentences.timed);
        if column.total.missed > 0 {
            note = format!("missed {} that parse", column.total.missed);
        } else if times.len() == grid.sentences.timed {
            note.clear();
        }
        // A step up at each time.
        let steps = times
            .iter()
            .zip(0..)
            .flat_map(|(&time, before)| [(time, f64::from(before)), (time, f64::from(before + 1))]);
        series.push(Series {
            style,
            name: column.parser.to_string(),
            note,
            points: steps.collect(),
        });
    }
    series.retain(|own| !own.points.is_empty());
    // The key is in the order of the lines from left to right.
    let middle = |own: &Series| {
        own.points
            .get(grid.sentences.timed)
            .map_or(f64::MAX, |point| point.0)
    };
    series.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
    series.first()?;
    let times = series
        .iter()
        .flat_map(|own| &own.points)
        .map(|point| point.0);
    let x = Axis::of_times("Time allowed for each sentence", times);
    for own in &mut series {
        own.points.push((x.end(), (own.points.len() / 2) as f64));
    }
    let plot = Plot {
        title: "Sentences finished against time",
        x,
        y: Axis::of_counts("Sentences finished", grid.sentences.timed),
        footnote: footnote(run),
        series,
    };
    Some(plot.svg(medium))
}

/// What stands in a file for a plot with nothing in it.
pub(crate) fn nothing() -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"40\">\
         <text x=\"10\" y=\"25\" font-family=\"sans-serif\">There is no time to plot.</text></svg>\n"
    )
}

fn footnote(run: &Run) -> String {
    (run.grid.as_ref()).map_or(String::new(), |grid| grid.machine.to_string())
}

impl Plot {
    fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (
            LEFT + (RIGHT - LEFT) * self.x.share(x),
            BOTTOM - (BOTTOM - TOP) * self.y.share(y),
        )
    }

    fn svg(&self, medium: Medium) -> String {
        // A long key makes the picture taller.
        let key_height: f64 = self.series.iter().map(Series::height_in_key).sum();
        let height = HEIGHT.max(key_height + 2.0 * TOP);
        let mut svg = match medium {
            Medium::File => format!(
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" color=\"#000\" "
            ),
            Medium::Page => "<svg ".to_owned(),
        };
        _ = write!(
            svg,
            "viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"13\" fill=\"currentColor\"><title>{}</title>",
            self.title
        );
        if medium == Medium::File {
            svg += "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>";
        }
        svg += &self.axes();
        let mut key_top = TOP;
        for series in &self.series {
            svg += &self.line(series);
            svg += &series.key(key_top);
            key_top += series.height_in_key();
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
        let (mut rules, mut labels) = (String::new(), String::new());
        for (value, label) in &self.x.ticks {
            let (x, _) = self.place((*value, self.y.end()));
            _ = write!(rules, "M{x:.1} {TOP}V{BOTTOM}");
            _ = write!(
                labels,
                r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#,
                BOTTOM + 17.0
            );
        }
        for (value, label) in &self.y.ticks {
            let (_, y) = self.place((self.x.end(), *value));
            _ = write!(rules, "M{LEFT} {y:.1}H{RIGHT}");
            _ = write!(
                labels,
                r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#,
                LEFT - 5.0,
                y + 4.5
            );
        }
        format!(
            "<path d=\"{rules}\" fill=\"none\" stroke=\"currentColor\" opacity=\".15\"/>\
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
        let all = series.points.len();
        let stride = all.div_ceil(MOST_POINTS);
        let mut points = Vec::new();
        let mut marks: Vec<(f64, f64)> = Vec::new();
        for (nth, &point) in series.points.iter().enumerate() {
            if nth % stride != 0 && nth + 2 < all {
                continue;
            }
            let (x, y) = self.place(point);
            points.push((x, y));
            let is_apart = |last: &(f64, f64)| (x - last.0).hypot(y - last.1) >= BETWEEN_MARKS;
            if marks.last().is_none_or(is_apart) && x < RIGHT - 1.0 && y < BOTTOM - 0.01 {
                marks.push((x, y));
            }
        }
        series.draw(&points, &marks)
    }
}

impl Series {
    fn draw(&self, points: &[(f64, f64)], marks: &[(f64, f64)]) -> String {
        let colour = COLOURS[self.style % COLOURS.len()];
        let dashes = DASHES[self.style % DASHES.len()];
        let shape = MARKS[self.style % MARKS.len()];
        let is_solid = (self.style / MARKS.len()).is_multiple_of(2);
        let fill = if is_solid { colour } else { "none" };
        let points: Vec<String> = points
            .iter()
            .map(|(x, y)| format!("{x:.1},{y:.1}"))
            .collect();
        let marks: Vec<String> = marks
            .iter()
            .map(|(x, y)| format!("M{x:.1} {y:.1}{shape}"))
            .collect();
        format!(
            "<g stroke=\"{colour}\"><polyline points=\"{}\" fill=\"none\" stroke-width=\"1.5\" \
             stroke-dasharray=\"{dashes}\"/><path d=\"{}\" fill=\"{fill}\" stroke-width=\"1.2\"/></g>",
            points.join(" "),
            marks.concat()
        )
    }

    fn height_in_key(&self) -> f64 {
        if self.note.is_empty() { 22.0 } else { 35.0 }
    }

    fn key(&self, top: f64) -> String {
        let (left, y) = (RIGHT + 14.0, top + 8.0);
        let mut svg = self.draw(&[(left, y), (left + 34.0, y)], &[(left + 17.0, y)]);
        let (x, name) = (left + 40.0, clip(&self.name, 22));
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
