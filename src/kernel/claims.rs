//! Claims (docs/semantics.md, "Claims"): the runs that one speaks of, the reveals that those allow,
//! and when it is true of the first claimant of a case.

use super::basis::Basis;
use super::case::Case;
use super::constraints::{Constraints, Run, Way};
use super::facts::{Fact, Moment, Node};
use super::premises::Premises;
use super::proof::{Checked, Hints, Refusal};
use crate::algebra::{Matcher, Sort, Term, Var};
use crate::model::{
    Assumed, Kept, OtherRuns, Property, Reveal, RoleId, RoleKind, Secret, When, is_bound,
};

impl Constraints {
    pub fn claimants(&self) -> impl DoubleEndedIterator<Item = Term> {
        self.facts
            .iter()
            .filter_map(|it| if let Fact::Claimant(run) = it { Some(*run) } else { None })
    }

    /// A claimant's values, as those of the claiming role.
    pub fn claimed_values(&self, basis: &Basis, premises: &Premises, claimant: Term) -> Vec<Term> {
        let run = self.run(claimant);
        run.map_or(Vec::new(), |it| {
            premises.values(&basis.protocol, it.role, &it.values, it.trace.len())
        })
    }

    /// The secret of `unguessable`, as this claimant has it.
    pub fn password(&self, basis: &Basis, claimant: Term) -> Option<Term> {
        let premises = basis.premises.as_ref()?;
        let (password, values) =
            (premises.password?, self.claimed_values(basis, premises, claimant));
        is_bound(password, &values).then(|| password.instantiate(&values))
    }

    /// Every way to have one more claimant, which may be the first again. It has the first one's
    /// values for the `shared` parameters. Its name is put at the end of `values`.
    pub fn with_claimant(
        &self,
        basis: &Basis,
        premises: &Premises,
        shared: &[Var],
    ) -> Checked<Vec<Constraints>> {
        let first = self.claimants().next().map(|id| self.claimed_values(basis, premises, id));
        let mut cases = Vec::new();
        for &(kind, _) in &premises.kinds {
            let mut case = self.clone();
            let id = case.fresh_id();
            case.add(Fact::Claimant(id));
            case.values.push(id);
            case.reach(basis, (id, kind, premises.length), Vec::new());
            let values = case.claimed_values(basis, premises, id);
            case.inherit(basis, (id, premises.role, premises.length), &values);
            let stated = premises.facts(&values).into_iter();
            case.fix_starts(basis, &[id], stated);
            let same =
                |var: &Var| Some((*first.as_ref()?.get(var.number())?, *values.get(var.number())?));
            cases.extend(case.equate(shared.iter().filter_map(same).collect())?);
        }
        Ok(cases)
    }

    /// Every way to name a claimant, at the end of `values`. Only injectivity speaks of several, and
    /// a lemma's case may not yet have the one.
    pub fn any_claimant(mut self, basis: &Basis, premises: &Premises) -> Checked<Vec<Constraints>> {
        let only = self.claimants().next().filter(|_| premises.shared.is_none());
        match only {
            Some(only) => {
                self.values.push(only);
                Ok(vec![self])
            }
            None => self.with_claimant(basis, premises, premises.shared.as_deref().unwrap_or(&[])),
        }
    }

    /// Every way to have one more reveal of a whole message. Each comes with its event, the message,
    /// and what `term` has become.
    pub fn with_revealed_message(
        &self,
        basis: &Basis,
        term: Term,
    ) -> Checked<Vec<(Constraints, Node, Term, Term)>> {
        let (mut found, Some(premises)) = (Vec::new(), &basis.premises) else {
            return Ok(Vec::new());
        };
        for &Reveal { secret, when } in
            premises.reveals.iter().filter(|it| it.secret.message().is_some())
        {
            let role = basis.protocol.reveal_role(when).ok_or(Refusal::Inapplicable)?;
            let mut start = self.by(Way::Revealed(when));
            start.values.push(term);
            for mut giver in start.any_claimant(basis, premises)? {
                let (Some(claimant), Some(term)) = (giver.values.pop(), giver.values.pop()) else {
                    continue;
                };
                for (mut case, message, after) in
                    giver.holders(basis, premises, claimant, secret)?
                {
                    let reveal = Node { run: case.fresh_id(), index: 0 };
                    case.reach(basis, (reveal.run, role, 1), vec![message]);
                    let end = (when == When::AfterRun)
                        .then_some(Node { run: claimant, index: premises.length - 1 });
                    let order =
                        after.into_iter().chain(end).map(|event| Fact::Precedes(event, reveal));
                    found.push((case.with(order), reveal, message, term));
                }
            }
        }
        Ok(found)
    }

    /// Every way for a run to have that secret: the message, and the event that its reveal follows.
    fn holders(
        self,
        basis: &Basis,
        premises: &Premises,
        claimant: Term,
        secret: Secret,
    ) -> Checked<Vec<(Constraints, Term, Option<Node>)>> {
        let values = self.claimed_values(basis, premises, claimant);
        let claimed = |term| {
            is_bound(term, &values).then(|| term.instantiate(&values)).ok_or(Refusal::Inapplicable)
        };
        let last = |run, height: usize| height.checked_sub(1).map(|index| Node { run, index });
        match secret {
            Secret::Message(term) => {
                let height = basis.protocol.role(premises.role).height_carrying(term);
                let height =
                    height.filter(|&it| it <= premises.length).ok_or(Refusal::Inapplicable)?;
                Ok(vec![(self, claimed(term)?, last(claimant, height))])
            }
            Secret::OfOthers(OtherRuns { role, key, partner }) => {
                let (height, mut found) = (basis.protocol.role(role).length(), Vec::new());
                for own in basis.protocol.role_ids() {
                    let Some(likeness) = basis.branch(own, role, height) else { continue };
                    let mut case = self.clone();
                    let other = case.fresh_id();
                    let values =
                        likeness.bindings(&case.reach(basis, (other, own, height), Vec::new()));
                    case.add(Fact::Apart(other, claimant));
                    if let Some((mine, its)) = partner {
                        case.add(Fact::Apart(claimed(mine)?, its.instantiate(&values)));
                    }
                    found.push((case, key.instantiate(&values), last(other, height)));
                }
                Ok(found)
            }
            Secret::Term(_) | Secret::AllExponents | Secret::Kept(_) => Ok(Vec::new()),
        }
    }

    /// A value that a question states to be unique starts, in each run that it `named`, where the
    /// role is free to choose it.
    pub fn fix_starts(
        &mut self,
        basis: &Basis,
        named: &[Term],
        stated: impl Iterator<Item = Fact>,
    ) {
        for fact in stated {
            let Fact::Has(fresh) = fact else { continue };
            for run in self.runs.clone().iter().filter(|run| named.contains(&run.id)) {
                let Some(index) = fresh.start_in(&run.trace) else { continue };
                let is_chosen = basis.free_choices(run.role, index + 1).any(|choice| {
                    let value = choice.fresh.term.instantiate(&run.values);
                    (choice.index, choice.fresh.kind, value.uninverted())
                        == (index, fresh.kind, fresh.term.uninverted())
                });
                if is_chosen {
                    self.add(Fact::Starts(fresh, run.at(index)));
                }
            }
        }
    }

    /// Every way for the adversary to learn the last of `values`, an atom, from a reveal.
    pub fn revealed(&self, basis: &Basis) -> Checked<Vec<Constraints>> {
        let mut cases = Vec::new();
        let Some((premises, &atom)) = basis.premises.as_ref().zip(self.values.last()) else {
            return Ok(cases);
        };
        for &reveal in &premises.reveals {
            let sort = match reveal.secret {
                Secret::Term(term) | Secret::Kept(Kept { atom: term, .. }) => term.sort(),
                Secret::AllExponents => Sort::Expt,
                Secret::Message(_) | Secret::OfOthers(_) => continue,
            };
            if !sort.admits(atom) {
                continue;
            }
            for giver in self.by(Way::Revealed(reveal.when)).any_claimant(basis, premises)? {
                cases.extend(giver.give_up(basis, premises, reveal)?);
            }
        }
        Ok(cases)
    }

    /// The last two of `values` are the atom, and the claimant whose secret it is.
    fn give_up(
        mut self,
        basis: &Basis,
        premises: &Premises,
        Reveal { secret, when }: Reveal,
    ) -> Checked<Vec<Constraints>> {
        let (claimant, atom) = (self.values.pop(), self.values.last().copied());
        let Some((run, atom)) = claimant.and_then(|id| self.run(id).cloned()).zip(atom) else {
            return Ok(Vec::new());
        };
        self.add(Fact::Revealed(atom, when));
        if when == When::AfterRun {
            let end = Moment::Event(Node { run: run.id, index: premises.length - 1 });
            let end = if self.has_guess { Moment::End } else { end };
            self.add(Fact::Earlier(end, Moment::Knows(atom)));
        }
        let secret = match secret {
            Secret::Term(secret) => secret,
            Secret::AllExponents => return Ok(vec![self]),
            Secret::Message(_) | Secret::OfOthers(_) => return Ok(Vec::new()),
            Secret::Kept(kept) => {
                // The case in which the claimant gives up this very atom as soon covers this one.
                let values = self.claimed_values(basis, premises, run.id);
                let own = premises.reveals.iter().filter(|reveal| reveal.when == when);
                let mut own = own.filter_map(|reveal| reveal.secret.term());
                let is_own = own.any(|it| is_bound(it, &values) && it.instantiate(&values) == atom);
                return if is_own { Ok(Vec::new()) } else { self.kept(basis, kept, atom) };
            }
        };
        // The secret may be the key of a name that the claimant uses only later.
        let height = basis.protocol.role(premises.role).height_of(secret);
        if premises.likeness(run.role).is_none_or(|likeness| likeness.height < height) {
            return Ok(Vec::new());
        }
        self.reach(basis, (run.id, run.role, height), Vec::new());
        let values = self.claimed_values(basis, premises, run.id);
        match is_bound(secret, &values).then(|| secret.instantiate(&values)) {
            None => Ok(Vec::new()),
            Some(exponent) if exponent.sort() == Sort::Expt => {
                Ok(vec![self.with([Fact::Factor(atom, exponent)])])
            }
            Some(secret) => self.equate(vec![(atom, secret)]),
        }
    }

    /// Every way for `atom` to be that secret of some run.
    fn kept(mut self, basis: &Basis, kept: Kept, atom: Term) -> Checked<Vec<Constraints>> {
        if !kept.may_be_fresh {
            self.add(Fact::Lacks(Assumed::UniqOrig.of(atom)));
        }
        let mut runs = self.runs.iter().filter(|run| run.role == kept.role);
        if runs.any(|run| {
            is_bound(kept.atom, &run.values) && kept.atom.instantiate(&run.values) == atom
        }) {
            return Ok(vec![self]);
        }
        let (keeper, height) =
            (self.fresh_id(), basis.protocol.role(kept.role).height_of(kept.atom));
        let values = self.reach(basis, (keeper, kept.role, height), Vec::new());
        self.equate(vec![(atom, kept.atom.instantiate(&values))])
    }
}

/// A case, as its first claimant sees it. Each test here is true only if it is so in every execution.
pub struct ClaimantView<'a> {
    basis: &'a Basis<'a>,
    case: &'a Case,
    claimant: Player<'a>,
    end: Node,
}

/// A run, read as one of `role` for its first `height` events.
struct Player<'a> {
    run: &'a Run,
    role: RoleId,
    height: usize,
    values: Vec<Term>,
}

impl<'a> ClaimantView<'a> {
    pub fn new(basis: &'a Basis<'a>, premises: &Premises, case: &'a Case) -> Option<Self> {
        let run = case.given.run(case.given.claimants().next()?)?;
        let values = case.given.claimed_values(basis, premises, run.id);
        let claimant = Player { run, role: premises.role, height: premises.length, values };
        Some(ClaimantView { basis, case, claimant, end: run.at(premises.length - 1) })
    }

    pub fn upholds(&self, property: &Property, hints: &mut Hints) -> bool {
        match property {
            Property::Secret(_) => self.runs().any(|run| self.leaks_late(run)),
            // Its cases each suppose a test, so only a contradiction closes one.
            Property::Unguessable(_) => false,
            Property::Agree { partner, on, .. } => self.has_partner(*partner, on),
            Property::Alive { partner, on } if on.is_empty() => self.has_partner(*partner, &[]),
            Property::Alive { partner, on } => on.iter().all(|&(name, theirs)| {
                self.has_acted(name)
                    || self.basis.protocol.role(*partner).may_be_played_by(theirs)
                        && property.partner().is_some_and(|(role, on)| self.has_partner(role, &on))
            }),
            Property::Synchronized(roles) => self.synchronize(roles, hints).is_some(),
            Property::Ensures { claimant, conclusions } => conclusions.iter().all(|it| {
                self.case.bears_out(self.basis, &it.cases, self.assignment(*claimant), hints)
            }),
        }
    }

    /// The claiming role's variables with the claimant's values, and `strand` with the claimant.
    pub fn assignment(&self, strand: Var) -> Matcher {
        let params = self.basis.protocol.role(self.claimant.role).params.iter().copied();
        let mut known = Matcher::default();
        params.zip(&self.claimant.values).for_each(|(param, &value)| known.bind(param, value));
        known.bind(strand, self.claimant.run.id);
        known
    }

    fn runs(&self) -> impl Iterator<Item = &'a Run> {
        self.case.given.runs.iter().map(|run| &**run)
    }

    /// `secret` ignores an execution in which a value leaks after the claimant's end.
    fn leaks_late(&self, run: &Run) -> bool {
        self.basis.protocol.role(run.role).kind == RoleKind::Leak
            && run.trace.iter().enumerate().any(|(index, event)| {
                event.is_send() && self.case.timeline.precedes(self.end, run.at(index))
            })
    }

    /// The values of `role` in a run that has `height` events of it, as that role or a branch of it.
    fn as_partner(&self, run: &Run, role: RoleId, height: usize) -> Option<Vec<Term>> {
        let likeness = self.basis.branch(run.role, role, height)?;
        (height <= run.trace.len()).then(|| likeness.bindings(&run.values))
    }

    fn has_partner(&self, role: RoleId, on: &[(Term, Term)]) -> bool {
        let mut others = self.runs().filter(|run| self.case.are_apart(run, self.claimant.run));
        others.any(|run| self.has_agreed(run, role, on))
    }

    /// Whether the claimant's value for `name` is the actor of a run by its end.
    fn has_acted(&self, name: Var) -> bool {
        self.basis.protocol.role_ids().any(|role| {
            let actor = self.basis.protocol.role(role).actor;
            actor.is_some_and(|actor| {
                self.runs().any(|run| self.has_agreed(run, role, &[(name.term(), actor.term())]))
            })
        })
    }

    /// Whether, by the claimant's end, `run` is one of `role` that has used the same values.
    fn has_agreed(&self, run: &Run, role: RoleId, on: &[(Term, Term)]) -> bool {
        let written = self.basis.protocol.role(role);
        let height = on.iter().map(|it| written.height_of(it.1)).max().unwrap_or(1);
        let last = run.at(height - 1);
        self.as_partner(run, role, height).is_some_and(|theirs| {
            on.iter().all(|&(mine, its)| {
                let own = &self.claimant.values;
                is_bound(mine, own)
                    && is_bound(its, &theirs)
                    && mine.instantiate(own) == its.instantiate(&theirs)
            }) && (last == self.end || self.case.timeline.precedes(last, self.end))
        })
    }

    /// The hints pick a run or none for each role, and then a transmission for each reception.
    fn synchronize(&self, roles: &[RoleId], hints: &mut Hints) -> Option<()> {
        let mut others: Vec<Player> = Vec::new();
        for &role in roles {
            let cast = || others.iter().chain([&self.claimant]);
            let free = self.runs().filter(|run| cast().all(|it| self.case.are_apart(it.run, run)));
            let players = free.filter_map(|run| {
                (1..=run.trace.len()).rev().find_map(|height| {
                    Some(Player { run, role, height, values: self.as_partner(run, role, height)? })
                })
            });
            let picked = hints.pick(players.map(Some).chain([None]))?;
            others.extend(picked);
        }
        let cast: Vec<&Player> = [&self.claimant].into_iter().chain(&others).collect();
        // How many events of each player have been looked at, and how many must be.
        let (mut done, mut due) = (vec![0; cast.len()], vec![0; cast.len()]);
        due[0] = self.claimant.height;
        let mut pairs: Vec<(Node, Node)> = Vec::new();
        while let Some(to) = (0..cast.len()).find(|&player| done[player] < due[player]) {
            let (index, event) = (done[to], cast[to].run.trace[done[to]]);
            done[to] += 1;
            if event.is_send() || event.is_state() {
                continue;
            }
            let recv = cast[to].run.at(index);
            let sends =
                (0..cast.len()).flat_map(|from| (0..cast[from].height).map(move |at| (from, at)));
            let (from, at) = hints.pick(sends.filter(|&(from, at)| {
                let (send, sent) = (cast[from].run.at(at), cast[from].run.trace[at]);
                let is_in_turn = |&(other, earlier): &(Node, Node)| {
                    other != send
                        && ((other.run, earlier.run) != (send.run, recv.run) || other.index < at)
                };
                from != to
                    && sent.is_send()
                    && sent.message == event.message
                    && self.case.timeline.precedes(send, recv)
                    && pairs.iter().all(is_in_turn)
                    && self
                        .names(cast[from], at)
                        .all(|a| self.names(cast[to], index).all(|b| a.0 != b.0 || a.1 == b.1))
            }))?;
            pairs.push((cast[from].run.at(at), recv));
            due[from] = due[from].max(at);
        }
        Some(())
    }

    /// The names that a player has used by this event, each with what its role calls it.
    fn names(&self, player: &Player, index: usize) -> impl Iterator<Item = (&'static str, Term)> {
        let used =
            self.basis.protocol.role(player.role).params_at(index + 1).iter().zip(&player.values);
        used.filter(|it| it.0.sort() == Sort::Name)
            .map(|(var, &value)| (var.name().as_str(), value))
    }
}
