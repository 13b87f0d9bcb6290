//! Converts rules to and from the JSON in which they cross to Python.
//!
//! A rule is `[lhs, rhs, weight]` and a category is `[name, features, gap]`. A daughter or a feature's
//! value is a pair of a tag and its content, such as `["word", "dog"]`.

use parsewright_engine::api::{Category, Daughter, FeatureConstraint, Rule};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde_json::{Value, json};

use super::call::{ErrorCause, exception};

pub(super) fn rule_json(rule: &Rule) -> Value {
    json!([
        category_json(&rule.lhs),
        sequence_json(&rule.rhs),
        rule.weight
    ])
}

fn category_json(category: &Category) -> Value {
    let gap = category.gap.as_deref().map(constraint_json);
    json!([category.name, features_json(&category.features), gap])
}

fn features_json(features: &[(String, FeatureConstraint)]) -> Value {
    let pairs = features.iter();
    pairs
        .map(|(name, value)| json!([name, constraint_json(value)]))
        .collect()
}

fn sequence_json(daughters: &[Daughter]) -> Value {
    daughters.iter().map(daughter_json).collect()
}

fn daughter_json(daughter: &Daughter) -> Value {
    match daughter {
        Daughter::Category(category) => json!(["category", category_json(category)]),
        Daughter::Word(word) => json!(["word", word]),
        Daughter::Optional(inner) => json!(["optional", sequence_json(inner)]),
        Daughter::ZeroOrMore(inner) => json!(["zero-or-more", sequence_json(inner)]),
        Daughter::OneOrMore(inner) => json!(["one-or-more", sequence_json(inner)]),
        Daughter::Choice(alternatives) => {
            let alternatives: Value = alternatives.iter().map(|one| sequence_json(one)).collect();
            json!(["choice", alternatives])
        }
        _ => json!(["unsupported", null]),
    }
}

fn constraint_json(constraint: &FeatureConstraint) -> Value {
    match constraint {
        FeatureConstraint::Text(text) => json!(["atom", text]),
        FeatureConstraint::Integer(integer) => json!(["atom", integer]),
        FeatureConstraint::Boolean(boolean) => json!(["atom", boolean]),
        FeatureConstraint::Variable(name) => json!(["variable", name]),
        FeatureConstraint::OneOf(values) => {
            json!([
                "one-of",
                values.iter().map(constraint_json).collect::<Value>()
            ])
        }
        FeatureConstraint::Structure(features) => json!(["structure", features_json(features)]),
        FeatureConstraint::Category(category) => json!(["category", category_json(category)]),
        FeatureConstraint::Formula(text) => json!(["formula", text]),
        FeatureConstraint::Notation(text) => json!(["notation", text]),
        _ => json!(["unsupported", null]),
    }
}

fn read_list<T>(json: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    json.as_array()?.iter().map(read).collect()
}

fn read_text(json: &Value) -> Option<String> {
    json.as_str().map(str::to_owned)
}

fn read_rule(json: &Value) -> Option<Rule> {
    let mut rule = Rule::new(read_category(&json[0])?, read_sequence(&json[1])?);
    rule.weight = json[2].as_f64();
    Some(rule)
}

fn read_category(json: &Value) -> Option<Category> {
    let mut category = Category::new(json[0].as_str()?);
    category.features = read_features(&json[1])?;
    if !json[2].is_null() {
        category = category.with_gap(read_constraint(&json[2])?);
    }
    Some(category)
}

fn read_features(json: &Value) -> Option<Vec<(String, FeatureConstraint)>> {
    read_list(json, |pair| {
        Some((read_text(&pair[0])?, read_constraint(&pair[1])?))
    })
}

fn read_sequence(json: &Value) -> Option<Vec<Daughter>> {
    read_list(json, read_daughter)
}

fn read_daughter(json: &Value) -> Option<Daughter> {
    let content = &json[1];
    Some(match json[0].as_str()? {
        "category" => read_category(content)?.into(),
        "word" => Daughter::word(content.as_str()?),
        "optional" => Daughter::Optional(read_sequence(content)?),
        "zero-or-more" => Daughter::ZeroOrMore(read_sequence(content)?),
        "one-or-more" => Daughter::OneOrMore(read_sequence(content)?),
        "choice" => Daughter::Choice(read_list(content, read_sequence)?),
        _ => return None,
    })
}

fn read_constraint(json: &Value) -> Option<FeatureConstraint> {
    Some(match (json[0].as_str()?, &json[1]) {
        ("atom", Value::String(text)) => text.as_str().into(),
        ("atom", Value::Bool(boolean)) => (*boolean).into(),
        ("atom", number) => number.as_i64()?.into(),
        ("variable", name) => FeatureConstraint::Variable(read_text(name)?),
        ("one-of", values) => FeatureConstraint::OneOf(read_list(values, read_constraint)?),
        ("structure", features) => FeatureConstraint::Structure(read_features(features)?),
        ("category", category) => read_category(category)?.into(),
        ("formula", text) => FeatureConstraint::Formula(read_text(text)?),
        ("notation", text) => FeatureConstraint::Notation(read_text(text)?),
        _ => return None,
    })
}

fn parse_json<T>(text: &str, read: impl Fn(&Value) -> Option<T>) -> PyResult<T> {
    let json = serde_json::from_str(text).ok();
    json.as_ref().and_then(read).ok_or_else(|| {
        PyValueError::new_err(
            "a rule is nested too deeply, or has a name that is not a string or a number that is too large",
        )
    })
}

/// Writes a list of rules as the text of a grammar.
#[pyfunction]
pub(super) fn grammar_text(py: Python<'_>, rules: &str) -> PyResult<String> {
    let rules = parse_json(rules, |json| read_list(json, read_rule))?;
    Rule::to_grammar_text(&rules).map_err(|error| exception(py, error, ErrorCause::Grammar))
}

#[pyfunction]
pub(super) fn rule_text(rule: &str) -> PyResult<String> {
    Ok(parse_json(rule, read_rule)?.to_string())
}

#[pyfunction]
pub(super) fn category_text(category: &str) -> PyResult<String> {
    Ok(parse_json(category, read_category)?.to_string())
}
