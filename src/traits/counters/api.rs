// Has the ids and bytes of WireWeaver's crate of this name.
use ww_log_bare_metal::Severity;

/// Counts of events, by index.
#[ww_trait]
pub trait Counters {
    fn len() -> u32;
    fn value(idx: u32) -> Option<CounterValue>;
    fn values(filter: CountersFilter) -> RefVec<'i, CounterValue>;
    /// Empty, since no compressed form has been defined.
    fn values_compressed(filter: CountersFilter) -> RefVec<'i, u8>;
    /// All values in order, on opening and after any has changed.
    stream!(values_changed: RefVec<'i, u32>);
    fn reset();
    fn metadata() -> RefVec<'i, CounterMeta<'i>>;
    fn kind() -> CountersKind;
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
pub enum CounterValue {
    U32(u32),
    U64(u64),
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
pub enum CountersKind {
    ResetOnBoot,
    ResetOnPowerCycle,
    BatteryBackedUp,
    Other(Nibble),
}

#[derive_shrink_wrap]
pub struct CounterMeta<'i> {
    pub name: &'i str,
    pub severity: Severity,
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
pub enum CountersFilter {
    All,
    RangeInclusive { from: u32, to: u32 },
    Severity(Severity),
}
