//! Lints for singleton variables: feature variables that occur only once in a rule, and so
//! constrain nothing. A singleton inside a formula or a sequence of the mother is reported as
//! unbound.

use super::{FeatureLinter, categories};
use crate::features::Feature;
use crate::grammar::Span;
use crate::grammar::features::CompiledRule;
use crate::source::{Fix, abbreviated_list, near_spellings};

/// How often a variable occurs in a rule, and where it first occurs.
#[derive(Clone, Copy)]
struct VariableOccurrences {
    count: usize,
    span: Span,
    feature: Option<Feature>,
    /// Whether the first occurrence is inside a formula or a sequence of the mother.
    is_in_computed_value: bool,
}

/// Returns the occurrences of each variable of a rule, by variable number.
fn variable_occurrences(rule: &CompiledRule) -> Vec<Option<VariableOccurrences>> {
    let mut variable_occurrences: Vec<Option<VariableOccurrences>> =
        vec![None; rule.written.variables.len()];
    let repeats = rule.has_repetition();
    for (nth, (category, span)) in categories(rule).enumerate() {
        // Category 0 is the mother. The path of its latest formula or sequence is tracked here.
        let mut computed_value_path: Option<Vec<Feature>> = None;
        category.walk(&mut |path, term| {
            if term.is_computed() && nth == 0 {
                computed_value_path = Some(path.to_vec());
            }
            let Some(variable) = term.named_variable() else {
                return;
            };
            let first = variable_occurrences[variable].get_or_insert(VariableOccurrences {
                count: 0,
                span,
                feature: path.last().copied(),
                is_in_computed_value: computed_value_path.as_deref() == Some(path),
            });
            // A repeated daughter must agree with its other repetitions, so its variables count
            // twice.
            first.count += if repeats && nth > 0 { 2 } else { 1 };
        });
    }
    variable_occurrences
}

impl FeatureLinter<'_> {
    pub(super) fn check_singleton_variables(&mut self, rule: &CompiledRule) {
        let names = &rule.written.variables;
        let mut singletons = Vec::new();
        for (name, found) in names.iter().zip(variable_occurrences(rule)) {
            // `?_x` marks a deliberate singleton, and `@x` creates a new individual constant.
            let is_intentional = name.starts_with("?_") || name.starts_with('@');
            if let Some(found) = found.filter(|found| found.count == 1 && !is_intentional) {
                singletons.push((&**name, found));
            }
        }
        if let Some(&(name, found)) = singletons
            .iter()
            .find(|(_, found)| found.is_in_computed_value)
        {
            let others = singletons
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
            self.warn(found.span, "unbound-variable", message, help);
            return self.attach_fix(other.map(|other| Fix::respell(name, other)));
        }
        // In a rule with no category among its daughters, such as a lexical entry or an empty rule,
        // a singleton is the usual way to allow any value.
        let (Some(&(first, found)), Some(_)) =
            (singletons.first(), rule.written.categories().next())
        else {
            return;
        };
        let listed = abbreviated_list(singletons.iter().map(|(name, _)| format!("`{name}`")), 4);
        let message = match singletons.len() {
            1 => format!("{listed} occurs only once in this rule, so it ties nothing together"),
            _ => {
                format!("{listed} each occur only once in this rule, so they tie nothing together")
            }
        };
        let others = names
            .iter()
            .map(|name| &**name)
            .filter(|name| *name != first);
        // Names such as `?n` and `?m` always look similar, so only longer names are suggested.
        let similar_names = near_spellings(first, others.filter(|name| name.len() > 3), 1);
        let same_feature_pair = singletons.iter().find_map(|(name, occurrences)| {
            let has_same_feature = |(other, other_occurrences): &&(&str, VariableOccurrences)| {
                other != name && other_occurrences.feature == occurrences.feature
            };
            Some((
                name,
                occurrences,
                singletons.iter().find(has_same_feature)?.0,
            ))
        });
        let (span, help, fix) = match (same_feature_pair, similar_names.first()) {
            (Some((name, occurrences, partner)), _) => (
                occurrences.span,
                format!("to make the two agree, write {name} for both"),
                Fix::respell(partner, name),
            ),
            (None, Some(near)) => (
                found.span,
                format!("did you mean `{near}`?"),
                Fix::respell(first, near),
            ),
            (None, None) => (
                found.span,
                format!(
                    "write {first} also where the value should come from or go; or leave the \
                     feature out, or name the variable ?_{}",
                    &first[1..]
                ),
                Fix::respell(first, &format!("?_{}", &first[1..])),
            ),
        };
        self.warn(span, "lone-variable", message, help);
        self.attach_fix(fix);
    }
}
