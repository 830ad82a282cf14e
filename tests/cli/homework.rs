//! `code`, from a message to its code and back, step by step.

use serde_json::{Value, json};

use crate::codes::has_lines;
use crate::sandbox::Sandbox;

#[test]
fn abracadabra_goes_from_counts_to_bits() {
    let sandbox = Sandbox::new();
    let text = sandbox.hufz("code --text abracadabra --steps --merge-tree --encode").text();
    has_lines(
        &text,
        &["c:1 d:1 b:2 r:2 a:5", "#1 c:1 d:1 2 b:2 r:2 #1:2 a:5", "#2 b:2 r:2 4 #1:2 #2:4 a:5"],
    );
    has_lines(&text, &["11─┬─ a (5) 1 bit", "└─6─┬─2─┬─ c (1) 3 bits", "│ └─ d (1) 3 bits"]);
    has_lines(&text, &["a b r a c a d a b r a", "0 100 111 0 101 0 110 0 100 111 0"]);
    assert!(text.contains("23 bits, against 33 bits in a fixed-length code"));
    let last: Vec<&str> = text.lines().rev().take(3).map(|line| &line[..23]).collect();
    assert_eq!(
        last,
        ["  efficiency      97.6%", "  entropy         2.040", "  average length  2.091"]
    );

    for algorithm in ["heap", "two-queue"] {
        let found = sandbox
            .hufz(&format!("code --text abracadabra --steps --json --algorithm {algorithm}"))
            .json();
        let merges = [(1, 1), (2, 2), (2, 4), (5, 6)];
        let merges = merges
            .map(|(left, right)| json!({"left": left, "right": right, "weight": left + right}));
        assert_eq!((&found["merges"], &found["notation"]), (&json!(merges), &json!("1,0,4;abcdr")));
    }
}

#[test]
fn only_huffmans_own_tree_has_sums() {
    let sandbox = Sandbox::new();
    let sums = |flags: &str| {
        let dot = sandbox.hufz(&format!("code --text abracadabra --dot {flags}")).text();
        let labels = dot.split("[label=\"").filter_map(|rest| rest.split('"').next()?.parse().ok());
        (labels.collect::<Vec<u32>>(), dot.contains("The canonical tree"))
    };
    assert_eq!(sums(""), (vec![], true));
    assert_eq!(sums("--merge-tree"), (vec![11, 6, 2, 4], false));
    assert_eq!(sums("--merge-tree --algorithm splitting"), (vec![11, 6, 2, 4], false));
    let long = format!("{},1\nb{},2\n", "é".repeat(20_000), "\u{301}".repeat(20_000));
    for flags in [&["code", "--dot"][..], &["code", "--dot", "--merge-tree"]] {
        assert!(sandbox.hufz_with(flags, long.as_bytes()).text().len() < 1500);
    }
}

#[test]
fn the_level_methods_show_their_own_course() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "w",
        ["2\n".repeat(10), "3\n".repeat(10), "5\n".repeat(5), "9\n".repeat(5)].concat(),
    );
    for algorithm in ["levels", "splitting", "belal-elmasry"] {
        let found = sandbox.hufz(&format!("code w --steps --json --algorithm {algorithm}")).json();
        let levels = found["levels"].as_array().unwrap();
        let column = |key| Value::from_iter(levels.iter().map(|level| level[key].clone()));
        assert_eq!(
            (column("bound"), column("node_count")),
            (json!([4, 8, 14]), json!([20, 15, 13]))
        );
        assert_eq!(
            (column("lifted"), &levels[1]["placed"]),
            (json!([0, 1, 3]), &json!([5, 5, 5, 5, 5]))
        );
        assert!(found.get("merges").is_none());
    }
    let text = sandbox.hufz("code w --steps --algorithm levels").text();
    has_lines(
        &text,
        &[
            "level 2, with the bound 14",
            "weights placed: 9 9 9 9 9",
            "13 nodes: 6 8 8 9 9 9 9 9 9 10 10 12 12",
        ],
    );
    assert!(sandbox.hufz("code w --steps --max-length 5").text().contains("package-merge"));
}

#[test]
fn long_steps_are_cut_unless_all_are_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.write("w", (1..=500).map(|weight| format!("{weight}\n")).collect::<String>());
    let merges =
        |text: &str| text.lines().filter(|line| line.trim_start().starts_with('#')).count();
    let cut = sandbox.hufz("code w --steps").text();
    assert!(merges(&cut) == 16 && cut.contains("483 more merges: see --all"), "{cut}");
    assert_eq!(merges(&sandbox.hufz("code w --steps --all").text()), 499);
}

#[test]
fn any_message_comes_back_from_its_bits() {
    let sandbox = Sandbox::new();
    for (unit, message, symbols, as_json) in [
        ("characters", "すもも も もも", 3, "すもも も もも"),
        ("characters", "aaa", 1, "aaa"),
        ("words", "to be or not to be", 4, "to be or not to be"),
        ("bytes", r"ä \", 4, r"\xc3\xa4\x20\\"),
    ] {
        let code = |more: &[&str]| {
            sandbox.hufz_with(&[&["code", "--text", message, "--by", unit], more].concat(), b"")
        };
        let found = code(&["--json", "--encode"]).json();
        let bits = found["bits"].as_str().unwrap();
        assert_eq!(
            (&found["total_bits"], found["symbols"].as_array().unwrap().len()),
            (&json!(bits.len()), symbols)
        );
        assert_eq!(code(&["--json", "--decode", bits]).json()["text"], as_json);
        assert_eq!(code(&["--json", "--encode", as_json]).json()["bits"], bits);
        assert!(code(&["--decode", bits]).text().contains(&format!("Decoded:\n{message}\n")));
    }
}

#[test]
fn a_tables_labels_are_matched_longest_first_with_second_thoughts() {
    let sandbox = Sandbox::new();
    let encode = |text| {
        sandbox.hufz_with(&["code", "--json", "--encode", text], b"a,8\nab,4\nbc,2\nnew york,1\n")
    };
    assert_eq!(encode("ab a new york").json()["bits"], "100111");
    assert_eq!(encode("abc").json()["bits"], "0110");
    for table in ["a:5, space:3, b:2", "a,5\n\\x20,3\nb,2"] {
        let found =
            sandbox.hufz_with(&["code", "--json", "--encode", "a b"], table.as_bytes()).json();
        assert_eq!(found["bits"], "01011");
    }
    encode("a bc york").fails("symbol 3 of the text, 'york', is not in the code");
    sandbox
        .hufz_with(&["code", "--text", "ab", "--encode", "a b"], b"")
        .fails(r"symbol 2 of the text, '\x20'");
    sandbox.hufz("code --text abc --decode 1").fails("the bits end in the middle");
}

#[test]
fn counting_a_file_does_not_depend_on_where_its_pieces_end() {
    let sandbox = Sandbox::new();
    let text = "größe 日本\n".repeat(30_000);
    sandbox.write("utf8", &text);
    sandbox.write(
        "utf16",
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    for (name, unit, symbols) in
        [("utf8", "characters", 9), ("utf16", "characters", 9), ("utf8", "words", 2)]
    {
        let found = sandbox.hufz(&format!("code --json --count {name} --by {unit}")).json();
        let weights: Vec<_> =
            found["symbols"].as_array().unwrap().iter().map(|it| it["weight"].clone()).collect();
        assert_eq!(weights, vec![json!(30_000); symbols]);
    }
    let by_bytes = sandbox.hufz("code --json --count f --by bytes").json();
    assert_eq!(by_bytes["symbols"], sandbox.hufz("inspect --json f").json()["symbols"]);
    sandbox
        .hufz_with(&["code", "--count", "-"], b"a\nb\xff")
        .fails("line 2 is not valid UTF-8; use --by bytes");
    sandbox.hufz("code --count -").fails("has no characters");
    sandbox.hufz("code --by words f").says(2, "--text");
}

#[test]
fn a_space_looks_the_same_everywhere_and_characters_look_like_themselves() {
    let sandbox = Sandbox::new();
    for (arguments, input) in [
        (&["code", "--text", "a  "][..], ""),
        (&["code"], "a,1\n\" \",2\n"),
        (&["inspect"], "a  "),
        (&["explain", "2;a "], ""),
    ] {
        let text = sandbox.hufz_with(arguments, input.as_bytes()).text();
        assert!(text.contains("\n  \\x20  ") && text.contains(r"\x20 is a space"), "{text}");
    }
    has_lines(&sandbox.hufz(r"explain 2;\xc3\xa4 --decode 01").text(), &["Decoded:", "ä"]);
}

#[test]
fn a_wrong_guess_leads_to_the_right_command() {
    let sandbox = Sandbox::new();
    sandbox.hufz("code abracadabra").fails("use: hufz code --text abracadabra");
    sandbox.hufz_with(&["code", "it's so"], b"").fails(r"use: hufz code --text 'it'\''s so'");
    sandbox.hufz_with(&["code"], b"abracadabra\n").fails("use: hufz code --text abracadabra");
    sandbox.hufz("code a:5,b:9").fails("use: echo 'a:5,b:9' | hufz code");
    sandbox.hufz("code --text hello world").says(2, "put quotes around several words");
    let echoed = sandbox.hufz_with(&["code", "--count", "-"], b"abracadabra\n").text();
    assert!(echoed.contains("Note: the line end is counted"));
    sandbox.hufz("code f").fails("use: hufz code --count f");
    sandbox.hufz("explain abracadabra").fails("use: hufz code --text abracadabra");
    sandbox.hufz("explain 1,2;äöü").fails("use: hufz code --text äöü");
    sandbox.hufz("explain f").fails("use: hufz inspect f");
}

#[test]
fn the_help_keeps_its_commands_on_the_screen_and_its_examples_run_in_order() {
    let sandbox = Sandbox::new();
    sandbox.write("model.bin", &sandbox.original);
    for flag in ["-h", "--help"] {
        let help = sandbox.hufz(flag).text();
        let last_lines: Vec<&str> = help[help.find("Commands:").unwrap()..].lines().collect();
        assert!(last_lines.len() < 24 && last_lines.iter().all(|line| line.len() <= 80), "{help}");
    }
    let help = sandbox.hufz("-h").text();
    let examples: Vec<&str> =
        help.lines().filter_map(|line| line.strip_prefix("  hufz ")).collect();
    examples
        .iter()
        .for_each(|example| drop(sandbox.hufz(example.split("  ").next().unwrap()).ok()));
    assert!(examples.len() == 4 && sandbox.read("copy.bin") == sandbox.original);
}

#[test]
fn given_codewords_are_used_as_they_are() {
    let sandbox = Sandbox::new();
    let explain =
        |code: &str, flags: &[&str]| sandbox.hufz_with(&[&["explain", code], flags].concat(), b"");
    let found = explain("a=0 b=10 c=110 d=111", &["--json", "--decode", "010110"]).json();
    assert_eq!((&found["text"], &found["notation"]), (&json!("abc"), &json!("1,1,2;abcd")));

    let found =
        explain("a=1, b=01, c=00", &["--json", "--encode", "cab", "--decode", "011"]).json();
    assert_eq!((&found["bits"], &found["text"]), (&json!("00101"), &json!("ba")));
    assert_eq!(
        found["symbols"][1],
        json!({"symbol": "b", "weight": null, "length": 2, "code": "01", "canonical_code": "10"})
    );
    let tree = explain("a=1, b=01, c=00", &["--tree"]).text();
    has_lines(&tree, &["●─┬0─┬0─ c 00", "│ └1─ b 01", "└1─ a 1"]);

    assert_eq!(explain("a=1 space=0", &["--json", "--encode", "a a"]).json()["bits"], "101");
    assert_eq!(explain("to=1 be=0", &["--json", "--decode", "10"]).json()["text"], "to be");
    let long = "1".repeat(127);
    assert_eq!(
        explain(&format!("a=0 ä={long}"), &["--json", "--encode", "ä"]).json()["bits"],
        long
    );

    explain("a=0 b=10 c=11", &["--decode", "0101"]).fails("at bit 4: 1 is left over after 'ab'");
    explain("a=0 b=10", &["--decode", "0110"]).fails("no symbol has the code that starts at bit 2");
    explain("a=0 b=10", &["--encode", "abc"])
        .fails("symbol 3 of the text, 'c', is not in the code");
}

#[test]
fn a_code_that_is_not_prefix_free_shows_its_readings() {
    let sandbox = Sandbox::new();
    let text = sandbox.hufz("explain A=0,B=00 --decode 000 --tree").text();
    has_lines(&text, &["●─┬0─ A 0", "│ └─┬0─ B 00", "│ └1╌ (unused)"]);
    has_lines(&text, &["It is not prefix-free:", "A=0 is a prefix of B=00"]);
    has_lines(&text, &["AAA 0 0 0", "AB 0 00", "BA 00 0"]);
    assert!(sandbox.hufz("explain a=0,b=0").text().contains("a=0 is the same as b=0"));

    let decode = |code, bits: &str| {
        let found = sandbox.hufz(&format!("explain {code} --json --decode {bits}")).json();
        json!([found["text"], found["readings"], found["reading_count"]])
    };
    assert_eq!(decode("A=0,B=00", "000"), json!([null, ["AAA", "AB", "BA"], 3]));
    assert_eq!(decode("a=0,b=01,c=11", "0111"), json!(["bc", ["bc"], 1]));
    assert_eq!(decode("A=0,B=00", &"0".repeat(500))[2], u64::MAX);
    // Trying every way to cut the zeros would never end.
    sandbox.hufz(&format!("explain A=0,B=00 --decode {}1", "0".repeat(500))).fails("at bit 501");
}

#[test]
fn code_takes_codewords_for_weights_but_points_to_explain() {
    let sandbox = Sandbox::new();
    let code = |table: &str| {
        sandbox.hufz_with(&["code", "--json", "--decode", "010110"], table.as_bytes())
    };
    assert_eq!(code("a=0 b=10 c=110 d=111").json()["text"], "dbcd");
    for (table, is_noted) in [
        ("a=0 b=10 c=110 d=111", true),
        (r#"{"a": "01", "b": "10"}"#, true),
        ("a b c\n0 10 11", true),
        ("symbol,codeword\na,1\nb,2", true),
        ("code,count\na,1\nb,2", false),
        ("a,1\nb,1", false),
        ("{0.6, 0.4}", false),
    ] {
        assert_eq!(
            code(table).json()["notes"].to_string().contains("hufz explain"),
            is_noted,
            "{table}"
        );
    }
    code("A=0 B=00").fails("if these are codewords, give them to 'hufz explain'");
}
