//! From an analysis to the data of the JSON format.

use rustc_hash::FxHashMap;

use indexmap::IndexSet;

use super::schema;
use crate::algebra::{Names, Term};
use crate::model::{
    Action, Assumed, Assumption, Event, Execution, ExecutionStep, Instance, Model, Move, Node,
    Problem, Protocol, Role, RoleId, Run, Source,
};
use crate::search::{Label, Limit};
use crate::syntax::Location;
use crate::verdict::{
    Analysis, Answer, Assurance, Attack, ClaimResult, ProblemResult, Search, Status,
    execution::explain, other_premises,
};

/// With `executions`, every realized shape has its execution. An attack always has.
pub fn describe(analysis: &Analysis, executions: bool) -> schema::Model {
    let settings = &analysis.settings;
    let describe_problem = |result| problem(result, executions, settings.passive);
    schema::Model {
        file: analysis.model.name.clone(),
        status: status(analysis.status()).into(),
        meaning: schema::MEANING,
        options: schema::Options {
            limit: settings.limit,
            bound: settings.bound,
            depth: settings.depth,
            goals_sat: settings.goals_sat,
            passive: settings.passive,
            deoriginate: settings.deoriginate,
            auto_claims: analysis.model.has_auto_claims(),
        },
        problems: analysis.problems.iter().map(describe_problem).collect(),
        claims: claims(&analysis.claims),
        source: source(&analysis.model),
    }
}

pub fn status(status: Status) -> &'static str {
    match status {
        Status::Clean => "clean",
        Status::Unsettled => "unsettled",
        Status::Violated => "violated",
    }
}

/// A herald that was not in first place had no effect, and must not gain one when this is read.
pub fn source(model: &Model) -> Vec<String> {
    let definitions = model.forms.iter().filter(|form| !form.is("herald") && !form.is("comment"));
    model.herald.iter().chain(definitions).map(ToString::to_string).collect()
}

fn problem(result: &ProblemResult, executions: bool, passive: bool) -> schema::ProblemEntry {
    let Search { problem, derivation, .. } = &result.search;
    let shapes = derivation.shapes().map(|(label, vertex)| {
        let run = vertex.skeleton.to_run();
        let is_explained = executions && vertex.unrealized.is_empty();
        let execution = is_explained.then(|| explain(&problem.protocol, &run, passive)).flatten();
        schema::Shape {
            unrealized: vertex.unrealized.iter().copied().map(node).collect(),
            ..shape(problem, label, &run, execution.as_ref())
        }
    });
    let goals = problem.goals.iter().zip(&result.goals).map(|(goal, found)| {
        let asked = goal.own_problem.as_deref().unwrap_or(problem);
        let assumed = (of_goal(asked), also_assumes(&problem.protocol, None));
        let answer = answer(&found.answer, &goal.location, assumed);
        schema::Goal { goal: goal.source.to_string(), answer }
    });
    let stated = derivation.vertex(0).skeleton.to_run();
    schema::ProblemEntry {
        protocol: problem.protocol.name.to_string(),
        location: problem.location.to_string(),
        status: match derivation.finished() {
            true => schema::Progress::Finished,
            false => schema::Progress::Unfinished,
        },
        limit: derivation.limit().map(limit),
        skeletons: derivation.effort(),
        point_of_view: skeleton(&problem.protocol, &stated, &stated.names()),
        shapes: shapes.collect(),
        goals: goals.collect(),
        assurance: assurance(result.coverage.as_ref()),
    }
}

fn assurance(of: Option<&Assurance>) -> schema::Assurance {
    let not_checked = of.and_then(Assurance::shortfall).map(String::from);
    schema::Assurance { checked: of.map(|_| not_checked.is_none()), not_checked }
}

/// What the verdict on a goal of `problem` assumes of its strands.
pub fn of_goal(problem: &Problem) -> schema::Assumptions {
    let premises: IndexSet<Assumption> = problem.premises().collect();
    let premises: Vec<Assumption> = premises.into_iter().collect();
    assumptions(&premises, &Names::new(problem.vars.iter().copied()))
}

pub fn also_assumes(protocol: &Protocol, own: Option<RoleId>) -> schema::AlsoAssumes {
    let (roles, rules) = other_premises(protocol, own);
    let [roles, rules] = [roles, rules].map(|names| names.into_iter().map(String::from).collect());
    schema::AlsoAssumes { roles, rules }
}

fn limit(limit: Limit) -> schema::Limit {
    let kind = match limit {
        Limit::Steps(_) => "steps",
        Limit::Strands(_) => "strands",
        Limit::Depth(_) => "depth",
        Limit::Time(_) => "time",
        Limit::Memory(_) => "memory",
        Limit::Interrupted => "interrupted",
        Limit::Rule(_) => "rule",
        Limit::Overflow => "overflow",
        Limit::Tuples => "tuples",
        Limit::Symbols(_) => "symbols",
        Limit::Numbers => "numbers",
        Limit::Unsolved => "unsolved",
    };
    schema::Limit { kind: kind.into(), message: limit.to_string() }
}

/// A location tells a claim from the others. So where a macro makes several of one line of its
/// body, each is located at its call.
fn claims(results: &[ClaimResult]) -> Vec<schema::Claim> {
    let mut described: Vec<_> = results.iter().map(claim).collect();
    let mut first_at = FxHashMap::default();
    for (number, result) in results.iter().enumerate() {
        let first = *first_at.entry(result.claim.source.span().position()).or_insert(number);
        if first != number && result.claim.source.span().call().is_some() {
            for place in [first, number] {
                described[place].answer.location =
                    results[place].claim.source.location().to_string();
            }
        }
    }
    described
}

pub fn claim(result: &ClaimResult) -> schema::Claim {
    let role = result.protocol.role(result.role);
    let assumed = (
        assumptions(&result.assumptions, &parameters(role)),
        also_assumes(&result.protocol, Some(result.role)),
    );
    let mut answer = answer(&result.answer, &result.claim.location, assumed);
    // The variables of a claim's point of view are the search's own, and mean nothing outside it.
    answer.attack.iter_mut().for_each(|attack| attack.map.variables.clear());
    schema::Claim {
        protocol: result.protocol.name.to_string(),
        role: role.name.to_string(),
        claim: result.claim.source.to_string(),
        answer,
    }
}

fn answer(
    answer: &Answer,
    location: &Location,
    (assumptions, also_assumes): (schema::Assumptions, schema::AlsoAssumes),
) -> schema::Answer {
    let attack = answer.attack().map(|Attack { problem, label, execution, .. }| {
        shape(problem, label.unwrap_or(0), &execution.run, Some(execution))
    });
    schema::Answer {
        location: location.to_string(),
        verdict: answer.verdict().name().into(),
        assurance: assurance(answer.assurance()),
        reason: answer.reason().map(String::from),
        warning: answer.warning.clone(),
        notes: answer.notes.clone(),
        assumptions,
        also_assumes,
        attack,
    }
}

pub(super) fn shape(
    problem: &Problem,
    label: Label,
    run: &Run,
    execution: Option<&Execution>,
) -> schema::Shape {
    let (names, stated) = (&run.names(), Names::new(problem.vars.iter().copied()));
    let images = problem.vars.iter().zip(&run.values);
    schema::Shape {
        label,
        skeleton: skeleton(&problem.protocol, run, names),
        map: schema::Map {
            strands: run.point_of_view.iter().map(|id| id.number()).collect(),
            variables: images.map(|(var, &to)| (stated.show(var.term()), names.show(to))).collect(),
        },
        unrealized: Vec::new(),
        execution: execution.map(|whole| whole.steps.iter().map(|one| step(one, names)).collect()),
        test: execution.and_then(|whole| whole.test.as_ref()).map(|test| schema::Test {
            recipe: recipe(&test.recipe, names),
            equals: test.equals.as_ref().map(|other| recipe(other, names)),
        }),
    }
}

fn skeleton(protocol: &Protocol, run: &Run, names: &Names) -> schema::Skeleton {
    let sorts = names.vars().iter().map(|var| (names.show(var.term()), var.sort().name().into()));
    let mut edges = run.precedes.clone();
    edges.sort_unstable();
    let ordering =
        edges.into_iter().map(|(from, to)| schema::Edge { from: node(from), to: node(to) });
    schema::Skeleton {
        variables: sorts.collect(),
        strands: run.strands.iter().map(|instance| strand(protocol, instance, names)).collect(),
        ordering: ordering.collect(),
        assumptions: assumptions(&run.assumptions, names),
    }
}

pub fn parameters(role: &Role) -> Names {
    Names::new(role.params.iter().copied())
}

fn strand(protocol: &Protocol, instance: &Instance, names: &Names) -> schema::Strand {
    let role = protocol.role(instance.role);
    let own = parameters(role);
    let bindings = role.params.iter().zip(&instance.bindings);
    schema::Strand {
        role: (instance.role != RoleId::LISTENER).then(|| role.name.to_string()),
        height: instance.height,
        bindings: bindings.map(|(var, &value)| (own.show(var.term()), names.show(value))).collect(),
        trace: instance.trace(protocol).map(|one| event(one, names)).collect(),
    }
}

pub fn assumptions(all: &[Assumption], names: &Names) -> schema::Assumptions {
    let of_kind = |kind: Assumed| {
        let assumed = all.iter().filter(|assumption| assumption.kind == kind);
        let terms: Vec<String> = assumed.map(|assumption| names.show(assumption.term)).collect();
        (!terms.is_empty()).then(|| (kind.key().to_owned(), terms))
    };
    Assumed::ALL.into_iter().filter_map(of_kind).collect()
}

fn node(node: Node) -> schema::Node {
    schema::Node { strand: node.strand.number() as u32, index: node.index() as u32 }
}

fn event(event: Event, names: &Names) -> schema::Event {
    schema::Event {
        event: event.keyword().into(),
        channel: event.message.channel().map(|channel| names.show(channel)),
        point: event.is_state().then(|| names.show(event.message.payload().args()[0])),
        message: names.show(event.message.content()),
    }
}

fn step(step: &ExecutionStep, names: &Names) -> schema::StepEntry {
    let moves = recipe(step.source.moves(), names);
    let source = match step.source {
        Source::Own => schema::Source::Own,
        Source::Delivered(step) => schema::Source::Delivered { step },
        Source::Adversary(_) => schema::Source::Adversary { moves },
        Source::InitialState(_) => schema::Source::InitialState { moves },
    };
    schema::StepEntry { node: node(step.node), event: event(step.event, names), source }
}

fn recipe(moves: &[Move], names: &Names) -> Vec<schema::Move> {
    moves.iter().map(|&one| adversary_move(one, names)).collect()
}

fn adversary_move(Move { result, action }: Move, names: &Names) -> schema::Move {
    let show = |term: Term| names.show(term);
    let action = match action {
        Action::Heard(step) => schema::Action::Heard { step },
        Action::Public => schema::Action::Public,
        Action::Guessed => schema::Action::Guessed,
        Action::Tried => schema::Action::Tried,
        Action::Split { tuple } => schema::Action::Split { tuple: show(tuple) },
        Action::Decrypted { encryption, key } => {
            schema::Action::Decrypted { encryption: show(encryption), key: show(key) }
        }
        Action::Built => schema::Action::Built,
        Action::Raised { base, exponent } => {
            schema::Action::Raised { base: show(base), exponent: show(exponent) }
        }
        Action::Multiplied => schema::Action::Multiplied,
        Action::Added { addends } => {
            schema::Action::Added { addends: addends.args().iter().map(|&it| show(it)).collect() }
        }
        Action::Rewritten { function, redex } => schema::Action::Rewritten {
            function: function.name.to_string(),
            arguments: redex.args().iter().map(|&arg| show(arg)).collect(),
            equation: action.equation().map_or(String::new(), |name| name.to_string()),
        },
    };
    schema::Move { action, result: show(result) }
}
