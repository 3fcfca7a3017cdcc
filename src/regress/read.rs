//! From the text of a record to its terms.

use super::diagram::{Diagram, Node, Strand};
use super::{HEADER, Record, RecordedProblem, RecordedVerdict, VERSION};
use crate::algebra::{Op, Symbol, Term};
use crate::load::{Place, Scope};
use crate::model::Signature;
use crate::saved::check_version;
use crate::syntax::{Diagnostic, Result, Sexp, read_text};

/// Whether `text` starts as a record does, of whatever version.
pub fn is_record(text: &str) -> bool {
    let mut lines = text.trim_start_matches('\u{feff}').lines().map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with(';'));
    first.and_then(|line| line.strip_prefix('(')).is_some_and(|line| line.starts_with(HEADER))
}

pub fn read(name: &str, text: &str) -> Result<Record> {
    let forms = read_text(name, text)?;
    let Some(header) = forms.first().filter(|form| form.is(HEADER)) else {
        return Err(Diagnostic::unplaced(format!("{name} is not a stored result")));
    };
    check_version(name, number(only(clause(header, "version")?)?)? as u64, VERSION)?;
    let semantics = header.args().iter().filter_map(Sexp::symbol).map(String::from);
    let mut record = Record { semantics: semantics.collect(), ..Record::default() };
    record.semantics.sort();
    for form in &forms[1..] {
        match (form.head(), form.args()) {
            (Some("problem"), [protocol, clauses @ ..]) => {
                record.problems.push(problem(form, protocol, clauses, record.problems.len() + 1)?);
            }
            (Some("claim"), [protocol, role, verdict, ..]) => {
                record.claims.push(question(form, Some(format!("{role} ({protocol})")), verdict)?);
            }
            _ => return Err(damaged(form)),
        }
    }
    Ok(record)
}

fn damaged(form: &Sexp) -> Diagnostic {
    form.error("this stored result is damaged").with_help("restore it, or bless the model again")
}

fn clause<'a>(form: &'a Sexp, key: &str) -> Result<&'a Sexp> {
    form.args().iter().find(|clause| clause.is(key)).ok_or_else(|| damaged(form))
}

fn only(clause: &Sexp) -> Result<&Sexp> {
    clause.args().first().filter(|_| clause.args().len() == 1).ok_or_else(|| damaged(clause))
}

fn number(written: &Sexp) -> Result<usize> {
    written.number().and_then(|number| number.try_into().ok()).ok_or_else(|| damaged(written))
}

fn pair<T>(written: &Sexp, read: fn(&Sexp) -> Result<T>) -> Result<(T, T)> {
    match written.items() {
        [first, second] => Ok((read(first)?, read(second)?)),
        _ => Err(damaged(written)),
    }
}

fn node(written: &Sexp) -> Result<Node> {
    pair(written, number)
}

fn problem(
    form: &Sexp,
    protocol: &Sexp,
    clauses: &[Sexp],
    number: usize,
) -> Result<RecordedProblem> {
    let limit = match clause(form, "finished") {
        Ok(_) => None,
        Err(_) => Some(only(clause(form, "unfinished")?)?.text().unwrap_or_default().to_owned()),
    };
    let point_of_view = diagram(clause(form, "point-of-view")?)?;
    let (mut shapes, mut goals) = (Vec::new(), Vec::new());
    for clause in clauses {
        match (clause.head(), clause.args()) {
            (Some("finished" | "unfinished" | "point-of-view"), _) => {}
            (Some("shape"), _) => {
                let shape = diagram(clause)?;
                let is_mapped = shape.map.len() == point_of_view.strands.len()
                    && shape.map.iter().all(|&image| image < shape.strands.len());
                shapes.push(is_mapped.then_some(shape).ok_or_else(|| damaged(clause))?);
            }
            (Some("goal"), [verdict, ..]) => goals.push(question(clause, None, verdict)?),
            _ => return Err(damaged(clause)),
        }
    }
    Ok(RecordedProblem {
        number,
        protocol: protocol.to_string(),
        limit,
        point_of_view,
        shapes,
        goals,
    })
}

fn question(form: &Sexp, owner: Option<String>, verdict: &Sexp) -> Result<RecordedVerdict> {
    let written = only(clause(form, "written")?)?;
    let label = written.args().iter().find(|it| it.is("label")).and_then(|it| it.args().get(1..));
    let label =
        label.map(|texts| texts.iter().filter_map(Sexp::text).collect::<Vec<_>>().join(" "));
    let written = label.unwrap_or_else(|| written.to_string());
    let meaning = diagram(clause(form, "meaning")?)?;
    Ok(RecordedVerdict { owner, written, meaning, verdict: verdict.to_string() })
}

fn diagram(form: &Sexp) -> Result<Diagram> {
    let signature = Signature::open()?;
    let (mut diagram, mut scope) = (Diagram::default(), Scope::new(&signature));
    for clause in form.args() {
        let (key, items) = (clause.head().ok_or_else(|| damaged(clause))?, clause.args());
        let terms = |items: &[Sexp]| {
            items.iter().map(|item| scope.term(item, Place::Result)).collect::<Result<_>>()
        };
        match (key, items) {
            ("vars", _) => items.iter().try_for_each(|group| declare(group, &mut scope))?,
            ("map", _) => diagram.map = items.iter().map(number).collect::<Result<_>>()?,
            ("listener", _) => diagram.strands.push(Strand { role: None, trace: terms(items)? }),
            ("strand", [role, events @ ..]) => {
                diagram
                    .strands
                    .push(Strand { role: Some(role.to_string()), trace: terms(events)? });
            }
            ("precedes", _) => {
                diagram.ordering =
                    items.iter().map(|edge| pair(edge, node)).collect::<Result<_>>()?;
            }
            _ => {
                for item in items {
                    let term = if key == "facts" {
                        scope.result_fact(item)
                    } else {
                        scope.term(item, Place::Result)
                    };
                    let fact = Term::app(Op::Fact(Symbol::new(key)), &[term?]);
                    if !diagram.facts.contains(&fact) {
                        diagram.facts.push(fact);
                    }
                }
            }
        }
    }
    diagram.ordering.sort_unstable();
    diagram.ordering.dedup();
    let mut ends = diagram.ordering.iter().flat_map(|&(from, to)| [from, to]);
    if ends.any(|(strand, _)| strand >= diagram.strands.len()) {
        return Err(damaged(form));
    }
    let shown = form.args().iter().filter(|clause| !clause.is("vars") && !clause.is("map"));
    diagram.lines = shown.map(Sexp::to_string).collect();
    Ok(diagram)
}

fn declare(group: &Sexp, scope: &mut Scope) -> Result<()> {
    let (sort, names) = group.items().split_last().ok_or_else(|| damaged(group))?;
    names.iter().try_for_each(|name| scope.add(name, sort))
}
