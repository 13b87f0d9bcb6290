//! Finds the files that belong to a grammar, and guesses whether an arbitrary file is a grammar.
//! Both are fast enough for an editor to run on every keystroke.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::grammar::read::{Directive, SyntaxKind, includes_in, run_with_large_stack};
use crate::grammar::{DIRECTIVES, Notation};
use crate::source::{ReadOptions, Source};

/// Returns the paths of a grammar's main file and of every file that it includes, directly or
/// indirectly, even if those files do not exist.
pub(crate) fn grammar_file_paths(main: &Path, options: &ReadOptions) -> Vec<PathBuf> {
    let mut files = vec![main.to_owned()];
    let mut seen = FxHashSet::from_iter([options.files.overlay_key(main)]);
    let mut unread = files.clone();
    while let Some(path) = unread.pop() {
        let Ok(source) = Source::read(&path, options) else {
            continue;
        };
        // For speed, only the lines that may be directives are parsed. The first line has no
        // preceding newline, so any `%` in the first 80 bytes also selects its line.
        let mut directives = String::new();
        for at in memchr::memchr_iter(b'%', source.text.as_bytes()) {
            if source.text[..at]
                .trim_end_matches([' ', '\t'])
                .ends_with('\n')
                || at < 80
            {
                let line = &source.text[source.text[..at].rfind('\n').map_or(0, |end| end + 1)..];
                directives.extend([line.lines().next().unwrap_or_default(), "\n"]);
            }
        }
        let parse =
            || crate::grammar::read::parse(Source::new("", directives), 0, Some(Notation::Native));
        for (_, name, is_table) in includes_in(&run_with_large_stack(parse)) {
            let included = path.parent().unwrap_or(Path::new("")).join(name);
            if seen.insert(options.files.overlay_key(&included)) {
                unread.extend((!is_table).then(|| included.clone()));
                files.push(included);
            }
        }
    }
    files
}

/// Guesses whether a file that no configuration refers to is a grammar. Other programs also use
/// `.cfg` and `.txt`, so the content decides for those extensions.
pub(crate) fn looks_like_grammar(text: &str, path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let has_grammar_extension = match extension.to_str() {
        Some("fcfg" | "pcfg") => return true,
        Some("cfg" | "gr" | "gram" | "grammar" | "bnf") => true,
        Some("txt" | "tsv" | "lt" | "") => false,
        _ => return false,
    };
    // Only the first 64 KB are examined.
    let head = Source::new("", &text[..text.floor_char_boundary(64 << 10)]);
    let tree = run_with_large_stack(|| crate::grammar::read::parse(head, 0, None));
    let (mut statement_count, mut recognized_count, mut has_quoted_word) = (0, 0, false);
    let (mut left_sides, mut daughters) = (FxHashSet::default(), FxHashSet::default());
    for statement in tree.statements() {
        statement_count += 1;
        if statement.kind() == SyntaxKind::Directive {
            let name = Directive::new(statement).name;
            // Other programs also have `%include`, so that directive counts only if it names a
            // grammar file.
            let path = Directive::new(statement).path().unwrap_or_default();
            let is_known = DIRECTIVES.iter().any(|(known, _)| *known == name);
            recognized_count +=
                usize::from(is_known && (name != "include" || path.ends_with("cfg")));
        }
        recognized_count += usize::from(statement.kind() == SyntaxKind::Rule);
        for node in statement.descendants() {
            match node.kind() {
                SyntaxKind::LeftSide => _ = left_sides.insert(node.text()),
                SyntaxKind::Category | SyntaxKind::Symbol => _ = daughters.insert(node.text()),
                SyntaxKind::Word => has_quoted_word |= tree.notation == Notation::Native,
                _ => {}
            }
        }
    }
    // In the native notation (`NP -> Det N`), a file with a grammar's extension needs only a third
    // of its statements to be rules or known directives.
    if has_grammar_extension && tree.notation == Notation::Native {
        return recognized_count > 0 && recognized_count * 3 >= statement_count;
    }
    // A list of `a -> b` lines or of numbered lines counts as a grammar only if two thirds of its
    // statements are recognised, and at least half of its left-hand sides also occur as daughters.
    let used_left_side_count = left_sides.intersection(&daughters).count();
    let are_rules_connected =
        used_left_side_count > 0 && used_left_side_count * 2 >= left_sides.len();
    let has_start = Notation::CONVENTIONAL_STARTS
        .iter()
        .any(|start| left_sides.contains(start));
    recognized_count * 3 >= statement_count * 2
        && are_rules_connected
        && (has_quoted_word || has_start || has_grammar_extension)
}
