//! `extract`.

use crate::args::Extract;
use crate::content::Content;
use crate::failure::{Failure, InFile, Result, Status};
use crate::identity::Identity;
use crate::input::is_standard;
use crate::messages::Level;
use crate::parallel::{Job, Purpose};
use crate::paths::{Named, PYC_EXTENSIONS, SHADOWED};
use crate::paths::{container, files_of, has_extension, has_usual_extension, inside, name_of};
use crate::replace::Replacement;
use crate::report::Report;
use crate::walk::{self, COMPRESSED_EXTENSIONS};
use crate::{Context, escape};
use marshalry::envelope::{Archive, ArchiveKind, Find, Item, Member};
use marshalry::{File, Format};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// One file that may have to be written.
struct Task {
    /// Its path in the input.
    path: PathBuf,
    origin: Origin,
}

/// Where the bytes come from, and their path in the folder.
enum Origin {
    /// The path is an error if the member's name would lead out of the folder.
    Member(Member<'static>, Result<PathBuf>),
    Find(Box<Find<'static>>, PathBuf),
    Whole(Box<Content>, PathBuf),
    /// A member that a later one of the same name replaces.
    Shadowed,
    Unreadable(Failure),
}

impl Job for Task {}

pub fn run(arguments: &Extract, context: &mut Context) -> Result<Status> {
    let (path, common) = (&arguments.path, context.common);
    let Some(folder) = common.output.as_deref().filter(|folder| !is_standard(folder)) else {
        return Err(Failure::trouble("extract needs a folder to write to: -o FOLDER"));
    };
    let mut tasks = Vec::new();
    match Named::by(path, common) {
        Named::Members { archive, folder } => add_members(&archive, &folder, path, Path::new(""), &mut tasks),
        named => {
            let content = named.into_file(path).and_then(|source| source.load(path, common)).in_file(path)?;
            context.alone(|report| add_data(content, path, report, &mut tasks)).in_file(path)?;
        }
    }
    let target = Target { folder, input: Identity::of(container(path)), force: arguments.force };
    let work = |task: Task, report: &mut Report<'_>| {
        let path = task.path.clone();
        extract(task, arguments.all_files, &target, report).map_err(|failure| report.failure(&failure.in_file(&path)))
    };
    let (mut status, mut written, mut failed) = (Status::Fine, 0, 0);
    context.each(tasks.into_iter(), Purpose::Verdict, work, |outcome| match outcome {
        Ok(is_written) => written += usize::from(is_written),
        Err(of_task) => (status, failed) = (status.max(of_task), failed + 1),
    });
    if written + failed == 0 {
        return Err(Failure::bad("no marshal data was found in it").in_file(path));
    }
    let failures = if failed == 0 { String::new() } else { format!(", {failed} failed") };
    context.output.put(format!("{} written to {}{failures}\n", walk::files(written), escape::name(folder)).as_bytes());
    Ok(status)
}

/// Adds the members whose names start with `prefix`, and those of the archives among them.
fn add_members(archive: &Archive<'static>, prefix: &str, path: &Path, subfolder: &Path, tasks: &mut Vec<Task>) {
    for (member, is_shadowed) in files_of(archive) {
        let Some(path) = name_of(&member).strip_prefix(prefix).map(|name| inside(path, name)) else { continue };
        if is_shadowed {
            tasks.push(Task { path, origin: Origin::Shadowed });
            continue;
        }
        let destination = member.relative_path().map(|name| subfolder.join(name)).map_err(Failure::from);
        let origin = match (inner_archive(&member, &path), destination) {
            (Ok(None), destination) => Origin::Member(member, destination),
            (Ok(Some(inner)), Ok(own_folder)) => {
                // A program's modules go beside its entry script, where that script's imports find them.
                let is_modules = (archive.kind(), inner.kind()) == (ArchiveKind::PyInstaller, ArchiveKind::Pyz);
                add_members(&inner, "", &path, if is_modules { subfolder } else { &own_folder }, tasks);
                continue;
            }
            (Err(failure), _) | (_, Err(failure)) => Origin::Unreadable(failure),
        };
        tasks.push(Task { path, origin });
    }
    if let Some(damage) = archive.damage() {
        tasks.push(Task { path: path.into(), origin: Origin::Unreadable(damage.clone().into()) });
    }
}

fn inner_archive(member: &Member<'static>, path: &Path) -> Result<Option<Archive<'static>>> {
    if walk::looks_like_archive(member, path) { Content::new(member.read()?).archive() } else { Ok(None) }
}

/// Adds a file that is no archive: what is inside its wrappers, or else what `find` finds in it.
fn add_data(content: Content, path: &Path, report: &mut Report<'_>, tasks: &mut Vec<Task>) -> Result<()> {
    let name = Path::new(path.file_name().filter(|_| !is_standard(path)).unwrap_or("input".as_ref()));
    if let Some(refusal) = content.refusal() {
        return Err(refusal);
    }
    if content.is_marshal_data() {
        tasks.push(Task { path: path.into(), origin: Origin::Whole(Box::new(content), name.into()) });
        return Ok(());
    }
    content.say_what_came_off(path, report);
    tasks.extend(content.innermost().find().map(|find| match find {
        Ok(find) => Task { path: inside(path, find.place()), origin: Origin::Find(Box::new(find), name.into()) },
        Err(error) => Task { path: path.into(), origin: Origin::Unreadable(error.into()) },
    }));
    Ok(())
}

/// Whether a file was written.
fn extract(task: Task, all_files: bool, target: &Target<'_>, report: &mut Report<'_>) -> Result<bool> {
    let Task { path, origin } = task;
    match origin {
        Origin::Unreadable(failure) => return Err(failure),
        Origin::Shadowed => {
            report.say(Level::Warning, &path, &format!("not written: {SHADOWED}"));
            return Ok(false);
        }
        Origin::Whole(content, destination) => write_data(&content, &path, destination, target, report)?,
        Origin::Find(find, name) => {
            let item = loadable(&find, &path, report);
            let is_pyc = File::new(item.bytes()).is_ok_and(|file| file.format() == Format::Pyc);
            let extension = if is_pyc { "pyc" } else { "marshal" };
            target.write(&extended(name, &format!("{}.{extension}", find.place())), item.bytes())?;
        }
        Origin::Member(member, destination) => {
            let is_usual = has_usual_extension(&path);
            if !(all_files || is_usual || may_be_data(&member, &path)) {
                return Ok(false);
            }
            let content = Content::new(member.read()?);
            if is_usual || content.is_marshal_data() {
                write_data(&content, &path, destination?, target, report)?;
            } else if all_files {
                target.write(&destination?, content.packed())?;
            } else {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Writes what is inside the wrappers, under a name that says what it is now.
fn write_data(
    content: &Content,
    path: &Path,
    mut name: PathBuf,
    target: &Target<'_>,
    report: &mut Report<'_>,
) -> Result<()> {
    let item = content.unwrapped(path, report)?;
    if !item.wrappers().is_empty() && has_extension(&name, COMPRESSED_EXTENSIONS) {
        name.set_extension("");
    }
    let is_bare = File::new(item.bytes()).is_ok_and(|file| file.format() == Format::Python);
    let whole = is_bare.then(|| item.find().flatten().next()).flatten().filter(|find| find.bytes() == item.bytes());
    match whole.map(|find| loadable(&find, path, report)) {
        Some(pyc) if pyc.bytes() != item.bytes() && !has_extension(&name, PYC_EXTENSIONS) => {
            target.write(&extended(name, ".pyc"), pyc.bytes())
        }
        Some(pyc) => target.write(&name, pyc.bytes()),
        None => target.write(&name, item.bytes()),
    }
}

/// The find as a file that its language loads, which for bare code means with a header.
fn loadable(find: &Find<'static>, path: &Path, report: &mut Report<'_>) -> Item<'static> {
    let item = find.to_item();
    if let [chosen, others @ ..] = find.candidates()
        && !others.is_empty()
        && item.bytes() != find.bytes()
    {
        let others: Vec<_> = others.iter().map(|release| release.name()).collect();
        let doubt = format!("it gets the header of {chosen}, but could also be of {}", others.join(" or "));
        report.say(Level::Warning, path, &format!("{doubt}. fix-header with --python writes another"));
    }
    item
}

fn extended(name: PathBuf, ending: &str) -> PathBuf {
    let mut name = name.into_os_string();
    name.push(ending);
    name.into()
}

/// Most of a program is libraries, which their first bytes rule out without unpacking them.
fn may_be_data(member: &Member<'_>, path: &Path) -> bool {
    has_extension(path, COMPRESSED_EXTENSIONS) || member.start().is_ok_and(|start| File::new(&start).is_ok())
}

/// The folder that is written to.
struct Target<'a> {
    folder: &'a Path,
    input: Option<Identity>,
    force: bool,
}

impl Target<'_> {
    /// `name` is relative, and has no `..`.
    fn write(&self, name: &Path, bytes: &[u8]) -> Result<()> {
        let path = self.folder.join(name);
        let not_written = |error: io::Error| match error.kind() {
            io::ErrorKind::AlreadyExists => Failure::trouble("exists already. --force overwrites it"),
            _ => Failure::from(error),
        };
        if self.input.is_some() && Identity::of(&path) == self.input {
            return Err(Failure::trouble("this is the input, which would be lost").in_file(&path));
        }
        self.make_folders(name.parent().unwrap_or(Path::new("")))?;
        let draft = Replacement::at(&path).in_file(&path)?;
        draft.file().write_all(bytes).in_file(&path)?;
        if self.force { draft.commit(false) } else { draft.commit_as_new() }.map_err(not_written).in_file(&path)
    }

    /// A link that is there already could lead out of the folder, so none is followed.
    fn make_folders(&self, subfolder: &Path) -> Result<()> {
        let mut path = self.folder.to_owned();
        fs::create_dir_all(&path).in_file(&path)?;
        for part in subfolder {
            path.push(part);
            let made = fs::create_dir(&path);
            match path.symlink_metadata() {
                Ok(metadata) if metadata.is_dir() => {}
                Ok(_) => {
                    return Err(Failure::trouble("this is a file or a link, where a folder is needed").in_file(&path));
                }
                Err(error) => return Err(made.err().unwrap_or(error)).in_file(&path),
            }
        }
        Ok(())
    }
}
