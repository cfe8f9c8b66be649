//! Suggestions for misspelt names.

/// Advice for an unknown name: the nearest known one, or else a list of them.
///
/// ```
/// use devs_core::suggest;
///
/// assert_eq!(suggest("servres", ["service", "servers"]), "did you mean `servers`?");
/// assert_eq!(suggest("colour", ["in", "out"]), "choose from `in`, `out`");
/// ```
pub fn suggest<S: AsRef<str>>(unknown: &str, known: impl IntoIterator<Item = S>) -> String {
    const MOST_LISTED: usize = 12;
    // Edit distance is quadratic, and nobody mistypes a name this long.
    const LONGEST_COMPARED: usize = 200;
    let fold = |name: &str| name.chars().take(LONGEST_COMPARED).collect::<String>().to_lowercase();
    let known: Vec<S> = known.into_iter().collect();
    let typed = fold(unknown);
    let length = typed.chars().count();
    let nearest = known
        .iter()
        .map(AsRef::as_ref)
        .filter_map(|name| {
            let folded = fold(name);
            let distance = strsim::osa_distance(&typed, &folded);
            let is_close = distance <= (length / 3).max(1) && distance < length;
            let overlaps = length.min(folded.len()) >= 3
                && (folded.contains(&typed) || typed.contains(&folded));
            (is_close || overlaps).then_some((!is_close, distance, name))
        })
        .min_by_key(|&(is_far, distance, _)| (is_far, distance));
    if let Some((_, _, name)) = nearest {
        return format!("did you mean `{name}`?");
    }
    let listed: Vec<String> =
        known.iter().take(MOST_LISTED).map(|name| format!("`{}`", name.as_ref())).collect();
    match known.len() {
        0 => "there are none to choose from".to_owned(),
        1..=MOST_LISTED => format!("choose from {}", listed.join(", ")),
        all => format!("choose from {} and {} more", listed.join(", "), all - MOST_LISTED),
    }
}
