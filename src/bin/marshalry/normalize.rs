//! `normalize`.

use crate::args::{Common, HashMode, Normalize};
use crate::content::Content;
use crate::failure::{Failure, InFile, Result, Status};
use crate::identity::Identity;
use crate::input::{Opened, is_standard};
use crate::messages::Level;
use crate::parallel::{Job, Purpose};
use crate::paths::{Named, PYC_EXTENSIONS, Source, container, has_extension};
use crate::replace::{self, Replacement};
use crate::report::Report;
use crate::walk::{self, Entry};
use crate::{Context, escape, source};
use marshalry::envelope::{self, Item};
use marshalry::python::{Header, NormalizeOptions, Pyc};
use marshalry::{File, Format};
use std::collections::HashMap;
use std::fs::Metadata;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

pub fn run(arguments: &Normalize, context: &mut Context) -> Result<Status> {
    let normalizer = Normalizer::new(arguments, context.common);
    context.output.spare(source::of_all(&arguments.paths))?;
    let is_filter = context.common.output.is_some() || arguments.paths.iter().any(|path| is_standard(path));
    let run = if is_filter && !arguments.check { to_output } else { in_place };
    let status = run(&normalizer, context)?;
    for prefix in normalizer.prefixes.iter().filter(|prefix| !prefix.has_matched.load(Ordering::Relaxed)) {
        context.messages.print(Level::Warning, &format!("{} matches no co_filename", prefix.as_typed));
    }
    Ok(status)
}

fn to_output(normalizer: &Normalizer<'_>, context: &mut Context) -> Result<Status> {
    let path = match normalizer.arguments.paths.as_slice() {
        [path] if is_standard(path) || !path.is_dir() => path,
        _ => return Err(Failure::trouble("with -o or -, normalize takes one file")),
    };
    // The output may replace the file, whose new form it is, but not an archive that holds it.
    context.output.spare(Some(path).filter(|&path| container(path) != path))?;
    let content = Named::load(path, context.common).in_file(path)?;
    let new = context.alone(|report| normalizer.normalized(path, &content, report)).in_file(path)?;
    context.output.put_binary(new.as_deref().unwrap_or(content.packed()))?;
    Ok(Status::Fine)
}

fn in_place(normalizer: &Normalizer<'_>, context: &mut Context) -> Result<Status> {
    let only_checks = normalizer.arguments.check;
    let found = find(&normalizer.arguments.paths, context);
    context.output.spare(found.iter().map(|entry| &entry.path))?;
    let files = by_identity(found);
    let work = |file: LinkedFile, report: &mut Report<'_>| {
        let path = file.entry.path.clone();
        let changes = normalizer.rewrite(file, report).map_err(|failure| report.failure(&failure.in_file(&path)))?;
        if changes && only_checks {
            report.line(&format!("{}: not normalized", escape::name(&path)));
        }
        Ok(changes)
    };
    let (total, mut status, mut changed, mut failed) = (files.len(), Status::Fine, 0, 0);
    let purpose = if only_checks { Purpose::Verdict } else { Purpose::Writing };
    context.each(files.into_iter(), purpose, work, |outcome| match outcome {
        Ok(changes) => changed += usize::from(changes),
        Err(of_file) => (status, failed) = (status.max(of_file), failed + 1),
    });
    let verb = if only_checks { "would change" } else { "changed" };
    let failures = if failed == 0 { String::new() } else { format!(", {failed} failed") };
    context.output.put(format!("{}: {changed} {verb}{failures}\n", walk::files(total)).as_bytes());
    Ok(if only_checks && changed > 0 { status.max(Status::Bad) } else { status })
}

fn find(paths: &[PathBuf], context: &Context) -> Vec<Entry> {
    let mut found = Vec::new();
    for path in paths {
        if is_standard(path) || !path.is_dir() {
            found.push(Entry { path: path.clone(), source: Source::Disk });
            continue;
        }
        let before = found.len();
        // A symbolic link in a folder may lead out of it, so only those that are named are followed.
        found.extend(walk::list(path, |entry| {
            entry.file_type().is_file() && has_extension(entry.path(), PYC_EXTENSIONS)
        }));
        if found.len() == before {
            walk::warn_of_no_file(path, context.messages);
        }
    }
    found
}

/// A file with all names under which it was found, so that it is rewritten once and its hard links stay links.
struct LinkedFile {
    entry: Entry,
    other_names: Vec<PathBuf>,
}

impl Job for LinkedFile {}

fn by_identity(found: Vec<Entry>) -> Vec<LinkedFile> {
    let (mut files, mut positions) = (Vec::<LinkedFile>::new(), HashMap::new());
    for entry in found {
        match Identity::of(&entry.path).map(|identity| *positions.entry(identity).or_insert(files.len())) {
            Some(position) if position < files.len() => files[position].other_names.push(entry.path),
            _ => files.push(LinkedFile { entry, other_names: Vec::new() }),
        }
    }
    files
}

/// One `--strip-prefix` or `--replace-prefix`.
struct Prefix {
    as_typed: String,
    /// Options that have this rule alone.
    rule: NormalizeOptions,
    has_matched: AtomicBool,
}

/// What is the same for all files.
struct Normalizer<'a> {
    arguments: &'a Normalize,
    common: &'a Common,
    options: NormalizeOptions,
    prefixes: Vec<Prefix>,
}

impl<'a> Normalizer<'a> {
    fn new(arguments: &'a Normalize, common: &'a Common) -> Self {
        let mut options = NormalizeOptions::new();
        let mut prefixes = Vec::new();
        let mut watch = |as_typed, rule| prefixes.push(Prefix { as_typed, rule, has_matched: AtomicBool::new(false) });
        for (old, new) in &arguments.replace_prefix {
            options = options.replace_prefix(old, new);
            watch(format!("--replace-prefix {old}={new}"), NormalizeOptions::new().replace_prefix(old, new));
        }
        for prefix in &arguments.strip_prefix {
            options = options.strip_prefix(prefix);
            watch(format!("--strip-prefix {prefix}"), NormalizeOptions::new().strip_prefix(prefix));
        }
        if let Some(seconds) = arguments.mtime {
            options = options.mtime(seconds);
        }
        if let Some(seconds) = arguments.clamp_mtime {
            options = options.clamp_mtime(seconds);
        }
        Self { arguments, common, options, prefixes }
    }

    /// Whether the file changes.
    fn rewrite(&self, file: LinkedFile, report: &mut Report<'_>) -> Result<bool> {
        let LinkedFile { entry: Entry { path, source }, other_names } = file;
        if let Source::Unreadable(failure) = source {
            return Err(failure);
        }
        if self.arguments.check {
            return Ok(self.normalized(&path, &Named::load(&path, self.common)?, report)?.is_some());
        }
        // This comes before opening the file, which for a FIFO would wait for a writer.
        if container(&path) != path || !path.metadata()?.is_file() {
            return Err(Failure::trouble("this is no regular file, and cannot be replaced. Use -o"));
        }
        // It stays open to the end. Else the rename would free its blocks, and wait for that with the folder locked.
        let Opened { bytes, metadata, file: _held_open } = Opened::new(&path, &self.common.limits())?;
        let content = Content::new(Item::new(bytes, &self.common.limits()));
        let Some(new) = self.normalized(&path, &content, report)? else { return Ok(false) };
        write(&path, &new, &metadata, self.arguments.sync)
            .map_err(|error| Failure::from(error).about("cannot be replaced").with_hint("It is left as it was"))?;
        for other in &other_names {
            // A symbolic link, or the same name given twice, has the new content already.
            if Identity::of(other) != Identity::of(&path) {
                replace::relink(&path, other).in_file(other)?;
            }
        }
        Ok(true)
    }

    /// The file's new bytes, in the wrappers that it had, unless it is normal already.
    fn normalized(&self, path: &Path, content: &Content, report: &mut Report<'_>) -> Result<Option<Vec<u8>>> {
        let options = content.options(self.common);
        let item = content.innermost();
        if !has_extension(path, PYC_EXTENSIONS)
            && let Ok(format) = File::from_item(item, &options).map(|file| file.format())
            && format != Format::Pyc
        {
            return Err(Failure::bad(format!("normalize is for .pyc files, and this has the format {format}")));
        }
        let options = if File::from_item(item, &options).is_ok() { options.format(Format::Pyc) } else { options };
        let new =
            content.run(path, &options, report, |file, report| Ok(self.of_pyc(path, &file.to_pyc()?, report)))??;
        Ok(match item.wrappers() {
            _ if new == item.bytes() => None,
            [] => Some(new),
            wrappers => Some(envelope::wrap(&new, wrappers)?),
        })
    }

    fn of_pyc(&self, path: &Path, pyc: &Pyc<'_>, report: &mut Report<'_>) -> Result<Vec<u8>> {
        self.note_matches(pyc);
        // Only a fresh file gets a hash: it would make stale code pass for that of the source.
        let source = || source::fresh(&source::find(path)?, pyc.header(), &self.common.limits());
        let new = pyc.normalize(&match self.arguments.hash {
            Some(HashMode::Checked) => self.options.clone().checked_hash(&source()?),
            Some(HashMode::Unchecked) => self.options.clone().unchecked_hash(&source()?),
            None => self.options.clone(),
        })?;
        if let (None, Ok(header)) = (self.arguments.hash, Header::parse(&new))
            && let Some(warning) = self.change_of_freshness(path, pyc.header(), &header)
        {
            report.say(Level::Warning, path, warning);
        }
        Ok(new)
    }

    fn note_matches(&self, pyc: &Pyc<'_>) {
        for prefix in self.prefixes.iter().filter(|prefix| !prefix.has_matched.load(Ordering::Relaxed)) {
            prefix.has_matched.fetch_or(prefix.rule.renames(pyc), Ordering::Relaxed);
        }
    }

    /// What a new time in the header does to the file's standing with its source, if that is at hand.
    fn change_of_freshness(&self, path: &Path, old: &Header, new: &Header) -> Option<&'static str> {
        if old.invalidation() == new.invalidation() {
            return None;
        }
        let source = source::find(path).ok()?;
        let is_fresh = |header| source::fresh(&source, header, &self.common.limits()).is_ok();
        match (is_fresh(old), is_fresh(new)) {
            (true, false) => Some(
                "the new time makes this fresh file stale, so Python will compile it again. Give the source the same \
                 time, or use --hash",
            ),
            (false, true) => Some(
                "the new time makes this stale file pass for fresh, so Python will run code that may not be the \
                 source's. Compile it again first",
            ),
            _ => None,
        }
    }
}

fn write(path: &Path, bytes: &[u8], old: &Metadata, sync: bool) -> io::Result<()> {
    let replacement = Replacement::of(path, true)?;
    replacement.file().write_all(bytes)?;
    replacement
        .inherit(old)
        .map_err(|error| io::Error::other(format!("its owner and mode cannot be kept: {error}")))?;
    replacement.file().set_modified(old.modified()?)?;
    replacement.commit(sync)
}
