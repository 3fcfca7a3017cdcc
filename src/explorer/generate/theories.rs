//! Conversations under a theory, with one claim, made up from a seed.
//!
//! In the templates, `@P` is the payload, `@X` the variable that receives it, and `@R` and `@N` fresh values.
//! `@S` and `@V` sign and verify, `@E` and `@D` encrypt and decrypt, and `@K` is shared.

use fastrand::Rng;

use crate::explorer::form::{Form, form};

/// What is sent, what is received, and how the receiver goes on to check it.
type Protection = [&'static str; 3];

struct Theory {
    /// The file to include, if any, and the clauses of the protocol.
    declared: [&'static str; 2],
    protections: &'static [Protection],
    /// The traces of roles that help whoever calls on them.
    services: &'static [&'static str],
}

const PLAIN: [Protection; 3] = [
    ["(enc @P @K)", "(enc @P @K)", ""],
    ["(enc @P @E)", "(enc @P @E)", ""],
    ["(enc (enc @P @S) @E)", "(enc (enc @P @S) @E)", ""],
];

const EQUATIONS: [Theory; 8] = [
    Theory {
        declared: ["signature-with-recovery", "(signature-theory)"],
        protections: &[
            ["(sign @P @S)", "@X", "(cheq (recover @X) @P) (cheq (verify @X @P @V) (valid))"],
            ["(enc (sign @P @S) @E)", "(enc @X @E)", "(cheq @P (recover @X))"],
        ],
        services: &["(recv (enc x (pubk b))) (send (sign (hash x) (privk b)))"],
    },
    Theory {
        declared: ["blind-signature", "(blind-signature-theory)"],
        protections: &[
            ["(blind-sign @P @S)", "@X", "(cheq (check @X @V) @P)"],
            ["(blind @P @K)", "@X", "(cheq (unblind @X @K) @P)"],
            ["(enc (blind-sign @P @S) @E)", "(enc @X @E)", "(cheq (check @X @V) @P)"],
        ],
        services: &[
            "(recv x) (send (blind-sign x (privk a)))",
            "(recv x) (send (blind-sign (blind x a) (privk b)))",
            "(recv (enc x (pubk b))) (send (blind x (hash b)))",
        ],
    },
    Theory {
        declared: ["kem-unbound", "(kem-theory)"],
        protections: &[
            ["(cat (encap @R @E) (enc @P (kem-key @R @E)))", "(cat @X (enc @P (decap @X @D)))", ""],
            [
                "(cat (encap @R @E) (enc (enc @P @S) (kem-key @R @E)))",
                "(cat @X @Y)",
                "(cheq @Y (enc (enc @P @S) (decap @X @D)))",
            ],
        ],
        services: &["(recv x) (send (hash (decap x (privk b))))", "(recv x) (send (decap x (privk a)))"],
    },
    Theory {
        declared: ["cbc-with-prefixes", "(cbc-theory)"],
        protections: &[["(cbc @P @K)", "(cbc @P @K)", ""]],
        services: &[
            "(recv x) (send (cbc \"s\" x (ltk a b)))",
            "(recv n) (send (cbc n a b (ltk a b)))",
            "(recv (cbc n (ltk a b))) (send n)",
        ],
    },
    Theory {
        declared: ["digest-with-length-extension", "(digest-theory)"],
        protections: &[
            ["(cat @P (digest @K @P))", "(cat @P (digest @K @P))", ""],
            ["(cat (enc @P @E) (digest @K @P))", "(cat (enc @P @E) (digest @K @P))", ""],
        ],
        services: &["(send (digest (ltk a b) a))", "(recv n) (send (digest (ltk a b) n))"],
    },
    Theory {
        declared: ["aead-with-nonce-reuse", "(aead-theory)"],
        protections: &[
            ["(cat @R (seal @K @R a @P))", "(cat @Y @X)", "(cheq (unseal @K @Y a @X) @P)"],
            ["(seal @K b a @P)", "@X", "(cheq (unseal @K b a @X) @P)"],
        ],
        services: &["(send (seal (ltk a b) b \"s\" a))", "(recv n) (send (seal (ltk a b) n b b))"],
    },
    Theory {
        declared: [
            "",
            "(lang (open refresh mix (function 2)) (box (function 3)))
             (defequation opening (vars (m r mesg) (k akey)) (open (box m r k) (invk k)) m)
             (defequation refreshing (vars (m r s k mesg)) (refresh (box m r k) s) (box m (mix r s) k))",
        ],
        protections: &[
            ["(box @P @R @E)", "@X", "(cheq (open @X @D) @P)"],
            ["(box (enc @P @S) @R @E)", "@X", "(cheq (open @X @D) (enc @P @S))"],
        ],
        services: &["(recv x) (send (hash (open x (privk b))))", "(recv x) (send (refresh x b))"],
    },
    Theory {
        declared: [
            "",
            "(lang (lock (function 2)) (unlock (private-function 2)) (key-of swap (function 1)))
             (defequation unlocking (vars (m k mesg)) (unlock (lock m k) k) m)
             (defequation weak-key (vars (m k mesg)) (key-of (enc \"t1\" m (hash k))) k)
             (defequation swapping (vars (m n k mesg)) (swap (lock (cat m n) k)) (lock (cat n m) k))",
        ],
        protections: &[
            ["(lock @P @K)", "@X", "(cheq (unlock @X @K) @P)"],
            ["(enc @P (hash @K))", "(enc @P (hash @K))", ""],
        ],
        services: &["(recv (cat x n)) (send (unlock x n))", "(recv x) (send (lock x (ltk a b)))"],
    },
];

const SUMS: [Theory; 4] = [
    Theory {
        declared: ["", ""],
        protections: &[
            ["(cat @R (xor @P (hash @R @K)))", "(cat @Y (xor @P (hash @Y @K)))", ""],
            ["(xor @P (hash @K))", "(xor @P (hash @K))", ""],
            ["(xor (enc @P @S) @K)", "@X", "(cheq (xor @X @K) (enc @P @S))"],
        ],
        services: &[
            "(recv x) (send (xor x (hash (ltk a b))))",
            "(recv n) (send (xor n (hash n (ltk a b))))",
            "(recv (enc x (pubk b))) (send (xor x (hash (privk b))))",
        ],
    },
    Theory {
        declared: ["", ""],
        protections: &[
            ["(enc (xor @P @R) @R @E)", "(enc (xor @P @Y) @Y @E)", ""],
            ["(enc (xor @P a) @E)", "(enc (xor @P a) @E)", ""],
            ["(enc (xor @P b) @K)", "(enc @X @K)", "(cheq (xor @X b) @P)"],
        ],
        services: &[
            "(recv (enc x (pubk b))) (send (enc (xor x a) (pubk a)))",
            "(recv (cat n (enc x (ltk a b)))) (send (enc (xor x n) (ltk a b)))",
        ],
    },
    Theory {
        declared: ["", ""],
        protections: &[
            ["(cat @R (enc @P (xor @K @R)))", "(cat @Y (enc @P (xor @K @Y)))", ""],
            ["(cat @R @P (hash (xor @P @R @K)))", "(cat @Y @P (hash (xor @P @Y @K)))", ""],
        ],
        services: &[
            "(recv x) (send (hash (xor x (ltk a b))))",
            "(recv (enc x (xor (ltk a b) a))) (send x)",
            "(send (xor (ltk a b) (privk a))) (send (xor (privk a) (privk b)))",
        ],
    },
    Theory {
        declared: ["signature-with-recovery", "(signature-theory)"],
        protections: &[
            [
                "(xor (sign @P @S) (hash @K))",
                "(xor @X (hash @K))",
                "(cheq (recover @X) @P) (cheq (verify @X @P @V) (valid))",
            ],
            ["(sign (xor @P @K) @S)", "@X", "(cheq (xor (recover @X) @K) @P)"],
        ],
        services: &[
            "(recv x) (send (sign (xor x b) (privk a)))",
            "(send (xor a (hash (ltk a b))))",
        ],
    },
];

/// In these, the claim is that `@K` is unguessable.
const PASSWORDS: [Theory; 4] = [
    Theory {
        declared: ["", "(lang (lock cipher))"],
        protections: &[
            ["(lock @N @K)", "(lock @N @K)", ""],
            ["(lock (enc @P @R @E) @K)", "(lock (enc @P @Y @E) @K)", ""],
            ["(cat (lock @R @K) (lock @N @R))", "(cat (lock @Y @K) (lock @N @Y))", ""],
        ],
        services: &[
            "(recv (lock n (ltk a b))) (send (lock n (hash (ltk a b))))",
            "(recv (lock x (ltk a b))) (send (enc x (pubk a)))",
            "(send (lock (pubk a) (ltk a b)))",
        ],
    },
    Theory {
        declared: ["", ""],
        protections: &[
            ["(enc @P @R (hash @K) @E)", "(enc @P @Y (hash @K) @E)", ""],
            ["(enc @N (hash @K) @E)", "(enc @N (hash @K) @E)", ""],
        ],
        services: &[
            "(recv (enc n x (pubk b))) (send (hash n x))",
            "(recv n) (send (enc n (hash (ltk a b)) (pubk a)))",
        ],
    },
    Theory {
        declared: ["", ""],
        protections: &[
            ["(xor @N @K)", "(xor @N @K)", ""],
            ["(xor @R (hash @K))", "(xor @Y (hash @K))", ""],
            ["(xor @P (hash @K a))", "(xor @P (hash @K a))", ""],
        ],
        services: &[
            "(send (xor (ltk a b) (hash (privk a))))",
            "(recv (xor x (ltk a b))) (send (hash x (privk b)))",
        ],
    },
    Theory {
        declared: [
            "",
            "(lang (open (function 2)) (box (function 3)))
             (defequation opening (vars (m r k mesg)) (open (box m r k) k) m)",
        ],
        protections: &[
            ["(box @N @R @K)", "@X", "(cheq (open @X @K) @N)"],
            ["(box (enc @P @R @E) @R @K)", "@X", "(cheq (open @X @K) (enc @P @Y @E))"],
        ],
        services: &[
            "(recv x) (send (hash (open x (ltk a b))))",
            "(recv n) (send (box n (privk a) (ltk a b)))",
        ],
    },
];

/// What a sender sends and claims, and the trace of a service. A conversation seldom calls for the steps
/// that these do, or has a proof that one cut spoils.
const SMALL_SUMS: [[&str; 3]; 3] = [
    ["(enc m (ltk a b))", "secret m", "(recv (enc x (ltk a b))) (send (xor x a))"],
    ["(enc m (ltk a b))", "secret m", "(recv (cat x (enc y (ltk a b)))) (send (enc y (xor x a)))"],
    ["(cat n (xor m (hash n (ltk a b))))", "secret m", "(recv x) (send (hash x a (ltk a b)))"],
];
const SMALL_PASSWORD: [&str; 3] = [
    "(cat (lock m (ltk a b)) (hash m n))",
    "unguessable (ltk a b)",
    "(recv (lock x (ltk a b))) (send (hash x (privk b)))",
];

pub fn with_equations(seed: u64) -> Form {
    conversation(seed, &EQUATIONS, claim)
}

pub fn with_sums(seed: u64) -> Form {
    match seed % 3 {
        0 => small(SMALL_SUMS[seed as usize / 3 % SMALL_SUMS.len()]),
        _ => conversation(seed, &SUMS, claim),
    }
}

fn small([sent, claim, service]: [&str; 3]) -> Form {
    form!(
        "((defprotocol small basic (lang (lock cipher))
            (defrole role-a (vars (a b name) (m n text))
              (trace (send (cat a b)) (send {sent}) (send (hash n a)))
              (uniq-gen m) (uniq-gen n) (claims ({claim})))
            (defrole service (vars (a b name) (x y mesg)) (trace {service}))))"
    )
}

pub fn with_password(seed: u64) -> Form {
    if seed.is_multiple_of(15) {
        return small(SMALL_PASSWORD);
    }
    let clauses = ["", "", "", "(drop (privk a))", "(drop (privk b))"];
    conversation(seed, &PASSWORDS, |rng| format!("(unguessable (ltk a b) {})", pick(rng, &clauses)))
}

fn conversation(seed: u64, theories: &[Theory], claim: impl Fn(&mut Rng) -> String) -> Form {
    let (theory, rng) = (&theories[seed as usize % theories.len()], &mut Rng::with_seed(seed));
    let (mut traces, mut fresh) = ([String::new(), String::new()], ["na".to_string(), "nb".into()]);
    for number in 0..rng.usize(2..=3) {
        let (from, to) = (number % 2, 1 - number % 2);
        let protections = if rng.usize(..4) == 0 { &PLAIN } else { theory.protections };
        let [sent, received, checks] = *pick(rng, protections);
        let [me, you] = [from, to].map(|party| ["a", "b"][party]);
        let holes = [
            ("@P", payload(rng, number)),
            ("@N", ["na", "nb", "r2"][number].into()),
            ("@X", format!("x{number}")),
            ("@Y", format!("y{number}")),
            ("@R", format!("r{number}")),
            ("@S", format!("(privk {me})")),
            ("@V", format!("(pubk {me})")),
            ("@E", format!("(pubk {you})")),
            ("@D", format!("(privk {you})")),
            ("@K", "(ltk a b)".into()),
        ];
        let fill = |text: &str| {
            holes.iter().fold(text.to_string(), |it, hole| it.replace(hole.0, &hole.1))
        };
        fresh[from] += &fill(if sent.contains("@R") || number == 2 && sent.contains("@N") {
            " @R"
        } else {
            ""
        });
        traces[from] += &format!("(send {})", fill(sent));
        traces[to] += &format!("(recv {}) {}", fill(received), fill(checks));
    }
    let (claiming, claim) = (rng.usize(..2), claim(rng));
    let role = |party: usize| {
        let ([own, other], sort) = ([party, 1 - party].map(|it| ["a", "b"][it]), rng.usize(..3));
        let claim = claim.replace("@O", &format!("role-{other}"));
        format!(
            "(defrole role-{own} (vars (a b name) (n{own} r0 r1 r2 text) (n{other} {}) (x0 x1 x2 y0 y1 y2 mesg))
               (trace (send \"{own}\") (send (cat a b)) {}) (uniq-gen {}) {})",
            if sort == 0 { "mesg" } else { "text" },
            traces[party],
            fresh[party],
            if party == claiming { format!("(claims {claim})") } else { String::new() },
        )
    };
    let ([first, second], [file, clauses]) = ([0, 1].map(role), theory.declared);
    let service = format!(
        "(defrole service (vars (a b name) (n text) (x mesg)) (trace {}))",
        pick(rng, theory.services)
    );
    form!(
        "({} (defprotocol made-up basic {clauses} {first} {second} {}))",
        if file.is_empty() { String::new() } else { format!("(include \"theories/{file}\")") },
        if rng.bool() { &service } else { "" }
    )
}

fn pick<'a, T>(rng: &mut Rng, options: &'a [T]) -> &'a T {
    &options[rng.usize(..options.len())]
}

/// It has the sender's nonce, and perhaps the other, a tag and the names.
fn payload(rng: &mut Rng, number: usize) -> String {
    let mut members = vec![["na", "nb", "nb"][number]];
    members
        .extend(["a", "b"].into_iter().chain((number > 0).then_some("na")).filter(|_| rng.bool()));
    rng.shuffle(&mut members);
    let tag = if rng.bool() { format!("\"t{number}\"") } else { String::new() };
    format!("(cat {tag} {})", members.join(" "))
}

fn claim(rng: &mut Rng) -> String {
    let property =
        pick(rng, &["secret na", "secret nb", "agree @O a", "agree @O na", "agree @O a b na nb"]);
    format!("({property} {})", pick(rng, &["", "", "", "(drop (privk a))", "(drop (privk b))"]))
}
