use super::*;

/// The entries as `label=weight`, or the error.
fn entries_with(bytes: impl AsRef<[u8]>, hints: &Hints) -> String {
    match read(bytes.as_ref(), hints) {
        Ok(table) => table
            .weights
            .iter()
            .enumerate()
            .map(|(index, weight)| format!("{}={weight}", table.label(index)))
            .collect::<Vec<_>>()
            .join("|"),
        Err(error) => error.to_string(),
    }
}

fn entries(bytes: impl AsRef<[u8]>) -> String {
    entries_with(bytes, &Hints::default())
}

#[test]
fn every_way_of_writing_one_table_gives_its_entries() {
    let tables = [
        "the,50\ncafé,25\nof,1200\n",
        "the;50\r\ncafé;25\r\nof;1200",
        "the\t50\rcafé\t25\rof\t1200\r",
        "the   50\n café 25 \nof\t 1200\n",
        "the|50\ncafé|25\nof|1200\n\x1a",
        "\"the\",\"50\"\n\"café\",\"25\"\n\"of\",\"1200\"\n",
        " the , 50\ncafé, \"25\"\nof ,1200,,\n",
        "     50 the\n     25 café\n   1200 of\n",
        "  50 the\n  25 café\n1200 of\n",
        "50 the\n25 café\n1200 of\n",
        "50,the\n25,café\n1200,of\n",
        "\u{feff}word,count\n\nthe,50\n,\ncafé,25\n  \nof,1200\n\n",
        "Word counts 2026\nthe,50\ncafé,25\nof,1200\n",
        "Word counts, by hand;\n;\nword;n\nthe;50\ncafé;25\nof;1.200,0\n",
        "# counted today\nword count\nthe 50\ncafé 25\nof 1200\n",
        "sep=;\nthe;50\ncafé;25\nof;1 200\n",
        ",word,count\n0,the,50\n1,café,25\n2,of,1200\n",
        ",the,50\n,café,25\n,of,1200\n",
        "word,count,note\nthe,50,\ncafé,25,loan\nof,1200,\n",
        "the,+50\ncafé,2.5e1\nnever,0\nof,\"1,200.00\"\n",
        "the,50\ncafé,25\nof,1200\nTotal,1275\n",
        "the:50\ncafé:25\nof:1200\n",
        "Counts:\nthe: 50\ncafé : 25\nof: 1 200\n",
        "word = count\nthe = 50\ncafé=25\nof = 1200\n",
        "the:50, café:25, of:1200",
        "Exercise\nthe = 50; café = 25;\nof = 1200",
        "```csv\r\nthe,50\r\ncafé,25\r\nof,1200\r\n```\r\n",
        "```json\n// 3 words\n{\"the\": 50, \"café\": 25, \"of\": 1200}\n```",
        "the:50 café:25 of:1200",
        "{\"the\": 50, \"caf\\u00e9\": 2.5e1, \"of\": \"1200\"}",
        "{\n  \"the\": 50,\n  \"café\": 25,\n  \"of\": 1200,\n}\n",
        "{'the': 50, 'café': 25, 'of': 1200}\n",
        "| word | count |\n|:--|--:|\n| `the` | 50 |\n| café | 25 |\n| of | 1200 |\n| **Total** | 1275 |",
        "## Counts\n\nword | n\n--- | ---\nthe | 50\ncafé | 25\nof | 1200\n",
        "| word | the | café | of |\n|---|---|---|---|\n| count | 50 | 25 | 1200 |\n",
    ];
    for table in tables {
        assert_eq!(entries(table), "the=50|café=25|of=1200", "{table:?}");
    }
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        [mark, tables[1]].concat().encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let windows_1252 = b"the,50\ncaf\xe9,25\nof,1200".to_vec();
    for bytes in [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
        windows_1252,
    ] {
        assert_eq!(entries(bytes), "the=50|café=25|of=1200");
    }
}

#[test]
fn symbols_may_be_anything() {
    assert_eq!(
        entries("\"a,b\",1\n\" x\",2\nx,3\n\" \",4\n\"\"\"\",5\n\"l\nm\",6\n#,7\n"),
        "a,b=1| x=2|x=3| =4|\"=5|l\nm=6|#=7"
    );
    assert_eq!(
        entries("      2 \n      3  \n      4 a,5\n      5 \"b\n      6 7\n12345678 c d\n"),
        "=2| =3|a,5=4|\"b=5|7=6|c d=12345678"
    );
    assert_eq!(entries("      3 10\n      1 20\n"), "10=3|20=1");
    assert_eq!(entries("10,3\n20,1\n"), "10=3|20=1");
    assert_eq!(entries("count,byte\n3,10\n1,20\n"), "10=3|20=1");
    assert_eq!(entries("\"new york\" 3\n\"so 1\n, 2\n"), "new york=3|\"so=1|,=2");
    assert_eq!(entries("3 new york\n1 rome\n"), "new york=3|rome=1");
    assert_eq!(entries(",\t3\n;\t1\n"), ",=3|;=1");
    assert_eq!(entries("a,1\nb,2\ntotal,4\n"), "a=1|b=2|total=4");
    assert_eq!(entries("only,7"), "only=7");
}

#[test]
fn a_colon_divides_only_where_nothing_else_would() {
    for (table, expected) in [
        ("said: 5\nthe 3\nand 2\n", "said:=5|the=3|and=2"),
        ("12:30,5\n12:45,7\n", "12:30=5|12:45=7"),
        ("12:30 500\n12:45 700\n", "12:30=500|12:45=700"),
        ("17 host:80\n3 host:22\n", "host:80=17|host:22=3"),
        ("a:,5\nb:,3\n", "a:=5|b:=3"),
        ("a: 0,5\nb: 0,25\n", "a=50|b=25"),
        ("== 5\n!= 9\n<= 3\n", "===5|!==9|<==3"),
        (": 5\n= 9\n", ":=5|==9"),
        ("+: 5\n-: 9\n", "+=5|-=9"),
        ("あ：5、い:9，う:3", "あ=5|い=9|う=3"),
        ("a: 5, new york: 9, and c: 12", "a=5|new york=9|c=12"),
        ("|char|count|\n|-|-|\n| a | 9 |\n|   | 4 |\n", "a=9| =4"),
        ("|symbol|count|\n|-|-|\n|1|9|\n", "1=9"),
        ("1:5,2:9", "1=5|2=9"),
        ("a:5, :3, b:2", "a=5| =3|b=2"),
        ("std::vec: 5\n:: 2\n : 3\n,: 4\n", "std::vec=5|:=2| =3|,=4"),
        ("{' ': 5, ':': 2, \"'\": 1, 'a, b': 3}", " =5|:=2|'=1|a, b=3"),
        ("s|n\n-|-\n\\||1\n` `|2\n\"|3\n", "|=1| =2|\"=3"),
    ] {
        assert_eq!(entries(table), expected, "{table:?}");
    }
}

#[test]
fn fractions_are_exact_and_are_not_taken_for_dates() {
    assert_eq!(entries("a,1/2\nb,1/3\nc,1 / 6\n"), "a=3|b=2|c=1");
    assert_eq!(entries("a=0.5, b=1/3"), "a=15|b=10");
    assert_eq!(entries("1,1/2\n2,1/4\n3,1/4\n"), "1=2|2=1|3=1");
    assert_eq!(entries("0,1/3\n1,1/3\n2,1/4\n"), "0=4|1=4|2=3");
    assert_eq!(entries("x,P(x)\n5,1/2\n7,1/3\n"), "5=3|7=2");
    assert_eq!(entries("5,1/2\n7,1/3\n"), "1/2=5|1/3=7");
    assert_eq!(
        entries("a,1/4294967311\nb,2/4294967357\nc,1\n"),
        "a=2328306428|b=4656612807|c=10000000000000000000"
    );
}

#[test]
fn tables_that_may_be_meant_otherwise_get_a_note() {
    let notes = |table: &str| read(table.as_bytes(), &Hints::default()).unwrap().notes.join("\n");
    assert!(notes("a,0.5\nb,0.4").contains("add up to 0.9, not 1"));
    assert!(notes("a,1/2\nb,2/3").contains("add up to 7/6, not 1"));
    assert!(notes("a,50%\nb,45%").contains("add up to 0.95, not 1"));
    assert!(notes("symbol,count\n5,9").contains("only one symbol was found, '5'"));
    assert!(notes("5,1/2\n7,1/3").contains("the fractions are taken as symbols"));
    assert!(notes("a: 5\nb 9").contains("use --delimiter colon"));
    for fine in ["a,1/3\nb,2/3", "a,1\nb,1", "a,2.5\nb,0.5", "a,0.30000000000000004\nb,0.7"] {
        assert_eq!(notes(fine), "");
    }
}

#[test]
fn bare_weights_and_probabilities_are_exact() {
    assert_eq!(entries("weight\n5\n\n0\n  7\n"), "0=5|2=7");
    assert_eq!(entries("a,0.25\nb,.5\nc,12.5%\nd,1e-3\n"), "a=250|b=500|c=125|d=1");
    assert_eq!(entries("a;0,25\nb;1,250\n"), "a=25|b=125");
    assert_eq!(entries("a\t1,250\nb\t1,000,000\n"), "a=1250|b=1000000");
    assert_eq!(entries("a,18446744073709551614\nb,1\n"), "a=18446744073709551614|b=1");
    assert_eq!(entries("a,0.75\nb,1e-300\n"), "a=7500000000000000000|b=1");
}

#[test]
fn faults_and_doubts_name_the_line_the_cause_and_the_flag() {
    let cases = [
        ("a,1\n\nb,-2\n", "line 3: the weight '-2' is negative"),
        ("a,-1\nb,2\n", "line 1: the weight '-1' is negative"),
        ("a,1\nb,2\na,0\n", "line 3: the symbol 'a' is repeated from line 1"),
        ("a,18446744073709551615\nb,1\n", "line 2: the total of the weights overflows"),
        ("a,1\nb,1e40\n", "line 2: the total of the weights overflows"),
        ("a,1O\nb,2\nc,3\n", "line 1: the weight '1O' is not a number"),
        ("a,NaN\nb,2\nc,3\n", "line 1: the weight 'NaN' is not a number"),
        ("word,count\na,#DIV/0!\nb,2\n", "line 2: the weight '#DIV/0!' is not a number"),
        ("name,value\na,many\nb,2\n", "line 2: the weight 'many' is not a number"),
        ("New York 5\nLA 3\nSF 2\n", "line 1: it has 3 fields, not 2"),
        ("a;5\nb,3\nc,2\n", "line 1: 'a;5' has no weight"),
        ("a,about 3\nb,2\n", "line 1: the weight 'about 3' is not a number"),
        ("a,\nb,2\nc,3\n", "line 1: 'a' has no weight"),
        ("a,1\nb\nc,3\n", "line 2: 'b' has no weight"),
        ("a,1\nb,two\nc,3\n", "line 2: the weight 'two' is not a number"),
        ("a,1\nb,2,500\nc,3\n", "line 2: it has 3 fields, not 2"),
        ("a,1\nb,2\n\",3\nc,4\n", "line 3: a quote is not closed"),
        (
            "a;1.250\nb;7\n",
            "line 1: the weight '1.250' could have decimals or thousands; settle it with --decimal",
        ),
        ("a;0,5\nb;0.5\n", "line 2: the weight '0.5' marks its decimals unlike the rest"),
        (
            "3 10\n1 20\n",
            "line 1: more than one column could hold the weights; name it with --weight-column",
        ),
        ("0,25\n0,75\n", "--delimiter none"),
        ("1,050\n2,500\n", "line 1: each line could be one number"),
        (
            "Counts 2026\nword count\na 1\nb 2\n",
            "line 2: the weight 'count' is not a number; if the line is a title, pass it with --skip",
        ),
        ("a,1/2\nb,1/0\nc,1/2\n", "line 2: the weight '1/0' is not a number"),
        ("a:1, b:2, c:3\nd:x, e:5", "line 2: the weight 'x' is not a number"),
        ("a:1, b:2, c:3\nd:5, e 3, f:2", "line 2: 'd:5, e 3, f:2' has no weight"),
        ("a:5/b:9/c:3", "line 1: the weight 'a:5/b:9/c:3' is not a number"),
        ("a:5, b:9, c\nd:1, e:2", "line 1: 'a:5, b:9, c' has no weight"),
        ("a:1, b:2\nc:5 d e:3", "line 2: 'c:5 d e:3' has no weight"),
        ("|a|b|c|\n|-|-|-|\n|5x|3|1|\n", "line 3: the weight '5x' is not a number"),
        ("a: 1\nb: 2\nc 3\n", "line 3: 'c 3' has no weight"),
        ("{\"a\": 1,\n\"a\": 2}", "line 2: the symbol 'a' is repeated from line 1"),
        ("{\"a\": 1,\n\"b\": [2]}", "line 2: the weight '[2]' is not a number"),
        ("{\"a\": 1, \"b\"", "the JSON is not an object of symbols and weights: EOF"),
        ("\n\n", "has no weights"),
        ("a,0\n", "has no weight above zero"),
    ];
    for (table, message) in cases {
        assert!(entries(table).contains(message), "{table:?} gives {}", entries(table));
    }
    assert!(
        entries(b"\xc3\xa9,1\n\xe9,2\n").starts_with("line 2: the text is UTF-8, but not here")
    );
    assert!(
        entries(b"\xe4\xee\xec,1\n")
            .ends_with("does not look like Windows-1252; name its encoding with --encoding")
    );
}

#[test]
fn stray_quotes_never_swallow_entries() {
    let with =
        |quotes, table| entries_with(table, &Hints { quotes: Some(quotes), ..Hints::default() });
    let stray = "the,50\n\"I,7\nand,40\nof,30\n\"We,5\nto,20\n";
    let paired = "the,50\n\"I,7\nand,40\nsaid\",5\nto,20\n";
    for table in [
        stray,
        paired,
        "a;1\n\"b;2\n\";3\n",
        "a,1\n\"b\"c,2\n",
        "1\ta\n2\t\"b\n3\tc\"\n",
        "1,a\n2,\"b\n3,c\n",
    ] {
        let message = entries(table);
        assert!(
            message.starts_with("line 2: a quote") && message.contains("--quotes literal"),
            "{message}"
        );
    }
    assert_eq!(with(Quotes::Literal, stray), "the=50|\"I=7|and=40|of=30|\"We=5|to=20");
    assert_eq!(with(Quotes::Group, paired), "the=50|I,7\nand,40\nsaid=5|to=20");
    assert_eq!(entries("\"Moby Dick\" word counts\n5\",1\nb,2\n"), "5\"=1|b=2");
}

#[test]
fn quoted_returns_and_line_feeds_stay_distinct_with_any_line_end() {
    for end in ["\n", "\r\n", "\r"] {
        let table = ["\"\r\",1", "\"\n\",2", "\"\r\n\",3", "a,4", ""].join(end);
        assert_eq!(entries(table), "\r=1|\n=2|\r\n=3|a=4", "{end:?}");
    }
}

#[test]
fn each_flag_settles_its_doubt() {
    let none = Hints::default;
    assert_eq!(
        entries_with("a;1.250\nb;7\n", &Hints { decimal: Some(DecimalMark::Comma), ..none() }),
        "a=1250|b=7"
    );
    assert_eq!(
        entries_with("3 10\n1 20\n", &Hints { weight_column: Some(1), ..none() }),
        "10=3|20=1"
    );
    assert_eq!(
        entries_with("0,25\n0,75\n", &Hints { delimiter: Some(Delimiter::None), ..none() }),
        "0=25|1=75"
    );
    assert_eq!(
        entries_with("Counts 2026\nword count\na 1\n", &Hints { skip: Some(2), ..none() }),
        "a=1"
    );
    assert_eq!(
        entries_with(b"\xb9,1\n", &Hints { encoding: Some(encoding_rs::WINDOWS_1250), ..none() }),
        "ą=1"
    );
}

#[test]
fn random_text_gives_a_valid_table_or_an_error() {
    let mut rng = fastrand::Rng::with_seed(15);
    let pieces = [
        "a", "é", "1", "25", "0", ".", ",", ";", "\t", " ", "      3 ", "\"", "\n", "\n", "\r",
        "-", "e9", "%", "count", ":", "=", "：", "、", "\u{3000}", "and ", "/", "'", "{", "}", "|",
        "|-|",
    ];
    let mut tables = 0;
    for _ in 0..40_000 {
        let text: String =
            (0..rng.usize(..14)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        if let Ok(table) = read(text.as_bytes(), &Hints::default()) {
            assert!(hufz::lengths::Builder::default().build(&table.weights).is_ok(), "{text:?}");
            assert_eq!(table.weights.len(), table.label_spans.len());
            tables += 1;
        }
    }
    assert!(tables > 1000);
}

#[test]
fn weights_may_run_along_a_row() {
    for table in [
        "Character p q r\nFrequency 40 12 7\n",
        "Character p, q, r\nFrequency 40, 12, 7\n",
        "Table 1: Letter frequencies\nCharacter p q r\nFrequency 40 12 7\n",
        "Character\tp\tq\tr\nFrequency\t40\t12\t7\n",
        "Character,p,q,r\nTimes seen,40,12,7\n",
        "p q r\n40 12 7\n",
        "p,q,r\n40,12,7",
        ",p,q,r,Total\nn,40,12,7,59",
        "     p q r\nfreq 40 12 7\n",
        "Symbols: p, q, r\nWeights: 40, 12, 7\n",
        "Exercise 3\n\nSource symbol  p  q  r\n-----------\nRelative frequency (in thousands) 40 12 7\n",
        "+---+---+---+\n| p | q | r |\n+---+---+---+\n| 40 | 12 | 7 |\n",
    ] {
        assert_eq!(entries(table), "p=40|q=12|r=7", "{table:?}");
    }
    assert_eq!(entries("x 1 2 3\np 0.5 0.3 0.2"), "1=5|2=3|3=2");
    for list in [
        "[0.1, 0.2, 0.3, 0.4]",
        "(1,2,3,4,)\n",
        "{.1, .2, .3, .4}",
        "[1 2 3 4]",
        "[\n  1,\n  2,\n 3, 4\n]\n",
    ] {
        assert_eq!(entries(list), "0=1|1=2|2=3|3=4", "{list:?}");
    }
    for (table, cause) in [
        ("Word the count of\nFrequency 40 12 7\n", "--weights-in row"),
        ("p q r\n40 - 7\n", "--weights-in row"),
        ("Character p q r\nFrequency 40 12\n", "2 weights under 3 symbols"),
        ("Character p q\nFrequency 40 12 7\n", "3 weights under 2 symbols"),
        ("Character p q r\nFrequency 40 l2 7\n", "'l2' is not a number"),
        ("Character p q r\nFrequency 40 12 7\nLength 1 2 2", "line 3: it follows"),
    ] {
        assert!(entries(table).contains(cause), "{}", entries(table));
    }
}

#[test]
fn a_table_that_could_be_either_way_up_needs_a_flag() {
    let said = |direction| Hints { weights_in: Some(direction), ..Hints::default() };
    for table in ["a,b\n5,9", "1 2 3\n40 12 7", "m,5,6\nn,3,2"] {
        assert!(entries(table).contains("--weights-in"), "{}", entries(table));
    }
    assert_eq!(entries_with("a,b\n5,9", &said(hints::Direction::Row)), "a=5|b=9");
    assert_eq!(entries_with("a,b\n5,9", &said(hints::Direction::Column)), "5=9");
    assert_eq!(entries_with("1 2 3\n40 12 7", &said(hints::Direction::Row)), "1=40|2=12|3=7");
    assert_eq!(entries_with("40 12 7", &said(hints::Direction::Row)), "0=40|1=12|2=7");
}
