//! What roles state of their instances: `facts`, `assume` and `gen-st`, and within a trace `rely`,
//! `guar` and `cheq`.

use super::clauses::{Clauses, fact};
use super::formulas;
use crate::algebra::Symbol;
use crate::load::draft::{Atom, Conjunction, Predicate, Role, Statement};
use crate::load::faults::args;
use crate::model::{Assumed, Direction};
use crate::syntax::{Result, Sexp};

/// In the order in which CPSA lists the rules that they become.
const KEYWORDS: [&str; 6] = ["facts", "assume", "gen-st", "rely", "guar", "cheq"];

/// The keyword of a statement that stands among the events.
pub fn in_trace(item: &Sexp) -> Option<&'static str> {
    let head = item.head()?;
    KEYWORDS[3..].iter().copied().find(|&keyword| keyword == head)
}

pub fn is_statement(item: &Sexp) -> bool {
    in_trace(item).is_some() || item.is("guarantee")
}

/// The statements of a protocol's `roles`, which were read from `forms`.
pub fn read<'a>(roles: &[Role], forms: impl Iterator<Item = &'a Sexp>) -> Result<Vec<Statement>> {
    let mut all = Vec::new();
    for (position, (role, form)) in roles.iter().zip(forms).enumerate() {
        let clauses = Clauses::new(&form.args()[1..])?;
        let mut add = |keyword, name: String, written: &Sexp, (height, is_last)| -> Result<()> {
            let (name, at) = (Symbol::new(&name), written.span().clone());
            let conclusions = conclusions(keyword, written)?;
            all.push(Statement { name, role: position, height, conclusions, is_last, keyword, at });
            Ok(())
        };
        let (name, mut events) = (&role.name, 0);
        for item in clauses.keyed("trace").take(1).flat_map(Sexp::args) {
            let Some(keyword) = in_trace(item) else {
                events += 1;
                continue;
            };
            let is_last = keyword == "cheq" && events == role.events.len();
            let height = events + usize::from(keyword != "rely" && !is_last);
            check_place(item, height, role)?;
            add(keyword, format!("{keyword}-{name}-{height}"), item, (Some(height), is_last))?;
        }
        for &keyword in &KEYWORDS[..3] {
            // Rules are numbered from the last, as in CPSA, whose output names them.
            let numbers = (0..clauses.values(keyword).count()).rev();
            for (written, number) in clauses.values(keyword).zip(numbers) {
                let name = match keyword {
                    "facts" => {
                        format!("fact-{name}-{}{number}", written.head().unwrap_or_default())
                    }
                    _ => format!("{keyword}-{name}-{number}"),
                };
                add(keyword, name, written, (None, false))?;
            }
        }
    }
    all.sort_by_key(|statement| KEYWORDS.iter().position(|&other| other == statement.keyword));
    Ok(all)
}

fn check_place(formula: &Sexp, height: usize, role: &Role) -> Result<()> {
    let event = height.checked_sub(1).and_then(|position| role.events.get(position));
    let place = match (formula.head(), event.map(|event| event.direction)) {
        (Some("rely"), None | Some(Direction::Send)) => "just after a `recv` or `load`",
        (Some("guar"), None | Some(Direction::Recv)) => "just before a `send` or `stor`",
        (_, None) => "before the event from which it holds",
        _ => return Ok(()),
    };
    let error = formula.error(format!("misplaced `{}`", formula.items()[0]));
    Err(error.with_help(format!("put it {place}")))
}

fn conclusions(keyword: &str, written: &Sexp) -> Result<Vec<Conjunction>> {
    let predicate = match keyword {
        "facts" => Predicate::Fact(fact(written, written.items())?),
        "gen-st" => Predicate::Assumes(Assumed::GenState, written.clone()),
        "cheq" => {
            let [left, right] = args(written, "(cheq TERM TERM)")?.clone();
            Predicate::Equal(left, right)
        }
        "assume" => return formulas::conclusions(written),
        _ => {
            let [formula] = args(written, &format!("({keyword} CONCLUSION)"))?;
            return formulas::conclusions(formula);
        }
    };
    let atoms = vec![Atom { predicate, at: written.span().clone() }];
    Ok(vec![Conjunction { vars: Vec::new(), atoms }])
}
