// The layout of WireWeaver's ww_date_time. src/schema/hand-encoded.ts has the bytes of Year and
// NaiveTime.

#[derive_shrink_wrap]
#[self_describing]
pub struct DateTime {
    pub date: NaiveDate,
    pub time: NaiveTime,
    pub timezone: Timezone,
}

/// Months and days count from 1.
#[derive_shrink_wrap]
#[self_describing]
pub struct NaiveDate {
    pub year: Year,
    pub month: U4,
    pub day: U5,
}

pub struct Year(i32);

impl SerializeShrinkWrap for Year {}

/// Seconds since midnight, and nanoseconds.
pub struct NaiveTime {
    pub secs: U17,
    pub frac: Option<U31>,
}

impl SerializeShrinkWrap for NaiveTime {}

#[derive_shrink_wrap]
#[ww_repr(u1)]
#[sized]
pub enum Timezone {
    UTC,
    Other(OtherTimezone),
}

#[derive_shrink_wrap]
#[ww_repr(u3)]
#[sized]
pub enum OtherTimezone {
    Naive,
    FixedOffset { secs: I18 },
}
