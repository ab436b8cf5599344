/// One controller on a classic CAN bus.
#[ww_trait]
pub trait CanBus {
    /// Answers when the controller has taken the frame.
    fn send(frame: CanFrame<'i>) -> Result<(), CanError>;
    stream!(received: ReceivedFrame<'i>);
    /// In bits a second.
    property!(rw bit_rate: u32, CanError);
    /// A frame is received if it matches any, or if there are none.
    property!(rw filters: RefVec<'i, CanFilter>, CanError);
    property!(ro status: CanStatus);
    /// How many frames were lost because the link was too slow.
    property!(ro dropped: u32);
    /// Joins the bus again after `BusOff`.
    fn recover();
}

#[derive_shrink_wrap]
#[final_structure]
pub struct CanFrame<'i> {
    pub id: U29,
    /// Whether the id has 29 bits, not 11.
    pub extended: bool,
    /// A remote frame asks for as many bytes as `data` has.
    pub remote: bool,
    pub data: RefVec<'i, u8>,
}

#[derive_shrink_wrap]
pub struct ReceivedFrame<'i> {
    /// The device's clock, in milliseconds.
    pub time: u32,
    pub frame: CanFrame<'i>,
}

/// Matches the ids of its kind that equal `id` in the bits of `mask`.
#[derive_shrink_wrap]
#[final_structure]
pub struct CanFilter {
    pub id: U29,
    pub mask: U29,
    pub extended: bool,
}

#[derive_shrink_wrap]
pub struct CanStatus {
    pub state: CanState,
    pub transmit_errors: u16,
    pub receive_errors: u16,
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
#[sized]
pub enum CanState {
    ErrorActive,
    ErrorPassive,
    BusOff,
}

#[derive_shrink_wrap]
#[ww_repr(unib32)]
#[self_describing]
pub enum CanError {
    IdTooLarge,
    TooMuchData,
    /// The controller's queue is full.
    Busy,
    BusOff,
    UnsupportedBitRate,
    TooManyFilters,
}
