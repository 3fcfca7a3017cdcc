//! What a case can say of an execution, and of the terms in it.
//!
//! Some facts speak of a *schedule*: one list of the execution's events that keeps their order, with
//! the adversary's deductions between them. Each term that it can derive is deduced once, as early
//! as can be, from terms that come before it. Every execution has one, so a proof may assume it.
//!
//! A term of a case stands for any of its instances. So nothing may be computed from a term that
//! could change once a variable gets its value, and each test at the end of this file says "surely".
//! With equations that is so only of a narrowed term, as those of a settled case are.

use rustc_hash::FxHashSet;

use crate::algebra::{Class, Matcher, Opening, Sort, Term, Theory};
use crate::model::{Assumption, When};

/// An event. A run is named by a variable, so two runs are made one by unification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub run: Term,
    pub index: usize,
}

/// A place in the schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Moment {
    Event(Node),
    /// Where the term is deduced. For a tuple or a product, where each of its pieces is.
    Knows(Term),
    /// For `unguessable`, where all runs have stopped. Only the reveals of `leak-after` come later.
    End,
    /// Where the adversary is then given its guess.
    Offline,
}

/// The adversary first learns `target` out of `within`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Chain {
    /// The transmission at which it begins, unless it begins at what an equation gave the adversary.
    pub source: Option<Node>,
    /// The term whose opening laid `within` bare, if it was in one, and what opened that.
    pub opened: Option<Term>,
    pub by: Option<Opener>,
    pub within: Term,
    /// The sum of which `within` is some summands, if the chain goes on inside one of those.
    pub sum: Option<Term>,
    /// A term that is no sum, or else a `Pivot`, and the chain then ends at a sum.
    pub target: Term,
}

/// Of the runs of its role in whose value for a parameter a chain goes on, and that have its values
/// for some others, `run` is the first to get that value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Earliest {
    pub run: Term,
    /// A list of indices: that parameter, and then the others.
    pub params: Term,
    /// As in the chain.
    pub source: Option<Node>,
    pub opened: Option<Term>,
    pub by: Option<Opener>,
    pub target: Term,
}

impl Earliest {
    pub fn param(self) -> Option<usize> {
        self.params.args().first()?.numeral()
    }

    pub fn kept(self) -> impl Iterator<Item = usize> {
        self.params.args().iter().skip(1).filter_map(|it| it.numeral())
    }

    pub fn chain(self, within: Term) -> Chain {
        let Earliest { source, opened, by, target, .. } = self;
        Chain { source, opened, by, within, sum: None, target }
    }
}

/// One link of a chain: a decryption, or the deduction or the series with this number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opener {
    Key,
    Deduction(u32),
    Series(u32),
}

/// One alteration or more make `to` of `from`. The adversary has their other premises before `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Altered {
    pub from: Term,
    pub to: Term,
    pub last: Term,
}

/// The adversary can deduce `result` from the list of `premises`. Unless that is a tuple, the schedule
/// does so by `redex`: the list of a function and its arguments, or the result itself if it is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Deduced {
    pub result: Term,
    pub premises: Term,
    pub redex: Option<Term>,
}

impl Chain {
    /// One that begins with the whole of what `source` sent.
    pub fn at(source: Node, within: Term, target: Term) -> Chain {
        Chain { source: Some(source), opened: None, by: None, within, sum: None, target }
    }

    /// The term that is deduced once the chain has ended.
    pub fn goal(self) -> Term {
        Pivot::of(self.target).map_or(self.target, |pivot| pivot.combination.goal)
    }

    /// The component of `within` on which the chain goes on is not known until after this.
    pub fn start(self) -> Option<Moment> {
        self.opened.map(Moment::Knows).or(self.source.map(Moment::Event))
    }
}

/// `rest` is the sum of some generators that come before `goal`, and that are not among those `used`.
/// docs/proofs.md says what a generator is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Combination {
    pub rest: Term,
    /// A list of generators.
    pub used: Term,
    /// A term that is no sum, or the `place` of one.
    pub goal: Term,
}

impl Combination {
    pub fn new(rest: Term, goal: Term) -> Self {
        Combination { rest, used: Term::list(&[]), goal }
    }

    /// Stands for the moment just after the last generator of `sum`, whatever that sum turns out to be.
    pub fn place(sum: Term) -> Term {
        Term::list(&[sum])
    }

    pub fn without(self, generator: Term) -> Self {
        let used = Term::list(&[&self.used.args().gather()[..], &[generator]].concat());
        Combination { rest: self.rest.xor(generator), used, ..self }
    }

    /// The sum with which it began.
    pub fn whole(self) -> Term {
        Term::sum(self.used.args().iter().copied()).xor(self.rest)
    }
}

/// What a chain seeks for a combination: a generator that has this summand.
#[derive(Clone, Copy)]
pub struct Pivot {
    pub summand: Term,
    pub combination: Combination,
}

impl Pivot {
    pub fn target(self) -> Term {
        let Combination { rest, used, goal } = self.combination;
        Term::list(&[self.summand, rest, used, goal])
    }

    pub fn of(target: Term) -> Option<Pivot> {
        match (target.class(), &target.args().gather()[..]) {
            (Class::Frame, &[summand, rest, used, goal]) => {
                Some(Pivot { summand, combination: Combination { rest, used, goal } })
            }
            _ => None,
        }
    }
}

/// The instances of a pattern in which only the variables of `blanks` are given values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Family {
    pub pattern: Term,
    pub blanks: Term,
}

impl Family {
    pub fn has(self, term: Term) -> bool {
        let mut matcher = Matcher::default();
        let fixed = self.pattern.vars().filter(|&var| !self.blanks.mentions(var));
        self.pattern.op() == term.op() && {
            fixed.for_each(|var| matcher.bind(var, var.term()));
            matcher.each_match(self.pattern, term, &mut |_| true)
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    /// In the execution's own order.
    Precedes(Node, Node),
    Has(Assumption),
    Lacks(Assumption),
    /// The unique value originates, or is generated, here.
    Starts(Assumption, Node),
    /// The runs are not one, or the terms are not equal.
    Apart(Term, Term),
    Claimant(Term),
    /// The adversary gets the term at some time.
    Exposed(Term),
    /// The adversary starts with the atom.
    Guessed(Term),
    Revealed(Term, When),
    /// A claimant lets the atom be revealed only from this time on, if at all.
    Guarded(Term, Option<When>),
    /// The atom is a factor of the exponent.
    Factor(Term, Term),
    /// The first term lies within the second, or unless it is `true` may be the second.
    Subterm(Term, Term, bool),
    /// The first term is a summand of the second.
    Summand(Term, Term),
    /// The reception has been split on. It only saves a prover from doing so again.
    Supplied(Node),
    /// The adversary has the term without a guess, or else does not. A list stands for all its terms.
    Had(Term),
    Lacked(Term),
    /// The term is no half of a key pair.
    OwnInverse(Term),

    /// In the schedule, as are the facts below.
    Earlier(Moment, Moment),
    /// The event comes as late as can be: after every other that it does not precede.
    Deferred(Node),
    /// The adversary takes the term out of this transmission, or else makes it.
    Learned(Term, Option<Node>),
    Chain(Chain),
    Altered(Altered),
    /// It has been asked how the term was first exposed. This too only saves a prover work.
    Traced(Term),
    Combination(Combination),
    /// Whether the adversary gets the term, which is no sum, otherwise than by adding.
    Generator(Term, bool),
    /// The adversary does not have the term before the event.
    Lacking(Term, Node),
    /// Of the family's terms that the adversary can add up, none takes earlier generators than this one.
    Shortest(Family, Term),
    /// The adversary has the key that opens the encryption before it has the second term. Which key
    /// that is stays open while the encryption's is a `mesg` variable.
    Opens(Term, Term),
    /// No earlier event carries the term.
    First(Term, Node),
    /// The adversary learns no term of the family before this one.
    Least(Family, Term),
    /// Nor any element before this one in which each atom of the list has the same power.
    LeastElement(Term, Term),
    Earliest(Earliest),
    /// Only a case with a guess notes these.
    Deduced(Deduced),
    /// The term is not deduced by this redex.
    Otherwise(Term, Term),
}

impl Fact {
    /// The adversary opens `encryption`, and so gets `content`. The inverse of a `mesg` variable is
    /// not taken until it has a value, since that may be half of a key pair. So may a sum.
    pub fn opens(encryption: Term, content: Term) -> Fact {
        let is_inverted =
            matches!(encryption.class(), Class::Function { opening: Some(Opening::Inverse), .. });
        match encryption.decryption_key() {
            Some(key) if !(is_inverted && may_be_half(key)) => {
                Fact::Earlier(Moment::Knows(key), Moment::Knows(content))
            }
            _ => Fact::Opens(encryption, content),
        }
    }

    pub fn deduced(result: Term, premises: &[Term], redex: Option<Term>) -> Fact {
        Fact::Deduced(Deduced { result, premises: Term::list(premises), redex })
    }

    /// The adversary makes `term` of these parts, or by raising the one to the other.
    pub fn built(term: Term, premises: &[Term]) -> Fact {
        Fact::deduced(term, premises, Some(term))
    }

    pub fn unbuilt(term: Term) -> Fact {
        Fact::Otherwise(term, term)
    }

    pub fn is_of_schedule(self) -> bool {
        matches!(
            self,
            Fact::Earlier(..)
                | Fact::Deferred(_)
                | Fact::Learned(..)
                | Fact::Chain(_)
                | Fact::Altered(_)
                | Fact::Traced(_)
                | Fact::Combination(_)
                | Fact::Generator(..)
                | Fact::Lacking(..)
                | Fact::Shortest(..)
                | Fact::Opens(..)
                | Fact::First(..)
                | Fact::Least(..)
                | Fact::LeastElement(..)
                | Fact::Earliest(_)
                | Fact::Deduced(_)
                | Fact::Otherwise(..)
        )
    }

    pub fn map(self, image: &impl Fn(Term) -> Term) -> Fact {
        let node = |it: Node| Node { run: image(it.run), ..it };
        let moment = |it: Moment| match it {
            Moment::Event(at) => Moment::Event(node(at)),
            Moment::Knows(term) => Moment::Knows(image(term)),
            Moment::End | Moment::Offline => it,
        };
        match self {
            Fact::Precedes(m, n) => Fact::Precedes(node(m), node(n)),
            Fact::Has(it) => Fact::Has(it.map(image)),
            Fact::Lacks(it) => Fact::Lacks(it.map(image)),
            Fact::Starts(it, at) => Fact::Starts(it.map(image), node(at)),
            Fact::Apart(a, b) => Fact::Apart(image(a), image(b)),
            Fact::Claimant(run) => Fact::Claimant(image(run)),
            Fact::Exposed(term) => Fact::Exposed(image(term)),
            Fact::Guessed(atom) => Fact::Guessed(image(atom)),
            Fact::Revealed(atom, when) => Fact::Revealed(image(atom), when),
            Fact::Guarded(atom, from) => Fact::Guarded(image(atom), from),
            Fact::Factor(atom, exponent) => Fact::Factor(image(atom), image(exponent)),
            Fact::Subterm(part, whole, is_proper) => {
                Fact::Subterm(image(part), image(whole), is_proper)
            }
            Fact::Supplied(at) => Fact::Supplied(node(at)),
            Fact::Had(term) => Fact::Had(image(term)),
            Fact::Lacked(term) => Fact::Lacked(image(term)),
            Fact::OwnInverse(term) => Fact::OwnInverse(image(term)),
            Fact::Deduced(Deduced { result, premises, redex }) => Fact::Deduced(Deduced {
                result: image(result),
                premises: image(premises),
                redex: redex.map(image),
            }),
            Fact::Otherwise(term, redex) => Fact::Otherwise(image(term), image(redex)),
            Fact::Earlier(m, n) => Fact::Earlier(moment(m), moment(n)),
            Fact::Deferred(at) => Fact::Deferred(node(at)),
            Fact::Learned(term, from) => Fact::Learned(image(term), from.map(node)),
            Fact::Chain(it) => Fact::Chain(Chain {
                source: it.source.map(node),
                by: it.by,
                opened: it.opened.map(image),
                within: image(it.within),
                sum: it.sum.map(image),
                target: image(it.target),
            }),
            Fact::Altered(Altered { from, to, last }) => {
                Fact::Altered(Altered { from: image(from), to: image(to), last: image(last) })
            }
            Fact::Traced(term) => Fact::Traced(image(term)),
            Fact::Combination(Combination { rest, used, goal }) => Fact::Combination(Combination {
                rest: image(rest),
                used: image(used),
                goal: image(goal),
            }),
            Fact::Generator(term, is_one) => Fact::Generator(image(term), is_one),
            Fact::Lacking(term, at) => Fact::Lacking(image(term), node(at)),
            Fact::Summand(summand, sum) => Fact::Summand(image(summand), image(sum)),
            Fact::Shortest(family, first) => {
                Fact::Shortest(Family { pattern: image(family.pattern), ..family }, image(first))
            }
            Fact::Opens(encryption, content) => Fact::opens(image(encryption), image(content)),
            Fact::First(term, at) => Fact::First(image(term), node(at)),
            Fact::Least(family, first) => {
                Fact::Least(Family { pattern: image(family.pattern), ..family }, image(first))
            }
            Fact::LeastElement(atoms, first) => Fact::LeastElement(image(atoms), image(first)),
            Fact::Earliest(it) => Fact::Earliest(Earliest {
                run: image(it.run),
                source: it.source.map(node),
                opened: it.opened.map(image),
                target: image(it.target),
                ..it
            }),
        }
    }
}

/// Whether an instance of `key` may be half of a key pair, although it is not written as one.
fn may_be_half(key: Term) -> bool {
    key.summands().any(|it| it.is_indeterminate() || key.is_sum() && it.sort().is_asymmetric())
}

/// Visits what is left once tuples are taken apart. Tags, numbers and zero, which all know, are left out.
pub fn each_component(term: Term, visit: &mut impl FnMut(Term)) {
    match term.class() {
        Class::Tuple => term.args().iter().for_each(|&part| each_component(part, visit)),
        Class::Function { is_public: true, .. } if term.args().is_empty() => {}
        Class::Number => {}
        Class::Sum if term.is_zero() => {}
        Class::Function { .. } | Class::Element | Class::Product | Class::Sum => visit(term),
        Class::Variable | Class::Key | Class::Frame => visit(term),
    }
}

pub fn has_component(message: Term, component: Term) -> bool {
    let mut has = false;
    each_component(message, &mut |other| has |= other == component);
    has
}

/// A part that a message carries, other than a tuple or a tag.
#[derive(Clone, Debug)]
pub struct Part {
    pub term: Term,
    /// The encryptions around it, outermost first.
    pub within: Vec<Term>,
}

/// All that can be taken out of a message, with any keys, but for what is in a `mesg` variable.
pub fn parts(message: Term) -> Vec<Part> {
    fn gather(term: Term, within: &mut Vec<Term>, found: &mut Vec<Part>) {
        each_component(term, &mut |term| {
            found.push(Part { term, within: within.clone() });
            match term.class() {
                Class::Function { opening: Some(_), .. } => {
                    within.push(term);
                    gather(term.args()[0], within, found);
                    within.pop();
                }
                Class::Function { opening: None, .. }
                | Class::Element
                | Class::Product
                | Class::Sum => {}
                Class::Variable | Class::Tuple | Class::Key | Class::Number | Class::Frame => {}
            }
        });
    }
    let mut found = Vec::new();
    gather(message.payload(), &mut Vec::new(), &mut found);
    found
}

/// As `parts`, for all that the equations of `theory` expose.
pub fn exposed_parts(theory: &Theory, message: Term) -> Vec<Part> {
    fn gather(theory: &Theory, term: Term, within: &mut Vec<Term>, found: &mut Vec<Part>) {
        each_component(term, &mut |term| {
            found.push(Part { term, within: within.clone() });
            within.push(term);
            theory.exposed_args(term).for_each(|arg| gather(theory, arg, within, found));
            within.pop();
        });
    }
    let mut found = Vec::new();
    gather(theory, message.payload(), &mut Vec::new(), &mut found);
    found
}

/// Whether every instance is one term for the adversary to learn: no tuple, product or sum.
pub fn is_rigid(term: Term) -> bool {
    match term.class() {
        Class::Variable => !matches!(term.sort(), Sort::Mesg | Sort::Expt | Sort::Nat),
        Class::Tuple | Class::Product | Class::Sum | Class::Number => false,
        Class::Function { .. } | Class::Key | Class::Element | Class::Frame => true,
    }
}

/// Whether no instance of `exponent` cancels the atom `factor`.
pub fn survives(factor: Term, exponent: Term) -> bool {
    let sign = exponent.power_of(factor).signum();
    sign != 0 && !exponent.is_open() && exponent.powers().all(|(_, power)| power.signum() == sign)
}

/// Whether every instance is a product of two atoms or more, and of no inverse.
pub fn is_product_of_atoms(exponent: Term) -> bool {
    !exponent.is_open()
        && exponent.powers().all(|(_, power)| power > 0)
        && exponent.powers().map(|(_, power)| power).sum::<i32>() > 1
}

/// Whether every instance has `atom` somewhere, other than inside another atom.
pub fn surely_has(term: Term, atom: Term) -> bool {
    has_in_new_part(term, atom, &mut FxHashSet::default())
}

fn has_in_new_part(term: Term, atom: Term, seen: &mut FxHashSet<Term>) -> bool {
    match term.class() {
        _ if !term.mask().covers(atom.mask()) || term.is_repeat(seen) => false,
        Class::Variable | Class::Key => term == atom,
        Class::Number => false,
        Class::Sum => term.summands().any(|own| {
            let may_cancel =
                |other: Term| other != own && (other.is_indeterminate() || other.may_unify(own));
            !own.is_indeterminate() && surely_has(own, atom) && !term.summands().any(may_cancel)
        }),
        Class::Product => term.factors().any(|it| survives(it, term) && surely_has(it, atom)),
        Class::Tuple | Class::Function { .. } | Class::Element | Class::Frame => {
            term.args().iter().any(|&arg| has_in_new_part(arg, atom, seen))
        }
    }
}
