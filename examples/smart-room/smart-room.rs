const API_NAME: &str = "smart_room";
const API_VERSION: &str = "0.1.0";

/// A room of a Smart Core building.
#[ww_trait]
trait SmartRoom {
    ww_impl!(fan: wwx_sc_on_off "0.1.0" :: OnOff);
    ww_impl!(light: wwx_sc_light "0.1.0" :: Light);
    ww_impl!(air: wwx_sc_air_quality_sensor "0.1.0" :: AirQualitySensor);
    ww_impl!(button: wwx_sc_press "0.1.0" :: Press);
    ww_impl!(lift: wwx_sc_hail "0.1.0" :: Hail);
}
