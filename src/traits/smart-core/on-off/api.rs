/// Something that is either on or off.
#[ww_trait]
pub trait OnOff {
    property!(rw on: bool);
}
