/// A log, kept in a ring.
#[ww_trait]
pub trait EmbeddedLog {
    /// What the ring holds, and then each new message.
    stream!(messages: LogMessage<'i>);
    /// The least severe level that is kept.
    property!(rw level: LogLevel);
    /// How many messages were overwritten before any host got them.
    property!(ro dropped: u32);
    /// The first `run` other than 0 is kept until the device restarts, so a reader can tell that it has.
    fn position(run: u32) -> LogPosition;
}

#[derive_shrink_wrap]
#[ww_repr(nib)]
#[sized]
pub enum LogLevel {
    Off,
    Error,
    Warn,
    Info,
    Debug,
    Trace,
}

#[derive_shrink_wrap]
pub struct LogMessage<'i> {
    pub level: LogLevel,
    /// Counts from 0, so a gap is the number of messages missed.
    pub sequence: UNib32,
    /// The device's clock, in milliseconds.
    pub time: u32,
    pub text: &'i str,
}

#[derive_shrink_wrap]
pub struct LogPosition {
    pub run: u32,
    /// The sequence numbers of the oldest message held, and of the next to be logged.
    pub oldest: u32,
    pub next: u32,
}
