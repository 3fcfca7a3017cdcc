//! The owner of terms, in which each term exists once.
//!
//! A thread makes its terms in the store that it has entered, or else in one that lasts as long
//! as the process. Threads share a store through many separately locked shards, and each keeps a
//! cache in front of them, so that most look-ups take no lock.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex};

use hashbrown::HashTable;

use super::owner::Owner;
use super::spares::lock;
use super::{Op, Term};

const SHARDS: usize = 16;
const CACHE: usize = 1 << 12;

/// Keeps terms alive. When its last clone is dropped their memory goes to other terms, so whatever
/// holds a term must hold its store, and enter it to use the term.
#[derive(Clone)]
pub struct Store(Option<Arc<Lease>>);

/// Threads refer to the tables and not to this, so a store does not wait for them to exit.
struct Lease(Arc<Tables>);

struct Tables {
    owner: Owner,
    shards: [Shard; SHARDS],
}

/// Aligned so that two shards never share a cache line.
#[repr(align(64))]
struct Shard(Mutex<HashTable<Term>>);

static PROCESS: Tables = Tables::new(Owner::PROCESS);
static CONSTANTS: Tables = Tables::new(Owner::EVERYBODY);

thread_local! {
    static ENTERED: RefCell<Option<Arc<Tables>>> = const { RefCell::new(None) };
    /// Only terms that are at hand.
    static RECENT: [Cell<Option<Term>>; CACHE] = const { [const { Cell::new(None) }; CACHE] };
}

impl Store {
    /// Where a thread works until it enters another store. It never ends.
    pub const PROCESS: Store = Store(None);

    pub fn new() -> Store {
        Store(Some(Arc::new(Lease(Arc::new(Tables::new(Owner::fresh()))))))
    }

    /// Does `work` among the terms of this store.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Return(Option<Arc<Tables>>);
        impl Drop for Return {
            fn drop(&mut self) {
                switch_to(self.0.take());
            }
        }
        let _return = Return(switch_to(self.tables()));
        work()
    }

    /// What a new thread calls to work in this store for good. It does not keep the store alive.
    pub fn entrance(&self) -> impl Fn() + Send + Sync + use<> {
        let tables = self.tables();
        move || drop(switch_to(tables.clone()))
    }

    fn tables(&self) -> Option<Arc<Tables>> {
        self.0.as_ref().map(|lease| Arc::clone(&lease.0))
    }
}

/// The store in which some terms were made. A store gives up all its nodes at once and its identity
/// is never used again, so one term that it still owns vouches for all the others.
#[derive(Clone, Copy, Debug)]
pub struct Stamp(Owner, Term);

impl Stamp {
    pub fn current() -> Stamp {
        Stamp(Owner::current(), Term::app(Op::Private, &[]))
    }

    /// Panics, in every build, unless this thread works in that store and the store still lasts.
    pub fn verify(self) {
        let is_current = self.0 == Owner::current() && self.1.owner() == self.0;
        assert!(is_current, "a protocol is used outside its store");
    }
}

/// Gives the tables that the thread used before.
fn switch_to(tables: Option<Arc<Tables>>) -> Option<Arc<Tables>> {
    let owner = tables.as_ref().map_or(Owner::PROCESS, |tables| tables.owner);
    if owner != Owner::current() {
        RECENT.with(|recent| recent.iter().for_each(|line| line.set(None)));
        owner.make_current();
    }
    ENTERED.replace(tables)
}

impl Drop for Lease {
    fn drop(&mut self) {
        for shard in &self.0.shards {
            Term::release(&Vec::from_iter(std::mem::take(&mut *lock(&shard.0))));
        }
    }
}

impl Tables {
    const fn new(owner: Owner) -> Tables {
        Tables { owner, shards: [const { Shard(Mutex::new(HashTable::new())) }; SHARDS] }
    }
}

/// The term with this hash that `is_same`. If there is none, it is made for the given owner.
/// A constant is the same term in every store, and has no parts.
#[inline]
pub fn find_or_make(
    hash: u64,
    is_same: impl Fn(Term) -> bool,
    is_constant: impl FnOnce() -> bool,
    make: impl FnOnce(Owner) -> Term,
) -> Term {
    let is_wanted = |term: &Term| term.node().hash.load() == hash && is_same(*term);
    let line = (hash >> 32) as usize % CACHE;
    if let Some(term) = RECENT.with(|recent| recent[line].get()).filter(is_wanted) {
        return term;
    }
    let term = ENTERED.with_borrow(|entered| {
        let tables =
            if is_constant() { &CONSTANTS } else { entered.as_deref().unwrap_or(&PROCESS) };
        let mut table = lock(&tables.shards[(hash >> 48) as usize % SHARDS].0);
        let entry = table.entry(hash, is_wanted, |term| term.node().hash.load());
        *entry.or_insert_with(|| make(tables.owner)).get()
    });
    RECENT.with(|recent| recent[line].set(Some(term)));
    term
}
