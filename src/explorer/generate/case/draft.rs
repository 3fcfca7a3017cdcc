//! A protocol in the making, and the features that it has been given.

use crate::explorer::form::{Form, form, list, spliced, word};
use crate::explorer::generate::author::Author;
use crate::explorer::generate::declare::{declarations, sort_of, variables, vars};

macro_rules! features {
    ($($name:ident),* $(,)?) => {
        /// What a case was made to have.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Feature { $($name),* }

        impl Feature {
            pub const ALL: &[Feature] = &[$(Feature::$name),*];
        }
    };
}

features! {
    SecrecyClaim, AgreementClaim, InjectiveClaim,
    SecrecyGoal, AgreementGoal, UniquenessGoal, OrderGoal, ForwardSecrecyGoal, FactGoal,
    EquationRule, MergingRule, FactRule, DisjunctiveRule, OrderRule,
    Facts, Rely, Guar, LateDecryption,
    Confidential, Authentic, State, GenState,
    LongerRole, Clone, AlikeRole, ListenerLookAlike, Oracle, Luck, Tie, LeakedKey, LeakOld,
    SeveralFresh, DiffieHellman, StaticKeys, TrustedShare, Passive,
    At, GivenKey, GivenValue, AllExponents, LeakAfter, ForwardSecret,
    MessageKey, Quotient, KeptKey, KeyPair, TwoLocations, Opener,
}

pub struct Draft {
    pub author: Author,
    pub roles: Vec<Role>,
    /// The clauses of the protocol other than its roles.
    pub clauses: Vec<Form>,
    pub features: Vec<Feature>,
}

impl Draft {
    pub fn has(&mut self, feature: Feature) -> Option<()> {
        if !self.features.contains(&feature) {
            self.features.push(feature);
        }
        Some(())
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.roles.iter().any(|role| role.mentions(&word(name)))
    }

    pub fn add_role(&mut self, events: Vec<Form>, clauses: Vec<Form>) -> usize {
        let name = word(format!("r{}", self.roles.len()));
        self.roles.push(Role { name, events, statements: Vec::new(), clauses });
        self.roles.len() - 1
    }

    pub fn any_role(&mut self) -> usize {
        self.author.rng.usize(..self.roles.len())
    }

    /// Two different variables of one sort.
    pub fn two_alike(&mut self, vars: &[Form]) -> Option<(Form, Form)> {
        let pairs = vars.iter().flat_map(|x| vars.iter().map(move |y| (x.clone(), y.clone())));
        let alike = pairs.filter(|(x, y)| x != y && sort_of(x, &[]) == sort_of(y, &[]));
        self.author.rng.choice(alike.collect::<Vec<_>>())
    }
}

#[derive(Clone)]
pub struct Role {
    pub name: Form,
    pub events: Vec<Form>,
    /// Each `rely`, `guar` and `cheq`, with the number of events that come before it.
    pub statements: Vec<(usize, Form)>,
    pub clauses: Vec<Form>,
}

impl Role {
    pub fn mentions(&self, part: &Form) -> bool {
        self.events.iter().any(|event| event.mentions(part))
    }

    pub fn variables(&self, height: usize) -> Vec<Form> {
        variables(&self.events[..height])
    }

    /// The least height at which it has used all of `vars`.
    pub fn height_of(&self, vars: &[Form]) -> usize {
        let first = |var| self.events.iter().position(|event| event.mentions(var));
        vars.iter().filter_map(first).max().unwrap_or(0) + 1
    }

    /// The formula that `z` is a run this far, in which `vars` have the values of those names.
    pub fn run(&self, z: &str, height: usize, vars: &[Form]) -> Form {
        let bindings: Vec<_> = vars.iter().map(|var| form!("({var} {var})")).collect();
        form!("(strand {} {z} {height} {})", self.name, spliced(&bindings))
    }

    /// A sentence about these strands, and variables that have their sorts from this role.
    pub fn sentence(&self, strands: &str, vars: &[Form], antecedent: &[Form], then: Form) -> Form {
        let (declared, antecedent) = (declarations(vars, &self.events), spliced(antecedent));
        form!(
            "(forall (({strands} strd) {}) (implies (and {antecedent}) {then}))",
            spliced(&declared)
        )
    }

    pub fn definition(&self) -> Form {
        let mut trace = Vec::new();
        for place in 0..=self.events.len() {
            trace.extend(self.statements.iter().filter(|it| it.0 == place).map(|it| it.1.clone()));
            trace.extend(self.events.get(place).cloned());
        }
        let head = [self.name.clone(), vars(&self.events), list("trace", trace)];
        list("defrole", head.into_iter().chain(self.clauses.clone()))
    }
}
