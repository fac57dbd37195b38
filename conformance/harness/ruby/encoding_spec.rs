//! Derives `spec/ruby-encodings.toml` from what Ruby reports, and from the tables of `encoding_rs`.

use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

/// One line of `conformance/ruby/encodings.rb`.
#[derive(Deserialize)]
pub struct Report {
    pub names: Vec<String>,
    dummy: bool,
    converts: bool,
    characters: Option<Vec<String>>,
    read: String,
    written: String,
}

fn pairs(list: &str) -> impl Iterator<Item = (Vec<u8>, Option<Vec<u8>>)> {
    list.split_whitespace().map(|pair| {
        let (from, to) = pair.split_once(':').unwrap();
        (hex::decode(from).unwrap(), (to != "-").then(|| hex::decode(to).unwrap()))
    })
}

impl Report {
    /// Bytes, and the text that Ruby converts them to.
    pub fn read(&self) -> impl Iterator<Item = (Vec<u8>, Option<String>)> {
        pairs(&self.read).map(|(code, text)| (code, text.and_then(|text| String::from_utf8(text).ok())))
    }

    /// Each character of the Basic Multilingual Plane, each emoji, and the others that are listed, with the bytes that
    /// Ruby converts it to. A whole report leaves out those that it refuses.
    pub fn all_written(&self) -> impl Iterator<Item = (char, Option<Vec<u8>>)> {
        let mut listed = self.written().peekable();
        let mut plane = ('\0'..='\u{ffff}').chain('\u{1f000}'..='\u{1f6ff}');
        std::iter::from_fn(move || match plane.next() {
            Some(c) => listed.next_if(|(next, _)| *next == c).or(Some((c, None))),
            None => listed.next(),
        })
    }

    /// The characters that are listed, and the bytes that Ruby converts them to.
    pub fn written(&self) -> impl Iterator<Item = (char, Option<Vec<u8>>)> {
        pairs(&self.written).map(|(text, code)| (only(&String::from_utf8(text).unwrap()).unwrap(), code))
    }

    /// Whether the bytes are one valid character that is not ASCII.
    fn is_character(&self, code: &[u8]) -> bool {
        let holds = |(ranges, byte): (&str, &u8)| {
            let number = |digits| u8::from_str_radix(digits, 16).unwrap();
            ranges.split(',').any(|range| (number(&range[..2])..=number(&range[range.len() - 2..])).contains(byte))
        };
        let fits =
            |pattern: &String| pattern.split(' ').count() == code.len() && pattern.split(' ').zip(code).all(holds);
        !code[0].is_ascii() && self.characters.iter().flatten().any(fits)
    }
}

const HEADING: &str = "\
# Ruby's encodings, and where its tables differ from those of the WHATWG Encoding Standard. docs/ruby.md has the schema.
# This file is derived from Ruby 4.0. To write it anew, with that on PATH as ruby4:
#     MARSHALRY_UPDATE=1 cargo test --release --test conformance live_encodings -- --ignored
";

/// The encoding of the Standard that is nearest to one of Ruby's with characters of several bytes.
fn base(name: &str) -> Option<&'static str> {
    Some(match name {
        "Big5" | "Big5-HKSCS" | "Big5-UAO" | "CP950" | "CP951" => "BIG5",
        "EUC-JP" | "eucJP-ms" | "CP51932" => "EUC_JP",
        "Shift_JIS" | "Windows-31J" | "SJIS-DoCoMo" | "SJIS-KDDI" | "SJIS-SoftBank" => "SHIFT_JIS",
        "GBK" | "GB2312" => "GBK",
        "GB18030" => "GB18030",
        "EUC-KR" | "CP949" => "EUC_KR",
        _ => return None,
    })
}

/// Whether an encoding of one byte for each character is converted.
fn has_own_table(name: &str) -> bool {
    ["ISO-8859-", "Windows-", "KOI8-"].iter().any(|family| name.starts_with(family))
        || ["IBM866", "TIS-620", "macRoman", "macCyrillic", "macUkraine"].contains(&name)
}

pub fn spec(reports: &[Report]) -> String {
    let mut out = String::from(HEADING);
    for report in reports {
        let name = report.names[0].as_str();
        writeln!(out, "\n[[encoding]]\nname = {name:?}").unwrap();
        if report.names.len() > 1 {
            writeln!(out, "aliases = {:?}", &report.names[1..]).unwrap();
        }
        if report.dummy {
            out += "dummy = true\n";
        }
        if let Some(characters) = &report.characters {
            list(&mut out, "characters", characters.iter().map(|pattern| format!("{pattern:?}")));
        }
        match name {
            "UTF-8" | "UTF-16" | "UTF-16BE" | "UTF-16LE" | "UTF-32" | "UTF-32BE" | "UTF-32LE" => {
                writeln!(out, "form = {:?}", name.to_lowercase()).unwrap();
            }
            "ISO-2022-JP" => out += "form = \"iso-2022-jp\"\nbase = \"EUC-JP\"\n",
            "CP50220" => out += "form = \"iso-2022-jp\"\nbase = \"CP51932\"\n",
            "CP50221" => out += "form = \"iso-2022-jp-kana\"\nbase = \"CP51932\"\n",
            _ if name.starts_with("UTF8-") => variant_of_utf8(&mut out, report),
            _ if report.dummy => out += "form = \"opaque\"\n",
            _ if base(name).is_some() || (report.converts && has_own_table(name)) => table(&mut out, report),
            _ => out += "form = \"ascii\"\n",
        }
    }
    out
}

fn only(text: &str) -> Option<char> {
    text.parse().ok()
}

fn number(code: &[u8]) -> u32 {
    code.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

/// Writes an array on lines of at most 120 characters, unless it is empty.
fn list(out: &mut String, key: &str, items: impl IntoIterator<Item = String>) {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.chars().count() + item.chars().count() < 100 => *line += &format!(", {item}"),
            _ => lines.push(item),
        }
    }
    match &lines[..] {
        [] => {}
        [line] => writeln!(out, "{key} = [{line}]").unwrap(),
        _ => writeln!(out, "{key} = [\n    {},\n]", lines.join(",\n    ")).unwrap(),
    }
}

/// The first and the last of each run of marked numbers.
fn runs(marked: &[(u32, bool)]) -> impl Iterator<Item = String> {
    let runs = marked.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1);
    runs.map(|run| format!("[{:#x}, {:#x}]", run[0].0, run[run.len() - 1].0))
}

/// A TOML string in which nothing is invisible, or joins or reorders its neighbours.
fn quoted(text: &str) -> String {
    let is_plain = |c: char| {
        c.is_alphanumeric() && matches!(c, '\u{c0}'..='\u{2af}' | '\u{386}'..='\u{481}' | '\u{4e00}'..='\u{9fff}')
    };
    let escaped = |c: char| match u32::from(c) {
        _ if is_plain(c) => c.to_string(),
        point @ ..0x10000 => format!("\\u{point:04X}"),
        point => format!("\\U{point:08X}"),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

/// UTF-8, but for the characters that Ruby changes in either direction, alone or together with the one before.
fn variant_of_utf8(out: &mut String, report: &Report) {
    let read = report.read().filter_map(|(code, text)| Some((only(str::from_utf8(&code).ok()?)?, text)));
    let written = report.all_written().map(|(c, code)| (c, code.and_then(|code| String::from_utf8(code).ok())));
    let mut changed = BTreeSet::new();
    for (c, result) in read.chain(written).filter(|(c, result)| result.as_deref().and_then(only) != Some(*c)) {
        changed.insert(c);
        changed.extend(result.iter().flat_map(|text| text.chars().skip(1)));
    }
    *out += "form = \"utf-8\"\n";
    let marked: Vec<_> = ('\u{80}'..=char::MAX).map(|c| (u32::from(c), changed.contains(&c))).collect();
    list(out, "unassigned", runs(&marked));
}

fn table(out: &mut String, report: &Report) {
    *out += "form = \"table\"\n";
    let label = base(&report.names[0]);
    label.iter().for_each(|label| writeln!(out, "base = {label:?}").unwrap());
    let base = label.map(|label| {
        let labels = [label.to_string(), label.replace('_', "-")];
        labels.iter().find_map(|label| encoding_rs::Encoding::for_label(label.as_bytes())).unwrap()
    });
    let standard = |code: &[u8]| only(&base?.decode_without_bom_handling_and_without_replacement(code)?);

    let characters = report.read().filter(|(code, _)| report.is_character(code));
    let ruby: BTreeMap<u32, _> =
        characters.map(|(code, text)| (number(&code), (standard(&code), text.as_deref().and_then(only)))).collect();
    let known = ruby.iter().filter(|(_, (standard, own))| standard.is_some() || own.is_some());
    list(out, "unassigned", runs(&known.map(|(&code, (_, own))| (code, own.is_none())).collect::<Vec<_>>()));

    let own = ruby.iter().filter(|(_, (standard, own))| standard != own);
    let own: Vec<(u32, char)> = own.filter_map(|(&code, (_, own))| Some((code, (*own)?))).collect();
    let rows = own.chunk_by(|a, b| a.0 + 1 == b.0).flat_map(|run| run.chunks(16));
    list(
        out,
        "read",
        rows.map(|row| format!("[{:#x}, {}]", row[0].0, quoted(&row.iter().map(|pair| pair.1).collect::<String>()))),
    );

    // What the library would write without an entry: the Standard's code if that reads back, else the first of `read`.
    let reads_as = |code: u32| ruby.get(&code).and_then(|pair| pair.1);
    let first_own: BTreeMap<char, u32> = own.iter().rev().map(|&(code, c)| (c, code)).collect();
    let readable: BTreeSet<char> = ruby.values().filter_map(|pair| pair.1).collect();
    let by_default = |c: char| {
        let standard = base.map(|base| number(&base.encode(c.encode_utf8(&mut [0; 4])).0));
        standard.filter(|&code| reads_as(code) == Some(c)).or(first_own.get(&c).copied())
    };
    // Ruby writes some characters that an encoding lacks as near ones. That is followed only where it concerns a dash
    // or a dot, and elsewhere the text is refused.
    let keeps_near_characters = ["Shift_JIS", "EUC-JP", "GB2312"].contains(&report.names[0].as_str());
    let exceptions = report.all_written().filter(|(c, code)| code.is_some() || readable.contains(c));
    let exceptions = exceptions.filter_map(|(c, code)| {
        let code = code.filter(|code| report.is_character(code)).map(|code| number(&code));
        let differs = match by_default(c) {
            Some(default) => code != Some(default),
            None => keeps_near_characters && code.is_some_and(|code| reads_as(code) != Some(c)),
        };
        (differs && !c.is_ascii()).then(|| format!("[{}, {:#x}]", quoted(&c.to_string()), code.unwrap_or(0)))
    });
    list(out, "written", exceptions);
}
