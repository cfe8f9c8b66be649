//! The `step` command that replays a replication.

use std::path::{Path, PathBuf};

use devs_core::{Experiment, Model, Time};
use devs_opt::{Driver, Trial};

pub(crate) struct Replay {
    pub(crate) program: String,
    /// As the command line would name it. The program's own model has no need.
    pub(crate) name: Option<PathBuf>,
    pub(crate) model: Model,
    /// What is put over the model's own experiment.
    pub(crate) overrides: Experiment,
    pub(crate) inputs: Option<PathBuf>,
}

impl Replay {
    pub(crate) fn attach(self, driver: Driver) -> Driver {
        driver.with_replay(move |trial| self.command(trial))
    }

    fn command(&self, trial: &Trial) -> String {
        let mut words = vec![self.program.clone(), "step".to_owned()];
        words.extend(self.name.as_deref().map(argument));
        let mut set = Experiment::new();
        for (name, value) in self.overrides.parameters().chain(trial.point().iter()) {
            set = set.with_parameter(name, value.clone());
        }
        let mut flag = |name: &str, value: String| words.extend([format!("--{name}"), value]);
        set.parameters().for_each(|(name, value)| flag("set", format!("{name}={value}")));
        let in_force = |over: Experiment| self.model.experiment(&over).unwrap_or(over);
        let (full, own) = (in_force(set.or(&self.overrides)), in_force(set.clone()));
        for (wanted, given) in settings(&full, trial.stretch()).into_iter().zip(settings(&own, 1)) {
            if wanted != given {
                flag(wanted.0, wanted.1);
            }
        }
        // An end time lifts the limit on endless runs by itself.
        if full.step_limit() != in_force(set.with_until(full.until())).step_limit() {
            flag("step-limit", full.step_limit().min(i64::MAX as u64).to_string());
        }
        self.inputs.iter().for_each(|path| flag("inputs", argument(path)));
        let key = trial.replication();
        flag("seed", trial.seed().to_string());
        flag("replication", key.number().to_string());
        if key.family() != 0 {
            flag("family", key.family().to_string());
        }
        words.extend(key.is_antithetic().then(|| "--antithetic".to_owned()));
        shell_line(words)
    }
}

/// Each flag's value, for a run that is `stretch` times as long after its warm-up.
fn settings(experiment: &Experiment, stretch: u64) -> [(&'static str, String); 6] {
    let (from, until) = (experiment.start() + experiment.warmup(), experiment.until());
    let until =
        if until.is_finite() { (from + (until - from) * stretch).min(Time::MAX) } else { until };
    [
        ("start-time", experiment.start().to_string()),
        ("until", until.to_string()),
        ("warmup", experiment.warmup().to_string()),
        ("formalism", experiment.formalism().to_string()),
        ("engine", experiment.engine().to_string()),
        ("instant-limit", experiment.instant_limit().unwrap_or(0).to_string()),
    ]
}

/// A path that cannot be taken for a flag.
pub(crate) fn argument(path: &Path) -> String {
    let text = path.display().to_string();
    if text.starts_with('-') { format!("./{text}") } else { text }
}

/// Words as they would be typed into this system's shell.
pub(crate) fn shell_line(words: impl IntoIterator<Item = String>) -> String {
    let is_plain = |letter: char| {
        letter.is_alphanumeric() || "-_./=:,%+@".contains(letter) || cfg!(windows) && letter == '\\'
    };
    let quote = |word: String| match !word.is_empty() && word.chars().all(is_plain) {
        true => word,
        false if cfg!(windows) => format!("\"{}\"", word.replace('"', "\\\"")),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    };
    words.into_iter().map(quote).collect::<Vec<_>>().join(" ")
}
