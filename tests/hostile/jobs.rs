//! Every entry point, as a job on some bytes.

use marshalry::{
    DisOptions, File, FileOptions, Format, JsonOptions, Limits, ShowOptions, from_exact_json, ocaml, python, ruby,
};
use std::fmt::{self, Write};

/// Counts output, and keeps none.
struct Sink(u64);

impl Write for Sink {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 += text.len() as u64;
        Ok(())
    }
}

impl std::io::Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// The bytes that a job wrote.
fn written<T>(job: impl FnOnce(&mut Sink) -> T) -> u64 {
    let mut sink = Sink(0);
    job(&mut sink);
    sink.0
}

/// Calls `run` with each job's name, the size of its input, and the job, which tells the size of its output.
/// `similar` is a file to compare with.
pub fn each(bytes: &[u8], similar: &[u8], mut run: impl FnMut(&'static str, usize, &dyn Fn() -> u64)) {
    // Up to this limit, expanding what is shared may take more than linear time.
    let limits = Limits::new().max_output(1 << 16);
    let file = File::with_options(bytes, &FileOptions::new().limits(limits)).unwrap();
    let (size, full, parses) = (bytes.len(), ShowOptions::new().full(true), file.parse().is_ok());
    run("check", size, &|| written(|_| file.check()));
    run("show", size, &|| written(|out| assert_eq!(file.show(&full, out).is_ok(), parses)));
    run("explain", size, &|| written(|out| assert_eq!(file.explain(&full, out).is_ok(), parses)));
    run("dis", size, &|| written(|out| file.dis(&DisOptions::new(), out)));
    run("dis --json", size, &|| written(|out| file.dis(&DisOptions::new().json(""), out)));
    run("to-json", size, &|| written(|out| file.to_json(out)));
    run("to-json --refs", size, &|| written(|out| file.to_json_with(&JsonOptions::new().refs(true), out)));
    run("to-json --exact", size, &|| written(|out| assert_eq!(file.to_exact_json(out).is_ok(), parses)));
    if !parses {
        return;
    }
    let mut json = String::new();
    file.to_exact_json(&mut json).unwrap();
    run("from-json --exact", json.len(), &|| {
        assert!(from_exact_json(json.as_bytes(), &FileOptions::new()).unwrap() == bytes);
        size as u64
    });

    macro_rules! library {
        ($parse:expr) => {
            run("Debug", size, &|| written(|out| write!(out, "{:?}", $parse(bytes).unwrap())));
            run("==", 2 * size, &|| {
                written(|_| assert!($parse(bytes).unwrap() == $parse(bytes).unwrap().into_owned()))
            });
        };
    }
    macro_rules! bare {
        ($format:ident) => {
            library!($format::Document::parse);
            run("stream", size, &|| written(|_| $format::ReadStream::new(bytes).next().unwrap().unwrap()));
            run("values", size, &|| written(|_| $format::Document::parse(bytes).unwrap().values().count()));
            let parse = || $format::Document::parse_with(bytes, &$format::ReadOptions::new().limits(limits)).unwrap();
            run("data", size, &|| {
                let look = |value: $format::Value| drop((value.data(), value.len(), value.children().count()));
                written(|_| parse().values().for_each(look))
            });
            run("Display", size, &|| written(|out| write!(out, "{:#}", parse().root())));
            run("pointer", size, &|| {
                let pointers = ["/a", "/0/0/0", "/1/1/1", "/1/class", "/1/fields/0"];
                written(|_| pointers.map(|pointer| parse().root().pointer(pointer).is_some()))
            });
            run("Serialize", size, &|| written(|out| serde_json::to_writer(out, &parse().root())));
            // There are two documents, as for `==`.
            run("import", 2 * size, &|| {
                written(|_| $format::Document::build(|builder| builder.import(parse().root())))
            });
            run("edit and write", size, &|| {
                let mut document = $format::Document::parse(bytes).unwrap();
                let root = document.root().id();
                document.builder().set_root(root).unwrap();
                document.to_bytes().map_or(0, |bytes| bytes.len() as u64)
            });
        };
    }
    // Files of the same bytes need no parsing to compare, so the other has one more value.
    let mut longer = bytes.to_vec();
    match file.format() {
        Format::Pyc => {
            library!(python::Pyc::parse);
            let normalize = || python::Pyc::parse(bytes)?.normalize(&python::NormalizeOptions::new());
            run("normalize", size, &|| normalize().map_or(0, |bytes| bytes.len() as u64));
            longer.push(0);
        }
        Format::Python => {
            bare!(python);
            let options = python::ReadOptions::new().limits(limits);
            run("serde", size, &|| written(|_| python::from_slice_with::<Anything>(bytes, &options)));
            longer.extend(python::Document::new().to_bytes().unwrap());
        }
        Format::Ruby => {
            bare!(ruby);
            let options = ruby::ReadOptions::new().limits(limits);
            run("serde", size, &|| written(|_| ruby::from_slice_with::<Anything>(bytes, &options)));
            longer.extend(ruby::Document::new().to_bytes().unwrap());
        }
        _ => {
            bare!(ocaml);
            longer.extend(ocaml::Document::new().to_bytes().unwrap());
        }
    }
    for (job, other) in [("diff", &longer[..]), ("diff, changed", similar)] {
        let other_file = File::new(other).unwrap();
        run(job, size + other.len(), &|| written(|out| file.diff(&other_file, &full, out).unwrap()));
    }
}

/// Goes into every container, unlike `IgnoredAny`, and keeps nothing.
struct Anything;

impl<'de> serde::Deserialize<'de> for Anything {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

macro_rules! scalars {
    ($($method:ident($($type:ty)?)),*) => {$(
        fn $method<E>(self $(, _: $type)?) -> Result<Self, E> {
            Ok(self)
        }
    )*};
}

impl<'de> serde::de::Visitor<'de> for Anything {
    type Value = Self;

    scalars!(visit_unit(), visit_bool(bool), visit_i64(i64), visit_f64(f64), visit_str(&str), visit_bytes(&[u8]));

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("anything")
    }

    fn visit_seq<A: serde::de::SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: serde::de::MapAccess<'de>>(self, mut entries: A) -> Result<Self, A::Error> {
        while entries.next_entry::<Self, Self>()?.is_some() {}
        Ok(self)
    }
}
