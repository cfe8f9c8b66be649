//! An enum's variant as the field `phase`, which is where the page looks for it.

use std::borrow::Cow;
use std::collections::HashMap;

use serde_json::json;
use serde_json::value::RawValue;

/// Turns `{"Busy":{"job":7}}` into `{"phase":"Busy","job":7}`, and `{"Busy":7}` into
/// `{"phase":"Busy","value":7}`. A state whose line names no variant stays as it is.
pub(super) fn with_phase<'a>(state: Option<&'a RawValue>, variant: Option<&str>) -> Cow<'a, str> {
    let text = state.map_or("null", RawValue::get);
    let Some(data) = variant.and_then(|name| fields(text).remove(name)) else { return text.into() };
    let phase = json!(variant);
    let inside = fields(data.get());
    if inside.is_empty() || inside.contains_key("phase") {
        format!(r#"{{"phase":{phase},"value":{data}}}"#).into()
    } else {
        format!(r#"{{"phase":{phase},{}"#, &data.get()[1..]).into()
    }
}

/// An object's fields. Anything else has none.
fn fields(json: &str) -> HashMap<String, &RawValue> {
    serde_json::from_str(json).unwrap_or_default()
}
