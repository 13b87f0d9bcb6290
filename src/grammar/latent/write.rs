//! Writing a `%latent` section. [`super::read`] has its form.

use std::fmt::Write;

use crate::grammar::{CatId, Grammar, RuleId, spell_category};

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

    pub fn splits(&mut self, cat: CatId, splits: usize) {
        _ = writeln!(
            self.text,
            "{}\t{splits}",
            spell_category(self.grammar.name(cat))
        );
    }

    pub fn start(&mut self, cat: CatId, weights: impl Iterator<Item = f32>) {
        _ = write!(
            self.text,
            "%start {}",
            spell_category(self.grammar.name(cat))
        );
        self.numbers(weights);
    }

    pub fn rule(&mut self, rule: RuleId, factors: impl Iterator<Item = f32>) {
        *self.text += &self.grammar.whole_rule_text(rule);
        self.numbers(factors);
    }

    fn numbers(&mut self, numbers: impl Iterator<Item = f32>) {
        let mut numbers = numbers.peekable();
        let mut gap = '\t';
        while let Some(number) = numbers.next() {
            self.text.push(std::mem::replace(&mut gap, ' '));
            if number == 0.0 {
                let zeros = 1 + std::iter::from_fn(|| numbers.next_if_eq(&0.0)).count();
                _ = write!(self.text, "_{zeros}");
            } else {
                write_briefly(self.text, number);
            }
        }
        self.text.push('\n');
    }
}

/// Two digits are more than the estimates can vouch for.
fn write_briefly(text: &mut String, number: f32) {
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
