//! `code` on tables, and `explain`.

use serde_json::json;

use crate::sandbox::Sandbox;

const EXAMPLE: &str = "0,1,3,3,2;ETAOINSHR";

/// Asserts that `text` has these lines in a row, however they are spaced.
#[track_caller]
pub fn has_lines(text: &str, lines: &[&str]) {
    let squeezed: Vec<String> =
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert!(squeezed.windows(lines.len()).any(|window| window == lines), "{text}");
}

#[test]
fn explain_shows_the_standard_example_to_the_digit() {
    let text = Sandbox::new().hufz(&format!("explain {EXAMPLE} --decode 1100 --encode HE")).text();
    has_lines(&text, &["1 0 0 0", "2 1 00 0", "3 3 010 1", "4 3 1010 4", "5 2 11010 7"]);
    has_lines(&text, &["Code space is left unused: row 6 would start at 111000, index 9."]);
    has_lines(
        &text,
        &[
            "E 2 00",
            "T 3 010",
            "A 3 011",
            "O 3 100",
            "I 4 1010",
            "N 4 1011",
            "S 4 1100",
            "H 5 11010",
            "R 5 11011",
        ],
    );
    has_lines(
        &text,
        &["1 0 1 0 0", "11 00 3 0 1", "110 010 4 1 3", "1100 1010 2 4 3 index 4 + 2: S"],
    );
    has_lines(&text, &["Encoded in 7 bits:", "1101000"]);
}

#[test]
fn explain_takes_escapes_ranks_and_ninety_bits() {
    let sandbox = Sandbox::new();
    let escaped =
        sandbox.hufz(r"explain --json 1,2;\x00\\a --encode a\\\x00 --decode 0_10_11").json();
    assert_eq!((&escaped["bits"], &escaped["text"]), (&json!("11100"), &json!(r"\x00\\a")));
    assert_eq!(
        escaped["symbols"][1],
        json!({"symbol": r"\\", "weight": null, "length": 2, "code": "10"})
    );
    let long = sandbox
        .hufz(&format!(
            "explain --json {}2 --encode Z --decode {}0",
            "1,".repeat(89),
            "1".repeat(89)
        ))
        .json();
    assert_eq!((&long["bits"], &long["text"]), (&json!("1".repeat(90)), &json!("Y")));
}

#[test]
fn explain_says_where_it_goes_wrong() {
    let sandbox = Sandbox::new();
    sandbox.hufz("explain 1,3").fails("too many codes of length 2");
    sandbox
        .hufz(&format!("explain {EXAMPLE} --decode 0011"))
        .fails("the code that starts at bit 3");
    sandbox
        .hufz(&format!("explain {EXAMPLE} --decode 012"))
        .fails("character 3 of the bits is '2'");
    sandbox.hufz(&format!("explain {EXAMPLE} --encode TEX")).fails("symbol 3 of the text, 'X'");
}

#[test]
fn the_tree_is_drawn_for_the_terminal_and_for_graphviz() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox
            .hufz("explain 1,1;ab --tree")
            .text()
            .ends_with("  ●─┬0─ a  0\n    └1─┬0─ b  10\n       └1╌ (unused)\n")
    );
    let dot = sandbox.hufz(&format!("explain {EXAMPLE} --dot")).text();
    assert!(
        dot.starts_with("digraph")
            && dot.contains(r#"n1100 [label="S\n1100""#)
            && dot.contains("n110 -> n1100"),
        "{dot}"
    );
}

#[test]
fn code_gives_one_result_with_every_algorithm_and_reports_a_fall_back() {
    let sandbox = Sandbox::new();
    let words = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/words.csv");
    let expected = sandbox.hufz_with(&["code", "--json", words], b"").json();
    assert_eq!(expected["symbols"][0]["symbol"], "the");
    for algorithm in hufz::lengths::Algorithm::ALL {
        let found = sandbox
            .hufz_with(&["code", "--json", "--stats", "--algorithm", algorithm.name(), words], b"")
            .json();
        assert_eq!((&found["symbols"], &found["fell_back"]), (&expected["symbols"], &json!(false)));
        assert!(found["comparisons"].as_u64().unwrap() > 10);
    }
    let fibonacci = std::iter::successors(Some((1u64, 1)), |&(a, b)| Some((b, a + b))).take(60);
    sandbox.write("steep", fibonacci.map(|(weight, _)| format!("{weight}\n")).collect::<String>());
    assert_eq!(
        sandbox.hufz("code --json --algorithm belal-elmasry steep").json()["fell_back"],
        true
    );
    assert!(
        sandbox
            .hufz("code --algorithm belal-elmasry --presorted steep")
            .text()
            .contains("fell back to levels")
    );
    sandbox.hufz("compress --algorithm belal-elmasry f").says(0, "fell back to levels");
}

#[test]
fn code_keeps_probabilities_exact_and_honours_its_limits() {
    let sandbox = Sandbox::new();
    let code = |arguments: &[&str]| {
        sandbox.hufz_with(
            &[&["code", "--json"], arguments].concat(),
            b"b,0.25\na,0.125\nd,0.5\nz,0\nc,0.125\n",
        )
    };
    let found = code(&[]).json();
    assert_eq!((&found["notation"], &found["total_bits"]), (&json!("1,1,2;dbac"), &json!(1.75)));
    assert_eq!(
        found["symbols"][3],
        json!({"symbol": "c", "weight": 0.125, "length": 3, "code": "111"})
    );
    assert_eq!(code(&["--max-length", "2"]).json()["notation"], "0,4;badc");
    code(&["--max-length", "1"]).fails("4 symbols do not fit");
    code(&["--presorted"]).fails("line 2: the weight is less than the one before");
}

#[test]
fn explain_judges_given_codewords() {
    let sandbox = Sandbox::new();
    let all = "prefix_free uniquely_decodable complete canonical";
    for (code, holds, kraft_sum, notation) in [
        ("a=0,b=10,c=11", all, 1.0, Some("1,2;abc")),
        ("c=11,b=10,a=0", all, 1.0, Some("1,2;abc")),
        ("a=0,b=11,c=10", all, 1.0, Some("1,2;acb")),
        ("a=000", "prefix_free uniquely_decodable canonical", 0.125, Some("0,0,1;a")),
        ("a=1,b=01,c=00", "prefix_free uniquely_decodable complete", 1.0, Some("1,2;abc")),
        ("to=0,be=10", "prefix_free uniquely_decodable canonical", 0.75, Some("1,1")),
        ("a=0,b=01,c=11", "uniquely_decodable complete", 1.0, Some("1,2;abc")),
        ("a=0,b=01,c=10", "", 1.0, Some("1,2;abc")),
        ("a=0,b=0", "", 1.0, Some("2;ab")),
        ("a=0,b=1,c=01", "", 1.25, None),
    ] {
        let found = sandbox.hufz(&format!("explain --json {code}")).json();
        let mut keys = vec!["prefix_free", "uniquely_decodable", "complete", "canonical"];
        keys.retain(|&key| found[key] == true);
        assert_eq!(
            json!([keys.join(" "), found["kraft_sum"], found["notation"]]),
            json!([holds, kraft_sum, notation]),
            "{code}"
        );
    }
}

#[test]
fn explain_takes_a_table_of_codewords_but_never_takes_counts_for_one() {
    let (sandbox, table) = (Sandbox::new(), "symbol,code\na,1\nb,01\n");
    sandbox.write("table.csv", table);
    for name in [&[][..], &["-"], &["table.csv"]] {
        let arguments = [&["explain", "--json", "--decode", "011"], name].concat();
        assert_eq!(sandbox.hufz_with(&arguments, table.as_bytes()).json()["text"], "ba");
    }
    assert_eq!(sandbox.hufz("explain --json 1,1").json()["notation"], "1,1");
    sandbox.hufz("explain 0,10,11").fails("use: hufz explain '{0,10,11}'");
    sandbox.hufz("explain 1,01,00").says(0, "these are taken as counts");
    assert_eq!(sandbox.hufz("explain a=1, b = 01 --json --decode 011").json()["text"], "ba");
    sandbox.hufz("explain -1,1").fails("the count for length 1");
    sandbox.hufz("explain table1.csv").fails("no file has that name");
    sandbox.hufz("explain a=0,b=2").fails("'2' is not a codeword");
}
