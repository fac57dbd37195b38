//! What a path names. It may lead on into an archive (`lib.whl/pkg/m.pyc`) or to a find (`dump.bin/@812`).

use crate::args::Common;
use crate::content::Content;
use crate::escape;
use crate::failure::{Failure, Result};
use crate::input::{self, is_standard};
use marshalry::envelope::{Archive, Item, Member};
use marshalry::{File, Pipe};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub const PYC_EXTENSIONS: &[&str] = &["pyc", "pyo"];
const DATA_EXTENSIONS: &[&str] = &[
    "marshal", "prof", "pstats", "ri", "rxdata", "rvdata", "rvdata2", "cmi", "cmt", "cmti", "cmo", "cma", "cmx", "cmxa",
];

/// Whether the name ends in one of these extensions, in any case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|extension| found.eq_ignore_ascii_case(extension)))
}

/// Whether the name is one that marshal data usually has.
pub fn has_usual_extension(path: &Path) -> bool {
    has_extension(path, PYC_EXTENSIONS) || has_extension(path, DATA_EXTENSIONS)
}

/// The path of a member or a find. `Path::join` would let a name that starts with `/` replace the archive's.
pub fn inside(container: &Path, name: &str) -> PathBuf {
    let mut path = container.as_os_str().to_owned();
    path.push("/");
    path.push(name);
    path.into()
}

/// A member's name in a path. It is escaped as all output is, so that what is printed can be given back.
pub fn name_of(member: &Member<'_>) -> String {
    escape::text(member.name())
}

pub const SHADOWED: &str = "a later member has the same name, and is the one that this path stands for";

/// The plain files of an archive, each with whether a later member of the same name takes its place.
pub fn files_of(archive: &Archive<'static>) -> impl Iterator<Item = (Member<'static>, bool)> {
    let is_shadowed = |position: usize, name: &[u8]| archive.get(position + 1).is_some_and(|next| next.name() == name);
    let files = archive.members().enumerate().filter(|(_, member)| member.is_file());
    files.map(move |(position, member)| (member.clone(), is_shadowed(position, member.name())))
}

/// The file on disk that a path names or leads into.
pub fn container(path: &Path) -> &Path {
    path.ancestors().find(|outer| is_standard(outer) || outer.exists()).filter(|outer| !outer.is_dir()).unwrap_or(path)
}

/// Where the bytes of one file are.
pub enum Source {
    /// On disk, and not read yet.
    Disk,
    Member(Member<'static>),
    Loaded(Box<Content>),
    /// Values in a row that are still arriving.
    Stream(Box<Pipe<Box<dyn Read + Send>>>),
    Unreadable(Failure),
}

impl Source {
    /// The whole content. A stream is read to its end.
    pub fn load(self, path: &Path, common: &Common) -> Result<Content> {
        let of_bytes = |bytes: Vec<u8>| Content::new(Item::new(bytes, &common.limits()));
        match self {
            Self::Disk => input::read(path, &common.limits()).map(of_bytes),
            Self::Member(member) => Content::of_member(&member),
            Self::Loaded(content) => Ok(*content),
            Self::Stream(pipe) => Ok(of_bytes(pipe.into_rest()?)),
            Self::Unreadable(failure) => Err(failure),
        }
    }
}

pub enum Named {
    File(Source),
    Folder,
    /// The members whose names start with `folder`, which is empty or ends in `/`.
    Members {
        archive: Archive<'static>,
        folder: String,
    },
}

impl Named {
    pub fn by(path: &Path, common: &Common) -> Self {
        Self::resolve(path, common).unwrap_or_else(|failure| Self::File(Source::Unreadable(failure)))
    }

    /// The whole content of the one file that a command needs.
    pub fn load(path: &Path, common: &Common) -> Result<Content> {
        Self::resolve(path, common)?.into_file(path)?.load(path, common)
    }

    fn resolve(path: &Path, common: &Common) -> Result<Self> {
        let outer = container(path);
        if outer.as_os_str() != path.as_os_str() {
            let rest = escape::text(&path.as_os_str().as_encoded_bytes()[outer.as_os_str().len() + 1..]);
            return Self::within(Source::Disk.load(outer, common)?, &rest, common);
        }
        let source: Box<dyn Read + Send> = if is_standard(path) {
            Box::new(io::stdin())
        } else {
            match path.metadata()? {
                metadata if metadata.is_dir() => return Ok(Self::Folder),
                // It is no archive, so the thread that works on it can do the reading.
                metadata if metadata.is_file() && has_usual_extension(path) => return Ok(Self::File(Source::Disk)),
                metadata if metadata.is_file() => return Self::of_content(Source::Disk.load(path, common)?),
                _ => Box::new(std::fs::File::open(path)?),
            }
        };
        let mut pipe = Box::new(Pipe::new(source, &common.file_options()));
        if pipe.is_stream()? {
            return Ok(Self::File(Source::Stream(pipe)));
        }
        Self::of_content(Source::Stream(pipe).load(path, common)?)
    }

    pub fn of_content(content: Content) -> Result<Self> {
        Ok(match content.archive()? {
            Some(archive) => Self::Members { archive, folder: String::new() },
            None => Self::File(Source::Loaded(Box::new(content))),
        })
    }

    /// Follows the rest of a path, one member or find at a time.
    fn within(mut content: Content, mut rest: &str, common: &Common) -> Result<Self> {
        while !rest.is_empty() {
            let Some(archive) = content.archive()? else {
                let (place, after) = rest.split_once('/').unwrap_or((rest, ""));
                (content, rest) = (found_at(&content, place, common)?, after);
                continue;
            };
            let Some((member, after)) = first_member(&archive, rest) else {
                let folder = format!("{}/", rest.trim_end_matches('/'));
                if archive.members().any(|member| name_of(&member).starts_with(&folder)) {
                    return Ok(Self::Members { archive, folder });
                }
                return Err(Failure::trouble(
                    "the archive has no such member. marshalry find lists those with marshal data",
                ));
            };
            (content, rest) = (Content::new(member.read()?), after);
        }
        Self::of_content(content)
    }

    /// The one file that a command needs.
    pub fn into_file(self, path: &Path) -> Result<Source> {
        match self {
            Self::File(source) => Ok(source),
            Self::Members { archive, folder } if folder.is_empty() => {
                Err(Failure::of_archive(archive.kind(), &escape::name(path)))
            }
            _ => Err(io::Error::from(io::ErrorKind::IsADirectory).into()),
        }
    }
}

/// The member with the longest name that the path starts with, and the rest of the path. Of several with that name it
/// is the last, which is the one that Python imports and that `tar` leaves.
fn first_member<'p>(archive: &Archive<'static>, path: &'p str) -> Option<(Member<'static>, &'p str)> {
    let leading_to = |member: Member<'static>| {
        let after = path.strip_prefix(&name_of(&member))?;
        Some((member, if after.is_empty() { after } else { after.strip_prefix('/')? }))
    };
    archive.members().rev().filter_map(leading_to).min_by_key(|(_, after)| after.len())
}

fn found_at(content: &Content, place: &str, common: &Common) -> Result<Content> {
    if !place.starts_with('@') {
        return Err(Failure::trouble("no such file: the path leads into a file that is no archive"));
    }
    let find = content.innermost().find_at(place)?;
    let item = find.to_item();
    if item.bytes() == find.bytes() {
        return Ok(Content::new(item));
    }
    // Bare code is shown as it was found, without the header that `extract` would give it. That takes a new item, which
    // knows nothing of the input's limits, so they are applied first.
    File::from_item(&item, &common.file_options())?;
    let mut found = Content::new(Item::new(find.bytes().to_vec(), &common.limits()));
    found.release = find.release();
    Ok(found)
}
