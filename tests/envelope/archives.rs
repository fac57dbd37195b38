use crate::{archive, golden, golden_folder, item, position};
use marshalry::ErrorKind;
use marshalry::envelope::{Archive, ArchiveKind, Item, Member};
use marshalry::python::{Document, Pyc};

fn names(archive: &Archive<'_>) -> Vec<String> {
    archive.members().map(|member| String::from_utf8(member.name().into()).unwrap()).collect()
}

fn read(archive: &Archive<'static>, name: &str) -> Item<'static> {
    archive.by_name(name.as_bytes()).expect(name).read().unwrap()
}

fn verdicts(archive: &Archive<'_>) -> Vec<Option<ErrorKind>> {
    archive.members().map(|member| member.read().err().map(|error| error.kind())).collect()
}

#[test]
fn every_archive_of_one_tree_gives_that_tree() {
    let contents = ["greet.py.txt", "greet.pyc", "wrapped/python/bare"].map(golden);
    for (name, bytes) in golden_folder("archives") {
        let archive = archive(&item(bytes));
        assert_eq!(archive.kind(), if name.contains(".tar") { ArchiveKind::Tar } else { ArchiveKind::Zip });
        assert_eq!(names(&archive), ["__main__.py", "pkg/__init__.pyc", "pkg/value.bin"], "{name}");
        assert!(archive.damage().is_none() && archive.by_name(b"pkg").is_none() && archive.get(3).is_none());
        std::thread::scope(|scope| {
            for (member, expected) in archive.members().zip(&contents) {
                scope.spawn(move || {
                    assert_eq!(member.read().unwrap().bytes(), expected);
                    assert_eq!(member.start().unwrap(), expected[..expected.len().min(512)]);
                    assert_eq!(member.size(), Some(expected.len() as u64));
                });
            }
        });
    }
}

#[test]
fn archives_nest() {
    let wheel = read(&archive(&item(golden("special/wheel.tar.gz"))), "lib.whl");
    assert_eq!(read(&archive(&wheel), "pkg/__init__.pyc").bytes(), golden("greet.pyc"));
    let data = read(&archive(&item(golden("special/greet.gem"))), "data.tar.gz");
    assert_eq!(read(&archive(&data), "value.dump").bytes(), golden("wrapped/ruby/bare"));
}

#[test]
fn marshal_data_that_ends_in_an_archive_is_none() {
    let zip = golden("archives/stored.zip");
    assert_eq!(ArchiveKind::of(&[b"s", &(zip.len() as u32).to_le_bytes()[..], &zip].concat()), None);
    assert_eq!(ArchiveKind::of(&[golden("greet.pyc"), zip].concat()), None);
}

#[test]
fn one_bad_member_does_not_stop_the_others() {
    let mut zip = golden("archives/stored.zip");
    let place = position(&zip, &golden("greet.pyc"));
    zip[place + 30] ^= 1;
    assert_eq!(verdicts(&archive(&item(zip))), [None, Some(ErrorKind::Malformed), None]);

    let locked = archive(&item(golden("special/encrypted.zip")));
    assert_eq!(verdicts(&locked), [None, Some(ErrorKind::UnknownFormat), Some(ErrorKind::UnknownFormat)]);
    assert_eq!(locked.get(1).unwrap().read().unwrap_err().message(), "the member is encrypted");
}

#[test]
fn a_damaged_list_gives_what_is_left_and_says_so() {
    let gem = golden("special/greet.gem");
    let second = position(&gem, b"data.tar.gz\0");
    let mut changed = gem.clone();
    changed[second] ^= 1;
    let changed = archive(&item(changed));
    assert_eq!(names(&changed), ["checksums.yaml.gz", "metadata.gz"]);
    assert!(changed.damage().is_some());

    let cut = archive(&item(&gem[..second + 520]));
    assert_eq!(verdicts(&cut), [Some(ErrorKind::Truncated), None]);
    assert!(cut.damage().is_some());

    let error = item(&golden("archives/deflate.zip")[..200]).archive().unwrap_err();
    assert!(error.message().starts_with("the zip archive is damaged: it is cut short"), "{error}");
}

#[test]
fn names_are_given_as_they_are_and_checked_as_paths() {
    let archive = archive(&item(golden("special/names.tar.gz")));
    let those = |test: fn(&Member<'_>) -> bool| -> Vec<_> {
        archive.members().zip(names(&archive)).filter(|(member, _)| test(member)).map(|(_, name)| name).collect()
    };
    let long = "long/".repeat(40) + "é";
    assert_eq!(
        those(|member| member.relative_path().is_err()),
        ["/absolute", "../up", "C:\\drive", "a/../../up", "a\\..\\..\\up"]
    );
    assert_eq!(those(|member| member.relative_path().is_ok() && member.is_file()), ["a/b", "a.b", "hardlink", &long]);
    assert_eq!(those(|member| !member.is_file() && member.read().is_err()), ["pipe", "symlink"]);
}

fn assert_is_greet(item: &Item<'_>) {
    let pyc = Pyc::parse(item.bytes()).unwrap();
    pyc.validate().unwrap();
    assert_eq!(item.bytes()[..8], [&golden("greet.pyc")[..4], &[0; 4]].concat());
    let names: Vec<_> = pyc.code().walk().filter_map(|code| code.name()?.as_str()).collect();
    assert_eq!(names, ["<module>", "greet"]);
}

#[test]
fn pyinstallers_code_gets_a_header_and_a_name() {
    let package = golden("special/pyinstaller.pkg");
    // The cookie was shorter before PyInstaller 2.1, and had no name of a library.
    let mut old = package[..package.len() - 64].to_vec();
    let (length, cookie) = (old.len() as u32, old.len() - 24);
    old[cookie + 8..cookie + 12].copy_from_slice(&length.to_be_bytes());
    let signed = [b"MZ boot loader: MEI\x0c\x0b\x0a\x0b\x0e", &package[..], &[7; 100_000]].concat();
    for bytes in [package, old, signed] {
        let program = archive(&item(bytes));
        assert_eq!(names(&program), ["PYZ.pyz", "data/value.bin", "link", "main.pyc", "struct.pyc"]);
        assert_eq!(read(&program, "data/value.bin").bytes(), golden("wrapped/python/bare"));
        assert!(!program.by_name(b"link").unwrap().is_file());
        let modules = archive(&read(&program, "PYZ.pyz"));
        assert_eq!((program.kind(), modules.kind()), (ArchiveKind::PyInstaller, ArchiveKind::Pyz));
        assert_eq!(names(&modules), ["pkg/__init__.pyc", "pkg/greet.pyc"]);
        for member in modules.members().chain(program.members().skip(3)) {
            assert_is_greet(&member.read().unwrap());
            assert!(member.read().unwrap().bytes().starts_with(&member.start().unwrap()));
        }
    }
}

#[test]
fn an_old_pyz_has_a_dict_for_its_table() {
    let pyz = read(&archive(&item(golden("special/pyinstaller.pkg"))), "PYZ.pyz").into_bytes();
    let offset = u32::from_be_bytes(pyz[8..12].try_into().unwrap()) as usize;
    let table = Document::parse(&pyz[offset..]).unwrap();
    let place = table.root().at(0).unwrap().at(1).unwrap();
    let number = |index| (place.at(index).unwrap().as_i64().unwrap() as u32).to_le_bytes();
    // {"old": (True, offset, length)}
    let old = [&pyz[..offset], b"{s\x03\0\0\0old(\x03\0\0\0Ti", &number(1), b"i", &number(2), b"0"].concat();
    assert_is_greet(&read(&archive(&item(old)), "old/__init__.pyc"));
}

#[test]
fn an_encrypted_pyz_is_named() {
    let mut pyz = read(&archive(&item(golden("special/pyinstaller.pkg"))), "PYZ.pyz").into_bytes().into_owned();
    let table = u32::from_be_bytes(pyz[8..12].try_into().unwrap()) as usize;
    pyz[17..table].iter_mut().for_each(|byte| *byte ^= 0x55);
    assert!(item(&*pyz).archive().unwrap_err().message().starts_with("the PYZ archive seems to be encrypted"));
    pyz[12] = 1;
    assert!(item(pyz).archive().unwrap_err().message().starts_with("the PYZ archive is encrypted"));
}
