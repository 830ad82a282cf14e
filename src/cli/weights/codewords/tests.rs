use super::*;

/// The entries as `symbol=bits`, or the error.
fn entries(text: &str) -> String {
    let shown = |it: &Given| format!("{}={}", it.symbol, it.bits);
    match read(text.as_bytes(), None) {
        Ok(table) => table.entries.iter().map(shown).collect::<Vec<_>>().join("|"),
        Err(error) => error.to_string(),
    }
}

#[track_caller]
fn assert_each<'a>(
    cases: impl IntoIterator<Item = (&'a str, &'a str)>,
    test: fn(&str, &str) -> bool,
) {
    let found = cases.into_iter().map(|(text, wanted)| (text, entries(text), wanted));
    let wrong: Vec<_> = found.filter(|(_, found, wanted)| !test(found, wanted)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn every_way_of_writing_one_code_gives_its_codewords() {
    let texts = [
        "a=1 b=01 c=00",
        "a=1,b=01,c=00",
        "a = 1; b = 01; c = 00;",
        "a:1, b:01 and c:00.",
        "a -> 1, b -> 01, c -> 00",
        "a→1 b→01 c→00",
        "a => 1\nb => 01\nc => 00\n",
        "a - 1\nb - 01\nc - 00\n",
        "a <-> 1, b <-> 01, c <-> 00",
        "a-1, b-01, c-00",
        "a-1\nb-01\nc-00",
        "C(a)=1, C(b)=01, C(c)=00",
        "C = {a: 1, b: 01, c: 00}.",
        "codes = {\n  'a': '1',\n  'b': '01',\n  'c': '00'\n}\n",
        "Huffman code: a=1, b=01, c=00",
        "Decode these bits with a=1, b=01, c=00",
        "- a: 1\n- b: 01\n- c: 00",
        "1. a = 1\n2. b = 01\n3. c = 00",
        "a 1, b 01 and c 00",
        "1 a, 01 b, 00 c",
        "symbol,codeword\ra,1\rb,01\rc,00\r",
        "symbol,p,code\na,.5,1\nb,.25,01\nc,.25,00\nTotal,1,",
        "1=a, 01=b, 00=c",
        "a=0b1 b=0b01 c=0b00",
        "“a”=“1”, “b”=“01”, “c”=“00”",
        "{a=1, b=01, c=00}",
        "{'a': '1', 'b': '01', 'c': '00'}",
        "{\"a\": \"1\",\n\"b\": \"01\", \"\\u0063\": \"00\"}",
        "{\n  \"a\": 1,\n  \"b\": 01,\n  \"c\": 00,\n}\n",
        "a 1 b 01 c 00",
        "a 1, b 01,\nc 00",
        "a,1;b,01;c,00",
        "a;1\nb,01\nc,00",
        "symbol,code\na,=\"1\"\nb,=\"01\"\nc,=\"00\"",
        "(a,1), (b,01), (c,00)",
        "[('a', '1'),\n ('b', '01'),\n ('c', '00')]",
        "a,1\r\nb,01\r\nc,00\r\n",
        "a\t1\rb\t01\rc\t00\r",
        "1 a\n01 b\n00 c",
        "'a' '1'\n'b' '01'\n'c' '00'",
        "\u{feff}\"symbol\";\"code\"\n\"a\";\"1\"\n\n\"b\";\"01\"\n\"c\";\"00\"\n;\n",
        "Exercise 3: a prefix code\na: 1\nb: 01\nc: 00",
        "Table 1\nSymbol Code word\na 1\nb 01\nc 00",
        "x,C(x)\na,1\nb,01\nc,00",
        ",letter,count,codeword,length\n0,a,11,1,1\n1,b,10,01,2\n2,c,1,00,2",
        "a 0.5 1\nb 0.25 01\nc 0.25 00",
        "symbol  length (bits)  code\na 1 1\nb 2 01\nc 2 00",
        "| Symbol | Code |\n|---|---|\n| `a` | `1` |\n| b | 01 |\n| c | 00 |",
        "+---+----+\n| a | 1 |\n| b | 01 |\n| c | 00 |\n+---+----+",
        "```\na 1\nb 01\nc 00\n```",
        "a b c\n1 01 00",
        "Symbols: a, b, c\nCodes: 1, 01, 00",
        "Letter a b c\nFrequency 10 11 1\nHuffman code 1 01 00",
        "| | a | b | c |\n|-|-|-|-|\n| code | 1 | 01 | 00 |",
    ];
    assert_each(texts.map(|text| (text, "a=1|b=01|c=00")), str::eq);
}

#[test]
fn symbols_may_be_anything() {
    let cases = [
        ("0=1 1=01", "0=1|1=01"),
        ("1:0,2:10,3:11", "1=0|2=10|3=11"),
        ("0 1\n1 01\n2 00", "0=1|1=01|2=00"),
        ("code,symbol\n0,1\n10,0", "1=0|0=10"),
        ("Symbol 0 1 2\nCode 0 10 11", "0=0|1=10|2=11"),
        ("' '=0 ','=10 \"'\"=110 '='=111", " =0|,=10|'=110|==111"),
        ("a=0, =10, ,=11", "a=0| =10|,=11"),
        (" =0 ,=10 :=110 ==111", " =0|,=10|:=110|==111"),
        ("- -> 0, > -> 1", "-=0|>=1"),
        ("'->'=0, a=1", "->=0|a=1"),
        (r"{'\n': '0', '\x20': '10', '\\': '11'}", "\n=0| =10|\\=11"),
        ("new york=0, code=10, größe=11", "new york=0|code=10|größe=11"),
        ("new york 0\n' ' 10\n# 11", "new york=0| =10|#=11"),
        ("\" \",0\n\",\",10\n\"\"\"\",11", " =0|,=10|\"=11"),
        (" \t0\n:\t10\n=\t11", " =0|:=10|==11"),
        ("(,0\n),1", "(=0|)=1"),
        ("{0, 01, 11}", "s1=0|s2=01|s3=11"),
        ("0\n01\n11\n", "s1=0|s2=01|s3=11"),
        ("C = {0, 01}", "s1=0|s2=01"),
        ("code=0, total=1", "code=0|total=1"),
        ("end of file=0, a=1", "end of file=0|a=1"),
        ("c(a)=0, b=1", "c(a)=0|b=1"),
        ("the 0 and 10 x-1 11", "the=0|and=10|x-1=11"),
        ("a=0", "a=0"),
    ];
    assert_each(cases, str::eq);
}

#[test]
fn faults_name_the_line_and_the_cause() {
    let too_long = format!("a=1 b={}", "0".repeat(128));
    let cases = [
        ("a=0 b=12", "line 1: '12' is not a codeword"),
        ("0=0 1=12", "'12' is not a codeword"),
        ("a 0 b 12", "'12' is not a codeword"),
        ("a:5, b:9", "'5' is not a codeword of 0s and 1s; for a table of weights, use 'hufz code'"),
        ("a,O\nb,10\nc,11", "line 1: 'O' is not a codeword"),
        ("the=x, of=10, to=11", "line 1: 'x' is not a codeword"),
        ("a,\nb,10\nc,11", "line 1: 'a' is not a symbol and its codeword"),
        ("a|0\nb,10\nc,11", "line 1: 'a|0' is not a symbol and"),
        ("a=0 b c=11", "is not a symbol and"),
        ("a=0, b=, c=11", "'b' is not a symbol and"),
        ("a,0\nb,1,0\nc,11", "line 2: 'b 1 0' is not a symbol and"),
        ("a,0\nb,10\na,11", "line 3: the symbol 'a' is repeated from line 1"),
        ("a,00,0\nb,01,10\nc,10,11", "more than one row or column"),
        ("a b c\n00 01 10\n0 10 11", "more than one row or column"),
        ("a b c\n0 10", "line 2: it has 2 codewords under 3 symbols"),
        (&too_long, "a codeword of 128 bits is over the limit of 127"),
        ("symbol,code\n", "has no codewords"),
        ("symbol,code\na,0.0\nb,10.0", "line 2: '0.0' is not a codeword"),
        ("a-0 b-12", "'12' is not a codeword"),
        ("{}", "has no codewords"),
    ];
    assert_each(cases, |found, wanted| found.contains(wanted));
}

#[test]
fn random_text_gives_valid_codewords_or_an_error() {
    let mut rng = fastrand::Rng::with_seed(28);
    let pieces: Vec<_> =
        "a~é~0~1~01~2~,~;~\t~ ~ ~\"~'~\n~\n~\r~=~：~->~{~}~|~|-|~-~(~)~code~symbol~\u{3000}"
            .split('~')
            .collect();
    let mut tables = 0;
    for _ in 0..40_000 {
        let text: String =
            (0..rng.usize(..14)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        if let Ok(table) = parse(&text) {
            let is_valid = |it: &Given| is_bits(&it.bits) && !it.symbol.is_empty();
            assert!(!table.entries.is_empty() && table.entries.iter().all(is_valid), "{text:?}");
            tables += 1;
        }
    }
    assert!(tables > 500, "{tables}");
}
