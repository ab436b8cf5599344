/// The registers of a chip, within the ranges that the firmware allows.
#[ww_trait]
pub trait RegisterAccess {
    fn read(address: u32) -> Result<u32, RegisterError<'i>>;
    fn write(address: u32, value: u32) -> Result<(), RegisterError<'i>>;
    /// A block lies within one range, and is checked as a whole first.
    fn read_block(address: u32, count: u16) -> Result<RefVec<'i, u32>, RegisterError<'i>>;
    fn write_block(address: u32, values: RefVec<'i, u32>) -> Result<(), RegisterError<'i>>;
    /// Lasts until `unwatch`, or until `changes` or the connection is closed.
    fn watch(address: u32, count: u16) -> Result<(), RegisterError<'i>>;
    fn unwatch(address: u32, count: u16) -> Result<(), RegisterError<'i>>;
    /// The value of each watched register, at first and after it has changed.
    stream!(changes: RegisterChange);
    const RANGES: RefVec<'i, RegisterRange<'i>>;
    /// The most registers in one block.
    property!(ro max_block: u16);
}

#[derive_shrink_wrap]
pub struct RegisterRange<'i> {
    pub name: &'i str,
    pub start: u32,
    /// The number of registers.
    pub count: u32,
    /// The bytes in each.
    pub width: u8,
    /// Addresses are multiples of this.
    pub alignment: u8,
    pub readable: bool,
    pub writable: bool,
    pub watchable: bool,
}

#[derive_shrink_wrap]
pub struct RegisterChange {
    pub address: u32,
    /// None if reading failed.
    pub value: Option<u32>,
}

#[derive_shrink_wrap]
#[ww_repr(unib32)]
pub enum RegisterError<'i> {
    OutOfRange,
    Misaligned,
    NotReadable,
    NotWritable,
    NotWatchable,
    ValueTooWide,
    BlockTooLong,
    TooManyWatches,
    /// The driver's message. Part of a block may have been written.
    Bus(&'i str),
}
