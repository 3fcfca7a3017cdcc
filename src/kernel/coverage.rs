//! That every execution of a skeleton contains one of its shapes, as a sentence.

use crate::algebra::{Op, Sort, Symbol, Term, Var, VarMask};
use crate::model::{
    Assumed, Assumption, Atom, Disjunct, Edge, Instance, Node, NodeTerm, Problem, Run, Sentence,
};

/// Turns the variables and strands of one skeleton into variables of the sentence.
struct Translation {
    /// The number of the first that it makes.
    base: usize,
    made: Vec<Var>,
    vars: Vec<(Var, Var)>,
    strands: Vec<Term>,
}

pub fn sentence(problem: &Problem, shapes: &[Run]) -> Sentence {
    let mut given =
        Translation { base: 0, made: Vec::new(), vars: Vec::new(), strands: Vec::new() };
    given.strands = problem.strands.iter().map(|_| given.strand()).collect();
    let mut antecedent = given.skeleton(&problem.strands, &problem.precedes, &problem.assumptions);
    antecedent.extend(problem.constraints.iter().map(|atom| atom.map(|term| given.term(term))));
    let values: Vec<Term> = problem.vars.iter().map(|var| given.term(var.term())).collect();

    let case = |shape: &Run| {
        let mut own = Translation {
            base: given.made.len(),
            made: Vec::new(),
            vars: Vec::new(),
            strands: Vec::new(),
        };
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
