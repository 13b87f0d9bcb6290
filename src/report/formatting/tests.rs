//! Tests the escaping, truncation and wrapping of text, and the formatting of numbers.

use std::f64::consts::LN_10;

use fastrand::Rng;
use unicode_width::UnicodeWidthStr;

use super::{Page, Table, bar, bidi, duration, escape, number, percent, probability, wrap};

#[test]
fn terminal_text_shows_control_characters_and_direction_overrides() {
    for (text, expected) in [
        ("é 語\t\n", "é 語\t\n"),
        ("\x1B[31m", r"\u{1b}[31m"),
        ("a\rb\u{9B}", r"a\u{d}b\u{9b}"),
        ("\u{202E}abc", r"\u{202e}abc"),
    ] {
        assert_eq!(escape::terminal(text), expected);
    }
}

#[test]
fn markdown_text_contains_no_markup() {
    for (text, expected) in [
        ("*Kim _left_", r"\*Kim \_left\_"),
        ("[a](b) | `c`", r"\[a\](b) \| \`c\`"),
        (r"\x.<P> & $", r"\\x.&lt;P&gt; &amp; \$"),
        ("@kim\n# a", r"@&#8288;kim \# a"),
    ] {
        assert_eq!(escape::markdown(text), expected);
    }
}

#[test]
fn xml_text_contains_no_markup_or_forbidden_characters() {
    for (text, expected) in [
        (r#"<a b="c">'"#, "&lt;a b=&quot;c&quot;&gt;&#39;"),
        ("&amp;", "&amp;amp;"),
        ("\0\u{FFFF}", r"\u{0}\u{ffff}"),
    ] {
        assert_eq!(escape::xml(text), expected);
    }
}

#[test]
fn dot_text_cannot_end_its_quoted_string() {
    for (text, expected) in [
        (r#"a"b"#, r#"a\"b"#),
        (r#"\""#, r#"\\\""#),
        ("a\nb&", r"a\nb&amp;"),
        ("\x07", r"\\u{7}"),
    ] {
        assert_eq!(escape::dot(text), expected);
    }
}

#[test]
fn a_spreadsheet_cell_cannot_begin_a_formula() {
    for text in ["=1+1", " =1", "+a", "-LRB-", "@a", "\ta"] {
        assert_eq!(escape::spreadsheet(text), format!("'{text}"));
    }
    assert_eq!(escape::spreadsheet("a=b"), "a=b");
}

#[test]
fn truncation_counts_display_columns() {
    for (text, width, expected) in [
        ("abcde", 5, "abcde"),
        ("abcdef", 5, "abcd…"),
        ("abc def", 5, "abc…"),
        ("日本語の本", 6, "日本…"),
        ("e\u{301}e\u{301}ee", 3, "e\u{301}e\u{301}…"),
    ] {
        assert_eq!(escape::truncate(text, width), expected);
    }
}

#[test]
fn truncation_in_the_middle_keeps_both_ends() {
    for (text, width, expected) in [
        ("abcdef", 6, "abcdef"),
        ("abcdefghij", 6, "abc…ij"),
        ("一二三四五六七八", 10, "一二…七八"),
    ] {
        assert_eq!(escape::truncate_middle(text, width), expected);
    }
}

#[test]
fn wrapping_breaks_at_spaces_and_indents_later_lines() {
    for (text, width, indent, expected) in [
        ("aa bb cc", 8, "", "aa bb cc"),
        ("aa bb cc", 7, "", "aa bb\ncc"),
        ("aa bb cc dd", 5, "  ", "aa bb\n  cc\n  dd"),
        ("a unbreakable b", 4, "", "a\nunbreakable\nb"),
        ("日本 語", 6, "", "日本\n語"),
    ] {
        assert_eq!(wrap(text, width, indent), expected);
    }
}

#[test]
fn wrapping_keeps_every_word_and_fills_each_line() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..100 {
        let words: Vec<String> = (0..rng.usize(1..15))
            .map(|_| ["a", "語"][rng.usize(..2)].repeat(rng.usize(1..6)))
            .collect();
        let (text, width) = (words.join(" "), rng.usize(1..25));
        let wrapped = wrap(&text, width, "");
        assert_eq!(wrapped.replace('\n', " "), text);
        let lines: Vec<&str> = wrapped.lines().collect();
        for line in &lines {
            assert!(line.width() <= width || !line.contains(' '), "{wrapped}");
        }
        for pair in lines.windows(2) {
            let next_word = pair[1].split(' ').next().unwrap();
            assert!(pair[0].width() + 1 + next_word.width() > width, "{wrapped}");
        }
    }
}

#[test]
fn a_markdown_fence_is_longer_than_any_run_of_backquotes_inside_it() {
    for (text, fence) in [("a `b`", "```"), ("a ```` b", "`````")] {
        let mut page = Page::default();
        page.verbatim(text);
        assert_eq!(page.markdown(), format!("{fence}\n{text}\n{fence}\n"));
    }
}

#[test]
fn a_markdown_table_escapes_and_pads_its_rows() {
    let mut table = Table::new(["rule", ">uses"]);
    table.row(["A | B"]);
    let mut page = Page::default();
    page.table(table);
    assert_eq!(
        page.markdown(),
        "| rule | uses |\n|---|--:|\n| A \\| B |  |\n"
    );
}

#[test]
fn only_right_to_left_text_gets_direction_marks() {
    for (text, expected) in [
        ("café", "café"),
        ("כלב", "\u{200E}כלב\u{200E}"),
        ("כלב!", "\u{200E}\u{200F}כלב!\u{200F}\u{200E}"),
    ] {
        assert_eq!(bidi::with_direction_marks(text), expected);
    }
}

#[test]
fn integers_have_thousands_separators() {
    for (value, expected) in [
        (0, "0"),
        (999, "999"),
        (1000, "1,000"),
        (1_234_567, "1,234,567"),
    ] {
        assert_eq!(number(value), expected);
    }
}

#[test]
fn a_percentage_is_never_rounded_to_none_or_all() {
    for (value, expected) in [
        (0.0, "0.0%"),
        (0.001, "0.1%"),
        (99.999, "99.9%"),
        (100.0, "100.0%"),
    ] {
        assert_eq!(percent(value), expected);
    }
}

#[test]
fn a_probability_has_five_significant_digits_at_any_magnitude() {
    for (logarithm, expected) in [
        (0.0, "1"),
        (f64::ln(1.0 / 3.0), "0.33333"),
        (f64::ln(0.999_999), "1"),
        (f64::ln(0.000_25), "0.00025"),
        (f64::ln(0.000_025), "2.5e-05"),
        (f64::ln(2.0) - 1000.0 * LN_10, "2e-1000"),
        (f64::NEG_INFINITY, "0"),
    ] {
        assert_eq!(probability(logarithm), expected);
    }
}

#[test]
fn a_duration_changes_its_unit_before_it_rounds_to_1000() {
    for (seconds, expected) in [
        (0.000_999, "999 µs"),
        (0.000_999_9, "1.0 ms"),
        (0.009_99, "10 ms"),
        (0.999_9, "1.0 s"),
    ] {
        assert_eq!(duration(seconds), expected);
    }
}

#[test]
fn a_bar_is_visible_for_any_value_above_zero() {
    for (value, expected) in [(0, ""), (1, "▏"), (750, "█▌"), (1000, "██")] {
        assert_eq!(bar(value, 1000, 2), expected);
    }
}
