use std::path::Path;

use devs_core::Experiment;
use devs_models::ModelFile;
use devs_models::syntax::{decode, read_text};

use crate::support::{in_crate, run};

const TEXT: &str = "format = 1\n# Entrée\n[params]\ndurée = 2\n\n[components.entrée]
type = \"source\"\ninterarrival = \"durée\"\n[experiment]\nuntil = 10\n";

#[test]
fn a_file_gives_the_same_run_however_it_is_saved() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = TEXT.replace('\n', line_end);
        let marked = format!("\u{feff}{text}");
        let mut files: Vec<Vec<u8>> = vec![text.chars().map(|c| c as u8).collect()];
        for text in [text, marked] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
        for bytes in files {
            let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("saved-model.toml");
            std::fs::write(&path, bytes).unwrap();
            let model = ModelFile::open(&path).unwrap().model();
            assert_eq!(run(&model, &Experiment::new()).value("entrée.count"), Some(5.0));
        }
    }
}

#[test]
fn what_is_not_text_is_refused() {
    assert!(decode(b"PK\x03\x04\0\0\0\0\x08\0\0\0").is_err());
    assert!(decode(b"\xff\xfea\0\0\xd8").unwrap_err().contains("damaged"));
    for (path, message) in [("src", "folder"), ("absent", "no such file")] {
        let error = read_text(&in_crate(path), devs_core::Limit::FileBytes).unwrap_err();
        assert!(error.message().contains(message) && error.file().ends_with(path), "{error}");
    }
}
