//! `defprotocol`, `defrole`, `defrule`, `deflemma` and `defequation`.

use super::bases::Bases;
use super::clauses::{Clauses, assumed_in, assumption, language, name_of, pair, variables, vars};
use super::{claims, formulas, herald, statements};
use crate::algebra::Symbol;
use crate::load::draft::{
    Assumption, Branch, Equation, Event, Medium, Name, Number, Problem, ProblemBody, Protocol,
    Role, Rule,
};
use crate::load::faults::{args, malformed, unknown};
use crate::model::{Assumed, Direction};
use crate::syntax::{Result, Sexp, Span};

/// Reads a protocol that has these `bases`, and whose default `language` comes from the herald.
pub fn read(form: &Sexp, bases: &Bases, language: &[Sexp]) -> Result<Protocol> {
    let name = Symbol::new(name_of(form, "the name of the protocol")?);
    let written =
        form.args().get(1).filter(|algebra| algebra.symbol().is_some()).ok_or_else(|| {
            let error = form.error("this protocol names no algebra");
            error.with_help("write `basic` or `diffie-hellman` after its name")
        })?;
    let algebra = (herald::algebra(written)?, written.span().clone());
    let source = in_standard_form(&bases.translate(form)?, language);
    let clauses = Clauses::new(&source.args()[2..])?;
    let language = self::language(clauses.keyed("lang"))?;
    let roles = clauses.keyed("defrole").map(role).collect::<Result<Vec<_>>>()?;
    let rules = clauses.keyed("defrule").map(rule).collect::<Result<_>>()?;
    let lemmas = clauses.keyed("deflemma").map(rule).collect::<Result<_>>()?;
    let statements = statements::read(&roles, clauses.keyed("defrole"))?;
    let leaks = clauses.keyed("leak-old").map(claims::leak).collect::<Result<_>>()?;
    let equations = clauses.keyed("defequation").map(equation).collect::<Result<_>>()?;
    Ok(Protocol {
        name,
        algebra,
        language,
        equations,
        roles,
        rules,
        lemmas,
        statements,
        leaks,
        source,
    })
}

fn equation(form: &Sexp) -> Result<Equation> {
    const USAGE: &str = "(defequation NAME (vars (NAME... SORT)...) LEFT RIGHT)";
    name_of(form, "the name of the equation")?;
    let parts = form.args().iter().filter(|part| !part.is("comment")).cloned();
    match parts.collect::<Vec<_>>().try_into() {
        Ok::<[Sexp; 4], _>([name, declared, left, right]) if declared.is("vars") => {
            Ok(Equation { name, vars: variables(declared.args())?, left, right })
        }
        _ => Err(malformed(form, USAGE)),
    }
}

/// Each lemma of a protocol is also a goal.
pub fn lemma_goals(protocol: &Protocol) -> Vec<Problem> {
    let forms = protocol.source.args().iter().filter(|clause| clause.is("deflemma"));
    let pose = |(number, form): (usize, &Sexp)| Problem {
        protocol: protocol.source.args()[0].clone(),
        question: rule(form).map(|lemma| ProblemBody::Goals(vec![lemma.sentence])),
        lemma: Some(number),
        annotations: Vec::new(),
        at: form.span().clone(),
    };
    forms.enumerate().map(pose).collect()
}

fn rule(form: &Sexp) -> Result<Rule> {
    let name = Symbol::new(name_of(
        form,
        if form.is("defrule") { "the name of the rule" } else { "the name of the lemma" },
    )?);
    let [_, written, rest @ ..] = form.args() else {
        return Err(malformed(form, &format!("({} NAME (forall ...))", form.items()[0])));
    };
    Clauses::new(rest)?;
    Ok(Rule { name, sentence: formulas::sentence(written)? })
}

/// The protocol as CPSA 4 wants it written, and with the herald's language unless it has its own.
fn in_standard_form(form: &Sexp, language: &[Sexp]) -> Sexp {
    let mut items = form.items().to_vec();
    if !items.iter().any(|item| item.is("lang")) {
        items.extend_from_slice(language);
    }
    items[3..].sort_by_key(|item| (!item.is("defrole"), !item.is("defrule")));
    for role in items.iter_mut().filter(|item| item.is("defrole") && item.items().len() > 2) {
        let mut clauses = role.items().to_vec();
        for key in ["trace", "vars"] {
            if let Some(position) = clauses[2..].iter().position(|clause| clause.is(key)) {
                clauses[2..=2 + position].rotate_right(1);
            }
        }
        for trace in clauses.iter_mut().filter(|clause| clause.is("trace")) {
            *trace = trace.with_items(trace.items().iter().map(|event| match event.head() {
                Some("guarantee") => event.with_form("guar", event.args().iter().cloned()),
                _ => event.clone(),
            }));
        }
        *role = role.with_items(clauses);
    }
    form.with_items(items)
}

fn role(form: &Sexp) -> Result<Role> {
    name_of(form, "the name of the role")?;
    let clauses = Clauses::new(&form.args()[1..])?;
    let vars = vars(clauses, form)?;
    let trace = clauses.first("trace", form, "(trace EVENT...)")?;
    let events = trace.args().iter().filter(|item| statements::in_trace(item).is_none());
    let events = events.map(event).collect::<Result<_>>()?;
    if let Some(section) = clauses.values("critical-sections").next() {
        return Err(section
            .error("critical sections are no longer declared")
            .with_help("remove this: adjacent loads and then stores always form one"));
    }
    // A role's `facts` are statements, which bind the strands that only look like its own too.
    let assumed = assumed_in(clauses, &Role::INHERITED).filter(|it| it.0 != Assumed::Fact);
    let assumed = assumed.chain(clauses.values("own-facts").map(|it| (Assumed::Fact, it)));
    Ok(Role {
        name: form.args()[0].clone(),
        vars,
        events,
        trace_at: trace.span().clone(),
        assumptions: assumed.map(|(kind, it)| inherited(kind, it)).collect::<Result<_>>()?,
        priorities: clauses.values("priority").map(priority).collect::<Result<_>>()?,
        reverse_search: clauses.has("reverse-search"),
        wording: None,
        claims: clauses.values("claims").map(claims::claim).collect(),
        actor: actor(clauses)?,
        long_term: clauses.values("long-term").cloned().collect(),
        clone_of: clone_of(clauses)?,
        labels: clauses.values("labels").map_while(label).collect(),
        at: form.span().clone(),
    })
}

fn event(form: &Sexp) -> Result<Event> {
    let keyword = form.head().ok_or_else(|| malformed(form, "(send TERM)` or `(recv TERM)"))?;
    let direction = match keyword {
        "send" | "stor" => Direction::Send,
        "recv" | "load" => Direction::Recv,
        _ => {
            let known =
                ["send", "recv", "load", "stor", "rely", "guar", "cheq", "init", "obsv", "tran"];
            return Err(unknown("event", &form.items()[0], known));
        }
    };
    let (medium, message) = match (keyword, form.args()) {
        ("send" | "recv", [message]) => (Medium::Network, message),
        ("send" | "recv", [channel, message]) => (Medium::Channel(channel.clone()), message),
        ("send" | "recv", _) => {
            return Err(malformed(form, &format!("({keyword} [CHANNEL] TERM)")).with_help(
                format!("write `({keyword} [CHANNEL] TERM)`; to join terms, write `(cat TERM...)`"),
            ));
        }
        (_, [location, value]) => (Medium::Location(location.clone()), value),
        _ => return Err(malformed(form, &format!("({keyword} LOCATION TERM)"))),
    };
    Ok(Event { direction, medium, message: message.clone(), at: form.span().clone() })
}

fn inherited(kind: Assumed, written: &Sexp) -> Result<Assumption> {
    let may_wait = matches!(kind, Assumed::NonOrig | Assumed::PenNonOrig | Assumed::Fact);
    match written.items() {
        [position, value] if may_wait && position.number().is_some() => {
            Ok(Assumption { from: Some(position.clone()), ..assumption(kind, value)? })
        }
        _ => assumption(kind, written),
    }
}

fn priority(written: &Sexp) -> Result<(Number, i64)> {
    const USAGE: &str = "(POSITION PRIORITY)";
    let [position, priority] = pair(written, USAGE)?;
    Ok((position.clone(), priority.number().ok_or_else(|| malformed(written, USAGE))?))
}

/// CPSA carries this key along like any that it does not know, so other uses of it are no error.
fn label(written: &Sexp) -> Option<(Symbol, Span)> {
    Some((Symbol::new(written.text()?), written.span().clone()))
}

fn actor(clauses: Clauses) -> Result<Option<Name>> {
    const USAGE: &str = "(actor NAME)";
    let Some(first) = clauses.keyed("actor").next() else { return Ok(None) };
    let [name] = args(clauses.only("actor", first, USAGE)?, USAGE)?.clone();
    Ok(Some(name))
}

fn clone_of(clauses: Clauses) -> Result<Option<Branch>> {
    const USAGE: &str = "(clone-of ROLE HEIGHT)";
    let Some(first) = clauses.keyed("clone-of").next() else { return Ok(None) };
    let [role, height] = args(clauses.only("clone-of", first, USAGE)?, USAGE)?.clone();
    Ok(Some(Branch { role, height, at: first.span().clone() }))
}
