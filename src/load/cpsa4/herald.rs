//! The options that a herald sets.

use super::clauses::Clauses;
use crate::load::faults::{args, malformed, unknown};
use crate::model::{Algebra, Options};
use crate::syntax::{Result, Sexp, limits};

pub fn options(herald: &Sexp) -> Result<Options> {
    let clauses = match herald.args() {
        [title, clauses @ ..] if !title.is_list() => clauses,
        untitled => untitled,
    };
    let mut options = Options::default();
    for clause in Clauses::new(clauses)?.all() {
        match clause.head().unwrap_or_default() {
            "limit" => options.limit = Some(count(clause)?),
            "bound" => options.bound = Some(count(clause)?),
            "max-runs" => options.max_runs = Some(count(clause)?.min(limits::MEMBERS)),
            "depth" => options.depth = Some(count(clause)?),
            "margin" => options.margin = Some(count(clause)?),
            "algebra" => options.algebra = Some(algebra(&args::<1>(clause, "(algebra NAME)")?[0])?),
            "expand" => options.expand = flag(clause)?,
            "noisochk" => options.no_iso_check = flag(clause)?,
            "check-nonces" => options.check_nonces = flag(clause)?,
            "try-old-strands" => options.try_old_strands = flag(clause)?,
            "reverse-nodes" => options.reverse_nodes = flag(clause)?,
            "goals-sat" => options.goals_sat = flag(clause)?,
            "passive" => options.passive = flag(clause)?,
            key @ ("output" | "help" | "version" | "show-algebras") => {
                let error = clause.error(format!("a herald cannot set `{key}`"));
                return Err(error.with_help("give it on the command line"));
            }
            _ => {}
        }
    }
    Ok(options)
}

pub fn algebra(name: &Sexp) -> Result<Algebra> {
    let known = [Algebra::Basic, Algebra::DiffieHellman].map(Algebra::name);
    let algebra = name.symbol().or(name.text()).and_then(Algebra::named);
    algebra.ok_or_else(|| unknown("algebra", name, known))
}

fn count(clause: &Sexp) -> Result<usize> {
    let usage = format!("({} NUMBER)", clause.items()[0]);
    let [value] = args(clause, &usage)?;
    let number = value.number().or_else(|| value.text()?.parse().ok());
    number.and_then(|number| number.try_into().ok()).ok_or_else(|| malformed(clause, &usage))
}

fn flag(clause: &Sexp) -> Result<bool> {
    args::<0>(clause, &format!("({})", clause.items()[0])).map(|_| true)
}
