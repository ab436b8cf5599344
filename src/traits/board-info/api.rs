// Has the ids and bytes of WireWeaver's crate of this name.
use ww_date_time::DateTime;

/// Which board this is. Text that is not known is empty.
#[ww_trait]
pub trait BoardInfo {
    property!(ro name: str);
    property!(ro revision: str);
    /// Which way the board was assembled.
    property!(ro variant: str);
    /// Which list of parts was used.
    property!(ro bom_variant: str);
    property!(ro serial: str);
    property!(ro build_date: Option<DateTime>);
}
