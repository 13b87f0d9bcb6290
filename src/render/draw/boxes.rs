//! Trees in the terminal, from the top down, with box characters.

use unicode_width::UnicodeWidthStr;

use super::Picture;
use super::layout::Layout;
use crate::render::escape::terminal;
use crate::tree::Edit;

const BETWEEN: usize = 5;
/// A taller tree would be mostly bars, and is indented instead.
const TALLEST: usize = 200;

/// As many pictures abreast as fit. A tree that is too wide by itself is indented instead. Marks are stars.
pub(crate) fn side_by_side(pictures: &[Picture<'_>], width: usize) -> String {
    let floor = Picture::floor(pictures);
    let mut bands: Vec<(Vec<String>, usize)> = Vec::new();
    for picture in pictures {
        let caption = (!picture.caption.is_empty()).then(|| terminal(&picture.caption).into_owned());
        let lines: Vec<String> = caption.into_iter().chain(lines(picture, width, floor)).collect();
        let own = lines.iter().map(|line| line.width()).max().unwrap_or(0);
        match bands.last_mut().filter(|(_, used)| used + BETWEEN + own <= width) {
            Some((band, used)) => {
                band.resize(band.len().max(lines.len()), String::new());
                band.iter_mut().zip(&lines).for_each(|(line, more)| put(line, *used + BETWEEN, more));
                *used += BETWEEN + own;
            }
            None => bands.push((lines, own)),
        }
    }
    bands.iter().map(|(lines, _)| lines.join("\n")).collect::<Vec<_>>().join("\n\n")
}

/// Adds text to a line, at a column at or past its end.
fn put(line: &mut String, column: usize, text: &str) {
    line.extend(std::iter::repeat_n(' ', column.saturating_sub(line.width())));
    line.push_str(text);
}

fn lines(picture: &Picture<'_>, width: usize, floor: usize) -> Vec<String> {
    let tree = picture.tree;
    let starred = |index: usize, label: &str| {
        if picture.marked[index] { format!("*{}*", terminal(label)) } else { terminal(label).into_owned() }
    };
    let labels: Vec<String> = tree.nodes().map(|node| starred(node.index(), &Picture::label(node))).collect();
    let widths: Vec<usize> = labels.iter().map(|label| label.width()).collect();
    let layout =
        [2, 1].into_iter().map(|gap| Layout::new(picture, &widths, gap, floor)).find(|layout| layout.width <= width);
    let Some(Layout { centres, rows, height, .. }) = layout.filter(|layout| layout.height <= TALLEST) else {
        let marked = tree.edit(|node| Edit::Label(labels[node.index()].as_str().into()));
        return terminal(&marked.indented(width)).lines().map(str::to_owned).collect();
    };
    // Labels are on the even lines, and the branches under them on the odd ones.
    let mut pieces: Vec<Vec<(usize, String)>> = vec![Vec::new(); 2 * height - 1];
    for node in tree.nodes() {
        let (centre, line) = (centres[node.index()], 2 * rows[node.index()]);
        let label = if widths[node.index()] == 0 {
            format!("◌{}", labels[node.index()])
        } else {
            labels[node.index()].clone()
        };
        pieces[line]
            .push((centre - widths[node.index()] / 2, if node.label().is_empty() { "·".to_owned() } else { label }));
        let stems: Vec<usize> = node.children().map(|child| centres[child.index()]).collect();
        if let (Some(&first), Some(&last)) = (stems.first(), stems.last()) {
            let branch = |column: usize| match (column == centre, stems.binary_search(&column).is_ok()) {
                _ if first == last => '│',
                _ if column == first => '┌',
                _ if column == last => '┐',
                (true, true) => '┼',
                (true, false) => '┴',
                (false, true) => '┬',
                (false, false) => '─',
            };
            pieces[line + 1].push((first, (first..=last).map(branch).collect()));
        }
        for child in node.children() {
            (line + 2..2 * rows[child.index()])
                .for_each(|line| pieces[line].push((centres[child.index()], "│".to_owned())));
        }
    }
    let line = |mut pieces: Vec<(usize, String)>| {
        pieces.sort();
        let mut line = String::new();
        pieces.iter().for_each(|(column, text)| put(&mut line, *column, text));
        line
    };
    pieces.into_iter().map(line).collect()
}
