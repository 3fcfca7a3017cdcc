//! What every step of one proof may take for granted: where the roles send what, what they choose
//! and assume, and the *laws*, which are the sentences that are true of every execution.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use super::deductions::Deductions;
use super::facts::{Part, exposed_parts, parts, surely_has};
use super::premises::{Premises, key_forms};
use super::proof::{Checked, Refusal};
use crate::algebra::{Op, Sort, Symbol, Term, Theory, Unifier, Var, VarSupply};
use crate::model::Atom::{Equal, LeadsTo, Length, Prec, SameLocn, Trans};
use crate::model::{
    Assumed, Assumption, Atom, Choice, Choices, Claim, Disjunct, Inherited, Likeness, NodeTerm,
    Predicate, Problem, Protocol, Regime, Role, RoleId, Sentence, StrandId, When,
};

/// A part that a transmission or store of a role carries.
#[derive(Clone)]
pub struct Site {
    pub role: RoleId,
    pub index: usize,
    pub part: Part,
    pub channel: Option<Term>,
    /// Whether an earlier event of the role carries it, as is true of all in a `mesg` variable.
    pub is_relayed: bool,
    /// Whether the adversary had it, or an encryption around it, by an earlier event of the role.
    pub is_old: bool,
}

#[derive(Clone)]
pub struct Basis<'a> {
    pub protocol: Cow<'a, Protocol>,
    pub regime: Regime,
    /// For a claim. Roles then go by name, and not by what they fit.
    pub premises: Option<Premises>,
    /// One long-term key of each form that the protocol uses.
    pub keys: Vec<Term>,
    pub sites: Vec<Site>,
    /// Whether each group element that a role is the first to send has one atom for its exponent.
    pub keeps_products: bool,
    pub laws: Vec<Law>,
    /// Those of an equational protocol.
    pub deductions: Option<Rc<Deductions>>,
    /// With equations, what a role, a reveal or an equation can be the first to expose, unless it
    /// does so in the clear. Each comes with whether a role thereby originates an atom.
    hidden: Vec<(Term, bool)>,
    /// Whether an equation can give the adversary a key that was not exposed.
    pub makes_keys: bool,
    /// The hashes that roles have as exponents.
    pub scalars: Vec<Term>,

    /// For each role, the choices that no equation can tie.
    free_choices: Vec<Vec<Choice>>,
    /// For each role, its assumptions. One of uniqueness comes with the position of its start.
    pub inherited: Vec<Vec<(Inherited, Option<usize>)>>,
    /// For each role of a claim's protocol, those of which its runs are runs, and are branches.
    kin: Vec<OnceCell<[Vec<Likeness>; 2]>>,
}

impl<'a> Basis<'a> {
    pub fn of_problem(problem: &'a Problem, regime: Regime) -> Checked<Self> {
        let free = free_choices(&problem.protocol, Some(problem));
        Basis::new(Cow::Borrowed(&problem.protocol), regime, free, &|it| it)
    }

    pub fn of_claim(
        written: &'a Protocol,
        (role, claim): (RoleId, &Claim),
        regime: Regime,
    ) -> Checked<Self> {
        let mut protocol = match written.leaks.is_empty() {
            true => Cow::Borrowed(written),
            false => Cow::Owned(written.with_leaks()),
        };
        if let Some(rule) = &claim.partner_rule {
            protocol.to_mut().rules.push(rule.clone());
        }
        if claim.reveals_messages() {
            protocol.to_mut().roles.extend([When::AnyTime, When::AfterRun].map(Role::reveal));
        }
        // With no rules there are no equations, and so no ties.
        let asked = (!protocol.rules.is_empty()).then(|| {
            let claimants = claim.claimants(&protocol, role);
            let protocol = Arc::new(protocol.as_ref().clone());
            claim.point_of_view(&protocol, &Vec::from_iter(&claimants), &[], &claim.added)
        });
        let free = free_choices(&protocol, asked.as_ref());
        let premises = Premises::new(&protocol, role, claim, &keys_sent(&protocol, &free));
        let of_roles = protocol.roles.iter().flat_map(|role| &role.assumptions);
        let stated: Vec<_> = of_roles.map(|it| it.assumption).chain(claim.added.clone()).collect();
        let read = |it| premises.weaken(written, it, &stated);
        let mut basis = Basis::new(protocol, regime, free, &read)?;
        let kin = vec![OnceCell::new(); basis.protocol.roles.len()];
        let revealed = premises.messages().flat_map(|it| basis.parts(it)).map(|part| part.term);
        let revealed: Vec<Term> = revealed.collect();
        let keeps_products = basis.keeps_products && revealed.iter().copied().all(is_no_product);
        basis.hidden.extend(revealed.into_iter().map(|term| (term, false)));
        Ok(Basis { premises: Some(premises), kin, keeps_products, ..basis })
    }

    fn new(
        protocol: Cow<'a, Protocol>,
        regime: Regime,
        free_choices: Vec<Vec<Choice>>,
        read: &dyn Fn(Assumption) -> Assumption,
    ) -> Checked<Self> {
        let inherited = protocol.roles.iter().map(|role| {
            let uses = role.uses();
            let with_start = |it: &Inherited| {
                let assumption = read(it.assumption);
                (Inherited { assumption, ..*it }, assumption.start_in(&uses[..it.height]))
            };
            role.assumptions.iter().map(with_start).collect()
        });
        let (inherited, laws, theory) =
            (inherited.collect(), laws(&protocol, read), protocol.signature.theory);
        let sites = theory.map_or_else(|| sites(&protocol), |it| exposed_sites(&protocol, it))?;
        let deductions = theory.map(Deductions::new).transpose()?.map(Rc::new);
        let novelties = theory.map_or(Vec::new(), Theory::novelties);
        let makes_keys = novelties.iter().any(|term| term.is_atom());
        let firsts = sites.iter().filter(|site| theory.is_some() && !site.is_relayed);
        let hidden = firsts.filter_map(|site| {
            let (term, role) = (site.part.term, protocol.role(site.role));
            let is_origin = role.originated(site.index + 1).contains(&term);
            let is_bare = site.part.within.is_empty() && site.channel.is_none();
            (!is_bare || term.is_atom() && !is_origin).then_some((term, is_origin))
        });
        let hidden = hidden.chain(novelties.into_iter().map(|term| (term, false))).collect();
        let mut scalars = Vec::new();
        for message in protocol.messages().filter(|_| theory.is_some()) {
            message.each_subterm(&mut |term| {
                let own = term.factors().filter(|it| it.is_scalar() && !scalars.contains(it));
                scalars.extend(own.collect::<Vec<_>>());
            });
        }
        let mut firsts = sites.iter().filter(|site| !site.is_relayed).map(|site| site.part.term);
        let keeps_products = firsts.all(is_no_product);
        let keys = key_forms(protocol.messages());
        Ok(Basis {
            keys,
            protocol,
            regime,
            premises: None,
            sites,
            keeps_products,
            laws,
            deductions,
            hidden,
            makes_keys,
            scalars,
            free_choices,
            inherited,
            kin: Vec::new(),
        })
    }

    /// The parts of a message that steps name.
    pub fn parts(&self, message: Term) -> Vec<Part> {
        let theory = self.protocol.signature.theory;
        theory.map_or_else(|| parts(message), |theory| exposed_parts(theory, message))
    }

    /// With equations, whether `term` can first be exposed where the adversary need not have it.
    pub fn may_hide(&self, term: Term) -> Checked<bool> {
        self.may_be_one_of(term, self.hidden.iter().map(|&(pattern, _)| pattern))
    }

    /// Whether `atom` can be exposed although no run originates it, which takes an equation.
    pub fn may_let_out(&self, atom: Term) -> bool {
        let patterns = self.hidden.iter().filter(|(_, is_origin)| !is_origin).map(|it| it.0);
        self.deductions.is_some() && self.may_be_one_of(atom, patterns).unwrap_or(true)
    }

    /// Whether an instance of `atom` could be the secret of `unguessable`.
    pub fn may_guess(&self, atom: Term) -> bool {
        self.premises.as_ref().is_some_and(|premises| premises.may_guess(atom))
    }

    fn may_be_one_of(&self, term: Term, mut patterns: impl Iterator<Item = Term>) -> Checked<bool> {
        let used = term.vars().map(|var| var.number() + 1).max().unwrap_or(0);
        let mut unifier = Unifier::new(VarSupply::after(used));
        // What a defined function is rewritten to was exposed in its arguments, or is a novelty.
        let found = patterns.any(|pattern| match pattern.defined_function() {
            Some(_) => pattern.op() == term.op(),
            // Its summands are among the patterns.
            None if pattern.is_sum() => false,
            None => unifier.unifiable([(pattern, term)]),
        });
        unifier.check()?;
        Ok(found)
    }

    pub fn free_choices(
        &self,
        role: RoleId,
        height: usize,
    ) -> impl Iterator<Item = &Choice> + Clone {
        self.free_choices[role.0].iter().filter(move |choice| choice.index < height)
    }

    fn kinship(&self, own: RoleId) -> Option<&[Vec<Likeness>; 2]> {
        let find = || [self.protocol.roles_of(own), self.protocol.programs_of(own)];
        Some(self.kin.get(own.0)?.get_or_init(find))
    }

    /// In a claim, how a run of `own` is one of `role` up to `height`.
    pub fn kin(&self, own: RoleId, role: RoleId, height: usize) -> Option<&Likeness> {
        self.kinship(own)?[0].iter().find(|it| it.role == role && height <= it.height)
    }

    /// The same, if it can be a partner as one.
    pub fn branch(&self, own: RoleId, role: RoleId, height: usize) -> Option<&Likeness> {
        self.kinship(own)?[1].iter().find(|it| it.role == role && height <= it.height)
    }

    /// In a goal, whether a run of `own` could fit another `role` up to `height`.
    pub fn may_fit(&self, own: RoleId, role: RoleId, height: usize) -> bool {
        let (own, role) = (self.protocol.role(own), self.protocol.role(role));
        let mut events = own.trace.iter().zip(&role.trace).take(height);
        own.kind == role.kind
            && events.all(|(a, b)| a.direction == b.direction)
            && height <= own.legible_length().min(role.legible_length())
    }
}

fn is_no_product(part: Term) -> bool {
    part.op() != Some(Op::Exp) || part.args()[0].is_atom()
}

/// The roles whose transmissions bring anything new. A reveal has cases of its own.
pub fn senders(protocol: &Protocol) -> impl Iterator<Item = RoleId> {
    protocol.role_ids().filter(|&id| id != RoleId::LISTENER && !protocol.role(id).is_reveal())
}

/// A choice counts as free only if it is so in every run, named by the question or not.
fn free_choices(protocol: &Protocol, asked: Option<&Problem>) -> Vec<Vec<Choice>> {
    let choices = asked.map(|problem| (Choices::new(problem), problem.strands.len()));
    let of_role = |role: RoleId| {
        let is_free = |choice: &Choice| {
            choices.as_ref().is_none_or(|(all, named)| {
                all.ties(role, *choice, (0..*named).map(StrandId::new)).is_empty()
                    && all.gap().is_none()
            })
        };
        // A choice that could cancel in an exponent need not start anywhere.
        let stays = |Choice { fresh, index, .. }: &Choice| {
            !matches!(fresh.term.sort(), Sort::Rndx | Sort::Name)
                || protocol.is_equational()
                || surely_has(protocol.role(role).trace[*index].message, fresh.term)
        };
        let choices = protocol.role(role).choices().into_iter();
        choices.filter(|it| !it.is_notice && stays(it)).filter(is_free).collect()
    };
    protocol.role_ids().map(of_role).collect()
}

/// The atoms that a role is the first to carry, but for those that it is free to make up.
fn keys_sent(protocol: &Protocol, free: &[Vec<Choice>]) -> Vec<Term> {
    let of_role = |(role, free): (RoleId, &Vec<Choice>)| {
        let mut choices = protocol.role(role).choices();
        choices.retain(|it| it.fresh.kind == Assumed::UniqOrig && !it.is_notice);
        choices.retain(|it| it.made_up.is_none() || !free.contains(it));
        choices.into_iter().map(|it| it.fresh.term)
    };
    protocol.role_ids().zip(free).flat_map(of_role).collect()
}

/// Fails on a role that breaks what the steps take for granted.
fn sites(protocol: &Protocol) -> Checked<Vec<Site>> {
    let mut sites = Vec::new();
    for id in senders(protocol) {
        let role = protocol.role(id);
        let (mut carried, mut public) = (Vec::new(), Vec::new());
        for (index, event) in role.trace.iter().enumerate() {
            let (channel, parts) = (event.message.channel(), parts(event.message));
            for part in parts.iter().filter(|_| event.is_send()) {
                let is_relayed = carried.contains(&part.term);
                let fault = match part.term.sort() {
                    Sort::Expt => "sends a product of exponents",
                    _ if is_relayed => "",
                    _ if part.term.is_indeterminate() => "sends a `mesg` that it did not receive",
                    _ if event.is_notice() && part.term.is_atom() => "leaks what it never carried",
                    _ => "",
                };
                if !fault.is_empty() {
                    return Err(Refusal::Unsupported(format!(
                        "a role that {fault} ({})",
                        role.name
                    )));
                }
                let is_old = part.within.iter().chain([&part.term]).any(|it| public.contains(it));
                sites.push(Site {
                    role: id,
                    index,
                    part: part.clone(),
                    channel,
                    is_relayed,
                    is_old,
                });
            }
            let bare = parts.iter().filter(|part| part.within.is_empty() && channel.is_none());
            public.extend(bare.map(|part| part.term));
            carried.extend(parts.iter().map(|part| part.term));
        }
    }
    Ok(sites)
}

/// With equations: what each transmission exposes, and what a `cheq` passes into a new variable. A
/// part is relayed if an earlier event exposes it where nothing can drop it.
fn exposed_sites(protocol: &Protocol, theory: &Theory) -> Checked<Vec<Site>> {
    let mut sites = Vec::new();
    for id in senders(protocol) {
        let (role, mut had) = (protocol.role(id), Vec::new());
        let lasting = |term: Term| {
            let mut parts = exposed_parts(theory, term);
            let may_drop = |around: &Term, part: Term| {
                around.defined_function().is_some() || around.is_sum() && !part.is_indeterminate()
            };
            parts.retain(|part| !part.within.iter().any(|around| may_drop(around, part.term)));
            parts.into_iter().map(|part| part.term)
        };
        for (index, event) in role.trace.iter().enumerate() {
            let mut note = |term: Term, around: Option<Term>, had: &[Term]| {
                for mut part in exposed_parts(theory, term) {
                    let (is_relayed, channel) = (had.contains(&part.term), event.message.channel());
                    part.within.extend(around);
                    sites.push(Site { role: id, index, part, channel, is_relayed, is_old: false });
                }
            };
            had.extend(lasting(event.message).filter(|_| event.is_recv()));
            // To take a mask off is to add it, so a run can pass on a summand of any sum that it has.
            let tests = role.cheqs.iter().filter(|cheq| cheq.index == index);
            let tested = tests.flat_map(|cheq| [cheq.known, cheq.pattern]);
            for term in tested.chain(event.is_recv().then_some(event.message)) {
                let mut variables: Vec<Term> = term.vars().map(Var::term).collect();
                variables.retain(|variable| variable.is_indeterminate());
                term.each_sum(&mut |sum| note(sum, Some(sum), &variables));
            }
            for cheq in role.cheqs.iter().filter(|cheq| cheq.index == index) {
                let bound = lasting(cheq.pattern).filter(|part| !had.contains(part));
                let is_new =
                    |part: &Term| part.vars().any(|var| role.height_of(var.term()) > index);
                let bound: Vec<Term> = bound.filter(is_new).collect();
                if !bound.is_empty() {
                    note(cheq.known, Some(cheq.pattern), &had);
                    had.extend(bound);
                }
            }
            if event.is_send() {
                note(event.message, None, &had);
            }
        }
    }
    match sites.iter().find(|site| site.part.term.sort() == Sort::Expt) {
        Some(site) => Err(Refusal::Unsupported(format!(
            "a role that lets out a product of exponents ({})",
            protocol.role(site.role).name
        ))),
        None => Ok(sites),
    }
}

/// Which runs a law binds. The run in question is its last universal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    All,
    /// A role's statement, which in a claim binds only that role's runs and claimants.
    Stated(RoleId),
    /// The runs of this very role.
    Own(RoleId),
    /// An induction hypothesis, which binds what is smaller than the counterexample.
    Smaller,
}

#[derive(Clone)]
pub struct Law {
    pub name: Symbol,
    pub sentence: Sentence,
    pub scope: Scope,
}

impl Law {
    pub fn is_hypothesis(&self) -> bool {
        self.scope == Scope::Smaller
    }

    /// The atoms that it concludes, if there is one way to satisfy them and they name nothing new.
    pub fn plain_conclusion(&self) -> Option<&[Atom]> {
        let [only] = &self.sentence.conclusions[..] else { return None };
        let is_plain = |atom: &Atom| matches!(atom, Equal(..) | Atom::Assumes(_));
        (only.existentials.is_empty() && only.atoms.iter().all(is_plain)).then_some(&only.atoms)
    }
}

/// `read` gives the meaning of an assumption that a rule concludes.
pub fn laws(protocol: &Protocol, read: &dyn Fn(Assumption) -> Assumption) -> Vec<Law> {
    let mut laws = Vec::new();
    for rule in &protocol.rules {
        let mut sentence = in_order(&rule.sentence);
        for atom in sentence.conclusions.iter_mut().flat_map(|case| &mut case.atoms) {
            if let Atom::Assumes(it) = atom {
                *it = read(*it);
            }
        }
        laws.push(Law {
            name: rule.name,
            sentence,
            scope: rule.owner.map_or(Scope::All, Scope::Stated),
        });
    }
    if protocol.roles.iter().flat_map(|role| &role.trace).any(|event| event.is_state()) {
        laws.extend(one_history(protocol));
        protocol.role_ids().for_each(|role| critical_sections(protocol, role, &mut laws));
    }
    laws
}

fn node(number: usize) -> NodeTerm {
    let var = |number, sort, name| Var::parameter(number, sort, Symbol::new(name)).term();
    NodeTerm {
        index: var(2 * number, Sort::Indx, "i"),
        strand: var(2 * number + 1, Sort::Strd, "z"),
    }
}

fn axiom(name: &str, scope: Scope, antecedent: Vec<Atom>, cases: Vec<Vec<Atom>>) -> Law {
    let mut universals: Vec<Var> =
        antecedent.iter().flat_map(|atom| atom.terms()).flat_map(Term::vars).collect();
    universals.sort_by_key(|var| var.number());
    universals.dedup();
    let conclusions =
        cases.into_iter().map(|atoms| Disjunct { existentials: vec![], atoms }).collect();
    Law {
        name: Symbol::new(name),
        sentence: Sentence { universals, antecedent, conclusions },
        scope,
    }
}

/// The stores to one location form one history (docs/semantics.md, "State").
fn one_history(protocol: &Protocol) -> [Law; 3] {
    let (store, load, other) = (node(0), node(1), node(2));
    let same = |a: NodeTerm, b: NodeTerm| vec![Equal(a.strand, b.strand), Equal(a.index, b.index)];
    let (read, rival) = (LeadsTo(store, load), SameLocn(store, other));
    let or_together = |cases: Vec<_>| [cases, protocol.loaded_together(load, other)].concat();
    [
        axiom(
            "a value is consumed once",
            Scope::All,
            vec![read, Trans(load), LeadsTo(store, other), Trans(other)],
            or_together(vec![same(load, other)]),
        ),
        axiom(
            "a load finds the last store",
            Scope::All,
            vec![read, rival, Trans(other), Prec(other, load)],
            or_together(vec![same(store, other), vec![Prec(other, store)]]),
        ),
        axiom(
            "the consumer of a value comes next",
            Scope::All,
            vec![read, Trans(load), rival, Trans(other), Prec(store, other)],
            or_together(vec![same(load, other), vec![Prec(load, other)]]),
        ),
    ]
}

/// No other run comes between the events of a critical section.
fn critical_sections(protocol: &Protocol, role: RoleId, laws: &mut Vec<Law>) {
    let (outside, strand) = (node(0), node(1).strand);
    let at = |position| NodeTerm { strand, index: Term::index(position) };
    let reaches = |height| Length { role, strand, height: Term::index(height) };
    let mut add = |given, wanted| {
        let cases = vec![vec![Equal(strand, outside.strand)], wanted];
        laws.push(axiom("a critical section is one event", Scope::Own(role), given, cases));
    };
    for (loads, stores) in protocol.role(role).critical_sections() {
        let first = at(loads.start);
        for later in loads.start + 1..stores.end {
            add(vec![reaches(later + 1), Prec(outside, at(later))], vec![Prec(outside, first)]);
            add(vec![reaches(later + 1), Prec(first, outside)], vec![Prec(at(later), outside)]);
        }
        if stores.len() > 1 {
            let begun = vec![reaches(stores.start + 1), Prec(at(stores.start), outside)];
            add(begun, vec![reaches(stores.end), Prec(at(stores.end - 1), outside)]);
        }
    }
}

pub fn in_order(sentence: &Sentence) -> Sentence {
    let mut sentence = sentence.clone();
    sort(&mut sentence.antecedent);
    sentence.conclusions.iter_mut().for_each(|case| sort(&mut case.atoms));
    sentence
}

/// Puts the atoms that give variables their values before those that need them.
pub fn sort(atoms: &mut [Atom]) {
    atoms.sort_by_key(|atom| match atom {
        Atom::InProof(Predicate::Claimant | Predicate::RunOf(_), ..) => 0,
        Length { .. } | Atom::Param { .. } => 1,
        Equal(..) => 3,
        Atom::Component(..) => 4,
        Atom::InProof(..) => 5,
        _ if atom.comparison().is_some() => 5,
        _ => 2,
    });
}
