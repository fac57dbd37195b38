//! The bytes of one file or member, and what all commands do around the library's job on them.

use crate::args::Common;
use crate::escape;
use crate::failure::{Failure, Result, Status};
use crate::messages::Level;
use crate::paths::inside;
use crate::report::Report;
use marshalry::envelope::{Archive, ArchiveKind, Item, Member, Wrapper};
use marshalry::python::Release;
use marshalry::{ErrorKind, File, FileOptions};
use std::path::Path;
use std::sync::Mutex;

/// A stream can have a warning for each of its values.
const MOST_WARNINGS: usize = 10;
/// What repeating shared values may add to the output of a member, unless `--max-output` says otherwise.
const OUTPUT_PER_MEMBER: usize = 16 << 10;
const OUTPUT_PER_BYTE: usize = 16;

pub struct Content {
    packed: Item<'static>,
    unwrapped: marshalry::Result<Item<'static>>,
    /// The release that the surroundings of the data name.
    pub release: Option<Release>,
    /// Whether it is one of the many members that a walk takes from an archive.
    is_one_of_many: bool,
}

impl Content {
    pub fn new(packed: Item<'static>) -> Self {
        Self { unwrapped: packed.unwrapped(), packed, release: None, is_one_of_many: false }
    }

    pub fn of_member(member: &Member<'static>) -> Result<Self> {
        Ok(Self { is_one_of_many: true, ..Self::new(member.read()?) })
    }

    /// The bytes as they stand in the file or the archive.
    pub fn packed(&self) -> &[u8] {
        self.packed.bytes()
    }

    /// What is inside the wrappers, or the bytes as they stand if those do not come off.
    pub fn innermost(&self) -> &Item<'static> {
        self.unwrapped.as_ref().unwrap_or(&self.packed)
    }

    pub fn archive(&self) -> Result<Option<Archive<'static>>> {
        Ok(self.innermost().archive()?)
    }

    /// What is inside the wrappers. Standard error says which came off.
    pub fn unwrapped(&self, path: &Path, report: &mut Report<'_>) -> Result<&Item<'static>> {
        let item = self.unwrapped.as_ref().map_err(|error| self.explained(path, error.clone()))?;
        self.say_what_came_off(path, report);
        Ok(item)
    }

    pub fn say_what_came_off(&self, path: &Path, report: &mut Report<'_>) {
        let item = self.innermost();
        if !item.wrappers().is_empty() {
            report.say(Level::Note, path, &format!("unwrapped {}", wrapper_list(item.wrappers())));
        }
        item.notes().iter().for_each(|note| report.say(Level::Note, path, note));
    }

    /// The limit that kept a wrapper from coming off. A search of the packed bytes would miss what is inside.
    pub fn refusal(&self) -> Option<Failure> {
        self.unwrapped
            .as_ref()
            .err()
            .filter(|error| error.kind() == ErrorKind::LimitExceeded)
            .cloned()
            .map(Failure::from)
    }

    /// Whether all that is inside the wrappers is marshal data.
    pub fn is_marshal_data(&self) -> bool {
        File::new(self.innermost().bytes()).and_then(|file| file.trailing()).is_ok_and(<[u8]>::is_empty)
    }

    pub fn options(&self, common: &Common) -> FileOptions {
        let mut options = common.file_options();
        // The default is meant for one file. A small archive could ask for that much output once for each member.
        if self.is_one_of_many && common.max_output.is_none() {
            let allowed = OUTPUT_PER_MEMBER + OUTPUT_PER_BYTE * self.innermost().bytes().len();
            options = options.limits(common.limits().max_output(allowed));
        }
        match (common.python, self.release) {
            (None, Some(release)) => options.python(release),
            _ => options,
        }
    }

    /// Does a job on the data inside the wrappers.
    pub fn run<T>(
        &self,
        path: &Path,
        options: &FileOptions,
        report: &mut Report<'_>,
        job: impl FnOnce(&File<'_>, &mut Report<'_>) -> marshalry::Result<T>,
    ) -> Result<T> {
        let file = File::from_item(self.unwrapped(path, report)?, options);
        file.and_then(|file| with_warnings(file, path, report, job)).map_err(|error| self.explained(path, error))
    }

    /// Says what else can be done with a file that could not be read.
    fn explained(&self, path: &Path, error: marshalry::Error) -> Failure {
        let (item, name) = (self.innermost(), escape::name(path));
        if matches!(
            error.kind(),
            ErrorKind::LimitExceeded | ErrorKind::Io | ErrorKind::Invalid | ErrorKind::Inexpressible
        ) {
            return error.into();
        }
        if let Some(kind) = ArchiveKind::of(item.bytes()).filter(|_| error.kind() == ErrorKind::UnknownFormat) {
            return Failure::of_archive(kind, &name);
        }
        // A find at the very start is the data that was just read, or the body behind a header that the error is about.
        let start = if error.kind() == ErrorKind::UnknownMagic { LONGEST_PYC_HEADER } else { 0 };
        match item.find().flatten().next() {
            Some(find) if find.offset() > start || find.place().contains(',') => {
                let first = escape::name(&inside(path, find.place()));
                Failure::from(error).with_hint(&format!("marshalry find sees marshal data inside it, first {first}"))
            }
            _ => error.into(),
        }
    }
}

const LONGEST_PYC_HEADER: usize = 16;

impl Failure {
    pub fn of_archive(kind: ArchiveKind, name: &str) -> Self {
        let message =
            format!("this is an archive ({kind}). Name a member, as in {name}/MEMBER; marshalry find lists them");
        Self { status: Status::Bad, message, offset: None }
    }
}

/// The wrappers as `--wrap` takes them.
pub fn wrapper_list(wrappers: &[Wrapper]) -> String {
    wrappers.iter().map(|wrapper| wrapper.name()).collect::<Vec<_>>().join(",")
}

/// Does a job on a file, and reports the library's warnings after it.
pub fn with_warnings<T>(
    file: File<'_>,
    path: &Path,
    report: &mut Report<'_>,
    job: impl FnOnce(&File<'_>, &mut Report<'_>) -> marshalry::Result<T>,
) -> marshalry::Result<T> {
    let warnings = Mutex::new(Vec::<String>::new());
    let listener = |warning: &str| {
        if let Ok(mut warnings) = warnings.lock()
            && warnings.len() < MOST_WARNINGS
            && !warnings.iter().any(|known| known == warning)
        {
            warnings.push(warning.into());
        }
    };
    let outcome = job(&file.on_warning(&listener), report);
    warnings.into_inner().unwrap_or_default().iter().for_each(|warning| report.say(Level::Warning, path, warning));
    outcome
}
