//! The functions that both formats have.

use serde::{Deserialize, Serialize};

#[derive(Debug, Deserialize, PartialEq, Serialize)]
struct User {
    id: u8,
}

#[derive(Debug, Deserialize)]
struct Team {
    #[expect(dead_code)]
    users: Vec<User>,
}

macro_rules! tests {
    ($format:ident, $path_of_users:literal) => {
        mod $format {
            use super::{Team, User};
            use marshalry::$format::{self as format, Document, ReadOptions, ReadStream};
            use marshalry::{ErrorKind, Limits};
            use serde::Deserialize;
            use serde_json::{Value, json};

            #[test]
            fn a_value_is_a_deserializer_that_lends_its_strings() {
                let bytes = format::to_vec(&("ann", User { id: 7 })).unwrap();
                let document = Document::parse(&bytes).unwrap();
                assert_eq!(<(&str, User)>::deserialize(document.root()).unwrap(), ("ann", User { id: 7 }));
                let error = <(u8, User)>::deserialize(document.root()).unwrap_err();
                assert_eq!((error.kind(), error.path()), (ErrorKind::Serde, Some("value[0]")));
            }

            #[test]
            fn the_path_ends_with_a_missing_field() {
                let bytes = format::to_vec(&json!({"users": [{"id": 1}, {}]})).unwrap();
                let error = format::from_slice::<Team>(&bytes).unwrap_err();
                assert_eq!(error.message(), "missing field `id`");
                assert_eq!(error.path(), Some(concat!($path_of_users, "[1].id")));
            }

            #[test]
            fn the_path_stops_where_serde_reads_a_copy() {
                #[derive(Debug, Deserialize)]
                #[serde(tag = "kind")]
                enum Tagged {
                    Team(#[expect(dead_code)] Team),
                }
                let bytes = format::to_vec(&json!([{"kind": "Team", "users": [{}]}])).unwrap();
                assert_eq!(format::from_slice::<Vec<Tagged>>(&bytes).unwrap_err().path(), Some("value[0]"));
            }

            #[test]
            fn a_reader_is_left_at_the_end_of_the_value() {
                let mut file = Vec::new();
                format::to_writer(&mut file, &User { id: 1 }).unwrap();
                format::to_writer(&mut file, &User { id: 2 }).unwrap();
                let mut reader = file.as_slice();
                assert_eq!(format::from_reader::<_, User>(&mut reader).unwrap(), User { id: 1 });
                assert_eq!(format::from_reader::<_, User>(&mut reader).unwrap(), User { id: 2 });
                assert_eq!(format::from_reader::<_, User>(&mut reader).unwrap_err().kind(), ErrorKind::Truncated);
            }

            #[test]
            fn what_follows_is_ignored_unless_it_is_denied() {
                let (one, denying) = (format::to_vec(&1).unwrap(), ReadOptions::new().deny_trailing(true));
                let two = one.repeat(2);
                assert_eq!(format::from_slice::<u8>(&two).unwrap(), 1);
                assert_eq!(format::from_reader_with::<_, u8>(&one[..], &denying).unwrap(), 1);
                assert_eq!(format::from_slice_with::<u8>(&two, &denying).unwrap_err().offset(), Some(one.len()));
                assert_eq!(format::from_reader_with::<_, u8>(&two[..], &denying).unwrap_err().offset(), Some(one.len()));
            }

            #[test]
            fn a_full_writer_is_an_error_even_behind_a_buffer() {
                let mut room = [0; 2];
                let error = format::to_writer(std::io::BufWriter::new(&mut room[..]), "too long").unwrap_err();
                assert_eq!(error.kind(), ErrorKind::Io);
            }

            #[test]
            fn a_stream_goes_on_after_a_value_of_another_type_and_ends_at_a_fault() {
                let user = format::to_vec(&User { id: 1 }).unwrap();
                let pipe = [&user[..], &format::to_vec("other").unwrap(), &user, &user[..3]].concat();
                let results: Vec<_> = ReadStream::new(&pipe[..]).deserialize::<User>().collect();
                let kinds: Vec<_> = results.iter().map(|result| result.as_ref().err().map(|it| it.kind())).collect();
                assert_eq!(kinds, [None, Some(ErrorKind::Serde), None, Some(ErrorKind::Truncated)]);
                assert_eq!(results[1].as_ref().unwrap_err().offset(), Some(user.len()));
            }

            #[test]
            fn the_depth_is_64_unless_it_is_set() {
                let nested = |depth| format::to_vec(&(1..depth).fold(json!(0), |inner, _| json!([inner]))).unwrap();
                assert!(format::from_slice::<Value>(&nested(64)).is_ok());
                let error = format::from_slice::<Value>(&nested(65)).unwrap_err();
                assert!(error.kind() == ErrorKind::LimitExceeded && error.message().contains("max_serde_depth"));
                let options = ReadOptions::new().limits(Limits::new().max_serde_depth(200));
                assert!(format::from_slice_with::<Value>(&nested(200), &options).is_ok());
                assert!(format::from_slice_with::<Value>(&nested(201), &options).is_err());
            }
        }
    };
}

tests!(python, "value['users']");
tests!(ruby, "value[\"users\"]");
