use crate::{golden, golden_folder, item, position};
use marshalry::envelope::{Find, Item, Wrapper, wrap};
use marshalry::python::{Pyc, Release};

/// All finds. Each must be found again from its place.
pub fn finds(input: &Item<'static>) -> Vec<Find<'static>> {
    let finds: Vec<_> = input.find().map(Result::unwrap).collect();
    for find in &finds {
        let again = input.find_at(find.place()).unwrap();
        assert_eq!((again.bytes(), again.offset(), again.length()), (find.bytes(), find.offset(), find.length()));
    }
    finds
}

fn places(bytes: impl Into<Vec<u8>>) -> Vec<String> {
    finds(&item(bytes)).iter().map(|find| format!("{} {}", find.format_name(), find.place())).collect()
}

fn noise(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

fn python_312() -> Release {
    "3.12".parse().unwrap()
}

/// The value that ends a `.cmo`, whose header says where it starts.
fn ocaml_value() -> Vec<u8> {
    let cmo = golden("special/hello.cmo");
    cmo[u32::from_be_bytes(cmo[12..16].try_into().unwrap()) as usize..].to_vec()
}

#[test]
fn each_format_is_found_among_random_bytes() {
    let values = [
        ("pyc", golden("greet.pyc")),
        ("python", golden("greet.code")),
        ("python", golden("wrapped/python/bare")),
        ("ruby", golden("wrapped/ruby/bare")),
        ("ocaml", ocaml_value()),
        ("ocaml", b"\x84\x95\xa6\xbe\0\0\0\x01\0\0\0\0\0\0\0\0\0\0\0\0\x41".into()),
    ];
    let (mut dump, mut expected) = (vec![], vec![]);
    for (seed, (format, value)) in (0..).zip(&values) {
        dump.extend(noise(seed, 50_000));
        expected.push((*format, dump.len(), value.len(), value.as_slice()));
        dump.extend(value);
    }
    let found = finds(&item(dump));
    let found: Vec<_> = found.iter().map(|it| (it.format_name(), it.offset(), it.length(), it.bytes())).collect();
    assert_eq!(found, expected);
}

#[test]
fn scripts_are_decoded_as_python_would_run_them() {
    let (code, pyc) = (golden("greet.code"), golden("greet.pyc"));
    for (name, script) in golden_folder("scripts") {
        let found = finds(&item(&*script));
        let find = found.last().expect(&name);
        assert_eq!((find.bytes(), found.len()), (&*code, if name == "second-layer" { 2 } else { 1 }), "{name}");
        assert_eq!(find.release(), Some(python_312()), "{name}");
        assert_eq!(Pyc::parse(find.to_item().bytes()).unwrap().document().to_bytes().unwrap().len(), pyc.len() - 16);
        assert!(find.offset() > position(&script, b"exec(") && find.offset() + find.length() < script.len() - 2);
    }
    assert_eq!(places(golden("scripts/literal-zlib")), ["python @86,literal,zlib"]);
    assert_eq!(places(golden("scripts/second-layer")), ["python @70,literal", "python @70,literal,string1,zlib"]);
}

#[test]
fn literals_of_ruby_ocaml_and_c_are_decoded() {
    let (ocaml, code) = (ocaml_value(), golden("greet.code"));
    let decimal: String = ocaml.iter().map(|byte| format!("\\{byte:03}")).collect();
    let octal = code.chunks(20).map(|line| line.iter().map(|byte| format!("\\{byte:o}")).collect::<String>());
    let octal = octal.collect::<Vec<_>>().join("\"\n  \"");
    assert_eq!(finds(&item(format!("let data = \"{decimal}\"")))[0].bytes(), ocaml);
    assert_eq!(finds(&item(format!("char code[] = \"{octal}\";")))[0].bytes(), code);
    assert_eq!(finds(&item(r#"x = "\u0004\b[\ai\ni\e""#))[0].bytes(), b"\x04\x08[\x07i\x0ai\x1b");
}

#[test]
fn every_wrapped_file_is_one_find() {
    for folder in ["python", "ruby", "utf-8"] {
        let bare = golden(&format!("wrapped/{folder}/bare"));
        for (name, bytes) in golden_folder(&format!("wrapped/{folder}")) {
            let place: Vec<_> =
                ["@0"].into_iter().chain(name.split(',').skip(1).collect::<Vec<_>>().into_iter().rev()).collect();
            let found = finds(&item(&*bytes));
            let found: Vec<_> = found.iter().map(|find| (find.place(), find.bytes(), find.length())).collect();
            assert_eq!(found, [(&*place.join(","), &*bare, bytes.len())], "{name}");
        }
    }
}

#[test]
fn compressed_data_and_cookies_are_found_inside_other_files() {
    for wrapper in [Wrapper::Zlib, Wrapper::Gzip] {
        let packed = wrap(&golden("greet.pyc"), &[wrapper]).unwrap();
        let found = finds(&item([noise(1, 999), packed.clone(), noise(2, 999)].concat()));
        assert_eq!((found.len(), found[0].offset(), found[0].length()), (1, 999, packed.len()));
    }
    let log = [&b"GET /\nSet-Cookie: "[..], &golden("special/rack-2-header"), b"\nGET /next\n"].concat();
    assert_eq!(places(log), ["ruby @31,url,signature,base64"]);
}

#[test]
fn jinja_notes_the_release_of_its_cache() {
    let cache = golden("special/jinja.cache");
    let found = finds(&item(&*cache));
    assert_eq!((found.len(), found[0].offset() + found[0].length()), (1, cache.len()));
    assert_eq!(found[0].release(), Some(python_312()));
    assert_eq!(found[0].to_item().bytes()[..4], golden("greet.pyc")[..4]);
}

#[test]
fn the_scripts_in_a_py2exe_resource_are_found_one_by_one() {
    let resource = golden("special/py2exe.resource");
    let found = finds(&item(&*resource));
    assert_eq!(places(resource), ["python @24", "python @24,code0", "python @24,code1"]);
    let (expected, script) = (golden("greet.pyc"), found[2].to_item());
    assert_eq!(Pyc::parse(script.bytes()).unwrap().document(), Pyc::parse(&expected).unwrap().document());
}

#[test]
fn the_search_goes_on_into_strings() {
    assert_eq!(places(golden("special/greet.gemspec.rz")), ["ruby @0,zlib", "ruby @0,zlib,string0"]);
    let entry = finds(&item(golden("special/rails-6.1-compressed")));
    assert_eq!((entry.len(), entry[1].bytes()), (2, &*golden("wrapped/ruby/bare")));

    let code = golden("greet.code");
    let outer = [&b"s"[..], &(code.len() as u32 + 3).to_le_bytes(), b"abc", &code].concat();
    let found = finds(&item(outer));
    assert_eq!((found[1].place(), found[1].offset(), found[1].length()), ("@0,string0,@3", 8, code.len()));
}

#[test]
fn a_few_bytes_that_happen_to_parse_are_no_find() {
    let small: [&[u8]; 6] = [b"\x04\x08T", b"\x04\x08i\x06", b"\x04\x08[\x07TF", b"\xfb0", b")\x02NT", b"i\x01\0\0\0"];
    for value in small {
        assert_eq!(places([b"\xff\xff", value, b"\xff"].concat()), [""; 0], "{}", value.escape_ascii());
        assert_eq!(places(value).len(), 1, "{}", value.escape_ascii());
    }
    assert_eq!(places(noise(7, 2_000_000)), [""; 0]);
    assert_eq!(places(include_bytes!("../../src/envelope/find/scan.rs")), [""; 0]);
    assert_eq!([places(""), places("i386\n")], [[""; 0]; 2]);
}

#[test]
fn a_wrong_place_is_an_error() {
    for place in ["", "@", "@x", "@1", "@0,zlib", "@99999999999999999999", "@18446744073709551615", "0"] {
        let error = item(golden("greet.pyc")).find_at(place).unwrap_err();
        assert!(error.message().starts_with("no marshal data is found at"), "{error}");
    }
}
