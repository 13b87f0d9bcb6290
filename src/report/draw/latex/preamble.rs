//! The engine, packages and fonts that some trees need.

use std::collections::BTreeSet;

use unicode_script::{Script, UnicodeScript};
use unicode_width::UnicodeWidthChar;

use crate::report::formatting::bidi;

#[derive(Default)]
pub(super) struct Preamble {
    needs_t1: bool,
    needs_lualatex: bool,
    has_right_to_left: bool,
    /// Fonts for the scripts that the main font lacks, each with its options.
    fonts: BTreeSet<String>,
    /// Which of the regional forms of Chinese characters to use, if there are any.
    cjk_region: Option<&'static str>,
    has_symbols: bool,
}

impl Preamble {
    /// Makes room for source that pdflatex can read.
    pub fn add_for_pdflatex(&mut self, label: &str) {
        self.needs_t1 |= !label.is_ascii();
    }

    pub fn add_for_lualatex(&mut self, label: &str) {
        self.needs_lualatex = true;
        self.has_right_to_left |= !bidi::right_to_left_runs(label).is_empty();
        for c in label.chars() {
            match c.script() {
                Script::Latin
                | Script::Greek
                | Script::Cyrillic
                | Script::Inherited
                | Script::Unknown => {}
                Script::Hiragana | Script::Katakana => self.cjk_region = Some("JP"),
                Script::Hangul => self.cjk_region = Some("KR"),
                Script::Han | Script::Bopomofo => _ = self.cjk_region.get_or_insert("SC"),
                Script::Common => self.add_sign(c),
                Script::Braille => self.has_symbols = true,
                script => _ = self.fonts.insert(font(script)),
            }
        }
    }

    /// A character that belongs to no one script.
    fn add_sign(&mut self, c: char) {
        match c {
            // The main font has these, and the font of each script has that script's punctuation.
            ..='\u{20CF}' => {}
            '\u{3000}'..='\u{33FF}' | '\u{FE10}'..='\u{FE6F}' | '\u{FF00}'..='\u{FFEF}' => {
                self.cjk_region.get_or_insert("SC");
            }
            '\u{1F000}'.. if c.width() == Some(2) => {
                _ = self.fonts.insert("Noto Color Emoji:mode=harf".to_owned())
            }
            _ => self.has_symbols = true,
        }
    }

    /// A line of advice, and then the preamble's own lines, indented. Empty if `forest` is all that
    /// is needed.
    pub fn comment(&self) -> String {
        let advice = if self.needs_lualatex {
            "Compile with lualatex, not pdflatex. It needs the Noto fonts, and this preamble:"
        } else if self.needs_t1 {
            "Compile with pdflatex, and this preamble:"
        } else {
            return String::new();
        };
        let lines = self.lines().into_iter();
        let lines: String = lines.map(|line| format!("%   {line}\n")).collect();
        format!("% {advice}\n{lines}")
    }

    /// Everything that precedes `\begin{document}` in a document whose page fits its tree. LaTeX
    /// editors read the first line to choose the engine.
    pub fn standalone(&self) -> String {
        let engine = if self.needs_lualatex {
            "lualatex\n% Compile with lualatex, not pdflatex. It needs the Noto fonts."
        } else {
            "pdflatex"
        };
        format!(
            "% !TeX program = {engine}\n\\documentclass[border=6pt]{{standalone}}\n{}\n",
            self.lines().join("\n")
        )
    }

    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if self.needs_lualatex {
            lines = self.for_lualatex();
        } else if self.needs_t1 {
            lines.push(r"\usepackage[T1]{fontenc}".to_owned());
            lines.push(r"\usepackage{lmodern}".to_owned());
        }
        lines.push(r"\usepackage{forest}".to_owned());
        lines
    }

    /// Fonts are chosen by fallback, so that the trees hold only text and suit any other choice of
    /// fonts too.
    fn for_lualatex(&self) -> Vec<String> {
        let mut fonts: Vec<String> = self.fonts.iter().cloned().collect();
        if self.has_symbols {
            for name in ["Math", "Symbols", "Symbols2"] {
                fonts.push(format!("Noto Sans {name}:mode=harf"));
            }
        }
        if let Some(region) = self.cjk_region {
            fonts.push(format!("Noto Serif CJK {region}:mode=harf"));
        }
        let mut lines = Vec::new();
        if self.has_right_to_left {
            lines.push(r"\usepackage[english, bidi=basic]{babel}".to_owned());
        }
        lines.push(r"\usepackage{fontspec}".to_owned());
        if fonts.is_empty() {
            lines.push(r"\setmainfont{Noto Serif}".to_owned());
            return lines;
        }
        lines.push(r#"\directlua{luaotfload.add_fallback("trees", {"#.to_owned());
        for font in fonts {
            lines.push(format!("  \"{font}\","));
        }
        lines.push("})}".to_owned());
        lines.push(r"\setmainfont{Noto Serif}[RawFeature={fallback=trees}]".to_owned());
        lines
    }
}

/// Noto's fonts are named after their scripts. Letters join and reorder only if the script is named
/// as well.
fn font(script: Script) -> String {
    let is_serif_only = matches!(
        script,
        Script::Tibetan | Script::Ahom | Script::Dogra | Script::Tangut | Script::Yezidi
    );
    let style = if is_serif_only { "Serif" } else { "Sans" };
    let name = script.full_name().replace('_', " ");
    format!(
        "Noto {style} {name}:mode=harf;script={}",
        script.short_name().to_lowercase()
    )
}
