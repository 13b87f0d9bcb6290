//! The notations that a grammar file can be in, and how its content tells which.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::grammar) enum Notation {
    /// `NP -> Det N [0.5]`
    Native,
    /// `NP`, `Det N` and `0.5`, with tabs between. Nothing is quoted.
    TabSeparated,
}

impl Notation {
    pub(super) fn of(text: &str) -> Self {
        if is_tab_separated(text) {
            Self::TabSeparated
        } else {
            Self::Native
        }
    }
}

/// Every `arrow` of grammar.pest. `-->` is found by its end.
const ARROWS: [&str; 8] = ["->", "::=", "→", "⟶", "⇒", "–>", "—>", "\u{F0E0}"];

/// What stands before a line's first arrow, if it has one.
pub(crate) fn before_arrow(line: &str) -> Option<&str> {
    let at = ARROWS.iter().filter_map(|arrow| line.find(arrow)).min()?;
    Some(line[..at].trim_end_matches('-').trim())
}

/// Whether most of the first lines are `lhs TAB rhs TAB number`, with no arrow among the three.
pub(crate) fn is_tab_separated(text: &str) -> bool {
    let first_lines = text
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'))
        .take(20);
    let (rules, others): (Vec<&str>, Vec<&str>) = first_lines.partition(|line| is_tab_rule(line));
    !rules.is_empty() && rules.len() >= others.len()
}

fn is_tab_rule(line: &str) -> bool {
    let fields: Vec<&str> = line.trim().splitn(4, '\t').collect();
    let [_, _, weight] = fields[..] else {
        return false;
    };
    weight.trim().replace(',', ".").parse::<f64>().is_ok() && before_arrow(line).is_none()
}
