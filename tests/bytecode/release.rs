use crate::*;
use marshalry::FileOptions;
use marshalry::python::{Document, Pyc, ReadOptions};

#[test]
fn bare_code_is_read_as_its_own_release() {
    for (release, candidates) in [("2.7", &["2.7", "pypy2.7"][..]), ("3.9", &["3.9"]), ("3.14", &["3.14"])] {
        let bytes = compiled("long", release);
        let file = File::new(&bytes).unwrap();
        assert_eq!((file.release().unwrap().as_str(), &file.candidates()[..]), (release, candidates));
        assert_eq!(warnings(file), [""; 0]);
    }
    assert!(Document::parse(&compiled("long", "3.9")).is_err());
}

#[test]
fn code_in_a_list_or_before_other_bytes_is_told_too() {
    let code = &compiled("long", "3.9")[..];
    for bytes in [[b"[\x02\0\0\0N", code].concat(), [b"N", code].concat(), [code, b"\x01junk"].concat()] {
        assert_eq!(File::new(&bytes).unwrap().candidates(), ["3.9"]);
    }
}

#[test]
fn data_and_named_releases_have_no_candidates() {
    let bytes = compiled("two", "3.9");
    let named = File::with_options(&bytes, &FileOptions::new().python("3.8".parse().unwrap())).unwrap();
    assert_eq!((named.release().unwrap(), named.candidates()), ("3.8".into(), vec![]));
    let data = string(&bytes);
    let data = File::new(&data).unwrap();
    assert_eq!((data.release().unwrap(), data.candidates()), ("3.14".into(), vec![]));
    assert!(File::new(&with_header("3.9", &bytes)).unwrap().candidates().is_empty());
}

#[test]
fn a_choice_is_mentioned_only_where_it_changes_the_listing() {
    // Nothing here tells 3.9 from 3.8, and they list it alike.
    let bytes = compiled("branch", "3.9");
    let file = File::new(&bytes).unwrap();
    assert_eq!(file.candidates(), ["3.8", "3.9"]);
    assert_eq!(warnings(file), [""; 0]);

    // The opcode 105 is LOAD_ATTR up to 2.6, and BUILD_MAP in 2.7.
    let tail = b"(\0\0\0\0(\x01\0\0\0s\x01\0\0\0a(\0\0\0\0(\0\0\0\0(\0\0\0\0s\0\0\0\0s\0\0\0\0\0\0\0\0s\0\0\0\0";
    let bytes = [&b"c"[..], &[0; 16], &string(&[105, 0, 0, 83]), tail].concat();
    let heard = warnings(File::new(&bytes).unwrap());
    assert!(heard[0].ends_with("2.6, 2.7 or pypy2.7, which would be listed differently. It is read as Python 2.7"));
}

#[test]
fn an_empty_module_is_told_by_how_it_returns_and_by_its_lines() {
    // Each is marshal.dumps(compile("", "m", "exec")).
    for (release, hex) in [
        (
            "3.10",
            "6300000000000000000000000000000000010000004000000073040000006400530029014ea900720000000072000000007200000000da016dda083c6d6f64756c653e0100000073020000000400",
        ),
        (
            "3.11",
            "630000000000000000000000000100000000000000f30600000097006400530029014ea9007201000000f300000000da016dfa083c6d6f64756c653e720400000001000000730f000000f003010101f000010101f0000101017202000000",
        ),
        (
            "3.12",
            "630000000000000000000000000000000000000000f3040000009700790029014ea9007201000000f300000000da016dfa083c6d6f64756c653e7204000000010000007305000000f1030101017202000000",
        ),
    ] {
        assert_eq!(File::new(&support::unhex(hex)).unwrap().candidates(), [release]);
    }
}

#[test]
fn obfuscated_code_still_gets_the_nearest_release() {
    let mut bytes = compiled("long", "3.9");
    bytes[30] = 255;
    let file = File::new(&bytes).unwrap();
    assert_eq!(file.release().unwrap(), "3.9");
    assert!(warnings(file)[0].starts_with("the code fits no release in full"));
}

#[test]
fn a_body_that_does_not_fit_its_header_is_listed_as_what_it_fits() {
    let body = compiled("two", "3.14");
    let (right, wrong) = (with_header("3.14", &body), with_header("3.12", &body));
    assert_eq!(warnings(File::new(&right).unwrap()), [""; 0]);
    let expected =
        "the header is that of Python 3.12, but the bytecode fits only Python 3.14. It is listed as Python 3.14";
    assert_eq!(warnings(File::new(&wrong).unwrap()), [expected]);
    assert_eq!(dis(&wrong, &DisOptions::new()), dis(&right, &DisOptions::new()));

    let named = |bytes, release: &str| File::with_options(bytes, &FileOptions::new().python(release.parse().unwrap()));
    assert_eq!(named(&wrong, "3.14").unwrap().release().unwrap(), "3.14");
    assert_eq!(warnings(named(&wrong, "3.14").unwrap()), [""; 0]);
    assert_eq!(named(&right, "3.12").unwrap().release().unwrap(), "3.14");
}

#[test]
fn a_stray_fault_does_not_overrule_the_header() {
    // Python 3.9 dropped the comparison 8, which 3.8 has as `is`.
    let mut bytes = with_header("3.9", &compiled("two", "3.9"));
    let comparison = bytes.windows(2).position(|pair| pair == [107, 4]).unwrap();
    bytes[comparison + 1] = 8;
    assert!(warnings(File::new(&bytes).unwrap())[0].ends_with("fits only Python 3.8. It is listed as Python 3.9"));
    assert!(dis(&bytes, &DisOptions::new()).contains("8  !! operand out of range"));
}

#[test]
fn a_table_that_is_only_the_nearest_is_mentioned() {
    let mut bytes = with_header("3.14", &compiled("two", "3.14"));
    bytes[..2].copy_from_slice(&3620u16.to_le_bytes());
    assert!(warnings(File::new(&bytes).unwrap())[0].contains("pre-release of Python 3.14 are known only in part"));
}

#[test]
fn advice_on_a_bad_header_names_the_release_of_the_bytecode() {
    for release in ["3.9", "3.14"] {
        let code = compiled("long", release);
        for header in [&[0; 16][..], &[], &with_header("2.7", b""), &[&with_header(release, b"")[..], &[0; 4]].concat()]
        {
            let error = Pyc::parse(&[header, &code].concat()).unwrap_err().worded_for_command().to_string();
            assert!(error.contains(&format!("--python {release}")) && !error.contains(" to 3."), "{error}");
        }
    }
}

#[test]
fn a_header_is_fixed_for_the_one_release_that_the_bytecode_fits() {
    for (release, neighbour) in [("3.9", "3.10"), ("3.14", "3.12")] {
        let code = compiled("long", release);
        for header in [&[0; 16][..], &[], &with_header("2.7", b""), &with_header(neighbour, b"")] {
            let fixed = Pyc::fix_header(&[header, &code].concat(), &ReadOptions::new()).unwrap();
            assert!(fixed == with_header(release, &code), "{release} after {header:02x?}");
        }
    }
    let error = Pyc::fix_header(&compiled("branch", "3.9"), &ReadOptions::new()).unwrap_err();
    assert!(error.message().contains("could be of 3.8 or 3.9"), "{error}");
}

/// What Python 3.8 compiles of `def f():\n try: g()\n finally: return 1`.
#[test]
fn dead_code_after_the_last_return_is_no_sign_of_obfuscation() {
    let bytes = support::unhex(
        "63000000000000000000000000000000000700000043000000731a00000064007a0a74008300010057003500a300010064015300\
         5800010029024ee9010000002901da0167a90072020000007202000000da016dda0166010000007306000000000104000a01",
    );
    let file = File::new(&bytes).unwrap();
    assert_eq!((file.candidates(), warnings(file)), (vec!["3.8"], vec![]));
}
