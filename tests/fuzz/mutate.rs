//! Small random changes to a text. Most respect tokens and brackets, so that they get past the
//! grammar and reach the type checker and the proof rules.

use std::ops::Range;

use fastrand::Rng;

const MAX_LENGTH: usize = 20_000;

/// Limits, encodings and constructs that the seeds lack.
const ODDITIES: [&str; 30] = [
    "(",
    ")",
    "[]",
    "()",
    "'",
    "\"",
    "|",
    "\\",
    "/*",
    "%",
    ";",
    "\r",
    "\0",
    "\u{FEFF}",
    "\u{201C}",
    "\u{A0}",
    "é",
    "1e999999999",
    "99999999999999999999",
    "-9223372036854775808",
    "0/0",
    "0",
    "#xFF",
    "$tType",
    "$o",
    "$let",
    ":=",
    "!>",
    "_",
    "\n% SZS status Theorem for x\n",
];

/// `base` with a few changes, some of which bring in parts of `donor`.
pub fn mutate(random: &mut Rng, base: &[u8], donor: &[u8]) -> Vec<u8> {
    let mut text = base.to_vec();
    for _ in 0..[1, 1, 1, 2, 4][random.usize(..5)] {
        let (place, insertion): (Range<usize>, Vec<u8>) = match random.usize(..12) {
            0..3 => (word(random, &text), donor[word(random, donor)].into()),
            3..6 => (expression(random, &text), donor[expression(random, donor)].into()),
            6 => (expression(random, &text), Vec::new()),
            7 => (line(random, &text), donor[line(random, donor)].repeat(random.usize(..3))),
            8 => (word(random, &text), ODDITIES[random.usize(..ODDITIES.len())].into()),
            9 => (bytes(random, &text), ODDITIES[random.usize(..ODDITIES.len())].into()),
            10 => (bytes(random, &text), donor[bytes(random, donor)].repeat(random.usize(..40))),
            _ => (bytes(random, &text), vec![random.u8(..)]),
        };
        text.splice(place, insertion);
        text.truncate(MAX_LENGTH);
    }
    text
}

fn bytes(random: &mut Rng, text: &[u8]) -> Range<usize> {
    let start = random.usize(..=text.len());
    start..text.len().min(start + random.usize(..6))
}

/// The run of such bytes at or after a random place.
fn run(random: &mut Rng, text: &[u8], belongs: fn(&u8) -> bool) -> Range<usize> {
    let mut middle = random.usize(..=text.len());
    middle += text[middle..].iter().take_while(|byte| !belongs(byte)).count();
    let before = text[..middle].iter().rev().take_while(|byte| belongs(byte)).count();
    middle - before..middle + text[middle..].iter().take_while(|byte| belongs(byte)).count()
}

fn word(random: &mut Rng, text: &[u8]) -> Range<usize> {
    run(random, text, |byte| !b"()[], \n".contains(byte))
}

fn line(random: &mut Rng, text: &[u8]) -> Range<usize> {
    run(random, text, |&byte| byte != b'\n')
}

/// A word with its arguments, or what stands in a pair of brackets.
fn expression(random: &mut Rng, text: &[u8]) -> Range<usize> {
    let Range { mut start, mut end } = word(random, text);
    if text.get(end) != Some(&b'(') {
        if start == 0 || text[start - 1] != b'(' {
            return start..end;
        }
        start -= 1;
        end = start;
    }
    let mut depth = 0;
    let closes = |&byte: &u8| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    };
    start..text[end..].iter().position(closes).map_or(text.len(), |length| end + length + 1)
}
