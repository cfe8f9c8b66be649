//! From any name to one that Cargo takes.

const LONGEST: usize = 48;

/// Rust's keywords, its own crates, the folders beside a built program, Windows' devices, and the
/// crates that a new one depends on.
const RESERVED: &str = "
    abstract as async await become box break const continue crate do dyn else enum extern false
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self
    static struct super trait true try type typeof unsafe unsized use virtual where while yield
    alloc core proc-macro std test
    build deps examples incremental
    aux con nul prn
    devs devs-core devs-models devs-opt devs-sim serde";

pub(super) fn package_name(wanted: &str) -> String {
    let mut plain = deunicode::deunicode_with_tofu(wanted, " ").to_ascii_lowercase();
    plain.truncate(LONGEST);
    let words = plain.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    let name = name.trim_matches(['_', '-']);
    let is_port = matches!(name.as_bytes(), [b'c', b'o', b'm', n] | [b'l', b'p', b't', n] if n.is_ascii_digit());
    let is_reserved = RESERVED.split_whitespace().any(|word| word == name.replace('_', "-"));
    match name.chars().next() {
        None => "model".to_owned(),
        Some('0'..='9') => format!("model-{name}"),
        Some(_) if is_port || is_reserved => format!("{name}-model"),
        Some(_) => name.to_owned(),
    }
}
