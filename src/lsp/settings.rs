//! What the client asks for as it starts, and what it can do.

use std::num::NonZeroUsize;
use std::time::Duration;

use lsp_types::SymbolKind;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::model::Options;

/// The time for each question in a first analysis, so that a hard one does not hold up the rest.
const BRIEF: Duration = Duration::from_millis(500);

/// The `initializationOptions`.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Asked {
    timeout: f64,
    memory: NonZeroUsize,
    jobs: Option<u8>,
    cpsa3: bool,
}

impl Default for Asked {
    fn default() -> Self {
        let memory = const { NonZeroUsize::new(1024).unwrap() };
        Asked { timeout: 10.0, memory, jobs: None, cpsa3: false }
    }
}

#[derive(Default)]
pub struct Settings {
    pub options: Options,
    pub has_markdown: bool,
    pub shows_documents: bool,
    pub nests_symbols: bool,
    /// Whether it knows the kind of symbol `Event`, which is not among the first eighteen.
    pub has_events: bool,
    pub has_related_information: bool,
    pub has_versions: bool,
    pub has_preferred_actions: bool,
}

impl Settings {
    pub fn new(params: &Value) -> Result<Self, String> {
        let asked = match &params["initializationOptions"] {
            Value::Null => Asked::default(),
            // Lua has one empty table for both.
            Value::Array(items) if items.is_empty() => Asked::default(),
            given => {
                Asked::deserialize(given).map_err(|it| format!("initializationOptions: {it}"))?
            }
        };
        let timeout = Duration::try_from_secs_f64(asked.timeout)
            .map_err(|_| "initializationOptions: `timeout` is a number of seconds")?;
        let half =
            || std::thread::available_parallelism().map_or(1, |cores| cores.get().div_ceil(2));
        let options = Options {
            timeout: Some(timeout),
            memory: Some(asked.memory.get()),
            jobs: Some(asked.jobs.map_or_else(half, usize::from)),
            cpsa3: asked.cpsa3,
            ..Options::default()
        };
        let (window, text) =
            (&params["capabilities"]["window"], &params["capabilities"]["textDocument"]);
        let mut formats = text["hover"]["contentFormat"].as_array().into_iter().flatten();
        let format = formats.find(|&format| format == "markdown" || format == "plaintext");
        let kinds = text["documentSymbol"]["symbolKind"]["valueSet"].as_array();
        Ok(Settings {
            options,
            has_markdown: format.is_some_and(|format| format == "markdown"),
            has_events: kinds.is_some_and(|kinds| kinds.contains(&json!(SymbolKind::EVENT))),
            has_related_information: text["publishDiagnostics"]["relatedInformation"] == true,
            has_versions: text["publishDiagnostics"]["versionSupport"] == true,
            has_preferred_actions: text["codeAction"]["isPreferredSupport"] == true,
            shows_documents: window["showDocument"]["support"] == true,
            nests_symbols: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
        })
    }

    /// The options of a first analysis, if it is to have less time than the last.
    pub fn brief(&self) -> Option<Options> {
        let is_shorter = self.options.timeout > Some(BRIEF);
        is_shorter.then(|| Options { timeout: Some(BRIEF), ..self.options.clone() })
    }
}
