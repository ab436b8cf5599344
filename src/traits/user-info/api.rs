// Has the ids and bytes of WireWeaver's crate of this name.
pub use self::UserInfo as DeviceUserInfo;

/// What its owner has written on a device. It outlasts restarts.
#[ww_trait]
pub trait UserInfo {
    property!(rw name: str);
    property!(rw notes: str);
}
