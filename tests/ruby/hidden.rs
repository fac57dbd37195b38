//! No object that MRI would make stays out of sight.

use crate::marshal;
use marshalry::ErrorKind;
use marshalry::ruby::Document;

/// In each, `*` stands for an object.
const SHOWN: [&[u8]; 4] = [
    b"I:\x06a\x06:\x07@x*",
    b"I{\0\x06:\x06K*",
    b"Iu:\x09Time\x0d\xef\xef\x1d\x80\0\0\0\0\x07:\x0boffset*;\x06i\0",
    b"Iu:\x09Time\x0d\xef\xef\x1d\x80\0\0\0\0\x06:\x09zoneI\"\x06Z\x06:\x07@x*",
];
const REFUSED: [&[u8]; 8] = [
    b"[\x07\"\x06aI@\x06\x06:\x07@x*",
    b"oI:\x0bObject\x06:\x07@x*\0",
    b"o:\x0bObject\x06I:\x07@a\x06:\x07@x*0",
    b"eI:\x0bKernel\x06:\x07@x*[\0",
    b"I\"\0\x06I:\x06E\x06:\x07@x*T",
    b"I\"\0\x06:\x0dencodingI\"\x0bEUC-JP\x06:\x07@x*",
    b"[\x07\"\x0bEUC-JPI\"\0\x06:\x0dencodingI@\x06\x06:\x07@x*",
    b"I\"\0\x06:\x0dencodingI\"\x0bEUC-JP\x06I:\x06E\x06:\x07@x*F",
];

fn filled(pattern: &[u8]) -> Vec<u8> {
    marshal(&pattern.split(|&byte| byte == b'*').collect::<Vec<_>>().join(&b"U:\x09Evil0"[..]))
}

#[test]
fn an_object_is_among_the_values_and_either_shown_or_refused() {
    for pattern in SHOWN.into_iter().chain(REFUSED) {
        let (bytes, name) = (filled(pattern), pattern.escape_ascii());
        let document = Document::parse(&bytes).unwrap();
        let found = document.values().filter(|value| value.class_name().as_deref() == Some("Evil"));
        assert_eq!(found.count(), 1, "{name}");
        match document.validate() {
            Ok(()) => assert!(SHOWN.contains(&pattern) && format!("{document:?}").contains("Evil"), "{name}"),
            Err(error) => assert!(REFUSED.contains(&pattern) && error.kind() == ErrorKind::Invalid, "{name}"),
        }
    }
}

#[test]
fn a_link_takes_no_encoding_and_no_module() {
    for body in [&b"[\x07\"\x07\xc3\xa9I@\x06\x06:\x06ET"[..], b"[\x07[\0e:\x0bKernel@\x06"] {
        let error = Document::parse(&marshal(body)).unwrap().validate().unwrap_err();
        assert!(error.message().contains("on a link"), "{error}");
    }
}

#[test]
fn a_symbol_may_hold_itself() {
    assert_eq!(format!("{:?}", Document::parse(&marshal(b"I:\x06a\x06:\x07@x;\0")).unwrap()), "&1 #<:a @x: *1>");
}

#[test]
#[ignore = "needs ruby"]
fn live_ruby_makes_each_of_these_objects() {
    const SCRIPT: &str = "class Evil; def marshal_load(_) = print('made '); end
        ARGV.each { |hex| Marshal.load([hex].pack('H*')) }";
    let inputs: Vec<_> = SHOWN.into_iter().chain(REFUSED).map(|pattern| hex::encode(filled(pattern))).collect();
    let printed = crate::support::run(std::process::Command::new("ruby").args(["-e", SCRIPT]).args(&inputs), b"");
    assert_eq!(String::from_utf8(printed).unwrap(), "made ".repeat(inputs.len()));
}
