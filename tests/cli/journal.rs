//! `--journal`: studies that are killed, changed or run twice at once.

use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use devs::{Replication, Stream};

use super::{DEVS, Folder, command};

pub(crate) const SHOP: &str = r#"
format = 1
couplings = ["door.out -> desk.in", "desk.out -> exit.in"]
params = { tellers = 2, speed = 1.0 }
experiment = { until = 120, replications = 20 }
components.door = { type = "source", interarrival = "exponential(1)" }
components.desk = { type = "server", servers = "tellers", service = "exponential(1.2 / speed)" }
components.exit = { type = "sink" }
"#;

const STUDY: &str = r#"
format = 1
model = "shop.toml"
minimize = "exit.time_in_system + 0.3 * tellers + speed"
budget = 600
variables.tellers = { min = 1, max = 6, integer = true }
variables.speed = { min = 0.5, max = 3 }
scenarios.two = { tellers = 2 }
scenarios.three = { tellers = 3 }
scenarios.four = { tellers = 4 }
"#;

pub(crate) fn shop() -> Folder {
    Folder::with(&[("shop.toml", SHOP), ("study.toml", STUDY)])
}

pub(crate) fn size(folder: &Folder) -> u64 {
    fs::metadata(folder.0.path().join("j")).map_or(0, |found| found.len())
}

#[test]
fn a_study_that_is_killed_fifty_times_gives_the_unbroken_answer() {
    let lines = ["optimize study.toml --json", "run shop.toml --replications 600 --json"];
    let mut moments = Stream::new(1, Replication::new(0), "", "kills");
    let mut kills = 0;
    for line in lines.into_iter().cycle().take(200) {
        let (folder, resume) = (shop(), format!("{line} --journal j --threads 2"));
        let expected = folder.devs(line).ok();
        folder.devs(&resume).ok();
        let whole = size(&folder);
        fs::remove_file(folder.0.path().join("j")).unwrap();
        // A moment is a length of the journal, which a slow machine reaches too.
        let mut lengths: Vec<u64> =
            (0..13).map(|_| (moments.uniform() * whole as f64) as u64).collect();
        lengths.sort();
        for length in lengths {
            let mut child = command(DEVS, folder.0.path(), &resume);
            let mut child = child.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            while size(&folder) <= length && child.try_wait().unwrap().is_none() {
                thread::sleep(Duration::from_micros(200));
            }
            let was_running = child.try_wait().unwrap().is_none();
            child.kill().unwrap();
            kills +=
                u32::from(!child.wait().unwrap().success() && was_running && size(&folder) < whole);
        }
        assert_eq!(folder.devs(&resume).ok(), expected);
        assert_eq!(size(&folder), whole, "no replication is lost or kept twice");
        if kills >= 50 {
            return;
        }
    }
    panic!("only {kills} kills came before the end");
}

#[test]
fn every_command_resumes_from_half_a_journal() {
    for line in [
        "run shop.toml --antithetic",
        "run shop.toml --half-width desk.wait=20%",
        "run shop.toml --steady-state --replications 4 --until 600",
        "sweep study.toml",
        "compare study.toml",
        "select study.toml",
        "optimize study.toml --solver scatter --budget 200",
    ] {
        let (folder, resume) = (shop(), format!("{line} --json --csv b.csv --journal j"));
        let expected = folder.devs(&format!("{line} --json --csv a.csv")).ok();
        assert_eq!(folder.devs(&resume).ok(), expected, "{line}");
        let whole = folder.read("j");
        folder.write("j", &whole[..whole.len() / 2]);
        let resumed = folder.devs(&resume);
        assert!(resumed.err.contains("came from j"), "{line}: {}", resumed.err);
        assert_eq!(resumed.ok(), expected, "{line}");
        assert_eq!(
            (folder.read("a.csv"), whole.len()),
            (folder.read("b.csv"), size(&folder) as usize)
        );
    }
}

#[test]
fn a_change_of_meaning_is_refused_and_a_change_of_effort_is_not() {
    let (folder, line) = (shop(), "select study.toml --journal j");
    folder.devs(line).ok();
    let kept = folder.read("j");
    for (file, text, old, new, reason) in [
        ("shop.toml", SHOP, "1.2 /", "1.3 /", "the model has changed"),
        ("study.toml", STUDY, "0.3 *", "0.4 *", "the study has changed"),
    ] {
        folder.write(file, text.replace(old, new));
        folder.devs(line).fails(2, &["the journal j", reason]);
        folder.write(file, text);
    }
    folder.devs(&format!("{line} --until 99")).fails(2, &["end time was 120 and is now 99"]);
    folder.devs(&format!("{line} --seed 2")).fails(2, &["seed was 1 and is now 2"]);
    folder.devs(&format!("{line} --csv ./j")).fails(2, &["an input of this command"]);
    folder.devs("select study.toml --journal shop.toml").fails(2, &["not a journal"]);
    assert_eq!((folder.read("j"), folder.read("shop.toml")), (kept, SHOP.into()));

    folder.write(
        "shop.toml",
        format!("# a shop\r\n{}", SHOP.replace("= 20", "= 25").replace('\n', "\r\n")),
    );
    folder.write("study.toml", STUDY.replace("600", "700"));
    let raised = folder.devs(line);
    assert!(raised.err.contains("came from j"), "{}", raised.err);
    assert_eq!(raised.ok(), folder.devs("select study.toml").ok());
}

#[test]
fn an_extension_reuses_the_whole_search_and_is_suggested_when_a_larger_budget_does_not() {
    let (folder, line) = (shop(), "optimize study.toml --json --confirm 0");
    let first = folder.devs(&format!("{line} --journal j")).json();
    folder.write("k", folder.read("j"));

    let extended = folder.devs(&format!("{line} --extend 300 --journal j"));
    assert_eq!(
        extended.err,
        format!("resumed: {} replications came from j\n", first["replications"])
    );
    assert_eq!(extended.ok(), folder.devs(&format!("{line} --extend 300")).ok());

    let raised = folder.devs(&format!("{line} --budget 900 --journal k"));
    assert!(raised.err.contains("add `--extend N`"), "{}", raised.err);
    assert_eq!(raised.ok(), folder.devs(&format!("{line} --budget 900")).ok());
}

#[test]
fn a_changed_data_file_or_table_of_inputs_is_refused() {
    let model = SHOP.replace("interarrival = \"exponential(1)\"", "file = \"times.csv\"");
    let folder = Folder::with(&[("shop.toml", &model), ("times.csv", "time\n1\n2\n")]);
    folder.devs("run shop.toml --journal j").ok();
    folder.write("times.csv", "time\n1\n3\n");
    folder.devs("run shop.toml --journal j").fails(2, &["the model has changed"]);

    folder.write("queue.toml", super::QUEUE);
    folder.write("in.csv", "time,port,value\n1,extra,\n");
    folder.devs("run queue.toml --inputs in.csv --journal k").ok();
    folder.write("in.csv", "time,port,value\n2,extra,\n");
    folder.devs("run queue.toml --inputs in.csv --journal k").fails(2, &["inputs has changed"]);
}

#[test]
fn a_model_and_study_match_their_journal_of_format_1() {
    let folder = shop();
    folder.write("j", fs::read("tests/cli/format-1.journal").unwrap());
    let resumed = folder.devs("compare study.toml --replications 2 --journal j");
    assert!(resumed.err.contains("6 replications came from j"), "{}", resumed.err);
    assert_eq!(resumed.ok(), folder.devs("compare study.toml --replications 2").ok());
}

/// The setting makes glibc act as it does on a processor without FMA. Elsewhere it does nothing.
#[test]
fn another_maths_library_gives_the_same_answer_or_is_refused() {
    let (folder, line) = (shop(), "optimize wood --solver auto --seed 2 --budget 4000 --journal j");
    let first = folder.devs(line).ok();
    let kept = folder.read("j");
    let without_fma = |maths: &str| {
        let mut devs = command(DEVS, folder.0.path(), line);
        devs.env("GLIBC_TUNABLES", "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2").env("DEVS_MATHS", maths);
        crate::finish(devs)
    };
    let second = without_fma("");
    assert!(folder.read("j") == kept, "replications ran again");
    if second.status == 0 {
        assert_eq!(second.out, first);
    } else {
        second.fails(2, &["the journal j", "another maths library", "DEVS_MATHS=any"]);
    }
    let waived = without_fma("any");
    assert!(waived.status == 0 && waived.err.contains("came from j"), "{}", waived.err);
}
