//! The keywords of the languages, each with where it can stand and what it means.

pub struct Keyword {
    pub usage: &'static str,
    pub meaning: &'static str,
}

impl Keyword {
    pub fn word(&self) -> &'static str {
        self.usage
            .trim_start_matches('(')
            .split([' ', '(', ')', '_', ';'])
            .next()
            .unwrap_or_default()
    }
}

const FILE: &str = "\
(herald TITLE OPTION...) | Options for the file.
(defprotocol NAME ALGEBRA CLAUSE...) | Roles, rules and claims.
(defprot NAME ALGEBRA CLAUSE...) | A protocol in Alice-and-Bob form.
(defskeleton PROTOCOL CLAUSE...) | A point of view, whose shapes are wanted.
(defgoal PROTOCOL SENTENCE...) | Goals to decide.
(defmacro (NAME PARAMETER...) BODY) | A call is replaced by the body.
(include \"FILE\") | The forms of another file.
(comment PROSE...) | Has no effect.";

const HERALD: &str = "\
(algebra NAME) | `basic` or `diffie-hellman`.
(limit N) | The most skeletons in one search.
(bound N) | The most strands in a skeleton.
(depth N) | The most steps from the point of view.
(cpsa3) | Read the model as CPSA 3 does.";

const PROTOCOL: &str = "\
(defrole NAME CLAUSE...) | What one party does.
(defrule NAME SENTENCE) | Only executions that satisfy the sentence count.
(deflemma NAME SENTENCE) | A goal that, once proved, serves to prove later ones.
(defequation NAME (vars DECLARATION...) LEFT RIGHT) | The left side equals the right, and is rewritten to it.
(lang (NAME... KIND)...) | More sorts and operators, such as `(open (function 2))` or `(lock cipher)`.
(leak-old TERM ROLE...) | The adversary may learn a value that these roles have finished with.";

const ALICE_AND_BOB: &str = "\
(vars (NAME... SORT)...) | The variables of every party.
(msg A B TERM) | A sends the term, and B receives it.
(from A TERM) | A transmission alone.
(to B TERM) | A reception alone.
(clone A B) | A new role B starts with the events that A has so far.
(assume A CLAUSE...) | Clauses of A's role.";

const ROLE: &str = "\
(vars (NAME... SORT)...) | Its variables.
(trace EVENT...) | What it sends, receives, loads and stores, in order.
(claims CLAIM...) | Claims to decide.
(assume CONCLUSION...) | True of each strand that has used the variables.
(gen-st TERM...) | Only a role can have stored these values.
(long-term TERM...) | These values outlive the run, so `forward-secret` gives them up.
(actor NAME) | The party that runs the role.";

const ASSUMPTIONS: &str = "\
(non-orig ATOM...) | The adversary never has it, and no message carries it.
(pen-non-orig ATOM...) | The adversary cannot make it up, though roles may send it.
(uniq-orig ATOM...) | It is fresh: one transmission at most is the first to carry it.
(uniq-gen ATOM...) | It is fresh, counting its uses in keys, hashes and exponents.
(conf CHANNEL...) | The adversary cannot read the channel.
(auth CHANNEL...) | The adversary cannot write to the channel.
(facts (PREDICATE TERM...)...) | Facts, which mean what rules make them mean.";

const EVENTS: &str = "\
(send TERM) | A transmission.
(recv TERM) | A reception.
(load LOCATION TERM) | Reads a location.
(stor LOCATION TERM) | Writes a location.
(rely CONCLUSION) | The run gets past its last reception only if this is true.
(cheq TERM TERM) | From the next event on, the terms are equal. One side may bind new variables.";

const CLAIMS: &str = "\
(secret TERM CLAUSE...) | The adversary never learns the term.
(forward-secret TERM CLAUSE...) | Secret even if every long-term key leaks after the run.
(unguessable SECRET CLAUSE...) | No run lets the adversary test a guess at the secret offline.
(alive ROLE VARIABLE... CLAUSE...) | These parties have acted before the run ends.
(agree ROLE VARIABLE... CLAUSE...) | A run of the role has the same values for these variables.
(injective-agree ROLE VARIABLE... CLAUSE...) | As agree, and different runs have different partners.
(synchronized ROLE... CLAUSE...) | Every message arrived as it was sent, after it was sent.
(ensures STRAND CONCLUSION... CLAUSE...) | Each conclusion is true of the run.
(reachable CLAUSE...) | There can be such a run.";

const CLAIM_CLAUSES: &str = "\
(at POSITION) | The run ends at this event, counting from 0.
(drop SECRET...) | The adversary may learn these at any time.
(leak-after SECRET...) | The adversary may learn these once the run has ended.
(drop-others KEY ROLE VARIABLE...) | The adversary may learn this key of every run but the claimant and its partner.
(with-partner ROLE VARIABLE...) | Only runs with such a partner count.
(trust NAME...) | Only the keys of these names are safe.";

const SKELETON: &str = "\
(vars (NAME... SORT)...) | Its variables.
(defstrand ROLE HEIGHT (VARIABLE TERM)...) | A run of the role has this many events.
(defstrandmax ROLE (VARIABLE TERM)...) | A run of the role has all its events.
(deflistener TERM) | The adversary has the term.
(precedes (NODE NODE)...) | A transmission comes before a reception.
(goals SENTENCE...) | Sentences to evaluate in each shape.";

const FORMULAS: &str = "\
(forall (DECLARATION...) (implies ANTECEDENT CONCLUSION)) | A sentence.
(implies ANTECEDENT CONCLUSION) | Wherever the antecedent is true, so is the conclusion.
(exists (DECLARATION...) ANTECEDENT) | True of some values.
(and FORMULA...) | All are true.
(or CASE...) | One is true.
(false) | Never true.
(p \"ROLE\" [\"VARIABLE\"] STRAND HEIGHT-OR-TERM) | A run of the role has this height, or this value.
(strand ROLE STRAND HEIGHT (VARIABLE TERM)...) | A run of the role has this height and these values.
(listener STRAND TERM) | The adversary has the term.
(prec STRAND POSITION STRAND POSITION) | The first event comes before the second.
(non TERM) | The atom is non-orig.
(pnon TERM) | The atom is pen-non-orig.
(uniq TERM) | The atom is uniq-orig.
(ugen TERM) | The atom is uniq-gen.
(uniq-at TERM STRAND POSITION) | The atom is uniq-orig, and originates at this event.
(< NUMBER NUMBER) | The first number is less.
(<= NUMBER NUMBER) | The first number is no greater.
(fact PREDICATE TERM...) | A fact.";

const TERMS: &str = "\
(cat TERM...) | Concatenation.
(enc TERM... KEY) | Encryption, or signature under a private key.
(hash TERM...) | A one-way function.
(pubk NAME) | The public key of a name.
(privk NAME) | The private key of a name.
(invk KEY) | The inverse of an asymmetric key.
(ltk NAME NAME) | A long-term symmetric key.
(bltk NAME NAME) | A long-term symmetric key, the same for both orders of the names.
(dhk NAME) | The static Diffie-Hellman exponent of a name.
(+ NUMBER NUMERAL) | A greater number.
(xor TERM TERM...) | Exclusive or.
(zero) | The sum of nothing.
(gen) | The Diffie-Hellman generator.
(hash-to-group TERM...) | A group element whose logarithm nobody knows.
(exp BASE EXPONENT) | A power.
(mul EXPONENT...) | A product of exponents.
(rec EXPONENT) | A reciprocal.";

const SECRETS: &str =
    "(all-exponents) | Every exponent of every run, as against a quantum computer.";

const SORTS: &str = "\
name | The sort of parties, which have long-term keys.
text | A sort of atoms, such as nonces.
data | A further sort of atoms.
skey | The sort of symmetric keys.
akey | The sort of asymmetric keys.
mesg | Any message.
rndx | An exponent that is chosen at random.
expt | Any product of exponents.
nat | A natural number, which the adversary knows.
chan | A channel.
locn | A location.
strd | A strand, in a formula.
indx | A position, in a formula.";

const ALGEBRAS: &str = "\
basic | The algebra without exponents.
diffie-hellman | The algebra with exponents.";

const SPDL: &str = "\
protocol NAME(ROLE, ...) { ... } | A protocol.
role NAME { ... } | What one party does.
fresh NAME, ...: TYPE; | Values that each run makes anew.
var NAME, ...: TYPE; | Values that a run receives.
const NAME, ...: TYPE; | Constants.
usertype NAME, ...; | More types.
hashfunction NAME, ...; | One-way functions.
macro NAME = TERM; | A name for a term.
include \"FILE\"; | The statements of another file.
send_LABEL(FROM, TO, TERM, ...); | A transmission.
recv_LABEL(FROM, TO, TERM, ...); | A reception.
claim_LABEL(ROLE, KIND, TERM, ...); | A claim to decide.
match(PATTERN, TERM); | The run goes on only if the two match.
pk(AGENT) | The public key of an agent.
sk(AGENT) | The private key of an agent.
k(AGENT, AGENT) | A long-term symmetric key.
Agent | The type of parties.
Nonce | A type of atoms.
Ticket | Any term.
Secret | The adversary never learns the term.
SKR | As Secret, of a session key.
Alive | The other parties have acted.
Weakagree | The other parties have run the protocol with this one.
Niagree | The parties agree on the messages that led here.
Nisynch | As Niagree, and each message arrived after it was sent.
Running | The signal that a Commit asks for.
Commit | The partner has signalled Running with the same values.
Reachable | A run can get this far.";

fn keywords(tables: &[&'static str]) -> Vec<Keyword> {
    let rows =
        tables.iter().flat_map(|table| table.lines()).filter_map(|row| row.split_once(" | "));
    rows.map(|(usage, meaning)| Keyword { usage, meaning }).collect()
}

/// What can start a list within one that `outer` starts.
pub fn heads(outer: Option<&str>) -> Vec<Keyword> {
    let is_claim = |head| keywords(&[CLAIMS]).iter().any(|claim| claim.word() == head);
    keywords(match outer {
        None => &[FILE],
        Some("herald") => &[HERALD],
        Some("defprotocol") => &[PROTOCOL],
        Some("defprot") => &[ALICE_AND_BOB, PROTOCOL],
        Some("defrole") => &[ROLE, ASSUMPTIONS],
        Some("assume") => &[ROLE, ASSUMPTIONS, FORMULAS],
        Some("trace") => &[EVENTS],
        Some("claims") => &[CLAIMS],
        Some("defskeleton") => &[SKELETON, ASSUMPTIONS],
        Some("drop" | "leak-after") => &[TERMS, SECRETS],
        Some(
            "defgoal" | "defrule" | "deflemma" | "rely" | "guar" | "goals" | "forall" | "implies"
            | "exists" | "and" | "or",
        ) => &[FORMULAS],
        Some("ensures") => &[FORMULAS, CLAIM_CLAUSES],
        Some("secret" | "forward-secret" | "unguessable") => &[TERMS, CLAIM_CLAUSES, ASSUMPTIONS],
        Some(head) if is_claim(head) => &[CLAIM_CLAUSES, ASSUMPTIONS],
        Some("defmacro" | "^") => &[TERMS, EVENTS, FORMULAS],
        Some("vars" | "") => &[],
        Some(_) => &[TERMS],
    })
}

/// What can stand later in a list, given the heads of those around it.
pub fn operands(heads: &[&str]) -> Vec<Keyword> {
    keywords(match heads {
        [.., "vars" | "", _] => &[SORTS],
        [.., "defprotocol" | "defprot" | "algebra"] => &[ALGEBRAS],
        _ => &[],
    })
}

pub fn spdl() -> Vec<Keyword> {
    keywords(&[SPDL])
}
