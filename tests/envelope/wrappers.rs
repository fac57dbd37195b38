use crate::{golden, golden_folder, item};
use marshalry::envelope::{Wrapper, unwrap, wrap};
use marshalry::{ErrorKind, Limits, ruby};

/// The wrappers that a golden file's name lists after its remark.
fn named_wrappers(name: &str) -> Vec<Wrapper> {
    name.split(',').skip(1).map(|name| name.parse().unwrap()).collect()
}

#[test]
fn what_the_real_producers_wrapped_comes_out() {
    let mut seen = vec![Wrapper::Rails70];
    for folder in ["python", "ruby", "utf-8", "binary", "ascii"] {
        let bare = golden(&format!("wrapped/{folder}/bare"));
        for (name, bytes) in golden_folder(&format!("wrapped/{folder}")) {
            let inner = item(bytes).unwrapped().unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!((inner.bytes(), inner.wrappers()), (&*bare, &*named_wrappers(&name)), "{folder}/{name}");
            seen.extend(inner.wrappers());
        }
    }
    assert!(Wrapper::ALL.iter().all(|wrapper| seen.contains(wrapper)));
}

#[test]
fn a_rails_70_entry_is_an_array_that_starts_with_the_value() {
    let cases = [("rails-7.0", &[Wrapper::Rails70][..]), ("rails-7.0-compressed", &[Wrapper::Zlib, Wrapper::Rails70])];
    for (name, wrappers) in cases {
        let inner = item(golden(&format!("special/{name}"))).unwrapped().unwrap();
        let document = ruby::Document::parse(inner.bytes()).unwrap();
        assert_eq!(document.root().at(0).unwrap().get("user_id").unwrap().as_i64(), Some(42));
        assert_eq!(inner.wrappers(), wrappers);
    }
}

#[test]
fn a_rails_61_entry_parses_as_it_stands() {
    for (name, notes) in [("special/rails-6.1", 0), ("special/rails-6.1-compressed", 1)] {
        let inner = item(golden(name)).unwrapped().unwrap();
        assert_eq!((inner.bytes(), inner.wrappers(), inner.notes().len()), (&*golden(name), &[][..], notes));
    }
}

#[test]
fn a_rack_cookie_opens_with_or_without_its_name() {
    for name in ["special/rack-2-value", "special/rack-2-header"] {
        let inner = item([golden(name), b"\n".into()].concat()).unwrapped().unwrap();
        let document = ruby::Document::parse(inner.bytes()).unwrap();
        assert_eq!(document.root().get("user_id").unwrap().as_i64(), Some(42));
        assert_eq!(inner.notes(), ["the signature was not checked"]);
    }
}

#[test]
fn notes_tell_what_came_off_with_a_wrapper() {
    let notes = |bytes| item(bytes).unwrapped().unwrap().notes().join("; ");
    assert_eq!(
        notes(golden("wrapped/ruby/rails-7.2,rails-message,base64,signature,url")),
        "the signature was not checked; the message's purpose is cookie.session; \
         the message expires at 2100-01-01T00:00:00.000Z"
    );
    assert!(notes(golden("wrapped/ruby/rails-7.2,zlib,rails-7.1")).ends_with("version is v2"));
    let followed = [golden("wrapped/python/tool,gzip"), b"more".into()].concat();
    assert_eq!(notes(followed), "4 bytes after the gzip data are ignored");
}

#[test]
fn an_encrypted_cookie_is_named() {
    for (name, bytes) in golden_folder("encrypted") {
        let error = item(bytes).unwrapped().unwrap_err();
        assert!(error.kind() == ErrorKind::UnknownFormat && error.message().contains("encrypted"), "{name}: {error}");
    }
}

#[test]
fn data_that_parses_is_never_unwrapped() {
    // Each is Python's, and also is or starts like a wrapper.
    let complex_like_zlib = b"x\x011\x012".to_vec();
    let tuple_like_zstd = [&b"(\xb5\x2f\0\0"[..], &[b'N'; 0x2fb5]].concat();
    let string_like_signed = [&b"z\x2bBAhUBAhU1--"[..], &[b'a'; 32]].concat();
    for bytes in [complex_like_zlib, tuple_like_zstd, string_like_signed, b"Tg12345678".into(), b"Fi0000".into()] {
        marshalry::File::new(&bytes).unwrap().parse().unwrap();
        let inner = unwrap(&bytes, &Limits::new()).unwrap();
        assert!(inner.wrappers().is_empty() && std::ptr::eq(inner.bytes(), &*bytes), "{}", bytes.escape_ascii());
    }
}

#[test]
fn damaged_marshal_data_and_plain_text_are_left_to_the_caller() {
    let mut inputs = vec![b"hello".to_vec(), b"100% sure".into(), b"deadbeef".into(), b"{\"a\": 1}".into(), vec![]];
    for whole in ["wrapped/python/bare", "wrapped/ruby/bare", "greet.pyc", "greet.code"].map(golden) {
        inputs.extend((1..whole.len()).map(|length| whole[..length].to_vec()));
    }
    for bytes in inputs {
        assert_eq!(unwrap(&bytes, &Limits::new()).unwrap().wrappers(), [], "{}", bytes.escape_ascii());
    }
    let cut = &golden("wrapped/ruby/bare")[..20];
    assert_eq!(item(wrap(cut, &[Wrapper::Base64]).unwrap()).unwrapped().unwrap().bytes(), cut);
}

#[test]
fn a_damaged_wrapper_is_named() {
    for name in ["tool,gzip", "level-6,zlib", "tool,zstd", "tool,xz", "tool,bzip2"] {
        let (whole, wrapper) = (golden(&format!("wrapped/python/{name}")), named_wrappers(name)[0]);
        let mut changed = whole.clone();
        changed[whole.len() / 2] ^= 0x10;
        for bytes in (6..whole.len()).map(|length| whole[..length].to_vec()).chain([changed]) {
            let error = unwrap(&bytes, &Limits::new()).expect_err(name);
            assert!(error.message().starts_with(&format!("the {wrapper} data is ")), "{error}");
        }
    }
    for wrapper in [Wrapper::Base64, Wrapper::Hex, Wrapper::Deflate] {
        let mut bytes = wrap(&golden("wrapped/ruby/bare"), &[wrapper]).unwrap();
        bytes.truncate(41);
        let error = item(bytes).unwrapped().unwrap_err();
        assert!(error.message().starts_with(&format!("the {wrapper} ")), "{error}");
    }
}

#[test]
fn every_pair_of_wrappers_comes_off_again() {
    let general = &Wrapper::ALL[..9];
    for bare in ["wrapped/python/bare", "wrapped/ruby/bare", "greet.pyc", "greet.code", "special/hello.cmo"].map(golden)
    {
        for (&inner, &outer) in general.iter().flat_map(|inner| general.iter().map(move |outer| (inner, outer))) {
            let unwrapped = item(wrap(&bare, &[inner, outer]).unwrap()).unwrapped().unwrap();
            assert_eq!((unwrapped.bytes(), unwrapped.wrappers().len()), (&*bare, 2), "{inner},{outer}");
        }
    }
}

#[test]
fn wrapping_gives_the_bytes_of_the_real_producers() {
    for name in ["python/python,base64url", "python/python,hex", "ruby/rails-7.2,rails-7.1"] {
        let bare = golden(&format!("wrapped/{}/bare", name.split('/').next().unwrap()));
        assert_eq!(wrap(&bare, &named_wrappers(name)).unwrap(), golden(&format!("wrapped/{name}")), "{name}");
    }
    assert_eq!(wrap(b"N", &[Wrapper::Signature]).unwrap_err().kind(), ErrorKind::Inexpressible);
    assert!("rar".parse::<Wrapper>().unwrap_err().message().contains("gzip, zlib"));
}
