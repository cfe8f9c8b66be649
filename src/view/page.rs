//! Putting the page together.

use serde_json::json;

use super::Error;
use super::recording::{Recording, Stop};
use crate::diagram::Diagram;

macro_rules! sources {
    ($($name:literal),* $(,)?) => {
        &[$(include_str!(concat!("../../viewer/src/", $name))),*]
    };
}

const BODY: &[&str] = sources!["body.html"];
const STYLES: &[&str] = sources!["theme.css", "page.css", "panels.css", "diagram.css"];
const DIAGRAM: &[&str] = sources![
    "diagram/scene.js",
    "diagram/shapes.js",
    "diagram/camera.js",
    "diagram/messages.js",
    "diagram/diagram.js",
];
const MODULES: &[&str] = sources![
    "dom.js",
    "time.js",
    "values.js",
    "recording.js",
    "ramps.js",
    "step.js",
    "phrases.js",
    "cards.js",
    "explain.js",
    "protocol.js",
    "tree.js",
    "frame.js",
    "marks.js",
    "lanes.js",
    "timeline.js",
    "search.js",
    "events.js",
    "cells.js",
    "player.js",
    "theme.js",
    "divider.js",
    "keys.js",
    "controls.js",
    "main.js",
];
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; \
                      img-src data:; base-uri 'none'; form-action 'none'";

/// The viewer with one run inside it.
#[derive(Debug, Clone)]
pub struct Page {
    html: String,
    warnings: Vec<String>,
    failure: Option<String>,
}

impl Page {
    /// The whole page. It needs no other file and makes no request.
    pub fn html(&self) -> &str {
        &self.html
    }

    /// What a limit or a cut has left out, and what the end of the run shows to be wrong, such as a
    /// deadlock. The page says the same.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Why the run failed, if it did. The page holds what came before.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    pub(super) fn new(mut recording: Recording) -> Result<Page, Error> {
        let warnings = warnings(&recording);
        let [initial, steps, transitions] = recording.tables();
        let Recording { header, cast, texts, stop, end, failure, .. } = recording;
        let structure = json!(cast.parts);
        let diagram = Diagram::from_trace(&structure)
            .map_err(|error| Error::Trace { line: 1, message: error.to_string() })?;
        let end = end.filter(|_| stop.is_none());
        let about = json!({
            "name": header.name,
            "formalism": header.formalism,
            "seed": header.seed.to_string(),
            "replication": header.replication.to_string(),
            "time_unit": header.time_unit,
            "structure": structure,
            "diagram": diagram,
            "warnings": warnings,
            "failure": failure,
            "end": end.map(|(time, reason)| json!({"time": time.json(), "reason": reason})),
        });
        let mut html = format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{}</title>\n<style>\n{}</style>\n{}",
            header.name.replace('&', "&amp;").replace('<', "&lt;"),
            STYLES.concat(),
            BODY.concat(),
        );
        let blocks = [
            ("about", about.to_string()),
            ("initial", initial),
            ("steps", steps),
            ("transitions", transitions),
            ("texts", texts.lines),
        ];
        for (name, json) in blocks {
            // In JSON a `<` can stand only inside a string, where its escape means the same.
            let json = json.replace('<', "\\u003c");
            html += &format!("<script type=\"text/plain\" id=\"data-{name}\">{json}</script>\n");
        }
        html += &format!(
            "<script type=\"module\">\nconst createDiagram = (() => {{\n{}return createDiagram;\n\
             }})();\n{}</script>\n</html>\n",
            join(DIAGRAM),
            join(MODULES),
        );
        Ok(Page { html, warnings, failure })
    }
}

/// Makes one script of modules whose top-level names all differ.
fn join(modules: &[&str]) -> String {
    let (mut script, mut is_import) = (String::new(), false);
    for line in modules.iter().flat_map(|module| module.lines()) {
        is_import |= line.starts_with("import ");
        if !is_import {
            script.extend([line.strip_prefix("export ").unwrap_or(line), "\n"]);
        }
        is_import &= !line.ends_with(';');
    }
    script
}

fn warnings(recording: &Recording) -> Vec<String> {
    let mut warnings = Vec::new();
    let limit = match recording.stop {
        Some(Stop::Transitions) => Some("--max-transitions"),
        Some(Stop::Bytes) => Some("--max-megabytes"),
        Some(Stop::To) | None => None,
    };
    if let (Some(flag), Some([(first, from), (last, to)])) = (limit, recording.span) {
        warnings.push(format!(
            "the page is full: it keeps steps {first} to {last}, from time {from} to {to} \
             ({} transitions). Choose another window with --from and --to, or raise {flag}",
            recording.transition_count()
        ));
    }
    let (kept, total) = (recording.cast.parts.len(), recording.cast.total);
    if kept < total {
        warnings.push(format!(
            "the page keeps {kept} of the model's {total} components. Choose others with --only, \
             or raise --max-components"
        ));
    }
    if recording.stop.is_none() && recording.end.is_none() && recording.failure.is_none() {
        warnings.push(match recording.span {
            Some([_, (step, time)]) => format!(
                "the trace was cut short: it ends at step {step}, time {time}, which may be \
                 incomplete"
            ),
            None => "the trace was cut short before any step that the page would keep".to_owned(),
        });
    } else if recording.span.is_none() && recording.failure.is_none() {
        warnings.push("there is no step to show: the page has only the first states".to_owned());
    }
    if recording.stop.is_none() {
        warnings.extend_from_slice(&recording.end_warnings);
    }
    warnings
}
