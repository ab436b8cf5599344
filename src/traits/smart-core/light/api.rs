/// A dimmable light. Levels are in percent, and are clamped to that range. Durations are in
/// milliseconds, and 0 means at once. Each method ends the fade that is under way.
#[ww_trait]
pub trait Light {
    property!(ro brightness: Brightness);
    fn set_level(level: f32, duration: u32) -> Brightness;
    /// Adds to the level that has been reached.
    fn change_level(delta: f32, duration: u32) -> Brightness;
    /// `preset` is an index into `PRESETS`.
    fn select_preset(preset: u8, duration: u32) -> Brightness;
    const PRESETS: RefVec<'i, Preset<'i>>;
}

#[derive_shrink_wrap]
pub struct Brightness {
    pub level: f32,
    /// The preset that is in force, or that the fade leads to.
    pub preset: Option<u8>,
    pub fade: Option<Fade>,
}

#[derive_shrink_wrap]
pub struct Fade {
    pub target: f32,
    pub duration: u32,
    pub elapsed: u32,
}

#[derive_shrink_wrap]
pub struct Preset<'i> {
    pub name: &'i str,
    pub title: &'i str,
    pub level: f32,
}
