use marshalry::python::{ReadOptions, ReadStream, Stream};
use marshalry::{ErrorKind, Limits};
use std::io::{self, Read};

const THREE: &[u8] = b"\xfa\x01a{z\x01kN0\xa9\x02\xfa\x01br\x01\0\0\0";

#[test]
fn each_value_has_its_own_slots() {
    let from_slice: Vec<_> = Stream::new(THREE).map(Result::unwrap).collect();
    let from_reader: Vec<_> = ReadStream::new(THREE).map(Result::unwrap).collect();
    assert_eq!(from_slice, from_reader);
    assert_eq!(from_reader[2].root().at(1).unwrap().as_str(), Some("b"));
    assert_eq!(from_reader.iter().flat_map(|document| document.to_bytes().unwrap()).collect::<Vec<_>>(), THREE);
}

/// Gives a byte at a time, with an interruption before each, and fails where a pipe would block.
struct Trickle<'a>(&'a [u8], bool);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 = !self.1;
        match self {
            Self(_, true) => Err(io::ErrorKind::Interrupted.into()),
            Self([], _) => Err(io::ErrorKind::WouldBlock.into()),
            Self(rest, _) => rest.read(&mut buffer[..1]),
        }
    }
}

#[test]
fn no_byte_past_a_value_is_asked_for() {
    let mut stream = ReadStream::new(Trickle(THREE, false));
    assert!(stream.by_ref().take(3).all(|document| document.is_ok()));
    assert_eq!(stream.offset(), THREE.len());
    let error = stream.next().unwrap().unwrap_err();
    assert!(error.kind() == ErrorKind::Io && std::error::Error::source(&error).is_some());

    let mut stream = ReadStream::new(THREE);
    stream.next().unwrap().unwrap();
    assert_eq!(stream.into_inner(), &THREE[3..]);
}

#[test]
fn an_error_ends_the_stream_and_counts_from_its_start() {
    for outcomes in [Stream::new(b"NTi\x01").collect::<Vec<_>>(), ReadStream::new(&b"NTi\x01"[..]).collect()] {
        let [Ok(_), Ok(_), Err(error)] = &outcomes[..] else { panic!("{outcomes:?}") };
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Truncated, Some(3)));
    }
}

#[test]
fn the_input_limit_is_for_each_value() {
    let options = ReadOptions::new().limits(Limits::new().max_input(6));
    for outcomes in
        [Stream::with_options(THREE, &options).collect::<Vec<_>>(), ReadStream::with_options(THREE, &options).collect()]
    {
        let [Ok(_), Ok(_), Err(error)] = &outcomes[..] else { panic!("{outcomes:?}") };
        assert!(error.kind() == ErrorKind::LimitExceeded && error.message().contains("max-input"));
    }
}
