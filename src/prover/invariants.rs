//! Guessing what stays true however often a loop goes round. A wrong guess only fails to be proved.

use crate::algebra::{Sort, Var};
use crate::kernel::{Conclusion, Conjunction, Link, NamedRun, Obligation, Statement, Value};
use crate::model::{Change, Flow, Loop, Port, Protocol, RoleId};

/// The most numerals that are tried as bounds of a counter.
const MOST_NUMERALS: usize = 4;

pub struct Guesses<'a> {
    protocol: &'a Protocol,
    /// The roles of which the cases of a proof had ever more runs.
    repeated: Vec<RoleId>,
    loops: Vec<Loop>,
    /// The runs that the question names.
    asked: Vec<NamedRun>,
}

/// A transition of a loop through state, and some load of that loop.
struct Meeting<'a> {
    within: &'a Loop,
    load: Port,
    /// The position of the transition's store.
    store: usize,
    other: Port,
    /// What the two runs have in common if they are on one chain.
    shared: Vec<Link>,
}

fn up_to(port: Port) -> NamedRun {
    NamedRun { role: port.role.0, height: port.index + 1, asked: None }
}

fn of(run: usize, var: Var) -> Value {
    Value::Of(run, var.number())
}

/// What `flow` says of an `earlier` run and a `later` one.
fn links(flow: &Flow, earlier: usize, later: usize) -> impl Iterator<Item = Link> {
    flow.0.iter().map(move |&(old, new, change)| {
        let (old, new) = (of(earlier, old), of(later, new));
        let (low, high) = if change.may_shrink { (new, old) } else { (old, new) };
        match change {
            Change::KEPT => Link::Equal(low, high),
            Change { may_stay: true, .. } => Link::AtMost(low, high),
            Change { may_stay: false, .. } => Link::Below(low, high),
        }
    })
}

fn case(links: impl IntoIterator<Item = Link>) -> Conjunction {
    Conjunction { runs: Vec::new(), links: links.into_iter().collect() }
}

impl<'a> Guesses<'a> {
    pub fn new(obligation: &'a Obligation, repeated: &[RoleId]) -> Self {
        let protocol: &Protocol = &obligation.basis.protocol;
        let mut loops = if repeated.is_empty() { Vec::new() } else { protocol.loops() };
        // The loop of a role that is not yet repeated may lie behind one that is.
        if !loops.iter().any(|it| repeated.iter().any(|&role| it.has_role(role))) {
            loops.clear();
        }
        let mut asked: Vec<NamedRun> = Vec::new();
        if let Some(premises) = &obligation.basis.premises {
            asked.push(NamedRun { role: premises.role.0, height: premises.length, asked: Some(0) });
        } else if let Conclusion::Sentence(goal) = &obligation.conclusion {
            let runs = goal.antecedent.iter().filter_map(|&atom| protocol.reach(atom));
            for (role, strand, height) in runs.filter(|it| it.0 != RoleId::LISTENER) {
                let number = strand.var().map(Var::number);
                match asked.iter_mut().find(|run| run.asked == number) {
                    Some(run) if run.role == role.0 => run.height = run.height.max(height),
                    Some(_) => {}
                    None => asked.push(NamedRun { role: role.0, height, asked: number }),
                }
            }
        }
        Guesses { protocol, repeated: repeated.to_vec(), loops, asked }
    }

    fn inputs(&self) -> impl Iterator<Item = (&Loop, Port)> {
        self.loops.iter().flat_map(|it| it.inputs.iter().map(move |&input| (it, input)))
    }

    /// A value that a loop passes on, or that a repeated role is handed, is never known.
    pub fn secrets(&self, is_of_question: bool) -> Vec<Statement> {
        let mut inputs: Vec<Port> = self.inputs().map(|(_, input)| input).collect();
        for input in
            self.protocol.ports(true).into_iter().filter(|it| self.repeated.contains(&it.role))
        {
            inputs.extend((!inputs.contains(&input)).then_some(input));
        }
        let mut guesses = Vec::new();
        for input in inputs {
            let is_public = |var: &Var| {
                matches!(var.sort(), Sort::Name | Sort::Nat | Sort::Chan | Sort::Locn | Sort::Expt)
            };
            for var in input.vars().filter(|var| !is_public(var)) {
                let inverse = var.sort().is_asymmetric().then(|| Value::InverseOf(0, var.number()));
                for value in inverse.into_iter().chain([of(0, var)]) {
                    for mut given in self.settings(input, is_of_question) {
                        given.links.push(Link::Known(value));
                        guesses.push(Statement::Invariant { given, cases: Vec::new() });
                    }
                }
            }
        }
        guesses
    }

    /// Every chain that reaches an input has a first store, whose values it has kept or moved one way.
    pub fn first_stores(&self, is_of_question: bool) -> Vec<Statement> {
        let mut guesses = Vec::new();
        for (within, input) in self.inputs() {
            for given in self.settings(input, is_of_question) {
                let first = given.runs.len();
                let begins = |&start: &Port| {
                    let (_, flow) = within.flows(start).into_iter().find(|it| it.0 == input)?;
                    let order = Link::Precedes((first, start.index), (0, input.index));
                    Some(Conjunction {
                        runs: vec![up_to(start)],
                        ..case(links(&flow, first, 0).chain([order]))
                    })
                };
                guesses.push(Statement::Invariant {
                    cases: within.starts.iter().filter_map(begins).collect(),
                    given,
                });
            }
        }
        guesses
    }

    /// The runs that an invariant about `input` may speak of: all, or only those that have to do with
    /// a run of the question, whose keys are safe. They come before it in a chain, or have its names.
    fn settings(&self, input: Port, is_of_question: bool) -> Vec<Conjunction> {
        if !is_of_question {
            return vec![Conjunction { runs: vec![up_to(input)], links: Vec::new() }];
        }
        let mut settings = Vec::new();
        for &asked in &self.asked {
            let params = self.protocol.roles[asked.role].params_at(asked.height);
            let namesake = |var: Var| {
                let other =
                    params.iter().find(|it| (it.name(), it.sort()) == (var.name(), var.sort()))?;
                Some(Link::Equal(of(0, var), of(1, *other)))
            };
            let names = input.vars().filter(|var| var.sort() == Sort::Name).filter_map(namesake);
            let kept = input.vars().filter(|&var| self.is_kept(input, var)).filter_map(namesake);
            for links in [names.collect(), kept.collect(), self.ancestry(input, asked)] {
                let setting = Conjunction { runs: vec![up_to(input), asked], links };
                settings.extend((!settings.contains(&setting)).then_some(setting));
            }
        }
        settings
    }

    fn is_kept(&self, input: Port, var: Var) -> bool {
        let mut flows =
            self.loops.iter().flat_map(|it| it.starts.iter().flat_map(|&start| it.flows(start)));
        flows.any(|(to, flow)| {
            to == input && flow.0.iter().any(|it| (it.1, it.2) == (var, Change::KEPT))
        })
    }

    /// How a run at `input` compares with the `asked` run, if it is that or comes before it in a chain.
    fn ancestry(&self, input: Port, asked: NamedRun) -> Vec<Link> {
        let steps = self.loops.iter().flat_map(|it| it.steps.iter().map(move |step| (it, step)));
        let onward =
            steps.filter(|(_, step)| step.1 == input).flat_map(|(it, step)| it.flows(step.0));
        let mut arrivals =
            onward.filter(|(to, _)| to.role.0 == asked.role && to.index < asked.height);
        let Some((_, mut flow)) = arrivals.next() else { return Vec::new() };
        flow.0.retain(|it| input.vars().any(|var| var == it.0));
        flow.0.iter_mut().for_each(|it| it.2.may_stay = true);
        links(&flow, 0, 1).collect()
    }

    /// Two fields stay in step, or a counter stays within a bound that the protocol writes.
    pub fn relations(&self) -> Vec<Statement> {
        let mut numerals = Vec::new();
        let stated =
            self.protocol.rules.iter().flat_map(|it| it.sentence.atoms()).flat_map(|it| it.terms());
        for term in self.protocol.messages().chain(stated) {
            term.each_subterm(&mut |part| {
                if let (None, numeral @ 1..) = part.variable_and_numeral() {
                    numerals
                        .extend(u32::try_from(numeral).ok().filter(|it| !numerals.contains(it)));
                }
            });
        }
        numerals.truncate(MOST_NUMERALS);
        let mut guesses = Vec::new();
        for (_, input) in self.inputs() {
            let fields = input.vars().filter(|var| matches!(var.sort(), Sort::Nat | Sort::Mesg));
            for var in fields.clone() {
                let (field, is_number) = (of(0, var), var.sort() == Sort::Nat);
                let mut links = Vec::new();
                for other in fields.clone().filter(|&it| it != var && it.sort() == var.sort()) {
                    links.extend(is_number.then_some(Link::AtMost(field, of(0, other))));
                    links.extend(is_number.then_some(Link::Below(field, of(0, other))));
                    links.extend(
                        (!is_number && var.number() < other.number())
                            .then_some(Link::Equal(field, of(0, other))),
                    );
                }
                for bound in numerals.iter().map(|&it| Value::Numeral(it)).filter(|_| is_number) {
                    links.extend([Link::AtMost(field, bound), Link::AtMost(bound, field)]);
                }
                let given = Conjunction { runs: vec![up_to(input)], links: Vec::new() };
                guesses.extend(links.into_iter().map(|link| Statement::Invariant {
                    given: given.clone(),
                    cases: vec![case([link])],
                }));
            }
        }
        guesses
    }

    /// The inputs from which a loop goes on.
    fn fed(&self) -> Vec<Port> {
        let steps = || self.loops.iter().flat_map(|it| &it.steps);
        let inputs = self.inputs().map(|(_, input)| input);
        inputs.filter(|&input| steps().any(|step| step.1 == input)).collect()
    }

    /// That two runs have the same value in a field that the loop changes, for each such field, and
    /// that they have the same names.
    fn likeness(&self, one: Port, other: Port) -> (Vec<Link>, Vec<Link>) {
        let (mut values, mut names) = (Vec::new(), Vec::new());
        for x in one.vars() {
            let Some(y) = other.vars().find(|y| (y.name(), y.sort()) == (x.name(), x.sort()))
            else {
                continue;
            };
            let equal = Link::Equal(of(0, x), of(1, y));
            match (x.sort(), self.is_kept(one, x)) {
                (Sort::Name, true) => names.push(equal),
                (Sort::Name | Sort::Nat, _) | (_, true) => {}
                (_, false) => values.push(equal),
            }
        }
        (values, names)
    }

    /// Two runs that have come to one value have come from one start, and so kept the same names.
    /// If both go on from it in a location, they are one run.
    pub fn identities(&self) -> Vec<Statement> {
        let (fed, mut guesses) = (self.fed(), Vec::new());
        for (number, &one) in fed.iter().enumerate() {
            for &other in &fed[number..] {
                let (values, names) = self.likeness(one, other);
                let height = self.protocol.role(one.role).transition_height(one.index);
                for value in values {
                    let guess = |ports: [Port; 2], links: Vec<Link>| Statement::Invariant {
                        given: Conjunction { runs: ports.map(up_to).into(), links: vec![value] },
                        cases: vec![case(links)],
                    };
                    if !names.is_empty() {
                        guesses.push(guess([one, other], names.clone()));
                    }
                    if let Some(height) = height.filter(|_| one == other) {
                        let store = Port { index: height - 1, ..one };
                        guesses.push(guess([store; 2], vec![Link::Same(0, 1)]));
                    }
                }
            }
        }
        guesses
    }

    fn on_one_chain(&self) -> Vec<Meeting<'_>> {
        let mut found = Vec::new();
        for (within, load) in self.inputs() {
            let Some(height) = self.protocol.role(load.role).transition_height(load.index) else {
                continue;
            };
            let flows: Vec<_> = within.starts.iter().map(|&start| within.flows(start)).collect();
            for &other in within.inputs.iter().filter(|it| it.term.location().is_some()) {
                let at = |input: Port, flows: &'_ [(Port, Flow)]| {
                    flows.iter().find(|it| it.0 == input).map(|it| it.1.clone())
                };
                let both: Vec<_> =
                    flows.iter().filter_map(|it| at(load, it).zip(at(other, it))).collect();
                let is_shared = |&(x, y): &(Var, Var)| {
                    both.iter().all(|(first, second)| {
                        let mut sources =
                            first.0.iter().filter(|it| (it.1, it.2) == (x, Change::KEPT));
                        sources.any(|it| second.change_of(it.0, y) == Some(Change::KEPT))
                    })
                };
                let pairs =
                    load.vars().flat_map(|x| other.vars().map(move |y| (x, y))).filter(is_shared);
                let shared = pairs.map(|(x, y)| Link::Equal(of(0, x), of(1, y))).collect();
                found.extend((!both.is_empty()).then_some(Meeting {
                    within,
                    load,
                    store: height - 1,
                    other,
                    shared,
                }));
            }
        }
        found
    }

    /// What a transition stores, each later load of its chain finds as it was or moved one way. After
    /// the end of a chain there is no such load.
    pub fn progress(&self) -> Vec<Statement> {
        let guess = |Meeting { within, load, store, other: later, mut shared }| {
            let term = self.protocol.role(load.role).trace[store].message;
            let output = Port { index: store, term, ..load };
            let flow = within.flows(output).into_iter().find(|it| it.0 == later);
            let news =
                flow.map(|(_, flow)| case(links(&flow, 0, 1).filter(|it| !shared.contains(it))));
            shared.push(Link::Precedes((0, store), (1, later.index)));
            let given = Conjunction { runs: vec![up_to(output), up_to(later)], links: shared };
            news.as_ref()
                .is_none_or(|it| !it.links.is_empty())
                .then(|| Statement::Invariant { given, cases: Vec::from_iter(news) })
        };
        self.on_one_chain().into_iter().filter_map(guess).collect()
    }

    /// A chain does not fork: of two of its transitions, one comes before the other.
    pub fn linearity(&self) -> Vec<Statement> {
        let guess = |Meeting { load: one, store: its_store, other, shared: links, .. }| {
            let store = self.protocol.role(other.role).transition_height(other.index)? - 1;
            let runs = vec![
                up_to(Port { index: its_store, ..one }),
                up_to(Port { index: store, ..other }),
            ];
            let orders = [
                Link::Precedes((0, its_store), (1, other.index)),
                Link::Precedes((1, store), (0, one.index)),
            ];
            let cases =
                (one.role == other.role).then_some(Link::Same(0, 1)).into_iter().chain(orders);
            let (given, cases) =
                (Conjunction { runs, links }, cases.map(|link| case([link])).collect());
            ((one.role.0, one.index) <= (other.role.0, other.index))
                .then_some(Statement::Invariant { given, cases })
        };
        self.on_one_chain().into_iter().filter_map(guess).collect()
    }
}
