/// Takes calls for a lift or another vehicle. Times are milliseconds on the device's clock.
#[ww_trait]
pub trait Hail {
    fn create(journey: Journey<'i>) -> Result<Slot<'i>, HailError>;
    /// Fails with `Stale` unless `revision` is that of the hail's last change.
    fn update(id: u32, revision: u32, journey: Journey<'i>) -> Result<Slot<'i>, HailError>;
    fn remove(id: u32) -> Result<(), HailError>;
    /// The slot of the store that changed first after `revision`. Start at 0 to read them all.
    fn change_after(revision: u32) -> Option<Slot<'i>>;
    /// That of the latest change.
    property!(ro revision: u32);
    fn now() -> f64;
    const LOCATIONS: RefVec<'i, Location<'i>>;
    /// The first `proposal` since the device started, which tells this run's ids from another's.
    fn run_id(proposal: u32) -> u32;
}

#[derive_shrink_wrap]
pub struct Slot<'i> {
    pub index: u16,
    pub revision: u32,
    /// Counts from 1 at each start of the device. 0 if the slot is empty.
    pub id: u32,
    pub journey: Journey<'i>,
}

/// The time of a state that has not been reached is a prediction.
#[derive_shrink_wrap]
pub struct Journey<'i> {
    pub origin: Location<'i>,
    pub destination: Location<'i>,
    pub state: HailState,
    pub call_time: Option<f64>,
    pub board_time: Option<f64>,
    pub depart_time: Option<f64>,
    pub arrive_time: Option<f64>,
}

/// Both are empty where there is no location.
#[derive_shrink_wrap]
pub struct Location<'i> {
    pub name: &'i str,
    pub display_name: &'i str,
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
pub enum HailState {
    Called,
    Boarding,
    Departed,
    Arrived,
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
pub enum HailError {
    NotFound,
    Stale,
    Full,
    NameTooLong,
    UnknownLocation,
    /// The firmware deleted the hail as soon as it heard of it.
    Refused,
}
