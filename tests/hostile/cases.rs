//! The inputs: the cheapest way to spell each costly thing.

use marshalry::ocaml::{self, CustomSize, Element, Layout};
use marshalry::{BigInt, Id, Result};

pub struct Case {
    pub name: &'static str,
    pub size: usize,
    pub make: fn(usize) -> Vec<u8>,
}

const MILLION: usize = 1_000_000;
/// Just past a power of two, where a vector that doubles has the most to spare.
const MANY: usize = (1 << 16) + 8;

/// Just too many children for a walk to put their container away while it is deeper down.
const WIDE: usize = 65;

const fn case(name: &'static str, size: usize, make: fn(usize) -> Vec<u8>) -> Case {
    Case { name, size, make }
}

fn word(number: usize) -> [u8; 4] {
    (number as u32).to_le_bytes()
}

fn each(count: usize, item: impl Fn(usize) -> Vec<u8>) -> Vec<u8> {
    (0..count).flat_map(item).collect()
}

pub const PYTHON: &[Case] = &[
    case("claims of two million items", 1, |_| [&b"["[..], &word(2 * MILLION)].concat().repeat(1900)),
    case("the depth limit", 1, |_| [b")\x01".repeat(1999), b"N".into()].concat()),
    case("dicts to the depth limit", 1, |_| [b"{N".repeat(1999), b"N".into(), b"0".repeat(1999)].concat()),
    case("doubling", 1, |_| doubling()),
    case("doubling in a set", 1, |_| in_pyc(&[&b">\x02\0\0\0T"[..], &doubling()].concat())),
    case("a huge integer", 2 * MILLION, |digits| integer(b'l', digits)),
    case("constants", MANY, |count| list(count, b"N")),
    case("empty tuples", MANY, |count| list(count, b")\0")),
    case("flagged empty dicts", MANY, |count| list(count, b"\xfb0")),
    case("flagged empty strings", MANY, |count| list(count, b"\xfa\0")),
    case("many deep values", MANY, |levels| list(1 + levels / 2000, &[b")\x01".repeat(1990), b"N".into()].concat())),
    case("one key repeated", MANY, |count| [b"{".into(), b"NN".repeat(count), b"0".into()].concat()),
    case("values in a row", MANY, |count| b"N".repeat(count)),
    case("long integers", MANY, |count| list(count, &integer(b'l', 5))),
    // With references it is written once in decimal, which takes more than linear time. A short one keeps that small.
    case("a shared integer", MANY, |uses| {
        [&b"["[..], &word(uses + 1), &integer(0x80 | b'l', 3 * uses), &b"r\0\0\0\0".repeat(uses)].concat()
    }),
    case("a large constant, often loaded", MANY, |uses| {
        code(&string(&b"R\0".repeat(uses)), &[&b")\x01"[..], &string(&vec![0; uses])].concat())
    }),
    case("jumps", MILLION, |count| code(&string(&each(count, |at| vec![b'M', (at * count % 251) as u8])), b")\0")),
    case("a run of EXTENDED_ARG", MANY, |count| code(&string(&b"E\xff".repeat(count)), b")\0")),
    case("unrelated functions", MILLION, |count| {
        let mut random = fastrand::Rng::with_seed(count as u64);
        code(&string(&(0..2 * count).map(|_| random.u8(..)).collect::<Vec<_>>()), b")\0")
    }),
    case("one-byte instructions", MILLION, |count| {
        let mut random = fastrand::Rng::with_seed(count as u64);
        let bytecode = string(&(0..count).map(|_| random.u8(1..5)).collect::<Vec<_>>());
        [
            &b"\x03\xf3\r\n\0\0\0\0c"[..],
            &[0; 16],
            &bytecode,
            &b"(\0\0\0\0".repeat(5),
            &string(b"").repeat(2),
            &[0; 4],
            &string(b""),
        ]
        .concat()
    }),
    case("shared bytecode", MANY / 8, |count| {
        let first = [&[0x80 | b's'][..], &string(&[b'^', count as u8].repeat(8 * count))[1..]].concat();
        [&b"["[..], &word(count + 1), &code(&first, b")\0"), &code(b"r\0\0\0\0", b")\0").repeat(count)].concat()
    }),
    case("a large set", MILLION, large_set),
    case("a large set in a .pyc", MANY, |count| in_pyc(&large_set(count))),
    case("empty tuples in a .pyc", MANY, |count| in_pyc(&[&b"("[..], &list(count, b")\0")[1..]].concat())),
];

fn list(count: usize, item: &[u8]) -> Vec<u8> {
    [&b"["[..], &word(count), &item.repeat(count)].concat()
}

fn integer(tag: u8, digits: usize) -> Vec<u8> {
    [&[tag][..], &word(digits), &b"\x34\x12".repeat(digits)].concat()
}

/// 64 tuples, each of which holds the next twice.
fn doubling() -> Vec<u8> {
    let references = each(63, |level| [&b"r"[..], &word(63 - level)].concat());
    [b"\xa9\x02".repeat(64), b"NN".into(), references].concat()
}

fn large_set(count: usize) -> Vec<u8> {
    [&b">"[..], &word(count), &each(count, |member| [&b"i"[..], &word(member * 7919 % count)].concat())].concat()
}

/// A file of Python 3.14 with one constant.
fn string(bytes: &[u8]) -> Vec<u8> {
    [&b"s"[..], &word(bytes.len()), bytes].concat()
}

/// A bare code object of Python 3.14. There `R` is LOAD_CONST, `M` JUMP_FORWARD, `E` EXTENDED_ARG and `^` LOAD_SMALL_INT.
fn code(bytecode: &[u8], constants: &[u8]) -> Vec<u8> {
    let no_bytes = &string(b"")[..];
    [b"c", &[0; 20][..], bytecode, constants, b")\0)\0", no_bytes, b"z\0z\0z\0", &[0; 4], no_bytes, no_bytes].concat()
}

fn in_pyc(constant: &[u8]) -> Vec<u8> {
    let (no_bytes, before) = (&b"s\0\0\0\0"[..], [&b"\x2b\x0e\r\n"[..], &[0; 12], b"c", &[0; 20]].concat());
    [&before, no_bytes, b")\x01", constant, b")\0)\0", no_bytes, b"z\0z\0z\0", &[0; 4], no_bytes, no_bytes].concat()
}

pub const RUBY: &[Case] = &[
    case("claims of two million items", 1, |_| ruby(&[&b"["[..], &packed(2 * MILLION)].concat().repeat(1900))),
    case("claims of entries", 1, |_| claims(b"{")),
    case("claims of fields", 1, |_| claims(b"o:\x06A")),
    case("claims of variables", 1, |_| claims(b"I0")),
    case("the depth limit", 99_990, |levels| nested(levels, b"[\x06", b"")),
    case("arrays nested at the front", DEEP, |levels| nested(levels, b"[\x07", b"0")),
    case("nested keys", DEEP, |levels| nested(levels, b"{\x06", b"0")),
    case("nested defaults", DEEP, |levels| nested(levels, b"}\0", b"")),
    case("nested objects", DEEP, |levels| nested(levels, b"o;\0\x06;\0", b"")),
    case("objects nested at the front", DEEP, |levels| nested(levels, b"o;\0\x07;\0", b";\x000")),
    case("wide objects nested at the back", DEEP / 16, |levels| {
        nested(levels, &[&b"o;\0"[..], &packed(WIDE + 1), &b";\x000".repeat(WIDE), b";\0"].concat(), b"")
    }),
    case("objects of many names nested at the back", DEEP / 16, |levels| {
        let names = each(WIDE, |name| vec![b':', 7, b'@', b'0' + name as u8]);
        let fields = each(WIDE, |name| vec![b';', 6 + name as u8, b'0']);
        let level = [&b"o;\0"[..], &packed(WIDE + 1), &fields, b";\0"].concat();
        ruby(&[&b"["[..], &packed(WIDE + 2), b":\x06A", &names, &level.repeat(levels), b"0"].concat())
    }),
    case("nested dumps", DEEP, |levels| nested(levels, b"U;\0", b"")),
    case("nested extended arrays", DEEP, |levels| nested(levels, b"Ie;\0[\x06", b"\0")),
    case("nested variables of dumps", DEEP, |levels| nested(levels, b"Iu;\0\0\x06;\0", b"")),
    case("nested wrappers", DEEP, |levels| nested(levels, b"I[\x06", b"\0")),
    case("nested runs of wrappers", DEEP, |levels| nested(levels, b"IIIIIIII[\x06", &[0; 8])),
    case("streams in streams", DEEP, |levels| {
        let head = |inside| ruby(&[&b"u:\x06A"[..], &packed(inside * 11 + 3)].concat());
        [each(levels, |level| head(levels - 1 - level)), ruby(b"0")].concat()
    }),
    case("doubling", 1, |_| {
        let links = each(63, |level| vec![b'@', 5 + 63 - level as u8]);
        ruby(&[b"[\x07".repeat(64), b"00".into(), links].concat())
    }),
    case("a huge integer", 2 * MILLION, |words| {
        ruby(&[&b"l+"[..], &packed(words), &b"\x34\x12".repeat(words)].concat())
    }),
    case("constants", MANY, |count| array(count, b"0")),
    case("small integers", MANY, |count| array(count, b"i\x06")),
    case("empty arrays", MANY, |count| array(count, b"[\0")),
    case("empty symbols", MANY, |count| array(count, b":\0")),
    case("empty strings", MANY, |count| array(count, b"\"\0")),
    case("links to the array", MANY, |count| array(count, b"@\x05")),
    case("one variable repeated", MANY, |count| {
        ruby(&[&b"o:\x06A"[..], &packed(count), &b";\x000".repeat(count)].concat())
    }),
    case("an object that holds itself", MANY, |count| {
        ruby(&[&b"o:\x06A"[..], &packed(count + 1), b";\0@\0", &b";\x000".repeat(count)].concat())
    }),
    case("wrapped constants", MANY, |count| array(count, b"I0\0")),
    case("oddly wrapped constants", MANY, |count| array(count, b"I0\xfa")),
    case("widely wrapped constants", MANY, |count| array(count, b"I0\xff\0")),
    case("wrapped strings", MANY, |count| array(count, b"I\"\0\0")),
    case("wrapped links to the array", MANY, |count| array(count, b"I@\0\0")),
    case("two wrappers", MANY, |count| array(count, b"II0\xfa\xfa")),
    case("eight wrappers", MANY / 4, |count| array(count, &[&b"IIIIIIII0"[..], &[0xfa; 8]].concat())),
    case("arrays of wrappers", MANY, |count| array(count, b"[\x06[\x06I0\xfa")),
    case("empty objects", MANY, |count| array(count, b"o:\0\xfa")),
    case("empty dumps", MANY, |count| array(count, b"u:\0\0")),
    case("extended constants", MANY, |count| array(count, b"e:\x000")),
    case("one key repeated", MANY, |count| ruby(&[&b"{"[..], &packed(count), &b"00".repeat(count)].concat())),
    case("values in a row", MANY, |count| ruby(b"0").repeat(count)),
    case("a shared converted string", USES, |uses| linked(uses, &[b"I\"", &long(uses, b"\x82\xa0"), SHIFT_JIS], LINK)),
    case("a shared converted name", USES, |uses| linked(uses, &[b"I:", &long(uses, b"\x82\xa0"), SHIFT_JIS], OBJECT)),
    case("a shared class", USES, |uses| linked(uses, &[b":", &long(uses, b"A")], b"C;\0[\0")),
    case("a shared float", USES, |uses| linked(uses, &[b"f", &long(uses, b"0")], LINK)),
    case("a shared zero", USES, |uses| linked(uses, &[b"l+", &packed(8 * uses), &vec![0; 16 * uses]], LINK)),
    case("a shared integer", USES, |uses| linked(uses, &[b"l+", &packed(2 * uses), &vec![7; 4 * uses]], LINK)),
    case("shared variables", USES, |uses| {
        linked(uses, &[b"I\"\0", &packed(uses + 1), b":\x06ET", &b";\0F".repeat(uses)], LINK)
    }),
    case("shared modules", USES, |uses| linked(uses, &[b"e:\x06M", &b"e;\0".repeat(uses), b"\"\0"], LINK)),
    case("a shared time", USES, |uses| {
        linked(uses, &[b"Iu:\x09Time\x0d12345678", &packed(uses + 1), b":\x09zone0", &b";\x060".repeat(uses)], LINK)
    }),
    case("a shared encoding", USES, |uses| linked(uses, &[b"\"", &long(uses, b"x")], b"I\"\0\x06:\x0dencoding@\x06")),
    case("a shared zone", USES, |uses| {
        linked(uses, &[b"\"", &long(uses, b"x")], b"Iu:\x09Time\x0d12345678\x06:\x09zone@\x06")
    }),
    case("a shared name with variables", USES, |uses| {
        linked(uses, &[b"I:\x06a", &packed(uses), &b";\0F".repeat(uses)], OBJECT)
    }),
];

const DEEP: usize = (1 << 14) + 8;

fn ruby(value: &[u8]) -> Vec<u8> {
    [b"\x04\x08", value].concat()
}

fn packed(number: usize) -> Vec<u8> {
    [&[4][..], &word(number)].concat()
}

/// The last item names no class, so that `check` has to find its place.
fn array(count: usize, item: &[u8]) -> Vec<u8> {
    ruby(&[&b"["[..], &packed(count + 1), &item.repeat(count), b"c\0"].concat())
}

const SHIFT_JIS: &[u8] = b"\x06:\x0dencoding\"\x0eShift_JIS";
/// Uses of the first object in an array, and of the first symbol.
const LINK: &[u8] = b"@\x06";
const OBJECT: &[u8] = b"o;\0\x06;\x000";

/// An array of one costly value, given in pieces, and many uses of it.
fn linked(uses: usize, value: &[&[u8]], usage: &[u8]) -> Vec<u8> {
    ruby(&[&b"["[..], &packed(uses + 1), &value.concat(), &usage.repeat(uses)].concat())
}

fn long(uses: usize, fill: &[u8]) -> Vec<u8> {
    [packed(16 * uses), fill.repeat(16 * uses / fill.len())].concat()
}

fn claims(tag: &[u8]) -> Vec<u8> {
    ruby(&[tag, &packed(2 * MILLION), b":\x06a"].concat().repeat(1900))
}

/// The levels may use the symbol 0.
fn nested(levels: usize, open: &[u8], close: &[u8]) -> Vec<u8> {
    ruby(&[b"[\x07:\x06A", &open.repeat(levels)[..], b"0", &close.repeat(levels)].concat())
}

pub const OCAML: &[Case] = &[
    case("claims of two million items", 1, |_| {
        let blocks = [&[0x08][..], &((2 * MILLION as u32) << 10).to_be_bytes()].concat().repeat(1900);
        [&b"\x84\x95\xa6\xbe"[..], &(blocks.len() as u32).to_be_bytes(), &[0x7f; 12], &blocks].concat()
    }),
    case("nested blocks", MILLION / 5, |levels| wrapped(levels, |b, inner| b.tuple([inner]))),
    case("lists nested at the front", MILLION / 5, |levels| in_front(levels, &[0xa0], &[0x40])),
    case("pairs nested at the front", MILLION / 5, |levels| in_front(levels, &[0xa0], &[0x41])),
    case("pairs nested at the back", MILLION / 5, |levels| in_front(levels, &[0xa0, 0x41], &[])),
    case("blocks nested before a string", MILLION / 5, |levels| in_front(levels, &[0xa1], &[0x20])),
    case("blocks nested before six strings", MANY, |levels| in_front(levels, &[0xf0], &[0x20; 6])),
    case("long-form blocks nested at the front", MANY, |levels| in_front(levels, &[8, 0, 0, 8, 1], &[0x41])),
    case("doubling", 1, |_| wrapped(64, |b, inner| b.tuple([inner, inner]))),
    case("wide blocks nested at the back", MANY / 64, |levels| {
        let level = [block_of(WIDE + 1), vec![0x20; WIDE]].concat();
        with_header((WIDE + 1) * levels, &[level.repeat(levels), vec![0x41]].concat())
    }),
    case("a cycle through nested blocks", MANY, |levels| {
        with_header(levels, &[vec![0x91; levels], back(levels)].concat())
    }),
    case("references into nested blocks", MANY, |levels| {
        with_header(levels + 1, &[vec![0x90; levels], block_of(levels), [4, 1].repeat(levels)].concat())
    }),
    case("a list without end", MANY, |count| with_header(count, &[[0xa0, 0x41].repeat(count), back(count)].concat())),
    case("many shared strings", MANY, |count| {
        with_header(count + 1, &[block_of(2 * count), [0x20, 4, 1].repeat(count)].concat())
    }),
    case("lists that share a tail", USES, |uses| {
        let lists = each(uses, |list| [vec![0xa0, 0x41], back(uses + list + 1)].concat());
        with_header(2 * uses + 1, &[block_of(uses + 1), [0xa0, 0x41].repeat(uses), vec![0x40], lists].concat())
    }),
    case("a long list", MILLION, |count| {
        built(|b| {
            let one = b.int(1);
            b.list(vec![one; count])
        })
    }),
    case("small integers", MANY, |count| block(count, |b| b.int(1))),
    case("empty strings", MANY, |count| block(count, |b| b.str(""))),
    case("empty strings between numbers", MANY, |count| {
        built(|b| {
            let items: Vec<_> = (0..count).map(|_| b.str("")).collect();
            let number = b.int(count as i64);
            b.tuple([&[number][..], &items, &[number]].concat())
        })
    }),
    case("a shared string", USES, |uses| shared(uses, |b, size| Ok(b.bytes(&vec![b'x'; size])))),
    case("shared floats", USES, |uses| shared(uses, |b, size| Ok(b.floats(vec![0.5; size / 8])))),
    case("a shared integer", USES, |uses| shared(uses, |b, size| Ok(b.big_int(&(BigInt::from(1) << (8 * size)))))),
    case("a shared padded integer", USES, |uses| {
        shared(uses, |b, size| {
            let payload = [&[0][..], &(size as u32).to_be_bytes(), &vec![0; size]].concat();
            b.custom("_z", &payload, CustomSize::varying(size as u32 + 4, size as u64 + 8))
        })
    }),
    case("a shared bigarray", USES, |uses| {
        shared(uses, |b, size| b.bigarray(Element::Char, Layout::C, &[size as u64], &vec![1; size]))
    }),
    case("a shared list", USES, |uses| {
        shared(uses, |b, size| {
            let one = b.int(1);
            b.list(vec![one; size / 40])
        })
    }),
];

const USES: usize = MANY / 4;

/// A block that holds one large value many times. `make` is given a size in bytes.
fn shared(uses: usize, make: fn(&mut ocaml::Builder, usize) -> Result<Id>) -> Vec<u8> {
    built(|b| {
        let large = make(b, 16 * uses)?;
        b.tuple(vec![large; uses])
    })
}

/// The integer 1 inside blocks, each given by its bytes before and after the next. The header gets the true counts.
fn in_front(levels: usize, open: &[u8], close: &[u8]) -> Vec<u8> {
    let payload = [open.repeat(levels), vec![0x41], close.repeat(levels)].concat();
    let strings = close.iter().filter(|&&code| code == 0x20).count();
    let (objects, words) = (levels * (1 + strings), levels * (2 + close.len().max(1) + 2 * strings));
    let header = [0x8495a6be, payload.len(), objects, words, words].map(|number| (number as u32).to_be_bytes());
    [header.as_flattened(), &payload].concat()
}

/// The start of a block with the tag 0.
fn block_of(fields: usize) -> Vec<u8> {
    [&[0x08][..], &((fields as u32) << 10).to_be_bytes()].concat()
}

/// A reference to the object that began so many objects ago.
fn back(distance: usize) -> Vec<u8> {
    [&[0x06][..], &(distance as u32).to_be_bytes()].concat()
}

/// The sizes in words are left at 0, which only `check` objects to.
fn with_header(objects: usize, payload: &[u8]) -> Vec<u8> {
    let header = [0x8495a6be, payload.len(), objects, 0, 0].map(|number| (number as u32).to_be_bytes());
    [header.as_flattened(), payload].concat()
}

fn built(make: impl FnOnce(&mut ocaml::Builder) -> Result<Id>) -> Vec<u8> {
    let mut document = ocaml::Document::new();
    let root = make(&mut document.builder()).unwrap();
    document.builder().set_root(root).unwrap();
    document.to_bytes().unwrap()
}

fn wrapped(levels: usize, wrap: fn(&mut ocaml::Builder, Id) -> Result<Id>) -> Vec<u8> {
    built(|b| (0..levels).try_fold(b.int(0), |inner, _| wrap(b, inner)))
}

fn block(count: usize, item: fn(&mut ocaml::Builder) -> Id) -> Vec<u8> {
    built(|b| {
        let items: Vec<_> = (0..count).map(|_| item(b)).collect();
        b.tuple(items)
    })
}
