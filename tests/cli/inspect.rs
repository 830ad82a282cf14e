//! `inspect`, on ordinary files and on compressed ones.

use serde_json::json;

use crate::codes::has_lines;
use crate::samples;
use crate::sandbox::Sandbox;

#[test]
fn inspect_gives_an_ordinary_files_optimal_code() {
    let sandbox = Sandbox::new();
    let found = sandbox.hufz_with(&["inspect", "--json"], b"abracadabra").json();
    assert_eq!((&found["notation"], &found["total_bits"]), (&json!("1,0,4;abcdr"), &json!(23)));
    assert_eq!(
        found["symbols"][4],
        json!({"symbol": "r", "weight": 2, "length": 3, "code": "111"})
    );
    assert_eq!(
        sandbox.hufz("inspect --json f").json()["compressed_bytes"],
        sandbox.compressed.len()
    );
    assert_eq!(sandbox.hufz_with(&["inspect", "--json"], b"aaa").json()["total_bits"], 3);
    assert!(sandbox.hufz("inspect").text().contains("0 bytes"));
    sandbox.hufz("inspect --max-length 3 f").fails("do not fit in codes of at most 3 bits");
}

#[test]
fn what_inspect_prints_parses_back() {
    let sandbox = Sandbox::new();
    sandbox.write("noise", samples::noise(2000));
    for name in ["noise", "f", "z"] {
        let found = sandbox.hufz(&format!("inspect --json {name}")).json();
        let notation = found["notation"].as_str().unwrap();
        assert!(
            sandbox
                .hufz(&format!("inspect --all {name}"))
                .text()
                .lines()
                .any(|line| line == notation)
        );
        let explained = sandbox.hufz_with(&["explain", "--json", notation], b"").json();
        let codes = |json: &serde_json::Value| {
            json["symbols"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| format!("{} {}", it["symbol"], it["code"]))
                .collect::<Vec<_>>()
        };
        assert_eq!(codes(&explained), codes(&found));
    }
}

#[test]
fn inspect_shows_a_compressed_files_blocks_planes_and_tables() {
    let sandbox = Sandbox::new();
    let floats = hufz::compress(&samples::of_kind("f32", 100_000));
    sandbox.write("many", [sandbox.compressed.repeat(4), floats, vec![0; 7]].concat());
    let overview = sandbox.hufz("inspect many").text();
    assert!(
        overview.contains("format version 3, 13 blocks")
            && overview.contains("see --block N, or --all"),
        "{overview}"
    );
    assert!(overview.lines().count() < 60 && overview.matches("Table of block").count() == 1);
    let last = sandbox.hufz("inspect many --block 12").text();
    has_lines(&last, &["0 25000 25003 8.001 1 raw"]);
    assert!(
        last.contains("rotate32") && last.contains("Table of block 12, segment 3 (plane 3"),
        "{last}"
    );
    assert!(sandbox.hufz("inspect many --all").text().matches("Table of block").count() >= 13);
    sandbox.hufz("inspect many --block 13").fails("its blocks are 0 to 12");

    let found = sandbox.hufz("inspect --json many").json();
    assert_eq!(found["original_bytes"], 4 * sandbox.original.len() + 100_000);
    assert_eq!(found["compressed_bytes"], sandbox.read("many").len());
    assert_eq!(found["blocks"].as_array().unwrap().len(), 13);
}

fn inspected(sandbox: &Sandbox, compressed: &[u8]) -> String {
    sandbox.hufz_with(&["inspect"], compressed).text()
}

/// A big-endian map of ridges, with 1,201 heights to a row.
fn terrain() -> Vec<u8> {
    let noise = samples::noise(1201 * 300);
    let steps = noise[..1201].iter().map(|&step| i16::from(step % 21) - 10);
    let ridges: Vec<i16> =
        steps.scan(900, |height, step| Some(std::mem::replace(height, *height + step))).collect();
    let heights = ridges.iter().cycle().zip(&noise).map(|(ridge, &dip)| ridge - i16::from(dip % 3));
    heights.flat_map(i16::to_be_bytes).collect()
}

#[test]
fn what_was_found_is_named_in_peoples_words() {
    let sandbox = Sandbox::new();
    let of_kind = |kind| samples::of_kind(kind, 300_000);
    for (original, name) in [
        (of_kind("text"), "text"),
        (of_kind("noise"), "noise"),
        (of_kind("bf16"), "bfloat16"),
        (of_kind("f16"), "float16"),
        (of_kind("f32"), "float32"),
        (of_kind("f64"), "float64"),
        (of_kind("mono"), "16-bit numbers"),
        (of_kind("u32"), "32-bit numbers"),
        (terrain(), "16-bit big-endian, rows of 1,201"),
        (
            samples::noise(99_000)
                .iter()
                .flat_map(|&it| (900 + u16::from(it)).to_le_bytes())
                .collect(),
            "16-bit numbers",
        ),
        (
            samples::noise(400_000)
                .as_chunks()
                .0
                .iter()
                .flat_map(|&it| {
                    (1_600_000_000 + u32::from_le_bytes(it) % 100_000_000).to_le_bytes()
                })
                .collect(),
            "32-bit numbers",
        ),
        (vec![0; 9000], "runs of one byte"),
        (Vec::new(), "nothing"),
    ] {
        let found = sandbox.hufz_with(&["inspect", "--json"], &hufz::compress(&original)).json();
        assert_eq!(found["kinds"][0]["name"], name);
        assert_eq!(found["kinds"][0]["original_bytes"], original.len());
    }
}

#[test]
fn the_first_screen_explains_the_whole_file_however_mixed() {
    let sandbox = Sandbox::new();
    let weights = hufz::compress(&samples::of_kind("f32", 900_000));
    let model = inspected(&sandbox, &[hufz::compress(&samples::text(100_000)), weights].concat());
    let row = |name| model.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(row("  float32").contains(" 90.0% ") && row("  text").contains(" 10.0% "), "{model}");
    let sentence = row("    exponent: 2.");
    assert!(sentence.ends_with("bits of 8; the other three bytes are noise, stored as they are"));

    let parts = samples::all(100_000).into_iter().map(|(_, sample)| sample).chain([terrain()]);
    let mixed = inspected(&sandbox, &parts.flat_map(|it| hufz::compress(&it)).collect::<Vec<_>>());
    assert!(mixed.contains("other kinds"), "{mixed}");
    assert!(mixed.lines().take(24).any(|line| line.contains("see --block N")), "{mixed}");
    assert!(mixed.lines().all(|line| line.chars().count() <= 80), "{mixed}");
}

#[test]
fn the_bits_of_the_data_are_told_apart_from_tables_and_framing() {
    let sandbox = Sandbox::new();
    let at_level = |level: &str, original: &[u8]| {
        inspected(&sandbox, &sandbox.hufz_with(&[level], original).ok())
    };
    // The 9 bits fill 2 bytes, and with the rest they make the 33 of the file.
    has_lines(
        &at_level("--plain", b"banana"),
        &[
            "text: 1.5 bits of 8 for each byte, coded by how common it is",
            "tables, headers and checksums take 26 bytes, or 92.9%",
            "outside the blocks: 5 bytes of signature or padding",
        ],
    );
    for (level, original, truth) in [
        ("-6", &b"banana"[..], "8.0 bits of 8 for each byte, stored as it is"),
        ("--plain", b"abcdefgh", "3.0 bits of 8 for each byte, coded by"),
        ("-6", &[b'a'; 9], "0.0 bits of 8 for each byte\n"),
    ] {
        let text = at_level(level, original);
        assert!(text.contains(truth), "{text}");
    }
}

#[test]
fn a_numeric_plane_shows_numbers_and_a_long_notation_is_cut() {
    let sandbox = Sandbox::new();
    sandbox.write("weights", hufz::compress(&samples::of_kind("f32", 100_000)));
    let (brief, whole) =
        (sandbox.hufz("inspect weights").text(), sandbox.hufz("inspect weights -a").text());
    let first = sandbox.hufz("inspect weights --json").json()["symbols"][0].clone();
    let byte = hufz::code::unescape(first["symbol"].as_str().unwrap().as_bytes()).unwrap()[0];
    let row = format!("{byte} {} {}", first["weight"], first["length"]);
    assert!(
        brief.lines().any(|line| line
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .starts_with(&row))
    );
    assert!(
        brief.contains("... (--all shows it whole)") && !whole.contains("shows it whole"),
        "{brief}"
    );
    let notation = whole.lines().find(|line| line.contains(r";\x")).unwrap();
    assert_eq!(
        sandbox.hufz_with(&["explain", "--json", notation], b"").json()["symbols"][0]["symbol"],
        first["symbol"]
    );
}

#[test]
fn a_file_of_repeats_is_explained_by_its_copies_with_the_literals_table_first() {
    let sandbox = Sandbox::new();
    let log = samples::log(200_000);
    sandbox.write("log", sandbox.hufz_with(&["--no-columns"], &log).ok());
    let found = sandbox.hufz("inspect --json --all log").json();
    let (block, tables) = (&found["blocks"][0], found["tables"].as_array().unwrap());
    let copied = block["repeats"]["copied_bytes"].as_u64().unwrap();
    assert_eq!(block["planes"][0]["original_bytes"], log.len() as u64 - copied);
    assert_eq!(block["planes"][1]["original_bytes"], block["repeats"]["copies"]);
    assert_eq!((&block["transform"], &found["kinds"][0]["name"]), (&json!(null), &json!("text")));
    assert_eq!(
        (&tables[0]["holds"], &tables[0]["notation"]),
        (&json!("literals"), &found["notation"])
    );
    for table in tables {
        assert_eq!(
            block["planes"][table["plane"].as_u64().unwrap() as usize]["holds"],
            table["holds"]
        );
    }

    let text = sandbox.hufz("inspect log --block 0").text();
    let share = format!("text: {:.1}% is copies of earlier bytes", copied as f64 / 2000.0);
    for words in [&share[..], "literals: ", "commands: ", "distances: ", "(plane 1: commands, "] {
        assert!(text.contains(words), "{words} is not in {text}");
    }
    let twice = hufz::compress(&samples::noise(50_000).repeat(2));
    assert!(inspected(&sandbox, &twice).contains("bytes with repeats: 50.0% is copies"));
}

#[test]
fn decimals_are_named_with_their_places() {
    let sandbox = Sandbox::new();
    let cents = samples::noise(90_000).into_iter().scan(5000, |price, step| {
        *price += i32::from(step % 15) - 7;
        Some(*price)
    });
    let prices: Vec<u8> = cents.flat_map(|it| (f64::from(it) / 100.0).to_le_bytes()).collect();
    let text = inspected(&sandbox, &hufz::compress(&prices));
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("float64: ") && words.contains("a decimal of 2 places"), "{text}");
}
