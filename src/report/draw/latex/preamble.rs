//! Builds the LaTeX preamble for a set of trees. The characters in the labels determine the engine
//! (pdflatex or lualatex), the packages and the Noto fonts that are needed.

use std::collections::BTreeSet;

use unicode_script::{Script, UnicodeScript};
use unicode_width::UnicodeWidthChar;

use crate::report::formatting::bidi;

/// The requirements of the labels that have been added so far.
#[derive(Default)]
pub(super) struct Preamble {
    /// Whether pdflatex needs the T1 font encoding, because a label is not ASCII.
    needs_t1: bool,
    needs_lualatex: bool,
    has_right_to_left: bool,
    /// The fonts for the scripts that the main font lacks, each with its luaotfload options.
    fonts: BTreeSet<String>,
    /// The regional variant of the CJK font, such as `JP`, if a label has CJK characters.
    cjk_region: Option<&'static str>,
    /// Whether a label has a symbol that needs the Noto mathematics and symbol fonts.
    has_symbols: bool,
}

impl Preamble {
    /// Records the requirements of a label that is written for pdflatex.
    pub fn add_for_pdflatex(&mut self, label: &str) {
        self.needs_t1 |= !label.is_ascii();
    }

    /// Records the requirements of a label that is written for lualatex.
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
                // Han characters alone do not identify a region, so Simplified Chinese is the
                // default.
                Script::Han | Script::Bopomofo => _ = self.cjk_region.get_or_insert("SC"),
                Script::Common => self.add_common_char(c),
                Script::Braille => self.has_symbols = true,
                script => _ = self.fonts.insert(font_for_script(script)),
            }
        }
    }

    /// Records the font for a character that belongs to no particular script, such as a symbol or
    /// an emoji.
    fn add_common_char(&mut self, c: char) {
        match c {
            // The main font has these characters, and each script's font has that script's
            // punctuation.
            ..='\u{20CF}' => {}
            // These blocks hold CJK punctuation, CJK symbols and full-width forms.
            '\u{3000}'..='\u{33FF}' | '\u{FE10}'..='\u{FE6F}' | '\u{FF00}'..='\u{FFEF}' => {
                self.cjk_region.get_or_insert("SC");
            }
            '\u{1F000}'.. if c.width() == Some(2) => {
                _ = self.fonts.insert("Noto Color Emoji:mode=harf".to_owned())
            }
            _ => self.has_symbols = true,
        }
    }

    /// Returns a LaTeX comment that names the engine and lists the preamble. The result is empty if
    /// the `forest` package is sufficient.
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

    /// Returns everything that precedes `\begin{document}` in a document whose page is cropped to
    /// its trees. LaTeX editors read the first line to choose the engine.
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
            lines = self.lualatex_lines();
        } else if self.needs_t1 {
            lines.push(r"\usepackage[T1]{fontenc}".to_owned());
            lines.push(r"\usepackage{lmodern}".to_owned());
        }
        lines.push(r"\usepackage{forest}".to_owned());
        lines
    }

    /// Returns the preamble lines for lualatex. Fonts are selected by fallback, so the trees
    /// contain no font commands and also work with other fonts.
    fn lualatex_lines(&self) -> Vec<String> {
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

/// Returns the luaotfload specification of the Noto font for a script. Noto fonts are named after
/// their scripts. Letters are joined and reordered correctly only if the `script` option is also
/// given.
fn font_for_script(script: Script) -> String {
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
