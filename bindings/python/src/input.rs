//! Where bytes come from, and the limits on them.

use crate::error::{Failure, Result};
use crate::hashing;
use crate::objects::{Object, class};
use marshalry::{ErrorKind, Limits};
use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyMemoryView, PyString};
use std::fs;
use std::io::{self, Read};
use std::path::PathBuf;

/// The keywords that set limits.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub limits: Limits,
    pub max_hashing: u64,
}

impl Bounds {
    pub fn from_keywords(keywords: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let mut bounds = Self { limits: Limits::new(), max_hashing: hashing::DEFAULT_STEPS };
        for (name, value) in keywords.into_iter().flatten() {
            let set: fn(Self, usize) -> Self = match name.extract::<String>()?.as_str() {
                "max_input" => |old, bytes| Self { limits: old.limits.max_input(bytes), ..old },
                "max_memory" => |old, bytes| Self { limits: old.limits.max_memory(bytes), ..old },
                "max_depth" => |old, levels| Self { limits: old.limits.max_depth(levels), ..old },
                "max_decompressed" => |old, bytes| Self { limits: old.limits.max_decompressed(bytes), ..old },
                "max_output" => |old, bytes| Self { limits: old.limits.max_output(bytes), ..old },
                "max_hashing" => |old, steps| Self { max_hashing: steps as u64, ..old },
                other => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{other}'"))),
            };
            bounds = value.extract::<Option<usize>>()?.into_iter().fold(bounds, set);
        }
        Ok(bounds)
    }
}

/// Any bytes-like object as `bytes`, which no other thread can change while the GIL is released.
pub fn bytes_of<'py>(data: &Object<'py>) -> PyResult<Bound<'py, PyBytes>> {
    if let Ok(bytes) = data.cast::<PyBytes>() {
        return Ok(bytes.clone());
    }
    Ok(PyMemoryView::from(data)?.call_method0(intern!(data.py(), "tobytes"))?.cast_into()?)
}

/// All the bytes of a path, of a file, or of a bytes-like object.
pub fn read_source(source: &Object<'_>, limits: &Limits) -> Result<Vec<u8>> {
    let py = source.py();
    if source.is_instance_of::<PyString>() || source.hasattr(intern!(py, "__fspath__"))? {
        return read_path(source, limits);
    }
    match bytes_of(source) {
        Ok(bytes) => {
            limits.check_input(bytes.as_bytes().len() as u64)?;
            Ok(bytes.as_bytes().into())
        }
        Err(_) if source.hasattr(intern!(py, "read"))? => read_rest(source, Vec::new(), limits),
        Err(_) => {
            let found = source.get_type().name()?;
            Err(PyTypeError::new_err(format!("expected a path, bytes or a binary file, not {found}")).into())
        }
    }
}

fn read_path(path: &Object<'_>, limits: &Limits) -> Result<Vec<u8>> {
    let py = path.py();
    let read_plain_file = |path: PathBuf| {
        let is_plain = fs::metadata(&path).is_ok_and(|it| it.is_file() && limits.check_input(it.len()).is_ok());
        is_plain.then(|| fs::read(path).ok())?
    };
    if let Some(bytes) = path.extract().ok().and_then(|path| py.detach(|| read_plain_file(path))) {
        return Ok(bytes);
    }
    // Python's way is slower, but has the exceptions that users expect, and lets Ctrl-C end the wait for a pipe.
    let file = class!(py, "io", "FileIO")?.call1((path,))?;
    let bytes = read_rest(&file, Vec::new(), limits);
    file.call_method0(intern!(py, "close"))?;
    bytes
}

/// Adds the rest of a file to `bytes`. It reads in pieces, so that a file without an end meets the limit.
pub fn read_rest(file: &Object<'_>, mut bytes: Vec<u8>, limits: &Limits) -> Result<Vec<u8>> {
    const PIECE: usize = 1 << 16;
    loop {
        let piece = call_for_bytes(file, intern!(file.py(), "read"), PIECE)?;
        if piece.as_bytes().is_empty() {
            return Ok(bytes);
        }
        bytes.extend_from_slice(piece.as_bytes());
        limits.check_input(bytes.len() as u64)?;
    }
}

fn call_for_bytes<'py>(
    file: &Object<'py>,
    method: &Bound<'py, PyString>,
    size: usize,
) -> PyResult<Bound<'py, PyBytes>> {
    let piece = file.call_method1(method, (size,))?;
    if piece.is_instance_of::<PyString>() {
        return Err(PyTypeError::new_err("the file gives str, not bytes: open it in the mode \"rb\""));
    }
    bytes_of(&piece)
}

/// How a file lets one look ahead. Without that, each number and tag costs a call of `read`.
#[derive(Clone, Copy, PartialEq)]
enum Lookahead {
    Peek,
    /// Reading and seeking back, which is cheap only for a file in memory.
    SeekBack,
    None,
}

/// Reads one value from a Python file, and leaves the file just after it.
pub struct ValueReader {
    file: Py<PyAny>,
    lookahead: Lookahead,
    /// All that was seen of the file. The parser has had the first `given` bytes, and the file stands at `passed`.
    seen: Vec<u8>,
    given: usize,
    passed: usize,
    /// What the file raised.
    exception: Option<PyErr>,
}

impl ValueReader {
    pub fn new(file: &Object<'_>) -> PyResult<Self> {
        let py = file.py();
        let lookahead = if file.is_instance(class!(py, "io", "BytesIO")?)? {
            Lookahead::SeekBack
        } else if file.hasattr(intern!(py, "peek"))? {
            Lookahead::Peek
        } else {
            Lookahead::None
        };
        Ok(Self { file: file.clone().unbind(), lookahead, seen: Vec::new(), given: 0, passed: 0, exception: None })
    }

    /// Runs `parse`, which gives nothing at the end of the file. The outer error is the file's, the inner the data's.
    pub fn parse<T: Send>(
        &mut self,
        py: Python<'_>,
        parse: impl FnOnce(&mut Self) -> Option<marshalry::Result<T>> + Send,
    ) -> Result<marshalry::Result<T>> {
        // Taking the GIL back for every few bytes would wait for other threads each time.
        let parsed = if self.lookahead == Lookahead::None { parse(self) } else { py.detach(|| parse(self)) };
        if let Some(exception) = self.exception.take() {
            return Err(exception.into());
        }
        self.settle(self.file.clone_ref(py).bind(py))?;
        parsed.ok_or_else(|| Failure::at(ErrorKind::Truncated, "the file has no further value", Some(0), None))
    }

    /// The bytes that the parser took.
    pub fn into_bytes(mut self) -> Vec<u8> {
        self.seen.truncate(self.given);
        self.seen
    }

    /// Moves the file to where the parser stands.
    fn settle(&mut self, file: &Object<'_>) -> PyResult<()> {
        let py = file.py();
        if self.passed < self.given {
            file.call_method1(intern!(py, "read"), (self.given - self.passed,))?;
        } else if self.passed > self.given {
            seek_back(file, self.passed - self.given)?;
        }
        self.passed = self.given;
        Ok(())
    }

    fn fetch(&mut self, py: Python<'_>, wanted: usize) -> PyResult<()> {
        const FIRST_PIECE: usize = 256;
        let file = self.file.bind(py).clone();
        self.settle(&file)?;
        let piece = match self.lookahead {
            Lookahead::Peek => call_for_bytes(&file, intern!(py, "peek"), 1)?,
            Lookahead::SeekBack => call_for_bytes(&file, intern!(py, "read"), self.given.max(FIRST_PIECE))?,
            Lookahead::None => call_for_bytes(&file, intern!(py, "read"), wanted)?,
        };
        self.seen.extend_from_slice(piece.as_bytes());
        if self.lookahead != Lookahead::Peek {
            self.passed = self.seen.len();
        }
        Ok(())
    }
}

pub fn seek_back(file: &Object<'_>, bytes: usize) -> PyResult<()> {
    const FROM_HERE: u8 = 1;
    file.call_method1(intern!(file.py(), "seek"), (-bytes.cast_signed(), FROM_HERE)).map(drop)
}

impl Read for ValueReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.given == self.seen.len()
            && let Err(exception) = Python::attach(|py| self.fetch(py, buffer.len()))
        {
            self.exception = Some(exception);
            return Err(io::ErrorKind::Other.into());
        }
        let count = (&self.seen[self.given..]).read(buffer)?;
        self.given += count;
        Ok(count)
    }
}
