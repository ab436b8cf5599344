/// Measures some qualities of the air.
#[ww_trait]
pub trait AirQualitySensor {
    property!(ro reading: Reading);
    const BOUNDS: Bounds;
    const REPORTS_COMFORT: bool;
}

/// Gases are in ppm, pressure in hPa, risk and score in percent, and particles in µg/m³.
#[derive_shrink_wrap]
pub struct Reading {
    pub carbon_dioxide_level: Option<f32>,
    pub volatile_organic_compounds: Option<f32>,
    pub air_pressure: Option<f32>,
    pub infection_risk: Option<f32>,
    pub score: Option<f32>,
    pub particulate_matter_1: Option<f32>,
    pub particulate_matter_25: Option<f32>,
    pub particulate_matter_10: Option<f32>,
    pub air_change_per_hour: Option<f32>,
    pub comfortable: Option<bool>,
}

/// No reading lies outside these.
#[derive_shrink_wrap]
pub struct Bounds {
    pub carbon_dioxide_level: Option<Limits>,
    pub volatile_organic_compounds: Option<Limits>,
    pub air_pressure: Option<Limits>,
    pub infection_risk: Option<Limits>,
    pub score: Option<Limits>,
    pub particulate_matter_1: Option<Limits>,
    pub particulate_matter_25: Option<Limits>,
    pub particulate_matter_10: Option<Limits>,
    pub air_change_per_hour: Option<Limits>,
}

#[derive_shrink_wrap]
#[final_structure]
pub struct Limits {
    pub min: f32,
    pub max: f32,
}
