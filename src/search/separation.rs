//! Variable separation: some occurrences of a variable need not be the same value as the rest.
//!
//! Trying every subset of the occurrences is hopeless, so they are first sorted into classes that
//! cannot be parted. The point of view ties some together. So does each part of a reception that
//! the adversary cannot make: it must stay equal to the part of a transmission that it came from.

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use crate::algebra::{Knowledge, Op, Sort, Term, Var, VarMask};
use crate::model::{Event, Node};
use crate::skeleton::{Context, Preskeleton, Scene, Skeleton, Strand};

/// Every set of classes is tried for a variable with this many; with more, only one or two at once.
const EXHAUSTIVE: usize = 8;

/// Offers each promising separation to `accept`, until it takes one. Assumptions are left as they
/// were, about the old variable.
pub(super) fn separations<T>(
    context: &Context,
    skeleton: &Skeleton,
    accept: &mut dyn FnMut(Var, Preskeleton) -> Option<T>,
) -> Option<T> {
    let split = Split::new(context, skeleton);
    let class_of = split.classes().into_labeling();
    let mut vars = split.originals.clone();
    vars.sort_by_key(|var| var.number());
    vars.dedup();
    vars.into_iter().find_map(|var| {
        let mut classes: Vec<usize> = Vec::new();
        for (&class, _) in
            class_of.iter().zip(&split.originals).filter(|&(_, &original)| original == var)
        {
            if !classes.contains(&class) {
                classes.push(class);
            }
        }
        subsets(&classes).into_iter().take_while(|_| !context.halted()).find_map(|chosen| {
            accept(var, split.rejoined(var, |occurrence| chosen.contains(&class_of[occurrence])))
        })
    })
}

/// The ways to part `classes` in two, as the side that gets a new name, smallest first.
fn subsets(classes: &[usize]) -> Vec<Vec<usize>> {
    let others = &classes[1..];
    let mut subsets: Vec<Vec<usize>> = vec![Vec::new()];
    for &class in others {
        let extendable =
            subsets.iter().filter(|subset| classes.len() <= EXHAUSTIVE || subset.len() < 2);
        subsets
            .extend(extendable.map(|subset| [&subset[..], &[class]].concat()).collect::<Vec<_>>());
    }
    subsets.extend((classes.len() > EXHAUSTIVE).then(|| others.to_vec()));
    subsets.sort_by_key(Vec::len);
    subsets.split_off(1)
}

/// The owners of the static exponents that are factors. A product has no fixed places by which
/// their occurrences could be told apart. The roles and the problem are asked too, since a quotient of two static
/// exponents is gone from a strand on which their owners are one.
fn names_in_products(context: &Context, skeleton: &Skeleton) -> Vec<Var> {
    let mut names = Vec::new();
    let mut note = |message: Term, values: &[Term]| {
        message.each_subterm(&mut |term| {
            if term.sort() == Sort::Expt {
                let vars = term.vars().flat_map(|var| var.term().instantiate(values).vars());
                names.extend(vars.filter(|var| var.sort() == Sort::Name));
            }
        });
    };
    for strand in &skeleton.strands {
        for (written, event) in context.role(strand.role).trace.iter().zip(strand.trace.iter()) {
            note(written.message, &strand.bindings);
            note(event.message, &[]);
        }
    }
    let stated = context.problem.strands.iter().flat_map(|strand| strand.bindings.iter().copied());
    for term in stated.chain(context.problem.assumptions.iter().map(|it| it.term)) {
        term.each_subterm(&mut |part| {
            let vars =
                part.vars().filter(|var| part.sort() == Sort::Expt && var.sort() == Sort::Name);
            names.extend(vars.flat_map(|var| skeleton.value_of(context, var.term()).vars()));
        });
    }
    names
}

/// A skeleton in which each occurrence of a variable has a parameter of its own in its place.
/// Exponents, channels and locations are left alone, as in CPSA, and so are names in products.
struct Split<'a> {
    context: &'a Context<'a>,
    skeleton: &'a Skeleton,
    /// The variable that each parameter replaces.
    originals: Vec<Var>,
    values: Vec<Term>,
    bindings: Vec<Vec<Term>>,
    traces: Vec<Vec<Event>>,
}

/// The occurrences in a part of a reception, and those in each place that it may have come from.
struct Need {
    received: Leaves,
    sources: Vec<Leaves>,
    /// The variables that, if guessable, would let the adversary make the part.
    exempt: SmallVec<[Var; 2]>,
}

type Leaves = SmallVec<[usize; 16]>;

impl<'a> Split<'a> {
    fn new(context: &'a Context<'a>, skeleton: &'a Skeleton) -> Self {
        let (mut originals, fixed) = (Vec::new(), names_in_products(context, skeleton));
        let mut split = |term: &Term| {
            term.substitute(VarMask::ALL, &mut |var| {
                if var.sort().is_exponent()
                    || matches!(var.sort(), Sort::Chan | Sort::Locn)
                    || fixed.contains(&var)
                {
                    return var.term();
                }
                originals.push(var);
                Var::parameter(originals.len() - 1, var.sort(), var.name()).term()
            })
        };
        let values = skeleton.values.iter().map(&mut split).collect();
        let bindings: Vec<Vec<Term>> =
            skeleton.strands.iter().map(|s| s.bindings.iter().map(&mut split).collect()).collect();
        let trace = |(strand, bindings): (&Strand, &Vec<Term>)| {
            let events = context.role(strand.role).trace[..strand.height()].iter();
            events.map(|event| event.map(|message| message.instantiate(bindings))).collect()
        };
        let traces =
            skeleton.strands.iter().map(|strand| &**strand).zip(&bindings).map(trace).collect();
        Split { context, skeleton, originals, values, bindings, traces }
    }

    fn message(&self, node: Node) -> Term {
        self.traces[node.strand.number()][node.index()].message
    }

    /// The occurrences in `term`, in an order that depends only on the term it was split from.
    fn leaves(&self, term: Term) -> Leaves {
        let mut leaves = Leaves::new();
        self.collect_leaves(term, &mut leaves);
        leaves
    }

    fn collect_leaves(&self, term: Term, leaves: &mut Leaves) {
        let start = leaves.len();
        leaves.extend(term.var().filter(|var| var.is_parameter()).map(Var::number));
        term.args().iter().for_each(|&arg| self.collect_leaves(arg, leaves));
        if term.op() == Some(Op::Bltk) {
            leaves[start..].sort_by_key(|&leaf| self.originals[leaf].number());
        }
    }

    fn classes(&self) -> UnionFind<usize> {
        let mut classes = UnionFind::new(self.originals.len());
        let problem = self.context.problem;
        let value = |var| {
            problem
                .vars
                .iter()
                .position(|&other| other == var)
                .map_or(var.term(), |i| self.values[i])
        };
        for (stated, &image) in problem.strands.iter().zip(&self.skeleton.point_of_view) {
            for (event, actual) in stated.trace(&problem.protocol).zip(&self.traces[image.number()])
            {
                let stated = event.message.substitute(VarMask::ALL, &mut |var| value(var));
                for (a, b) in self.leaves(stated).into_iter().zip(self.leaves(actual.message)) {
                    classes.union(a, b);
                }
            }
        }
        let needs = self.needs();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for Need { received, sources, exempt } in &needs {
                let Some(first) = sources.first() else { continue };
                for (place, &leaf) in received.iter().enumerate() {
                    let unanimous =
                        sources.iter().all(|source| classes.equiv(source[place], first[place]));
                    changed |= unanimous
                        && !exempt.contains(&self.originals[leaf])
                        && classes.union(leaf, first[place]);
                }
            }
        }
        classes
    }

    fn needs(&self) -> Vec<Need> {
        let scene = Scene::new(self.context, self.skeleton);
        let mut needs = Vec::new();
        for (node, event) in self.skeleton.events().filter(|(_, event)| event.is_recv()) {
            let knowledge = scene.knowledge_at(node);
            let (split, message) = (self.message(node), event.message);
            if scene.needs_regular_sender(node) {
                needs.push(self.need(node, split, message, SmallVec::new()));
            } else if knowledge.derives(message.payload()) {
                self.collect_needs(
                    node,
                    (split.payload(), message.payload()),
                    &knowledge,
                    &mut needs,
                );
            } else {
                needs.push(self.need(
                    node,
                    split,
                    message,
                    self.enablers(&[message.payload()], &knowledge),
                ));
            }
        }
        needs
    }

    fn collect_needs(
        &self,
        node: Node,
        (split, term): (Term, Term),
        knowledge: &Knowledge,
        needs: &mut Vec<Need>,
    ) {
        if term.encryption_key().is_some() && knowledge.holds(term) {
            if !term.args().iter().all(|&part| knowledge.derives(part)) {
                needs.push(self.need(
                    node,
                    split,
                    term,
                    self.enablers(&term.args().gather(), knowledge),
                ));
            }
        } else if !term.is_atom() {
            let parts = split.args().iter().copied().zip(term.args().iter().copied());
            parts.for_each(|part| self.collect_needs(node, part, knowledge, needs));
        }
    }

    /// A copy of a fresh variable is no longer fresh. Finds those for which that is enough to
    /// make `parts` derivable.
    fn enablers(&self, parts: &[Term], knowledge: &Knowledge) -> SmallVec<[Var; 2]> {
        fn derives_given(term: Term, var: Var, knowledge: &Knowledge) -> bool {
            knowledge.derives(term)
                || term.mentions(var)
                    && (term.is_atom()
                        || term.args().iter().all(|&a| derives_given(a, var, knowledge)))
        }
        let fresh = self.skeleton.origins.iter().flat_map(|(fresh, _)| fresh.term.vars());
        fresh.filter(|&var| parts.iter().all(|&part| derives_given(part, var, knowledge))).collect()
    }

    fn need(&self, node: Node, split: Term, term: Term, exempt: SmallVec<[Var; 2]>) -> Need {
        let mut sources = Vec::new();
        for (source, event) in self.skeleton.events() {
            if event.is_send() && self.skeleton.precedes(source, node) {
                self.collect_sources((self.message(source), event.message), term, &mut sources);
            }
        }
        Need { received: self.leaves(split), sources, exempt }
    }

    fn collect_sources(
        &self,
        (split, term): (Term, Term),
        wanted: Term,
        sources: &mut Vec<Leaves>,
    ) {
        if term == wanted {
            sources.push(self.leaves(split));
        } else if term.mask().covers(wanted.mask()) {
            let parts =
                split.carried_args().iter().copied().zip(term.carried_args().iter().copied());
            parts.for_each(|part| self.collect_sources(part, wanted, sources));
        }
    }

    /// The skeleton again, with a new copy of `var` at the occurrences that `is_apart` picks.
    fn rejoined(&self, var: Var, is_apart: impl Fn(usize) -> bool) -> Preskeleton {
        let mut candidate = (**self.skeleton).clone();
        let copy = candidate.supply.copy_of(var);
        let names = self.originals.iter().enumerate();
        let names: Vec<Term> =
            names.map(|(i, &original)| if is_apart(i) { copy } else { original }.term()).collect();
        let rejoin =
            |terms: &[Term]| terms.iter().map(|term| term.instantiate(&names)).collect::<Vec<_>>();
        candidate.values = rejoin(&self.values);
        for (id, strand) in candidate.strands.iter_mut().enumerate() {
            let bindings = rejoin(&self.bindings[id]);
            if bindings[..] != strand.bindings[..] {
                *strand = Strand::new(self.context, strand.role, strand.height(), &bindings);
            }
        }
        candidate
    }
}
