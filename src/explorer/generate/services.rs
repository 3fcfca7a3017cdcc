//! A secret beside services that unwrap, wrap or raise whatever they are given. An attack on one
//! often takes several runs of the same service.

use fastrand::Rng;

use crate::explorer::form::{Form, form};

/// What each receives, and what it then sends.
const RELAYS: [(&str, &str); 6] = [
    ("(enc head body (ltk a b))", "(enc body (ltk a b))"),
    ("(enc head body (ltk a b))", "(enc body head (ltk a b))"),
    ("(enc head body (ltk a b))", "(enc body head)"),
    ("(enc head body (ltk a b))", "(cat head (enc body (ltk a b)))"),
    ("(enc (enc body head) (ltk a b))", "(enc body (ltk a b))"),
    ("(cat head (enc body (ltk a b)))", "(enc head body (ltk a b))"),
];

pub fn model(seed: u64) -> Form {
    let rng = &mut Rng::with_seed(seed);
    if rng.bool() { with_relays(rng) } else { with_raising(rng) }
}

fn with_relays(rng: &mut Rng) -> Form {
    let layers = ["(cat \"more\" @)", "(cat a @)", "(cat @ a)", "(cat \"open\" @)", "(enc @ b)"];
    let content = (0..rng.usize(1..4))
        .fold("n".to_owned(), |inner, _| layers[rng.usize(..layers.len())].replace('@', &inner));
    let relay = |number| {
        let (received, sent) = RELAYS[rng.usize(..RELAYS.len())];
        format!(
            "(defrole relay{number} (vars (a b name) (head body mesg)) (trace (recv {received}) (send {sent})))"
        )
    };
    let relays: String = (0..2).map(relay).collect();
    form!(
        "((defprotocol p basic
           (defrole sender (vars (a b name) (n text)) (trace (send (enc {content} (ltk a b))))
             (uniq-orig n) (claims (secret n)))
           (defrole opener (vars (a b name) (body mesg))
             (trace (recv (enc \"open\" body (ltk a b))) (send body)))
           {relays}))"
    )
}

fn with_raising(rng: &mut Rng) -> Form {
    let mut powers = |factors: &[&str]| {
        let some = (0..rng.usize(1..3)).map(|_| factors[rng.usize(..factors.len())]);
        some.collect::<Vec<_>>().join(" ")
    };
    let (sent, secret) = (powers(&["y", "(dhk a)", "(one)"]), powers(&["y", "(dhk a)", "(dhk a)"]));
    let raised = powers(&["(dhk a)", "(dhk a)", "(dhk a)", "(rec (dhk a))", "z"]);
    form!(
        "((defprotocol p diffie-hellman
           (defrole sender (vars (a name) (x y rndx))
             (trace (send (cat a (exp (gen) (mul x {sent})) (exp (gen) y))))
             (uniq-gen x y) (claims (secret (exp (gen) (mul x {secret})))))
           (defrole raiser (vars (a name) (z rndx) (w expt))
             (trace (recv (exp (gen) w)) (send (cat a (exp (gen) (mul w {raised}))))))))"
    )
}
