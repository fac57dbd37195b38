use crate::{GREET, built, code_with, release};
use marshalry::python::{Builder, Header, Invalidation, NormalizeOptions, Pyc, Value};
use marshalry::{BigInt, ErrorKind, Id, Result};

fn normalized(
    name: &str,
    options: &NormalizeOptions,
    consts: impl FnOnce(&mut Builder) -> Result<Vec<Id>>,
) -> Pyc<'static> {
    let document = built(name, |b| consts(b).and_then(|consts| code_with(b, &consts)));
    let bytes = Pyc::new(Header::timestamp(release(name), 1, 2), document).unwrap().to_bytes().unwrap();
    Pyc::parse(&Pyc::parse(&bytes).unwrap().normalize(options).unwrap()).unwrap().into_owned()
}

fn plain(name: &str, consts: impl FnOnce(&mut Builder) -> Result<Vec<Id>>) -> Pyc<'static> {
    normalized(name, &NormalizeOptions::new(), consts)
}

fn consts<'p>(pyc: &'p Pyc) -> Vec<Value<'p>> {
    pyc.code().consts().unwrap().collect()
}

#[test]
fn flags_interning_sharing_and_set_order_leave_no_trace() {
    for name in ["2.7", "3.6", "3.10", "3.14"] {
        let spelled = |odd: bool| {
            plain(name, |b| {
                let mut members = [b.str("a b"), b.bytes(b"c"), b.int(1), b.float(2.5)];
                let first = b.frozenset(members)?;
                if !odd {
                    return Ok(vec![first, first]);
                }
                members.into_iter().try_for_each(|member| b.flag(member))?;
                members[..2].iter().try_for_each(|&member| b.intern(member))?;
                members = [b.float(2.5), b.big_int(&BigInt::from(1)), b.bytes(b"c"), b.str("a b")];
                Ok(vec![b.frozenset(members)?, first])
            })
        };
        assert_eq!(spelled(true).to_bytes().unwrap(), spelled(false).to_bytes().unwrap(), "{name}");
    }
}

#[test]
fn values_that_behave_differently_stay_apart() {
    let pyc = plain("3.14", |b| {
        let mut distinct = vec![b.float(0.0), b.float(-0.0), b.int(1), b.bool(true), b.float(1.0), b.complex(1.0, 0.0)];
        distinct.extend([b.complex(1.0, -0.0), b.str("a"), b.bytes(b"a"), b.float(f64::NAN), b.float(f64::NAN)]);
        distinct.extend([b.list([])?, b.list([])?, b.set([])?, b.set([])?, code_with(b, &[])?, code_with(b, &[])?]);
        let wrapped: Vec<_> = distinct.iter().map(|&value| b.tuple([value])).collect::<Result<_>>()?;
        Ok([distinct, wrapped].concat())
    });
    let ids: std::collections::BTreeSet<_> = consts(&pyc).iter().map(|value| value.id()).collect();
    assert_eq!(ids.len(), 34);
}

#[test]
fn a_shared_list_stays_shared_and_a_cycle_whole() {
    let pyc = plain("3.14", |b| {
        let list = b.list([])?;
        let (one, another) = (b.tuple([list])?, b.tuple([list])?);
        b.push(list, list)?;
        Ok(vec![one, another, list])
    });
    let [one, another, list] = consts(&pyc)[..] else { panic!() };
    assert_eq!((one.id(), one.at(0).unwrap().id(), list.at(0).unwrap().id()), (another.id(), list.id(), list.id()));
}

#[test]
fn a_long_stays_a_long() {
    let pyc = plain("2.7", |b| Ok(vec![b.int(5), b.long(&BigInt::from(5))]));
    assert_eq!(format!("{:?}", consts(&pyc)), "[5, 5L]");
}

#[test]
fn the_member_that_python_keeps_of_equal_ones_stays_first() {
    let pyc = plain("3.10", |b| {
        let (int, float) = (b.int(1), b.float(1.0));
        Ok(vec![b.frozenset([int, float])?, b.frozenset([float, int])?])
    });
    assert_eq!(format!("{:?}", consts(&pyc).iter().map(|set| set.at(0).unwrap()).collect::<Vec<_>>()), "[1, 1.0]");
}

#[test]
fn interning_follows_content_and_position() {
    let pyc = plain("3.14", |b| Ok(vec![b.str("name_1"), b.str("two words")]));
    assert_eq!(consts(&pyc).iter().map(|value| value.is_interned()).collect::<Vec<_>>(), [true, false]);
    assert!(pyc.code().filename().unwrap().is_interned());
}

#[test]
fn a_prefix_changes_file_names_and_no_constant() {
    let cases = [
        (NormalizeOptions::new().strip_prefix("/src/"), "m.py"),
        (NormalizeOptions::new().strip_prefix("/src"), "/m.py"),
        (NormalizeOptions::new().strip_prefix("/sr").replace_prefix("/src", "/usr/lib"), "/usr/lib/m.py"),
    ];
    for (options, expected) in cases {
        for name in ["2.7", "3.14"] {
            let pyc = normalized(name, &options, |b| {
                let inner = code_with(b, &[])?;
                Ok(vec![b.document().get(inner)?.get("filename").unwrap().id(), inner])
            });
            assert_eq!(consts(&pyc)[0].to_string_lossy().unwrap(), "/src/m.py");
            let files: Vec<_> =
                pyc.code().walk().map(|code| code.filename().unwrap().to_string_lossy().unwrap()).collect();
            assert_eq!(files, [expected; 2]);
        }
    }
}

#[test]
fn the_header_changes_only_on_request() {
    let header = |options: NormalizeOptions| *normalized("3.14", &options, |_| Ok(vec![])).header();
    assert_eq!(header(NormalizeOptions::new()).invalidation(), Invalidation::Timestamp { mtime: 1, size: Some(2) });
    assert_eq!(
        header(NormalizeOptions::new().mtime(9)).invalidation(),
        Invalidation::Timestamp { mtime: 9, size: Some(2) }
    );
    let source = include_bytes!("../../examples/data/greet.py");
    assert_eq!(header(NormalizeOptions::new().checked_hash(source)).to_bytes(), GREET[..16]);
}

#[test]
fn a_file_that_would_not_load_is_refused() {
    let bytes = [&GREET[..16], b"N"].concat();
    assert_eq!(Pyc::parse(&bytes).unwrap().normalize(&NormalizeOptions::new()).unwrap_err().kind(), ErrorKind::Invalid);
}

#[test]
fn a_shared_code_object_is_as_good_as_its_copies() {
    let normalized = |is_shared: bool| {
        let document = crate::built("3.10", |b| {
            let (one, another) = (crate::code_with(b, &[])?, crate::code_with(b, &[])?);
            let first = crate::code_with(b, &[one])?;
            let second = if is_shared { first } else { crate::code_with(b, &[another])? };
            crate::code_with(b, &[first, second])
        });
        let pyc = Pyc::new(marshalry::python::Header::timestamp(document.release(), 0, 0), document).unwrap();
        pyc.normalize(&NormalizeOptions::new()).unwrap()
    };
    assert_eq!(normalized(true), normalized(false));
    assert_eq!(Pyc::parse(&normalized(true)).unwrap().code().walk().count(), 5);
}

#[test]
fn a_file_read_as_another_release_than_its_own_is_refused() {
    let options = marshalry::python::ReadOptions::new().release(crate::release("3.15"));
    let error = Pyc::parse_with(crate::GREET, &options).unwrap().normalize(&NormalizeOptions::new()).unwrap_err();
    assert!(error.message().contains("that of Python 3.14, and the file is read as Python 3.15"), "{error}");
}
