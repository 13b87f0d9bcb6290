//! Which files are a grammar's, told quickly enough for every keystroke.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::grammar::read::{Directive, Kind, includes_in, on_deep_stack};
use crate::grammar::{DIRECTIVES, Notation};
use crate::source::{ReadOptions, Source};

/// A grammar's main file and all that it includes, whether or not they are there.
pub(crate) fn files_of(main: &Path, options: &ReadOptions) -> Vec<PathBuf> {
    let mut files = vec![main.to_owned()];
    let mut seen = FxHashSet::from_iter([options.files.key(main)]);
    let mut unread = files.clone();
    while let Some(path) = unread.pop() {
        let Ok(source) = Source::read(&path, options) else {
            continue;
        };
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
        for (_, name, is_table) in includes_in(&on_deep_stack(parse)) {
            let included = path.parent().unwrap_or(Path::new("")).join(name);
            if seen.insert(options.files.key(&included)) {
                unread.extend((!is_table).then(|| included.clone()));
                files.push(included);
            }
        }
    }
    files
}

/// Whether a file that nothing names is a grammar. `.cfg` and `.txt` are other programs' too, so it
/// is the text that must show it.
pub(crate) fn looks_like_grammar(text: &str, path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_named_so = match extension.to_str() {
        Some("fcfg" | "pcfg") => return true,
        Some("cfg" | "gr" | "gram" | "grammar" | "bnf") => true,
        Some("txt" | "tsv" | "lt" | "") => false,
        _ => return false,
    };
    let head = Source::new("", &text[..text.floor_char_boundary(64 << 10)]);
    let tree = on_deep_stack(|| crate::grammar::read::parse(head, 0, None));
    let (mut statements, mut ours, mut has_quoted_word) = (0, 0, false);
    let (mut left_sides, mut daughters) = (FxHashSet::default(), FxHashSet::default());
    for statement in tree.statements() {
        statements += 1;
        if statement.kind() == Kind::Directive {
            let name = Directive::new(statement).name;
            // Other programs have `%include` too.
            let path = Directive::new(statement).path().unwrap_or_default();
            let is_known = DIRECTIVES.iter().any(|(known, _)| *known == name);
            ours += usize::from(is_known && (name != "include" || path.ends_with("cfg")));
        }
        ours += usize::from(statement.kind() == Kind::Rule);
        for node in statement.descendants() {
            match node.kind() {
                Kind::LeftSide => _ = left_sides.insert(node.text()),
                Kind::Category | Kind::Symbol => _ = daughters.insert(node.text()),
                Kind::Word => has_quoted_word |= tree.notation == Notation::Native,
                _ => {}
            }
        }
    }
    if is_named_so && tree.notation == Notation::Native {
        return ours > 0 && ours * 3 >= statements;
    }
    // A list of `a -> b`, or of numbered lines, is no grammar unless its rules hang together.
    let linked = left_sides.intersection(&daughters).count();
    let hangs_together = linked > 0 && linked * 2 >= left_sides.len();
    let has_start = ["S", "ROOT", "TOP", "START"]
        .iter()
        .any(|start| left_sides.contains(start));
    ours * 3 >= statements * 2 && hangs_together && (has_quoted_word || has_start || is_named_so)
}
