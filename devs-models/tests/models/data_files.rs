//! A column of a data file, however it was saved.

use std::path::Path;
use std::time::Duration;

use devs_models::{Column, ColumnKind, DataFile, DateOrder, Dates, Dialect, FileError};
use proptest::prelude::*;

fn file(bytes: impl AsRef<[u8]>) -> DataFile {
    let name = format!("data-{:?}.csv", std::thread::current().id());
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, bytes).unwrap();
    DataFile::new(path)
}

fn read(text: &str, column: &str) -> Result<Column, FileError> {
    file(text).column(Some(column).filter(|name| !name.is_empty()))
}

/// Checks each case, and reports all that fail.
fn check(expected: &[f64], cases: &[(&str, &str)]) {
    let results =
        cases.iter().map(|(text, name)| (text, read(text, name).map(Column::into_values)));
    let wrong: Vec<_> = results.filter(|(_, found)| found.as_deref() != Ok(expected)).collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn every_layout_gives_the_clean_values() {
    check(
        &[1.5, -2.25, 30.0],
        &[
            ("wait\n1.5\n-2.25\n30\n", ""),
            ("1.5\r-2.25\r30", ""),
            ("1,5\n-2,25\n30\n", ""),
            ("Waits, week 3\n\nWait time\n1,5\n−2,25\n\u{a0}30 \n", "wait time"),
            ("Waits in May 2024\n1.5\n-2.25\n3e1\n", ""),
            ("wait\n\"1,5\"\n\"-2,25\"\n30\n", ""),
            ("id;  WAIT \r\n1;1,5\r\n;\r\n\r\n2;-2,25\r\n# late\r\n3;30\r\n", "Wait"),
            ("sep=;\nwho;wait\na,b;1,5\nc,d;-2,25\ne,f;30\n", ""),
            ("Wait;;\nDate:;2024-03-01;\nwho;wait;\na;1,5;\nb;-2,25;note\nc;30;\n", ""),
            ("Waits\n1\t1.5\n2\t-2.25\n3\t30\n", "2"),
            ("Waits in May\n  id   wait\n  1   1,5\n  2 -2,25\n 3\t 30\n", "wait"),
            ("\"\",\"x\"\n\"1\",1.5\n\"2\",-2.25\n\"3\",30\n", ""),
            ("\"x\"\n\"1\" 1.5\n\"2\" -2.25\n\"3\" 30\n", ""),
            (",0\n0,1.5\n1,-2.25\n2,30\n", ""),
            ("# id wait\n1 1.5\n2 -2.25\n3 30\n", "wait"),
            ("note,wait\n\"a,\n\"\"b\"\"\",1.5\n5\" nail, \"-2.25\"\n,30\n", ""),
            ("wait,note\n1.5,\n-2.25,\n30,\n", "wait"),
            ("wait,a,b\n1.5,,\n-2.25,,\n30,,\n", ""),
            ("who,wait\n,min\na,1.5\nb,-2.25\nc,30\n", "wait"),
            ("Waits\nid;wait\n-;[min]\n1;1,5\n2;-2,25\n3;30\n", "wait"),
            ("wait\n(s)\n1.5\n-2.25\n30\n", "wait"),
            ("Times in May,\nhours,minutes\n1,1.5\n2,-2.25\n3,30\n", "minutes"),
            ("#,wait\n1,1.5\n2,-2.25\n3,30\n", "wait"),
        ],
    );
    check(
        &[1234.5, 2500.0, 7.0],
        &[
            ("x\n\"1,234.5\"\n\"2,500\"\n7\n", ""),
            ("x\n1,234.5\n2,500\n7\n", ""),
            ("n;x\n1;1.234,5\n2;2.500\n3;7\n", "x"),
            ("x\n1 234,5\n2\u{202f}500\n7\n", ""),
            ("x\n1'234.5\n2’500\n7\n", ""),
        ],
    );
    check(&[8.0, 9.5], &[("at,note\n2024-03-11 08:00:00,\n2024-03-11 09:30:00,\n", "at")]);
    check(&[1.234, 2.5], &[("1.234\n2.500\n", ""), ("n;x\n1;1,234\n2;2,500\n", "x")]);
}

#[test]
fn currencies_percentages_and_rows_of_units_change_nothing() {
    check(
        &[1030.56, -12.0, 7.5],
        &[
            ("id,cost\n1,\"$1,030.56\"\n2,-$12\n3,$7.50\n", "cost"),
            ("cost\n$1,030.56\n($12.00)\n$ 7.5\n", ""),
            ("id,cost\n1,1030.56 €\n2,-12 €\n3,7.5€\n", "cost"),
            ("unit price\n1.030,56\u{a0}€\n-12 €\n7,5 €\n", "unit price"),
            ("1030.56 €\n-12 €\n7.5 €\n", ""),
            ("id;cost\n1;EUR 1 030,56\n2;EUR -12\n3;7,5\n", "cost"),
            ("id,cost\n,EUR\n1,1030.56\n2,-12\n3,7.5\n", "cost"),
            ("who,heat\n,°C\na,1030.56\nb,-12\nc,7.5\n", ""),
            ("id,heat\n-,deg C\n1,1030.56\n2,(12.00)\n3,7.5\n", "heat"),
            ("id;cost\n1;1.030,56\n2;12,00-\n3;7,5\n", "cost"),
            ("heat\n°C\n1030.56\n-12\n7.5\n", "heat"),
            ("at;flow;dose\nhh:mm;m³/h;mSv\n8:00;1;1030,56\n9:00;2;-12\n9:30;4;7,5\n", "dose"),
        ],
    );
    check(
        &[0.05, 0.07, 1.125],
        &[
            ("x\n5%\n7%\n112.5%\n", ""),
            ("5 %\n7 %\n112,5 %\n", ""),
            ("n;x\n1;5 %\n2;0,07\n3;112,5%\n", "x"),
        ],
    );
    check(&[1030.0, 2500.0], &[("n,x\n1,\"$1,030\"\n2,\"$2,500\"\n", "x")]);
}

#[test]
fn a_date_beside_a_time_of_day_is_one_stamp() {
    check(
        &[9.5, 16.0, 32.25],
        &[
            ("date,time\n2024-03-13,09:30:00\n2024-03-13,16:00:00\n2024-03-14,08:15:00\n", "time"),
            ("Time,Who,Day\n9:30,a,3/13/24\n4:00 PM,b,3/13/24\n8:15,c,3/14/24\n", ""),
            ("Datum;Uhrzeit\n13.03.2024;09:30\n13.03.2024;16:00\n14.03.2024;08:15\n", "uhrzeit"),
            ("2024-03-13 00:00,9:30\n2024-03-13 00:00,16:00\n2024-03-14 00:00,8:15\n", "2"),
            (
                "born,call date,call time\n1990-01-01,2024-03-13,9:30\n1985-05-05,2024-03-13,16:00\n1970-02-02,2024-03-14,8:15\n",
                "call time",
            ),
        ],
    );
    check(&[0.25, 1.5], &[("date,time\n2024-03-13,6:00\n2024-03-14,12:00\n", "date")]);
    // These are durations.
    check(
        &[150.0, 100.0],
        &[
            ("date,talk\n2024-03-13,0:02:30\n2024-03-14,0:01:40\n", "talk"),
            ("date,time\n2024-03-13,0:02:30\n2024-03-14,0:01:40\n", "time"),
        ],
    );
    check(
        &[5400.0, 7200.0],
        &[("service date,service time\n2024-03-13,1:30:00\n2024-03-14,2:00:00\n", "2")],
    );
    let weekdays = read("day,time\nMon,9:30:00\nTue,8:00:00\n", "time").unwrap();
    assert!(weekdays.warnings()[0].message().contains("one day's"));
}

#[test]
fn numbers_that_look_like_dates_are_read_so_on_request() {
    for (text, dates, flag) in [
        ("time\n45369.375\n45370.4375\n", Dates::Serial, "`--dates serial`"),
        ("time\n1710752400\n1710844200\n", Dates::Epoch, "`--dates epoch`"),
        ("time\n1710752400000\n1710844200000\n", Dates::EpochMilliseconds, "`--dates epoch_ms`"),
    ] {
        assert!(read(text, "").unwrap().warnings()[0].message().contains(flag), "{text}");
        let told =
            |dates| file(text).with_dialect(Dialect::new().with_dates(dates)).column(None).unwrap();
        let column = told(dates);
        assert_eq!((column.values(), column.origin()), (&[9.0, 34.5][..], Some("2024-03-18")));
        assert_eq!([column.warnings(), told(Dates::None).warnings()], [[], []]);
    }
    for text in ["price\n45380\n45369\n45371\n", "time\n30000\n40000\n50000\n"] {
        assert_eq!(read(text, "").unwrap().warnings(), [], "{text}");
    }
}

#[test]
fn a_last_row_that_sums_up_the_others_is_left_out() {
    let costs = "id,cost\n1,1030.56\n2,1308.36\n3,313\n4,2965.04\n";
    for (text, count) in [
        (format!("{costs},5616.96\n"), 4),
        (format!("{costs}5,5616.96\n"), 4),
        (format!("{costs}5,5616.97\n"), 4),
        (format!("{costs}5,1404.24\n"), 4),
        (format!("{costs}Overall,1404\n"), 4),
        (format!("{costs}合計,5616.96\n平均,1404.24\n"), 4),
        ("who,cost\na,1\nb,2\nc,3\nTotal cost,6\n".to_owned(), 3),
        ("who,cost\na,10\nb,25\nc,31\nd,17\nAll sites,20.75\n".to_owned(), 4),
        ("cost\n3\n5\n2\n7\n4\n21\n".to_owned(), 5),
        ("cost\n0:02:31\n0:04:07\n0:01:12\n0:07:50\n".to_owned(), 3),
    ] {
        let column = read(&text, "cost").unwrap();
        assert_eq!(column.values().len(), count, "{text}");
        assert!(column.warnings()[0].message().contains("left out"), "{text}");
        let kept = file(&text).with_dialect(Dialect::new().with_totals_kept(true));
        assert!(kept.column(Some("cost")).unwrap().values().len() > count, "{text}");
    }
    for values in [
        "1 2 3",
        "10 20 30",
        "5 5 5 5",
        "0 0 0",
        "3 5 4 4",
        "0 1 0 0 1",
        "1 1 2 4 8 16 32 64 128",
        "-1 1 0",
    ] {
        let column = read(&values.replace(' ', "\n"), "").unwrap();
        assert_eq!(
            (column.values().len(), column.warnings()),
            (values.split(' ').count(), &[][..]),
            "{values}"
        );
    }
}

/// The limits allow one loss in 1,000 columns, so more than 5 in these 1,200 has a chance
/// below 0.002.
#[test]
fn random_columns_keep_their_last_row() {
    let mut stream = devs_core::Stream::new(1, devs_core::Replication::new(0), "columns", "");
    let mut losses = 0;
    for (scale, decimals) in [(1.0, 0), (5.0, 0), (300.0, 0), (2.0, 2)] {
        for rows in (3..33).cycle().take(300) {
            let mut draw = || stream.exponential(scale);
            let text: String = (0..rows).map(|_| format!("{:.decimals$}\n", draw())).collect();
            losses += rows - read(&text, "").unwrap().values().len();
        }
    }
    assert!(losses <= 5, "{losses}");
}

#[test]
fn every_encoding_gives_the_same_name() {
    let text = "durée\tn\n1,5\t2\n";
    let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let western: Vec<u8> = text.chars().map(|c| c as u8).collect();
    for bytes in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), western] {
        assert_eq!(file(bytes).column(Some("DURÉE")).unwrap().name(), "durée");
    }
    let polish =
        file(b"d\xb3ugo\x9c\xe6\n1\n").with_dialect(Dialect::new().with_encoding("cp1250"));
    assert_eq!(polish.column(None).unwrap().name(), "długość");
    for binary in [&b"PK\x03\x04abc"[..], b"\x7fELF\0\0\0\0\0\0\0\0"] {
        assert!(file(binary).column(None).unwrap_err().message().contains("as CSV"));
    }
}

#[test]
fn durations_and_dates_come_with_their_unit() {
    check(
        &[205.0, 90_000.5],
        &[
            ("0:03:25\n25:00:00.5\n", ""),
            ("talk\n0:03:25\n25:00:00,5\n", ""),
            ("id,talk\n1,3:25.0\n2,1 days 01:00:00.5\n", "talk"),
        ],
    );
    check(
        &[37.5, 8.0],
        &[
            ("at\n2024-03-13 13:30\n2024-03-12T08:00:00\n", ""),
            ("3/13/24 1:30 PM\n3/12/24 8:00 a.m.\n", ""),
            ("at,who\n13/03/2024 13:30,a\n12/03/2024 08:00,b\n", ""),
            ("at\n13-Mar-2024 13:30\nMarch 12, 2024 8:00\n", ""),
            ("at\n2024-03-13T13:30+01:00\n2024-03-12 07:00 UTC\n", ""),
        ],
    );
    let days = read("day\n1900-03-01\n1899-12-31\n", "").unwrap();
    assert_eq!((days.values(), days.kind()), (&[60.0, 0.0][..], ColumnKind::Date));
    assert_eq!((days.unit(), days.origin()), (Some("days"), Some("1899-12-31")));
    assert_eq!([days.label(59.5), days.label(-365.0)], ["1900-02-28 12:00", "1898-12-31"]);
    let talk = file("0:01:30\n").with_unit(Duration::from_secs(60)).column(None).unwrap();
    assert_eq!((talk.values(), talk.unit()), (&[1.5][..], Some("minutes")));
}

#[test]
fn empty_cells_are_counted() {
    for text in ["n,x\n1,5\n2,\n3\n4,6\n", "x\n5\n\n\"\"\n6\n\n"] {
        let column = read(text, "x").unwrap();
        assert_eq!(column.values(), [5.0, 6.0]);
        assert!(column.warnings()[0].message().starts_with("2 empty cells"), "{text}");
    }
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_at_its_row() {
    for (text, column, line, part) in [
        ("x\nNA\n2\n", "", 2, "row 2, column `x`: `NA`"),
        ("NaN\n2\n", "", 1, "not a finite number"),
        ("x\n1\n-inf\n", "", 3, "not a finite number"),
        ("x\n1\n1e999\n", "", 3, "too large"),
        ("x\n1\n#DIV/0!\n", "", 3, "`#DIV/0!`"),
        ("n,x\n1,abc\n2,3\n3,4\n", "x", 2, "`abc` is not a number"),
        ("who,x\na,1\nb,2\nTotal,3\n", "", 4, "sums up"),
        ("x\n987\n1.234\n", "", 3, "--decimal point"),
        ("x\n1,234\n2,500\n", "", 2, "could mean 1234 or 1.234"),
        ("1,36\n1,71\n", "", 1, "one number or two columns"),
        ("x\n01/02/2024\n", "", 2, "--date-order dmy"),
        ("x\n13/02/2024\n02/13/2024\n", "", 3, "another order"),
        ("x\n2024-03-01 08:00Z\n2024-03-01 09:00\n", "", 3, "time zone"),
        ("x\n3:25\n", "", 2, "--clock m:ss"),
        ("a,b,c\n1,x,2\n", "", 1, "one of `a`, `c`"),
        ("wait,n\n1,2\n", "wiat", 1, "did you mean `wait`"),
        ("x,x\n1,2\n", "x", 1, "two columns"),
        ("a,b\n1,2\n3,4,5\n", "b", 3, "more cells"),
        ("a b c\n1 2 3\n4 6\n7 8 9\n", "b", 3, "lacks a cell"),
        ("a,b\n\"x,1\ny,2\n", "b", 2, "never closed"),
        ("x\n$5\n6 €\n", "", 3, "both `$` and `€`"),
        ("x\n5%\n7\n", "", 3, "could mean 7%"),
        ("x\n987 €\n1.234 €\n", "", 3, "--decimal point"),
        ("n,x\n1,5\n2,12 min\n3,6\n", "x", 3, "leave its unit"),
        ("x\n", "", 1, "no values"),
    ] {
        let error = read(text, column).expect_err(text);
        assert!(error.line() == Some(line) && error.message().contains(part), "{text}: {error}");
    }
}

#[test]
fn a_dialect_settles_each_doubt() {
    let new = Dialect::new;
    for (text, dialect, expected) in [
        ("x\n987\n1.234\n", new().with_decimal(','), [987.0, 1234.0]),
        ("1,36\n1,71\n", new().with_decimal(','), [1.36, 1.71]),
        ("1,36\n1,71\n", new().with_separator(','), [1.0, 1.0]),
        ("01/02/2024\n02/02/2024\n", new().with_date_order(DateOrder::MonthFirst), [0.0, 31.0]),
        ("3:25\n0:10\n", new().with_minutes_first(true), [205.0, 10.0]),
        ("2024\n5\n6\n", new().with_header(true), [5.0, 6.0]),
    ] {
        let column = file(text).with_dialect(dialect).column(Some("1")).unwrap();
        assert_eq!(column.values(), expected, "{text}");
    }
    assert!(file("x\n1\n").with_dialect(new().with_header(false)).column(None).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_gives_finite_values_or_an_error(text in "([0-9]{1,4}|[-,;.:/ \t\n\n\"#é−eTZ+$€%()]|sep=|am){0,24}") {
        for column in ["", "1", "2"].map(|name| read(&text, name)).into_iter().flatten() {
            prop_assert!(!column.values().is_empty());
            prop_assert!(column.values().iter().all(|value| value.is_finite()));
        }
    }
}
