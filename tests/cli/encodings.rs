//! However a file is saved and its accents are spelt, every command gives the same.

use crate::Folder;

const MODEL: &str = r#"format = 1
couplings = ["entrée.out -> café.in", "café.out -> exit.in"]
params = { durée = 1.5 }
experiment = { until = 20 }
components.entrée = { type = "source", file = "données.csv" }
components.café = { type = "server", service = "exponential(durée)" }
components.exit = { type = "sink" }
"#;
const STUDY: &str = r#"format = 1
model = "modèle.toml"
minimize = "café.wait + 1 / durée"
budget = 60
variables.durée = { min = 1, max = 3 }
scenarios = { léger = { durée = 1 }, "chargé" = { durée = 2 } }
"#;
const COMMANDS: [&str; 11] = [
    "check été/étude.toml --json",
    "describe été/modèle.toml --json",
    "run été/modèle.toml --set durée=2 --half-width café.wait=90%",
    "trace été/modèle.toml --only café",
    "view été/modèle.toml --only café",
    "graph été/modèle.toml",
    "step été/modèle.toml",
    "sweep été/étude.toml",
    "compare été/étude.toml --standard léger",
    "select été/étude.toml --first-stage chargé=5",
    "optimize été/étude.toml --start durée=2",
];

fn decomposed(text: &str) -> String {
    text.replace('é', "e\u{301}").replace('è', "e\u{300}")
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(order).collect()
}

/// What the commands print, with the files' contents saved and the names spelt in these ways.
fn outputs(save: fn(&str) -> Vec<u8>, spell: fn(&str) -> String) -> Vec<String> {
    let folder = Folder::with(&[]);
    std::fs::create_dir(folder.0.path().join(spell("été"))).unwrap();
    let data = "time\n1\n1.5\n2\n4\n";
    for (name, text) in [("modèle.toml", MODEL), ("étude.toml", STUDY), ("données.csv", data)] {
        folder.write(&spell(&format!("été/{name}")), save(text));
    }
    COMMANDS.map(|line| decomposed(&folder.devs(&spell(line)).ok())).into()
}

#[test]
fn marks_utf16_windows_lines_and_both_normal_forms_change_nothing() {
    let plain = outputs(|text| text.into(), str::to_owned);
    let variants = [
        outputs(|text| format!("\u{feff}{}", decomposed(text)).into(), str::to_owned),
        outputs(|text| utf16(text, u16::to_le_bytes), decomposed),
        outputs(|text| utf16(&decomposed(text), u16::to_be_bytes), decomposed),
    ];
    for (number, variant) in variants.iter().enumerate() {
        for ((line, got), wanted) in COMMANDS.iter().zip(variant).zip(&plain) {
            assert!(got == wanted, "variant {number} of {line}");
        }
    }
}
