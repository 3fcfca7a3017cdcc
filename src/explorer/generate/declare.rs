//! The declarations around made-up traces: variables, assumptions and a point of view.

use super::{Author, NAMES, Role};
use crate::explorer::form::{Form, list, word};

const SORTS: [(&str, &[&str]); 5] = [
    ("name", &NAMES),
    ("text", &["n", "m", "x", "y"]),
    ("skey", &["k", "l"]),
    ("akey", &["p", "q"]),
    ("mesg", &["t", "u"]),
];

impl Author {
    /// The keys whose variables `trace` mentions, and which it never carries.
    fn protectable(&self, trace: &[Form]) -> Vec<Form> {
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
        let originates = |value: &Form| {
            role.trace.iter().find(|event| event.carries(value)).is_some_and(|e| e.is("send"))
        };
        let fresh = self.some(50, carried_values(&role.trace).into_iter().filter(originates));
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
        let unguessable = self.some(8, values.into_iter().chain(self.protectable(&events)));
        body.extend(keyed([
            ("non-orig", safe),
            ("uniq-orig", fresh),
            ("pen-non-orig", unguessable),
        ]));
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

fn variables(forms: &[Form]) -> Vec<Form> {
    SORTS.iter().flat_map(|(_, stems)| mentioned(stems, forms)).collect()
}

/// The nonces and keys that `trace` carries.
fn carried_values(trace: &[Form]) -> Vec<Form> {
    let values = SORTS[1..4].iter().flat_map(|(_, stems)| mentioned(stems, trace));
    values.filter(|value| trace.iter().any(|event| event.carries(value))).collect()
}

fn vars(forms: &[Form]) -> Form {
    let declare = |(sort, stems): &(&str, &[&str])| {
        let found = mentioned(stems, forms);
        (!found.is_empty()).then(|| Form::List([found, vec![word(sort)]].concat()))
    };
    list("vars", SORTS.iter().filter_map(declare))
}
