//! Journals: resuming, and what is dropped or refused.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use devs_opt::{
    Driver, Error, Function, Identity, Journal, Point, Problem, SolverType, Stop, Variable,
};
use tempfile::TempDir;

struct Bench {
    folder: TempDir,
    calls: Arc<AtomicU64>,
}

impl Bench {
    fn new() -> Bench {
        Bench { folder: TempDir::new().unwrap(), calls: Arc::default() }
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join("study.journal")
    }

    /// It is cancelled once the objective has been called `until` times in all.
    fn driver_until(&self, until: u64) -> Driver {
        let (calls, cancel) = (self.calls.clone(), Arc::<AtomicBool>::default());
        let flag = cancel.clone();
        let bowl = Function::measuring(["cost", "rare"], move |trial| {
            flag.fetch_or(calls.fetch_add(1, Relaxed) + 1 >= until, Relaxed);
            let mut noise = trial.stream("noise");
            let squares = trial.point().numbers().iter().map(|x| (x - noise.uniform()).powi(2));
            Ok([
                Some(squares.sum::<f64>() + noise.uniform()),
                (noise.uniform() < 0.3).then_some(1.0),
            ])
        });
        Driver::new(bowl).with_cancel(cancel)
    }

    fn driver(&self) -> Driver {
        self.driver_until(u64::MAX).with_threads(1).with_journal(Journal::new(self.path()))
    }

    /// The estimates, and how many replications had to be simulated for them.
    fn replicate(&self, count: u64) -> Result<(String, u64), Error> {
        self.calls.store(0, Relaxed);
        let summary = self.driver().replicate(&Point::new([("x", 0.1)]), count)?;
        Ok((serde_json::to_string(&summary).unwrap(), self.calls.load(Relaxed)))
    }

    #[track_caller]
    fn refuses(&self, mut driver: Driver, reason: &str) {
        let before = fs::read(self.path()).unwrap();
        let error = driver.replicate(&Point::default(), 3).unwrap_err();
        assert!(error.is_input() && error.to_string().contains(reason), "{error}");
        assert_eq!(fs::read(self.path()).unwrap(), before);
    }
}

#[test]
fn every_solver_resumes_to_the_unbroken_answer_and_repeats_no_replication() {
    let variable = |name| Variable::continuous(name).with_bounds(-2.0, 3.0);
    let problem =
        Problem::minimize("cost").with_variable(variable("x")).with_variable(variable("y"));
    for solver in SolverType::all() {
        let (bench, built) = (Bench::new(), solver.build(&[]).unwrap());
        let solve = |driver: Driver| driver.with_budget(300).optimize(&problem, &*built).unwrap();
        let unbroken = solve(bench.driver_until(u64::MAX));
        let needed = bench.calls.swap(0, Relaxed);
        for (until, threads) in [(7, 1), (needed / 3, 3), (needed / 2, 2)] {
            let driver = bench.driver_until(until).with_threads(threads);
            let cut = solve(driver.with_journal(Journal::new(bench.path())));
            assert_eq!(cut.stop(), Stop::Cancelled, "{}", solver.name());
        }
        let json = |answer| serde_json::to_string(&answer).unwrap();
        assert_eq!(json(solve(bench.driver())), json(unbroken), "{}", solver.name());
        assert_eq!(bench.calls.load(Relaxed), needed, "{}", solver.name());
    }
}

#[test]
fn more_replications_reuse_those_that_are_there() {
    let bench = Bench::new();
    assert_eq!(bench.replicate(20).unwrap().1, 20);
    let (estimates, simulated) = bench.replicate(50).unwrap();
    assert_eq!((estimates, simulated), (Bench::new().replicate(50).unwrap().0, 30));
    assert_eq!(bench.replicate(10).unwrap().1, 0);
}

#[test]
fn a_copy_with_windows_line_ends_resumes() {
    let bench = Bench::new();
    bench.replicate(5).unwrap();
    fs::write(bench.path(), fs::read_to_string(bench.path()).unwrap().replace('\n', "\r\n"))
        .unwrap();
    assert_eq!(bench.replicate(8).unwrap().1, 3);
    assert_eq!(bench.replicate(8).unwrap(), (Bench::new().replicate(8).unwrap().0, 0));
}

#[test]
fn a_file_cut_at_any_byte_loses_only_its_torn_line() {
    let bench = Bench::new();
    let (expected, _) = bench.replicate(3).unwrap();
    let whole = fs::read(bench.path()).unwrap();
    for length in (0..whole.len()).step_by(7) {
        // A power cut can leave zeros where the rest should have been.
        let zeros = vec![0; if length % 2 == 0 { 0 } else { 5000 }];
        fs::write(bench.path(), [&whole[..length], &zeros].concat()).unwrap();
        let lines = whole[..length].iter().filter(|&&byte| byte == b'\n').count() as u64;
        let kept = lines.saturating_sub(2);
        assert_eq!(bench.replicate(3).unwrap(), (expected.clone(), 3 - kept), "at {length}");
        assert_eq!(fs::read(bench.path()).unwrap(), whole, "at {length}");
    }
}

#[test]
fn a_changed_byte_before_the_last_two_lines_is_refused() {
    let bench = Bench::new();
    bench.replicate(4).unwrap();
    let whole = fs::read(bench.path()).unwrap();
    let ends: Vec<usize> = (0..whole.len()).filter(|&at| whole[at] == b'\n').collect();
    for at in 0..=ends[ends.len() - 3] {
        let mut damaged = whole.clone();
        damaged[at] ^= 1 << (at % 8);
        fs::write(bench.path(), damaged).unwrap();
        let line = 1 + ends.iter().filter(|&&end| end < at).count();
        let reason = if line == 1 { "study.journal".into() } else { format!("at line {line}.") };
        bench.refuses(bench.driver(), &reason);
    }
}

/// Edits one line of the journal, and gives it the right checksum.
fn forge(bench: &Bench, number: usize, from: &str, to: &str) {
    let text = fs::read_to_string(bench.path()).unwrap();
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let open = lines[number - 1].split(",\"sum\"").next().unwrap();
    assert!(open.contains(from), "{open}");
    let open = open.replacen(from, to, 1);
    let sum = twox_hash::XxHash3_64::oneshot(open.as_bytes());
    lines[number - 1] = format!("{open},\"sum\":\"{sum:016x}\"}}");
    fs::write(bench.path(), lines.join("\n") + "\n{\"torn").unwrap();
}

#[test]
fn a_record_that_is_wrong_in_spite_of_its_checksum_is_refused_before_any_change() {
    for (from, to) in [
        ("\"measures\":0", "\"measures\":1"),
        ("\"values\":[", "\"values\":[1,"),
        ("\"transitions\":0", "\"transitions\":-1"),
    ] {
        let bench = Bench::new();
        bench.driver().replicate(&Point::default(), 3).unwrap();
        forge(&bench, 4, from, to);
        bench.refuses(bench.driver(), "at line 4.");
    }
}

#[test]
fn a_journal_from_another_maths_library_is_refused() {
    let bench = Bench::new();
    bench.replicate(3).unwrap();
    forge(&bench, 1, "\"maths\":\"", "\"maths\":\"0");
    bench.refuses(bench.driver(), "another maths library");
}

#[test]
fn a_total_of_transitions_does_not_overflow() {
    let bench = Bench::new();
    for line in [3, 4] {
        bench.driver().replicate(&Point::default(), 3).unwrap();
        forge(&bench, line, "\"transitions\":0", &format!("\"transitions\":{}", u64::MAX));
    }
    assert_eq!(bench.driver().replicate(&Point::default(), 3).unwrap().transitions(), u64::MAX);
}

#[test]
fn another_study_another_user_and_another_kind_of_file_are_refused() {
    let bench = Bench::new();
    let rate = |rate: f64| bench.driver().with_identity(Identity::new().with("the rate", rate));
    let mut first = rate(0.5);
    first.replicate(&Point::default(), 3).unwrap();
    // Windows lets nobody else read a locked file.
    let error = rate(0.5).replicate(&Point::default(), 3).unwrap_err();
    assert!(error.to_string().contains("in use by another process"), "{error}");
    drop(first);
    bench.refuses(rate(0.7), "the rate was 0.5 and is now 0.7");
    bench.refuses(rate(0.5).with_seed(2), "the seed was 1 and is now 2");
    for (text, reason) in [
        ("format = 1\n", "not a journal"),
        ("x", "not a journal"),
        ("{\"format\":1}\n", "not a journal"),
        ("{\"kind\":\"journal\",\"format\":2,\"more\":1}\n", "install a newer"),
    ] {
        fs::write(bench.path(), text).unwrap();
        bench.refuses(bench.driver(), reason);
    }
}

#[test]
fn text_in_a_point_cannot_pass_for_part_of_a_record() {
    let bench = Bench::new();
    let point = Point::new([("measures", "},\"measures\":\n"), ("},", "é")]);
    let length = || Function::new(|trial| trial.stream("u").uniform());
    let journal = || Journal::new(bench.path());
    Driver::new(length()).with_journal(journal()).replicate(&point, 5).unwrap();
    let second = journal();
    Driver::new(length()).with_journal(second.clone()).replicate(&point, 5).unwrap();
    assert_eq!(second.reused(), 5);
}

#[test]
fn a_journal_of_format_1_still_resumes() {
    let bench = Bench::new();
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/opt/format-1.journal");
    fs::copy(sample, bench.path()).unwrap();
    assert_eq!(bench.replicate(5).unwrap(), (Bench::new().replicate(5).unwrap().0, 0));
}
