//! `devs graph`.

use crate::{CHECKOUT, Folder, QUEUE, command, devs, finish};

/// The texts that an XML reader finds in a picture.
fn texts(svg: &str) -> Vec<String> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let picture = roxmltree::Document::parse_with_options(svg, options).unwrap();
    let texts = picture.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| node.text()).map(str::to_owned).collect()
}

const AWKWARD_NAMES: [&str; 5] = ["</script>", "a\"b'&amp;", "\\N\\", "{x|<y>}", "窓口"];

/// A trace's structure, in which these names stand wherever a name can.
fn awkward_diagram() -> devs::diagram::Diagram {
    let part = |(name, parent): (&str, Option<usize>)| {
        serde_json::json!({
            "name": name, "type": name, "parent": parent, "inputs": [name], "outputs": [name, "\0"],
        })
    };
    let mut all = vec![part((AWKWARD_NAMES[0], None))];
    all.extend(AWKWARD_NAMES.map(|name| part((name, Some(0)))));
    all[0]["couplings"] = serde_json::json!([
        {"from": [2, AWKWARD_NAMES[1]], "to": [3, AWKWARD_NAMES[2]], "translated": true},
    ]);
    devs::diagram::Diagram::from_trace(&all.into()).unwrap()
}

#[track_caller]
fn assert_shows_awkward_names(svg: &str) {
    let texts = texts(svg);
    for name in AWKWARD_NAMES {
        // As a name, a type, an input and an output.
        assert!(texts.iter().filter(|text| *text == name).count() >= 4, "{name}: {texts:?}");
    }
    assert!(texts.contains(&"Z".to_owned()));
}

#[test]
fn names_stay_text_in_a_picture() {
    assert_shows_awkward_names(&awkward_diagram().to_svg());
}

#[test]
fn the_extension_picks_the_format() {
    let folder = Folder::with(&[("queue.toml", QUEUE)]);
    let shown = texts(&folder.devs("graph queue.toml").ok());
    assert!(
        ["door", "desk", "exit", "extra", "balk"]
            .iter()
            .all(|name| shown.contains(&name.to_string()))
    );
    assert_eq!(folder.devs("graph queue.toml -o q.DOT").ok(), "");
    assert_eq!(folder.read("q.DOT"), folder.devs("graph queue.toml --format dot").ok());
    assert_eq!(folder.read("q.DOT").matches(" -> ").count(), 4);
    folder.devs("graph queue.toml -o q.png").fails(2, &[".png", ".svg"]);
    folder.devs("graph queue.toml --format svg -o queue.toml").fails(2, &["is an input"]);
    assert_eq!(folder.read("queue.toml"), QUEUE);
}

#[test]
fn depth_folds_what_lies_below() {
    let shown = |flags: &str| texts(&devs(&format!("graph devstone --set depth=3 {flags}")).ok());
    assert!(shown("--depth 1").len() < shown("--depth 2").len());
    assert_eq!(shown("--depth 9"), shown(""));
    assert!(shown("--depth 1").iter().any(|text| text.ends_with(" components")));
}

#[test]
fn a_huge_model_is_folded_with_a_warning() {
    for model in ["ring --set stations=50000", "devstone --set depth=5000 --set width=2"] {
        let ran = devs(&format!("graph {model}"));
        assert!(ran.err.contains("too large to draw in full"), "{}", ran.err);
        assert!(texts(&ran.ok()).iter().any(|text| text.ends_with(" components")));
    }
    assert_eq!(devs("graph ring --set stations=1990").err, "");
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_accepts_the_dot() {
    let folder = Folder::with(&[]);
    let render = |dot: String| {
        folder.write("model.dot", dot);
        let ran = finish(command("dot", folder.0.path(), "-Tsvg model.dot"));
        assert_eq!(ran.err, "");
        ran.ok()
    };
    assert_shows_awkward_names(&render(awkward_diagram().to_dot()));
    let conformance = "devs-models/tests/conformance";
    let files = std::path::Path::new(CHECKOUT).join(conformance).read_dir().unwrap();
    let files = files.map(|file| format!("{conformance}/{}", file.unwrap().file_name().display()));
    let builtins = devs::models::builtins().map(|model| model.name().to_owned());
    for model in files.filter(|file| file.ends_with(".toml")).chain(builtins) {
        for flags in ["", "--depth 1"] {
            let dot = devs(&format!("graph {model} --format dot {flags}")).ok();
            let couplings = dot.matches(" -> ").count();
            assert_eq!(render(dot).matches(r#"class="edge""#).count(), couplings, "{model}");
        }
    }
}
