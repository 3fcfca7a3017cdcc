//! The steps that ask where a message came from (docs/semantics.md, "The adversary").
//!
//! Each gives a list of constraints, of which every execution that meets `self` meets one.

use super::basis::{Basis, Site, senders};
use super::constraints::{Cases, Constraints, Run, Way};
use super::facts::Moment::{Event, Knows};
use super::facts::{Chain, Fact, Node, Part, is_product_of_atoms, parts};
use super::proof::{Checked, Refusal};
use crate::algebra::{Class, Op, Sort, Symbol, Term};
use crate::model::{Assumed, RoleId, RoleKind};

type Image<'a> = &'a dyn Fn(Term) -> Term;

impl Constraints {
    /// `learn`: the adversary makes a term that it knows, or first takes it out of a transmission.
    ///
    /// Sound, since the schedule has one deduction of the term, and the adversary has no other kind.
    pub fn learn(&self, basis: &Basis, term: Term) -> Cases {
        let mut cases = self.made(basis, term)?;
        cases.extend(self.extracted(basis, term)?);
        Ok(cases)
    }

    /// `origin`: the first event to carry `term` is a transmission, in which the role spells it
    /// out, or else the adversary made it before `carrier`.
    ///
    /// Sound, since a first carrier that is a reception had nothing to take the term from. One that
    /// is a transmission does not have it in a `mesg` variable, which the role received before.
    pub fn origin(&self, basis: &Basis, term: Term, carrier: Node) -> Cases {
        let before = self.clone().with([Fact::Earlier(Knows(term), Event(carrier))]);
        let mut cases = before.made(basis, term)?;
        if let Some(deductions) = &basis.deductions {
            cases.extend(self.first_exposed(basis, deductions, term, Event(carrier))?);
            return Ok(cases);
        }
        for site in basis.sites.iter().filter(|site| !site.is_relayed) {
            let equation = Some((site.part.term, term));
            self.each_sender(
                basis,
                (site.role, site.index),
                equation,
                &mut |case, node, image| {
                    cases.push(case.with([Fact::First(image(term), node)]));
                },
            )?;
        }
        // The atoms and `mesg` variables of a revealed message were carried before.
        for (case, source, message, term) in self.with_revealed_message(basis, term)? {
            let written = parts(message).into_iter().map(|part| part.term);
            for part in written.filter(|part| !part.is_atom() && !part.is_indeterminate()) {
                cases.extend(
                    case.clone().with([Fact::First(term, source)]).equate(vec![(part, term)])?,
                );
            }
        }
        Ok(cases)
    }

    /// `supply`: a reception is of an earlier transmission, or else the adversary forged it.
    ///
    /// Sound by the definition of an execution. That forbids forging on an `auth` channel, of a
    /// `gen-st` value, and by a passive adversary. A listener repeats only what could be forged.
    pub fn supply(&self, basis: &Basis, run: &Run, index: usize) -> Cases {
        let event = run.trace.get(index).filter(|it| it.is_recv()).ok_or(Refusal::Inapplicable)?;
        let (message, node) = (event.message, run.at(index));
        let is_regular = basis.protocol.role(run.role).kind == RoleKind::Regular;
        let is_passive = basis.regime.passive && is_regular && !event.is_state();
        let marked = self.by(Way::Made).with([Fact::Supplied(node)]);
        let mut cases = Vec::new();
        if !is_passive {
            let authentic = message.channel().map(|channel| Assumed::Authentic.of(channel));
            let stored = event.is_state().then(|| Assumed::GenState.of(message.content()));
            let lacks = authentic.into_iter().chain(stored).map(Fact::Lacks);
            cases.push(
                marked
                    .clone()
                    .with(lacks.chain([Fact::Earlier(Knows(message.payload()), Event(node))])),
            );
        }
        for role in senders(&basis.protocol) {
            for (at, sent) in basis.protocol.role(role).trace.iter().enumerate() {
                // A passive adversary may pass on, with no channel, what it heard on one.
                let spills = is_passive && message.channel().is_none() && !sent.is_state();
                let channel = sent.message.channel().filter(|_| spills);
                let pattern = if spills { sent.message.payload() } else { sent.message };
                if sent.is_send() {
                    marked.each_sender(
                        basis,
                        (role, at),
                        Some((pattern, message)),
                        &mut |case, from, image| {
                            let open =
                                channel.map(|it| Fact::Lacks(Assumed::Confidential.of(image(it))));
                            cases.push(case.with(open).with([Fact::Precedes(from, node)]));
                        },
                    )?;
                }
            }
        }
        Ok(cases)
    }

    /// `unfold`: a chain that went into a variable goes on in what that has become.
    ///
    /// Sound, since the target is a part of that value, or lies in a `mesg` variable that is one.
    pub fn unfold(&self, basis: &Basis, chain: Chain) -> Cases {
        if let Some(deductions) = &basis.deductions {
            return self.continued(deductions, chain);
        }
        let mut cases = Vec::new();
        for (number, part) in parts(chain.within).iter().enumerate() {
            let mut case = self.by(Way::Numbered(number));
            case.facts.retain(|fact| *fact != Fact::Chain(chain));
            let case = case.with(descent(chain, part));
            let equation = (!part.term.is_indeterminate()).then_some((part.term, chain.target));
            cases.extend(case.equate(equation.into_iter().collect())?);
        }
        Ok(cases)
    }

    /// `factor`: an atom stays in an exponent, or else it is absent. There is no third way.
    pub fn factor(&self, atom: Term, exponent: Term) -> Cases {
        let stays = self.by(Way::Numbered(0)).with([Fact::Factor(atom, exponent)]);
        let absent = Assumed::Absent.of(Term::pair(atom, exponent));
        let cancels = self.by(Way::Numbered(1)).with([Fact::Has(absent)]).cancel(atom)?;
        Ok([stays].into_iter().chain(cancels).collect())
    }

    /// `among`: an atom that stays in an exponent is one of the atoms there, or stays in a variable.
    pub fn among(&self, atom: Term, exponent: Term) -> Cases {
        let mut cases = Vec::new();
        for (number, factor) in exponent.factors().enumerate() {
            let case = self.by(Way::Numbered(number));
            match factor.is_atom() {
                true => cases.extend(case.equate(vec![(atom, factor)])?),
                false => cases.push(case.with([Fact::Factor(atom, factor)])),
            }
        }
        Ok(cases)
    }

    /// `cancel`: every way for `atom` to be no factor of the exponents from which it is absent.
    ///
    /// Sound, since the algebra gives all the most general ways, or else fails its `check`.
    pub fn cancel(&self, atom: Term) -> Cases {
        let absences = self.assumptions().filter(|it| it.kind == Assumed::Absent);
        let pairs = absences.map(|it| it.term.args()).filter(|pair| pair[0] == atom);
        let exponents: Vec<Term> = pairs.map(|pair| pair[1]).collect();
        let (mut unifier, mut cases) = (self.unifier(), Vec::new());
        unifier
            .remove_factor(atom, &exponents, &mut |unifier| cases.push(self.substituted(unifier)));
        unifier.check()?;
        cases.into_iter().collect()
    }

    /// Every way to deduce `term` but by taking a message apart.
    fn made(&self, basis: &Basis, term: Term) -> Cases {
        let mut case = self.by(Way::Made).with([Fact::Learned(term, None)]);
        let needs = |premise: Term| Fact::Earlier(Knows(premise), Knows(term));
        match term.class() {
            Class::Function { is_public: false, .. } => Ok(Vec::new()),
            Class::Function { is_public: true, .. } => {
                let mut cases = case.revealed_as_exponent(basis, term)?;
                let case = case.noting(|| Fact::built(term, &term.args().gather()));
                cases.insert(0, case.with(term.args().iter().map(|&it| needs(it))));
                Ok(cases)
            }
            Class::Element => case.raised(basis, term),
            Class::Variable | Class::Key if term.is_atom() => {
                let guessed = case.by(Way::Guessed).with([Fact::Guessed(term)]);
                let offline = case.offline(basis, term)?;
                case.values.push(term);
                let mut cases = case.revealed(basis)?;
                cases.iter_mut().for_each(|case| case.values.truncate(self.values.len()));
                Ok([guessed].into_iter().chain(cases).chain(offline).collect())
            }
            // An instance of these may be several terms to the adversary, or none.
            Class::Variable
            | Class::Key
            | Class::Tuple
            | Class::Product
            | Class::Sum
            | Class::Number
            | Class::Frame => Err(Refusal::Inapplicable),
        }
    }

    /// Every way for `hash` to be revealed, where a role has it as an exponent. An exponent of any other
    /// form the adversary made itself.
    fn revealed_as_exponent(&self, basis: &Basis, hash: Term) -> Cases {
        let mut cases = Vec::new();
        let has_reveals = basis.premises.as_ref().is_some_and(|it| !it.reveals.is_empty());
        for &written in
            basis.scalars.iter().filter(|it| has_reveals && it.args()[0].op() == hash.op())
        {
            let (mut unifier, mut forms) = (self.unifier(), Vec::new());
            unifier.unify(written.args()[0], hash, &mut |unifier| {
                unifier.scope(|unifier| {
                    unifier.ground(&Vec::from_iter(written.vars()));
                    forms.push((self.substituted(unifier), unifier.apply(written)));
                });
            });
            unifier.check()?;
            for (case, exponent) in forms {
                let mut case = case?;
                case.values.push(exponent);
                cases.extend(case.revealed(basis)?);
            }
        }
        cases.iter_mut().for_each(|case| case.values.truncate(self.values.len()));
        Ok(cases)
    }

    /// Raising twice is raising once, so the adversary makes a group element by raising one that is
    /// public or that it took from a message. If the basis `keeps_products`, each such element has
    /// one atom for its exponent, or was made by the adversary earlier and adds nothing.
    fn raised(mut self, basis: &Basis, element: Term) -> Cases {
        let exponent = element.args()[0];
        let needing = |case: &Constraints, premises: &[Term]| {
            let order = premises.iter().map(|&it| Fact::Earlier(Knows(it), Knows(element)));
            case.clone().with(order).noting(|| Fact::built(element, premises))
        };
        let from = |case: &Constraints, base: Term| {
            Ok(needing(case, &[Term::exp(base), exponent.over(base).in_range()?]))
        };
        if basis.keeps_products && is_product_of_atoms(exponent) {
            return exponent.factors().map(|base| from(&self, base)).collect();
        }
        let mut cases = vec![needing(&self, &[exponent])];
        let owner = self.supply.fresh(Sort::Name, Symbol::new("c")).term();
        for public in self.static_labels(basis).into_iter().map(|op| Term::app(op, &[owner])) {
            match basis.keeps_products {
                true => cases.extend(needing(&self, &[]).equate(vec![(exponent, public)])?),
                false => cases.push(needing(&self, &[exponent.over(public).in_range()?])),
            }
        }
        let sort = if basis.keeps_products { Sort::Rndx } else { Sort::Expt };
        let base = self.supply.fresh(sort, Symbol::new("w")).term();
        match basis.keeps_products {
            true => {
                let heard = Term::exp(base);
                cases.push(from(&self, base)?.noting(|| Fact::unbuilt(heard)));
            }
            false => cases.extend(from(&self, base)?.extracted(basis, Term::exp(base))?),
        }
        Ok(cases)
    }

    /// The labels of the static exponents that a role uses or that can be assumed secret. The
    /// adversary starts with any other.
    pub fn static_labels(&self, basis: &Basis) -> Vec<Op> {
        let inherited = basis.inherited.iter().flatten().map(|it| it.0.assumption);
        let claimed = basis.premises.iter().flat_map(|it| it.assumed.iter().copied());
        let assumed = inherited.chain(claimed).chain(self.assumptions()).map(|it| it.term);
        let concluded =
            basis.laws.iter().flat_map(|law| law.sentence.concluded()).flat_map(|it| it.terms());
        let mut labels = Vec::new();
        for term in basis.keys.iter().copied().chain(assumed).chain(concluded) {
            term.each_long_term(&mut |key| {
                labels
                    .extend(key.op().filter(|op| matches!(op, Op::Dhk(_)) && !labels.contains(op)));
            });
        }
        labels
    }

    /// Every way to take `target` out of a transmission for the first time. A site that `is_old` is
    /// left out, since the target would have been known sooner, and so is a store, which nobody hears.
    pub fn extracted(&self, basis: &Basis, target: Term) -> Cases {
        if let Some(deductions) = &basis.deductions {
            let mut cases = self.deduced(basis, deductions, target)?;
            cases.extend(self.added_up(basis, target)?);
            return Ok(cases);
        }
        if self.has_guess && !self.facts.contains(&Fact::Had(target)) {
            // With no equations a chain only decrypts, which is not done offline.
            return self.clone().with([Fact::Had(target)]).extracted(basis, target);
        }
        // What a role relays was carried before. If that is news, its first sender must have hidden it.
        let mut unifier = self.unifier();
        let hides = |site: &&Site| !site.part.within.is_empty() || site.channel.is_some();
        let mut firsts = basis.sites.iter().filter(|site| !site.is_relayed).filter(hides);
        let may_be_relayed = firsts.any(|site| unifier.unifiable([(site.part.term, target)]))
            || basis.premises.iter().flat_map(|it| it.messages()).any(|it| parts(it).len() > 1);
        unifier.check()?;

        let mut cases = Vec::new();
        for site in basis.sites.iter().filter(|it| !it.is_old && (may_be_relayed || !it.is_relayed))
        {
            let (term, is_variable) = (site.part.term, site.part.term.is_indeterminate());
            if site.channel.is_some_and(|channel| channel.sort() == Sort::Locn) {
                continue;
            }
            let equation = (!is_variable).then_some((term, target));
            self.each_sender(
                basis,
                (site.role, site.index),
                equation,
                &mut |mut case, source, image| {
                    let within = site.part.within.iter().map(|&it| image(it)).collect();
                    let (part, target) = (Part { term: image(term), within }, image(target));
                    if is_variable {
                        case.way = Way::Forwarded(site.role, site.index, term);
                    }
                    let open =
                        site.channel.map(|it| Fact::Lacks(Assumed::Confidential.of(image(it))));
                    let chain = Chain::at(source, part.term, target);
                    cases.push(case.with(open).with(descent(chain, &part)));
                },
            )?;
        }
        for (case, source, within, target) in self.with_revealed_message(basis, target)? {
            let taken = case.unfold(basis, Chain::at(source, within, target))?;
            cases.extend(taken.into_iter().map(|taken| Constraints { way: case.way, ..taken }));
        }
        Ok(cases)
    }

    /// Visits each way to add a run that reaches a transmission of a role, given an equation between
    /// a term of that role and one of the case. The visitor gets the image of either kind of term.
    fn each_sender(
        &self,
        basis: &Basis,
        (role, index): (RoleId, usize),
        equation: Option<(Term, Term)>,
        visit: &mut dyn FnMut(Constraints, Node, Image),
    ) -> Checked<()> {
        let (mut unifier, mut outcome) = (self.unifier(), Ok(()));
        unifier.unify_all(equation, &mut |unifier| {
            unifier.scope(|unifier| {
                let params = basis.protocol.role(role).params_at(index + 1);
                unifier.ground(params);
                match self.substituted(unifier) {
                    Ok(mut case) => {
                        let (run, image) = (case.fresh_id(), |term| unifier.apply(term));
                        let values = params.iter().map(|param| image(param.term())).collect();
                        case.reach(basis, (run, role, index + 1), values);
                        case.way = Way::Sent(role, index);
                        visit(case, Node { run, index }, &image);
                    }
                    Err(refusal) => outcome = Err(refusal),
                }
            });
        });
        unifier.check()?;
        outcome
    }
}

/// What is true if `chain` passes through `part`: each encryption on the way is first learned
/// there, and is opened with a key that the adversary has by then. Had it known one of them before,
/// it would have taken the target from that copy, or have had it already to build the encryption.
fn descent(mut chain: Chain, part: &Part) -> Vec<Fact> {
    let (mut facts, opened) = (Vec::new(), part.within.last().copied().or(chain.opened));
    for &next in part.within.iter().chain([&chain.target.clone()]) {
        facts.extend(chain.start().map(|start| Fact::Earlier(start, Knows(next))));
        facts.extend(chain.opened.map(|encryption| Fact::opens(encryption, next)));
        facts.push(Fact::Learned(next, chain.source));
        chain.opened = Some(next);
    }
    if part.term.is_indeterminate() {
        facts.push(Fact::Chain(Chain { opened, within: part.term, ..chain }));
    }
    facts
}
