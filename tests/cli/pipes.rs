//! Standard input is read as it comes.

use crate::scratch::{MARSHALRY, Scratch};
use crate::support::unhex;
use marshalry::{File, FileOptions, Pipe, ShowOptions};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::Stdio;

/// `{"n": 1}` from Python 2.7 with marshal version 0, `[1]` from Ruby, and `(1, 2)` from OCaml, each with its JSON.
const RECORDS: [(&str, &str); 3] = [
    ("7b73010000006e690100000030", "{\"n\":1}\n"),
    ("04085b066906", "[1]\n"),
    ("8495a6be00000003000000010000000300000003a04142", "[1,2]\n"),
];

#[test]
fn a_record_is_printed_before_the_next_is_sent() {
    for (record, json) in RECORDS {
        let scratch = Scratch::new();
        let mut command = scratch.command(MARSHALRY);
        let mut child = command.args(["to-json", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        for _ in 0..3 {
            input.write_all(&unhex(record)).unwrap();
            let mut line = String::new();
            output.read_line(&mut line).unwrap();
            assert_eq!(line, json);
        }
        drop(input);
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_long_stream_needs_the_memory_of_one_record() {
    let scratch = Scratch::new();
    scratch.write("record", [&b"s\0\0\x10\0"[..], &[b'x'; 1 << 20]].concat());
    let line = "for i in $(seq 100); do cat record; done | (ulimit -d 40000; marshalry check --max-input 2M -)";
    assert_eq!(scratch.sh(line).fine(), "1 file checked: ok\n");
}

/// Gives at most this many bytes at each read.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(self.1 as u64).read(out)
    }
}

#[test]
fn the_pieces_give_what_the_whole_file_gives_wherever_it_is_cut() {
    type Job = fn(&File<'_>, &mut String) -> marshalry::Result<()>;
    let jobs: [Job; 4] = [
        |file, _| file.check(),
        |file, out| file.to_json(out),
        |file, out| file.show(&ShowOptions::new(), out),
        |file, out| file.explain(&ShowOptions::new(), out),
    ];
    let place = |outcome: marshalry::Result<()>| outcome.map_err(|error| (error.kind(), error.offset()));
    for (record, _) in RECORDS {
        let record = unhex(record);
        let endings = [&[][..], &record[..record.len() - 1], &[0, 0, 0]];
        for bytes in (1..5).flat_map(|count| endings.map(|ending| [&record.repeat(count), ending].concat())) {
            for (job, step) in jobs.iter().flat_map(|job| [1, 5, 14, 1000].map(|step| (job, step))) {
                let (mut whole, mut pieces) = (String::new(), String::new());
                let expected = job(&File::new(&bytes).unwrap(), &mut whole);
                let mut pipe = Pipe::new(Trickle(&bytes, step), &FileOptions::new());
                let mut outcome = Ok(());
                while let (Ok(()), Some(piece)) = (&outcome, pipe.next_piece().unwrap()) {
                    outcome = job(&piece, &mut pieces);
                }
                // Damage is reported at once, so `explain` cannot tell how many bytes would have followed it.
                let read = |text: &str| text.lines().filter(|line| !line.contains("unread")).collect::<String>();
                assert_eq!(
                    (read(&pieces), place(outcome)),
                    (read(&whole), place(expected)),
                    "{} by {step}",
                    hex::encode(&bytes)
                );
            }
        }
    }
}
