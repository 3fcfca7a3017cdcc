//! A skeleton as a strand diagram: a column a strand, a cell a node, and arrows for the ordering.
//!
//! An arrow runs level from its source to the gutter beside its target, down that gutter, and in. A
//! cell therefore takes up, in its row, every column and gutter that its arrows run through.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::{Arrow, Cell, Column, Flow, Look, Place};
use crate::model::{Assumed, Edge, Event, Node, Protocol, RoleKind, StrandId};
use crate::report::words::cast::Cast;
use crate::report::words::printable;
use crate::skeleton::Skeleton;

/// The widest that a message should be before parts of it are named.
const TERM_ROOM: usize = 52;

pub struct Diagram<'a> {
    pub cast: Cast<'a>,
    pub columns: Vec<Column>,
    pub arrows: Vec<Arrow>,
}

impl<'a> Diagram<'a> {
    pub fn new(protocol: &'a Protocol, skeleton: &Skeleton, unrealized: &[Node]) -> Self {
        let cast = Cast::of_messages(protocol, skeleton.to_run(), TERM_ROOM);
        let flows = flows(skeleton, unrealized);
        let mut ids: Vec<StrandId> = cast.ids().collect();
        ids.sort_by_key(|&id| !cast.is_regular(id));
        let column = |&id: &StrandId| {
            // A listener's second node matters only if something waits for it.
            let is_shown = |&(node, event): &(Node, Event)| {
                event.is_recv()
                    || cast.role(id).kind != RoleKind::Listener
                    || flows.iter().any(|&((from, to), _)| from == node || to == node)
            };
            let events = skeleton.events_on(id).filter(is_shown);
            let cells = events.map(|(node, event)| cell(&cast, unrealized, node, event)).collect();
            Column { head: head(&cast, id), cells, rows: Vec::new() }
        };
        let mut columns: Vec<Column> = ids.iter().map(column).collect();
        let place =
            |node: Node| (ids.iter().take_while(|&&id| id != node.strand).count(), node.index());
        let arrow = |&((from, to), flow)| Arrow { from: place(from), to: place(to), flow, lane: 0 };
        let mut arrows: Vec<Arrow> = flows.iter().map(arrow).collect();
        arrange(&mut columns, &mut arrows);
        Diagram { cast, columns, arrows }
    }

    pub fn row(&self, (column, position): Place) -> usize {
        self.columns[column].rows[position]
    }
}

pub(super) fn head(cast: &Cast, id: StrandId) -> Cell {
    let look = match (cast.is_regular(id), cast.is_point_of_view(id)) {
        (_, true) => Look::PointOfView,
        (true, false) => Look::Strand,
        (false, false) => Look::Listener,
    };
    let mark = if look == Look::PointOfView { " (point of view)" } else { "" };
    let progress = cast.progress(id).map_or(String::new(), |events| format!(" ({events})"));
    let text = cast.bindings(id) + &progress;
    Cell { look, caption: format!("{}{mark}", cast.name(id)), text: text.trim_start().into() }
}

fn cell(cast: &Cast, unrealized: &[Node], node: Node, event: Event) -> Cell {
    let content = cast.notation.show(event.message.content());
    let role = cast.role(node.strand);
    let (verb, text) = match (role.kind, event.is_send()) {
        (RoleKind::Listener, false) => ("the adversary has".into(), content),
        (RoleKind::Listener, true) => ("and can use".into(), content),
        (RoleKind::Leak, false) => ("once a run has finished".into(), String::new()),
        (RoleKind::Leak, true) => ("the old value leaks".into(), content),
        (RoleKind::Reveal(_), _) => ("revealed".into(), content),
        _ if cast.role(node.strand).is_filler(node.index()) => ("goes on".into(), String::new()),
        _ if event.is_notice() => ("the run finishes".into(), String::new()),
        _ if role.is_silent(node.index()) => ("internal step".into(), String::new()),
        _ if node.index() < role.labels.len() => {
            (printable(&role.event_name(node.index())).into(), content)
        }
        _ => (verb(cast, event), content),
    };
    let (look, remark) = match event.is_send() {
        _ if unrealized.contains(&node) => (Look::Unrealized, " (unrealized)"),
        _ if event.is_state() => (Look::State, ""),
        true => (Look::Send, ""),
        false => (Look::Receive, ""),
    };
    Cell { look, caption: format!("{} {verb}{remark}", cast.position(node)), text }
}

/// `send`, `load from tape`, `recv on line [auth]`.
fn verb(cast: &Cast, event: Event) -> String {
    let Some(channel) = event.message.channel() else { return event.keyword().into() };
    let name = cast.notation.show(channel);
    if event.is_state() {
        return format!("{} {name}", if event.is_send() { "store in" } else { "load from" });
    }
    let kinds = [Assumed::Authentic, Assumed::Confidential].into_iter();
    let assumed = kinds.filter(|kind| cast.run.assumptions.contains(&kind.of(channel)));
    let qualities: String = assumed.map(|kind| format!(" [{}]", kind.key())).collect();
    format!("{} on {name}{qualities}", event.keyword())
}

/// The edges of the ordering, and those it implies along which a message arrives as it was sent.
fn flows(skeleton: &Skeleton, unrealized: &[Node]) -> Vec<(Edge, Flow)> {
    let mut flows = Vec::new();
    for (node, event) in skeleton.events() {
        let sources = skeleton.edges.iter().filter(|edge| edge.1 == node).map(|edge| edge.0);
        let sender = sender(skeleton, node, event);
        let is_forged = sender.is_none() && !event.is_state() && !unrealized.contains(&node);
        for source in sources.filter(|&source| Some(source) != sender) {
            let sent = skeleton.event(source);
            let is_hidden = |channel| skeleton.assumes(Assumed::Confidential.of(channel));
            let is_heard = !sent.is_state()
                && !sent.is_notice()
                && !sent.message.channel().is_some_and(is_hidden);
            flows.push((
                (source, node),
                if is_forged && is_heard { Flow::Changed } else { Flow::Ordered },
            ));
        }
        let flow = match event {
            _ if event.is_state() => Flow::Stored,
            _ if event.is_notice() => Flow::Ordered,
            _ => Flow::Delivered,
        };
        flows.extend(sender.map(|sender| ((sender, node), flow)));
    }
    flows.retain(|((from, to), _)| from.strand != to.strand);
    flows
}

/// An earlier transmission of the very message that `node` receives; a direct one if there is one.
fn sender(skeleton: &Skeleton, node: Node, event: Event) -> Option<Node> {
    let alike = skeleton.events().filter(|&(earlier, sent)| {
        event.is_recv() && sent == Event::send(event.message) && skeleton.precedes(earlier, node)
    });
    alike
        .map(|(earlier, _)| earlier)
        .min_by_key(|&earlier| !skeleton.edges.contains(&(earlier, node)))
}

/// Fills in the rows of `columns` and the lanes of `arrows`.
pub fn arrange(columns: &mut [Column], arrows: &mut [Arrow]) {
    let mut grid =
        Grid { columns, arrows, taken: FxHashMap::default(), begun: FxHashSet::default() };
    for column in 0..grid.columns.len() {
        for position in 0..grid.columns[column].cells.len() {
            grid.place((column, position), 0);
        }
    }
    assign_lanes(columns, arrows);
}

struct Grid<'a> {
    columns: &'a mut [Column],
    arrows: &'a [Arrow],
    /// Who has each slot of each row. Columns have the even slots, and gutters the odd ones.
    taken: FxHashMap<(usize, usize), Place>,
    /// Ends the recursion even in a preskeleton whose ordering has a cycle.
    begun: FxHashSet<Place>,
}

impl Grid<'_> {
    /// Places a cell no higher than `floor`, after everything that precedes it.
    fn place(&mut self, place @ (column, position): Place, floor: usize) {
        for earlier in self.columns[column].rows.len()..position {
            self.place((column, earlier), 0);
        }
        if self.columns[column].rows.len() != position || !self.begun.insert(place) {
            return;
        }
        let below = self.columns[column].rows.last().map_or(0, |row| row + 1);
        let mut row = below.max(floor);
        for arrow in self.arrows.iter().filter(|arrow| arrow.to == place) {
            // A source that waits until its target is ready gets a straight arrow.
            self.place(arrow.from, below);
            row = row.max(self.columns[arrow.from.0].rows.get(arrow.from.1).map_or(0, |&row| row));
        }
        let slots = self.slots(place);
        while !slots.clone().all(|slot| self.is_free((row, slot), place)) {
            row += 1;
        }
        slots.for_each(|slot| _ = self.taken.entry((row, slot)).or_insert(place));
        self.columns[column].rows.push(row);
    }

    fn slots(&self, place: Place) -> RangeInclusive<usize> {
        let own = self.arrows.iter().filter(|arrow| arrow.from == place || arrow.to == place);
        let gutters = own.map(|arrow| 2 * arrow.gutter() + 1);
        let home = 2 * place.0;
        gutters.clone().fold(home, usize::min)..=gutters.fold(home, usize::max)
    }

    /// A cell may share a gutter with the source of one of its arrows.
    fn is_free(&self, (row, slot): (usize, usize), place: Place) -> bool {
        self.taken.get(&(row, slot)).is_none_or(|&holder| {
            let mut arrows = self.arrows.iter();
            arrows.any(|arrow| {
                (arrow.from, arrow.to, 2 * arrow.gutter() + 1) == (holder, place, slot)
            })
        })
    }
}

/// Gives arrows that run down one gutter at the same time different lanes.
fn assign_lanes(columns: &[Column], arrows: &mut [Arrow]) {
    let row = |(column, position): Place| columns[column].rows[position];
    arrows.sort_by_key(|arrow| row(arrow.from));
    let mut busy_until: FxHashMap<(usize, usize), usize> = FxHashMap::default();
    for arrow in arrows.iter_mut().filter(|arrow| row(arrow.from) != row(arrow.to)) {
        while busy_until
            .get(&(arrow.gutter(), arrow.lane))
            .is_some_and(|&end| end >= row(arrow.from))
        {
            arrow.lane += 1;
        }
        busy_until.insert((arrow.gutter(), arrow.lane), row(arrow.to));
    }
}
