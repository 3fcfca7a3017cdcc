//! What a proof must show, worked out from the model alone: the cases with which it starts, and
//! when the conclusion is true of a case.

use std::rc::Rc;

use super::basis::{Basis, Law, in_order, sort};
use super::case::{Case, Split};
use super::claims::ClaimantView;
use super::constraints::Constraints;
use super::facts::{Fact, parts};
use super::formulas::Premise;
use super::premises::Premises;
use super::proof::{Checked, Hints, Line, Measure, Place, Proof, Refusal};
use crate::algebra::{Matcher, Op, Sort, Symbol, Term, Var, VarMask};
use crate::model::{
    Assumed, Assumption, Atom, Claim, Disjunct, Edge, Event, Goal, Instance, Node, NodeTerm,
    Predicate, Problem, Property, Protocol, Regime, RoleId, Run, Sentence, When, is_bound,
};

/// What an answer is about.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Claim(&'a Protocol, RoleId, &'a Claim),
    /// With the problem in which it is listed.
    Goal(&'a Problem, &'a Goal),
    /// That these are all the shapes of the problem.
    Shapes(&'a Problem, &'a [Run]),
}

impl Subject<'_> {
    pub fn is_equational(self) -> bool {
        match self {
            Subject::Claim(protocol, ..) => protocol.is_equational(),
            Subject::Goal(problem, _) | Subject::Shapes(problem, _) => {
                problem.protocol.is_equational()
            }
        }
    }

    /// Whether the shape search has no way to answer it.
    pub fn is_for_prover(self) -> bool {
        matches!(self, Subject::Claim(_, _, claim) if claim.password().is_some())
            || self.is_equational() && self.is_asked_of_executions()
    }

    /// Whether it is a claim or a `defgoal`, and not about the shapes of a `defskeleton`.
    pub fn is_asked_of_executions(self) -> bool {
        match self {
            Subject::Claim(..) => true,
            Subject::Goal(listed, _) => listed.is_of_goal(),
            Subject::Shapes(..) => false,
        }
    }
}

#[derive(Clone)]
pub enum Conclusion {
    Sentence(Sentence),
    Property(Property),
}

/// A copy shares its basis.
#[derive(Clone)]
pub struct Obligation<'a> {
    pub basis: Rc<Basis<'a>>,
    pub conclusion: Conclusion,
    /// Whether the answer is that the runs which it speaks of cannot occur.
    is_vacuous: bool,
    /// The laws beyond those of the basis.
    pub lemmas: Rc<[Law]>,
    /// If the conclusion is a lemma, how its counterexamples are compared.
    pub induction: Option<Measure>,
    tightening: Proof,
    /// For a goal in a `defskeleton`: that skeleton, as an antecedent. It names the runs.
    setting: Option<Sentence>,
}

impl<'a> Obligation<'a> {
    pub fn new(subject: Subject<'a>, is_vacuous: bool, regime: Regime) -> Checked<Self> {
        let (basis, conclusion) = match subject {
            Subject::Claim(protocol, role, claim) => {
                let mut property = claim.property.clone();
                if let Property::Ensures { conclusions, .. } = &mut property {
                    conclusions
                        .iter_mut()
                        .flat_map(|it| &mut it.cases)
                        .for_each(|it| sort(&mut it.atoms));
                }
                (Basis::of_claim(protocol, (role, claim), regime)?, Conclusion::Property(property))
            }
            Subject::Goal(listed, goal) => {
                let basis =
                    Basis::of_problem(goal.own_problem.as_deref().unwrap_or(listed), regime)?;
                (basis, Conclusion::Sentence(in_order(&goal.sentence)))
            }
            Subject::Shapes(problem, shapes) => (
                Basis::of_problem(problem, regime)?,
                Conclusion::Sentence(coverage(problem, shapes)),
            ),
        };
        let setting = match subject {
            Subject::Goal(listed, _) if !listed.is_of_goal() => Some(coverage(listed, &[])),
            _ => None,
        };
        Ok(Obligation {
            basis: Rc::new(basis),
            conclusion,
            is_vacuous,
            lemmas: Rc::default(),
            induction: None,
            tightening: Proof::default(),
            setting,
        })
    }

    pub fn laws(&self) -> impl Iterator<Item = &Law> {
        self.basis.laws.iter().chain(self.lemmas.iter())
    }

    /// A proof of this with these lines, and as yet no lemmas.
    pub fn proof(&self, lines: Vec<Line>) -> Proof {
        Proof { lines, ..self.tightening.clone() }
    }

    /// Makes an agreement tighter, by the parameters and parts that `proof` names of the claimant and
    /// the partner. Whatever they are, the tighter one implies the first.
    pub fn tighten(&mut self, proof: &Proof) -> Checked<()> {
        if proof.also_agree.is_empty() && proof.also_share.is_empty() {
            return Ok(());
        }
        let (Conclusion::Property(Property::Agree { partner, on, .. }), Some(premises)) =
            (&mut self.conclusion, &self.basis.premises)
        else {
            return Err(Refusal::Inapplicable);
        };
        let [claiming, partner] = [premises.role, *partner].map(|it| self.basis.protocol.role(it));
        let params = proof.also_agree.iter().map(|&(mine, theirs)| {
            Some((
                claiming.params_at(premises.length).get(mine)?.term(),
                partner.params.get(theirs)?.term(),
            ))
        });
        let at = |trace: &[Event], Place { event, part }| {
            Some(parts(trace.get(event)?.message).get(part)?.term)
        };
        let shared = proof.also_share.iter().map(|&(mine, theirs)| {
            at(&claiming.trace[..premises.length], mine).zip(at(&partner.trace, theirs))
        });
        on.extend(params.chain(shared).collect::<Option<Vec<_>>>().ok_or(Refusal::Inapplicable)?);
        self.tightening.also_agree.extend(&proof.also_agree);
        self.tightening.also_share.extend(&proof.also_share);
        Ok(())
    }

    /// Every execution of which the answer is false meets one of these.
    pub fn cases(&self) -> Checked<Split> {
        let start = Constraints { must_be_impossible: self.is_vacuous, ..self.unconstrained() };
        let cases = match (&self.conclusion, &self.basis.premises) {
            (Conclusion::Sentence(lemma), _) if self.induction.is_some() => {
                self.counterexamples(lemma)?
            }
            (Conclusion::Sentence(sentence), _) => match &self.setting {
                None => self.antecedents(start, sentence)?,
                Some(setting) => {
                    let mut cases = Vec::new();
                    for mut case in self.antecedents(start, setting)? {
                        case.declare(0, &sentence.universals);
                        let premise = Premise { basis: &self.basis, base: 0, is_question: false };
                        cases.extend(case.assume(premise, &sentence.antecedent)?);
                    }
                    cases
                }
            },
            (Conclusion::Property(property), Some(premises)) => {
                self.claimants(&start, premises, property)?
            }
            _ => return Err(Refusal::Inapplicable),
        };
        Split::of(&self.basis, cases)
    }

    /// A question and its lemmas speak of one adversary.
    fn unconstrained(&self) -> Constraints {
        let has_guess = self.basis.premises.as_ref().is_some_and(|it| it.password.is_some());
        let last_role = self.basis.protocol.reveal_role(When::AfterRun).filter(|_| has_guess);
        Constraints { has_guess, last_role, ..Constraints::default() }
    }

    /// A lemma is to serve as a law, so its runs have none of the assumptions of a question's.
    fn counterexamples(&self, lemma: &Sentence) -> Checked<Vec<Constraints>> {
        let mut start = self.unconstrained();
        start.declare(0, &lemma.universals);
        let premise = Premise { basis: &self.basis, base: 0, is_question: false };
        let mut cases = start.assume(premise, &lemma.antecedent)?;
        let own = lemma.antecedent.iter().find_map(|atom| match *atom {
            Atom::InProof(Predicate::RunOf(_), strand, _) => Some(strand),
            _ => None,
        });
        for case in cases.iter_mut().filter(|_| self.induction == Some(Measure::Events)) {
            case.focus =
                own.map(|it| it.instantiate(&case.values)).or(case.runs.first().map(|run| run.id));
        }
        Ok(cases)
    }

    fn antecedents(
        &self,
        mut start: Constraints,
        sentence: &Sentence,
    ) -> Checked<Vec<Constraints>> {
        start.declare(0, &sentence.universals);
        let premise = Premise { basis: &self.basis, base: 0, is_question: true };
        let mut cases = start.assume(premise, &sentence.antecedent)?;
        for case in &mut cases {
            let (named, values) =
                (Vec::from_iter(case.runs.iter().map(|run| run.id)), case.values.clone());
            let stated = sentence.antecedent.iter().filter_map(|atom| {
                match atom.map(|it| it.instantiate(&values)) {
                    Atom::Assumes(it) | Atom::FreshAt(it, _) => Some(Fact::Has(it)),
                    _ => None,
                }
            });
            case.fix_starts(&self.basis, &named, stated);
            case.focus = named.first().copied();
        }
        Ok(cases)
    }

    fn claimants(
        &self,
        start: &Constraints,
        premises: &Premises,
        property: &Property,
    ) -> Checked<Vec<Constraints>> {
        let mut cases = start.with_claimant(&self.basis, premises, &[])?;
        cases.iter_mut().for_each(|case| case.focus = Some(case.values[0]));
        if premises.password.is_some() && !self.is_vacuous {
            let tested = cases.iter().map(|case| case.with_verifier(&self.basis, case.values[0]));
            return Ok(tested.collect::<Checked<Vec<_>>>()?.concat());
        }
        for number in (0..cases.len()).filter(|_| !self.is_vacuous) {
            let (first, case) = (cases[number].values[0], &mut cases[number]);
            match property {
                Property::Secret(term) => {
                    let values = case.claimed_values(&self.basis, premises, first);
                    if term.vars().any(|var| var.number() >= values.len()) {
                        return Err(Refusal::Unsupported(
                            "a secret that comes after the claimant's end".into(),
                        ));
                    }
                    case.add(Fact::Exposed(term.instantiate(&values)));
                }
                // Claimants have partners of their own if no two have the values that a partner has.
                Property::Agree { on, injective: true, .. } => {
                    for rivals in case.with_claimant(&self.basis, premises, &[])? {
                        let [one, other] = [0, 1].map(|it| rivals.values[it]);
                        let values =
                            [one, other].map(|it| rivals.claimed_values(&self.basis, premises, it));
                        let shared = on
                            .iter()
                            .map(|pair| pair.0)
                            .filter(|&it| values.iter().all(|of| is_bound(it, of)));
                        let equations = shared
                            .map(|it| (it.instantiate(&values[0]), it.instantiate(&values[1])));
                        let equations = equations.collect();
                        let rivals = Constraints {
                            must_be_impossible: true,
                            ..rivals.with([Fact::Apart(one, other)])
                        };
                        cases.extend(rivals.equate(equations)?);
                    }
                }
                _ => {}
            }
        }
        Ok(cases)
    }

    /// What the case knows of the universal variables of the question.
    pub fn assignment(sentence: &Sentence, case: &Case) -> Matcher {
        let mut known = Matcher::default();
        sentence
            .universals
            .iter()
            .for_each(|&var| known.bind(var, case.given.values[var.number()]));
        known
    }

    /// Whether the conclusion is true of every execution of the case, in the way that the hints pick.
    pub fn is_answered(&self, case: &Case, hints: &mut Hints) -> bool {
        match (&self.conclusion, &self.basis.premises) {
            _ if case.given.must_be_impossible => false,
            (Conclusion::Sentence(sentence), _) => case.bears_out(
                &self.basis,
                &sentence.conclusions,
                Obligation::assignment(sentence, case),
                hints,
            ),
            (Conclusion::Property(property), premises) => premises
                .as_ref()
                .and_then(|premises| ClaimantView::new(&self.basis, premises, case))
                .is_some_and(|claimant| claimant.upholds(property, hints)),
        }
    }
}

/// Turns the variables and strands of one skeleton into variables of the sentence.
#[derive(Default)]
struct Translation {
    /// The number of the first that it makes.
    base: usize,
    made: Vec<Var>,
    vars: Vec<(Var, Var)>,
    strands: Vec<Term>,
}

/// That every execution of a skeleton contains one of these shapes, as a sentence.
fn coverage(problem: &Problem, shapes: &[Run]) -> Sentence {
    let mut given = Translation::default();
    given.strands = problem.strands.iter().map(|_| given.strand()).collect();
    let mut antecedent = given.skeleton(&problem.strands, &problem.precedes, &problem.assumptions);
    antecedent.extend(problem.constraints.iter().map(|atom| atom.map(|term| given.term(term))));
    let values: Vec<Term> = problem.vars.iter().map(|var| given.term(var.term())).collect();

    let case = |shape: &Run| {
        let mut own = Translation { base: given.made.len(), ..Translation::default() };
        own.strands = shape.strands.iter().map(|_| own.strand()).collect();
        let images = shape.point_of_view.iter().map(|it| own.strands[it.number()]);
        let mut atoms: Vec<Atom> =
            given.strands.iter().zip(images).map(|(&a, b)| Atom::Equal(a, b)).collect();
        atoms.extend(values.iter().zip(&shape.values).map(|(&a, &b)| Atom::Equal(a, own.term(b))));
        // These two only steer the search, and no formula can speak of them.
        let mut assumed = shape.assumptions.clone();
        assumed.retain(|it| !matches!(it.kind, Assumed::Absent | Assumed::Precursor));
        atoms.extend(own.skeleton(&shape.strands, &shape.precedes, &assumed));
        Disjunct { existentials: own.made, atoms }
    };
    let conclusions = shapes.iter().map(case).collect();
    Sentence { universals: given.made, antecedent, conclusions }
}

impl Translation {
    fn make(&mut self, sort: Sort, name: Symbol) -> Var {
        self.made.push(Var::parameter(self.base + self.made.len(), sort, name));
        self.made[self.made.len() - 1]
    }

    fn strand(&mut self) -> Term {
        self.make(Sort::Strd, Symbol::new("z")).term()
    }

    fn term(&mut self, term: Term) -> Term {
        match term.op() {
            Some(Op::Strand(number)) => self.strands.get(number as usize).copied().unwrap_or(term),
            Some(op @ Op::Fact(_)) => {
                Term::app(op, &Vec::from_iter(term.args().iter().map(|&it| self.term(it))))
            }
            _ => term.substitute(VarMask::ALL, &mut |var| {
                let known = self.vars.iter().find(|it| it.0 == var).map(|it| it.1);
                let image = known.unwrap_or_else(|| self.make(var.sort(), var.name()));
                self.vars.extend(known.is_none().then_some((var, image)));
                image.term()
            }),
        }
    }

    fn skeleton(
        &mut self,
        strands: &[Instance],
        edges: &[Edge],
        assumed: &[Assumption],
    ) -> Vec<Atom> {
        let mut atoms = Vec::new();
        for (&Instance { role, height, ref bindings }, strand) in
            strands.iter().zip(self.strands.clone())
        {
            atoms.push(Atom::Length { role, strand, height: Term::index(height) });
            let values = bindings.iter().map(|&it| self.term(it)).enumerate();
            atoms.extend(values.map(|(param, value)| Atom::Param { role, param, strand, value }));
        }
        let node = |it: Node| NodeTerm {
            strand: self.strands[it.strand.number()],
            index: Term::index(it.index()),
        };
        atoms.extend(edges.iter().map(|&(m, n)| Atom::Prec(node(m), node(n))));
        atoms.extend(assumed.iter().map(|it| Atom::Assumes(it.map(|term| self.term(term)))));
        atoms
    }
}
