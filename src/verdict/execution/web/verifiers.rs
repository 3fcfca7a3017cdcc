//! A test for a guess. The web has one way to each term, so a test is a further move that, with a
//! wrong guess, fails or yields something else than that way does.

use super::{EFFORT, Way, Web};
use crate::algebra::{Class, Op, Opening, Symbol, Term};
use crate::model::{Action, Move, Recipe, Test};
use crate::replay::guess::trying;
use crate::replay::recipes::{evaluate, passes};

impl Web<'_> {
    /// The shortest test that `secret` passes and `wrong` does not.
    pub fn test(mut self, secret: Term, wrong: Term) -> Option<Test> {
        if let Some(known) = self.derive(secret) {
            let recipe = vec![Move { result: secret, action: Action::Tried }];
            return Some(Test { recipe, equals: Some(known) });
        }
        self.offer(secret, Way::new(Action::Tried, []));
        // What an equation leaves free may be anything, and the result must not depend on that.
        self.tags.extend([Term::tag(Symbol::new("anything else")), secret]);
        self.saturate(1);
        self.hold_bases(secret);
        let compared = self.further_moves().into_iter().filter_map(|last| {
            let recipe = self.recipe(last.premises(), &[last])?;
            Some(Test { recipe, equals: Some(self.derive(last.result)?) })
        });
        let opened = self.extracted.keys().filter_map(|&half| self.opening_with(half));
        let tests = compared.chain(opened).filter(|test| !passes(test, &trying(wrong)));
        let tests = tests.map(|test| simplified(test, wrong));
        tests.min_by_key(|test| test.recipes().map(Vec::len).sum::<usize>())
    }

    /// Holds the hashes into the group and the static shares that it can get, since each has a way of
    /// its own beside raising.
    fn hold_bases(&mut self, secret: Term) {
        let elements = self.extracted.keys().filter(|it| it.class() == Class::Element);
        let factors = elements.flat_map(|element| element.args()[0].factors()).chain([secret]);
        let logs = factors.filter(|it| it.is_static_exponent() || it.hashed_to_group().is_some());
        for base in Vec::from_iter(logs.map(Term::exp)) {
            self.offer(base, self.cheapest(base));
        }
    }

    fn further_moves(&self) -> Vec<Move> {
        let mut ways = self.applications(true);
        for (&term, &way) in &self.extracted {
            self.effort.set(EFFORT);
            ways.extend([Some(way), self.build(term), self.rewrite_to(term)].map(|it| (term, it)));
            let apart = self.taking_apart(term, way);
            ways.extend(term.carried_args().iter().map(|&part| (part, apart)));
            if term.class() == Class::Element {
                ways.extend(self.raisings(term).map(|way| (term, Some(way))));
            }
        }
        let moves =
            ways.into_iter().filter_map(|(result, way)| Some(Move { result, action: way?.action }));
        let zeros =
            self.dependencies().into_iter().map(|action| Move { result: Term::sum([]), action });
        moves.chain(zeros).collect()
    }

    /// If `key` is half of a key pair: encrypts something with it, and decrypts that with the other.
    fn opening_with(&self, key: Term) -> Option<Test> {
        let (text, other) =
            (Term::tag(Symbol::new("anything")), Some(key.inverse()).filter(|&it| it != key)?);
        let encryption = Term::app(Op::Enc(Symbol::new("enc"), Opening::Inverse), &[text, key]);
        let last = [
            Move { result: encryption, action: Action::Built },
            Move { result: text, action: Action::Decrypted { encryption, key: other } },
        ];
        Some(Test { recipe: self.recipe(vec![text, key, other], &last)?, equals: None })
    }

    fn recipe(&self, premises: Vec<Term>, last: &[Move]) -> Option<Recipe> {
        let mut moves = Vec::new();
        premises.into_iter().try_for_each(|premise| self.append(premise, &mut moves))?;
        Some([&moves, last].concat())
    }
}

/// If a move fails with the `wrong` guess, the test can end there. Otherwise the guess comes first.
fn simplified(test: Test, wrong: Term) -> Test {
    let failing = test.recipes().find_map(|recipe| {
        Some(Test {
            recipe: recipe[..=evaluate(recipe, &trying(wrong)).err()?].to_vec(),
            equals: None,
        })
    });
    let guesses = |recipe: &Recipe| recipe.iter().any(|it| it.action == Action::Tried);
    failing.unwrap_or(match test.equals {
        Some(other) if !guesses(&test.recipe) => Test { recipe: other, equals: Some(test.recipe) },
        _ => test,
    })
}
