//! The warnings of classes and durations that are probably not what was meant.

use devs_models::ModelFile;

/// The warnings of a source, a server and a sink in a line, which have these keys.
fn warnings(source: &str, service: &str, sink: &str) -> Vec<String> {
    let text = format!(
        "couplings = ['door.out -> desk.in', 'desk.out -> exit.in']
         experiment.until = 480
         components.door = {{ type = 'source', {source} }}
         components.desk = {{ type = 'server', service = {service:?} }}
         components.exit = {{ type = 'sink', classes = [{sink}] }}"
    );
    messages(&text)
}

fn messages(text: &str) -> Vec<String> {
    let file = ModelFile::parse("test.toml", text).unwrap_or_else(|error| panic!("{error}"));
    let line = |it: &devs_models::FileError| format!("{}: {}", it.line().unwrap(), it.message());
    file.warnings().iter().map(line).collect()
}

fn assert_one(found: &[String], expected: &str) {
    assert!(matches!(found, [only] if only.contains(expected)), "{found:?}, not {expected}");
}

const MIXED: &str = r#"interarrival = 1, class = "if(bernoulli(0.3), 'gold', 'plain')""#;

#[test]
fn a_class_that_no_job_gets_is_named() {
    let gold = "interarrival = 1, class = 'gold'";
    let miscased = "looks for the class `Gold`, but jobs get `gold`";
    assert_one(&warnings(gold, "1", "'Gold'"), &format!("5: `exit` {miscased}"));
    assert_one(&warnings(MIXED, "1", "'Gold', 'plain'"), miscased);
    assert_one(
        &warnings(MIXED, "if(job.class == 'Gold', 1, 2)", ""),
        &format!("4: `desk` {miscased}"),
    );
    assert_one(&warnings(MIXED, "1", "'glod'"), "did you mean `gold`?");
    assert_one(&warnings("interarrival = 1", "1", "'gold'"), "set `class`");
    let both = MIXED.replace("plain", "Gold");
    assert_one(&warnings(&both, "1", "'Gold'"), miscased);

    assert!(warnings(&both, "1", "'Gold', 'gold'").is_empty());
    assert!(warnings(MIXED, "if(job.class != '', 1, 2)", "'gold', 'plain'").is_empty());
    let numbered = "interarrival = 1, class = 'discrete_uniform(1, 2)'";
    assert!(warnings(numbered, "1", "1, 2").is_empty());
}

#[test]
fn a_replayed_class_counts_as_given() {
    let path = std::env::temp_dir().join(format!("devs-classes-{}.csv", std::process::id()));
    std::fs::write(&path, "time,class\n1,gold\n2,plain\n").unwrap();
    let source = format!("file = {path:?}");
    let [right, wrong] = ["'gold'", "'Gold'"].map(|class| warnings(&source, "1", class));
    std::fs::remove_file(path).unwrap();
    assert!(right.is_empty());
    assert_one(&wrong, "but jobs get `gold`");
}

#[test]
fn a_lognormal_that_is_given_its_own_mean_is_corrected() {
    let service = |text| warnings("interarrival = 1", text, "");
    // exp(3.3875 + 0.1655² / 2) is 30.
    let advice = "write `lognormal(3.3875, 0.1655)`";
    for text in
        ["lognormal(30, 5)", "truncate(lognormal(30, 5), 0, 99)", "job.id * lognormal(30, 5)"]
    {
        assert_one(&service(text), advice);
    }
    for text in ["2 + lognormal(10, 2)", "lognormal(5, 3)", "lognormal(45, 0.5)"] {
        assert_one(&service(text), "4: in `desk`, half of the draws");
    }
    for text in ["lognormal(3.4, 0.17)", "lognormal(-2, 3)", "lognormal(1, 2)", "lognormal(9, 0.5)"]
    {
        assert!(service(text).is_empty(), "{text}");
    }
    let machine = "components.m.type = 'm'
        machines.m.variables = { k = 2 }
        machines.m.states.a = { ta = 'k * lognormal(30, 5)', next = 'a' }";
    assert_one(&messages(machine), advice);
}

#[test]
fn an_interarrival_that_reads_the_clock_is_sent_to_rates() {
    let rush = "interarrival = 'exponential(if(now < 60, 100, 1))'";
    assert_one(&warnings(rush, "1", ""), "3: `door` reads `now`");
    assert!(warnings("rates = [[0, 0.01], [60, 1]]", "1 + now / 100", "").is_empty());
}
