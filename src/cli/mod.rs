//! The command line.

use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Parser;

use crate::model::Options;
use crate::search::Phase;
use crate::skeleton::Monitor;
use crate::verdict::{Status, analyze};
use crate::{load, report};

#[derive(Parser)]
struct Arguments {
    file: PathBuf,
    #[arg(short, long, default_value = "text", value_parser = ["text", "cpsa", "sas", "dot", "svg", "html"])]
    format: String,
    #[arg(short, long, default_value_t = 0)]
    jobs: usize,
    #[arg(short, long)]
    limit: Option<usize>,
    #[arg(short, long)]
    bound: Option<usize>,
    #[arg(long)]
    timeout: Option<f64>,
    #[arg(short, long)]
    check_nonces: bool,
    #[arg(short, long)]
    try_old_strands: bool,
    #[arg(short, long)]
    reverse_nodes: bool,
    #[arg(long)]
    passive: bool,
    #[arg(long)]
    deoriginate: bool,
    #[arg(long)]
    stats: bool,
    #[arg(long)]
    executions: bool,
    #[arg(long)]
    tree: bool,
}

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let loaded = match load::load_file(&arguments.file, None) {
        Ok(loaded) => loaded,
        Err(error) => {
            eprintln!("{}", error.render(false));
            return ExitCode::from(2);
        }
    };
    loaded.warnings.iter().for_each(|warning| eprintln!("{}", warning.render(false)));
    let options = Options {
        limit: arguments.limit,
        bound: arguments.bound,
        timeout: arguments.timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
        check_nonces: arguments.check_nonces,
        try_old_strands: arguments.try_old_strands,
        reverse_nodes: arguments.reverse_nodes,
        passive: arguments.passive,
        deoriginate: arguments.deoriginate,
        stats: arguments.stats,
        ..Options::default()
    };
    let settings = options.over(&loaded.model.options);
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(arguments.jobs).stack_size(256 << 20).build();
    let Ok(pool) = pool else { return ExitCode::from(2) };
    pool.install(|| {
        let analysis = analyze(Arc::new(loaded.model), settings, &Monitor::default());
        let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
        let style = report::text::Style { colour: false, executions: arguments.executions };
        let written = match arguments.format.as_str() {
            "cpsa" => report::cpsa::write(&analysis, &mut out),
            "sas" => report::sas::write(&analysis, &mut out),
            "dot" if arguments.tree => report::dot::write_tree(&analysis, &mut out),
            "dot" => report::dot::write(&analysis, &mut out),
            "svg" => report::svg::write(&analysis, &mut out),
            "html" => report::html::write(&analysis, &mut out),
            _ => report::text::write(&analysis, &style, &mut out),
        };
        let written = written.and_then(|()| out.flush());
        for phase in Phase::ALL.into_iter().filter(|_| arguments.stats) {
            let spent = analysis.problems.iter().map(|p| p.search.derivation.phases.spent(phase));
            eprintln!("{}: {:?}", phase.name(), spent.sum::<Duration>());
        }
        let failed = analysis.judgements().filter(|judgement| judgement.internal_error);
        failed.for_each(|judgement| {
            eprintln!("error: {}", judgement.reason.as_deref().unwrap_or(""))
        });
        let status = analysis.status();
        // Freeing every skeleton would only delay the exit.
        std::mem::forget(analysis);
        ExitCode::from(match status {
            _ if written.is_err_and(|error| error.kind() != std::io::ErrorKind::BrokenPipe) => 2,
            Status::Clean => 0,
            Status::Violated => 1,
            Status::Unsettled => 3,
        })
    })
}
