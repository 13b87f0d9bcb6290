//! Writes a `%latent` section of a grammar file: the number of latent subcategories (*splits*) of
//! each category, their weights as the root, and each rule's *factors*, which multiply the rule's
//! weight for each combination of splits. [`super::read`] describes the format.

use std::fmt::Write;

use crate::grammar::{CatId, Grammar, RuleId, format_category};

pub(crate) struct SectionWriter<'a> {
    grammar: &'a Grammar,
    text: &'a mut String,
}

impl<'a> SectionWriter<'a> {
    pub fn begin(grammar: &'a Grammar, text: &'a mut String, is_for_pruning: bool) -> Self {
        *text += if is_for_pruning {
            "\n%latent pruning\n"
        } else {
            "\n%latent\n"
        };
        Self { grammar, text }
    }

    /// Writes the number of splits of a category.
    pub fn splits(&mut self, cat: CatId, splits: usize) {
        _ = writeln!(
            self.text,
            "{}\t{splits}",
            format_category(self.grammar.name(cat))
        );
    }

    /// Writes the weight of each split of a category as the root of a tree.
    pub fn start(&mut self, cat: CatId, weights: impl Iterator<Item = f32>) {
        _ = write!(
            self.text,
            "%start {}",
            format_category(self.grammar.name(cat))
        );
        self.numbers(weights);
    }

    /// Writes the factors of a rule.
    pub fn rule(&mut self, rule: RuleId, factors: impl Iterator<Item = f32>) {
        *self.text += &self.grammar.full_rule_text(rule);
        self.numbers(factors);
    }

    /// Writes a tab, the numbers and a newline. A run of n zeros is written as `_n`.
    fn numbers(&mut self, numbers: impl Iterator<Item = f32>) {
        let mut numbers = numbers.peekable();
        let mut separator = '\t';
        while let Some(number) = numbers.next() {
            self.text.push(std::mem::replace(&mut separator, ' '));
            if number == 0.0 {
                let zeros = 1 + std::iter::from_fn(|| numbers.next_if_eq(&0.0)).count();
                _ = write!(self.text, "_{zeros}");
            } else {
                write_two_digits(self.text, number);
            }
        }
        self.text.push('\n');
    }
}

/// Writes a positive number compactly, with two significant digits. The estimates are not more
/// precise than that.
fn write_two_digits(text: &mut String, number: f32) {
    // Scale the number so that it equals `digits` × 10^`exponent`, where `digits` rounds to a value
    // from 10 to 99.
    let (mut digits, mut exponent) = (f64::from(number), 0i32);
    while digits < 9.95 {
        (digits, exponent) = (digits * 10.0, exponent - 1);
    }
    while digits >= 99.5 {
        (digits, exponent) = (digits / 10.0, exponent + 1);
    }
    let digits = digits.round() as u32;
    _ = match exponent {
        0 => write!(text, "{digits}"),
        -1 => write!(text, "{}.{}", digits / 10, digits % 10),
        -2 => write!(text, ".{digits}"),
        -3 => write!(text, ".0{digits}"),
        _ => write!(text, "{digits}e{exponent}"),
    };
}
