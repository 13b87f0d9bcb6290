//! Evaluates a project, and explains the first sentence that fails its expectation.
//!
//! `cargo run --example evaluate_project -- corpora/english/parsewright.toml`

use parsewright::{Files, Project};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("name a project file")?;
    let workbench = Project::open(path, Files::disk())?.load()?;
    let evaluation = workbench.evaluate()?;
    println!("{evaluation}");
    if let Some(failed) = evaluation
        .sentences()
        .find(|sentence| sentence.fails_expectation())
    {
        let (file, line) = failed.place();
        println!(
            "{file}:{line}\n{}",
            workbench.why(&failed.words().join(" "))?
        );
    }
    Ok(())
}
