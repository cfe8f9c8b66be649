//! Reads a model file, lists its warnings, draws it, and runs and traces its first steps.

use std::io;

use devs::diagram::Diagram;
use devs::models::ModelFile;
use devs::view::Viewer;
use devs::{Engine, Experiment, TraceFormat, Tracer};

use super::{accepted, folder, pick, seeds, show};

pub(super) fn run(input: &[u8]) {
    if !folder::is_confined(input) {
        return;
    }
    let Some(file) = accepted(ModelFile::open(folder::save("input.toml", input))) else { return };
    show(file.warnings());
    show(file.data_warnings());
    let model = file.model();
    let short = |steps| Experiment::new().with_step_limit(steps).with_instant_limit(100);
    show(model.revision(&short(1)));
    let Some(mut root) = accepted(model.start(&short(300))) else { return };
    let diagram = Diagram::new(root.structure());
    show([diagram.to_svg(), diagram.to_dot()]);
    accepted(root.run());
    show([format!("{:?}", root.outcome())]);

    let Some(mut root) = accepted(model.start(&short(20).with_engine(Engine::Nested))) else {
        return;
    };
    let formats = [TraceFormat::Text, TraceFormat::Csv, TraceFormat::Vcd, TraceFormat::Jsonl];
    match pick(input, &formats) {
        // The viewer writes this format and reads it back, which must always work.
        TraceFormat::Jsonl => drop(Viewer::new().run(&mut root).unwrap()),
        format => drop(accepted(Tracer::new(format).write(&mut root, &mut io::sink()))),
    }
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let mut all = seeds::toml();
    all.retain(|text| text.contains("components"));
    all.push(seeds::text("devs-models/tests/conformance/13-classic.toml"));
    for path in seeds::paths("devs-models/tests/models") {
        let is_source = path.extension().is_some_and(|extension| extension == "rs");
        let literals = if is_source { seeds::literals(&path) } else { Vec::new() };
        all.extend(
            literals.iter().filter(|text| text.contains("type = ")).filter_map(|it| whole(it)),
        );
    }
    seeds::bytes(all)
}

/// A valid file from a test's list of components, each coupled to the next where that is allowed.
fn whole(components: &str) -> Option<String> {
    let is_valid = |text: &String| {
        folder::is_confined(text.as_bytes())
            && ModelFile::open(folder::save("input.toml", text.as_bytes())).is_ok()
    };
    if components.contains("components") {
        return Some(components.to_owned()).filter(is_valid);
    }
    let lines = components.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let lines = format!("feed = {{ type = 'source', interarrival = 'poisson(1)' }}\n{lines}");
    let file = |couplings: &str| format!("couplings = [{couplings}]\n[components]\n{lines}\n");
    let names: Vec<_> = lines.lines().filter_map(|line| Some(line.split_once(" = {")?.0)).collect();
    let couplings = names.windows(2).fold(String::new(), |so_far, pair| {
        let more = format!("{so_far}'{}.out -> {}.in', ", pair[0], pair[1]);
        if is_valid(&file(&more)) { more } else { so_far }
    });
    Some(file(&couplings)).filter(is_valid)
}
