/// A push button. Times are milliseconds on the device's clock.
#[ww_trait]
pub trait Press {
    property!(ro state: PressedState);
    property!(rw timings: Timings);
    /// Presses or releases it from afar. Fails unless `WRITABLE`.
    fn set_pressed(pressed: bool) -> PressedState;
    const WRITABLE: bool;
    /// The first `proposal` since the device started, which tells this run's ids from another's.
    fn run_id(proposal: u32) -> u32;
}

#[derive_shrink_wrap]
pub struct PressedState {
    pub now: f64,
    pub pressed: bool,
    pub change_time: f64,
    /// The one under way, or else the last.
    pub gesture: Option<Gesture>,
}

#[derive_shrink_wrap]
pub struct Gesture {
    /// Counts from 1 at each start of the device.
    pub id: u32,
    pub kind: GestureKind,
    /// The clicks that were fused, or the repeats of a hold.
    pub count: u32,
    pub start_time: f64,
    pub end_time: Option<f64>,
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
pub enum GestureKind {
    Click,
    Hold,
}

/// In milliseconds. 0 turns that feature off.
#[derive_shrink_wrap]
pub struct Timings {
    /// How long the contact must rest before its level counts.
    pub debounce: u16,
    /// The longest gap between clicks that are fused.
    pub multi_click: u16,
    /// How long a press lasts before it is a hold.
    pub hold: u16,
    /// The interval between the repeats of a hold.
    pub repeat: u16,
}
