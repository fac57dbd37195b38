//! The search for marshal data anywhere in any bytes.
//!
//! A *layer* is a row of bytes that is searched: the input, or what came out of a wrapper, a literal or a string in
//! it. `scan` goes along one layer, `value` decides whether marshal data starts at a byte, and this file goes from
//! layer to layer, depth first.

mod digits;
mod evidence;
mod literal;
mod release;
mod scan;
mod strings;
mod value;

use super::Item;
use crate::python::{Header, Release};
use crate::wire::text::{BRIEF, escaped};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{format, string::String, vec, vec::Vec};
use core::{fmt, ops::Range};
use release::Origin;
use scan::Scan;
use std::sync::OnceLock;
use strings::Strings;
use value::Language;

/// Once the budget is spent, every later wrapper would be one more error that tells nothing new.
const MOST_ERRORS: usize = 20;
/// To tell a find's release and to report it take as long as to unpack this many bytes.
const EFFORT_PER_FIND: u64 = 512;

/// Bytes that are searched, and the way to them.
#[derive(Clone)]
struct Layer<'a> {
    item: Item<'a>,
    /// Empty for the input itself.
    place: String,
    /// The stretch of the input that the bytes are, or came out of.
    stretch: Range<usize>,
    is_decoded: bool,
}

impl<'a> Layer<'a> {
    /// The layer of `item`, which is the bytes of `range` or, if `is_decoded`, came out of them by these steps.
    fn inner(&self, item: Item<'a>, range: Range<usize>, steps: &[&str], is_decoded: bool) -> Self {
        let mut place = match (self.place.as_str(), range.start) {
            ("", offset) => format!("@{offset}"),
            (outer, 0) => outer.into(),
            (outer, offset) => format!("{outer},@{offset}"),
        };
        steps.iter().for_each(|step| place.extend([",", step]));
        Self { item, place, stretch: self.stretch_of(range), is_decoded: self.is_decoded || is_decoded }
    }

    fn stretch_of(&self, range: Range<usize>) -> Range<usize> {
        let start = self.stretch.start;
        if self.is_decoded { self.stretch.clone() } else { start + range.start..start + range.end }
    }
}

/// What a search comes upon.
#[allow(clippy::large_enum_variant, reason = "one is alive at a time")]
enum Sighting<'a> {
    Layer(Scan<'a>),
    Value(Find<'a>, Strings<'a>),
}

#[allow(clippy::large_enum_variant, reason = "there is one for each level of nesting")]
enum Task<'a> {
    Scan(Scan<'a>),
    /// The strings of the find that is this layer.
    Strings(Layer<'a>, Strings<'a>),
}

impl<'a> Task<'a> {
    fn next(&mut self) -> Option<Result<Sighting<'a>>> {
        match self {
            Self::Scan(scan) => scan.next(),
            Self::Strings(find, strings) => Some(strings.next(find)?.map(Scan::of_string).map(Sighting::Layer)),
        }
    }
}

/// The marshal data in some bytes, in the order of its offsets. A find comes before those inside its strings.
///
/// An error is [a limit](super::manual#limits) that was passed at one place, and the search goes on after it.
/// Only the first 20 are given.
pub struct Finds<'a> {
    tasks: Vec<Task<'a>>,
    /// The one place that is looked for, if there is one.
    goal: Option<String>,
    errors: usize,
}

impl<'a> Iterator for Finds<'a> {
    type Item = Result<Find<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.tasks.last_mut()?.next() {
                None => drop(self.tasks.pop()),
                Some(Ok(Sighting::Layer(scan))) => {
                    if self.goal.as_ref().is_none_or(|goal| goal.starts_with(&scan.layer.place)) {
                        self.tasks.push(Task::Scan(scan));
                    }
                }
                Some(Ok(Sighting::Value(find, _))) if !find.layer.item.budget.afford(EFFORT_PER_FIND) => {
                    self.tasks.clear();
                    return Some(Err(find.layer.item.budget.over_total("so many finds")));
                }
                Some(Ok(Sighting::Value(find, strings))) => {
                    self.tasks.push(Task::Strings(find.layer.clone(), strings));
                    return Some(Ok(find));
                }
                Some(Err(_)) if self.errors == MOST_ERRORS => {}
                Some(Err(error)) => {
                    self.errors += 1;
                    return Some(Err(error));
                }
            }
        }
    }
}

impl core::iter::FusedIterator for Finds<'_> {}

impl fmt::Debug for Finds<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Finds").finish_non_exhaustive()
    }
}

/// One piece of marshal data that a search found.
#[derive(Clone)]
pub struct Find<'a> {
    layer: Layer<'a>,
    language: Language,
    origin: Origin,
    /// Telling the release takes a pass over all the bytecode, so it waits until it is asked for.
    candidates: OnceLock<Vec<Release>>,
}

impl<'a> Find<'a> {
    /// Where it starts in the searched bytes. If it had to be decoded, this is where the outermost literal or wrapper
    /// starts.
    pub fn offset(&self) -> usize {
        self.layer.stretch.start
    }

    /// How many of the searched bytes it takes up, from [`offset`](Self::offset) on.
    pub fn length(&self) -> usize {
        self.layer.stretch.len()
    }

    /// The way to it, which [`Item::find_at`] takes. It is fit to be one part of a path, and starts with `@`.
    ///
    /// `@57,literal,zlib,string4,@10` reads: at byte 57 is a literal, which holds zlib data, which holds marshal data,
    /// and the find is at byte 10 of that data's fifth string.
    pub fn place(&self) -> &str {
        &self.layer.place
    }

    /// The [name](crate::Format::name) of its format: `pyc`, `python`, `ruby` or `ocaml`.
    pub fn format_name(&self) -> &'static str {
        self.language.name()
    }

    /// The release of Python that wrote it, if a header says so or only one fits its code.
    pub fn release(&self) -> Option<Release> {
        match self.candidates() {
            &[release] => Some(release),
            _ => None,
        }
    }

    /// The releases of Python that may have written its code, the likeliest first. Data without code has none.
    pub fn candidates(&self) -> &[Release] {
        self.candidates.get_or_init(|| self.origin.candidates(self.bytes(), &self.layer.item.budget.limits))
    }

    /// The marshal data itself.
    pub fn bytes(&self) -> &[u8] {
        self.layer.item.bytes()
    }

    /// The data as a file that its language loads. A bare code object gets the `.pyc` header of the first of the
    /// [candidates](Self::candidates), and a [note](Item::notes) says so if there are others.
    ///
    /// ```
    /// use marshalry::{envelope, python::Pyc};
    ///
    /// # let pyc = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/greet.pyc"));
    /// let program = [b"the rest of a program", &pyc[16..]].concat();
    /// let find = envelope::find(&program, &Default::default()).next().unwrap()?;
    /// assert_eq!(Pyc::parse(find.to_item().bytes())?.code().name().unwrap().as_str(), Some("<module>"));
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    pub fn to_item(&self) -> Item<'a> {
        let item = &self.layer.item;
        let (Language::PythonCode, [release, others @ ..]) = (self.language, self.candidates()) else {
            return item.clone();
        };
        let header = Header::timestamp(*release, 0, 0).to_bytes();
        let mut pyc = item.derived([&header, item.bytes()].concat(), item.budget.clone());
        pyc.notes.clone_from(&item.notes);
        if !others.is_empty() {
            let others: Vec<_> = others.iter().map(|release| release.name()).collect();
            let others = others.join(", ");
            pyc.notes.push(format!("the code has no header, and is taken for {release}; it also fits {others}"));
        }
        pyc
    }
}

impl fmt::Debug for Find<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Find({} at {}, {} bytes)", self.format_name(), self.place(), self.bytes().len())
    }
}

impl<'a> Item<'a> {
    fn as_layer(&self) -> Layer<'a> {
        Layer { item: self.clone(), place: String::new(), stretch: 0..self.bytes().len(), is_decoded: false }
    }

    /// Searches the bytes for marshal data, as [`find()`] does. It opens no archive: search each of its members.
    pub fn find(&self) -> Finds<'a> {
        Finds { tasks: vec![Task::Scan(Scan::of_input(self.as_layer()))], goal: None, errors: 0 }
    }

    /// Gives the find at this [place](Find::place) again, without searching the other bytes.
    ///
    /// ```
    /// use marshalry::envelope::Item;
    ///
    /// let log = Item::new(b"cookie: BAh7BjoMdXNlcl9pZEkiCEFkYQY6BkVU, from 10.0.0.7", &Default::default());
    /// assert!(log.find_at("@8,base64")?.bytes().starts_with(b"\x04\x08{"));
    /// assert!(log.find_at("@9").is_err());
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::UnknownFormat`] if nothing is found there, or the error of a limit that is passed on the way.
    pub fn find_at(&self, place: &str) -> Result<Find<'a>> {
        let offset = place.strip_prefix('@').and_then(|steps| steps.split(',').next()?.parse().ok());
        let tasks = offset.map(|offset| Task::Scan(Scan::of_offset(self.as_layer(), offset))).into_iter().collect();
        let mut refusal = None;
        for outcome in (Finds { tasks, goal: Some(place.into()), errors: 0 }) {
            match outcome {
                Ok(find) if find.place() == place => return Ok(find),
                Ok(_) => {}
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        let message = format!("no marshal data is found at \"{}\"", escaped(place.as_bytes(), BRIEF));
        Err(refusal.unwrap_or_else(|| Error::new(ErrorKind::UnknownFormat, message)))
    }
}

/// Searches any bytes for marshal data: as it lies, in literals, in wrappers, and in the strings of what it finds.
/// Nothing is run. The [manual](super::manual#find) says what counts as a find.
///
/// ```
/// use marshalry::envelope;
///
/// let script = br#"data = Marshal.load("\x04\b[\aI\"\bAda\x06:\x06ETi\x02\x17\a")"#;
/// let finds = envelope::find(script, &Default::default()).collect::<Result<Vec<_>, _>>()?;
/// assert_eq!((finds[0].format_name(), finds[0].place()), ("ruby", "@20,literal"));
/// # Ok::<(), marshalry::Error>(())
/// ```
pub fn find<'a>(bytes: &'a [u8], limits: &Limits) -> Finds<'a> {
    Item::new(bytes, limits).find()
}
