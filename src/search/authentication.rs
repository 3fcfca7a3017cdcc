//! Authentication tests (Guttman, Def. 5.3), and the order in which they come.

use std::cmp::Reverse;

use super::escape::EscapeSet;
use super::tactic::Tactic;
use crate::algebra::{Knowledge, Op, Sort, Term, Unifier, Var};
use crate::model::{Assumed, DEFAULT_PRIORITY, Node};
use crate::skeleton::{Context, Scene, Skeleton};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestKind {
    /// A fresh atom, a group element or an exponent is received outside the escape set.
    Nonce,
    /// So is an encryption or a hash whose key the adversary lacks.
    Encryption,
    /// Only a regular strand can have sent the whole message.
    Channel,
}

impl TestKind {
    pub fn name(self) -> &'static str {
        match self {
            TestKind::Nonce => "nonce-test",
            TestKind::Encryption => "encryption-test",
            TestKind::Channel => "channel-test",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Test {
    pub kind: TestKind,
    pub node: Node,
    pub critical: Term,
    /// The encryptions and private messages within which `critical` was sent before `node`.
    pub escape: Vec<Term>,
}

impl Test {
    pub(super) fn escape_set(&self) -> EscapeSet<'_> {
        EscapeSet { critical: self.critical, members: &self.escape }
    }
}

/// A test on the exponent of a precursor. Where exponents are never sent it has no branches, and
/// refutes most precursors at once; left for later, it lets the search add strand after strand.
pub(super) fn on_precursor(
    skeleton: &Skeleton,
    scene: &Scene,
    unrealized: &[Node],
) -> Option<Test> {
    let is_precursor = |node: &Node| skeleton.assumes(Assumed::Precursor.of(node.strand.term()));
    unrealized.iter().copied().filter(is_precursor).find_map(|node| {
        let critical = *skeleton.event(node).message.args().last()?;
        let is_unknown = !scene.knowledge_at(node).derives(critical);
        is_unknown.then(|| Test { kind: TestKind::Nonce, node, critical, escape: Vec::new() })
    })
}

/// The tests at the unrealized nodes of the highest priority, unless that is below one. Each is
/// worked out when its turn comes.
pub(super) struct Tests<'a> {
    context: &'a Context<'a>,
    scene: &'a Scene<'a>,
    nonces_first: bool,
    /// The nodes still to come, last first.
    nodes: Vec<Node>,
    site: Option<Site>,
    /// The first test that has waited for the others, until there is one that need not.
    waiting: Option<Test>,
    has_given: bool,
    unrealized: &'a [Node],
}

/// A reception, with the terms in it that the adversary cannot make, last first.
struct Site {
    node: Node,
    protected: Vec<Term>,
    criticals: Vec<(TestKind, Term)>,
}

impl<'a> Tests<'a> {
    pub fn new(
        context: &'a Context<'a>,
        scene: &'a Scene<'a>,
        unrealized: &'a [Node],
        tactic: Tactic,
    ) -> Self {
        let skeleton = scene.skeleton();
        let priority = |node: &Node| priority(context, skeleton, *node);
        let highest = unrealized.iter().map(priority).max().unwrap_or(0).max(1);
        let mut nodes = unrealized.to_vec();
        nodes.retain(|node| priority(node) == highest);
        nodes.sort_unstable_by_key(|node| {
            let backward = tactic.last_event_first
                != context.role(skeleton.strand(node.strand).role).reverse_search;
            let signed =
                |number: usize, reversed| if reversed { -(number as i64) } else { number as i64 };
            let strand = signed(node.strand.number(), !tactic.oldest_strand_first);
            Reverse((strand, signed(node.index(), backward)))
        });
        let (nonces_first, site, waiting) = (tactic.nonces_first, None, None);
        Tests { context, scene, nonces_first, nodes, site, waiting, has_given: false, unrealized }
    }

    /// Whether the critical atom could be a factor of a dropped exponent to which another reception
    /// has yet to give its value. Until then it could be one to any power.
    pub fn must_wait(&self, test: &Test) -> bool {
        let skeleton = self.scene.skeleton();
        let is_awaited = |var: Var| {
            let mut others = self.unrealized.iter().filter(|&&node| node != test.node);
            var.sort() == Sort::Expt
                && others.any(|&node| skeleton.event(node).message.mentions(var))
        };
        let dropped =
            self.context.problem.compromise.reveals.iter().filter_map(|it| it.secret.term());
        let mut values = dropped.map(|term| skeleton.value_of(self.context, term));
        test.critical.sort() == Sort::Rndx && values.any(|value| value.vars().any(is_awaited))
    }

    fn next_in_order(&mut self) -> Option<Test> {
        let (context, skeleton) = (self.context, self.scene.skeleton());
        self.site.as_mut().and_then(|site| site.next_test(context, skeleton)).or_else(|| {
            let node = self.nodes.pop()?;
            let site = self.site(node);
            let test = self.site.insert(site).next_test(context, skeleton);
            Some(test.expect("an unrealized node has a test"))
        })
    }

    fn site(&self, node: Node) -> Site {
        let (scene, skeleton) = (self.scene, self.scene.skeleton());
        let message = skeleton.event(node).message;
        if scene.needs_regular_sender(node) {
            return Site {
                node,
                protected: Vec::new(),
                criticals: vec![(TestKind::Channel, message)],
            };
        }
        let knowledge = scene.knowledge_at(node);
        let mut kinds = [
            (TestKind::Encryption, encryptions(message, &knowledge)),
            (TestKind::Nonce, nonces(skeleton, message)),
        ];
        kinds.rotate_left(usize::from(self.nonces_first));
        let mut criticals: Vec<(TestKind, Term)> = Vec::new();
        for (kind, terms) in kinds {
            for term in terms {
                if !criticals.contains(&(kind, term)) && !knowledge.derives(term) {
                    criticals.push((kind, term));
                }
            }
        }
        criticals.reverse();
        let protected = knowledge.locked().chain(scene.private_before(node)).collect();
        Site { node, protected, criticals }
    }
}

impl Iterator for Tests<'_> {
    type Item = Test;

    fn next(&mut self) -> Option<Test> {
        while let Some(test) = self.next_in_order() {
            if !self.must_wait(&test) {
                self.has_given = true;
                return Some(test);
            }
            self.waiting.get_or_insert(test);
        }
        if self.has_given { None } else { self.waiting.take() }
    }
}

impl Site {
    fn next_test(&mut self, context: &Context, skeleton: &Skeleton) -> Option<Test> {
        let (node, message) = (self.node, skeleton.event(self.node).message);
        std::iter::from_fn(|| self.criticals.pop()).find_map(|(kind, critical)| {
            let mut test = Test { kind, node, critical, escape: Vec::new() };
            if kind == TestKind::Channel {
                return Some(test);
            }
            // Counting the notices of `leak-old` in, sent or not, makes the leak the one way out
            // of them. Otherwise each holder's notice would be explained by that of another holder.
            let notices = context.problem.protocol.notices_of(critical);
            let carriers = self.protected.iter().copied().filter(|it| it.carries(critical));
            for member in carriers.chain(notices) {
                if !test.escape.contains(&member) {
                    test.escape.push(member);
                }
            }
            test.escape_set().exposure(&Unifier::default(), message).map(|_| test)
        })
    }
}

fn priority(context: &Context, skeleton: &Skeleton, node: Node) -> i64 {
    let image = |stated: Node| skeleton.point_of_view[stated.strand.number()].at(stated.index());
    let of_problem = context.problem.priorities.iter().find(|&&(stated, _)| image(stated) == node);
    let role = context.role(skeleton.strand(node.strand).role);
    let of_role = role.priorities.iter().find(|&&(index, _)| index == node.index());
    of_problem.map(|p| p.1).or(of_role.map(|p| p.1)).unwrap_or(DEFAULT_PRIORITY)
}

/// The encryptions and hashes in `message` that the adversary has no key to make.
fn encryptions(message: Term, knowledge: &Knowledge) -> Vec<Term> {
    let mut found = Vec::new();
    message.each_carried(&mut |part| {
        found.extend(part.encryption_key().filter(|&key| !knowledge.derives(key)).map(|_| part));
    });
    found
}

/// The atoms in `message` that cannot be guessed, and then its group elements and exponents.
fn nonces(skeleton: &Skeleton, message: Term) -> Vec<Term> {
    let originating =
        |kind| skeleton.origins.iter().filter(move |(a, _)| a.kind == kind).map(|(a, _)| a.term);
    let atoms = skeleton.assumed(Assumed::PenNonOrig).chain(originating(Assumed::UniqOrig));
    let atoms = atoms.chain(originating(Assumed::UniqGen));
    let mut found: Vec<Term> = atoms.filter(|&atom| message.carries_atom(atom)).collect();
    message.each_carried(&mut |part| {
        found.extend((part.op() == Some(Op::Exp) || part.sort().is_exponent()).then_some(part));
    });
    found
}
