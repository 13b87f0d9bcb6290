//! What each directive does.

use std::borrow::Cow;

use super::Lowering;
use crate::grammar::latent::check_complete;
use crate::grammar::read::error::Mistake;
use crate::grammar::read::includes::Include;
use crate::grammar::read::syntax::{Directive, Kind, Node};
use crate::grammar::{Decoding, Place, UnknownModel};
use crate::source::{Diagnostic, did_you_mean, respelling};

/// Each directive, and how it is written.
pub(crate) const FORMS: [(&str, &str); 11] = [
    ("start", "%start S"),
    ("include", "%include \"lexicon.cfg\""),
    ("lexicon", "%lexicon \"words.csv\""),
    ("feature", "%feature CASE nom acc dat"),
    ("template", "%template 3sg [NUM=sg, PER=3]"),
    ("words", "%words bare, or %words quoted"),
    ("input", "%input tags"),
    ("unknown", "%unknown simple, or %unknown shape"),
    ("annotation", "%annotation '^'"),
    ("hidden", "%hidden '_'"),
    ("decode", "%decode max-rule, or %decode viterbi"),
];

impl Lowering<'_> {
    pub(super) fn directive(&mut self, node: Node<'_>) {
        let place = node.place();
        if let Some(include) = self.files.includes.get(&place) {
            match include {
                Include::Read(file) => self.file(*file),
                Include::AlreadyRead => {}
                Include::Failed(mistake) => self.report(place, mistake.clone()),
            }
            return;
        }
        let directive = Directive::new(node);
        if self.features.is_some() {
            match directive.name {
                // These are read before any rule.
                "feature" | "template" => return,
                "start" => return self.start_with_features(&directive, place),
                _ => {}
            }
        }
        if directive.has_stray {
            self.report(place, bad_directive(directive.name));
            return;
        }
        let arguments = &directive.arguments;
        let texts: Vec<Cow<'_, str>> = arguments.iter().map(|node| node.unquoted()).collect();
        let texts: Vec<&str> = texts.iter().map(|text| &**text).collect();
        let conventions = &mut self.builder.conventions;
        match (directive.name, &texts[..]) {
            ("start", [_, ..]) => {
                let named = |node: &Node<'_>| (node.unquoted().into_owned(), node.place());
                self.start(place.file, arguments.iter().map(named).collect());
            }
            // Only the program writes this directive, so it is not among the `FORMS`.
            ("sections", count) => {
                if let Err(problem) = check_complete(&node.tree().source.text, &count.join(" ")) {
                    self.report(place, Mistake::loses_rules(problem));
                }
            }
            // This is obeyed before any rule is lowered.
            ("words", ["bare" | "quoted"]) => {}
            ("input", ["tags"]) => conventions.tags = true,
            ("input", ["words"]) => conventions.tags = false,
            ("unknown", ["none"]) => conventions.unknown = UnknownModel::None,
            ("unknown", ["simple"]) => conventions.unknown = UnknownModel::Simple,
            ("unknown", ["shape"]) => conventions.unknown = UnknownModel::Shape,
            ("decode", ["viterbi"]) => conventions.decode = Decoding::Viterbi,
            ("decode", ["max-rule"]) => conventions.decode = Decoding::MaxRule,
            ("annotation", &[mark]) if !mark.is_empty() => {
                conventions.annotation = Some(mark.to_owned());
            }
            ("hidden", &[mark]) if !mark.is_empty() => conventions.hidden = Some(mark.to_owned()),
            _ => self.report(place, bad_directive(directive.name)),
        }
    }

    /// `TOP ; 1.0`. Several such lines name several starts.
    pub(super) fn start_line(&mut self, line: Node<'_>) {
        let starts = &mut self.builder.starts;
        let file = line.place().file;
        starts.retain(|(_, earlier)| file != 0 || earlier.file == 0);
        if starts.iter().all(|(_, earlier)| earlier.file == file)
            && let Some(category) = line.child(Kind::Symbol)
        {
            starts.push((category.text().to_owned(), category.place()));
        }
    }

    fn start_with_features(&mut self, directive: &Directive<'_>, place: Place) {
        let labels = self.start_labels(directive.rest.clone());
        let Some(labels) = labels.filter(|labels| !labels.is_empty()) else {
            return self.report(place, bad_directive("start"));
        };
        let (names, terms) = labels
            .into_iter()
            .map(|(name, at, term)| ((name, at), term))
            .unzip();
        if self.start(place.file, names)
            && let Some(features) = &mut self.features
        {
            features.draft.starts = terms;
            features.draft.start_place = place;
        }
    }

    /// Tells whether these are now the start categories.
    fn start(&mut self, file: u32, categories: Vec<(String, Place)>) -> bool {
        let starts = &mut self.builder.starts;
        // An included file may be a grammar in its own right, so its start overrides no other
        // file's.
        if let Some((_, earlier)) = starts.first()
            && file != 0
            && file != earlier.file
        {
            return false;
        }
        *starts = categories;
        true
    }
}

pub(super) fn bad_directive(name: &str) -> Mistake {
    let (message, help) = match FORMS.iter().find(|(known, _)| *known == name) {
        Some((_, form)) => (
            format!("`%{name}` is not written this way"),
            format!("write it as: {form}"),
        ),
        None => {
            let usual = "the usual ones are %start and %include; a comment begins with #";
            let near = did_you_mean(name, FORMS.iter().map(|(known, _)| *known));
            (
                format!("there is no directive `%{name}`"),
                near.unwrap_or_else(|| usual.to_owned()),
            )
        }
    };
    let mend = respelling(name, FORMS.iter().map(|(known, _)| *known));
    Mistake::local(Diagnostic::error("bad-directive", message).help(help)).mend(mend)
}
