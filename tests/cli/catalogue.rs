use crate::{Folder, QUEUE, devs};

#[test]
fn all_that_is_listed_is_described_and_every_model_runs() {
    let (empty, list) = (Folder::with(&[]), devs("list --json").json());
    for kind in ["models", "blocks", "solvers"] {
        assert!(!list[kind].as_array().unwrap().is_empty());
        for name in
            list[kind].as_array().unwrap().iter().map(|entry| entry["name"].as_str().unwrap())
        {
            assert!(devs("list").ok().contains(name));
            assert!(empty.devs(&format!("describe {name}")).ok().starts_with(name));
            assert_eq!(empty.devs(&format!("describe {name} --json")).json()["name"], name);
            if kind == "models" {
                empty.devs(&format!("check {name}")).ok();
                assert!(
                    empty.devs(&format!("run {name} --json")).json()["transitions"].as_u64()
                        > Some(0)
                );
            }
        }
    }
    devs("describe sever").fails(2, &["did you mean `server`?"]);
}

#[test]
fn a_description_has_parameters_ports_and_measures() {
    let text = Folder::with(&[("q.toml", QUEUE)]).devs("describe q.toml").ok();
    for part in ["service  1.5", "extra", "out: out, balk", "desk.wait"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn check_warns_on_standard_error_and_still_succeeds() {
    let folder = Folder::with(&[("q.toml", &QUEUE.replace(r#""desk.out -> exit.in", "#, ""))]);
    let ran = folder.devs("check q.toml");
    assert!(ran.err.contains("warning: q.toml:10:") && ran.err.contains("exit.in"), "{ran:?}");
    assert!(ran.ok().starts_with("q.toml is a valid model, with"));
    assert_eq!(folder.devs("check q.toml --json").json()["warnings"][0]["file"], "q.toml");
    assert_eq!(
        devs("check examples/studies/bank.toml").ok(),
        "examples/studies/bank.toml is a valid study\n"
    );
}
