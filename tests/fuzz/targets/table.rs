//! Reads a table as a column of numbers or times, as a log of arrivals, and as a model's inputs.

use std::time::Duration;

use devs::models::{DataFile, Dialect, ModelFile, Replay, read_inputs};
use devs::{Experiment, Model};

use super::{accepted, folder, pick, seeds, show};

const OPEN: &str = "experiment.time_unit = 'minutes'\n\
                    inputs = ['request', 'button']\ncouplings = ['request -> exit.in']\n\
                    components.exit.type = 'sink'";
const REPLAY: &str = "couplings = ['log.out -> exit.in']\nexperiment.time_unit = 'minutes'\n\
                      components = { log = { type = 'source', file = 'input.csv' }, exit.type = 'sink' }";
const SETTINGS: [(&str, &str); 15] = [
    ("separator", "semicolon"),
    ("separator", "space"),
    ("separator", "none"),
    ("decimal", "comma"),
    ("decimal", "point"),
    ("date_order", "dmy"),
    ("date_order", "mdy"),
    ("clock", "m:ss"),
    ("header", "true"),
    ("header", "false"),
    ("dates", "serial"),
    ("dates", "epoch_ms"),
    ("dates", "none"),
    ("totals", "none"),
    ("encoding", "shift_jis"),
];

thread_local! {
    static MODEL: Model = ModelFile::parse("open.toml", OPEN).unwrap().model();
}

pub(super) fn run(input: &[u8]) {
    let path = folder::save("input.csv", input);
    let (key, text) = pick(input, &SETTINGS);
    let told = Dialect::new().with_written(key, text).unwrap();
    let minute = Duration::from_secs(60);
    let data = DataFile::new(&path);
    for data in [data.clone(), data.with_dialect(told.clone()).with_unit(minute)] {
        for name in [None, Some(pick(input, &["1", "2", "time"]))] {
            let Some(column) = accepted(data.column(name)) else { continue };
            show(column.warnings());
            show(column.values().iter().map(|&value| column.label(value)));
        }
    }
    let replay = Replay::new(&path).with_dialect(told).with_unit(minute);
    for replay in
        [replay.clone(), replay.clone().with_gaps("1"), replay.with_origin("2024-03-18 09:00")]
    {
        accepted(replay.read()).inspect(|log| show(log.warnings()));
    }

    let short = Experiment::new().with_step_limit(50);
    let run = |model: &Model, experiment: &Experiment| {
        accepted(model.start(experiment).and_then(|mut root| root.run()));
    };
    if let Some(file) = accepted(ModelFile::open(folder::save("log.toml", REPLAY.as_bytes()))) {
        run(&file.model(), &short);
    }
    MODEL.with(|model| {
        if let Some(inputs) = accepted(read_inputs(&path, &model.prepare(&short).unwrap())) {
            run(model, &inputs.or(&short));
        }
    });
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let files = seeds::files(&["examples/data", "examples/models", "tests/cli"], "csv");
    let mut all: Vec<String> =
        files.iter().map(|text| text.split_inclusive('\n').take(12).collect()).collect();
    for test in [
        "devs-models/tests/models/data_files.rs",
        "devs-models/tests/models/replays.rs",
        "tests/cli/inputs.rs",
    ] {
        all.extend(seeds::literals(test).into_iter().filter(|text| text.contains('\n')));
    }
    let inputs = "time;port;value\n1,5;request;walk\n2;button;\"{\"\"a\"\": [1]}\"\n";
    all.push(inputs.to_owned());
    let mut all = seeds::bytes(all);
    all.push(inputs.encode_utf16().flat_map(u16::to_le_bytes).collect());
    all
}
