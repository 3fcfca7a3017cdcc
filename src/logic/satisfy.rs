//! Satisfaction of formulas in a skeleton, by a backtracking join.

use std::cell::{Cell, OnceCell};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::plan::{Plan, Source};
use crate::algebra::{Matcher, Op, Overflow, Symbol, Term, Var};
use crate::model::{Assumed, Assumption, Atom, Edge, Node, NodeTerm, RoleId, Sabotage, StrandId};
use crate::skeleton::{Context, Preskeleton, Skeleton};

/// What to do with each satisfying assignment; `true` ends the search.
type Accept<'a> = &'a mut dyn FnMut(&mut Matcher) -> bool;

type Nodes = SmallVec<[Node; 16]>;

/// A skeleton, with the indexes that formulas ask for, each built when first needed.
pub struct World<'a> {
    context: &'a Context<'a>,
    skeleton: &'a Skeleton,
    leads_to: OnceCell<Vec<Edge>>,
    state_nodes: OnceCell<Vec<Node>>,
    facts: OnceCell<FxHashMap<Symbol, Vec<Term>>>,
    joined: Cell<usize>,
}

/// An assignment that satisfies the antecedent of a sentence and none of its conclusions.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub values: Vec<(Var, Term)>,
    /// For each conclusion, the first atom that cannot be satisfied along with those before it.
    pub failures: Vec<Atom>,
}

impl<'a> World<'a> {
    pub fn new(context: &'a Context<'a>, skeleton: &'a Skeleton) -> Self {
        let (leads_to, state_nodes, facts) = Default::default();
        World { context, skeleton, leads_to, state_nodes, facts, joined: Cell::new(0) }
    }

    /// Calls `accept` with each assignment that violates the sentence, until it returns `true`.
    pub(super) fn each_violation(
        &self,
        plan: &Plan,
        matcher: &mut Matcher,
        accept: Accept,
    ) -> bool {
        self.join(&plan.sentence.antecedent, matcher, &mut |matcher| {
            let mut conclusions = plan.sentence.conclusions.iter();
            self.binds(plan, matcher)
                && !conclusions.any(|disjunct| self.join(&disjunct.atoms, matcher, &mut |_| true))
                && accept(matcher)
        })
    }

    /// Whether the sentence speaks of the strands of this assignment.
    fn binds(&self, plan: &Plan, matcher: &Matcher) -> bool {
        let Context { reading, settings, .. } = self.context;
        match plan.source {
            Source::Statement(owner)
                if reading.goes_by_name && !settings.has(Sabotage::StatementsSpread) =>
            {
                let subject =
                    plan.sentence.universals.last().and_then(|z| number(z.term(), matcher));
                subject.map(StrandId::new).is_some_and(|id| {
                    self.skeleton.strand(id).role == owner
                        || reading.claiming == Some(owner)
                            && self.skeleton.point_of_view.contains(&id)
                })
            }
            Source::Goal => {
                plan.sentence.antecedent.iter().all(|&atom| self.is_as_named(atom, matcher))
            }
            _ => true,
        }
    }

    /// Whether a strand that a goal names has the assumptions of the role that it is named as.
    fn is_as_named(&self, atom: Atom, matcher: &Matcher) -> bool {
        let Some((role, strand, height)) =
            self.context.protocol.reach(atom.map(|it| matcher.apply(it)))
        else {
            return true;
        };
        let skeleton = self.skeleton;
        strand.numeral().map(StrandId::new).is_none_or(|id| {
            let view = || skeleton.strand(id).as_instance_of(self.context, role);
            skeleton.strand(id).role == role
                || skeleton.point_of_view.contains(&id)
                || view().is_some_and(|(_, bindings)| {
                    self.context
                        .role(role)
                        .inherited(height, bindings)
                        .all(|it| skeleton.assumes(it))
                })
        })
    }

    /// Fails if an assignment that `matcher` was to find here may have been missed.
    pub(super) fn check(&self, matcher: &Matcher) -> Result<(), Overflow> {
        matcher.check()?;
        self.skeleton.strands.iter().try_for_each(|strand| strand.check_views())
    }

    /// Whether the sentence is known to be true here. After an overflow it is not.
    pub fn satisfies(&self, plan: &Plan) -> bool {
        let mut matcher = Matcher::default();
        !self.each_violation(plan, &mut matcher, &mut |_| true) && self.check(&matcher).is_ok()
    }

    /// Whether a conclusion is known to be true when the universals have these values.
    pub fn concludes(&self, plan: &Plan, given: &[(Var, Term)]) -> bool {
        self.witness(plan, given, &[]).is_some()
    }

    /// The values of the `wanted` terms in some way in which it is. The runs that it finds are the
    /// partners of a claimant, so they must be branches of the roles that they are named as.
    pub fn witness(
        &self,
        plan: &Plan,
        given: &[(Var, Term)],
        wanted: &[Term],
    ) -> Option<Vec<Term>> {
        let (mut found, mut matcher) = (None, Matcher::default());
        given.iter().for_each(|&(var, value)| matcher.bind(var, value));
        plan.sentence.conclusions.iter().any(|disjunct| {
            self.join(&disjunct.atoms, &mut matcher, &mut |matcher| {
                let role_of = |run: Term| {
                    let id = StrandId::new(number(run, matcher)?);
                    (id != self.skeleton.point_of_view[0]).then(|| self.skeleton.strand(id).role)
                };
                if self.context.protocol.names_only_branches(&disjunct.atoms, role_of) {
                    found = Some(wanted.iter().map(|&term| matcher.apply(term)).collect());
                }
                found.is_some()
            })
        });
        found.filter(|_| self.check(&matcher).is_ok())
    }

    pub fn satisfies_antecedent(&self, plan: &Plan) -> bool {
        self.join(&plan.sentence.antecedent, &mut Matcher::default(), &mut |_| true)
    }

    pub fn counterexample(&self, plan: &Plan) -> Result<Option<Counterexample>, Overflow> {
        let (mut found, mut matcher) = (None, Matcher::default());
        self.each_violation(plan, &mut matcher, &mut |matcher| {
            let universals = plan.sentence.universals.iter();
            let values = universals.filter_map(|&var| Some((var, matcher.value(var)?))).collect();
            let failures = plan.sentence.conclusions.iter().filter_map(|disjunct| {
                let atoms = &disjunct.atoms;
                (0..atoms.len())
                    .find(|&i| !self.join(&atoms[..=i], matcher, &mut |_| true))
                    .map(|i| atoms[i])
            });
            found = Some(Counterexample { values, failures: failures.collect() });
            true
        });
        self.check(&matcher).map(|()| found)
    }

    fn join(&self, atoms: &[Atom], matcher: &mut Matcher, accept: Accept) -> bool {
        let Some((&atom, rest)) = atoms.split_first() else {
            return matcher.finish_unless(&|| self.context.halted(), accept);
        };
        self.joined.set(self.joined.get() + 1);
        if self.joined.get() > 1 << 16 && self.context.halted() {
            return false;
        }
        self.each_instance(atom, matcher, &mut |matcher| self.join(rest, matcher, accept))
    }

    fn each_instance(&self, atom: Atom, matcher: &mut Matcher, accept: Accept) -> bool {
        let skeleton = self.skeleton;
        match atom {
            Atom::Length { role, strand, height } => {
                self.each_run(role, strand, matcher, &mut |matcher, reached, _| match number(
                    height, matcher,
                ) {
                    Some(height) => height <= reached && accept(matcher),
                    None => (1..=reached).any(|h| posit(matcher, height, Term::index(h), accept)),
                })
            }
            Atom::Param { role, param, strand, value } => {
                self.each_run(role, strand, matcher, &mut |matcher, _, bindings| {
                    bindings.get(param).is_some_and(|&bound| posit(matcher, value, bound, accept))
                })
            }
            Atom::Prec(m, n) => {
                self.each_pair((m, n), false, matcher, accept, |a, b| skeleton.precedes(a, b))
            }
            Atom::CommPair(m, n) => self.each_pair((m, n), false, matcher, accept, |a, b| {
                let (sent, received) = (skeleton.event(a), skeleton.event(b));
                sent.is_send() && received.is_recv() && sent.message == received.message
            }),
            Atom::SameLocn(m, n) => self.each_pair((m, n), true, matcher, accept, |a, b| {
                skeleton.event(a).message.location() == skeleton.event(b).message.location()
            }),
            Atom::LeadsTo(m, n) => {
                let (from, to) = (placed(m, matcher), placed(n, matcher));
                let pairs = self.leads_to.get_or_init(|| skeleton.leads_to()).iter();
                let fits =
                    |it: &&Edge| from.is_none_or(|m| m == it.0) && to.is_none_or(|n| n == it.1);
                pairs.filter(fits).any(|&(store, load)| {
                    matcher.scope(|matcher| {
                        place(m, store, matcher) && place(n, load, matcher) && accept(matcher)
                    })
                })
            }
            Atom::StateNode(n) => self.each_state_node(n, matcher, accept, |_| true),
            Atom::Trans(n) => self.each_state_node(n, matcher, accept, |node| {
                is_transition(self.context, skeleton, node)
            }),
            Atom::Assumes(fact) if atom.comparison().is_some() => {
                skeleton.assumes(fact.map(|term| matcher.apply(term))) && accept(matcher)
            }
            Atom::InProof(..) => unreachable!("no model has it"),
            Atom::Assumes(assumption) => self.each_assumption(assumption, matcher, accept),
            Atom::FreshAt(fresh, n) => skeleton.origins.iter().any(|&(origin, node)| {
                origin.kind == fresh.kind
                    && matcher.scope(|matcher| {
                        place(n, node, matcher) && posit(matcher, fresh.term, origin.term, accept)
                    })
            }),
            Atom::Equal(a, b) if matcher.binds_all(a) || matcher.binds_all(b) => {
                self.each_equality(a, b, matcher, accept)
            }
            Atom::Equal(a, b) => {
                matcher.finish(&mut |matcher| self.each_equality(a, b, matcher, accept))
            }
            Atom::Component(part, whole) => matcher.finish(&mut |matcher| {
                matcher
                    .apply(whole)
                    .components()
                    .into_iter()
                    .any(|c| posit(matcher, part, c, accept))
            }),
        }
    }

    /// Each strand that begins as an instance of `role`, with how far it does and its bindings.
    fn each_run(
        &self,
        role: RoleId,
        strand: Term,
        matcher: &mut Matcher,
        accept: &mut dyn FnMut(&mut Matcher, usize, &[Term]) -> bool,
    ) -> bool {
        let view = |id| self.skeleton.strand(id).as_instance_of(self.context, role);
        match number(strand, matcher) {
            Some(n) => view(StrandId::new(n))
                .is_some_and(|(height, bindings)| accept(matcher, height, bindings)),
            None => self.skeleton.strand_ids().any(|id| {
                view(id).is_some_and(|(height, bindings)| {
                    matcher.scope(|matcher| {
                        matcher.require(strand, id.term()) && accept(matcher, height, bindings)
                    })
                })
            }),
        }
    }

    fn has(&self, node: Node, state_only: bool) -> bool {
        let event = self.skeleton.strand(node.strand).trace.get(node.index());
        event.is_some_and(|event| !state_only || event.is_state())
    }

    /// The nodes that `term` may stand for, as far as the assignment tells.
    fn nodes(&self, term: NodeTerm, state_only: bool, matcher: &Matcher) -> Nodes {
        let skeleton = self.skeleton;
        let (strand, index) = (number(term.strand, matcher), number(term.index, matcher));
        let fits = |node: &Node| {
            strand.is_none_or(|it| it == node.strand.number())
                && index.is_none_or(|it| it == node.index())
        };
        if !state_only {
            let ids = skeleton.strand_ids().filter(|id| strand.is_none_or(|it| it == id.number()));
            return ids.flat_map(|id| skeleton.events_on(id)).map(|it| it.0).filter(fits).collect();
        }
        let find = || skeleton.events().filter(|it| it.1.is_state()).map(|it| it.0).collect();
        self.state_nodes.get_or_init(find).iter().copied().filter(fits).collect()
    }

    fn each_state_node(
        &self,
        term: NodeTerm,
        matcher: &mut Matcher,
        accept: Accept,
        is_wanted: impl Fn(Node) -> bool,
    ) -> bool {
        if let Some(node) = placed(term, matcher) {
            return self.has(node, true) && is_wanted(node) && accept(matcher);
        }
        let nodes = self.nodes(term, true, matcher);
        nodes
            .iter()
            .any(|&node| is_wanted(node) && matcher.scope(|it| place(term, node, it) && accept(it)))
    }

    fn each_pair(
        &self,
        (first, second): (NodeTerm, NodeTerm),
        state_only: bool,
        matcher: &mut Matcher,
        accept: Accept,
        related: impl Fn(Node, Node) -> bool,
    ) -> bool {
        if let (Some(a), Some(b)) = (placed(first, matcher), placed(second, matcher)) {
            let exist = self.has(a, state_only) && self.has(b, state_only);
            return exist && related(a, b) && accept(matcher);
        }
        let firsts = self.nodes(first, state_only, matcher);
        let seconds = self.nodes(second, state_only, matcher);
        firsts.iter().any(|&a| {
            seconds.iter().any(|&b| {
                related(a, b)
                    && matcher.scope(|it| place(first, a, it) && place(second, b, it) && accept(it))
            })
        })
    }

    fn each_assumption(
        &self,
        Assumption { kind, term }: Assumption,
        matcher: &mut Matcher,
        accept: Accept,
    ) -> bool {
        let Some(Op::Fact(predicate)) = term.op() else {
            return self.skeleton.assumed(kind).any(|target| posit(matcher, term, target, accept));
        };
        let facts = self.facts.get_or_init(|| self.index_facts());
        let Some(facts) = facts.get(&predicate) else { return false };
        if facts.len() > 4 && matcher.binds_all(term) {
            return facts.contains(&matcher.apply(term)) && accept(matcher);
        }
        facts.iter().any(|&fact| posit(matcher, term, fact, accept))
    }

    fn index_facts(&self) -> FxHashMap<Symbol, Vec<Term>> {
        let mut index: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for fact in self.skeleton.assumed(Assumed::Fact) {
            if let Some(Op::Fact(name)) = fact.op() {
                index.entry(name).or_default().push(fact);
            }
        }
        index
    }

    /// Takes the facts among `assumptions` to hold, as they will once the skeleton has them.
    pub(super) fn anticipate(&mut self, assumptions: &[Assumption]) {
        for &Assumption { term, .. } in assumptions {
            let Some(Op::Fact(name)) = term.op() else { continue };
            let mut index = self.facts.take().unwrap_or_else(|| self.index_facts());
            let facts = index.entry(name).or_default();
            if !facts.contains(&term) {
                facts.push(term);
            }
            self.facts = index.into();
        }
    }

    fn each_equality(&self, a: Term, b: Term, matcher: &mut Matcher, accept: Accept) -> bool {
        if matcher.binds_all(b) {
            return posit(matcher, a, matcher.apply(b), accept);
        }
        if matcher.binds_all(a) {
            return self.each_equality(b, a, matcher, accept);
        }
        // Both sides have free variables. Any unifier that binds only those is a witness.
        let (mut unifier, mut accepted) = (self.skeleton.unifier(), false);
        let (a, b) = (matcher.apply(a), matcher.apply(b));
        unifier.unify(a, b, &mut |unifier| {
            accepted = accepted
                || unifier.domain().iter().all(|var| var.is_parameter())
                    && matcher.scope(|matcher| {
                        for &var in unifier.domain() {
                            matcher.bind(var, unifier.apply(var.term()));
                        }
                        accept(matcher)
                    });
        });
        matcher.depend_on(unifier.check());
        accepted
    }
}

pub(super) fn is_transition(context: &Context, skeleton: &Preskeleton, node: Node) -> bool {
    let strand = skeleton.strand(node.strand);
    context
        .transition_height(strand.role, node.index())
        .is_some_and(|height| height <= strand.height())
}

fn number(term: Term, matcher: &Matcher) -> Option<usize> {
    term.var().map_or(Some(term), |var| matcher.value(var))?.numeral()
}

fn placed(term: NodeTerm, matcher: &Matcher) -> Option<Node> {
    Some(StrandId::new(number(term.strand, matcher)?).at(number(term.index, matcher)?))
}

fn place(term: NodeTerm, node: Node, matcher: &mut Matcher) -> bool {
    let mut fix = |term: Term, number: usize, numeral: fn(usize) -> Term| match term
        .var()
        .map(|var| (var, matcher.value(var)))
    {
        Some((var, None)) => {
            matcher.bind(var, numeral(number));
            true
        }
        bound => bound.and_then(|it| it.1).unwrap_or(term).numeral() == Some(number),
    };
    fix(term.strand, node.strand.number(), Term::strand)
        && fix(term.index, node.index(), Term::index)
}

/// Equations between exponents wait for the end of the join, where they are solved together.
fn posit(matcher: &mut Matcher, pattern: Term, target: Term, accept: Accept) -> bool {
    matcher.scope(|matcher| matcher.require(pattern, target) && accept(matcher))
}
