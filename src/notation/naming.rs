//! Which subterms get names, and what those are.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Notation, spread, width};
use crate::algebra::{Op, Term};

/// A subterm that occurs twice is named if it is wider than this.
const REPEATED_WIDTH: usize = 26;
/// Naming a subterm no wider than this saves too little.
const TRIVIAL_WIDTH: usize = 12;
/// One that occurs twice and has a macro's name goes by it if it is wider than this.
const MACRO_WIDTH: usize = 14;

/// The name of the macro that made each of some terms.
pub type Macros<'a> = FxHashMap<Term, &'a str>;

/// For each name of a macro, how many terms have it and how many of those have been labelled.
struct Namesakes<'a>(FxHashMap<&'a str, (usize, usize)>);

impl<'a> Namesakes<'a> {
    fn among(terms: &[Term], macros: &Macros<'a>) -> Self {
        let mut counts: FxHashMap<&str, (usize, usize)> = FxHashMap::default();
        terms
            .iter()
            .filter_map(|term| macros.get(term))
            .for_each(|name| counts.entry(name).or_default().0 += 1);
        Namesakes(counts)
    }

    fn is_alone(&self, name: &str) -> bool {
        self.0.get(name).is_none_or(|counts| counts.0 == 1)
    }

    /// `key`, or `key#2` for the second of several.
    fn next(&mut self, name: &'a str) -> String {
        let (all, labelled) = self.0.entry(name).or_default();
        *labelled += 1;
        if *all > 1 { format!("{name}#{labelled}") } else { name.into() }
    }
}

impl Notation {
    /// Names the subterms of `terms` that are long and repeated, or make one wider than `room`.
    /// One of the `macros` needs only to be long, and longer if others have its name too.
    pub fn abbreviating(
        mut self,
        terms: impl IntoIterator<Item = Term>,
        macros: &Macros,
        room: usize,
    ) -> Self {
        let (mut uses, mut bottom_up) = (FxHashMap::default(), Vec::new());
        let roots: IndexSet<Term, FxBuildHasher> = terms.into_iter().map(Term::content).collect();
        roots.iter().for_each(|&root| count_uses(root, macros, &mut uses, &mut bottom_up));
        let mut namesakes = Namesakes::among(&bottom_up, macros);
        for &term in &bottom_up {
            let (wide, is_repeated) = (self.shrink(term, macros, room), uses[&term] > 1);
            let is_wanted = match macros
                .get(&term)
                .map(|&name| (width(name), namesakes.is_alone(name)))
            {
                Some((short, _)) if short >= wide => false,
                Some((_, true)) => wide > if is_repeated { MACRO_WIDTH } else { REPEATED_WIDTH },
                Some((_, false)) if wide > room * 2 / 3 => true,
                _ => wide > REPEATED_WIDTH && is_repeated,
            };
            if is_wanted {
                self.abbreviate(term, macros);
            }
        }
        // Terms of one macro are easier to compare when all are written alike.
        let used: Vec<_> = self.abbreviations.keys().filter_map(|term| macros.get(term)).collect();
        for &term in &bottom_up {
            if macros.get(&term).is_some_and(|name| used.contains(&name))
                && width(&self.show(term)) > MACRO_WIDTH
            {
                self.abbreviate(term, macros);
            }
        }
        bottom_up.retain(|term| self.abbreviations.contains_key(term));
        let is_free = |name: &str| self.names.vars().iter().all(|var| var.name().as_str() != name);
        let is_spare = |name: &String| is_free(name) && macros.values().all(|other| other != name);
        let mut numbered = (1..).map(|number| format!("T{number}")).filter(is_spare);
        let label = |term| match macros.get(&term) {
            Some(name) if is_free(name) => (term, namesakes.next(name)),
            Some(name) => (term, namesakes.next(name) + "()"),
            None => (term, numbered.next().unwrap_or_default()),
        };
        Notation { abbreviations: bottom_up.into_iter().map(label).collect(), ..self }
    }

    fn abbreviate(&mut self, term: Term, macros: &Macros) {
        self.abbreviations.insert(term, macros.get(&term).copied().unwrap_or("T0").into());
    }

    /// Names the widest parts of `term` until it fits, and gives its width then.
    fn shrink(&mut self, term: Term, macros: &Macros, room: usize) -> usize {
        let mut total = width(&self.show(term));
        if total <= room {
            return total;
        }
        let compound = parts(term, macros).into_iter().filter(|&part| is_compound(part));
        let mut widths: Vec<_> = compound.map(|part| (width(&self.show(part)), part)).collect();
        widths.sort_by_key(|&(width, _)| std::cmp::Reverse(width));
        for (wide, part) in widths {
            let short = macros.get(&part).map_or(2, |name| width(name));
            if total > room && wide > TRIVIAL_WIDTH.max(short) && !self.has_name(part) {
                self.abbreviate(part, macros);
                total = total.saturating_sub(wide - short);
            }
        }
        total
    }
}

fn is_compound(term: Term) -> bool {
    matches!(term.op(), Some(Op::Pair | Op::Tuple(_) | Op::Enc(..) | Op::Hash(_) | Op::Exp))
}

/// The subterms that are written directly within this one.
fn parts(term: Term, macros: &Macros) -> Vec<Term> {
    let is_named = |term| macros.contains_key(&term);
    match (term.op(), &term.args().gather()[..]) {
        (Some(Op::Pair), _) => spread(term, is_named),
        (Some(Op::Enc(..) | Op::Hash(_)), [body, key @ ..]) if !is_named(*body) => {
            [&spread(*body, is_named), key].concat()
        }
        (_, args) => args.to_vec(),
    }
}

fn count_uses(
    term: Term,
    macros: &Macros,
    uses: &mut FxHashMap<Term, usize>,
    bottom_up: &mut Vec<Term>,
) {
    if is_compound(term) && *uses.entry(term).and_modify(|count| *count += 1).or_insert(1) == 1 {
        parts(term, macros).into_iter().for_each(|part| count_uses(part, macros, uses, bottom_up));
        bottom_up.push(term);
    }
}
