//! Makes whole tables of the differences, checks them, and gives each magic number its table.

use super::model::{Encoding, Entry, Escapes, Row};
use super::printable::Version;
use crate::codegen::python::model::Release;
use crate::codegen::spec::{SpecError, SpecFile};
use std::collections::BTreeMap;

pub struct Table {
    pub name: String,
    /// The position of the table that this one was written as a difference from.
    pub base: Option<usize>,
    pub exact_from: Option<u16>,
    pub encoding: Encoding,
    pub jump_unit: u8,
    pub labels: bool,
    pub misnames_cells: bool,
    /// A position among the versions of Unicode.
    pub unicode: usize,
    pub float_digits: u8,
    pub complex_digits: u8,
    pub escapes: Escapes,
    pub rows: BTreeMap<u8, Row>,
}

impl Table {
    /// The lowest opcode that takes an argument.
    pub fn first_with_argument(&self) -> u8 {
        self.rows.values().find(|row| row.operand.is_some()).map_or(u8::MAX, |row| row.code)
    }
}

pub fn tables(entries: Vec<Entry>, unicode: &[Version], file: &SpecFile) -> Result<Vec<Table>, SpecError> {
    file.distinct_names("table", entries.iter().map(|entry| entry.name.as_str()))?;
    let mut tables = Vec::new();
    for entry in &entries {
        let table = whole(entry, &tables, unicode).and_then(|table| check(&table).map(|()| table));
        tables.push(table.map_err(|reason| file.error(format!("table {}", entry.name), reason))?);
    }
    Ok(tables)
}

fn whole(entry: &Entry, earlier: &[Table], unicode: &[Version]) -> Result<Table, String> {
    let find_base = |name: &String| {
        earlier.iter().position(|table| table.name == *name).ok_or(format!("no earlier table is named {name}"))
    };
    let find_unicode = |name: &String| {
        unicode.iter().position(|version| version.name == *name).ok_or(format!("printable.toml has no unicode {name}"))
    };
    let position = entry.base.as_ref().map(find_base).transpose()?;
    let base = position.map(|position| &earlier[position]);
    let own_unicode = entry.unicode.as_ref().map(find_unicode).transpose()?;
    let missing = |key: &str| format!("a table without a base needs `{key}`");
    Ok(Table {
        name: entry.name.clone(),
        base: position,
        exact_from: entry.exact_from,
        encoding: entry.encoding.or(base.map(|base| base.encoding)).ok_or(missing("encoding"))?,
        jump_unit: entry.jump_unit.or(base.map(|base| base.jump_unit)).ok_or(missing("jump_unit"))?,
        labels: entry.labels.or(base.map(|base| base.labels)).ok_or(missing("labels"))?,
        misnames_cells: entry.misnames_cells.or(base.map(|base| base.misnames_cells)).unwrap_or(false),
        unicode: own_unicode.or(base.map(|base| base.unicode)).ok_or(missing("unicode"))?,
        float_digits: entry.float_digits.or(base.map(|base| base.float_digits)).ok_or(missing("float_digits"))?,
        complex_digits: entry
            .complex_digits
            .or(base.map(|base| base.complex_digits))
            .ok_or(missing("complex_digits"))?,
        escapes: entry.escapes.or(base.map(|base| base.escapes)).ok_or(missing("escapes"))?,
        rows: changed_rows(entry, base.map(|base| base.rows.clone()).unwrap_or_default())?,
    })
}

fn changed_rows(entry: &Entry, mut rows: BTreeMap<u8, Row>) -> Result<BTreeMap<u8, Row>, String> {
    if let Some(name) = entry.remove.iter().find(|&name| rows.values().all(|row| row.name != *name)) {
        return Err(format!("the base has no opcode {name} to remove"));
    }
    rows.retain(|_, old| !entry.remove.contains(&old.name) && entry.opcodes.iter().all(|new| new.name != old.name));
    for row in &entry.opcodes {
        if rows.values().any(|other| other.name == row.name) {
            return Err(format!("opcode {}: the name is used twice", row.name));
        }
        if let Some(other) = rows.insert(row.code, row.clone()) {
            return Err(format!("opcode {}: duplicate code {}, which {} has too", row.name, row.code, other.name));
        }
    }
    Ok(rows)
}

fn check(table: &Table) -> Result<(), String> {
    if table.jump_unit == 0 {
        return Err("jump_unit is at least 1".into());
    }
    let first_with_argument = table.first_with_argument();
    for row in table.rows.values() {
        // Where instructions differ in length, the opcode's number alone tells which have an argument.
        let lacks_operand =
            table.encoding == Encoding::Bytes && row.code > first_with_argument && row.operand.is_none();
        let misplaced = lacks_operand.then_some("it has no operand, but a lower opcode has");
        if let Some(reason) = row.contradiction(table.encoding).or(misplaced) {
            return Err(format!("opcode {}: {reason}", row.name));
        }
    }
    Ok(())
}

#[derive(Clone, Copy, Debug)]
pub enum Certainty {
    Exact,
    Approximate,
    Borrowed,
}

/// The table of the magic numbers up to `last`, from where the span before it ends.
pub struct Span {
    pub last: u16,
    pub table: usize,
    pub certainty: Certainty,
}

/// The spans of all releases, in the order of their numbers. A release without a table takes that of the one before it.
pub fn spans(tables: &[Table], releases: &[Release], file: &SpecFile) -> Result<Vec<Span>, SpecError> {
    let mut spans: Vec<Span> = Vec::new();
    for release in releases {
        let magics = release.magics();
        let Some(own) = tables.iter().position(|table| table.name == release.name) else {
            let previous = spans.last().ok_or_else(|| file.error(format!("table {}", release.name), "is missing"))?;
            spans.push(Span { last: *magics.end(), table: previous.table, certainty: Certainty::Borrowed });
            continue;
        };
        let mut stages = BTreeMap::new();
        for (position, table) in tables.iter().enumerate() {
            if let Some((_, number)) = table.name.split_once('/').filter(|&(name, _)| name == release.name) {
                let last = number.parse().ok().filter(|last| (*magics.start()..release.magic).contains(last));
                let reason = "the number is not that of one of the release's pre-releases";
                stages.insert(last.ok_or_else(|| file.error(format!("table {}", table.name), reason))?, position);
            }
        }
        let exact_from = tables[own].exact_from.unwrap_or(*magics.start());
        if !magics.contains(&exact_from) {
            return Err(file.error(format!("table {}", release.name), "exact_from is not in the release's range"));
        }
        if exact_from > *magics.start() {
            stages.entry(exact_from - 1).or_insert(own);
        }
        stages.insert(*magics.end(), own);
        spans.extend(stages.into_iter().map(|(last, table)| Span {
            last,
            table,
            certainty: if last < exact_from { Certainty::Approximate } else { Certainty::Exact },
        }));
    }
    spans.sort_by_key(|span| span.last);
    Ok(spans)
}
