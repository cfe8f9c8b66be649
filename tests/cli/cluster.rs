//! Real MPI ranks, all on this machine. The `pump` example must be built with the feature too.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use devs::{Replication, Stream};

use crate::examples::built;
use crate::journal::{SHOP, shop, size};
use crate::program::{SEARCH, assert_none_left, eventually, study};
use crate::{CHECKOUT, DEVS, Folder, Ran, command, finish};

const LAUNCH: &str = "--oversubscribe --quiet --timeout 100 --mca plm isolated --mca pml ob1 \
    --mca btl self,vader --mca oob_tcp_if_include lo";
/// Notes the rank's process, and moves to the rank's own folder if it has one.
const RANK: &str =
    r#"r=$OMPI_COMM_WORLD_RANK; echo $$ >pid$r; [ -d rank$r ] && cd rank$r; exec "$0" "$@""#;

fn launch(folder: &Folder, ranks: usize, program: impl AsRef<Path>, line: &str) -> Command {
    let mut mpirun = command("mpirun", folder.0.path(), &format!("{LAUNCH} -n {ranks}"));
    if folder.0.path().metadata().unwrap().uid() == 0 {
        mpirun.arg("--allow-run-as-root");
    }
    mpirun.args(["sh", "-c", RANK]).arg(program.as_ref()).args(line.split_whitespace());
    // The pause between asking ranks to end and killing them, which only a test of signals needs.
    mpirun.env("OMPI_MCA_odls_base_sigkill_timeout", "0").stdin(Stdio::null());
    mpirun
}

fn on_ranks(folder: &Folder, ranks: usize, line: &str) -> Ran {
    finish(launch(folder, ranks, DEVS, line))
}

fn start(folder: &Folder, ranks: usize, line: &str) -> Child {
    let mut mpirun = launch(folder, ranks, DEVS, line);
    mpirun.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

fn signal(folder: &Folder, name: &str, ranks: &[usize]) {
    let pids: String = ranks.iter().map(|rank| folder.read(&format!("pid{rank}"))).collect();
    let line = format!("kill -{name} {}", pids.replace('\n', " "));
    Command::new("sh").args(["-c", &line]).output().unwrap();
}

#[track_caller]
fn assert_as_alone(folder: &Folder, ranks: usize, line: &str) -> Ran {
    let (alone, spread) = (folder.devs(line), on_ranks(folder, ranks, line));
    let all = |ran: &Ran| (ran.status, ran.out.clone(), ran.err.clone());
    assert_eq!(all(&spread), all(&alone), "{line}");
    spread
}

#[test]
#[ignore = "needs Open MPI"]
fn every_command_gives_the_local_answer() {
    let folder = shop();
    let formula = "minimize = '(x - 1)^2 + normal(0, 1)'\nvariables.x = { min = -5, max = 5 }";
    folder.write("formula.toml", formula);
    let lines = [
        "run shop.toml --antithetic --replications 400",
        "run shop.toml --half-width desk.wait=10% --threads 3",
        "run shop.toml --steady-state --replications 8 --until 2000",
        "sweep study.toml --until 600",
        "compare study.toml --until 600",
        "select study.toml --until 600",
        "optimize study.toml --until 600 --budget 200",
        "optimize formula.toml",
    ];
    for (line, ranks) in lines.into_iter().zip([2, 3, 4].into_iter().cycle()) {
        let expected = folder.devs(&format!("{line} --json --csv a.csv")).ok();
        assert_eq!(on_ranks(&folder, ranks, &format!("{line} --json --csv b.csv")).ok(), expected);
        assert_eq!(folder.read("a.csv"), folder.read("b.csv"), "{line}");
    }
    // The rest of this command's output holds timings.
    let line = "compare-solvers study.toml --solvers auto,scatter --runs 2 --budget 60 --confirm 9";
    folder.devs(&format!("{line} --csv a.csv")).ok();
    on_ranks(&folder, 3, &format!("{line} --csv b.csv")).ok();
    assert_eq!(folder.read("a.csv"), folder.read("b.csv"));

    let line = format!("optimize {CHECKOUT}/examples/studies/pump.toml --budget 200 --json");
    let expected = finish(command(built("pump"), folder.0.path(), &line)).ok();
    assert_eq!(finish(launch(&folder, 3, built("pump"), &line)).ok(), expected);
}

/// Gives a rank a study of its own, as a node with its own disk would.
fn copy_study(folder: &Folder, rank: usize) {
    fs::create_dir(folder.0.path().join(format!("rank{rank}"))).unwrap();
    folder.write(&format!("rank{rank}/study.toml"), folder.read("study.toml"));
}

#[test]
#[ignore = "needs Open MPI"]
fn every_rank_runs_an_outside_program_and_no_replication_runs_twice() {
    let folder = study("good", &format!("{SEARCH}\nvariables.rule.values = ['fifo', 'lifo']"));
    let line = "optimize study.toml --json --budget 100 --confirm 3000";
    let expected = folder.devs(line).ok();
    let count = |file: &str| folder.read(file).lines().count();
    let all = count("requests");
    folder.write("requests", "");
    (1..3).for_each(|rank| copy_study(&folder, rank));
    assert_eq!(on_ranks(&folder, 3, line).ok(), expected);
    let counts = ["requests", "rank1/requests", "rank2/requests"].map(count);
    assert!(counts.iter().all(|&count| count > 0), "{counts:?}");
    assert_eq!(counts.iter().sum::<usize>(), all);
}

#[test]
#[ignore = "needs Open MPI"]
fn other_commands_and_wrong_input_act_once() {
    let folder = shop();
    for (line, status) in [
        ("--version", 0),
        ("check study.toml", 0),
        ("run --nonsense", 2),
        ("run absent.toml", 2),
        ("optimize study.toml --solver none", 2),
        ("run shop.toml --journal study.toml", 2),
    ] {
        assert_eq!(assert_as_alone(&folder, 3, line).status, status, "{line}");
    }
    // The launcher's terminal gives the help colours, so it is not the local one byte for byte.
    assert_eq!(on_ranks(&folder, 3, "--help").ok().matches("Usage:").count(), 1);
}

#[test]
#[ignore = "needs Open MPI"]
fn a_failure_is_reported_as_it_is_locally() {
    let folder = shop();
    folder.write("shop.toml", SHOP.replace("exponential(1.2 / speed)", "uniform(-0.0001, 1)"));
    for ranks in [2, 4] {
        let line = "run shop.toml --replications 2000 --threads 2";
        assert_as_alone(&folder, ranks, line).fails(1, &["replication"]);
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn a_program_that_misbehaves_on_another_rank_alone_fails_the_job() {
    for (mode, reason) in [("exit", "exit status: 3"), ("behind", "wrote more lines")] {
        let script = format!("[ $OMPI_COMM_WORLD_RANK = 0 ] && exec $0 good; exec $0 {mode}");
        let program = serde_json::json!(["sh", "-c", script, built("outside-child")]);
        let folder = Folder::with(&[("study.toml", &format!("command = {program}\n{SEARCH}"))]);
        on_ranks(&folder, 2, "optimize study.toml --budget 50 --confirm 1000").fails(1, &[reason]);
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn a_rank_with_another_model_or_none_is_an_error() {
    let (folder, line) = (shop(), "optimize study.toml");
    copy_study(&folder, 2);
    on_ranks(&folder, 3, line).fails(2, &["rank 2 cannot take part", "shop.toml"]);
    folder.write("rank2/shop.toml", SHOP.replace("1.2 /", "1.3 /"));
    on_ranks(&folder, 3, line).fails(2, &["rank 2 on", "the model has changed"]);
}

#[test]
#[ignore = "needs Open MPI"]
fn a_rank_with_another_maths_library_is_an_error() {
    let (folder, line) = (shop(), "optimize wood --solver auto --seed 2 --budget 4000");
    let without_fma = "GLIBC_TUNABLES=glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2";
    let script = format!("[ $OMPI_COMM_WORLD_RANK = 1 ] && export {without_fma}\nexec \"$@\"");
    folder.write("rank.sh", script);
    let ran = finish(launch(&folder, 2, "sh", &format!("rank.sh {DEVS} {line}")));
    let alone = folder.devs(line).ok();
    if folder.shell(&format!("{without_fma} $DEVS {line}")).ok() != alone || ran.status != 0 {
        ran.fails(2, &["rank 1 on", "another maths library"]);
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn a_signal_to_the_ranks_gives_the_result_so_far() {
    for name in ["TERM", "INT"] {
        let folder = shop();
        let job = start(&folder, 3, "run shop.toml --replications 1e9 --journal j --json");
        eventually(|| size(&folder) > 100_000);
        signal(&folder, name, &[0, 1, 2]);
        let output = job.wait_with_output().unwrap();
        let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(!output.status.success() && result["replications"].as_u64() > Some(0), "{result}");
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn programs_that_hang_on_any_rank_are_ended_at_the_time_limit() {
    let folder = study("hang", SEARCH);
    let began = Instant::now();
    on_ranks(&folder, 3, "optimize study.toml --time-limit 1 --confirm 0");
    assert!(folder.read("requests").lines().count() > 1, "only one rank had work");
    assert!(began.elapsed() < Duration::from_secs(50), "the programs slept their minute out");
    assert_none_left(&folder);
}

#[test]
#[ignore = "needs Open MPI"]
fn a_study_that_loses_a_rank_fifty_times_gives_the_unbroken_answer() {
    let lines =
        ["optimize study.toml --until 2400", "run shop.toml --replications 600 --until 2400"];
    let mut moments = Stream::new(1, Replication::new(0), "", "kills");
    let mut below = |limit: u64| (moments.uniform() * limit as f64) as u64;
    let mut kills = 0;
    for (round, line) in lines.into_iter().cycle().take(40).enumerate() {
        let (folder, resume) = (shop(), format!("{line} --json --journal j"));
        let (expected, whole) = (folder.devs(&resume).ok(), size(&folder));
        fs::remove_file(folder.0.path().join("j")).unwrap();
        // A moment is a length of the journal, which a slow machine reaches too.
        let mut lengths: Vec<u64> = (0..26).map(|_| below(whole)).collect();
        lengths.sort();
        for length in lengths {
            let (ranks, length) = (2 + below(3), length.max(size(&folder)));
            let mut job = start(&folder, ranks as usize, &resume);
            while size(&folder) <= length && job.try_wait().unwrap().is_none() {
                thread::sleep(Duration::from_millis(1));
            }
            if job.try_wait().unwrap().is_some() {
                break;
            }
            signal(&folder, "KILL", &[below(ranks) as usize]);
            kills += u32::from(!job.wait().unwrap().success() && size(&folder) < whole);
            // The launcher may end just before rank 0 has let go of the journal.
            eventually(|| fs::File::open(folder.0.path().join("j")).unwrap().try_lock().is_ok());
            if kills == 50 {
                break;
            }
        }
        let last =
            if round % 2 == 0 { on_ranks(&folder, 5, &resume) } else { folder.devs(&resume) };
        assert_eq!(last.ok(), expected);
        assert_eq!(size(&folder), whole, "no replication is lost or kept twice");
        if kills == 50 {
            return;
        }
    }
    panic!("only {kills} kills came before the end");
}
