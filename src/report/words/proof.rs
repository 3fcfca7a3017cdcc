//! A checked proof as a tree of sentences, with the assumptions that it rests on.

use indexmap::IndexSet;

use super::cast::title;
use super::lemmas::invariant;
use super::series;
use crate::algebra::{Class, Names, Term};
use crate::kernel::{
    self, Case, Conclusion, Contradiction, Obligation, Pivot, Proof, Refusal, Split, Step, Subject,
    Verifier, Way, parts,
};
use crate::model::{Assumed, Assumption, Atom, Regime, Sentence, When};
use crate::notation::Notation;

/// A longer proof is told only this far, and its assumptions are not sought.
const MAX_STEPS: usize = 600;

/// One case, and what is done with it.
pub struct Passage {
    /// How many cases it lies within.
    pub depth: usize,
    /// Which case of the split above it this is.
    pub case: String,
    pub step: String,
    /// The cases of its own split that cannot be, each with why.
    pub impossible: Vec<String>,
}

pub struct Telling {
    pub passages: Vec<Passage>,
    /// How many steps are left out.
    pub omitted: usize,
    /// The assumptions without any one of which the proof fails, and the rules that it applies.
    pub uses: Option<Vec<String>>,
}

/// The proof is one that the kernel has accepted, so a refusal is a fault of ours.
pub fn tell(
    subject: Subject,
    is_vacuous: bool,
    regime: Regime,
    proof: &Proof,
) -> Result<Telling, Refusal> {
    let posed = Obligation::new(subject, is_vacuous, regime)?;
    let (mut passages, mut rules, mut depths) = (Vec::new(), Vec::new(), Vec::new());
    let outcome = kernel::check(posed.clone(), proof, &mut |obligation, case, step, split| {
        let depth = depths.pop().unwrap_or(0);
        depths.extend(split.open.iter().map(|_| depth + 1));
        for law in step.laws() {
            let name = obligation.basis.laws.get(law).map(|it| format!("the rule “{}”", it.name));
            rules.extend(name.filter(|name| !rules.contains(name)));
        }
        passages.push(Teller::new(obligation, case).passage(depth, step, split));
        if passages.len() < MAX_STEPS { Ok(()) } else { Err(Refusal::TooLarge) }
    });
    if let (Err(rejection), ..MAX_STEPS) = (outcome, passages.len()) {
        return Err(rejection.refusal);
    }
    let of_lemmas: usize = proof.lemmas.iter().flatten().map(|lemma| lemma.lines.len()).sum();
    let omitted = of_lemmas + proof.lines.len() - passages.len();
    let needed = (0..).map_while(|number| {
        let mut obligation = posed.clone();
        let words = withhold(&mut obligation, number)?;
        Some(
            kernel::check(obligation, proof, &mut |_, _, _, _| Ok(()))
                .is_err()
                .then_some(words)
                .flatten(),
        )
    });
    let uses = (omitted == 0).then(|| needed.flatten().chain(rules).collect());
    Ok(Telling { passages, omitted, uses })
}

/// Takes the assumption with this number out of the question, and gives it in words if it has any.
fn withhold(obligation: &mut Obligation, mut number: usize) -> Option<Option<String>> {
    let basis = std::rc::Rc::make_mut(&mut obligation.basis);
    let words = |it: Assumption, vars: Vec<_>, owner: &str| {
        let shown = Notation::new(Names::new(vars)).brief(it.term);
        let is_tacit = it.kind == Assumed::Absent || it.term.sort() == crate::algebra::Sort::Pval;
        Some((!is_tacit).then(|| format!("{} {shown}{owner}", it.kind.key())))
    };
    if let Some(premises) = &mut basis.premises {
        match number.checked_sub(premises.assumed.len()) {
            Some(rest) => number = rest,
            None => {
                return words(
                    premises.assumed.remove(number),
                    basis.protocol.role(premises.role).params.clone(),
                    "",
                );
            }
        }
    }
    if let Conclusion::Sentence(sentence) = &mut obligation.conclusion {
        for (at, atom) in sentence.antecedent.iter().enumerate() {
            let (Atom::Assumes(it) | Atom::FreshAt(it, _)) = *atom else { continue };
            if number == 0 {
                sentence.antecedent.remove(at);
                return words(it, sentence.universals.clone(), "");
            }
            number -= 1;
        }
    }
    for (role, inherited) in basis.protocol.roles.iter().zip(&mut basis.inherited) {
        match number.checked_sub(inherited.len()) {
            Some(rest) => number = rest,
            None => {
                return words(
                    inherited.remove(number).0.assumption,
                    role.params.clone(),
                    &format!(" in {}", role.name),
                );
            }
        }
    }
    None
}

struct Teller<'a> {
    obligation: &'a Obligation<'a>,
    case: &'a Case,
}

impl<'a> Teller<'a> {
    fn new(obligation: &'a Obligation<'a>, case: &'a Case) -> Self {
        Teller { obligation, case }
    }

    /// Older variables keep their plain names all the way down.
    fn show(&self, term: Term) -> String {
        let values = self.case.given.runs.iter().flat_map(|run| &run.values);
        let terms = values.chain(self.case.timeline.known()).chain([&term]);
        Notation::new(Names::new(terms.flat_map(|it| it.vars()))).brief(term)
    }

    /// A term, or those of a list.
    fn terms(&self, term: Term) -> String {
        match term.class() {
            Class::Frame => series(&Vec::from_iter(term.args().iter().map(|&it| self.show(it)))),
            _ => self.show(term),
        }
    }

    fn target(&self, target: Term) -> String {
        match Pivot::of(target) {
            Some(pivot) => format!("a sum with {}", self.show(pivot.summand)),
            None => self.show(target),
        }
    }

    /// What is left of the combination with this number.
    fn rest(&self, number: usize) -> Term {
        self.case.given.combinations().nth(number).map_or(Term::sum([]), |it| it.rest)
    }

    fn lemma(&self, sentence: &Sentence) -> String {
        invariant(&self.obligation.basis.protocol, sentence)
    }

    fn run(&self, number: usize) -> String {
        let role = self.obligation.basis.protocol.role(self.case.given.runs[number].role);
        format!("run {} ({})", number + 1, title(role))
    }

    fn event(&self, run: usize, index: usize) -> String {
        let role = self.obligation.basis.protocol.role(self.case.given.runs[run].role);
        format!("{} at {}", self.run(run), role.event_name(index))
    }

    fn passage(&self, depth: usize, step: &Step, split: &Split) -> Passage {
        let mut impossible: Vec<String> = Vec::new();
        for &(way, why) in &split.closed {
            let sentence = format!("{}: {}.", self.way(way), self.contradiction(why));
            impossible.extend((!impossible.contains(&sentence)).then_some(sentence));
        }
        let runs: Vec<String> = (0..self.case.given.runs.len()).map(|it| self.run(it)).collect();
        let case = match depth {
            0 if self.obligation.induction.is_some() => match &self.obligation.conclusion {
                Conclusion::Sentence(lemma) => format!(
                    "Lemma: {}. Suppose a least counterexample, with {}",
                    self.lemma(lemma),
                    series(&runs)
                ),
                Conclusion::Property(_) => String::new(),
            },
            0 if self.case.given.claimants().count() > 1 => {
                "Suppose that two claimants have the same values".into()
            }
            0 if matches!(self.case.given.way, Way::Verifier(_)) => {
                format!("Suppose {}, and that {}", series(&runs), self.way(self.case.given.way))
            }
            0 => format!("Suppose {}", series(&runs)),
            _ => self.way(self.case.given.way),
        };
        let mut step = self.step(step);
        if split.open.is_empty() && split.closed.is_empty() && step.ends_with('?') {
            step += " In no way.";
        }
        Passage { depth, case, step, impossible }
    }

    fn step(&self, step: &Step) -> String {
        let (given, known) = (&self.case.given, |number: usize| self.case.timeline.known()[number]);
        match *step {
            Step::Conclude(_) => "What was to be shown is true here.".into(),
            Step::Learn(number) => {
                format!("How did the adversary first get {}?", self.show(known(number)))
            }
            Step::Unfold(number) => self.case.chains().nth(number).map_or(String::new(), |chain| {
                format!(
                    "How could it take {} out of {}?",
                    self.target(chain.target),
                    self.show(chain.within)
                )
            }),
            Step::Source(number) => self.case.chains().nth(number).map_or(String::new(), |chain| {
                format!("How did {} first come to be in a message?", self.show(chain.target))
            }),
            Step::Alter(number) | Step::Retain(number) => {
                let ends = self.case.series().nth(number).map(|it| [it.from, it.to]);
                let [from, to] =
                    ends.map_or(Default::default(), |ends| ends.map(|it| self.show(it)));
                match step {
                    Step::Alter(_) => format!("How could it alter {from} into {to}?"),
                    _ => format!("It has the part of {from} that it alters, and so that of {to}."),
                }
            }
            Step::Add { known: ref numbers, of } => {
                let addends = numbers.iter().map(|&it| known(it)).chain(of.map(|it| self.rest(it)));
                format!("The adversary can add up {}.", self.show(Term::sum(addends)))
            }
            Step::Pivot { combination, summand } => {
                let rest = self.rest(combination);
                let summand = self.show(rest.summands().nth(summand).unwrap_or(rest));
                format!("To add up {}, where did it get the summand {summand}?", self.show(rest))
            }
            Step::Pick(number) => self.case.summands().nth(number).map_or(String::new(), |it| {
                format!("Which summand of {} is {}?", self.show(it.1), self.show(it.0))
            }),
            Step::Rename { known: number, .. } => {
                format!("Give {} a name.", self.show(known(number)))
            }
            Step::Invert(_) => {
                "Either the key is its own inverse, or it is half of a key pair.".into()
            }
            Step::Shortest { combination, .. } => {
                format!(
                    "Take the term like {} that it can add up soonest.",
                    self.show(self.rest(combination))
                )
            }
            Step::Lack { term, .. } => given.lacked().nth(term).map_or(String::new(), |term| {
                format!("Which part or premise of {} takes the guess?", self.terms(term))
            }),
            Step::Origin { run, event, part } => {
                let term =
                    self.obligation.basis.parts(given.runs[run].trace[event].message)[part].term;
                format!(
                    "How did {}, which reached {}, first come about?",
                    self.show(term),
                    self.event(run, event)
                )
            }
            Step::Supply { run, event } => {
                format!("How was the message supplied to {}?", self.event(run, event))
            }
            Step::Factor { known: number, factor } => {
                let atom =
                    known(number).factors().nth(factor).map_or(String::new(), |it| self.show(it));
                format!(
                    "The adversary has {}. Either it has {atom}, or that cancels.",
                    self.show(known(number))
                )
            }
            Step::Cancel(_) => "How could a fresh exponent cancel in what came before it?".into(),
            Step::Least { known: number, .. } => {
                format!(
                    "Take the first term like {} that the adversary gets.",
                    self.show(known(number))
                )
            }
            Step::LeastElement { known: number, ref factors } => {
                let atoms = known(number).args()[0].factors().enumerate();
                let atoms = atoms.filter(|it| factors.contains(&it.0)).map(|it| self.show(it.1));
                format!(
                    "How did the adversary get its first element with the powers of {} that {} has?",
                    series(&Vec::from_iter(atoms)),
                    self.show(known(number))
                )
            }
            Step::Quotient { known: number, .. } => {
                format!("It had {} sooner. Which power differs there?", self.show(known(number)))
            }
            Step::Among(number) => self.case.factors().nth(number).map_or(String::new(), |it| {
                format!("Which factor of {} is {}?", self.show(it.1), self.show(it.0))
            }),
            Step::Earliest { run, param, .. } => {
                let role = self.obligation.basis.protocol.role(given.runs[run].role);
                let (role, name) = (title(role), role.params[param].name());
                format!("Take the first run of {role} whose {name} has the part that leads on.")
            }
            Step::Apply { law, .. } => match (
                law.checked_sub(self.obligation.basis.laws.len()),
                self.obligation.laws().nth(law),
            ) {
                (Some(_), Some(lemma)) if lemma.is_hypothesis() => {
                    format!(
                        "This is earlier than the counterexample, so: {}.",
                        self.lemma(&lemma.sentence)
                    )
                }
                (Some(_), Some(lemma)) => {
                    format!("Apply the lemma: {}.", self.lemma(&lemma.sentence))
                }
                _ => format!("Apply the rule “{}”.", self.obligation.basis.laws[law].name),
            },
            Step::ApplyAll(_) => {
                let laws = step.laws().filter_map(|law| self.obligation.laws().nth(law));
                let names: IndexSet<String> = laws.map(|law| format!("“{}”", law.name)).collect();
                format!("Apply {} in each place where that is due.", series(&Vec::from_iter(names)))
            }
            Step::Order { high, low, by } => {
                let [high, low] = [high, low].map(|number| self.show(self.case.numbers()[number]));
                format!("Either {high} exceeds {low} by at most {by}, or by more.")
            }
            Step::Compare(a, b) => {
                format!("Either {} is {}, or it is not.", self.run(a), self.run(b))
            }
            Step::Focus(run) => format!("Now look only at what precedes {}.", self.run(run)),
            Step::Defer => {
                "Let all that need not wait for the claimant's end come before it.".into()
            }
            Step::Start { run, event, part } => format!(
                "Either {} starts in {}, or that run carried it before.",
                self.show(parts(given.runs[run].trace[event].message)[part].term),
                self.event(run, event)
            ),
            Step::Halves => "Both halves of a fresh key pair are made by one run.".into(),
        }
    }

    fn way(&self, way: Way) -> String {
        let sender = |role, index| {
            let role = self.obligation.basis.protocol.role(role);
            format!("{} at {}", title(role), role.event_name(index))
        };
        match way {
            Way::Only => "Then".into(),
            Way::Made => "The adversary made it".into(),
            Way::Guessed => "It had that from the start".into(),
            Way::Revealed(When::AnyTime) => "It was revealed".into(),
            Way::Revealed(When::AfterRun) => "It was revealed after the run".into(),
            Way::Sent(role, index) => format!("It was sent by {}", sender(role, index)),
            Way::Forwarded(role, index, within) => {
                let name = within.var().map_or("", |var| var.name().as_str());
                format!("It was inside the {name} of {}", sender(role, index))
            }
            Way::Rewritten(name) => format!("The adversary got it by the equation {name}"),
            Way::Generator => "It had that alone".into(),
            Way::Cancelled => "It is equal to another summand".into(),
            Way::Offline => "It is the guess".into(),
            Way::Verifier(kind) => verifier(kind),
            Way::Numbered(number) => format!("Case {}", number + 1),
        }
    }

    fn contradiction(&self, why: Contradiction) -> String {
        let assumed = |it: Assumption| format!("{} {}", it.kind.key(), self.show(it.term));
        match why {
            Contradiction::Clash(Some(it)) => {
                format!("two different runs would start one value, against {}", assumed(it))
            }
            Contradiction::Clash(None) => "things that differ would be the same".into(),
            Contradiction::Cycle => "something would come before itself".into(),
            Contradiction::NotFirst(term) => {
                format!("the adversary had {} by then, or got it otherwise", self.target(term))
            }
            Contradiction::NotEarliest => "that run would come before the first of its kind".into(),
            Contradiction::Breaks(it) => format!("that breaks {}", assumed(it)),
            Contradiction::Coincidence(term) => format!("{} would not be new", self.show(term)),
            Contradiction::Dependent(sum) => {
                format!("something would be added twice on the way to {}", self.show(sum))
            }
            Contradiction::Had(term) => format!("it takes no guess to have {}", self.terms(term)),
            Contradiction::SameWay(term) => format!("that is no second way to {}", self.show(term)),
            Contradiction::Numbers => "no numbers compare so".into(),
            Contradiction::Subterms => "a term would lie within itself, or within an atom".into(),
            Contradiction::Guarded(term) => {
                format!("the claim does not give up {} so soon", self.show(term))
            }
        }
    }
}

fn verifier(kind: Verifier) -> String {
    match kind {
        Verifier::Secret => "the adversary learns the secret".into(),
        Verifier::Decryption => "a guess lets the adversary decrypt something".into(),
        Verifier::Rebuilding => {
            "with a guess, the adversary can build something that it has".into()
        }
        Verifier::KeyPair => "with a guess, the adversary has both halves of a key pair".into(),
        Verifier::Owner => "a guess gives the adversary a name that owns keys".into(),
        Verifier::Raising => {
            "with a guess, the adversary can raise one element that it has to another".into()
        }
        Verifier::Equation(name) => {
            format!("with a guess, {name} gives something that the adversary has otherwise")
        }
        Verifier::Splitting => "a guess gives the adversary a tuple".into(),
    }
}
