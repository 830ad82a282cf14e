use super::table::{Flaw, Table};
use super::*;

fn example() -> Code {
    "0,1,3,3,2;ETAOINSHR".parse().unwrap()
}

fn bits(text: &str) -> Bits {
    text.chars().map(|digit| digit == '1').collect()
}

fn message(notation: &str) -> String {
    notation.parse::<Code>().unwrap_err().to_string()
}

#[test]
fn the_standard_example_has_the_textbook_rows_and_codewords() {
    let code = example();
    let rows: Vec<_> = code.rows().iter().map(|r| (r.count, r.first_code, r.first_index)).collect();
    assert_eq!(rows, [(0, 0, 0), (1, 0b00, 0), (3, 0b010, 1), (3, 0b1010, 4), (2, 0b11010, 7)]);
    let codewords: Vec<String> = code
        .codewords()
        .map(|word| format!("{} {:02$b}", word.symbol as u8 as char, word.bits, word.length.into()))
        .collect();
    assert_eq!(
        codewords.join(", "),
        "E 00, T 010, A 011, O 100, I 1010, N 1011, S 1100, H 11010, R 11011"
    );
}

#[test]
fn decoding_1100_takes_the_textbook_steps() {
    let mut steps = Vec::new();
    example()
        .trace(&bits("1100"), |step| steps.push((step.difference, step.row.count, step.symbol)))
        .unwrap();
    assert_eq!(steps, [(1, 0, None), (3, 1, None), (4, 3, None), (2, 3, Some(b'S'.into()))]);
}

#[test]
fn bits_that_spell_nothing_are_refused_with_their_place() {
    assert_eq!(example().decode(&bits("00110")), Err(Error::EndsMidCode { start: 2 }));
    assert_eq!(example().decode(&bits("0011100")), Err(Error::UnusedCode { start: 2 }));
    assert_eq!(example().decode(&bits("00111000")), Err(Error::UnusedCode { start: 2 }));
    assert_eq!(example().encode([69, 90]), Err(Error::UnknownSymbol { symbol: 90, index: 1 }));
}

#[test]
fn bad_notation_is_refused_with_its_place() {
    assert_eq!(message("1,3"), "too many codes of length 2: 3, where there is room for 2");
    assert_eq!(message("1,2;aba"), "symbol 'a' is repeated, at places 1 and 3 of the list");
    assert_eq!(message("1,2;ab"), "the counts add up to 3, but the symbol list has 2");
    assert_eq!(message(r"2;a\x4"), r"the backslash at symbol 2 starts neither \\ nor \xNN");
    assert!(message("1,-2;ab").starts_with("the count for length 2 is \"-2\""));
    assert!(message(&["0"; 128].join(",")).contains("limit of 127 bits"));
    assert!(message(&format!("{}99999999", "0,".repeat(40))).contains("limit of 16777216 symbols"));
}

#[test]
fn every_byte_survives_the_notation() {
    let bytes: Vec<u8> = (0..=255).rev().collect();
    let code = Code::from_lengths(&[8; 256]).unwrap().0.with_symbols(&bytes).unwrap();
    assert!(code.to_string().bytes().all(|byte| byte.is_ascii_graphic()));
    assert_eq!(code.to_string().parse(), Ok(code));
}

#[test]
fn a_length_of_zero_is_no_codeword_unless_it_is_alone() {
    let made = |lengths: &[u8]| {
        Code::from_lengths(lengths).map(|(code, order)| (code.to_string(), order)).unwrap()
    };
    assert_eq!(made(&[2, 0, 1, 2]), ("1,2".into(), vec![2, 0, 3]));
    assert_eq!(made(&[0]), ("1".into(), vec![0]));
    assert_eq!(made(&[]), ("0".into(), vec![]));
}

#[test]
fn the_longest_codewords_round_trip() {
    let code: Code = format!("{}2", "1,".repeat(126)).parse().unwrap();
    let encoded = code.encode([127, 0, 89]).unwrap();
    assert_eq!(encoded.iter().len(), 127 + 1 + 90);
    assert_eq!(code.decode(&encoded), Ok(vec![127, 0, 89]));
}

#[test]
fn random_notations_round_trip_or_are_refused() {
    let mut rng = fastrand::Rng::with_seed(14);
    let pieces =
        ["0,", "1,", "2,", "1", "2", "3", ";", "a", "b", "c", r"\x7f", r"\\", "\\", " ", "é"];
    let mut parsed = 0;
    for _ in 0..50_000 {
        let text: String = (0..rng.usize(..9)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        parsed += usize::from(crate::testing::properties::notation_round_trips(&text));
    }
    assert!(parsed > 20, "only {parsed} notations parsed");
}

#[test]
fn a_stored_table_must_be_complete_and_free_of_repeats() {
    assert_eq!(Table::new(&[1, 2], b"abc").unwrap().to_code(), "1,2;abc".parse().unwrap());
    assert_eq!(Table::new(&[1, 3], b"abcd"), Err(Flaw::OverFull));
    assert_eq!(Table::new(&[1, 1], b"ab"), Err(Flaw::Incomplete));
    assert_eq!(Table::new(&[2, 0], b"ab"), Err(Flaw::Incomplete));
    assert_eq!(Table::new(&[], b""), Err(Flaw::Incomplete));
    assert_eq!(Table::new(&[1, 2], b"aba"), Err(Flaw::RepeatedSymbol(b'a')));
}
