//! The faults of a model, and then its verdicts. Each review has a store of its own for terms, and
//! hands out only spans and words, so the terms go when it does.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::Source;
use crate::algebra::Store;
use crate::api::workers;
use crate::load;
use crate::model::{Model, Options, Problem};
use crate::report::words::outcome;
use crate::report::words::questions::Answered;
use crate::report::{svg, text};
use crate::skeleton::Monitor;
use crate::syntax::{Diagnostic, Span};
use crate::verdict::{self, Analysis, Verdict};

#[derive(Default)]
pub struct Review {
    /// Errors and warnings.
    pub faults: Vec<Diagnostic>,
    pub includes: Vec<PathBuf>,
    /// None if the faults leave nothing to analyze.
    pub subject: Option<Subject>,
}

impl Review {
    pub fn of(Source { name, text, directory }: Source, options: &Options) -> Review {
        let store = Store::new();
        let load::Survey { model, faults, includes } =
            store.enter(|| load::survey(name, text.as_bytes(), directory, options));
        Review { faults, includes, subject: model.map(|it| Subject { model: Arc::new(it), store }) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Pending,
    Judged(Verdict),
    /// A skeleton, whose search has finished or not.
    Searched {
        is_finished: bool,
    },
}

/// What is known of one claim, goal or skeleton.
pub struct Note {
    pub at: Span,
    pub standing: Standing,
    /// One line.
    pub headline: String,
    /// What the text report says of it.
    pub account: String,
    /// Its attack or its shapes, as SVG.
    pub diagram: Option<String>,
}

impl Note {
    pub fn pending(at: Span) -> Note {
        let (headline, account) = ("analyzing...".to_owned(), String::new());
        Note { at, standing: Standing::Pending, headline, account, diagram: None }
    }

    /// Whether more time might tell more.
    pub fn is_open(&self) -> bool {
        matches!(
            self.standing,
            Standing::Judged(Verdict::Unknown) | Standing::Searched { is_finished: false }
        )
    }
}

/// A model that can be analyzed.
#[derive(Clone)]
pub struct Subject {
    model: Arc<Model>,
    store: Store,
}

impl Subject {
    /// A note for each question, before any is answered.
    pub fn questions(&self) -> Vec<Note> {
        let (problems, protocols) = (&self.model.problems, &self.model.protocols);
        let goals = problems.iter().flat_map(|it| &it.goals).map(|goal| &goal.source);
        let claims = protocols.iter().flat_map(|it| &it.roles).flat_map(|role| &role.claims);
        let sources =
            goals.map(|it| it.span().outer()).chain(claims.map(|it| it.source.span().clone()));
        let skeletons = problems.iter().filter_map(|problem| skeleton(&self.model, problem));
        skeletons.chain(sources).map(Note::pending).collect()
    }

    /// Analyzes on threads of its own. It fails only if those cannot be started, and gives no
    /// notes if it is interrupted.
    pub fn analyze(&self, options: &Options, monitor: &Monitor) -> io::Result<Vec<Note>> {
        let enter = self.store.entrance();
        let pool = workers(options.jobs).start_handler(move |_| enter()).build();
        Ok(pool.map_err(io::Error::other)?.install(|| {
            let settings = options.over(&self.model.options);
            let analysis = verdict::analyze(Arc::clone(&self.model), settings, monitor);
            if monitor.interruption().load(Relaxed) { Vec::new() } else { notes(&analysis) }
        }))
    }
}

/// The opening of a problem's `defskeleton`, if it has one.
fn skeleton(model: &Model, problem: &Problem) -> Option<Span> {
    let mut forms = model.forms.iter().filter(|form| form.is("defskeleton"));
    let whole = forms.find(|form| form.location() == problem.location)?.span().outer();
    let start = whole.range().start;
    Some(whole.at(start..start + whole.text().lines().next()?.len()))
}

fn notes(analysis: &Analysis) -> Vec<Note> {
    let mut notes = Vec::new();
    for (result, number) in analysis.problems.iter().zip(1..) {
        let search = &result.search;
        notes.extend(skeleton(&analysis.model, &search.problem).map(|at| Note {
            at,
            standing: Standing::Searched { is_finished: search.derivation.finished() },
            headline: outcome::outcome(search),
            account: text::of_problem(&analysis.settings, number, result),
            diagram: Some(svg::of_problem(analysis, number, result)),
        }));
        for (goal, question) in search.problem.goals.iter().zip(Answered::of_goals(result)) {
            notes.push(judged(analysis, &goal.source.span().outer(), &question));
        }
    }
    let claims = analysis.claims.iter();
    notes
        .extend(claims.map(|it| judged(analysis, it.claim.source.span(), &Answered::of_claim(it))));
    notes
}

fn judged(analysis: &Analysis, at: &Span, question: &Answered) -> Note {
    let verdict = question.answer.verdict();
    let headline = match question.remarks().join("; ") {
        none if none.is_empty() => verdict.name().into(),
        remarks => format!("{}: {remarks}", verdict.name()),
    };
    // A claim in a macro may be made for several roles.
    let headline =
        if at.call().is_some() { format!("{headline} ({})", question.subject) } else { headline };
    Note {
        at: at.clone(),
        standing: Standing::Judged(verdict),
        headline,
        account: text::of_question(&analysis.settings, question),
        diagram: svg::of_attack(analysis, question),
    }
}
