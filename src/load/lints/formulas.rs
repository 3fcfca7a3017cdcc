//! Formulas that hold of more strands than they seem to, or of none.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::algebra::{Matcher, Sort, Term, Var, VarSupply};
use crate::load::check::{Checked, Definition, Posed, heights_lacked, stated_as_rules};
use crate::load::draft;
use crate::load::draft::{ProblemBody, Subject};
use crate::load::faults::show;
use crate::model::{Assumed, Assumption, Atom, Protocol, Role, RoleId, Sentence};
use crate::syntax::{Diagnostic, Span};

/// Atoms that no execution satisfies, for their sorts alone.
pub fn impossible_atoms(checked: &Checked) -> Vec<Diagnostic> {
    let of_protocols = checked.protocols.iter().flat_map(of_protocol);
    let mut warnings = Vec::new();
    for it in of_protocols.chain(checked.problems.iter().flat_map(of_problem)) {
        warnings.extend(it.atoms().filter_map(|(atom, at)| impossible(atom, at, it.protocol)));
    }
    warnings
}

fn impossible(atom: Atom, at: &Span, protocol: &Protocol) -> Option<Diagnostic> {
    use Assumed::{NonOrig, PenNonOrig, UniqGen, UniqOrig};
    match atom {
        Atom::Param { role, param, value, .. } => {
            let var = protocol.role(role).params[param];
            let may_narrow =
                value.is_indeterminate() || value.sort().is_exponent() && var.sort().is_exponent();
            (!var.sort().admits(value) && !may_narrow).then(|| {
                let (name, sort, given) = (var.name(), var.sort().name(), value.sort().name());
                at.warning(format!("this never holds: the role's `{name}` has sort `{sort}`"))
                    .with_help(format!("`{}` has sort `{given}`; give both one sort", show(value)))
            })
        }
        Atom::Assumes(Assumption { kind: NonOrig | PenNonOrig | UniqOrig | UniqGen, term })
        | Atom::FreshAt(Assumption { term, .. }, _)
            if !term.is_atom() && term.var().is_none() =>
        {
            let message =
                format!("`{}` is not an atom, so it has no origin to speak of", show(term));
            Some(at.warning(message).with_help("name a key or a variable within it"))
        }
        Atom::Assumes(Assumption { kind: Assumed::GenState, term }) => {
            matches!(term.sort(), Sort::Chan | Sort::Locn).then(|| not_a_value(&show(term), at))
        }
        _ => None,
    }
}

/// A skeleton's `gen-st` of a location or channel.
pub fn generated_locations(checked: &Checked) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for posed in &checked.problems {
        let ProblemBody::Skeleton(skeleton) = posed.question else { continue };
        for assumed in skeleton.assumptions.iter().filter(|it| it.kind == Assumed::GenState) {
            let Subject::Term(term) = &assumed.subject else { continue };
            let mut vars = skeleton.vars.iter().filter(|var| var.name.symbol() == term.symbol());
            if vars.any(|var| matches!(var.sort.symbol(), Some("chan" | "locn"))) {
                warnings.push(not_a_value(&term.to_string(), &assumed.at));
            }
        }
    }
    warnings
}

fn not_a_value(name: &str, at: &Span) -> Diagnostic {
    at.warning(format!("this `gen-st` has no effect, because `{name}` is never a stored value"))
        .with_help("`gen-st` takes the stored value, not its location")
}

/// Goals that bind a variable beyond the stated height of its strand.
pub fn late_bindings(checked: &Checked) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for posed in checked.problems.iter().filter(|it| matches!(it.question, ProblemBody::Goals(_))) {
        for (goal, written) in posed.problem.goals.iter().zip(&posed.goals) {
            let heights = heights_lacked(&goal.sentence, &posed.problem.protocol);
            for (atom, height) in written.antecedent.atoms.iter().zip(heights) {
                let Some(height) = height else { continue };
                let message =
                    format!("this formula holds only of a strand of height {height} or more");
                let help = format!("give the strand height {height}, or remove this formula");
                warnings.push(atom.at.warning(message).with_help(help));
            }
        }
    }
    warnings
}

/// A formula about a role holds of any strand that starts as the role does. Warns if a strand of
/// a rule's antecedent stops before its role differs from another.
pub fn short_strands(checked: &Checked) -> Vec<Diagnostic> {
    let antecedents = checked.protocols.iter().flat_map(|it| {
        let rules = it.protocol.rules.iter().zip(&it.draft.rules);
        rules.map(|(rule, draft)| antecedent(&it.protocol, &rule.sentence, &draft.sentence))
    });
    antecedents.flat_map(|antecedent| short_strands_in(&antecedent)).collect()
}

fn short_strands_in(antecedent: &Conjunction) -> Vec<Diagnostic> {
    let (protocol, mut warnings) = (antecedent.protocol, Vec::new());
    let mut strands: IndexMap<(Term, RoleId), (usize, &Span), FxBuildHasher> = IndexMap::default();
    for (atom, form) in antecedent.atoms() {
        let (key, height) = match atom {
            Atom::Length { role, strand, height } => {
                ((strand, role), height.numeral().unwrap_or(1))
            }
            Atom::Param { role: id, param, strand, .. } => {
                let role = protocol.role(id);
                ((strand, id), role.height_of(role.params[param].term()))
            }
            _ => continue,
        };
        let (greatest, _) = strands.entry(key).or_insert((height, form));
        *greatest = height.max(*greatest);
    }
    for ((_, id), (height, form)) in strands {
        let role = protocol.role(id);
        let others = protocol
            .role_ids()
            .filter(|&other| other != id && ![id, other].contains(&RoleId::LISTENER));
        let Some(other) =
            others.map(|other| protocol.role(other)).find(|other| starts_as(other, role, height))
        else {
            continue;
        };
        let differs = (height + 1..=role.trace.len()).find(|&more| !starts_as(other, role, more));
        let help = match differs {
            Some(more) => format!(
                "the two differ from height {more}; use that, or give the roles distinct tags"
            ),
            None => "give the roles distinct tags".to_owned(),
        };
        let message = format!(
            "this rule also applies to role `{}`, which starts as `{}` does",
            other.name, role.name
        );
        warnings.push(form.warning(message).with_help(help));
    }
    warnings
}

/// Whether every instance of `role` of this height is one of `pattern`.
fn starts_as(role: &Role, pattern: &Role, height: usize) -> bool {
    let pairs = || pattern.trace[..height].iter().zip(&role.trace);
    if role.trace.len() < height || pairs().any(|(a, b)| a.direction != b.direction) {
        return false;
    }
    let mut supply = VarSupply::default();
    let values: Vec<Term> =
        role.params_at(height).iter().map(|&var| supply.copy_of(var).term()).collect();
    Matcher::default().scope(|matcher| {
        pairs().all(|(general, own)| {
            matcher.require(general.message, own.message.instantiate(&values))
        }) && matcher.finish(&mut |_| true)
    })
}

pub struct Conjunction<'a> {
    pub protocol: &'a Protocol,
    pub written: &'a draft::Conjunction,
    /// Those of the declared variables that the atoms use.
    pub vars: &'a [Var],
    atoms: &'a [Atom],
}

impl<'a> Conjunction<'a> {
    /// Each atom, and where it was written.
    pub fn atoms(&self) -> impl Iterator<Item = (Atom, &'a Span)> {
        self.atoms.iter().copied().zip(self.written.atoms.iter().map(|atom| &atom.at))
    }
}

pub fn of_protocol<'a>(definition: &'a Definition) -> impl Iterator<Item = Conjunction<'a>> {
    let (protocol, draft) = (&*definition.protocol, definition.draft);
    let (rules, statements) = protocol.rules.split_at(draft.rules.len());
    let rules = rules.iter().zip(&draft.rules);
    let statements = statements.iter().zip(stated_as_rules(draft, &protocol.signature));
    rules
        .flat_map(|(rule, written)| of_sentence(protocol, &rule.sentence, &written.sentence))
        .chain(statements.flat_map(|(rule, written)| {
            conclusions(protocol, &rule.sentence, &written.conclusions)
        }))
}

pub fn of_problem<'a>(posed: &'a Posed) -> impl Iterator<Item = Conjunction<'a>> {
    let goals = posed.problem.goals.iter().zip(&posed.goals);
    goals.flat_map(|(goal, written)| of_sentence(&posed.problem.protocol, &goal.sentence, written))
}

pub fn antecedent<'a>(
    protocol: &'a Protocol,
    sentence: &'a Sentence,
    written: &'a draft::Sentence,
) -> Conjunction<'a> {
    let (vars, atoms) = (&sentence.universals, &sentence.antecedent);
    Conjunction { protocol, written: &written.antecedent, vars, atoms }
}

fn of_sentence<'a>(
    protocol: &'a Protocol,
    sentence: &'a Sentence,
    written: &'a draft::Sentence,
) -> impl Iterator<Item = Conjunction<'a>> {
    let conclusions = conclusions(protocol, sentence, &written.conclusions);
    std::iter::once(antecedent(protocol, sentence, written)).chain(conclusions)
}

fn conclusions<'a>(
    protocol: &'a Protocol,
    sentence: &'a Sentence,
    written: &'a [draft::Conjunction],
) -> impl Iterator<Item = Conjunction<'a>> {
    sentence.conclusions.iter().zip(written).map(move |(disjunct, written)| Conjunction {
        protocol,
        written,
        vars: &disjunct.existentials,
        atoms: &disjunct.atoms,
    })
}
