//! Prints the shapes and verdicts of a model: `cargo run --example verdicts -- MODEL`.

use std::error::Error;
use std::time::Duration;

use shapes::{Model, Options, Question, Shape};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/protocols/needham-schroeder.sexp");

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).unwrap_or_else(|| SAMPLE.into());
    let model = Model::load(path).map_err(|error| error.to_string())?;
    model.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));

    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(60));
    let analysis = model.analyze(&options)?;

    for problem in analysis.problems() {
        let ending = problem.limit().unwrap_or_else(|| "finished".into());
        println!("{} at line {}: {ending}", problem.protocol(), problem.location().line);
        problem.shapes().for_each(|shape| print_shape("shape", shape));
        problem.goals().for_each(print_verdict);
    }
    analysis.claims().for_each(print_verdict);
    Ok(())
}

fn print_verdict(question: Question) {
    let asker = question.role().unwrap_or("goal");
    println!("{asker} {}: {}", question.text(), question.verdict().name());
    if let Some(attack) = question.attack() {
        print_shape("attack", attack);
    }
}

fn print_shape(title: &str, shape: Shape) {
    println!("  {title}");
    for strand in shape.strands() {
        let values: Vec<_> =
            strand.bindings().map(|(var, value)| format!("{var}={value}")).collect();
        println!("    {} {}", strand.role().unwrap_or("listener"), values.join(" "));
    }
}
