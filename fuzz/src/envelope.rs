//! The target for wrappers, archives and `find`.

use crate::invariants::file::assert_inert;
use marshalry::envelope::{Item, Wrapper, wrap};
use marshalry::{File, FileOptions, Limits, Result};
use std::fs;
use std::path::Path;

/// Small, so that a bomb takes no time.
const BUDGET: usize = 1 << 14;

/// The first byte chooses between opening the rest and searching it.
pub fn job(input: &[u8]) -> bool {
    let Some((choice, bytes)) = input.split_first() else { return false };
    let item = Item::new(bytes, &Limits::new().max_decompressed(BUDGET));
    if choice % 2 == 0 { open(&item) } else { search(&item) }
}

fn inert<T>(outcome: Result<T>) -> Option<T> {
    outcome.map_err(|error| assert_inert(&error.to_string())).ok()
}

fn open(item: &Item<'_>) -> bool {
    let Some(inner) = inert(item.unwrapped()) else { return false };
    inner.notes().iter().for_each(|note| assert_inert(note));
    let is_wrapped = !inner.wrappers().is_empty();
    if is_wrapped {
        let options = FileOptions::new().format(marshalry::Format::Python);
        let left_over = File::with_options(item.bytes(), &options).and_then(|file| file.trailing());
        assert!(!left_over.is_ok_and(<[u8]>::is_empty), "it parses as it is");
        assert_eq!(inner.unwrapped().map(|again| again.wrappers().len()).ok(), Some(inner.wrappers().len()));
    } else {
        assert_eq!(inner.bytes(), item.bytes());
    }
    let Some(archive) = inert(inner.archive()).flatten() else { return is_wrapped };
    for member in archive.members() {
        assert_eq!(archive.by_name(member.name()).expect("a member has its name").name(), member.name());
        if let Some(path) = inert(member.relative_path()) {
            assert!(path.components().all(|part| matches!(part, std::path::Component::Normal(_))));
        }
        if let Some(contents) = inert(member.read()) {
            assert!(contents.bytes().starts_with(&member.start().expect("what can be read has a start")));
            open(&contents);
        }
    }
    true
}

fn search(item: &Item<'_>) -> bool {
    let finds: Vec<_> = item.find().filter_map(inert).collect();
    for find in &finds {
        assert!(find.offset() + find.length() <= item.bytes().len());
        assert_eq!(item.find_at(find.place()).expect("a place leads to its find").bytes(), find.bytes());
        let mut options = FileOptions::new().format(find.format_name().parse().expect("it is a format"));
        if let Some(&release) = find.candidates().first() {
            options = options.python(release);
        } else if find.format_name() == "python" {
            // Data without code does not say which release it needs.
            continue;
        }
        File::with_options(find.bytes(), &options).and_then(|file| file.parse()).expect("a find parses");
    }
    !finds.is_empty()
}

/// The golden files, and smaller ones where those are too long.
pub fn seeds() -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../conformance/envelope/data");
    let files =
        walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().filter_map(|it| fs::read(it.ok()?.path()).ok());
    let mut all: Vec<_> = files.collect();
    let value = b"\x04\x08[\x07I\"\x08Ada\x06:\x06ETi\x06";
    all.extend(Wrapper::ALL.iter().filter_map(|&wrapper| wrap(value, &[wrapper]).ok()));
    let packed = wrap(b"N", &[Wrapper::Zlib]).expect("zlib can be put on");
    let table =
        [b"[\x01\0\0\0)\x02z\x03a.b)\x03i\x01\0\0\0i\x0d\0\0\0i", &(packed.len() as u32).to_le_bytes()[..]].concat();
    let pyz = [b"PYZ\0\xcb\r\r\n", &(13 + packed.len() as u32).to_be_bytes()[..], b"\0", &packed, &table].concat();
    let words = |words: [usize; 4]| words.map(|word| (word as u32).to_be_bytes()).concat();
    let row = [&words([20, 0, pyz.len(), pyz.len()])[..], b"\0za\0"].concat();
    let program = [&pyz[..], &row, b"MEI\x0c\x0b\x0a\x0b\x0e", &words([pyz.len() + 44, pyz.len(), 20, 312])].concat();
    all.extend([pyz, program, format!("b'{}' 'a'", value.escape_ascii()).into()]);
    all.iter().flat_map(|bytes| [0, 1].map(|choice| [&[choice], &bytes[..]].concat())).collect()
}
