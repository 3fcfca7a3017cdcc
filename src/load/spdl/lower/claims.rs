//! Scyther's claims as ours. All but secrecy say that certain other runs exist.

use super::forms::{clause, form, joined, text};
use super::partners::{CLAIMANT, Partners, agreement};
use super::plan::Plan;
use super::rules::stops_at;
use super::spelling::Spelling;
use crate::load::faults::listed;
use crate::load::spdl::script::Script;
use crate::load::spdl::system::{Claim, Property, Report, System};
use crate::load::spdl::term::{Id, Term};
use crate::syntax::{Sexp, Span};

pub fn of_role(
    plan: &Plan,
    spelling: &Spelling,
    script: &Script,
    report: &mut Report,
) -> Vec<Sexp> {
    let asked = script.claims.iter().filter(|(claim, _)| is_asked(plan, script, claim));
    let asked =
        asked.take_while(|_| spelling.reserve(plan.scripts.len() + plan.role(script).names.len()));
    let write = |placed @ (claim, before): &(Claim, usize)| {
        Writer { plan, spelling, script, before: *before, at: &claim.at }.claim(placed, report)
    };
    asked.map(write).collect()
}

fn is_asked(plan: &Plan, script: &Script, claim: &Claim) -> bool {
    let protocol = plan.system.protocols[plan.role(script).protocol].name.text();
    let passes = |filter: &String| match filter.split_once(',') {
        Some((name, label)) => name == protocol && label == claim.label,
        None => filter == protocol,
    };
    !matches!(claim.property, Property::Running(..)) && plan.options.filter.iter().all(passes)
}

/// A filter that leaves nothing is a slip.
pub fn check_filter(plan: &Plan, start: &Span, report: &mut Report) {
    let Some(filter) = &plan.options.filter else { return };
    let claims =
        || plan.scripts.iter().flat_map(|it| it.claims.iter().map(move |claim| (it, &claim.0)));
    if !claims().any(|(script, claim)| is_asked(plan, script, claim)) {
        let name = |(script, claim): (&Script, &Claim)| {
            format!(
                "{},{}",
                plan.system.protocols[plan.role(script).protocol].name.text(),
                claim.label
            )
        };
        let known = claims().filter(|it| !matches!(it.1.property, Property::Running(..))).map(name);
        let warning = start.warning(format!("no claim passes the filter `{filter}`"));
        report.warn(warning.with_help(format!("the claims are {}", listed(known))));
    }
}

struct Writer<'a> {
    plan: &'a Plan<'a>,
    spelling: &'a Spelling<'a>,
    script: &'a Script,
    /// How many events come before the claim.
    before: usize,
    at: &'a Span,
}

impl<'a> Writer<'a> {
    fn claim(&self, placed @ (claim, _): &(Claim, usize), report: &mut Report) -> Sexp {
        let (at, role) = (self.at, self.plan.role(self.script));
        let owner = format!(
            "{},{}",
            self.plan.system.protocols[role.protocol].name.text(),
            role.name.text()
        );
        let name = format!("{}_{}", claim.keyword, claim.label);
        let argument = claim.argument.as_ref().map(|it| text(it, at));
        let names = || role.names.iter().map(|&id| self.spelling.atom(id, at));
        let honest = names().filter(|_| self.plan.has_honesty).map(|it| form![at; "honest", it]);
        let identity = self.script.identity.filter(|_| self.script.is_interim(placed));
        let stops =
            identity.map(|id| form![at; &stops_at(self.before), self.spelling.atom(id, at)]);
        let clauses: Vec<Sexp> = [
            (self.before < self.script.events.len()).then(|| form![at; "at", self.before]),
            Some(form![at; "trust", names().collect::<Vec<_>>()]),
            clause("facts", honest.chain(stops).collect(), at),
            Some(form![at; "label", text(&owner, at), text(&name, at), argument]),
        ]
        .into_iter()
        .flatten()
        .collect();
        let conclusions = match &claim.property {
            Property::Secret(term) => return form![at; "secret", self.spelling.term(term), clauses],
            Property::Reachable | Property::Running(..) => return form![at; "reachable", clauses],
            Property::Alive(only) => self.of_each_agent(*only, false),
            Property::Weakagree(only) => self.of_each_agent(*only, true),
            Property::Niagree => self.messages(false, report),
            Property::Nisynch => self.messages(true, report),
            Property::Commit(partner, data) => self.commitment(*partner, data),
        };
        // With no conclusion at all, the claim would be that of `reachable`.
        let is_trivial = conclusions.is_empty().then(|| form![at; "and"]);
        form![at; "ensures", CLAIMANT, conclusions, is_trivial, clauses]
    }

    fn atom(&self, id: Id, part: usize) -> Term {
        Term::atom(Id { part, ..id }, self.at)
    }

    fn any_of(&self, cases: impl Iterator<Item = Partners<'a>>) -> Sexp {
        let cases = cases.filter_map(|case| case.formula(self.spelling, self.at));
        joined("or", cases.collect(), self.at)
    }

    /// `Alive` and `Weakagree`: each agent runs some role, of any protocol that is no helper, and
    /// for agreement does so with the same set of agents.
    fn of_each_agent(&self, only: Option<usize>, agrees: bool) -> Vec<Sexp> {
        let role = self.plan.role(self.script);
        let asked = role.names.iter().enumerate().filter(|&(position, &agent)| {
            only.is_none_or(|it| it == position)
                && (agent != role.actor || self.plan.is_helper(self.script))
        });
        let conclusion = |(_, &agent): (usize, &Id)| {
            let scripts = self.plan.scripts.iter().filter(|it| !self.plan.is_helper(it));
            let scripts = scripts.take_while(|_| self.spelling.reserve(role.names.len()));
            let name = self.plan.system[agent].name;
            let failure = match agrees {
                true => format!("{name} has begun no run with the same agents"),
                false => format!("{name} has begun no run"),
            };
            [text(&failure, self.at), self.any_of(scripts.map(|it| self.run_by(agent, it, agrees)))]
        };
        asked.flat_map(conclusion).collect()
    }

    fn run_by(&self, agent: Id, script: &'a Script, agrees: bool) -> Partners<'a> {
        let (ours, theirs) = (self.plan.role(self.script), self.plan.role(script));
        let equal = vec![(self.atom(agent, 0), self.atom(theirs.actor, 1))];
        let mut partners = Partners { runs: vec![(script, 1)], equal, ..Partners::default() };
        let others = |names: &[Id], known: Id, part: usize| -> Vec<Term> {
            names.iter().filter(|&&it| it != known).map(|&it| self.atom(it, part)).collect()
        };
        let tuple = |names: &[Id], part: usize| {
            names
                .iter()
                .rev()
                .map(|&it| self.atom(it, part))
                .reduce(|rest, it| Term::pair(it, rest))
        };
        match (&others(&ours.names, agent, 0)[..], &others(&theirs.names, theirs.actor, 1)[..]) {
            _ if !agrees => {}
            ([a], [b]) => partners.equal.push((a.clone(), b.clone())),
            (a, b) => {
                partners
                    .among
                    .extend(a.iter().cloned().zip(tuple(&theirs.names, 1).into_iter().cycle()));
                partners
                    .among
                    .extend(b.iter().cloned().zip(tuple(&ours.names, 0).into_iter().cycle()));
            }
        }
        partners
    }

    /// `Commit`: a run of the partner's role has signalled `Running`, to this agent and with these
    /// data. A signal has been given for certain only once the next event has occurred.
    fn commitment(&self, partner: usize, data: &[Term]) -> Vec<Sexp> {
        let (system, ours) = (self.plan.system, self.plan.role(self.script));
        let tuple = |[first, second]: [Id; 2], data: &[Term], part: usize| {
            let data = data.iter().map(|term| system.cast(term, part));
            let items = [self.atom(first, part), self.atom(second, part)].into_iter().chain(data);
            items.rev().reduce(|rest, item| Term::pair(item, rest))
        };
        let mut cases = Vec::new();
        for script in
            self.plan.scripts.iter().filter(|it| self.plan.role(it).protocol == ours.protocol)
        {
            let theirs = self.plan.role(script);
            for (signal, before) in
                script.claims.iter().filter(|_| theirs.actor == theirs.names[partner])
            {
                let Property::Running(target, theirs_data) = &signal.property else { continue };
                let reordered = in_order_of(data, theirs_data, system);
                for signalled in [theirs_data].into_iter().chain(&reordered) {
                    let equal = |part| {
                        let given = tuple([theirs.names[*target], theirs.actor], signalled, part);
                        Vec::from_iter(tuple([ours.actor, ours.names[partner]], data, 0).zip(given))
                    };
                    if script.role == self.script.role && *before <= self.before {
                        cases.push(Partners { equal: equal(0), ..Partners::default() });
                    }
                    if *before < script.events.len() && self.spelling.reserve(data.len()) {
                        let runs = vec![(script, before + 2)];
                        cases.push(Partners { runs, equal: equal(1), ..Partners::default() });
                    }
                }
            }
        }
        let conclusion = self.any_of(cases.into_iter());
        let name = system[ours.names[partner]].name;
        let failure = format!("{name} sends nothing after a `Running` signal that could match");
        self.unless_false(conclusion, &failure)
    }

    fn messages(&self, ordered: bool, report: &mut Report) -> Vec<Sexp> {
        let partners = agreement(self.plan, self.spelling, (self.script, self.before), ordered);
        if partners.as_ref().is_some_and(|it| it.equal.is_empty()) {
            let warning = self.at.warning("no labelled message leads up to this claim");
            report
                .warn(warning.with_help("it asks nothing of a `recv` whose label starts with `!`"));
        }
        let failure =
            "the labelled messages before this claim can never all arrive as they are sent";
        self.unless_false(self.any_of(partners.into_iter()), failure)
    }

    /// A conclusion, after its reason if it can never be true.
    fn unless_false(&self, conclusion: Sexp, failure: &str) -> Vec<Sexp> {
        let reason = conclusion.is("false").then(|| text(failure, self.at));
        reason.into_iter().chain([conclusion]).collect()
    }
}

/// The `signalled` data in the order of those `claimed`, if they are written alike in another.
fn in_order_of(claimed: &[Term], signalled: &[Term], system: &System) -> Option<Vec<Term>> {
    let mut rest: Vec<(String, &Term)> = signalled.iter().map(|it| (system.show(it), it)).collect();
    let mut is_moved = false;
    let take = |term: &Term| {
        let written = system.show(term);
        let place = rest.iter().position(|it| it.0 == written)?;
        is_moved |= place > 0;
        Some(rest.remove(place).1.clone())
    };
    let ordered = claimed.iter().map(take).collect::<Option<Vec<Term>>>()?;
    (is_moved && rest.is_empty()).then_some(ordered)
}
