//! The public serde functions that are the same for every format. They are written once, and stamped into each format
//! so that its types are plain ones.

/// Defines them in a module that has the format's `Builder`, `Document`, `ReadOptions`, `ReadStream`, `Value` and
/// `WriteOptions`, its `from_slice_with` and `to_vec_with`, and these two functions:
///
/// - `tree(&Document) -> impl Tree`;
/// - `copy_into(&mut Builder, &impl Serialize) -> Result<Id>`.
///
/// `$format` is the name of the format's public module, for the examples.
macro_rules! serde_api {
    ($format:literal) => {
        /// Reads one value of a document as a `T`, as [`from_slice`] does. This is `T::deserialize(value)`.
        ///
        /// ```
        #[doc = concat!("use marshalry::", $format, "::{Document, from_value, to_vec};")]
        ///
        /// let bytes = to_vec(&[(1, 2), (3, 4)])?;
        /// let document = Document::parse(&bytes)?;
        /// let second: (u8, u8) = from_value(document.root().at(1).unwrap())?;
        /// assert_eq!(second, (3, 4));
        /// # Ok::<(), marshalry::Error>(())
        /// ```
        ///
        /// # Errors
        ///
        /// [`Serde`](crate::ErrorKind::Serde) if the value does not fit the type, and
        /// [`LimitExceeded`](crate::ErrorKind::LimitExceeded) if it is too deep or repeats too much. The path starts at
        /// `value`.
        pub fn from_value<'de, T: serde::Deserialize<'de>>(value: Value<'de>) -> $crate::Result<T> {
            let (view, pools) = (tree(value.document), value.document.arena.pools());
            $crate::serde::tree::deserialize(&view, value.index, pools, &value.document.limits, |it| T::deserialize(it))
        }

        /// Reads `bytes` through a document, which can hold any value and words every error.
        #[inline(never)]
        fn from_slice_by_document<'de, T: serde::Deserialize<'de>>(
            bytes: &'de [u8],
            options: &ReadOptions,
        ) -> $crate::Result<T> {
            let document = Document::parse_with(bytes, options)?;
            let (view, pools) = (tree(&document), [bytes, &[]]);
            $crate::serde::tree::deserialize(&view, document.root, pools, &options.limits, |it| T::deserialize(it))
        }

        /// Reads one value from a file, a pipe or a socket as a `T`.
        ///
        /// No byte past the value's end is asked for, so the next call reads the next value. The reads are small: wrap
        /// a file in a [`BufReader`](std::io::BufReader). Reading all of it first and calling [`from_slice`] is faster
        /// still.
        ///
        /// ```
        #[doc = concat!("use marshalry::", $format, "::{from_reader, to_writer};")]
        ///
        /// let mut file = Vec::new();
        /// to_writer(&mut file, &["red", "green"])?;
        /// let colours: Vec<String> = from_reader(file.as_slice())?;
        /// assert_eq!(colours, ["red", "green"]);
        /// # Ok::<(), marshalry::Error>(())
        /// ```
        ///
        /// # Errors
        ///
        /// Those of [`from_slice`], and [`Io`](crate::ErrorKind::Io) if reading fails.
        #[cfg(feature = "std")]
        pub fn from_reader<R: std::io::Read, T: serde::de::DeserializeOwned>(reader: R) -> $crate::Result<T> {
            from_reader_with(reader, &ReadOptions::new())
        }

        /// [`from_reader`] with options. With [`deny_trailing`](ReadOptions::deny_trailing), it reads to the end.
        ///
        /// # Errors
        ///
        /// Those of [`from_slice_with`], and [`Io`](crate::ErrorKind::Io) if reading fails.
        #[cfg(feature = "std")]
        pub fn from_reader_with<R: std::io::Read, T: serde::de::DeserializeOwned>(
            mut reader: R,
            options: &ReadOptions,
        ) -> $crate::Result<T> {
            use std::io::Read;
            if options.deny_trailing {
                let mut bytes = Vec::new();
                // One byte more than the limit is enough to be refused.
                reader.take(options.limits.input as u64 + 1).read_to_end(&mut bytes)?;
                return from_slice_with(&bytes, options);
            }
            let mut input = $crate::wire::ReadCursor::new(&mut reader, &options.limits);
            let document = Document::read(&mut input, options, &mut $crate::wire::Silent)?;
            from_value(document.attach(input.into_bytes().into()).root())
        }

        /// Writes the bytes of [`to_vec`] to a file, a pipe or a socket, in one piece. If the value cannot be
        /// serialized, nothing is written. [`from_reader`] has an example.
        ///
        /// # Errors
        ///
        /// Those of [`to_vec`], and [`Io`](crate::ErrorKind::Io) if writing fails.
        #[cfg(feature = "std")]
        pub fn to_writer<W: std::io::Write, T: serde::Serialize + ?Sized>(writer: W, value: &T) -> $crate::Result<()> {
            to_writer_with(writer, value, &WriteOptions::new())
        }

        /// [`to_writer`] with options.
        ///
        /// # Errors
        ///
        /// Those of [`to_vec_with`], and [`Io`](crate::ErrorKind::Io) if writing fails.
        #[cfg(feature = "std")]
        pub fn to_writer_with<W: std::io::Write, T: serde::Serialize + ?Sized>(
            mut writer: W,
            value: &T,
            options: &WriteOptions,
        ) -> $crate::Result<()> {
            writer.write_all(&to_vec_with(value, options)?)?;
            // A `BufWriter` that was passed by value would lose the error of its last write when it is dropped.
            Ok(writer.flush()?)
        }

        #[cfg(feature = "std")]
        impl<R: std::io::Read> ReadStream<R> {
            /// Reads each value as a `T`, as soon as it has arrived.
            ///
            /// A value that does not fit `T` gives an error with the offset at which that value starts, and the stream
            /// goes on. Any other error ends it.
            ///
            /// ```
            #[doc = concat!("use marshalry::", $format, "::{ReadStream, to_vec};")]
            ///
            /// let pipe = [to_vec(&1)?, to_vec("two")?, to_vec(&3)?].concat();
            /// let numbers: Vec<_> = ReadStream::new(pipe.as_slice()).deserialize::<u8>().map(Result::ok).collect();
            /// assert_eq!(numbers, [Some(1), None, Some(3)]);
            /// # Ok::<(), marshalry::Error>(())
            /// ```
            pub fn deserialize<T: serde::de::DeserializeOwned>(mut self) -> impl Iterator<Item = $crate::Result<T>> {
                core::iter::from_fn(move || {
                    let start = self.offset();
                    let read = |document: Document<'_>| from_value(document.root()).map_err(|error| error.at(start));
                    Some(self.next()?.and_then(read))
                })
            }
        }

        impl Builder<'_, '_> {
            /// Adds the value that [`to_vec`] would write for a Rust value.
            ///
            /// ```
            #[doc = concat!("use marshalry::", $format, "::Document;")]
            ///
            /// let document = Document::build(|builder| builder.serialize(&vec![1, 2]))?;
            /// assert_eq!(document.root().to_string(), "[1, 2]");
            /// # Ok::<(), marshalry::Error>(())
            /// ```
            ///
            /// # Errors
            ///
            /// Those of [`to_vec`].
            pub fn serialize<T: serde::Serialize + ?Sized>(&mut self, value: &T) -> $crate::Result<$crate::Id> {
                copy_into(self, value)
            }
        }

        /// `T::deserialize(value)` reads a value as a `T`, which may borrow from the document. See [`from_value`].
        impl<'de> serde::Deserializer<'de> for Value<'de> {
            type Error = $crate::Error;

            $crate::serde::forward_to_tree! {
                deserialize_any() deserialize_ignored_any() deserialize_identifier() deserialize_option()
                deserialize_unit() deserialize_bool() deserialize_f32() deserialize_f64() deserialize_char()
                deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
                deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
                deserialize_str() deserialize_string() deserialize_bytes() deserialize_byte_buf()
                deserialize_seq() deserialize_map() deserialize_tuple(length: usize)
                deserialize_unit_struct(name: &'static str)
                deserialize_newtype_struct(name: &'static str)
                deserialize_tuple_struct(name: &'static str, length: usize)
                deserialize_struct(name: &'static str, fields: &'static [&'static str])
                deserialize_enum(name: &'static str, variants: &'static [&'static str])
            }
        }

        impl<'de> serde::de::IntoDeserializer<'de, $crate::Error> for Value<'de> {
            type Deserializer = Self;

            fn into_deserializer(self) -> Self {
                self
            }
        }
    };
}

/// Defines methods of `Deserializer` for a `Value`. Each calls its namesake in the deserializer over a document.
macro_rules! forward_to_tree {
    ($($method:ident($($argument:ident: $type:ty),*))*) => {$(
        fn $method<V: serde::de::Visitor<'de>>(self, $($argument: $type,)* visitor: V) -> $crate::Result<V::Value> {
            let (view, pools, limits) = (tree(self.document), self.document.arena.pools(), &self.document.limits);
            $crate::serde::tree::deserialize(&view, self.index, pools, limits, |it| it.$method($($argument,)* visitor))
        }
    )*};
}

pub(crate) use {forward_to_tree, serde_api};
