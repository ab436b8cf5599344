#[ww_trait]
trait Bench {
    fn set_brightness(value: f32);
    fn configure(settings: Settings) -> Status;
    fn upload(data: Vec<u8>);
}

#[derive_shrink_wrap]
struct Settings {
    enabled: bool,
    inverted: bool,
    mode: U3,
    gain: U3,
    period: u16,
    duty: u16,
    low: f32,
    high: f32,
}

#[derive_shrink_wrap]
struct Status {
    running: bool,
    mode: U3,
    period: u16,
    level: f32,
}
