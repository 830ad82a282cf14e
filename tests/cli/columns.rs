//! Columns: the flags that govern them, and what `inspect` says of them.

use hufz::Options;
use serde_json::Value;

use crate::sample_records::{self, HEADER};
use crate::sandbox::{MIB, Sandbox};

const NAMES: [&str; 5] = ["pickup", "fare", "payment", "riders", "host"];

fn inspected(sandbox: &Sandbox, flags: &str, original: &str) -> Value {
    sandbox.write("t", original);
    sandbox.hufz(&format!("-f {flags} t -o t.hufz")).ok();
    sandbox.hufz("inspect --json t.hufz").json()
}

/// One key of each column, but for the skeleton and the lines that fit no shape.
fn of_columns<'a>(found: &'a Value, key: &str) -> Vec<&'a str> {
    let columns = found["columns"].as_array().unwrap().iter();
    let columns = columns.filter(|it| it["name"] != "skeleton" && it["name"] != "other lines");
    columns.map(|column| column[key].as_str().unwrap()).collect()
}

fn column<'a>(found: &'a Value, name: &str) -> &'a Value {
    let column = found["columns"].as_array().unwrap().iter().find(|it| it["name"] == name);
    column.unwrap_or_else(|| panic!("{name} is not in {}", found["columns"]))
}

#[test]
fn each_digit_is_that_level_and_no_columns_goes_with_any() {
    let sandbox = Sandbox::new();
    let table = sample_records::table(2000, 1);
    for input in [table.as_bytes(), sample_records::log(2000, 2).as_bytes()] {
        for (number, flag) in (1..=9).map(|number| (number, format!("-{number}"))) {
            for (flags, options) in [
                (&["-7", "--plain", "-4", &flag][..], Options::level(number)),
                (&["--no-columns", &flag], Options::level(number).columns(false)),
            ] {
                let mut expected = Vec::new();
                hufz::compress_into(input, &mut expected, &options);
                assert!(sandbox.hufz_with(flags, input).ok() == expected, "{flags:?}");
            }
        }
    }
    assert_eq!(inspected(&sandbox, "", &table)["format_version"], 4);
    for flags in ["--no-columns", "--no-columns -6", "--no-columns -9", "--no-repeats -6", "-2"] {
        let found = inspected(&sandbox, flags, &table);
        assert!(found["format_version"].as_u64() < Some(4), "{flags}");
        assert_eq!(found["columns"], serde_json::json!([]), "{flags}");
    }
}

#[test]
fn the_help_shows_the_ladder_and_bench_measures_its_middle() {
    let sandbox = Sandbox::new();
    let help =
        sandbox.hufz("compress --help").text().split_whitespace().collect::<Vec<_>>().join(" ");
    for words in ["-1 and -2 find no repeats", "larger than gzip", " -3 ", " -6 ", "--no-columns"] {
        assert!(help.contains(words), "{help}");
    }
    sandbox.write("t", sample_records::log(1000, 1));
    let (size, table) =
        (sandbox.hufz("-6c t").ok().len().to_string(), sandbox.hufz("bench t").text());
    assert!(table.lines().any(|line| line.split_whitespace().take(2).eq(["-6", &size])), "{table}");
}

#[test]
fn a_tables_columns_are_named_and_summed_over_its_blocks() {
    let (sandbox, rows) = (Sandbox::new(), 60_000);
    let table = HEADER.to_owned() + &sample_records::table(rows, 1);
    assert!(table.len() > 2 * MIB);
    let found = inspected(&sandbox, "", &table);
    assert_eq!(of_columns(&found, "name"), NAMES);
    assert_eq!(
        of_columns(&found, "kind"),
        ["date and time", "decimal, 1 place", "2 words", "whole number", "like 00.000.0.00"]
    );
    // A line that a block cuts is not split.
    let values = column(&found, "payment")["values"].as_u64().unwrap() as usize;
    assert!((rows - 3..=rows).contains(&values), "{values}");
    for (name, entropy) in [("payment", 1.0), ("riders", 5.0)] {
        let bits = column(&found, name)["bits_per_value"].as_f64().unwrap();
        assert!((bits - entropy).abs() < 0.1, "{name}: {bits}");
    }
    let sizes =
        found["columns"].as_array().unwrap().iter().map(|it| it["compressed_bytes"].as_u64());
    let (total, file) = (sizes.flatten().sum::<u64>(), found["compressed_bytes"].as_u64().unwrap());
    assert!(total < file && total > file * 99 / 100, "{total} of {file}");

    for line in ["inspect t.hufz", "inspect t.hufz --block 1"] {
        let text = sandbox.hufz(line).text();
        let has_row = |words: &[&str]| {
            text.lines().any(|it| it.split_whitespace().take(words.len()).eq(words.iter().copied()))
        };
        assert!(has_row(&["payment", "2", "words", "1.0"]) && has_row(&["skeleton"]), "{text}");
    }
}

#[test]
fn a_header_is_found_however_the_table_was_saved() {
    let (sandbox, rows) = (Sandbox::new(), sample_records::table(2000, 1));
    let table = HEADER.to_owned() + &rows;
    let quoted = table.lines().map(|line| format!("\"{}\"\r\n", line.replace(',', "\",\"")));
    for saved in [
        format!("\u{feff}{table}"),
        format!("Rides in March,,,,\n\n# from the meters, as they were read\n{table}"),
        format!("\u{feff}{}", quoted.collect::<String>()),
        format!("#fields,{HEADER}#types,time,real,text,text,text\n{rows}").replace(',', "\t"),
        format!("# {table}").replace(',', ", "),
        table.replace(',', ";").replace('.', ","),
    ] {
        assert_eq!(of_columns(&inspected(&sandbox, "", &saved), "name"), NAMES, "{}", &saved[..99]);
    }
    let by_position = ["field 1", "field 2", "field 3", "field 4", "field 5"];
    assert_eq!(of_columns(&inspected(&sandbox, "", &rows), "name"), by_position);
    let atoms = (1..9000).map(|at| format!("ATOM {at} {}.{}\n", at * at % 97, at % 7));
    let found =
        inspected(&sandbox, "", &format!("NO HEADER HERE\nEND\n{}", atoms.collect::<String>()));
    assert_eq!(of_columns(&found, "name"), ["ATOM field 2", "ATOM field 3"]);
    // A field that never changes has no column, and keeps its place in the header.
    let found = inspected(&sandbox, "", &table.replace("cash", "card"));
    assert_eq!(of_columns(&found, "name"), ["pickup", "fare", "riders", "host"]);
}

#[test]
fn json_is_named_by_its_keys_and_a_log_by_the_text_before_each_value() {
    let sandbox = Sandbox::new();
    let found = inspected(&sandbox, "-6", &sample_records::json(3000, 1));
    assert_eq!(column(&found, "fare")["kind"], "decimal, 1 place");
    assert_eq!(column(&found, "seats")["kind"], "whole number");
    let found = inspected(&sandbox, "-6", &sample_records::log(3000, 1));
    assert_eq!(column(&found, "field 1")["kind"], "time");
    assert_eq!(column(&found, "meter stopped at fare=")["kind"], "decimal, 1 place");
}

#[test]
fn one_columns_tables_can_be_shown() {
    let sandbox = Sandbox::new();
    inspected(&sandbox, "", &(HEADER.to_owned() + &sample_records::table(3000, 1)));
    let found = sandbox.hufz("inspect --json --column riders t.hufz").json();
    assert!(found["tables"].as_array().unwrap().iter().all(|table| table["column"] == "riders"));
    assert_eq!(found["symbols"].as_array().unwrap().len(), 32);
    assert!(sandbox.hufz("inspect --column riders t.hufz").text().contains(": riders, "));
    sandbox.hufz("inspect --column tip t.hufz").fails("has no column 'tip'");
    sandbox.hufz("inspect --column fare t").fails("is not compressed, so it has no columns");
}

#[test]
fn a_long_list_of_columns_is_cut_and_no_name_acts_on_the_terminal() {
    let (sandbox, mut rng) = (Sandbox::new(), fastrand::Rng::with_seed(1));
    let mut line = |is_header: bool| {
        let field = |at| if is_header { format!("c\x1b{at}") } else { rng.u16(..999).to_string() };
        (0..30).map(field).collect::<Vec<_>>().join(",") + "\n"
    };
    inspected(&sandbox, "", &(0..2000).map(|row| line(row == 0)).collect::<String>());
    let (cut, all) =
        (sandbox.hufz("inspect t.hufz").text(), sandbox.hufz("inspect -a t.hufz").text());
    assert_eq!([&cut, &all].map(|text| text.matches("whole number").count()), [19, 30]);
    assert!(
        cut.contains("other columns") && cut.lines().all(|line| line.chars().count() <= 80),
        "{cut}"
    );
    assert!(all.contains(r"c\x1b29") && !all.contains('\x1b') && !cut.contains('\x1b'));
}

#[test]
fn columns_are_found_among_far_copies() {
    let (sandbox, first) = (Sandbox::new(), sample_records::table(30_000, 1));
    let table =
        [HEADER, &first, &sample_records::table(5000, 2), &first[..first.len() / 2]].concat();
    let found = inspected(&sandbox, "--long", &table);
    assert!(found["blocks"][1]["far"]["parts"][0]["column_count"].as_u64() >= Some(5));
    assert_eq!(of_columns(&found, "name"), NAMES);
    assert!(column(&found, "fare")["values"].as_u64() > Some(34_000));
}
