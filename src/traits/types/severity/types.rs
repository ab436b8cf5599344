// The part of WireWeaver's ww_log_bare_metal that Counters uses.

#[derive_shrink_wrap]
#[ww_repr(nib)]
pub enum Severity {
    Error,
    Warn,
    Info,
    Debug,
    Trace,
    User(Nibble),
}
