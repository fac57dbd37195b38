//! Values of serde's whole data model.

use serde::ser::{
    Serialize, SerializeMap, SerializeSeq, SerializeStruct, SerializeStructVariant, SerializeTuple,
    SerializeTupleVariant, Serializer,
};

pub const NAMES: [&str; 5] = ["a", "E", "name", "größe", ""];

#[derive(Clone, Debug)]
pub enum Any {
    Unit,
    Bool(bool),
    Int(i128),
    Float(f64),
    Text(String),
    Bytes(Vec<u8>),
    /// With the length that it announces, which may be wrong.
    List(Option<usize>, Vec<Any>),
    Tuple(usize, Vec<Any>),
    Map(Option<usize>, Vec<(Any, Any)>),
    Struct(Vec<(&'static str, Any)>),
    UnitVariant(&'static str),
    NewtypeVariant(&'static str, Box<Any>),
    TupleVariant(&'static str, Vec<Any>),
    StructVariant(&'static str, Vec<(&'static str, Any)>),
}

impl Serialize for Any {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Any::Unit => serializer.serialize_unit(),
            Any::Bool(value) => serializer.serialize_bool(*value),
            Any::Int(value) => serializer.serialize_i128(*value),
            Any::Float(value) => serializer.serialize_f64(*value),
            Any::Text(value) => serializer.serialize_str(value),
            Any::Bytes(value) => serializer.serialize_bytes(value),
            Any::List(announced, items) => {
                let mut list = serializer.serialize_seq(*announced)?;
                items.iter().try_for_each(|item| list.serialize_element(item))?;
                list.end()
            }
            Any::Tuple(announced, items) => {
                let mut tuple = serializer.serialize_tuple(*announced)?;
                items.iter().try_for_each(|item| tuple.serialize_element(item))?;
                tuple.end()
            }
            Any::Map(announced, entries) => {
                let mut map = serializer.serialize_map(*announced)?;
                entries.iter().try_for_each(|(key, value)| map.serialize_entry(key, value))?;
                map.end()
            }
            Any::Struct(fields) => {
                let mut structure = serializer.serialize_struct("Any", fields.len())?;
                fields.iter().try_for_each(|(name, value)| structure.serialize_field(name, value))?;
                structure.end()
            }
            Any::UnitVariant(name) => serializer.serialize_unit_variant("Any", 0, name),
            Any::NewtypeVariant(name, value) => serializer.serialize_newtype_variant("Any", 0, name, value),
            Any::TupleVariant(name, items) => {
                let mut variant = serializer.serialize_tuple_variant("Any", 0, name, items.len())?;
                items.iter().try_for_each(|item| variant.serialize_field(item))?;
                variant.end()
            }
            Any::StructVariant(name, fields) => {
                let mut variant = serializer.serialize_struct_variant("Any", 0, name, fields.len())?;
                fields.iter().try_for_each(|(name, value)| variant.serialize_field(name, value))?;
                variant.end()
            }
        }
    }
}

impl Any {
    /// A value of at most `depth` levels of containers.
    pub fn random(random: &mut fastrand::Rng, depth: u32) -> Self {
        let count = random.usize(..4);
        let name = NAMES[random.usize(..NAMES.len())];
        let announced = [None, Some(count), Some(count), Some(300)][random.usize(..4)];
        let items = |random: &mut _| (0..count).map(|_| Self::random(random, depth - 1)).collect::<Vec<_>>();
        let fields = |random: &mut _| NAMES.into_iter().zip(items(random)).collect();
        match random.u8(..if depth == 0 { 8 } else { 20 }) {
            0 => Any::Unit,
            1 => Any::Bool(random.bool()),
            2 => Any::Int(random.i128(-300..300)),
            3 => Any::Int(random.i128(..) >> random.u32(56..128)),
            4 => Any::Float([0.0, 1.5, 100.0, random.f64(), f64::from_bits(random.u64(..))][random.usize(..5)]),
            5 => Any::Text(name.repeat([1, 1, 1, 70][count])),
            6 => Any::Bytes([&b"name"[..], b"\xff", b"", b"a"][count].to_vec()),
            7 => Any::UnitVariant(name),
            8..=10 => Any::List(announced, items(random)),
            11 | 12 => Any::Tuple(announced.unwrap_or(0), items(random)),
            13 | 14 => {
                let keys: Vec<_> = (0..count).map(|position| Self::random(random, u32::from(position == 2))).collect();
                Any::Map(announced, keys.into_iter().zip(items(random)).collect())
            }
            15 | 16 => Any::Struct(fields(random)),
            17 => Any::NewtypeVariant(name, Box::new(Self::random(random, depth - 1))),
            18 => Any::TupleVariant(name, items(random)),
            _ => Any::StructVariant(name, fields(random)),
        }
    }
}

/// Values at the edges of each tag, with a name for each.
pub fn catalogue() -> Vec<(&'static str, Any)> {
    let list = |items: Vec<Any>| Any::List(Some(items.len()), items);
    let (text, units) = (|text: &str| Any::Text(text.into()), |count| vec![Any::Unit; count]);
    let around = |edge: i128| [edge - 1, edge, -edge, -edge - 1];
    let integers = [1, 123, 124, 256, 1 << 16, 1 << 24, 1 << 30, 1 << 31, 1 << 62, 1 << 63, 1 << 64, i128::MAX];
    let floats = [0.0, -0.0, 1.5, 1.5, 7.0, 100.0, 0.1, 1e-4, 1e-5, 1e15, 1e16, 1e300, 1e300, f64::INFINITY, f64::NAN];
    let record = || Any::Struct(NAMES.into_iter().map(|name| (name, text(name))).collect());
    let many_names = (0..130).map(|number| Any::UnitVariant(number.to_string().leak()));
    let pair = || list(vec![Any::Int(1), list(units(1))]);
    vec![
        ("constants", list(vec![Any::Unit, Any::Bool(true), Any::Bool(false)])),
        ("integers", list(integers.into_iter().flat_map(around).map(Any::Int).collect())),
        ("floats", list(floats.map(Any::Float).into())),
        ("strings", list(vec![text(""), text("é"), text(&"x".repeat(255)), text(&"x".repeat(256))])),
        ("bytes", Any::Bytes(vec![0, 0xff])),
        ("tuples", list(vec![Any::Tuple(255, units(255)), Any::Tuple(256, units(256))])),
        ("wrong-lengths", Any::Tuple(300, vec![Any::Tuple(1, units(256)), Any::List(None, units(123)), text("end")])),
        ("records", list(vec![record(), record()])),
        ("late-flag", list(many_names.chain([text("a"), text("b"), Any::UnitVariant("129")]).collect())),
        ("list-as-key", Any::Map(None, vec![(pair(), pair())])),
        (
            "variants",
            list(vec![
                Any::UnitVariant("größe"),
                Any::NewtypeVariant("a", Box::new(Any::Float(0.5))),
                Any::TupleVariant("a", vec![Any::Float(0.5), Any::Int(1 << 40), Any::Float(2.5), Any::Float(2.5)]),
                Any::StructVariant("name", vec![("a", Any::Unit)]),
            ]),
        ),
    ]
}
