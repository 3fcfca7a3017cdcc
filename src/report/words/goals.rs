//! What a goal is called: its author's comment, or else what it says.

use indexmap::IndexMap;

use super::{outcome, series};
use crate::algebra::{Names, Sort, Term};
use crate::model::{Atom, Disjunct, Goal, Problem, Protocol, RoleId};
use crate::notation::Notation;

/// The most characters of a name.
const LONGEST: usize = 120;

pub fn name(problem: &Problem, goal: &Goal) -> String {
    if let Some(number) = goal.lemma {
        return format!("lemma {}", problem.protocol.lemmas[number].name);
    }
    let mut name = match comment(problem, goal) {
        Some(comment) => format!("goal \"{comment}\""),
        None => format!("goal: {}", Paraphrase::new(&problem.protocol, goal).sentence()),
    };
    if let Some((cut, _)) = name.char_indices().nth(LONGEST) {
        name.replace_range(name[..cut].rfind(' ').unwrap_or(cut).., " ...");
    }
    name
}

/// The terms that a goal says the adversary never has, if that is all it says.
pub fn secrets(protocol: &Protocol, goal: &Goal) -> Option<String> {
    let secrets = Paraphrase::new(protocol, goal).heard();
    (goal.sentence.conclusions.is_empty() && !secrets.is_empty()).then(|| series(&secrets))
}

/// The first sentence of the remark above a goal. One that is alone in its `defgoal` has the
/// comment of that, or the remark above it.
fn comment(problem: &Problem, goal: &Goal) -> Option<String> {
    let at = goal.source.span().outer();
    let lines: Vec<&str> = at.before().split('\n').collect();
    let opens_defgoal = |line: &usize| {
        problem.location.file == goal.location.file
            && lines.get(line - 1).is_some_and(|text| text.trim_start().starts_with("(defgoal"))
    };
    let opening =
        Some(problem.location.line).filter(|_| problem.goals.len() == 1).filter(opens_defgoal);
    let starts_line = lines.last().is_some_and(|before| before.trim().is_empty());
    let own = remark_above(&lines[..lines.len() - 1]).filter(|_| starts_line);
    let shared = || {
        opening
            .and_then(|line| outcome::comment(problem).or_else(|| remark_above(&lines[..line - 1])))
    };
    let text = own.or_else(shared)?;
    let first = text.split_inclusive(' ').scan(false, |has_ended, word| {
        (!std::mem::replace(has_ended, ends_sentence(word))).then_some(word)
    });
    let first = first.collect::<String>().trim_end().trim_end_matches('.').to_owned();
    // Beside another verdict, this word would mislead a script.
    (!first.contains("holds")).then_some(first)
}

fn ends_sentence(word: &str) -> bool {
    let word = word.trim_end();
    word.strip_suffix(['.', '?'])
        .is_some_and(|stem| stem.contains(char::is_alphabetic) && !stem.contains('.'))
}

/// The paragraph of prose with which `lines` end. Code and rules that are drawn across are not.
fn remark_above(lines: &[&str]) -> Option<String> {
    let remarks = lines.iter().rev().map_while(|line| line.trim().strip_prefix(';'));
    let texts = remarks.map(|text| text.trim_start_matches(';').trim());
    let mut prose: Vec<&str> = texts.take_while(|it| it.contains(char::is_alphabetic)).collect();
    prose.reverse();
    prose.first().is_some_and(|first| !first.starts_with('(')).then(|| prose.join(" "))
}

struct Paraphrase<'a> {
    protocol: &'a Protocol,
    goal: &'a Goal,
    names: Names,
    notation: Notation,
}

impl<'a> Paraphrase<'a> {
    fn new(protocol: &'a Protocol, goal: &'a Goal) -> Self {
        let names = || Names::new(goal.sentence.vars());
        Paraphrase { protocol, goal, names: names(), notation: Notation::new(names()) }
    }

    fn sentence(&self) -> String {
        let sentence = &self.goal.sentence;
        let mut roles: IndexMap<RoleId, usize> = IndexMap::new();
        self.runs(&sentence.antecedent)
            .values()
            .for_each(|&role| *roles.entry(role).or_default() += 1);
        let run =
            |(&role, &number): (&RoleId, &usize)| match (self.protocol.role(role).name, number) {
                (name, 1) => name.to_string(),
                (name, _) => format!("{number} runs of {name}"),
            };
        let runs = series(&roles.iter().map(run).collect::<Vec<_>>());
        let given = if runs.is_empty() { runs.clone() } else { format!("for {runs}, ") };
        let cases: Vec<String> = sentence.conclusions.iter().map(|case| self.case(case)).collect();
        match (&cases[..], &self.heard()[..]) {
            ([], []) if runs.is_empty() => "its antecedent is impossible".into(),
            ([], []) => format!("{runs} cannot occur as stated"),
            ([], [secret]) => format!("{given}{secret} is secret"),
            ([], secrets) => format!("{given}{} are not all learned", series(secrets)),
            _ => format!("{given}{}", cases.join(", or ")),
        }
    }

    /// The role of each strand that `atoms` speak of, listeners aside.
    fn runs(&self, atoms: &[Atom]) -> IndexMap<Term, RoleId> {
        let reaches = atoms.iter().filter_map(|&atom| self.protocol.reach(atom));
        reaches
            .filter(|it| it.0 != RoleId::LISTENER)
            .map(|(role, strand, _)| (strand, role))
            .collect()
    }

    fn heard(&self) -> Vec<String> {
        let heard = self.goal.sentence.antecedent.iter().filter_map(|atom| match *atom {
            Atom::Param { role: RoleId::LISTENER, value, .. } => Some(self.notation.brief(value)),
            _ => None,
        });
        heard.collect()
    }

    fn case(&self, case: &Disjunct) -> String {
        let is_in = |vars: &[_], term: Term| term.var().is_some_and(|var| vars.contains(&var));
        let mut runs = self.runs(&case.atoms);
        runs.retain(|&strand, _| is_in(&case.existentials, strand));
        let run = |(&run, &role): (&Term, &RoleId)| {
            let values = case.atoms.iter().filter_map(|atom| match *atom {
                Atom::Param { strand, value, .. }
                    if strand == run && !is_in(&case.existentials, value) =>
                {
                    Some(self.notation.brief(value))
                }
                _ => None,
            });
            let values = values.collect::<Vec<_>>().join(", ");
            let with = if values.is_empty() { "" } else { " with " };
            format!("there is a run of {}{with}{values}", self.protocol.role(role).name)
        };
        let is_told =
            |atom: Atom| self.protocol.reach(atom).is_some_and(|it| runs.contains_key(&it.1));
        let others = case.atoms.iter().filter(|&&atom| !is_told(atom)).map(|&atom| match atom {
            Atom::Equal(one, _) if one.sort() == Sort::Strd => "the runs are one".into(),
            Atom::Equal(one, other) => {
                format!("{} = {}", self.notation.brief(one), self.notation.brief(other))
            }
            Atom::Prec(first, second) => {
                let [first, second] = [first, second].map(|node| {
                    format!(
                        "{}.{}",
                        self.notation.show(node.strand),
                        self.notation.show(node.index)
                    )
                });
                format!("{first} comes before {second}")
            }
            Atom::Assumes(fact) if atom.comparison().is_some() => self.notation.show(fact.term),
            _ => atom.show(self.protocol, &self.names),
        });
        runs.iter().map(run).chain(others).collect::<Vec<_>>().join(" and ")
    }
}
