//! The fuzz targets. To add one, write its job in `jobs.rs` and give it a row in [`TARGETS`].

mod bytecode;
mod envelope;
mod input;
#[path = "../invariants/mod.rs"]
pub mod invariants;
mod jobs;
mod seeds;

#[derive(Clone, Copy)]
pub struct Target {
    pub name: &'static str,
    /// Panics on a violation, and tells whether the input got past parsing.
    pub job: fn(&[u8]) -> bool,
    /// Inputs to start from. Those longer than `longest` are left out.
    pub seeds: fn() -> Vec<Vec<u8>>,
    /// The most bytes in an input. The time of a run grows with it.
    pub longest: usize,
    pub dictionary: Dictionary,
}

/// What the fuzzer may insert whole.
#[derive(Clone, Copy)]
pub enum Dictionary {
    /// The tag bytes, magic numbers and identifiers in these files of `spec/`.
    Bytes(&'static [&'static str]),
    /// The names in these files of `spec/`, as JSON strings.
    Names(&'static [&'static str]),
}

const PYTHON: Dictionary = Dictionary::Bytes(&["tags.toml", "releases.toml"]);
const RUBY: Dictionary = Dictionary::Bytes(&["ruby.toml"]);
const OCAML: Dictionary = Dictionary::Bytes(&["ocaml.toml"]);
const ALL: Dictionary = Dictionary::Bytes(&["tags.toml", "releases.toml", "ruby.toml", "ocaml.toml"]);
const JSON: Dictionary = Dictionary::Names(&["tags.toml", "releases.toml", "ruby.toml", "ocaml.toml"]);
const ENVELOPE: Dictionary = Dictionary::Bytes(&["envelope.toml", "tags.toml", "ruby.toml", "ocaml.toml"]);
const NONE: Dictionary = Dictionary::Bytes(&[]);

pub const TARGETS: &[Target] = &[
    Target { name: "python", job: jobs::python, seeds: seeds::bare_python, longest: 256, dictionary: PYTHON },
    Target { name: "ruby", job: jobs::ruby, seeds: seeds::ruby, longest: 256, dictionary: RUBY },
    Target { name: "ocaml", job: jobs::ocaml, seeds: seeds::ocaml, longest: 256, dictionary: OCAML },
    Target { name: "inspect", job: jobs::inspect, seeds: seeds::for_each_job, longest: 256, dictionary: ALL },
    Target { name: "exact_json", job: jobs::exact_json, seeds: seeds::all, longest: 256, dictionary: ALL },
    Target { name: "from_json", job: jobs::from_json, seeds: seeds::json, longest: 384, dictionary: JSON },
    Target { name: "serde", job: jobs::serde, seeds: seeds::python_and_ruby, longest: 256, dictionary: ALL },
    Target { name: "edit", job: jobs::edit, seeds: seeds::with_edits, longest: 256, dictionary: ALL },
    Target { name: "build", job: jobs::build, seeds: seeds::noise, longest: 128, dictionary: NONE },
    Target { name: "bytecode", job: jobs::bytecode, seeds: seeds::bytecode, longest: 256, dictionary: PYTHON },
    Target { name: "normalize", job: jobs::normalize, seeds: seeds::pyc, longest: 384, dictionary: PYTHON },
    Target { name: "envelope", job: envelope::job, seeds: envelope::seeds, longest: 384, dictionary: ENVELOPE },
];

impl Target {
    /// The target of this name. It is `const`, so that a fuzzer can be built with the code of one target alone.
    pub const fn named(name: &str) -> Self {
        let mut index = 0;
        while index < TARGETS.len() {
            if are_equal(TARGETS[index].name.as_bytes(), name.as_bytes()) {
                return TARGETS[index];
            }
            index += 1;
        }
        panic!("no fuzz target has this name")
    }

    /// The seeds that are short enough.
    pub fn short_seeds(&self) -> Vec<Vec<u8>> {
        (self.seeds)().into_iter().filter(|seed| seed.len() <= self.longest).collect()
    }
}

/// `==` cannot be used in a `const fn`.
const fn are_equal(left: &[u8], right: &[u8]) -> bool {
    match (left, right) {
        ([a, left @ ..], [b, right @ ..]) => *a == *b && are_equal(left, right),
        _ => left.is_empty() && right.is_empty(),
    }
}
