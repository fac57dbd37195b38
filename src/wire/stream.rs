//! Several values in a row. Written once, and stamped into each format so that its types are plain ones.

/// Defines `Stream` and `ReadStream` for a format's `Document` and `ReadOptions`, which must have:
///
/// - `ReadOptions::limits: Limits`, a field;
/// - `Document::read(&mut impl Input, &ReadOptions, &mut impl Trace) -> Result<Document<'static>>`;
/// - `Document::attach(self, Cow<'a, [u8]>) -> Document<'a>`, which supplies the bytes that `read` took.
macro_rules! streams {
    ($(#[$example:meta])*) => {
        /// The values of a slice, one after another. It ends after its first error.
        ///
        $(#[$example])*
        #[derive(Clone, Debug)]
        pub struct Stream<'a> {
            rest: &'a [u8],
            offset: usize,
            options: ReadOptions,
        }

        impl<'a> Stream<'a> {
            /// Reads with the default options.
            pub fn new(bytes: &'a [u8]) -> Self {
                Self::with_options(bytes, &ReadOptions::new())
            }

            /// Reads with the given options. The limits apply to each value alone.
            pub fn with_options(bytes: &'a [u8], options: &ReadOptions) -> Self {
                Self { rest: bytes, offset: 0, options: options.clone() }
            }

            /// Where the next value starts.
            pub fn offset(&self) -> usize {
                self.offset
            }

            /// The next value, with the rows for `explain` counted from that value's start.
            pub(crate) fn next_traced(
                &mut self,
                trace: &mut impl $crate::wire::Trace,
            ) -> Option<$crate::Result<Document<'a>>> {
                use $crate::wire::Input;
                let rest = Some(core::mem::take(&mut self.rest)).filter(|rest| !rest.is_empty())?;
                let mut input = $crate::wire::Cursor::new(rest, &self.options.limits);
                Some(match Document::read(&mut input, &self.options, trace) {
                    Ok(document) => {
                        let (taken, rest) = rest.split_at_checked(input.position())?;
                        self.rest = rest;
                        self.offset += taken.len();
                        Ok(document.attach(taken.into()))
                    }
                    Err(error) => Err(error.shifted(self.offset)),
                })
            }
        }

        impl<'a> Iterator for Stream<'a> {
            type Item = $crate::Result<Document<'a>>;

            fn next(&mut self) -> Option<Self::Item> {
                self.next_traced(&mut $crate::wire::Silent)
            }
        }

        impl core::iter::FusedIterator for Stream<'_> {}

        /// The values of an [`io::Read`](std::io::Read), one after another. It ends after its first error.
        ///
        /// No byte past a value's end is asked for, so a value on a pipe arrives as soon as it is complete. The
        /// reads are small: wrap a file in a [`BufReader`](std::io::BufReader).
        #[cfg(feature = "std")]
        #[derive(Clone, Debug)]
        pub struct ReadStream<R> {
            source: R,
            offset: usize,
            ended: bool,
            options: ReadOptions,
        }

        #[cfg(feature = "std")]
        impl<R: std::io::Read> ReadStream<R> {
            /// Reads with the default options.
            pub fn new(source: R) -> Self {
                Self::with_options(source, &ReadOptions::new())
            }

            /// Reads with the given options. The limits apply to each value alone.
            pub fn with_options(source: R, options: &ReadOptions) -> Self {
                Self { source, offset: 0, ended: false, options: options.clone() }
            }

            /// Where the next value starts.
            pub fn offset(&self) -> usize {
                self.offset
            }

            /// Gives the source back, at the end of the last value read.
            pub fn into_inner(self) -> R {
                self.source
            }
        }

        #[cfg(feature = "std")]
        impl<R: std::io::Read> Iterator for ReadStream<R> {
            type Item = $crate::Result<Document<'static>>;

            fn next(&mut self) -> Option<Self::Item> {
                use $crate::wire::Input;
                if core::mem::replace(&mut self.ended, true) {
                    return None;
                }
                let mut input = $crate::wire::ReadCursor::new(&mut self.source, &self.options.limits);
                match Document::read(&mut input, &self.options, &mut $crate::wire::Silent) {
                    Ok(document) => {
                        self.ended = false;
                        self.offset = self.offset.saturating_add(input.position());
                        Some(Ok(document.attach(input.into_bytes().into())))
                    }
                    Err(error) if error.kind() == $crate::ErrorKind::Truncated && input.position() == 0 => None,
                    Err(error) => Some(Err(error.shifted(self.offset))),
                }
            }
        }

        #[cfg(feature = "std")]
        impl<R: std::io::Read> core::iter::FusedIterator for ReadStream<R> {}
    };
}

pub(crate) use streams;
