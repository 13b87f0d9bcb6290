//! Escapes a label as LaTeX source that prints the label literally.
//!
//! For pdflatex, characters outside the T1 encoding are replaced with commands where possible. For
//! lualatex, Unicode characters are written directly.

use std::fmt::Write;

use crate::report::formatting::bidi;

/// Characters that can form a ligature when they are adjacent, as `--` forms a dash.
const LIGATURE_CHARS: &str = "-,<>!?‘’–";

/// The commands for the symbols that LaTeX has only in its mathematical fonts. No command needs a
/// package.
#[rustfmt::skip]
const MATH_SYMBOLS: &[(char, &str)] = &[
    ('′', r"{}^{\prime}"), ('″', r"{}^{\prime\prime}"), ('‴', r"{}^{\prime\prime\prime}"),
    ('∅', r"\emptyset"), ('∀', r"\forall"), ('∃', r"\exists"), ('∧', r"\wedge"), ('∨', r"\vee"),
    ('∈', r"\in"), ('∩', r"\cap"), ('∪', r"\cup"), ('⊂', r"\subset"), ('⊃', r"\supset"),
    ('⊆', r"\subseteq"), ('⊇', r"\supseteq"), ('⊤', r"\top"), ('⊥', r"\bot"), ('⊕', r"\oplus"),
    ('⊗', r"\otimes"), ('∘', r"\circ"), ('∗', r"\ast"), ('−', "-"), ('≤', r"\leq"), ('≥', r"\geq"),
    ('≠', r"\neq"), ('≈', r"\approx"), ('≡', r"\equiv"), ('∞', r"\infty"), ('√', r"\surd"),
    ('⟨', r"\langle"), ('⟩', r"\rangle"),
    ('→', r"\rightarrow"), ('←', r"\leftarrow"), ('↔', r"\leftrightarrow"), ('↑', r"\uparrow"),
    ('↓', r"\downarrow"), ('⇒', r"\Rightarrow"), ('⇐', r"\Leftarrow"), ('⇔', r"\Leftrightarrow"),
    ('⟶', r"\longrightarrow"),
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"),
    ('ϵ', r"\epsilon"), ('ζ', r"\zeta"), ('η', r"\eta"), ('θ', r"\theta"), ('ι', r"\iota"),
    ('κ', r"\kappa"), ('λ', r"\lambda"), ('μ', r"\mu"), ('ν', r"\nu"), ('ξ', r"\xi"), ('π', r"\pi"),
    ('ρ', r"\rho"), ('σ', r"\sigma"), ('τ', r"\tau"), ('υ', r"\upsilon"), ('φ', r"\varphi"),
    ('ϕ', r"\phi"), ('χ', r"\chi"), ('ψ', r"\psi"), ('ω', r"\omega"),
    ('Γ', r"\Gamma"), ('Δ', r"\Delta"), ('Θ', r"\Theta"), ('Λ', r"\Lambda"), ('Ξ', r"\Xi"),
    ('Π', r"\Pi"), ('Σ', r"\Sigma"), ('Φ', r"\Phi"), ('Ψ', r"\Psi"), ('Ω', r"\Omega"),
];

/// Subscript and superscript characters, as (the characters, their ordinary forms, the LaTeX
/// command).
const SUB_AND_SUPERSCRIPTS: [(&str, &str, &str); 2] = [
    ("₀₁₂₃₄₅₆₇₈₉₊ᵢⱼₖₘₙₓ", "0123456789+ijkmnx", "textsubscript"),
    ("⁰⁴⁵⁶⁷⁸⁹⁺ⁱⁿ", "0456789+in", "textsuperscript"),
];

/// Returns source that works with any engine, or `None` if pdflatex cannot print the label.
pub(super) fn for_pdflatex(label: &str) -> Option<String> {
    let is_greek = |c: char| ('\u{370}'..='\u{3FF}').contains(&c);
    let mut out = String::new();
    let mut previous = ' ';
    for c in label.chars() {
        // A single Greek letter is a symbol, as in φP. Two adjacent Greek letters are a word, which
        // needs a text font.
        if is_greek(previous) && is_greek(c) {
            return None;
        }
        if c == '"' {
            // Among LaTeX's default fonts, only the typewriter font has a straight double quote.
            out.push_str(r"\texttt{\char34}");
        } else if is_in_t1(c) {
            push_escaped(&mut out, previous, c);
        } else {
            out += &command_for(c)?;
        }
        previous = c;
    }
    Some(out)
}

/// Returns source for lualatex, which accepts any Unicode character.
pub(super) fn for_lualatex(label: &str) -> String {
    let mut out = String::new();
    let mut previous = ' ';
    for c in label.chars() {
        push_escaped(&mut out, previous, c);
        previous = c;
    }
    // `^^^^200f` is TeX's notation for U+200F, the right-to-left mark.
    if bidi::is_mixed_right_to_left(label) {
        format!("^^^^200f{out}^^^^200f")
    } else {
        out
    }
}

/// Returns whether pdflatex accepts the character directly when the T1 font encoding is loaded.
fn is_in_t1(c: char) -> bool {
    match c {
        '\u{AD}' | 'Ħ' | 'ħ' | 'ĸ' | 'Ŀ' | 'ŀ' | 'ŉ' | 'Ŧ' | 'ŧ' => false,
        ..='ž' => true,
        _ => "ȘșȚț–—‘’‚“”„‹›†‡•…‰€™".contains(c),
    }
}

/// Returns the LaTeX source for a mathematical symbol, a subscript or a superscript, or `None` for
/// any other character.
fn command_for(c: char) -> Option<String> {
    if let Some((_, math_command)) = MATH_SYMBOLS.iter().find(|(symbol, _)| *symbol == c) {
        return Some(format!("${math_command}$"));
    }
    for (script_form, ordinary, command) in SUB_AND_SUPERSCRIPTS {
        if let Some((_, ordinary)) = script_form
            .chars()
            .zip(ordinary.chars())
            .find(|(script_form, _)| *script_form == c)
        {
            return Some(format!("\\{command}{{{ordinary}}}"));
        }
    }
    None
}

/// Appends `c` with any escape that it needs, and prevents a ligature with `previous`.
fn push_escaped(out: &mut String, previous: char, c: char) {
    if LIGATURE_CHARS.contains(previous) && LIGATURE_CHARS.contains(c) {
        // Under lualatex, an empty group would not prevent the ligature.
        out.push_str(r"\mbox{}");
    }
    match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => _ = write!(out, "\\{c}"),
        '\\' => out.push_str(r"\textbackslash{}"),
        '~' => out.push_str(r"\textasciitilde{}"),
        '^' => out.push_str(r"\textasciicircum{}"),
        '<' => out.push_str(r"\textless{}"),
        '>' => out.push_str(r"\textgreater{}"),
        '|' => out.push_str(r"\textbar{}"),
        '"' => out.push_str(r"\textquotedbl{}"),
        '\'' => out.push_str(r"\textquotesingle{}"),
        '`' => out.push_str(r"\textasciigrave{}"),
        '\n' | '\t' => out.push(' '),
        _ => out.push(c),
    }
}
