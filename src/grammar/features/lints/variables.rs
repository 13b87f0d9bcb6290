//! Variables that do nothing.

use super::{Lints, categories};
use crate::features::Feature;
use crate::grammar::Place;
use crate::grammar::features::Compiled;
use crate::source::{Mend, near_spellings, some_of};

/// The first place where a variable stands.
#[derive(Clone, Copy)]
struct Use {
    times: usize,
    place: Place,
    feature: Option<Feature>,
    /// Whether it is inside a formula or a sequence of the mother.
    is_needed: bool,
}

fn uses(rule: &Compiled) -> Vec<Option<Use>> {
    let mut uses: Vec<Option<Use>> = vec![None; rule.written.variables.len()];
    let repeats = rule.repeats();
    for (nth, (category, place)) in categories(rule).enumerate() {
        let mut computed_at: Option<Vec<Feature>> = None;
        category.walk(&mut |path, term| {
            if term.is_computed() && nth == 0 {
                computed_at = Some(path.to_vec());
            }
            let Some(variable) = term.named_variable() else {
                return;
            };
            let first = uses[variable].get_or_insert(Use {
                times: 0,
                place,
                feature: path.last().copied(),
                is_needed: computed_at.as_deref() == Some(path),
            });
            // A repeated daughter agrees with itself.
            first.times += if repeats && nth > 0 { 2 } else { 1 };
        });
    }
    uses
}

impl Lints<'_> {
    pub(super) fn lone_variables(&mut self, rule: &Compiled) {
        let names = &rule.written.variables;
        let mut lone = Vec::new();
        for (name, found) in names.iter().zip(uses(rule)) {
            let is_meant = name.starts_with("?_") || name.starts_with('@');
            if let Some(found) = found.filter(|found| found.times == 1 && !is_meant) {
                lone.push((&**name, found));
            }
        }
        if let Some(&(name, found)) = lone.iter().find(|(_, found)| found.is_needed) {
            let others = lone
                .iter()
                .map(|(other, _)| *other)
                .filter(|other| *other != name);
            let other = others.into_iter().next();
            let help = match other {
                Some(other) => format!("did you mean `{other}`, which nothing else uses?"),
                None => format!("give a daughter a feature with the value {name}"),
            };
            let message =
                format!("no daughter gives `{name}` a value, so it stays in the result as it is");
            self.warn(found.place, "unbound-variable", message, help);
            return self.offer(other.map(|other| Mend::respell(name, other)));
        }
        // In a lexical entry or a gap, a lone variable is the usual way to say "any".
        let (Some(&(first, found)), Some(_)) = (lone.first(), rule.written.categories().next())
        else {
            return;
        };
        let listed = some_of(lone.iter().map(|(name, _)| format!("`{name}`")), 4);
        let message = match lone.len() {
            1 => format!("{listed} occurs only once in this rule, so it ties nothing together"),
            _ => {
                format!("{listed} each occur only once in this rule, so they tie nothing together")
            }
        };
        let others = names
            .iter()
            .map(|name| &**name)
            .filter(|name| *name != first);
        let near = near_spellings(first, others.filter(|name| name.len() > 3), 1);
        let twins = lone.iter().find_map(|(name, own)| {
            let is_twin = |(other, its): &&(&str, Use)| other != name && its.feature == own.feature;
            Some((name, own, lone.iter().find(is_twin)?.0))
        });
        let (place, help, mend) = match (twins, near.first()) {
            (Some((name, own, twin)), _) => (
                own.place,
                format!("to make the two agree, write {name} for both"),
                Mend::respell(twin, name),
            ),
            (None, Some(near)) => (
                found.place,
                format!("did you mean `{near}`?"),
                Mend::respell(first, near),
            ),
            (None, None) => (
                found.place,
                format!(
                    "write {first} also where the value should come from or go; or leave the \
                     feature out, or name the variable ?_{}",
                    &first[1..]
                ),
                Mend::respell(first, &format!("?_{}", &first[1..])),
            ),
        };
        self.warn(place, "lone-variable", message, help);
        self.offer(mend);
    }
}
