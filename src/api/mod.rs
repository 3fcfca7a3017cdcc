//! The library's face: what the command does, for other programs.

mod findings;
mod format;
#[cfg(test)]
mod tests;

use std::fmt;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

pub use findings::{ProblemView, Question, Shape, Strand};
pub use format::Format;
pub(crate) use format::Presentation;

use crate::algebra::Store;
use crate::load::{self, Loaded};
use crate::model::{self, Options};
use crate::skeleton::Monitor;
use crate::syntax::Diagnostic;
use crate::verdict::{self, Status};

/// The search recurses over terms and strands. Only the part of a stack that is used costs memory.
pub(crate) const STACK_BYTES: usize = 96 << 20;

/// A builder of the threads on which searches run.
pub(crate) fn workers(jobs: Option<usize>) -> ThreadPoolBuilder {
    let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let count = jobs.filter(|&jobs| jobs > 0).unwrap_or_else(cores);
    ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES)
}

/// Protocols, with the problems, goals and claims that are posed about them.
///
/// It owns its terms, and those that its analyses make. Once it, its clones and its analyses have
/// all been dropped, their memory serves for other models.
#[derive(Clone)]
pub struct Model {
    pub(crate) content: Arc<model::Model>,
    warnings: Vec<Diagnostic>,
    /// Every public method that reaches a term, here or in a view, first enters this.
    store: Store,
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Model { content, warnings, store } = self;
        store.enter(|| {
            f.debug_struct("Model").field("content", content).field("warnings", warnings).finish()
        })
    }
}

impl Model {
    /// Reads a model from a file. Includes are sought beside it, then in the working directory.
    pub fn load(path: impl AsRef<Path>) -> Result<Model, Diagnostic> {
        let path = path.as_ref();
        Model::in_own_store(|| load::load_file(path))
    }

    /// Reads a model from `text`, which diagnostics and reports call `name`.
    pub fn parse(name: &str, text: &str) -> Result<Model, Diagnostic> {
        Model::in_own_store(|| load::load(name, text.as_bytes(), None, &Default::default()))
    }

    fn in_own_store(
        load: impl FnOnce() -> Result<Loaded, Diagnostic>,
    ) -> Result<Model, Diagnostic> {
        let store = Store::new();
        let loaded = store.enter(|| load()?.whole())?;
        Ok(Model { store, ..Model::new(loaded) })
    }

    /// A model that was loaded outside any store, as the command's are.
    pub(crate) fn new(Loaded { model, warnings, .. }: Loaded) -> Model {
        Model { content: Arc::new(model), warnings, store: Store::PROCESS }
    }

    /// This model with the claims that `--auto-claims` adds. An analysis of it lists, of the
    /// agreements between two roles, only the strongest that holds and the attack on the next.
    pub fn with_auto_claims(self) -> Result<Model, Diagnostic> {
        let Model { content, warnings, store } = self;
        let (model, errors, includes) = (Arc::unwrap_or_clone(content), Vec::new(), Vec::new());
        let loaded = Loaded { model, warnings, errors, includes };
        let loaded = store.enter(|| loaded.with_auto_claims(Some(load::Pairs::InTouch)))?;
        Ok(Model { store, ..Model::new(loaded) })
    }

    /// The likely slips in this model.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Searches every problem, and judges every goal and claim, on threads of its own. It fails
    /// only if those cannot be started.
    pub fn analyze(&self, options: &Options) -> io::Result<Analysis> {
        self.analyze_with(options, &Monitor::default())
    }

    /// As [`analyze`](Model::analyze), while another thread watches or interrupts the `monitor`.
    pub fn analyze_with(&self, options: &Options, monitor: &Monitor) -> io::Result<Analysis> {
        let enter = self.store.entrance();
        let pool = workers(options.jobs)
            .start_handler(move |_| enter())
            .build()
            .map_err(io::Error::other)?;
        let results = pool.install(|| self.search(options, monitor));
        Ok(Analysis { results, pool, store: self.store.clone() })
    }

    /// Analyzes on the current pool of threads, all of which must be in this model's store.
    pub(crate) fn search(&self, options: &Options, monitor: &Monitor) -> verdict::Analysis {
        verdict::analyze(Arc::clone(&self.content), options.over(&self.content.options), monitor)
    }
}

/// Everything that was found out about one model.
pub struct Analysis {
    results: verdict::Analysis,
    /// Its threads are in the store.
    pool: ThreadPool,
    store: Store,
}

impl Analysis {
    /// The worst news in this analysis.
    pub fn status(&self) -> Status {
        self.store.enter(|| self.results.status())
    }

    /// Each `defskeleton` and `defgoal`, in the model's order.
    pub fn problems(&self) -> impl Iterator<Item = ProblemView<'_>> {
        self.results.problems.iter().map(|result| ProblemView(result, &self.store))
    }

    /// Each claim, in the model's order.
    pub fn claims(&self) -> impl Iterator<Item = Question<'_>> {
        self.results.claims.iter().map(|result| Question::of_claim(result, &self.store))
    }

    /// Writes the report that the command would.
    pub fn write(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        let (results, mut report) = (std::slice::from_ref(&self.results), Vec::new());
        self.pool.install(|| format.write(results, Presentation::default(), &mut report))?;
        out.write_all(&report)
    }
}
