//! Twists to the keys of a conversation: where they come from, and how long they last.

use super::draft::{Draft, Feature};
use crate::explorer::form::{Form, form, word};
use crate::explorer::generate::author::ingredients;
use crate::explorer::generate::declare::carried_values;

impl Draft {
    /// A role that sends an encryption, and the key of that.
    fn any_key(&mut self) -> Option<(usize, Form)> {
        let place = self.author.rng.choice(self.places("send"))?;
        let mut sealed = ingredients(&self.payload(place));
        sealed.retain(|part| part.is("enc"));
        Some((place.0, self.author.among(&sealed)?.items().last()?.clone()))
    }

    fn rekey(&mut self, role: usize, old: &Form, new: &Form) {
        let events = &mut self.roles[role].events;
        *events = events.iter().map(|event| event.replace(old, new)).collect();
    }

    /// A role is told one of its keys, as a `mesg`. That may be either half of a key pair.
    pub(super) fn message_key(&mut self) -> Option<()> {
        let ((role, key), variable) = (self.any_key()?, word("t2"));
        self.rekey(role, &key, &variable);
        self.roles[role].events.insert(0, form!("(recv (enc \"key\" t2 (ltk a b)))"));
        let keys = ["(pubk b)", "(privk \"for\" a)", "(invk q)", "q", "l", "(cat l (pubk b))"];
        let told = form!("{}", keys[self.author.rng.usize(..keys.len())]);
        let is_fresh = told.mentions(&word("l")) || told.mentions(&word("q"));
        let fresh = if told.is("cat") { word("l") } else { told.clone() };
        let clauses = Vec::from_iter(is_fresh.then(|| form!("(uniq-orig {fresh})")));
        self.add_role(vec![form!("(send (enc \"key\" {told} (ltk a b)))")], clauses);
        self.has(Feature::MessageKey)
    }

    /// A role opens whatever is under one key, and passes it on unread.
    pub(super) fn opener(&mut self) -> Option<()> {
        let (_, key) = self.any_key()?;
        let passed = ["(cat \"opened\" t)", "(enc \"opened\" t (privk b))", "(enc t l)"];
        let passed = passed[self.author.rng.usize(..passed.len())];
        self.add_role(vec![form!("(recv (enc t {key}))"), form!("(send {passed})")], Vec::new());
        self.has(Feature::Opener)
    }

    /// A key is a quotient of static exponents, which is the generator when a party talks to itself.
    pub(super) fn quotient(&mut self) -> Option<()> {
        let (_, key) = self.any_key()?;
        let quotient = form!("(exp (gen) (mul (dhk a) (rec (dhk b))))");
        let new =
            if self.author.chance(50) { form!("(hash {quotient})") } else { quotient.clone() };
        (0..self.roles.len()).for_each(|role| self.rekey(role, &key, &new));
        if self.author.chance(40) {
            self.add_role(vec![form!("(send (enc \"share\" {quotient} (pubk b)))")], Vec::new());
        }
        self.has(Feature::Quotient)
    }

    /// A role hands out a key that it keeps, under the key that was used.
    pub(super) fn kept_key(&mut self) -> Option<()> {
        let (_, key) = self.any_key()?;
        for role in 0..self.roles.len() {
            self.rekey(role, &key, &word("l2"));
            self.roles[role].events.insert(0, form!("(recv (enc \"kept\" l2 (ltk a b)))"));
        }
        let clauses = match self.author.chance(50) {
            true => vec![form!("(pen-non-orig l2)")],
            false => vec![form!("(uniq-orig l2)"), form!("(long-term l2)")],
        };
        self.add_role(vec![form!("(send (enc \"kept\" l2 (ltk a b)))")], clauses);
        self.has(Feature::KeptKey)
    }

    /// A role makes a key pair and has its public half certified, which then takes the place of a key.
    pub(super) fn key_pair(&mut self) -> Option<()> {
        let (role, key) = self.any_key()?;
        self.rekey(role, &key, &word("q2"));
        self.roles[role].events.insert(0, form!("(recv (enc \"pair\" q2 (privk b)))"));
        let clauses = vec![form!("(uniq-orig q2)"), form!("(pen-non-orig (invk q2))")];
        self.add_role(vec![form!("(send (enc \"pair\" q2 (privk b)))")], clauses);
        self.has(Feature::KeyPair)
    }

    /// A value is stored, and a role gives it out if it stands in two locations.
    pub(super) fn two_locations(&mut self) -> Option<()> {
        let place = self.author.rng.choice(self.places("send"))?;
        let value = self.author.among(&carried_values(&[self.payload(place)]))?;
        self.roles[place.0].events.insert(place.1 + 1, form!("(stor lo (cat \"slot\" {value}))"));
        let erased = self.author.one_of(&["lo", "lo2"]);
        let loads = ["lo", "lo2"].map(|slot| form!("(load {slot} (cat \"slot\" {value}))"));
        let rest = [form!("(stor {erased} \"erased\")"), form!("(send {value})")];
        self.add_role([loads, rest].concat(), Vec::new());
        self.has(Feature::TwoLocations)
    }
}
