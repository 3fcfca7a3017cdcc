//! The strands of one skeleton, each with a name, and its terms in one notation.

use crate::algebra::{Sort, Term, Var};
use crate::model::{
    Abbreviation, Assumed, Assumption, Instance, Node, Protocol, Role, RoleKind, Run, StrandId,
};
use crate::notation::naming::Macros;
use crate::notation::{Notation, is_point};

/// Rules can conclude dozens of facts about nodes. Past this many they are only counted.
const NODE_FACTS: usize = 4;

pub struct Cast<'a> {
    pub protocol: &'a Protocol,
    pub run: Run,
    pub notation: Notation,
    names: Vec<String>,
}

impl<'a> Cast<'a> {
    /// For showing bindings and assumptions, with each term kept within `room` if it can be.
    pub fn of_bindings(protocol: &'a Protocol, run: Run, room: usize) -> Self {
        Cast::abbreviating(protocol, run, Vec::new(), room)
    }

    /// For showing the messages too.
    pub fn of_messages(protocol: &'a Protocol, run: Run, room: usize) -> Self {
        let events = run.strands.iter().flat_map(|strand| {
            let events = strand.trace(protocol).enumerate();
            events.filter(|&(index, _)| !protocol.role(strand.role).is_silent(index)).map(|it| it.1)
        });
        let messages = events.filter(|event| !event.is_notice()).map(|e| e.message).collect();
        Cast::abbreviating(protocol, run, messages, room)
    }

    /// With no abbreviations, for where there is no room for a legend.
    pub fn plain(protocol: &'a Protocol, run: Run) -> Self {
        let notation = Notation::new(run.names());
        Cast::new(protocol, run, notation)
    }

    fn abbreviating(protocol: &'a Protocol, run: Run, mut terms: Vec<Term>, room: usize) -> Self {
        terms.extend(run.strands.iter().flat_map(|strand| &strand.bindings));
        for assumption in &run.assumptions {
            match assumption.kind {
                Assumed::Fact => terms.extend(assumption.term.args()),
                Assumed::GenState => terms.push(assumption.term),
                _ => {}
            }
        }
        let mut macros = Macros::default();
        for Instance { role, bindings, .. } in &run.strands {
            for Abbreviation { name, term } in &protocol.role(*role).abbreviations {
                if term.vars().all(|param| param.number() < bindings.len()) {
                    macros.entry(term.instantiate(bindings)).or_insert(name);
                }
            }
        }
        let notation = Notation::new(run.names()).of(protocol).abbreviating(terms, &macros, room);
        Cast::new(protocol, run, notation)
    }

    fn new(protocol: &'a Protocol, run: Run, notation: Notation) -> Self {
        let roles: Vec<&str> = run.strands.iter().map(|s| title(protocol.role(s.role))).collect();
        let name = |(number, role): (usize, &&str)| {
            let is_alone = roles.iter().filter(|other| *other == role).count() == 1;
            if is_alone { role.to_string() } else { format!("{role}#{number}") }
        };
        let names = roles.iter().enumerate().map(name).collect();
        Cast { protocol, run, notation: notation.of(protocol), names }
    }

    pub fn ids(&self) -> impl Iterator<Item = StrandId> + Clone + use<> {
        (0..self.run.strands.len()).map(StrandId::new)
    }

    pub fn strand(&self, id: StrandId) -> &Instance {
        &self.run.strands[id.number()]
    }

    pub fn role(&self, id: StrandId) -> &'a Role {
        self.protocol.role(self.strand(id).role)
    }

    pub fn is_regular(&self, id: StrandId) -> bool {
        self.role(id).kind == RoleKind::Regular
    }

    pub fn is_point_of_view(&self, id: StrandId) -> bool {
        self.run.point_of_view.contains(&id)
    }

    /// The name of its role, with its number if another strand has that role too.
    pub fn name(&self, id: StrandId) -> &str {
        &self.names[id.number()]
    }

    /// `resp.1`, with the index that `precedes` uses.
    pub fn node(&self, node: Node) -> String {
        format!("{}.{}", self.name(node.strand), self.position(node))
    }

    pub fn position(&self, node: Node) -> usize {
        self.role(node.strand).written_position(node.index())
    }

    /// Whether the model has no name for a value.
    pub fn is_unnamed(&self, value: Term) -> bool {
        is_point(value) || self.protocol.is_machine(value)
    }

    /// The parameters that the strand binds, with their values. Names come first.
    pub fn values(&self, id: StrandId) -> impl Iterator<Item = (Var, Term)> {
        let params = self.role(id).params.iter().copied();
        let mut values: Vec<_> = params.zip(self.strand(id).bindings.iter().copied()).collect();
        values.sort_by_key(|(param, _)| match param.sort() {
            Sort::Name => (0, param.name().as_str()),
            _ => (1, ""),
        });
        values.into_iter().filter(|&(_, value)| !self.is_unnamed(value))
    }

    /// `a, b=b-0`: a parameter stands alone where its value has the same name.
    pub fn bindings(&self, id: StrandId) -> String {
        let show = |(param, value): (Var, Term)| match self.notation.item(value) {
            value if value == self.notation.variable(param) || !self.is_regular(id) => value,
            value => format!("{}={value}", self.notation.variable(param)),
        };
        self.values(id).map(show).collect::<Vec<_>>().join(", ")
    }

    /// `2 of 3 events`, for a run that stops short.
    pub fn progress(&self, id: StrandId) -> Option<String> {
        let full = self.role(id).trace.iter().filter(|event| !event.is_notice()).count();
        let role = self.role(id);
        let silent = |height: usize| (0..height).filter(|&it| role.is_silent(it)).count();
        let told = |height: usize| role.written_height(height).saturating_sub(silent(height));
        let [height, full] = [self.strand(id).height, full].map(told);
        (self.is_regular(id) && height < full).then(|| format!("{height} of {full} events"))
    }

    /// `init(a, b=b-0, na), 2 of 3 events`.
    pub fn heading(&self, id: StrandId) -> String {
        let progress = self.progress(id).map_or(String::new(), |events| format!(", {events}"));
        format!("{}({}){progress}", self.name(id), self.bindings(id))
    }

    /// The edges that generate the ordering, each as `init.0 < resp.0`.
    pub fn ordering(&self) -> Vec<String> {
        let mut edges = self.run.precedes.clone();
        edges.sort_unstable();
        edges.iter().map(|&(from, to)| format!("{} < {}", self.node(from), self.node(to))).collect()
    }

    pub fn assumptions(&self) -> Option<String> {
        assumptions(self.protocol, &self.run.assumptions, &self.notation)
    }
}

/// What strands of this role are called.
pub fn title(role: &Role) -> &'static str {
    match role.kind {
        RoleKind::Regular => role.name.as_str(),
        RoleKind::Listener => "listener",
        RoleKind::Leak => "leak",
        RoleKind::Reveal(_) => "reveal",
    }
}

/// `non-orig sk(a), sk(b); uniq-orig nb`. What only guides the search is left out.
pub fn assumptions(protocol: &Protocol, all: &[Assumption], notation: &Notation) -> Option<String> {
    let of_kind = |kind: Assumed| {
        let terms =
            all.iter().filter(|it| it.kind == kind && !protocol.is_implied(**it)).map(|it| it.term);
        let mut terms: Vec<Term> = terms.filter(|&term| !is_point(term)).collect();
        terms.retain(|term| term.comparison().is_none() || term.vars().next().is_some());
        let is_about_nodes = |term: &Term| term.args().iter().any(|arg| arg.sort() == Sort::Strd);
        let counted = Some(terms.iter().filter(|term| is_about_nodes(term)).count());
        let counted = counted.filter(|&number| number > NODE_FACTS);
        terms.retain(|term| counted.is_none() || !is_about_nodes(term));
        let mut terms: Vec<String> = terms.into_iter().map(|term| notation.item(term)).collect();
        terms.sort_unstable();
        terms.dedup();
        terms.extend(counted.map(|number| format!("({number} about nodes)")));
        (!terms.is_empty()).then(|| format!("{} {}", kind.key(), terms.join(", ")))
    };
    let is_shown = |kind: &Assumed| !matches!(kind, Assumed::Absent | Assumed::Precursor);
    let groups: Vec<String> =
        Assumed::ALL.into_iter().filter(is_shown).filter_map(of_kind).collect();
    (!groups.is_empty()).then(|| groups.join("; "))
}
