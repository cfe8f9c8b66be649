//! Output as a page shows it: a line `...` stands for any lines, and `[..]` for part of one.

const LINES: &str = "...";
const PART: &str = "[..]";

fn text_fits(pattern: &str, text: &str) -> bool {
    let Some((head, tail)) = pattern.split_once(PART) else { return pattern == text };
    text.strip_prefix(head).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|end| text_fits(tail, end))
    })
}

/// Spacing is not compared, since a value that is left out can widen its column.
fn line_fits(pattern: &str, line: &str) -> bool {
    let squeeze = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    text_fits(&squeeze(pattern), &squeeze(line))
}

pub(super) fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        [LINES, rest @ ..] => (0..=printed.len()).any(|skip| fits(rest, &printed[skip..])),
        [first, rest @ ..] => {
            printed.first().is_some_and(|line| line_fits(first, line)) && fits(rest, &printed[1..])
        }
    }
}

/// What the page should show instead. It goes on leaving out what it left out.
pub(super) fn renew<'a>(shown: &[&'a str], printed: &[&'a str]) -> Vec<&'a str> {
    let keep = |line: &&'a str| {
        *shown.iter().find(|old| old.contains(PART) && line_fits(old, line)).unwrap_or(line)
    };
    if !shown.contains(&LINES) {
        return printed.iter().map(keep).collect();
    }
    let (mut renewed, mut rest) = (Vec::new(), printed);
    for part in shown.split(|line| *line == LINES).filter(|part| !part.is_empty()) {
        let likeness = |start: &usize| -> usize {
            let common = |(old, new): (&&str, &&str)| {
                old.chars().zip(new.chars()).take_while(|(a, b)| a == b).count()
            };
            part.iter().zip(&rest[*start..]).map(common).sum()
        };
        let Some(start) = (0..rest.len()).rev().max_by_key(likeness) else { break };
        let end = rest.len().min(start + part.len());
        renewed.extend((start > 0).then_some(LINES));
        renewed.extend(rest[start..end].iter().map(keep));
        rest = &rest[end..];
    }
    renewed.extend((!rest.is_empty()).then_some(LINES));
    renewed
}

#[test]
fn only_the_marked_parts_may_differ() {
    let printed = ["best 3", "took 1.5 ms", "mean 2 ± 1", "end"];
    assert!(fits(&["best 3", "took [..] ms", "..."], &printed));
    assert!(fits(&["...", "mean [..] ± [..]", "...", "end"], &printed));
    for wrong in [&["best 3"][..], &["best 4", "..."], &["...", "took [..] s", "..."], &[]] {
        assert!(!fits(wrong, &printed), "{wrong:?}");
    }
    let renewed = renew(&["...", "took [..] ms", "mean 7 ± 1", "..."], &printed);
    assert_eq!(renewed, ["...", "took [..] ms", "mean 2 ± 1", "..."]);
}
