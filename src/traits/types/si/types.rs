// The part of WireWeaver's ww_si that the standard traits use.
use ww_numeric::NumericValue;

#[derive_shrink_wrap]
#[final_structure]
pub struct Volt {
    pub prefix: Prefix,
    pub value: NumericValue,
}

#[derive_shrink_wrap]
#[ww_repr(unib32)]
#[self_describing]
pub enum Prefix {
    Unit,
    Milli,
    Micro,
    Nano,
    Pico,
    Kilo,
    Mega,
    Giga,
    Deca,
    Hecto,
    Tera,
    Peta,
    Exa,
    Zetta,
    Yotta,
    Ronna,
    Quetta,
    Deci,
    Centi,
    Femto,
    Atto,
    Zepto,
    Yocto,
    Ronto,
    Quecto,
}
