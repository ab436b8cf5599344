// Has the ids and bytes of WireWeaver's crate of this name.
use ww_si::Volt;

pub use self::Bank as Gpio;

/// Pins that share a supply.
#[ww_trait]
pub trait Bank {
    ww_impl!(pin[]: Pin);
    reserved!(1..=7);
    fn capabilities() -> BankCapabilities<'i>;
    property!(rw reference_voltage: Volt, Error);
    fn name() -> &'i str;
}

#[ww_trait]
pub trait Pin {
    /// An input keeps the level for when it becomes an output.
    fn set_output_level(level: Level);
    fn toggle();
    fn output_level() -> Level;
    /// An output that cannot be read back gives its output level.
    fn input_level() -> Level;
    reserved!(4..=6);
    /// The edges that `configure_events` has chosen.
    stream!(event: IoPinEvent);
    fn set_mode(mode: Mode, initial: Option<Level>) -> Result<(), Error>;
    fn mode() -> Mode;
    property!(rw pull: Pull, Error);
    property!(rw speed: Speed, Error);
    fn configure_events(enabled: IoPinEnabledEvents<'i>) -> Result<(), Error>;
}

#[derive_shrink_wrap]
#[ww_repr(u1)]
#[sized]
pub enum Level {
    Low,
    High,
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
#[sized]
pub enum Mode {
    PushPullOutput,
    OpenDrainOutput,
    Input,
    HighZ,
    Analog,
    Custom(u8),
}

#[derive_shrink_wrap]
#[ww_repr(unib32)]
pub enum Error {
    UnsupportedMode,
    UnsupportedPull,
    UnsupportedSpeed,
    UnsupportedEventType,
    UnsupportedReferenceVoltage,
    DifferentModes,
    NotImplemented,
    CustomU8(u8),
    CustomU32(u32),
}

#[derive_shrink_wrap]
#[ww_repr(u2)]
#[sized]
pub enum Pull {
    None,
    Up,
    Down,
    Custom(u8),
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
#[sized]
pub enum Speed {
    Slow,
    Medium,
    Fast,
    VeryFast,
    Custom(u8),
}

#[derive_shrink_wrap]
#[ww_repr(u2)]
#[sized]
pub enum IoPinEvent {
    RisingEdge,
    FallingEdge,
    Custom(u8),
}

#[derive_shrink_wrap]
pub struct IoPinEnabledEvents<'i> {
    pub rising: bool,
    pub falling: bool,
    pub custom: RefVec<'i, u8>,
}

#[derive_shrink_wrap]
pub struct BankCapabilities<'i> {
    pub voltage: RefVec<'i, Volt>,
    pub push_pull: bool,
    pub open_drain: bool,
    pub input: bool,
    pub individually_configurable_pins: bool,
    pub custom_mode: RefVec<'i, &'i str>,
    pub custom_pull: RefVec<'i, &'i str>,
    pub custom_speed: RefVec<'i, &'i str>,
}
