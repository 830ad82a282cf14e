//! Blocks of columns that are put together here, and not by a splitter. So they use every part of the
//! format, whatever the encoder comes to choose.

use fastrand::Rng;

use super::recipes::stream_of;
use super::specimens::Specimen;
use crate::arrays::{self, Array, ByteOrder, Field, Lags, Map, Recipe};
use crate::block::{Model, Split, Strand, Strands};
use crate::choose::levels::COARSE;
use crate::columns::clock::Clock;
use crate::columns::layout::{Column, Decimal, Indexing, Layout, Numbers, Style};
use crate::kernel::{self, pictures::ODD};
use crate::repeats::CommandWriter;

/// More than a reader makes ready at once.
const RECORDS: usize = 150;

/// A value as text, and its form and number unless it is odd.
type Value = (String, Option<(u8, i64)>);

/// A column, its four strands, and what it puts in its holes.
struct Built(Column, [Vec<u8>; 4], Vec<String>);

fn odd(text: &str) -> Value {
    (text.into(), None)
}

fn listed(mark: u8, numbers: Option<Numbers>, pictures: &[&str], values: Vec<Value>) -> Built {
    let [mut forms, mut stored, mut text]: [Vec<u8>; 3] = Default::default();
    pictures.iter().for_each(|picture| text.extend(picture.bytes().chain([mark])));
    for (value, number) in &values {
        forms.push(number.map_or(ODD, |(form, _)| form));
        match number.zip(numbers) {
            Some(((_, number), how)) => {
                stored.extend(&(number - how.base).to_le_bytes()[..how.width])
            }
            None => text.extend(value.bytes().chain([mark])),
        }
    }
    if numbers.is_none() || forms.iter().all(|&form| form == 0) {
        forms.clear();
    }
    let values = values.into_iter().map(|(text, _)| text).collect();
    Built(Column { indexing: None, numbers }, [Vec::new(), forms, stored, text], values)
}

/// The indices that make `picks`, in which each number first comes after those below it.
fn indices(indexing: Indexing, picks: &[usize]) -> Vec<u8> {
    let index = |(at, &pick): (usize, &usize)| match indexing.zero_is_new {
        true if picks[..at].contains(&pick) => pick + 1,
        true => 0,
        false => pick,
    };
    let indices = picks.iter().enumerate().map(index);
    indices.flat_map(|index| index.to_le_bytes().into_iter().take(indexing.width())).collect()
}

/// Takes a column's list as words, for so many holes.
fn as_words(Built(column, mut strands, words): Built, indexing: Indexing, holes: usize) -> Built {
    let picks: Vec<_> =
        (0..holes).map(|at| if at < words.len() { at } else { at * 7 % words.len() }).collect();
    strands[0] = indices(indexing, &picks);
    let values = picks.iter().map(|&pick| words[pick].clone()).collect();
    Built(Column { indexing: Some(indexing), ..column }, strands, values)
}

/// Appends the planes of a strand, which is stored in one of five ways.
fn store(bytes: &[u8], way: usize, width: usize, planes: &mut Vec<Vec<u8>>) -> Model {
    if way < 2 || bytes.len() < 2 * width {
        planes.push(bytes.into());
        return Model::Bytes;
    } else if way == 2 || !Field::WIDTHS.contains(&width) {
        let (mut commands, mut at) = (CommandWriter::default(), 1);
        commands.start(bytes);
        while at < bytes.len() {
            let length = |back: usize| {
                (at..bytes.len()).take_while(|&it| bytes[it] == bytes[it - back]).count()
            };
            let back = (1..=at.min(40)).max_by_key(|&back| length(back)).unwrap();
            if length(back) >= 4 {
                commands.copy(bytes, at, length(back), back);
            }
            at += length(back).max(1);
        }
        commands.finish(bytes);
        planes.extend(commands.planes.iter().cloned());
        return Model::Repeats(commands.sizes());
    }
    let map = if way == 3 { Map::Keep } else { Map::Dictionary(0) };
    let field = Field { map, lags: Lags::of([1]), ..Field::new(width, ByteOrder::Little) };
    let array = Array::forced(bytes, Recipe::of_one(field)).unwrap();
    let mut all = vec![0; array.recipe.plane_lengths(bytes.len()).sum()];
    arrays::split(kernel::selected(), &array, bytes, &mut all);
    planes.extend(array.recipe.plane_lengths(bytes.len()).map(|it| all.drain(..it).collect()));
    Model::Array(array.recipe)
}

/// In `templates`, each digit is a hole for that column. The records take the templates in turn.
fn specimen(
    name: &str,
    mark: u8,
    records: Indexing,
    templates: &[&str],
    built: Vec<Built>,
) -> Specimen {
    let picks: Vec<usize> = (0..RECORDS).map(|record| record % templates.len()).collect();
    let mut values: Vec<_> = built.iter().map(|it| it.2.iter()).collect();
    let fill = |byte: u8| match byte {
        b'1'..=b'9' => values[usize::from(byte - b'1')].next().unwrap().clone().into_bytes(),
        _ => vec![byte],
    };
    let original: Vec<u8> =
        picks.iter().flat_map(|&pick| templates[pick].bytes()).flat_map(fill).collect();

    let marked =
        |byte: u8| if byte.is_ascii_digit() { vec![mark, byte - b'0'] } else { vec![byte] };
    let text = templates.iter().flat_map(|it| it.bytes().chain(*b"0")).flat_map(marked).collect();
    let mut strands = vec![(text, 1), (indices(records, &picks), records.width())];
    for Built(Column { indexing, numbers }, own, _) in &built {
        let widths = [indexing.map_or(1, Indexing::width), 1, numbers.map_or(1, |it| it.width), 1];
        strands.extend(own.iter().cloned().zip(widths));
    }
    let (mut list, mut planes, mut pool) = (Vec::new(), Vec::new(), Vec::new());
    for ((bytes, width), way) in strands.iter().zip((0..5).cycle()) {
        pool.extend(bytes.iter().filter(|_| way == 0));
        let model = (way > 0).then(|| store(bytes, way, *width, &mut planes));
        list.push(Strand { length: bytes.len(), model });
    }
    list.push(Strand { length: pool.len(), model: Some(store(&pool, 2, 1, &mut planes)) });
    let layout = Layout { mark, records, columns: built.iter().map(|it| it.0).collect() };
    let (model, planes) =
        (Model::Columns(Strands { layout, list }), planes.iter().map(Vec::as_slice));
    let split = Split { original: &original, model, planes: planes.collect() };
    Specimen {
        name: name.into(),
        compressed: stream_of(kernel::selected(), &split, COARSE),
        original,
    }
}

fn indexing(is_wide: bool, zero_is_new: bool) -> Indexing {
    Indexing { is_wide, zero_is_new }
}

fn decimals(mark: u8, style: Decimal, width: usize, numbers: &[Option<i64>]) -> Built {
    let text_of = |number: i64| {
        let (places, sign) = (usize::from(style.places), if number < 0 { "-" } else { "" });
        let digits = format!("{:01$}", number.abs(), places + 1);
        let (whole, rest) = digits.split_at(digits.len() - places);
        let rest = &rest[..rest.trim_end_matches('0').len().max(style.least_places.into())];
        let point = if rest.is_empty() { String::new() } else { char::from(style.point).into() };
        format!("{:>1$}", format!("{sign}{whole}{point}{rest}"), style.least_length.into())
    };
    let base = numbers.iter().flatten().copied().min().unwrap();
    let values = numbers.iter().map(|it| it.map_or(odd("NA"), |it| (text_of(it), Some((0, it)))));
    listed(mark, Some(Numbers { style: Style::Decimal(style), width, base }), &[], values.collect())
}

fn of_decimals() -> Specimen {
    let mut rng = Rng::with_seed(31);
    let mut column =
        |[places, least_places, point, least_length]: [u8; 4], width, step: i64, odd_ones| {
            let mut draw = || (rng.u8(..) >= odd_ones).then(|| rng.i64(-3..13) * step);
            let numbers: Vec<_> = (0..RECORDS).map(|_| draw()).collect();
            decimals(0, Decimal { places, least_places, point, least_length }, width, &numbers)
        };
    let columns = vec![
        column([0, 0, b'.', 0], 1, 1, 0),
        column([2, 2, b',', 6], 2, 1005, 0),
        column([3, 1, b'.', 0], 3, 12_250, 30),
        column([2, 0, b'.', 16], 1, 10, 0),
        column([15, 0, b'.', 0], 8, 833_333_333_333_333, 0),
        column([9, 3, b',', 0], 5, 1 << 32, 230),
    ];
    specimen("columns-decimals", 0, indexing(false, false), &["1;2;3;4;5;6\r\n"], columns)
}

fn of_pictures() -> Specimen {
    const MARK: u8 = 1;
    let column = |pictures: &[&str], fixed, clock, width, base, value: &dyn Fn(i64) -> Value| {
        let style = Style::Pictures { count: pictures.len() as u8, fixed, clock };
        let values = (0..RECORDS as i64).map(value).collect();
        listed(MARK, Some(Numbers { style, width, base }), pictures, values)
    };
    let clock = |has_seconds, digits_after| Some(Clock { has_seconds, digits_after });
    let midnight = 300_102 * 86_400;
    let stamp = |at: i64| {
        let (time, after) = (midnight - 200 + 3 * at, at % 4 * 25_000);
        let (day, hour, minute) = (time / 86_400 % 100, time / 3600 % 24, time / 60 % 60);
        let text = format!("2030-01-{day:02}T{hour:02}:{minute:02}:{:02}.{after:06}Z", time % 60);
        (text, Some((0, time * 1_000_000 + after)))
    };
    let minutes = |at: i64| (format!("{:02}:{:02}", 9 + at / 60, at % 60), Some((0, 540 + at)));
    let mixed = |at: i64| match at % 5 {
        0 => {
            (format!("10.1.{}.{}", at / 100, at % 10), Some((0, 10_100 + at / 100 * 10 + at % 10)))
        }
        1 => (format!("+{at:03}"), Some((1, at))),
        2 => (String::new(), Some((2, 0))),
        // A picture takes only the last digits.
        3 => (format!("#{}", at % 10), Some((3, at))),
        _ => odd("1e5\n"),
    };
    let longest = |at: i64| (format!("{at:019}-thirteen-too"), Some((0, at)));
    let columns = vec![
        column(
            &["2000-00-00T00:00:00.000000Z"],
            2,
            clock(true, 6),
            4,
            (midnight - 200) * 1_000_000,
            &stamp,
        ),
        column(&["00:00"], 0, clock(false, 0), 1, 540, &minutes),
        column(&["00.0.0.0", "+000", "", "#0"], 0, None, 2, 0, &mixed),
        column(&["0000000000000000000-thirteen-too"], 0, None, 1, 0, &longest),
    ];
    specimen("columns-pictures", MARK, indexing(false, true), &["1\0 2 [3] 4\n"], columns)
}

fn of_words() -> Specimen {
    const MARK: u8 = b'~';
    let texts = |words: &mut dyn Iterator<Item = String>| {
        listed(MARK, None, &[], words.map(|it| odd(&it)).collect())
    };
    let few = || {
        texts(
            &mut ["cash", "", "card", "a long word ".repeat(7).as_str()]
                .map(String::from)
                .into_iter(),
        )
    };
    let style = Decimal { places: 1, least_places: 1, point: b'.', least_length: 0 };
    let many = || {
        decimals(
            MARK,
            style,
            2,
            &(0..280).map(|it| (it != 9).then_some(3 * it)).collect::<Vec<_>>(),
        )
    };
    let third = RECORDS / 3;
    let columns = vec![
        as_words(few(), indexing(false, false), 2 * third),
        as_words(few(), indexing(false, true), third),
        as_words(many(), indexing(true, false), 6 * third),
        as_words(many(), indexing(true, true), 7 * third),
        texts(&mut (0..third).map(|at| "ab".repeat(at % 4))),
    ];
    let templates = ["1: 3 3 3 3 3 3\n", "", "125[4,4,4,4,4,4,4]"];
    specimen("columns-words", MARK, indexing(true, true), &templates, columns)
}

pub fn specimens() -> [Specimen; 3] {
    [of_decimals(), of_pictures(), of_words()]
}
