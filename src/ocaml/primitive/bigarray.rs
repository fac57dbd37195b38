//! Bigarrays, the custom blocks that hold many numbers.

use super::number::{fits, half, signed, unsigned};
use super::take;
use crate::ocaml::spec::{Builtin, ELEMENT_MASK, Element, FORTRAN_FLAG, MAX_RANK, Number, Payload};
use crate::wire::{Cursor, Input};
use crate::{Error, ErrorKind, Result};
use alloc::{format, vec::Vec};

/// What an `int` or a `nativeint` takes in an array whose elements all fit a 32-bit machine.
const NARROW_BYTES: usize = size_of::<i32>();

/// The order of a bigarray's elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// The last index varies fastest.
    C,
    /// The first index varies fastest.
    Fortran,
}

impl Layout {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::C => "c_layout",
            Self::Fortran => "fortran_layout",
        }
    }
}

/// A bigarray of a document.
///
/// ```
/// use marshalry::ocaml::{Document, Element, Layout};
///
/// let mut document = Document::new();
/// let id = document.builder().bigarray(Element::Int16Signed, Layout::C, &[1, 2], &[0, 7, 0xff, 0xff])?;
/// let array = document.get(id)?.as_bigarray().unwrap();
/// assert_eq!(array.dimensions(), [1, 2]);
/// assert_eq!(array.ints().unwrap().collect::<Vec<_>>(), [7, -1]);
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Bigarray<'d> {
    element: Element,
    layout: Layout,
    rank: usize,
    dimensions: [u64; MAX_RANK],
    /// The bytes of each number in `data`.
    width: usize,
    data: &'d [u8],
}

/// How many numbers an array has. A complex element is two.
fn numbers(element: Element, dimensions: &[u64]) -> Option<u64> {
    let count = dimensions.iter().try_fold(1u64, |count, &dimension| count.checked_mul(dimension))?;
    count.checked_mul(if element.row().number == Number::Complex { 2 } else { 1 })
}

impl<'d> Bigarray<'d> {
    /// Reads a payload from a cursor over `bytes`. `escape` is the 16-bit dimension that stands for a 64-bit one.
    pub(crate) fn read(bytes: &'d [u8], input: &mut Cursor<'d>, escape: Option<u16>) -> Result<Self> {
        let start = input.position();
        let malformed = |message| Error::new(ErrorKind::Malformed, message).at(start);
        let rank = u32::from_be_bytes(input.array()?) as usize;
        let flags = u32::from_be_bytes(input.array()?);
        let code = flags & ELEMENT_MASK;
        let element = Element::ALL.iter().copied().find(|element| element.row().code == code);
        let element =
            element.ok_or_else(|| malformed(format!("a bigarray has elements of the unknown kind {code}")))?;
        let layout = if flags & FORTRAN_FLAG == 0 { Layout::C } else { Layout::Fortran };

        let mut dimensions = [0; MAX_RANK];
        let too_many = || malformed(format!("a bigarray has {rank} dimensions, and OCaml allows {MAX_RANK}"));
        let used = dimensions.get_mut(..rank).ok_or_else(too_many)?;
        for dimension in &mut *used {
            *dimension = match escape {
                None => u32::from_be_bytes(input.array()?).into(),
                Some(escape) => match u16::from_be_bytes(input.array()?) {
                    short if short == escape => u64::from_be_bytes(input.array()?),
                    short => short.into(),
                },
            };
        }
        let is_narrow = element.row().narrow_bits.is_some() && input.byte()? == 0;
        let width = if is_narrow { NARROW_BYTES } else { element.row().bytes };
        let length = numbers(element, used).and_then(|count| count.checked_mul(width as u64));
        let length = length.ok_or_else(|| malformed("a bigarray's dimensions overflow".into()))?;
        Ok(Self { element, layout, rank, dimensions, width, data: take(bytes, input, length)? })
    }

    /// The type of the elements.
    pub fn element(&self) -> Element {
        self.element
    }

    /// The order of the elements.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The size along each dimension.
    pub fn dimensions(&self) -> &[u64] {
        self.dimensions.get(..self.rank).unwrap_or_default()
    }

    /// The elements, if they are integers or characters.
    pub fn ints(&self) -> Option<impl ExactSizeIterator<Item = i64> + DoubleEndedIterator + Clone + use<'d>> {
        let number = self.element.row().number;
        let decode = move |bytes| if number == Number::Signed { signed(bytes) } else { unsigned(bytes) as i64 };
        matches!(number, Number::Signed | Number::Unsigned).then(|| self.data.chunks_exact(self.width).map(decode))
    }

    /// The elements, if they are floats. A complex one gives its real and then its imaginary part.
    pub fn floats(&self) -> Option<impl ExactSizeIterator<Item = f64> + DoubleEndedIterator + Clone + use<'d>> {
        let decode = |bytes: &[u8]| match bytes.len() {
            2 => half(unsigned(bytes) as u16),
            4 => f32::from_bits(unsigned(bytes) as u32).into(),
            _ => f64::from_bits(unsigned(bytes)),
        };
        let is_float = matches!(self.element.row().number, Number::Float | Number::Complex);
        is_float.then(|| self.data.chunks_exact(self.width).map(decode))
    }
}

/// The payload that OCaml writes. None unless `data` holds the numbers that the dimensions call for.
pub(crate) fn encode(element: Element, layout: Layout, dimensions: &[u64], data: &[u8]) -> Option<Vec<u8>> {
    let Payload::Bigarray { escape: Some(escape) } = Builtin::Bigarray.row().payload else { return None };
    let row = element.row();
    if dimensions.len() > MAX_RANK || numbers(element, dimensions)?.checked_mul(row.bytes as u64)? != data.len() as u64
    {
        return None;
    }
    let flags = row.code | if layout == Layout::Fortran { FORTRAN_FLAG } else { 0 };
    let mut payload = [(dimensions.len() as u32).to_be_bytes(), flags.to_be_bytes()].concat();
    for &dimension in dimensions {
        payload.extend((dimension.min(escape.into()) as u16).to_be_bytes());
        if dimension >= escape.into() {
            payload.extend(dimension.to_be_bytes());
        }
    }
    let elements = data.chunks_exact(row.bytes);
    let is_narrow = row.narrow_bits.map(|bits| elements.clone().all(|element| fits(signed(element), bits)));
    payload.extend(is_narrow.map(|is_narrow| u8::from(!is_narrow)));
    match is_narrow {
        Some(true) => payload.extend(elements.flat_map(|element| (signed(element) as i32).to_be_bytes())),
        _ => payload.extend(data),
    }
    Some(payload)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ints_take_four_bytes_only_if_all_fit_31_bits() {
        let payload = |int: i64| hex::encode(encode(Element::Int, Layout::C, &[1], &int.to_be_bytes()).unwrap());
        assert_eq!(payload(0x3fff_ffff), "00000001000000080001003fffffff");
        assert_eq!(payload(0x4000_0000), "00000001000000080001010000000040000000");
    }
}
