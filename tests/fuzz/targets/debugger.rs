//! Carries out debugger commands on a small model, which the first line names. No command opens a
//! file.

use std::io;

use devs::debug::Debugger;
use devs::{Experiment, Model};

use super::{accepted, seeds, show};

const NAMES: [&str; 4] = ["bank", "gpt", "traffic-light", "office"];
const MOST_COMMANDS: usize = 24;
const TOURS: [&str; 4] = [
    "bank\nbreak external desk if waiting >= 1\ncontinue\nwhy desk 3\nreverse\ndelete 1\nmeasures desk",
    "gpt\nmicro 7\nback 1\nuntil 12.5\ntree\nschedule 3\ngoto 2\nwhere\nbreak time 20\nc\nrestart",
    "traffic-light\ninject button {\"id\": 1} at 3\nstep 4\nback 4\ninject button 2\nshow light\nc",
    "office\nstep 9\nbreak if now > 5 and step < 30\nbreakpoints\ncontinue\nback 3\nwhy\nhelp\nquit",
];

thread_local! {
    static MODELS: [Model; 4] = NAMES.map(|name| devs::models::builtin(name).unwrap());
}

pub(super) fn run(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let which = NAMES.iter().position(|name| text.starts_with(name)).unwrap_or(0);
    // Some runs end at their time, and others fail at the limit.
    let short = Experiment::new().with_warmup(0).with_until(60).with_step_limit(40);
    let mut debugger = MODELS.with(|models| Debugger::new(&models[which], &short).unwrap());
    for line in text.lines().take(MOST_COMMANDS) {
        let (start, words) = debugger.completions(line);
        assert!(line.is_char_boundary(start));
        show(words);
        let steps = debugger.root().steps();
        if accepted(debugger.execute(line, &mut io::sink())).is_none() {
            assert_eq!(debugger.root().steps(), steps, "a refused command moved the run");
        }
    }
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let mut all = seeds::literals("tests/cli/step.rs");
    all.retain(|text| text.len() < 300);
    // Most of the literals are single commands, which need a run that is under way.
    seeds::bytes(
        all.chunks(4)
            .map(|few| format!("step 5\n{}", few.join("\n")))
            .chain(TOURS.map(str::to_owned)),
    )
}
