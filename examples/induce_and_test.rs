//! Induces a grammar from one treebank, and evaluates the grammar on another treebank.
//!
//! `cargo run --example induce_and_test -- corpora/english/trees.ptb corpora/english/trees.ptb`

use parsewright::{Project, Recipe, UnknownModel};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, train, test] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("name the training trees and the test trees".into());
    };
    let mut recipe = Recipe::default();
    recipe.unknown = UnknownModel::Shape;
    let mut project = Project::default();
    project.corpora = vec![train.into()];
    let grammar = project.induce(&recipe)?;
    println!("{} rules", grammar.rule_count());

    project.corpora = vec![test.into()];
    let evaluation = project.with_grammar(grammar).evaluate()?;
    println!(
        "F1 {:.2}",
        evaluation.f1().ok_or("the test corpus has no trees")?
    );
    Ok(())
}
