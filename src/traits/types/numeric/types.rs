// The part of WireWeaver's ww_numeric that the standard traits use.

/// A number, tagged with its type.
#[derive_shrink_wrap]
#[ww_repr(unib32)]
#[self_describing]
pub enum NumericValue {
    Nibble(Nibble),
    U8(u8),
    U16(u16),
    U32(u32),
    UNib32(u32),
    U64(u64),
    I32(i32),
    F32(f32),
    UN(UN),
    IN(IN),
    U128(u128),
    I8(i8),
    I16(i16),
    I64(i64),
    I128(i128),
    F64(f64),
}
