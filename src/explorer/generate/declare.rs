//! The declarations around made-up traces: variables, assumptions and a point of view.

use super::author::{Author, NAMES, Role};
use crate::explorer::form::{Form, list, word};

const SORTS: [(&str, &[&str]); 8] = [
    ("name", &NAMES),
    ("text", &["n", "m", "x", "y"]),
    ("skey", &["k", "l"]),
    ("akey", &["p", "q"]),
    ("mesg", &["t", "u", "old", "sealed"]),
    ("rndx", &["e", "f", "s"]),
    ("chan", &["ch"]),
    ("locn", &["lo"]),
];

impl Author {
    /// The keys whose variables `trace` mentions, and which it never carries.
    pub(super) fn protectable(&self, trace: &[Form]) -> Vec<Form> {
        let mut keys = Vec::new();
        for key in self.keys.iter().filter(|key| !key.is("hash")) {
            let key = match key.items() {
                [_, owner] if key.is("pubk") => list("privk", [owner.clone()]),
                [] if *key == word("p") => list("invk", [word("p")]),
                _ => key.clone(),
            };
            let mentioned = variables(trace);
            let is_bound =
                variables(std::slice::from_ref(&key)).iter().all(|var| mentioned.contains(var));
            if is_bound && !keys.contains(&key) && !trace.iter().any(|e| e.carries(&key)) {
                keys.push(key);
            }
        }
        keys
    }

    pub(super) fn defrole(&mut self, number: usize, role: &Role) -> Form {
        let fresh = self.some(50, chosen_values(&role.trace));
        let safe = self.some(15, self.protectable(&role.trace));
        let head =
            [word(format!("r{number}")), vars(&role.trace), list("trace", role.trace.clone())];
        list("defrole", head.into_iter().chain(keyed([("uniq-orig", fresh), ("non-orig", safe)])))
    }

    pub(super) fn defskeleton(&mut self, roles: &[Role]) -> Form {
        let (mut body, mut traces) = (Vec::new(), Vec::new());
        for _ in 0..if self.chance(25) { 2 } else { 1 } {
            let (strand, trace) = self.defstrand(roles, !traces.is_empty());
            body.push(strand);
            traces.push(trace);
        }
        if let [first, second] = &traces[..] {
            let send = first.iter().position(|event| event.is("send"));
            let recv = second.iter().rposition(|event| event.is("recv"));
            if let Some((send, recv)) = send.zip(recv).filter(|_| self.chance(25)) {
                let edge = Form::List(vec![list(0, [word(send)]), list(1, [word(recv)])]);
                body.push(list("precedes", [edge]));
            }
        }
        let events = traces.concat();
        let values = carried_values(&events);
        let heard = self.among(&values).filter(|_| self.chance(30));
        body.extend(heard.clone().map(|secret| list("deflistener", [secret])));
        let mut safe = self.some(75, self.protectable(&events));
        safe.retain(|key| Some(key) != heard.as_ref());
        let fresh = self.some(55, values.clone());
        let secrets = self.some(8, values.into_iter().chain(self.protectable(&events)));
        body.extend(keyed([("non-orig", safe), ("uniq-orig", fresh), ("pen-non-orig", secrets)]));
        list("defskeleton", [word("made-up"), vars(&body)].into_iter().chain(body))
    }

    /// A strand of some role, with its trace. A second strand shares only some of its values.
    fn defstrand(&mut self, roles: &[Role], is_second: bool) -> (Form, Vec<Form>) {
        let number = self.rng.usize(..roles.len());
        let full = roles[number].trace.len();
        let height = if self.chance(75) { full } else { self.rng.usize(1..=full) };
        let mut trace = roles[number].trace[..height].to_vec();
        let mut form = vec![word(format!("r{number}")), word(height)];
        for var in variables(&trace) {
            let value = match &var {
                _ if is_second && self.chance(40) => word(format!("{var}2")),
                Form::Word(name) if name == "b" && self.chance(5) => word("a"),
                _ => var.clone(),
            };
            trace = trace.iter().map(|event| event.replace(&var, &value)).collect();
            form.push(Form::List(vec![var, value]));
        }
        (list("defstrand", form), trace)
    }
}

fn keyed<const N: usize>(entries: [(&str, Vec<Form>); N]) -> impl Iterator<Item = Form> {
    entries.into_iter().filter(|(_, terms)| !terms.is_empty()).map(|(key, terms)| list(key, terms))
}

fn mentioned(stems: &[&str], forms: &[Form]) -> Vec<Form> {
    let candidates = stems.iter().flat_map(|stem| [word(stem), word(format!("{stem}2"))]);
    candidates.filter(|var| forms.iter().any(|form| form.mentions(var))).collect()
}

pub(super) fn variables(forms: &[Form]) -> Vec<Form> {
    SORTS.iter().flat_map(|(_, stems)| mentioned(stems, forms)).collect()
}

/// The nonces and keys that `trace` carries.
pub(super) fn carried_values(trace: &[Form]) -> Vec<Form> {
    let values = SORTS[1..4].iter().flat_map(|(_, stems)| mentioned(stems, trace));
    values.filter(|value| trace.iter().any(|event| event.carries(value))).collect()
}

/// Those of them that it originates.
pub(super) fn chosen_values(trace: &[Form]) -> Vec<Form> {
    let originates = |value: &Form| {
        trace.iter().find(|event| event.carries(value)).is_some_and(Form::is_transmission)
    };
    carried_values(trace).into_iter().filter(originates).collect()
}

/// A variable's name gives its sort, but an exponent other than `s` is `rndx` only if `trace`
/// chooses it.
pub(super) fn sort_of(var: &Form, trace: &[Form]) -> &'static str {
    let name = var.to_string();
    let stem = name.trim_end_matches('2');
    let is_chosen = || trace.iter().find(|e| e.mentions(var)).is_some_and(Form::is_transmission);
    match SORTS.iter().find(|(_, stems)| stems.contains(&stem)) {
        Some(("rndx", _)) if stem != "s" && !is_chosen() => "expt",
        Some((sort, _)) => sort,
        None => "strd",
    }
}

pub(super) fn declarations(variables: &[Form], trace: &[Form]) -> Vec<Form> {
    let groups = variables.chunk_by(|a, b| sort_of(a, trace) == sort_of(b, trace));
    groups.map(|group| Form::List(group.to_vec()).with(word(sort_of(&group[0], trace)))).collect()
}

pub(super) fn vars(forms: &[Form]) -> Form {
    list("vars", declarations(&variables(forms), forms))
}
