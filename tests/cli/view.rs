use std::path::Path;

use crate::{CHECKOUT, DEVS, Folder, QUEUE, command, devs, finish};

/// Kept as it was written: later versions must still read it.
const FORMAT_1: &str = include_str!("trace-format-1.jsonl");

#[test]
fn a_saved_trace_gives_the_same_page_as_its_run() {
    let folder = Folder::with(&[("queue.toml", QUEUE)]);
    folder.devs("trace queue.toml --protocol -o run.jsonl").ok();
    for window in ["", "--from 4 --to 8", "--only desk"] {
        let [saved, live] = ["run.jsonl", "queue.toml"]
            .map(|file| folder.devs(&format!("view {file} {window}")).ok());
        assert!(saved == live, "{window}");
    }
}

#[test]
fn format_1_opens_however_it_was_saved() {
    let folder = Folder::with(&[("clean.jsonl", FORMAT_1)]);
    let page = folder.devs("view clean.jsonl").ok();
    assert!(page.contains(r#"{"phase":"busy","job":4}"#));
    let windows = format!("\u{feff}{}", FORMAT_1.replace('\n', "\r\n\r\n"));
    folder.write("bom.txt", &windows);
    folder.write("wide.txt", windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.write("later.txt", format!("{FORMAT_1}{{\"kind\":\"remark\",\"time\":[]}}\n"));
    for file in ["bom.txt", "wide.txt", "later.txt"] {
        assert!(folder.devs(&format!("view {file}")).ok() == page, "{file}");
    }
}

#[test]
fn a_trace_opens_wherever_it_is_cut() {
    for cut in (FORMAT_1.find('\n').unwrap()..FORMAT_1.trim_end().len()).step_by(37) {
        let page = devs::view::Viewer::new().read(&FORMAT_1.as_bytes()[..cut]).unwrap();
        assert!(page.warnings()[0].contains("cut short"), "{cut}");
    }
}

#[test]
fn a_damaged_trace_is_refused_at_its_line() {
    for (old, new, parts) in [
        (r#""format":1"#, r#""format":2"#, ["line 1:", "format 2"]),
        (r#""parent":0"#, r#""parent":9"#, ["line 1:", "header is damaged"]),
        (r#""model":"processor""#, r#""model":"procesor""#, ["line 23:", "`processor`?"]),
        (r#""internal""#, r#""Internal""#, ["line 22:", "`internal`?"]),
        (r#""elapsed":1,"#, r#""elapsed":"#, ["line 22:", "column"]),
    ] {
        let folder = Folder::with(&[("run.jsonl", &FORMAT_1.replacen(old, new, 1))]);
        folder.devs("view run.jsonl").fails(2, &parts);
    }
    let folder = Folder::with(&[("run.jsonl", FORMAT_1)]);
    folder.devs("view run.jsonl --seed 2").fails(2, &["saved trace"]);
    folder.devs("view run.jsonl -o run.jsonl").fails(2, &["is an input"]);
}

#[test]
fn a_limit_says_what_was_kept_in_both_places() {
    for (line, said) in [
        ("gpt --max-transitions 5", "steps 1 to 2, from time 1 to 2"),
        ("bank --until 1e9 --max-megabytes 1", "raise --max-megabytes"),
        ("gpt --max-components 3", "3 of the model's 4 components"),
    ] {
        let ran = devs(&format!("view {line}"));
        assert!(ran.err.contains(said), "{}", ran.err);
        assert!(ran.ok().contains(said));
    }
}

#[test]
fn a_failed_run_still_gives_its_page() {
    let folder = Folder::with(&[]);
    folder.devs("view gpt --step-limit 3 -o page.html").fails(1, &["The page shows"]);
    assert!(folder.read("page.html").contains(r#""failure":""#));
}

#[test]
#[ignore = "needs Chromium, Firefox and Node on the path, and `npm ci` in viewer/"]
fn the_page_works_in_a_browser() {
    for browser in ["chromium", "firefox"] {
        let viewer = Path::new(CHECKOUT).join("viewer");
        let mut node = command("node", viewer, "--test tests/page.test.js");
        node.env("DEVS", DEVS).env("DEVS_BROWSER", browser);
        let ran = finish(node);
        assert_eq!(ran.status, 0, "in {browser}:\n{}{}", ran.out, ran.err);
    }
}
