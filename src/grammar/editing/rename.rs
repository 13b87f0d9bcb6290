//! Computes the edits that rename a category, a feature or a template in all of a grammar's files.
//! A rename is refused, with a message, if it would break the grammar or change its meaning.
//!
//! A *lexeme* is one occurrence of a name or a word in the text. In a feature grammar, a *gap* is
//! the category after a slash: the `NP` of `VP/NP`.

use super::lexemes::NameSyntax;
use super::{LexemeRole, LexemeSymbol, LexemeUsage, SourceEdit};
use crate::grammar::read::{Directive, SyntaxKind, has_features, is_plain_name};
use crate::grammar::{Syntax, format_category};
use crate::source::normalize_text;

impl LexemeRole {
    /// Returns the noun for this role in messages, or `None` if symbols with this role cannot be
    /// renamed.
    pub fn renameable_noun(self) -> Option<&'static str> {
        match self {
            Self::Category => Some("category"),
            Self::Feature => Some("feature"),
            Self::Template => Some("template"),
            _ => None,
        }
    }
}

impl Syntax {
    /// Returns the edits that rename `symbol` to `new_name`, or the reason why the rename is
    /// refused.
    pub(crate) fn rename(
        &self,
        symbol: &LexemeSymbol,
        new_name: &str,
    ) -> Result<Vec<SourceEdit>, String> {
        self.rename_or_merge(symbol, new_name, false)
    }

    /// Returns the edits that replace the category `from` with `to`, even if both have rules.
    pub(super) fn merge_category(&self, from: &str, to: &str) -> Result<Vec<SourceEdit>, String> {
        self.rename_or_merge(&LexemeSymbol::new(LexemeRole::Category, from), to, true)
    }

    fn rename_or_merge(
        &self,
        symbol: &LexemeSymbol,
        new_name: &str,
        may_merge: bool,
    ) -> Result<Vec<SourceEdit>, String> {
        let role_noun = (symbol.role.renameable_noun())
            .ok_or("only a category, a feature or a template can be renamed")?;
        // The names in a table with an invalid header cannot be found, so the rename would be
        // incomplete.
        if let Some((&file, _)) = self.files.lexicons.iter().find(|(_, table)| table.is_err()) {
            return Err(format!(
                "mend the header of {} first",
                self.source(file).name
            ));
        }
        let new_name = normalize_text(new_name.trim().to_owned());
        let name = match symbol.role {
            LexemeRole::Category => new_name
                .strip_prefix('<')
                .and_then(|rest| rest.strip_suffix('>')),
            LexemeRole::Template => new_name.strip_prefix('@'),
            _ => None,
        };
        let new_symbol = LexemeSymbol::new(symbol.role, name.unwrap_or(&new_name));
        let name = &new_symbol.name;
        let is_identifier = name.starts_with(|c: char| c.is_alphanumeric() || c == '_')
            && !name.ends_with('-')
            && name
                .chars()
                .all(|c| c.is_alphanumeric() || "_-".contains(c));
        if name.is_empty()
            || name.contains(char::is_control)
            || !(is_identifier || role_noun == "category")
        {
            return Err(format!(
                "the name of a {role_noun} has letters, digits, - and _"
            ));
        }
        if role_noun == "category" && new_symbol != *symbol {
            self.check_conventions(&symbol.name, name)?;
        }
        // In `V[ARG=?x] S/?x` a variable links a feature value to a gap, so a category's name can
        // also occur as a value.
        let is_also_value =
            role_noun == "category" && self.sources().any(|source| source.text.contains("/?"));
        let has_gap_slash = has_features(&self.files) && name.contains('/');
        let can_omit_angle_brackets = is_plain_name(name) && !has_gap_slash;

        let mut edits = Vec::new();
        let mut refusal = None;
        let (mut old_is_defined, mut new_is_defined) = (false, false);
        let bare_word = LexemeSymbol::new(LexemeRole::Word, name);
        self.for_each_lexeme(None, |lexeme| {
            let written = &self.source(lexeme.file).text[lexeme.bytes.clone()];
            if role_noun == "category"
                && lexeme.refers_to(&bare_word)
                && written == name
                && !self.is_table(lexeme.file)
            {
                refusal = Some(format!(
                    "`{name}` is a word without quotes, and would become a category"
                ));
            }
            new_is_defined |= lexeme.refers_to(&new_symbol) && lexeme.usage != LexemeUsage::Used;
            let value =
                Some(lexeme.name).filter(|_| is_also_value && lexeme.role == LexemeRole::Value);
            if value == Some(name) && new_symbol != *symbol {
                refusal = Some(format!(
                    "`{name}` is the value of a feature, and would match this category's gaps"
                ));
            }
            if !lexeme.refers_to(symbol) && value != Some(&symbol.name) {
                return;
            }
            old_is_defined |= lexeme.usage != LexemeUsage::Used && value.is_none();
            let text = match lexeme.name_syntax {
                _ if can_omit_angle_brackets || role_noun != "category" => name.clone(),
                NameSyntax::Bare
                    if !name.contains(char::is_whitespace) && !name.starts_with('#') =>
                {
                    name.clone()
                }
                NameSyntax::Any if has_gap_slash => format!("<{name}>"),
                NameSyntax::Any => format_category(name).into_owned(),
                _ => {
                    let source = self.source(lexeme.file);
                    let line = source.line_of(lexeme.bytes.start);
                    let location = format!("{}:{line}", source.name);
                    refusal = Some(format!(
                        "`{name}` cannot be written at {location}; use letters, digits, - and _"
                    ));
                    return;
                }
            };
            edits.push(self.edit(lexeme.file, lexeme.bytes, text));
        });
        // A name with no definition is probably a misspelling, and may be renamed to a name that is
        // already defined.
        if old_is_defined && new_is_defined && new_symbol != *symbol && !may_merge {
            return Err(format!(
                "there is already a {role_noun} `{name}`, and the two would become one"
            ));
        }
        refusal.map_or(Ok(edits), Err)
    }

    /// Refuses a rename if the old or new name has a special meaning: the `%hidden` prefix (which
    /// removes a category's nodes from trees), the `%annotation` separator (which ends the
    /// displayed label), or a start category that is chosen by its name.
    fn check_conventions(&self, old: &str, new: &str) -> Result<(), String> {
        let mut has_explicit_start = !self.options.starts.is_empty();
        let statements = self.files.trees.iter().flat_map(|tree| tree.statements());
        for directive in statements
            .filter(|node| node.kind() == SyntaxKind::Directive)
            .map(Directive::new)
        {
            has_explicit_start |= directive.name == "start";
            let mark = directive
                .arguments
                .first()
                .map(|mark| mark.unquoted())
                .unwrap_or_default();
            let differs = match directive.name {
                "hidden" => old.starts_with(&*mark) != new.starts_with(&*mark),
                "annotation" => old.contains(&*mark) != new.contains(&*mark),
                _ => false,
            };
            if differs {
                return Err(format!(
                    "under `%{}`, the `{mark}` would change how trees show this category",
                    directive.name
                ));
            }
        }
        if self.options.starts.iter().any(|start| start == old) {
            return Err(format!(
                "the project file names `{old}` as its start; use a %start line instead"
            ));
        }
        let mut default_starts = self
            .files
            .trees
            .iter()
            .flat_map(|tree| tree.notation.default_starts());
        match default_starts.find(|start| [old, new].contains(start)) {
            Some(start) if !has_explicit_start => Err(format!(
                "in this notation `{start}` is the start by its name; add a %start line first"
            )),
            _ => Ok(()),
        }
    }
}
