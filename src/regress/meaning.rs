//! What a goal or a claim says, as clauses that no renaming of a role's variables changes.
//!
//! A role's variable goes by its rank: its place in the order in which the trace first has them.

use crate::algebra::{Names, Op, Sort, Symbol, Term, Var, VarMask, write_quoted};
use crate::model::{
    Assumed, Assumption, Atom, Claim, Conclusion, Disjunct, Property, Protocol, Role, RoleId,
    Secret, Sentence, When,
};

fn rank(role: &Role, var: Var) -> usize {
    let mut seen: Vec<Var> = Vec::new();
    for event in &role.trace {
        event.message.each_subterm(&mut |term| {
            // The factors of a product are no subterms of it.
            for var in term.vars().filter(|_| term.args().is_empty()) {
                if !seen.contains(&var) {
                    seen.push(var);
                }
            }
        });
    }
    seen.iter().position(|&other| other == var).unwrap_or(seen.len())
}

fn ranked(role: &Role) -> Vec<Term> {
    let by_rank = |&var: &Var| {
        let rank = rank(role, var);
        Var::new(rank, var.sort(), Symbol::new(&format!("#{rank}"))).term()
    };
    role.params.iter().map(by_rank).collect()
}

pub fn quoted(text: &str) -> String {
    let mut out = String::new();
    write_quoted(&mut out, text);
    out
}

/// One string for each thing that the claim says or assumes. `#2` is the variable of rank 2.
pub fn of_claim(protocol: &Protocol, role: RoleId, claim: &Claim) -> String {
    let role = protocol.role(role);
    let ranked = ranked(role);
    let of = |role: &Role, term: Term| Names::default().show(term.instantiate(&self::ranked(role)));
    let show = |key: &str, term: Term| {
        format!("{key} {}", Names::default().show(term.instantiate(&ranked)))
    };
    let with = |verb: &str| {
        let (partner, on) = claim.property.partner().unwrap_or((RoleId::LISTENER, Vec::new()));
        let partner = protocol.role(partner);
        let pairs =
            on.iter().map(|&(own, other)| format!("{}={}", of(role, own), of(partner, other)));
        std::iter::once(format!("{verb} {}", partner.name)).chain(pairs).collect()
    };
    let mut parts = match &claim.property {
        Property::Secret(term) => vec![show("secret", *term)],
        Property::Unguessable(term) => vec![show("unguessable", *term)],
        Property::Agree { injective: true, .. } => with("injective-agree"),
        Property::Agree { .. } => with("agree"),
        Property::Alive { .. } => with("alive"),
        Property::Synchronized(partners) => {
            let roles = partners.iter().map(|&it| format!("with {}", protocol.role(it).name));
            std::iter::once("synchronized".into()).chain(roles).collect()
        }
        Property::Ensures { claimant, conclusions } => {
            let said = conclusions.iter().map(|it| ensured(protocol, (&ranked, *claimant), it));
            std::iter::once("ensures".into()).chain(said).collect()
        }
    };
    if let Some(names) = &claim.trusted {
        parts.push("trust".into());
        parts.extend(names.iter().map(|name| show("trust", name.term())));
    }
    parts.extend(claim.at.map(|position| format!("at {position}")));
    parts.extend(claim.reveals.iter().filter_map(|reveal| {
        let key = if reveal.when == When::AnyTime { "drop" } else { "leak-after" };
        match reveal.secret {
            Secret::Term(term) | Secret::Message(term) => Some(show(key, term)),
            Secret::OfOthers(runs) => {
                let other = protocol.role(runs.role);
                let but = runs
                    .partner
                    .map(|(own, its)| format!(" but {}={}", of(role, own), of(other, its)));
                Some(format!(
                    "drop-others {} {}{}",
                    other.name,
                    of(other, runs.key),
                    but.unwrap_or_default()
                ))
            }
            Secret::AllExponents => Some(format!("{key} (all-exponents)")),
            // This is said by the other roles, and not by the claim.
            Secret::Kept(_) => None,
        }
    }));
    for atom in claim.partner_rule.iter().flat_map(|rule| rule.sentence.concluded()) {
        let by_number = |var: Var| {
            Var::new(var.number(), var.sort(), Symbol::new(&format!("?{}", var.number()))).term()
        };
        let atom = atom.map(|term| term.substitute(VarMask::ALL, &mut |var| by_number(var)));
        parts.push(format!("partner {}", self::atom(protocol, atom, &Names::default())));
    }
    parts.extend(claim.restated.iter().map(|&key| show("drop", key)));
    parts.extend(claim.added.iter().map(|added| show(added.kind.key(), added.term)));
    format!("(says{})", parts.iter().map(|part| format!(" {}", quoted(part))).collect::<String>())
}

/// A conclusion of a claim. The `ranked` terms stand for the parameters of its role.
fn ensured(protocol: &Protocol, (ranked, claimant): (&[Term], Var), it: &Conclusion) -> String {
    let case = |case: &Disjunct| {
        let mut met = vec![claimant];
        let mut rename = |var: Var| {
            ranked.get(var.number()).copied().unwrap_or_else(|| {
                met.extend((!met.contains(&var)).then_some(var));
                let rank = met.iter().take_while(|&&other| other != var).count();
                Var::new(ranked.len() + rank, var.sort(), Symbol::new(&format!("?{rank}"))).term()
            })
        };
        let atoms = case.atoms.iter().map(|it| it.map(|t| t.substitute(VarMask::ALL, &mut rename)));
        atoms.map(|it| atom(protocol, it, &Names::default())).collect::<Vec<_>>().join(" ")
    };
    format!("one of [{}]", it.cases.iter().map(case).collect::<Vec<_>>().join("] ["))
}

/// The atoms of a sentence. Each disjunct has a variable that marks its atoms, so that disjuncts
/// can trade places as variables can.
pub fn of_goal(protocol: &Protocol, sentence: &Sentence) -> Vec<String> {
    let marks = (0..sentence.conclusions.len())
        .map(|number| Var::new(number, Sort::Text, Symbol::new("case")));
    let marks: Vec<Var> = marks.collect();
    let names = Names::new(sentence.vars()).extended(&marks);
    let show = |&one: &Atom| atom(protocol, one, &names);
    let mut vars = String::from("(vars");
    names.write_declarations(&mut vars, names.vars());
    let antecedent: Vec<String> = sentence.antecedent.iter().map(show).collect();
    let mut clauses = vec![vars + ")", format!("(if {})", antecedent.join(" "))];
    for (mark, disjunct) in marks.iter().zip(&sentence.conclusions) {
        let mark = names.show(mark.term());
        let atoms = disjunct.atoms.iter().map(|one| format!(" (in {mark} {})", show(one)));
        clauses.push(format!("(then {mark}{})", atoms.collect::<String>()));
    }
    clauses
}

fn atom(protocol: &Protocol, atom: Atom, names: &Names) -> String {
    let (mut text, terms) = match atom {
        Atom::Param { role, param, .. } => {
            let role = protocol.role(role);
            let rank = rank(role, role.params[param]);
            (format!("(p {} \"#{rank}\"", quoted(role.name.as_str())), atom.terms().to_vec())
        }
        Atom::Assumes(Assumption { kind: Assumed::Fact, term }) => match term.op() {
            Some(Op::Fact(name)) => {
                (format!("(fact {}", quoted(name.as_str())), term.args().to_vec())
            }
            _ => return atom.show(protocol, names),
        },
        _ => return atom.show(protocol, names),
    };
    names.write_each(&mut text, &terms);
    text + ")"
}
