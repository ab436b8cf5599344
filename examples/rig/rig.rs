const API_NAME: &str = "rig";
const API_VERSION: &str = "0.1.0";

/// A test rig with a lamp, a motor, a dispenser, a fan and a valve.
#[ww_trait]
trait Rig {
    /// Turns the lamp fully on.
    fn led_on();
    /// Dims the lamp, from 0 to 1.
    fn set_brightness(value: f32);
    /// In degrees Celsius.
    fn temperature() -> f32;
    fn set_mode(mode: Mode);
    fn status() -> Status;
    /// Moves to `x` millimetres, and answers on arrival.
    fn move_motor(x: f32) -> Result<(), MotorError>;
    /// Dispenses one dose, and returns how many there have been.
    fn dispense() -> u32;
    ww_impl!(fan: Fan);
    ww_impl!(valve: Valve);
}

#[ww_trait]
trait Fan {
    fn set_speed(rpm: u16);
    fn speed() -> u16;
}

#[ww_trait]
trait Valve {
    fn set_open(open: bool);
    fn is_open() -> bool;
}

#[derive_shrink_wrap]
#[ww_repr(u2)]
enum Mode {
    Idle,
    Running,
    /// The motor stays where it is.
    Service,
}

#[derive_shrink_wrap]
struct Status {
    mode: Mode,
    brightness: f32,
    serial_number: Vec<u8>,
    motor: Motor,
}

#[derive_shrink_wrap]
struct Motor {
    /// In millimetres from the middle of the rail.
    position: f32,
    moving: bool,
}

#[derive_shrink_wrap]
#[ww_repr(u4)]
enum MotorError {
    /// The rail ends 1,000 mm from its middle.
    OutOfRange,
    /// Another move is under way.
    Moving,
    /// The rig is in service mode.
    Locked,
}
