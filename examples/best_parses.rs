//! Counts the parses of a sentence and lists the most probable: `cargo run --example best_parses`.

use parsewright::{Algorithm, Grammar, Parser};

const GRAMMAR: &str = "
    S  -> NP VP [1.0]
    VP -> 'saw' NP [0.6] | VP PP [0.4]
    NP -> 'Kim' [0.3] | 'stars' [0.3] | 'telescopes' [0.2] | NP PP [0.2]
    PP -> 'with' NP [1.0]";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar: Grammar = GRAMMAR.parse()?;
    let mut parser = Parser::new(&grammar, Algorithm::Auto)?.best(5);
    let parse = parser.parse(&["Kim", "saw", "stars", "with", "telescopes"])?;
    println!(
        "{} parses",
        parse.count.ok_or("this parser does not count")?
    );
    for scored in &parse.trees {
        println!("{:.5}  {}", scored.logprob.exp(), scored.tree);
    }
    Ok(())
}
