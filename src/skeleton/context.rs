//! What all the skeletons of one search share: the problem, tables about its roles, and the clock.

use std::sync::OnceLock;

use super::Watch;
use crate::algebra::{Term, Unifier, VarSupply};
use crate::model::{
    Choices, Likeness, Problem, Protocol, Reading, Role, RoleId, Sabotage, Settings,
};

pub struct Context<'a> {
    pub problem: &'a Problem,
    pub protocol: &'a Protocol,
    pub settings: &'a Settings,
    pub watch: Watch,
    pub reading: Reading,
    pub choices: Choices<'a>,
    /// Whether any equation could move the origin of a value.
    pub has_equations: bool,

    tables: Vec<OnceLock<RoleTable>>,
}

struct RoleTable {
    /// For each other role, the greatest height at which the two have a common instance. It and
    /// the kin are wanted only of the roles that a skeleton has, which may be few among many.
    overlap: OnceLock<Vec<usize>>,
    /// Where the reading goes by name, the other roles of which its runs are runs.
    kin: OnceLock<Vec<Likeness>>,
    /// For each height, how many parameters an instance binds.
    param_counts: Vec<usize>,
    /// For each height, whether an instance's trace determines its bindings.
    rigid: Vec<bool>,
    transition_heights: Vec<Option<usize>>,
}

impl<'a> Context<'a> {
    /// The context of a search for shapes.
    #[cfg(test)]
    pub fn new(problem: &'a Problem, settings: &'a Settings, watch: Watch) -> Self {
        Context::reading(Reading::SHAPES, problem, settings, watch)
    }

    pub fn reading(
        reading: Reading,
        problem: &'a Problem,
        settings: &'a Settings,
        watch: Watch,
    ) -> Self {
        let protocol = &*problem.protocol;

        let has_equations = !problem.constraints.is_empty()
            || protocol.rules.iter().any(|rule| rule.sentence.has_equation());
        Context {
            problem,
            protocol,
            settings,
            watch,
            reading,
            choices: Choices::new(problem),
            has_equations: has_equations && !settings.has(Sabotage::EarlyOrigins),
            tables: protocol.role_ids().map(|_| OnceLock::new()).collect(),
        }
    }

    fn table(&self, role: RoleId) -> &RoleTable {
        self.tables[role.0].get_or_init(|| RoleTable::new(self.role(role)))
    }

    pub fn role(&self, id: RoleId) -> &'a Role {
        self.protocol.role(id)
    }

    /// The greatest height at which strands of the two roles can be one.
    pub fn overlap(&self, a: RoleId, b: RoleId) -> usize {
        self.table(a).overlap.get_or_init(|| self.overlaps(self.role(a)))[b.0]
    }

    fn overlaps(&self, role: &Role) -> Vec<usize> {
        let mut supply = VarSupply::default();
        let renamed: Vec<Term> = role.params.iter().map(|&p| supply.copy_of(p).term()).collect();
        let trace: Vec<_> = role.trace.iter().map(|e| e.map(|m| m.instantiate(&renamed))).collect();
        // Past that, a strand of another role would not determine its bindings as one of this.
        let Reading { compares_bindings, goes_by_name, .. } = self.reading;
        let legible = (compares_bindings && !goes_by_name).then(|| role.legible_length());
        let overlap = |other: &Role| {
            let is_apart = match role.kind == other.kind {
                true => goes_by_name && !self.settings.has(Sabotage::StatementsSpread),
                false => !self.settings.has(Sabotage::ListenerIsRun),
            };
            let pairs = trace.iter().zip(&other.trace);
            let pairs = pairs.take_while(|(mine, theirs)| mine.direction == theirs.direction);
            let equations = pairs.map(|(mine, theirs)| (mine.message, theirs.message));
            if std::ptr::eq(role, other) {
                return trace.len();
            }
            let most = match legible {
                _ if is_apart => 0,
                Some(legible) => legible.min(other.legible_length()),
                None => role.untested_length().min(other.untested_length()),
            };
            let heights = 1..=equations.clone().count().min(most);
            let may_unify = |&height: &usize| {
                let mut unifier = Unifier::new(supply);
                unifier.unifiable(equations.clone().take(height)) || unifier.check().is_err()
            };
            heights.take_while(may_unify).count()
        };
        self.protocol.roles.iter().map(overlap).collect()
    }

    /// Whether, up to `height`, a strand of one role may stand for a strand of the other.
    pub fn interchangeable(&self, a: RoleId, b: RoleId, height: usize) -> bool {
        a == b || self.overlap(a, b) >= height
    }

    /// A run of `role` as one of `other`, where the reading goes by name and they are kin.
    pub fn kinship(&self, role: RoleId, other: RoleId) -> Option<&Likeness> {
        if !self.reading.goes_by_name || self.settings.has(Sabotage::NoKin) {
            return None;
        }
        let kin = self.table(role).kin.get_or_init(|| self.protocol.roles_of(role).split_off(1));
        kin.iter().find(|likeness| likeness.role == other)
    }

    /// The greatest height at which a formula about `other` can be true of a strand of `role`.
    pub fn resemblance(&self, role: RoleId, other: RoleId) -> usize {
        self.kinship(role, other).map_or(self.overlap(role, other), |likeness| likeness.height)
    }

    pub fn param_count(&self, role: RoleId, height: usize) -> usize {
        self.table(role).param_counts[height]
    }

    /// The least height at which an instance binds the parameter with this number.
    pub fn param_height(&self, role: RoleId, param: usize) -> usize {
        self.table(role).param_counts.partition_point(|&count| count <= param)
    }

    /// Whether two instances of `role` have equal traces only if they have equal bindings. The
    /// bindings are then the cheaper thing to compare. For a verdict, they define a strand.
    pub fn is_rigid(&self, role: RoleId, height: usize) -> bool {
        self.reading.compares_bindings || self.table(role).rigid[height]
    }

    pub fn transition_height(&self, role: RoleId, position: usize) -> Option<usize> {
        self.table(role).transition_heights[position]
    }

    pub fn halted(&self) -> bool {
        self.watch.halt().is_some()
    }
}

impl RoleTable {
    fn new(role: &Role) -> Self {
        let (mut param_counts, mut rigid) = (vec![0], vec![true]);
        for determined in role.determined() {
            rigid.push(determined.iter().all(|&known| known));
            param_counts.push(determined.len());
        }
        RoleTable {
            overlap: OnceLock::new(),
            kin: OnceLock::new(),
            param_counts,
            rigid,
            transition_heights: (0..role.trace.len()).map(|i| role.transition_height(i)).collect(),
        }
    }
}
