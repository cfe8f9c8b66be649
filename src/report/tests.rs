use super::{Interval, Plot, Report, grouped, number};

const HOSTILE: &str = "</svg><script>alert(\"&\")</script>\u{1}";

fn every_mark(label: &str, values: &[f64]) -> Report {
    let pairs = || values.iter().enumerate().map(|(x, &y)| (x as f64, y));
    let triples = || values.iter().map(|&y| (y, y, y));
    let row =
        |&value| Interval { label: label.into(), value, low: value, high: value, highlight: false };
    let plot = Plot::new(label, label, label).caption(label).line(label, pairs());
    let plot = plot.dashed(label, pairs()).steps(label, pairs()).points(label, pairs());
    let plot = plot.crosses(label, pairs()).off_scale(label, [0.0], 1.0);
    let plot = plot.bars(label, triples().take(200)).band(label, triples());
    let first = values.first().copied().unwrap_or(f64::NAN);
    let field =
        Plot::new(label, label, label).contours((0.0, 1.0), (first, first), |x, _| x * first);
    Report::new(label, label)
        .with_command(label)
        .fact(label, label)
        .warnings([label])
        .heading(label)
        .paragraph(label)
        .code(label)
        .terms([(label, label.to_owned())])
        .table(&[label], [[label.to_owned()]])
        .plot(plot.clone().rule_x(label, first).rule_y(label, first))
        .plot(plot.log_y())
        .plot(field)
        .plot(Plot::intervals(label, label, values.iter().map(row)))
}

/// The page's body is well-formed XML, which any stray markup would break.
fn body(report: &Report) -> String {
    let html = report.to_html();
    let body = &html[html.find("<main>").unwrap()..html.find("</html>").unwrap()];
    roxmltree::Document::parse(body).unwrap();
    body.to_owned()
}

#[test]
fn text_stays_text() {
    let report = every_mark(HOSTILE, &[1.0, 2.0]);
    assert!(body(&report).contains("&lt;script&gt;"));
    assert!(!report.to_html().contains("<script"));
    let svg = report.plots().next().unwrap();
    assert!(roxmltree::Document::parse(&svg).is_ok() && !svg.contains("<script"));
}

#[test]
fn plots_take_any_data() {
    let long: Vec<f64> = (0..100_000).map(f64::from).collect();
    let cases: [&[f64]; 9] = [
        &[],
        &[0.0],
        &[5.0, 5.0],
        &[f64::NAN, f64::INFINITY, 1.0],
        &[f64::MIN, f64::MAX],
        &[1e-320, 2e-320],
        &[1e-200, 1e200],
        &[1e15, 1e15 + 1.0],
        &long,
    ];
    for values in cases {
        let body = body(&every_mark("a", values));
        assert_eq!(body.matches("<svg width=\"2040\"").count(), 4, "{:?}", values.first());
        assert!(!body.contains("NaN") && body.len() < 5_000_000);
    }
}

#[test]
fn figures_are_short() {
    let figures = [0.0, -0.0, 1.23456, 123_456.7, 0.000_123_456, 1.5e-9, f64::NAN].map(number);
    assert_eq!(figures, ["0", "0", "1.235", "123457", "0.0001235", "1.5e-9", "-"]);
    assert_eq!([999, 1000, 12_034_005].map(grouped), ["999", "1,000", "12,034,005"]);
}
