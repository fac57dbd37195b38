//! `normalize`.

use crate::args::{Common, HashMode, Normalize};
use crate::failure::{Failure, InFile, Result, Status};
use crate::identity::Identity;
use crate::input::{self, Opened, has_extension, is_standard};
use crate::messages::Messages;
use crate::replace::{self, Replacement};
use crate::walk::{self, Found, Load};
use crate::{Context, escape, source};
use marshalry::python::{Header, NormalizeOptions, Pyc};
use marshalry::{File, Format};
use std::collections::HashMap;
use std::fs::Metadata;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

pub const EXTENSIONS: &[&str] = &["pyc", "pyo"];

pub fn run(arguments: &Normalize, context: &mut Context) -> Result<Status> {
    let job = Job::new(arguments, context);
    let is_filter = context.common.output.is_some() || arguments.paths.iter().any(|path| is_standard(path));
    let status = if is_filter && !arguments.check { to_output(&job, context)? } else { in_place(&job, context)? };
    for prefix in job.prefixes.iter().filter(|prefix| !prefix.has_matched.load(Ordering::Relaxed)) {
        context.messages.warning(&format!("{} matches no co_filename", prefix.as_typed));
    }
    Ok(status)
}

fn to_output(job: &Job<'_>, context: &mut Context) -> Result<Status> {
    let path = match job.arguments.paths.as_slice() {
        [path] if is_standard(path) || !path.is_dir() => path,
        _ => return Err(Failure::trouble("with -o or -, normalize takes one file")),
    };
    // The output may replace the file, whose new form it is, but not its source.
    context.output.spare(source::find(path).ok())?;
    let bytes = input::read(path, &job.common.limits()).in_file(path)?;
    context.output.put_binary(&job.normalized(path, &bytes).in_file(path)?)?;
    Ok(Status::Fine)
}

fn in_place(job: &Job<'_>, context: &mut Context) -> Result<Status> {
    let only_checks = job.arguments.check;
    // A symbolic link in a folder may lead out of it, so only those that are named are followed.
    let found = walk::find(&job.arguments.paths, context.messages, |entry| {
        entry.file_type().is_file() && has_extension(entry.path(), EXTENSIONS)
    });
    context.output.spare(found.iter().map(|found| &found.path))?;
    context.output.spare(found.iter().filter_map(|found| source::find(&found.path).ok()))?;
    let files = by_identity(found);
    let (mut status, mut changed, mut failed) = (Status::Fine, 0, 0);
    walk::each(
        &files,
        if only_checks { Load::Computing } else { Load::Waiting },
        true,
        |names| job.rewrite(names),
        |names, outcome| match outcome {
            Ok(false) => {}
            Ok(true) => {
                changed += 1;
                if only_checks {
                    status = status.max(Status::Bad);
                    context.output.put(format!("{}: not normalized\n", escape::name(&names[0].path)).as_bytes());
                    context.output.flush();
                }
            }
            Err(failure) => {
                (status, failed) = (status.max(failure.status), failed + 1);
                context.messages.error(&failure.in_file(&names[0].path));
            }
        },
    );
    let verb = if only_checks { "would change" } else { "changed" };
    let failures = if failed == 0 { String::new() } else { format!(", {failed} failed") };
    context.output.put(format!("{}: {changed} {verb}{failures}\n", walk::files(files.len())).as_bytes());
    Ok(status)
}

/// Gathers the names of each file, so that it is rewritten once and its hard links stay links.
fn by_identity(found: Vec<Found>) -> Vec<Vec<Found>> {
    let (mut files, mut positions) = (Vec::<Vec<Found>>::new(), HashMap::new());
    for found in found {
        match Identity::of(&found.path).map(|identity| *positions.entry(identity).or_insert(files.len())) {
            Some(position) if position < files.len() => files[position].push(found),
            _ => files.push(vec![found]),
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
struct Job<'a> {
    arguments: &'a Normalize,
    common: &'a Common,
    messages: Messages,
    options: NormalizeOptions,
    prefixes: Vec<Prefix>,
}

impl<'a> Job<'a> {
    fn new(arguments: &'a Normalize, context: &Context<'a>) -> Self {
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
        Self { arguments, common: context.common, messages: context.messages, options, prefixes }
    }

    /// Whether the file changes.
    fn rewrite(&self, names: &[Found]) -> Result<bool> {
        let path = names[0].path()?;
        if self.arguments.check {
            let old = input::read(path, &self.common.limits())?;
            return Ok(self.normalized(path, &old)? != old);
        }
        // This comes before opening the file, which for a FIFO would wait for a writer.
        if !path.metadata()?.is_file() {
            return Err(Failure::trouble("this is no regular file, and cannot be replaced. Use -o"));
        }
        // It stays open to the end. Else the rename would free its blocks, and wait for that with the folder locked.
        let old = Opened::new(path, &self.common.limits())?;
        let new = self.normalized(path, &old.bytes)?;
        if new == old.bytes {
            return Ok(false);
        }
        write(path, &new, &old.metadata, self.arguments.sync)
            .map_err(|error| Failure::from(error).about("cannot be replaced").with_hint("It is left as it was"))?;
        for other in &names[1..] {
            // A symbolic link, or the same name given twice, has the new content already.
            if Identity::of(&other.path) != Identity::of(path) {
                replace::relink(path, &other.path).in_file(&other.path)?;
            }
        }
        Ok(true)
    }

    fn normalized(&self, path: &Path, bytes: &[u8]) -> Result<Vec<u8>> {
        let (options, listener) = (self.common.file_options(), self.messages.listener(path));
        let file = File::with_options(bytes, &options.clone().format(Format::Pyc))?.on_warning(&listener);
        let pyc = file.to_pyc().or_else(|error| match File::with_options(bytes, &options)?.format() {
            format if format == Format::Pyc || has_extension(path, EXTENSIONS) => Err(error.into()),
            format => Err(Failure::bad(format!("normalize is for .pyc files, and this has the format {format}"))),
        })?;
        self.note_matches(&pyc);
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
            listener(warning);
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
