//! Executions of an equational protocol, played forward at random with concrete values.
//!
//! Nothing here unifies or knows of variants. The adversary adds and applies functions to what it has,
//! and a role accepts whatever makes its terms equal.

use fastrand::Rng;

use crate::algebra::{Class, Function, Matcher, Op, Sort, Symbol, Term, VarSupply};
use crate::model::{Claim, Instance, Node, Protocol, Role, RoleId, Run, StrandId};
use crate::replay::deduction::Adversary;

const TURNS: usize = 40;
const MOST_RUNS: usize = 4;
/// How many messages are made up for one reception.
const TRIES: usize = 40;
/// How many terms that grow the adversary makes after each transmission, and the largest that it keeps.
const INVENTIONS: usize = 4;
const MOST_SYMBOLS: usize = 30;

struct Game<'a> {
    protocol: &'a Protocol,
    rng: &'a mut Rng,
    functions: Vec<&'static Function>,
    supply: VarSupply,
    /// The claimant's two, and a corrupt one.
    names: [Term; 3],
    secrets: Vec<Term>,
    /// What was sent, and what the adversary made of it.
    heard: Vec<Term>,
    run: Run,
    last: Option<Node>,
}

/// An execution whose first strand is a claimant, with a listener if the claim's secret is out.
pub fn play(protocol: &Protocol, role: RoleId, claim: &Claim, rng: &mut Rng) -> Option<Run> {
    let mut game = Game::new(protocol, rng);
    let params = &protocol.role(role).params;
    let names: Vec<Term> = params.iter().map(|it| game.own_name(it.name())).collect();
    let safe = claim.assumptions(protocol, role).into_iter().filter(|it| it.is_secrecy());
    game.run.assumptions.extend(safe.map(|it| it.map(|key| key.instantiate(&names))));
    game.secrets.extend(game.run.assumptions.iter().map(|it| it.term));
    game.take_keys();
    game.run.strands.push(Instance { role, height: 0, bindings: Vec::new() });
    (0..TURNS).for_each(|_| game.turn());

    let (claimant, mut run) = (game.run.strands[0].clone(), game.run.clone());
    if claimant.height < protocol.role(role).length() {
        return None;
    }
    run.point_of_view.push(StrandId::new(0));
    let secret = claim.secret().map(|secret| secret.instantiate(&claimant.bindings));
    if let Some(secret) = secret.filter(|&it| game.adversary().synthesizes(it)) {
        let listener = StrandId::new(run.strands.len());
        run.point_of_view.push(listener);
        run.precedes.extend(game.last.map(|last| (last, listener.at(0))));
        run.strands.push(Instance { role: RoleId::LISTENER, height: 2, bindings: vec![secret] });
    }
    Some(run)
}

pub fn public_functions(protocol: &Protocol) -> Vec<&'static Function> {
    let declared =
        protocol.signature.operators.keys().filter_map(|name| protocol.signature.function(name));
    declared.filter(|function| function.is_public).collect()
}

impl<'a> Game<'a> {
    fn new(protocol: &'a Protocol, rng: &'a mut Rng) -> Self {
        let mut supply = VarSupply::default();
        let names = ["a", "b", "e"].map(|it| supply.fresh(Sort::Name, Symbol::new(it)).term());
        let own = supply.fresh(Sort::Text, Symbol::new("own")).term();
        let (functions, heard) = (public_functions(protocol), [&names[..], &[own]].concat());
        let (secrets, run) = Default::default();
        Game { protocol, rng, functions, supply, names, secrets, heard, run, last: None }
    }

    fn own_name(&self, variable: Symbol) -> Term {
        self.names[usize::from(variable.as_str() == "b")]
    }

    fn take_keys(&mut self) {
        for name in self.names {
            let public = Term::app(Op::Pubk(None), &[name]);
            let keys = [public, public.inverse()].into_iter();
            self.heard.extend(keys.filter(|key| !self.secrets.contains(key)));
        }
    }

    fn adversary(&self) -> Adversary<'_> {
        Adversary::new(&self.secrets, self.heard.iter().copied())
    }

    /// Has some run take its next step, if it can.
    fn turn(&mut self) {
        let count = self.run.strands.len();
        let number = self.rng.usize(..(count + 1).min(MOST_RUNS));
        let role = RoleId(self.rng.usize(1..self.protocol.roles.len()));
        let new = Instance { role, height: 0, bindings: Vec::new() };
        let strand = self.run.strands.get(number).cloned().unwrap_or(new);
        let Some(next) = self.advanced(number, &strand) else { return };
        let (role, node) = (self.protocol.role(next.role), StrandId::new(number).at(strand.height));
        let event = role.trace[strand.height].map(|it| it.instantiate(&next.bindings));
        for assumption in role.inherited(next.height, &next.bindings) {
            if !self.run.assumptions.contains(&assumption) {
                self.run.assumptions.push(assumption);
                self.secrets.push(assumption.term);
            }
        }
        match self.run.strands.get_mut(number) {
            Some(place) => *place = next,
            None => self.run.strands.push(next),
        }
        let edge = self.last.replace(node).filter(|last| last.strand != node.strand);
        self.run.precedes.extend(edge.map(|last| (last, node)));
        if event.is_send() {
            self.heard.push(event.message);
            self.deduce();
        }
    }

    fn advanced(&mut self, number: usize, strand: &Instance) -> Option<Instance> {
        let (role, index) = (self.protocol.role(strand.role), strand.height);
        let (event, mut values) = (*role.trace.get(index)?, Matcher::default());
        role.params.iter().zip(&strand.bindings).for_each(|(&param, &it)| values.bind(param, it));
        for &name in
            role.params[strand.bindings.len()..].iter().filter(|it| it.sort() == Sort::Name)
        {
            let is_usual = number == 0 || self.rng.usize(..4) > 0;
            let any = self.names[self.rng.usize(..3)];
            values.bind(name, if is_usual { self.own_name(name.name()) } else { any });
        }
        let (secrets, heard) = (self.secrets.clone(), self.heard.clone());
        let adversary = Adversary::new(&secrets, heard);
        let held: Vec<Term> = adversary.analyzed().collect();
        (0..if event.is_recv() { TRIES } else { 1 }).find_map(|_| {
            let mut values = values.clone();
            if event.is_recv() {
                self.make_up(event.message, &held, &mut values);
            }
            let is_possible = self.passes(role, index, &mut values)
                && self.completes(event.message, &mut values)
                && (event.is_send() || adversary.synthesizes(values.apply(event.message)))
                // It is of little use to deliver what the run will refuse at once.
                && (event.is_send() || self.passes(role, index + 1, &mut values.clone()));
            let bindings = role.params_at(index + 1).iter().map(|&param| values.value(param));
            let bindings = bindings.collect::<Option<_>>().filter(|_| is_possible)?;
            Some(Instance { role: strand.role, height: index + 1, bindings })
        })
    }

    /// Gives values to the variables of `pattern`, in the hope that the adversary has the result.
    fn make_up(&mut self, pattern: Term, held: &[Term], values: &mut Matcher) {
        if values.binds_all(pattern) {
            return;
        }
        if pattern.is_sum() {
            return self.make_up_sum(pattern, held, values);
        }
        let fits = |&term: &Term| {
            let mut values = values.clone();
            values.require(pattern, term).then_some(values)
        };
        let mut fitting: Vec<Matcher> = held.iter().filter_map(fits).collect();
        let may_build = !pattern.args().is_empty();
        if fitting.is_empty()
            || may_build && (pattern.class() == Class::Tuple || self.rng.usize(..4) == 0)
        {
            pattern.args().iter().for_each(|&arg| self.make_up(arg, held, values));
        } else {
            // What is recent is more often of use.
            let [one, other] = [(); 2].map(|_| self.rng.usize(..fitting.len()));
            *values = fitting.swap_remove(one.max(other));
        }
    }

    /// The last summand that lacks a value gets what is left of a held term, once the others are added.
    fn make_up_sum(&mut self, sum: Term, held: &[Term], values: &mut Matcher) {
        let mut open: Vec<Term> = sum.summands().filter(|&it| !values.binds_all(it)).collect();
        self.rng.shuffle(&mut open);
        let Some(last) = open.pop() else { return };
        open.into_iter().for_each(|summand| self.make_up(summand, held, values));
        if values.binds_all(sum.xor(last)) {
            let mask = values.apply(sum.xor(last));
            self.make_up(last, &Vec::from_iter(held.iter().map(|it| it.xor(mask))), values);
        }
    }

    /// Gives a new value to each atom of `term` that has none, and says whether that was all.
    fn completes(&mut self, term: Term, values: &mut Matcher) -> bool {
        for var in term.vars().filter(|var| var.term().is_atom()) {
            if values.value(var).is_none() {
                values.bind(var, self.supply.copy_of(var).term());
            }
        }
        values.binds_all(term)
    }

    fn passes(&mut self, role: &Role, index: usize, values: &mut Matcher) -> bool {
        role.cheqs.iter().filter(|cheq| cheq.index == index).all(|cheq| {
            self.completes(cheq.known, values)
                && values.require(cheq.pattern, values.apply(cheq.known))
        })
    }

    /// Keeps each application that takes something apart, and a few others.
    fn deduce(&mut self) {
        for _ in 0..2 {
            let held: Vec<Term> = self.adversary().analyzed().collect();
            let (mut rewritten, mut built) = (Vec::new(), Vec::new());
            for function in self.functions.clone() {
                let tries = if function.is_defined { 150 * function.arity } else { 2 };
                for _ in 0..tries {
                    let args = Vec::from_iter(
                        (0..function.arity).map(|_| held[self.rng.usize(..held.len())]),
                    );
                    match function.rewrite(&args) {
                        Some((_, result)) if args.iter().any(|arg| result.size() < arg.size()) => {
                            self.heard.extend((!self.heard.contains(&result)).then_some(result));
                        }
                        Some((_, result)) => rewritten.push(result),
                        None if function.is_defined => {}
                        None => built.push(Term::app(Op::Function(function), &args)),
                    }
                }
            }
            for _ in 0..INVENTIONS * usize::from(self.protocol.signature.has_sums) {
                let [one, other] = [(); 2].map(|_| self.rng.usize(..held.len()));
                rewritten.push(held[one].xor(held[other.max(self.rng.usize(..held.len()))]));
            }
            self.rng.shuffle(&mut rewritten);
            let inventions = rewritten.into_iter().take(INVENTIONS).chain(built);
            self.heard
                .extend(inventions.filter(|it| !it.is_larger_than(MOST_SYMBOLS)).take(INVENTIONS));
        }
    }
}
