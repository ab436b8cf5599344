// Has the ids and bytes of WireWeaver's crate of this name.

/// The lights on a board.
#[ww_trait]
pub trait Indication {
    property!(rw mode: Mode);
    property!(rw info_brightness: Brightness);
    property!(rw alert_brightness: AlertBrightness);
    property!(rw animation_enable: bool);
    /// Goes back to `Off` after five seconds.
    property!(rw test_mode: TestMode<'i>);
    /// Whether any light cannot be switched.
    const HAS_NOT_CONTROLLABLE: bool;
    const NAMES: RefVec<'i, str>;
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
pub enum Mode {
    AllOff,
    OnlyEssential,
    Normal,
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
pub enum Brightness {
    /// For the night.
    Lowest,
    Low,
    Normal,
    High,
    /// For daylight.
    Highest,
}

/// As bright as can be, or so many steps above `info_brightness`.
#[derive_shrink_wrap]
#[ww_repr(nib)]
pub enum AlertBrightness {
    Max,
    P0,
    P1,
    P2,
    P3,
    P4,
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
pub enum TestMode<'i> {
    Off,
    AllOn,
    AllOff,
    AllBlink,
    SequentialBlink,
    IndividualOn(&'i str),
    IndividualBlink(&'i str),
}
