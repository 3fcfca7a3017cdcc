//! A protocol as one question reads it: what its roles send, choose and assume, and its laws.

use std::borrow::Cow;
use std::sync::Arc;

use super::laws::{Law, laws};
use super::premises::{Premises, key_forms};
use super::proof::{Checked, Refusal};
use super::terms::{Part, parts, surely_has};
use crate::algebra::{Op, Sort, Term};
use crate::model::{
    Assumed, Assumption, Choice, Choices, Claim, Inherited, Likeness, Problem, Protocol, Regime,
    RoleId, StrandId,
};

/// A part that a transmission or store of a role carries.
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

pub struct Theory<'a> {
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

    /// For each role, the choices that no equation can tie.
    free_choices: Vec<Vec<Choice>>,
    /// For each role, its assumptions. One of uniqueness comes with the position of its start.
    pub inherited: Vec<Vec<(Inherited, Option<usize>)>>,
    kin: Vec<Vec<Likeness>>,
    programs: Vec<Vec<Likeness>>,
}

impl<'a> Theory<'a> {
    pub fn of_problem(problem: &'a Problem, regime: Regime) -> Checked<Self> {
        let free = free_choices(&problem.protocol, Some(problem));
        Theory::new(Cow::Borrowed(&problem.protocol), regime, free, &|it| it)
    }

    pub fn of_claim(
        written: &'a Protocol,
        (role, claim): (RoleId, &Claim),
        regime: Regime,
    ) -> Checked<Self> {
        let protocol = match written.leaks.is_empty() {
            true => Cow::Borrowed(written),
            false => Cow::Owned(written.with_leaks()),
        };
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
        let theory = Theory::new(protocol, regime, free, &read)?;
        let kin = theory.protocol.role_ids().map(|id| theory.protocol.roles_of(id)).collect();
        let programs =
            theory.protocol.role_ids().map(|id| theory.protocol.programs_of(id)).collect();
        Ok(Theory { premises: Some(premises), kin, programs, ..theory })
    }

    fn new(
        protocol: Cow<'a, Protocol>,
        regime: Regime,
        free_choices: Vec<Vec<Choice>>,
        read: &dyn Fn(Assumption) -> Assumption,
    ) -> Checked<Self> {
        let inherited = protocol.roles.iter().map(|role| {
            let with_start = |it: &Inherited| {
                let assumption = read(it.assumption);
                (Inherited { assumption, ..*it }, assumption.start_in(&role.trace[..it.height]))
            };
            role.assumptions.iter().map(with_start).collect()
        });
        let (inherited, sites, laws) =
            (inherited.collect(), sites(&protocol)?, laws(&protocol, read));
        let mut firsts = sites.iter().filter(|site| !site.is_relayed).map(|site| site.part.term);
        let keeps_products = firsts.all(|it| it.op() != Some(Op::Exp) || it.args()[0].is_atom());
        let keys = key_forms(protocol.messages());
        Ok(Theory {
            keys,
            protocol,
            regime,
            premises: None,
            sites,
            keeps_products,
            laws,
            free_choices,
            inherited,
            kin: Vec::new(),
            programs: Vec::new(),
        })
    }

    pub fn free_choices(
        &self,
        role: RoleId,
        height: usize,
    ) -> impl Iterator<Item = &Choice> + Clone {
        self.free_choices[role.0].iter().filter(move |choice| choice.index < height)
    }

    /// In a claim, how a run of `own` is one of `role` up to `height`.
    pub fn kin(&self, own: RoleId, role: RoleId, height: usize) -> Option<&Likeness> {
        self.kin.get(own.0)?.iter().find(|it| it.role == role && height <= it.height)
    }

    /// The same, if it can be a partner as one.
    pub fn branch(&self, own: RoleId, role: RoleId, height: usize) -> Option<&Likeness> {
        self.programs.get(own.0)?.iter().find(|it| it.role == role && height <= it.height)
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
    for id in protocol.role_ids().filter(|&id| id != RoleId::LISTENER) {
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
