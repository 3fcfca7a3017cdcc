//! The whole search tree in CPSA 4's format, which its tools accept.

use std::io::{self, Write};

use rayon::prelude::*;

use super::skeleton_form::{Clauses, is_point};
use crate::algebra::{Names, Term, write_quoted};
use crate::model::{Assumed, Assumption, Goal, StrandId};
use crate::search::{Fate, Generalization, Label, Limit, Operation, Vertex};
use crate::syntax::break_lines;
use crate::verdict::{Analysis, ProblemResult, Search};

/// Skeletons are laid out in parallel in pieces of this many, a few for each further thread.
const PIECE: usize = 16;

pub fn write(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    let margin = analysis.settings.margin;
    if let Some(herald) = &analysis.model.herald {
        write_form(&herald.to_string(), margin, out)?;
    }
    write_comment(concat!("shapes ", env!("CARGO_PKG_VERSION")), margin, out)?;
    write_comment(&format!("All input read from {}", analysis.model.name), margin, out)?;
    for protocol in
        analysis.model.protocols.iter().filter(|it| it.is_equational() && !it.is_automatic)
    {
        let forms = "functions, ciphers, equations, sums, hashes as exponents or into the group, or a cheq that binds a variable";
        write_comment(
            &format!("CPSA could not read {}: it has no {forms}", protocol.name),
            margin,
            out,
        )?;
    }
    let mut first_label = 0;
    for result in &analysis.problems {
        write_problem(&Tree { result, first_label }, margin, out)?;
        first_label += result.search.derivation.len();
    }
    for result in &analysis.claims {
        let (role, verdict) =
            (result.protocol.role(result.role).name, result.answer.verdict().name());
        write_comment(
            &format!(
                "Claim {} of {role} in {}: {verdict}",
                result.claim.source, result.protocol.name
            ),
            margin,
            out,
        )?;
    }
    Ok(())
}

/// Writes one S-expression, given on one line, and a blank line after it.
pub(super) fn write_form(flat: &str, margin: usize, out: &mut dyn Write) -> io::Result<()> {
    let mut text = String::new();
    lay_out(flat, margin, &mut text);
    out.write_all(text.as_bytes())
}

pub(super) fn write_comment(text: &str, margin: usize, out: &mut dyn Write) -> io::Result<()> {
    let mut flat = String::from("(comment ");
    write_quoted(&mut flat, text);
    write_form(&(flat + ")"), margin, out)
}

fn lay_out(flat: &str, margin: usize, text: &mut String) {
    break_lines(flat, margin, text);
    text.push_str(if text.ends_with('\n') { "\n" } else { "\n\n" });
}

fn write_problem(tree: &Tree, margin: usize, out: &mut dyn Write) -> io::Result<()> {
    let search = &tree.result.search;
    write_form(&search.problem.protocol.source.to_string(), margin, out)?;
    let labels: Vec<Label> = (0..search.derivation.len()).collect();
    for batch in labels.chunks(PIECE * (8 * rayon::current_num_threads() - 7)) {
        let render = |piece: &[Label]| {
            let (mut flat, mut text) =
                (String::with_capacity(4096), String::with_capacity(PIECE * 2048));
            for &label in piece {
                flat.clear();
                tree.write_vertex(label, &mut flat);
                lay_out(&flat, margin, &mut text);
            }
            text
        };
        let pieces: Vec<String> = batch.par_chunks(PIECE).map(render).collect();
        pieces.iter().try_for_each(|piece| out.write_all(piece.as_bytes()))?;
    }
    // As in CPSA, the depth bound leaves a fringe and aborts nothing.
    let mut limits = search.derivation.vertices().filter_map(|(_, vertex)| match vertex.fate {
        Fate::Cut(Limit::Depth(_)) => None,
        Fate::Cut(limit) => Some(limit),
        _ => None,
    });
    match limits.next().or(search.derivation.shortfall).and(search.derivation.limit()) {
        Some(Limit::Steps(_)) => write_comment("Step limit exceeded--aborting run", margin, out),
        Some(Limit::Strands(_) | Limit::Depth(_)) => {
            write_comment("Strand bound exceeded--aborting run", margin, out)
        }
        Some(limit) => write_comment(&format!("{limit}--aborting run"), margin, out),
        None if tree.has_no_hull() => Ok(()),
        None => write_comment("Nothing left to do", margin, out),
    }
}

struct Tree<'a> {
    result: &'a ProblemResult,
    /// Labels run on from one problem to the next.
    first_label: Label,
}

impl Tree<'_> {
    fn has_no_hull(&self) -> bool {
        let derivation = &self.result.search.derivation;
        derivation.len() == 1 && derivation.vertex(0).fate == Fate::Preskeleton
    }

    /// CPSA gives no map that puts both ends of a stated edge on one strand, unless the hull has
    /// done so already, and tools that compare its output with ours tell shapes apart by that.
    fn folds_an_edge(&self, label: Label) -> bool {
        let Search { problem, derivation, .. } = &self.result.search;
        let view = &derivation.vertex(label).skeleton.point_of_view;
        problem.precedes.iter().any(|(a, b)| view[a.strand.number()] == view[b.strand.number()])
    }

    fn hull_folds_an_edge(&self) -> bool {
        let derivation = &self.result.search.derivation;
        derivation.vertex(0).fate == Fate::Preskeleton && self.folds_an_edge(1)
    }

    /// This format gives a skeleton once, with all the maps into it.
    fn original_of(&self, label: Label) -> Option<Label> {
        self.result
            .mirrors
            .iter()
            .find(|mirror| mirror.shape == label)
            .map(|mirror| mirror.original)
    }

    fn write_vertex(&self, label: Label, out: &mut String) {
        let (problem, derivation) = (&self.result.search.problem, &self.result.search.derivation);
        let vertex = derivation.vertex(label);
        let (skeleton, names) = (&vertex.skeleton, &vertex.skeleton.names());
        Clauses { out, names }.list("defskeleton", |form| {
            form.skeleton(&problem.protocol, skeleton);
            if label == 0 {
                form.each("priority", &problem.priorities, |form, (node, p)| {
                    form.word(&format!("({node} {p})"))
                });
                form.each("goals", &problem.goals, |form, goal| {
                    form.word(&goal.source.to_string())
                });
                problem
                    .annotations
                    .iter()
                    .for_each(|annotation| form.word(&annotation.to_string()));
            }
            form.each("rule", &vertex.rules, |form, rule| form.word(rule.as_str()));
            self.write_operation(vertex, form.out);
            form.each("traces", &skeleton.strands, |form, strand| {
                form.list("", |form| strand.trace.iter().for_each(|&event| form.event(event)));
            });
            let write_label =
                |form: &mut Clauses, label: Label| form.number(self.first_label + label);
            form.each("label", [label], write_label);
            form.each("parent", vertex.parent, write_label);
            form.each(
                "seen",
                derivation.seen(label).into_iter().chain(self.original_of(label)),
                write_label,
            );
            form.each("unrealized", vertex.unrealized.iter().copied(), Clauses::node);
            if vertex.unrealized.is_empty() {
                form.word("(realized)");
            }
            match self.original_of(label) {
                Some(_) => {
                    form.word("(comment \"a mirror image, listed among the maps of its twin\")")
                }
                None => self.write_fate(label, vertex, form),
            }
        });
    }

    fn write_operation(&self, vertex: &Vertex, out: &mut String) {
        let search = &self.result.search;
        let Some(parent) = vertex.parent.map(|label| search.derivation.vertex(label)) else {
            return;
        };
        let heard =
            if let Operation::AddedListener(term) = vertex.operation { Some(term) } else { None };
        let names = &parent.skeleton.names_with(heard);
        let role = |form: &mut Clauses, role, height| {
            form.word(search.problem.protocol.role(role).name.as_str());
            form.number(height);
        };
        let solution = |form: &mut Clauses| match &vertex.operation {
            Operation::Contracted(changes) => form.list("contracted", |form| {
                changes.iter().for_each(|&(var, value)| {
                    form.list("", |form| [var, value].into_iter().for_each(|t| form.term(t)))
                });
            }),
            Operation::AddedStrand { role: id, height } => {
                form.list("added-strand", |form| role(form, *id, *height))
            }
            Operation::Displaced { strand, role: id, height } => form.list("displaced", |form| {
                [parent.skeleton.strands.len(), strand.number()]
                    .into_iter()
                    .for_each(|n| form.number(n));
                role(form, *id, *height);
            }),
            Operation::AddedListener(term) => form.each("added-listener", [*term], Clauses::term),
            Operation::AddedAbsence(atom, exponent) => {
                form.each("added-absence", [*atom, *exponent], Clauses::term)
            }
            Operation::AddedOrdering(atom) => form.each("added-ordering", [*atom], Clauses::term),
            _ => {}
        };
        let mut form = Clauses { out, names };
        match (&vertex.operation, &parent.test) {
            (Operation::Collapsed(late, early), _) => {
                form.each("operation collapsed", [late.number(), early.number()], Clauses::number)
            }
            (Operation::Generalized(steps), _) => {
                form.each("operation generalization", steps, write_generalization)
            }
            (Operation::Stated | Operation::Hull | Operation::Rules | Operation::Proved, _)
            | (_, None) => {}
            (_, Some(test)) => form.list("operation", |form| {
                form.word(test.kind.name());
                solution(form);
                form.term(test.critical);
                form.node(test.node);
                test.escape.iter().for_each(|&member| form.term(member));
            }),
        }
    }

    fn write_fate(&self, label: Label, vertex: &Vertex, form: &mut Clauses) {
        let (marks, comment) = match vertex.fate {
            Fate::Preskeleton if self.has_no_hull() => {
                ("(dead)", "Input cannot be made into a skeleton--nothing to do".into())
            }
            Fate::Preskeleton => ("(preskeleton)", "Not a skeleton".into()),
            Fate::NotClosed => ("", "Not closed under rules".into()),
            Fate::Dead => ("(dead)", "empty cohort".into()),
            Fate::Shape => ("(shape)", String::new()),
            Fate::Settled => ("(fringe) (satisfies-all)", "satisfies all".into()),
            Fate::Cut(Limit::Depth(_)) => ("(fringe)", String::new()),
            Fate::Cut(_) | Fate::Queued | Fate::Skipped => ("(aborted)", "aborted".into()),
            Fate::Solved(_) | Fate::Generalized | Fate::Covered => {
                let derivation = &self.result.search.derivation;
                let new = derivation.children(label).len();
                (
                    "",
                    format!(
                        "{} in cohort - {new} not yet seen",
                        new + derivation.seen(label).len()
                    ),
                )
            }
        };
        if !marks.is_empty() {
            form.word(marks);
        }
        if vertex.fate == Fate::Shape {
            let goals = self.result.search.problem.goals.iter().enumerate();
            form.each("satisfies", goals, |form, (position, goal)| {
                self.write_satisfaction(label, position, goal, form)
            });
        }
        let is_leaf =
            matches!(vertex.fate, Fate::Shape | Fate::Settled | Fate::Cut(Limit::Depth(_)));
        if is_leaf {
            let is_folded = self.folds_an_edge(label) && !self.hull_folds_an_edge();
            if is_folded {
                form.word("(maps)");
            }
            form.list(if is_folded { "folded-maps" } else { "maps" }, |form| {
                self.write_map(&vertex.skeleton.point_of_view, &vertex.skeleton.values, form);
                for mirror in self.result.mirrors.iter().filter(|mirror| mirror.original == label) {
                    self.write_map(&mirror.view.point_of_view, &mirror.view.values, form);
                }
            });
        }
        if is_leaf || label == 0 {
            let starts =
                |kind| vertex.skeleton.origins.iter().filter(move |(fresh, _)| fresh.kind == kind);
            let entry = |form: &mut Clauses, &(fresh, node): &(Assumption, _)| {
                form.list("", |form| {
                    form.term(fresh.term);
                    form.node(node);
                });
            };
            form.list("origs", |form| {
                starts(Assumed::UniqOrig).for_each(|origin| entry(form, origin))
            });
            form.each("ugens", starts(Assumed::UniqGen), entry);
        }
        if !comment.is_empty() {
            form.word(&format!("(comment \"{comment}\")"));
        }
    }

    fn write_satisfaction(&self, label: Label, position: usize, goal: &Goal, form: &mut Clauses) {
        let Ok(counterexamples) = &self.result.goals[position].counterexamples else {
            return form.word("unknown");
        };
        let Some((_, found)) = counterexamples.iter().find(|(shape, _)| *shape == label) else {
            return form.word("yes");
        };
        let names = Names::new(goal.sentence.vars());
        let failure = found
            .failures
            .first()
            .map(|atom| atom.show(&self.result.search.problem.protocol, &names));
        form.list("no", |form| {
            form.word(failure.as_deref().unwrap_or("(fact false)"));
            found.values.iter().for_each(|&(var, value)| {
                form.list(&names.show(var.term()), |form| form.term(value))
            });
        });
    }

    /// A homomorphism from the problem as stated.
    fn write_map(&self, strands: &[StrandId], values: &[Term], form: &mut Clauses) {
        let stated = &self.result.search.derivation.vertex(0).skeleton;
        let names = stated.names();
        let images = stated
            .values
            .iter()
            .zip(values)
            .filter(|&(&var, _)| var.var().is_some() && !is_point(var));
        form.list("", |form| {
            form.list("", |form| strands.iter().for_each(|id| form.number(id.number())));
            form.list("", |form| {
                images
                    .for_each(|(&var, &value)| form.list(&names.show(var), |form| form.term(value)))
            });
        });
    }
}

fn write_generalization(form: &mut Clauses, step: &Generalization) {
    match step {
        Generalization::Deleted(nodes) => {
            form.word("deleted");
            nodes.iter().for_each(|&node| form.node(node));
        }
        Generalization::Forgot(terms) => {
            form.word("forgot");
            terms.iter().for_each(|&term| form.term(term));
        }
        Generalization::Weakened(edges) => {
            form.word("weakened");
            edges.iter().for_each(|&edge| form.edge(edge));
        }
        Generalization::Separated(var) => {
            form.word("separated");
            form.term(*var);
        }
    }
}
