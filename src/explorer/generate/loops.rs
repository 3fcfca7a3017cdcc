//! Protocols that loop, with lemmas and a question, made up from a seed.
//!
//! A record of a name, two numbers and a key is started once and then passed on by one or two steps,
//! through a location, a private channel or the network. A reader may give the key away. Nothing sees
//! to it that a lemma is true, and about half are not.

use fastrand::Rng;

use crate::explorer::form::{Form, form};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Carrier {
    Location,
    Channel,
    Network,
}

const RECORD: &str = "(cat \"r\" a i j k)";
const VARIABLES: &str = "(a name) (i j nat) (k old mesg) (new skey) (m text) (l locn) (ch chan)";

struct Author {
    rng: Rng,
    carrier: Carrier,
}

pub fn model(seed: u64) -> Form {
    let carrier = [Carrier::Location, Carrier::Channel, Carrier::Network][seed as usize % 3];
    let mut author = Author { rng: Rng::with_seed(seed), carrier };
    let has_goal = author.rng.bool();
    let steps: Vec<String> = (0..author.rng.usize(1..=2)).map(|it| author.step(it)).collect();
    let lemmas: Vec<String> = (0..author.rng.usize(..3))
        .map(|number| format!("(deflemma hint{number} {})", author.sentence()))
        .collect();
    let goal = format!("(defgoal made-up {})", author.sentence());
    form!(
        "((defprotocol made-up basic {} {} {} {}) {})",
        author.start(),
        steps.join(" "),
        author.reader(!has_goal),
        lemmas.join(" "),
        if has_goal { &goal } else { "" }
    )
}

impl Author {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.rng.usize(..options.len())]
    }

    fn take(&self) -> String {
        match self.carrier {
            Carrier::Location => format!("(load l {RECORD})"),
            Carrier::Channel => format!("(recv ch {RECORD})"),
            Carrier::Network => format!("(recv (enc {RECORD} (ltk a a)))"),
        }
    }

    fn put(&self, [i, j, key]: [&str; 3]) -> String {
        let record = format!("(cat \"r\" a {i} {j} {key})");
        match self.carrier {
            Carrier::Location => format!("(stor l {record})"),
            Carrier::Channel => format!("(send ch {record})"),
            Carrier::Network => format!("(send (enc {record} (ltk a a)))"),
        }
    }

    /// What a role that takes the record assumes, so that the adversary can neither make nor read it.
    fn protection(&self) -> String {
        match self.carrier {
            Carrier::Location => format!("(gen-st {RECORD})"),
            Carrier::Channel => "(auth ch) (conf ch)".into(),
            Carrier::Network => "(non-orig (ltk a a))".into(),
        }
    }

    fn start(&mut self) -> String {
        let first = [self.pick(&["0", "0", "2"]), self.pick(&["0", "0", "1"]), "new"];
        let (before, clause) = match self.carrier {
            Carrier::Location => ("(load l old)", ""),
            Carrier::Channel => ("", "(conf ch)"),
            Carrier::Network => ("", "(non-orig (ltk a a))"),
        };
        let trace = format!("{before} {}", self.put(first));
        format!("(defrole start (vars {VARIABLES}) (trace {trace}) (uniq-orig new) {clause})")
    }

    fn step(&mut self, number: usize) -> String {
        let i = self.pick(&["(+ i 1)", "(+ i 1)", "(+ i 1)", "(+ i 2)", "i", "j"]);
        let j = self.pick(&["(+ j 1)", "j", "j", "i", "0"]);
        let key = self.pick(&["k", "k", "(hash k)", "(hash k)", "(hash k i)", "new", "(hash a)"]);
        let guard = self.pick(&["", "", "", "(rely (< i 2))", "(rely (<= j i))"]);
        let said = self.pick(&["i", "(hash \"use\" k)", "(enc i k)", "(enc k (hash k))", "a"]);
        let fresh = if key == "new" { "(uniq-orig new)" } else { "" };
        let trace = format!("{} {guard} {} (send {said})", self.take(), self.put([i, j, key]));
        let clauses = format!("{} {fresh}", self.protection());
        format!("(defrole step{number} (vars {VARIABLES}) (trace {trace}) {clauses})")
    }

    fn reader(&mut self, has_claim: bool) -> String {
        let guard = self.pick(&["", "(rely (< i j))", "(rely (< j i))", "(rely (< 2 i))"]);
        let more = self.pick(if guard.is_empty() { &["a"] } else { &["a", "k", "(hash k)"] });
        let claim = self.pick(&[
            "(secret m)",
            "(secret k)",
            "(secret m (leak-after (hash k)))",
            "(secret m (leak-after k))",
            "(secret m (drop (hash k)))",
            "(secret m (drop (hash \"use\" k)))",
            "(agree start a)",
            "(agree step0 a)",
            "(agree start a (= k new))",
        ]);
        let claims = if has_claim { format!("(claims {claim})") } else { String::new() };
        let trace = format!("{} {guard} (send (cat (enc m (hash \"m\" k)) {more}))", self.take());
        let clauses = format!("(uniq-orig m) {} {claims}", self.protection());
        format!("(defrole reader (vars {VARIABLES}) (trace {trace}) {clauses})")
    }

    fn sentence(&mut self) -> String {
        let role = self.pick(&["step0", "step0", "reader"]);
        let one = format!("(strand {role} z 2 (a a) (i i) (j j) (k k))");
        let (variables, more, conclusion) = match self.rng.usize(..5) {
            0 => ("(w strd)", "(listener w k)", "(false)"),
            1 => (
                "(w strd) (n nat)",
                "(strand step0 w 2 (a a) (k k) (i n))",
                self.pick(&["(= z w)", "(= i n)", "(or (= z w) (< i n) (< n i))"]),
            ),
            _ => (
                "",
                "",
                self.pick(&[
                    "(= i j)",
                    "(<= j i)",
                    "(<= i j)",
                    "(<= j (+ i 1))",
                    "(< i 3)",
                    "(<= i 3)",
                    "(exists ((w strd)) (strand start w 1))",
                    "(exists ((w strd) (s skey)) (and (strand start w 2 (new s)) (= s k)))",
                ]),
            ),
        };
        format!(
            "(forall ((z strd) (a name) (i j nat) (k mesg) {variables}) \
             (implies (and {one} {more}) {conclusion}))"
        )
    }
}
