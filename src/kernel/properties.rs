//! When a claim is true of the first claimant of a case (docs/semantics.md, "Claims").

use super::case::Case;
use super::constraints::Run;
use super::facts::Node;
use super::premises::Premises;
use super::proof::Hints;
use super::theory::Theory;
use crate::algebra::{Matcher, Sort, Term, Var};
use crate::model::{Property, RoleId, RoleKind};

pub struct Hearing<'a> {
    theory: &'a Theory<'a>,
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

impl<'a> Hearing<'a> {
    pub fn new(theory: &'a Theory<'a>, premises: &Premises, case: &'a Case) -> Option<Self> {
        let run = case.given.run(case.given.claimants().next()?)?;
        let values = case.given.claimed_values(theory, premises, run.id);
        let claimant = Player { run, role: premises.role, height: premises.length, values };
        Some(Hearing { theory, case, claimant, end: run.at(premises.length - 1) })
    }

    pub fn upholds(&self, property: &Property, hints: &mut Hints) -> bool {
        match property {
            Property::Secret(_) => self.runs().any(|run| self.leaks_late(run)),
            Property::Agree { partner, on, .. } => self.has_partner(*partner, on),
            Property::Alive { partner, on } if on.is_empty() => self.has_partner(*partner, on),
            Property::Alive { partner, on } => on.iter().all(|&(name, theirs)| {
                self.has_acted(name)
                    || self.theory.protocol.role(*partner).may_be_played_by(theirs)
                        && self.has_partner(*partner, on)
            }),
            Property::Synchronized(roles) => self.synchronize(roles, hints).is_some(),
            Property::Ensures { claimant, conclusions } => conclusions.iter().all(|it| {
                self.case.bears_out(self.theory, &it.cases, self.assignment(*claimant), hints)
            }),
        }
    }

    /// The claiming role's variables with the claimant's values, and `strand` with the claimant.
    pub fn assignment(&self, strand: Var) -> Matcher {
        let params = self.theory.protocol.role(self.claimant.role).params.iter().copied();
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
        self.theory.protocol.role(run.role).kind == RoleKind::Leak
            && run.trace.iter().enumerate().any(|(index, event)| {
                event.is_send() && self.case.timeline.precedes(self.end, run.at(index))
            })
    }

    /// The values of `role` in a run that has `height` events of it, as that role or a branch of it.
    fn as_partner(&self, run: &Run, role: RoleId, height: usize) -> Option<Vec<Term>> {
        let likeness = self.theory.branch(run.role, role, height)?;
        (height <= run.trace.len()).then(|| likeness.bindings(&run.values))
    }

    fn has_partner(&self, role: RoleId, on: &[(Var, Var)]) -> bool {
        let mut others = self.runs().filter(|run| self.case.are_apart(run, self.claimant.run));
        others.any(|run| self.has_agreed(run, role, on))
    }

    /// Whether the claimant's value for `name` is the actor of a run by its end.
    fn has_acted(&self, name: Var) -> bool {
        self.theory.protocol.role_ids().any(|role| {
            let actor = self.theory.protocol.role(role).actor;
            actor.is_some_and(|actor| {
                self.runs().any(|run| self.has_agreed(run, role, &[(name, actor)]))
            })
        })
    }

    /// Whether, by the claimant's end, `run` is one of `role` that has used the same values.
    fn has_agreed(&self, run: &Run, role: RoleId, on: &[(Var, Var)]) -> bool {
        let written = self.theory.protocol.role(role);
        let height = on.iter().map(|it| written.height_of(it.1.term())).max().unwrap_or(1);
        let last = run.at(height - 1);
        self.as_partner(run, role, height).is_some_and(|theirs| {
            on.iter().all(|(mine, its)| {
                let mine = self.claimant.values.get(mine.number());
                mine.is_some() && mine == theirs.get(its.number())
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
            self.theory.protocol.role(player.role).params_at(index + 1).iter().zip(&player.values);
        used.filter(|it| it.0.sort() == Sort::Name)
            .map(|(var, &value)| (var.name().as_str(), value))
    }
}
