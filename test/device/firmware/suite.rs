const API_NAME: &str = "suite";
const API_VERSION: &str = "0.3.0";

/// One of everything that the runtime serves.
#[ww_trait]
trait Suite {
    fn ping();
    fn add(a: i32, b: i32) -> i32;
    fn scale(x: f32) -> f32;
    fn echo(value: Everything) -> Everything;
    fn echo_bytes(data: Vec<u8>) -> Vec<u8>;
    fn describe(name: String, numbers: Vec<u16>) -> Summary;
    fn echo_tree(tree: Tree) -> Tree;
    fn echo_wide(a: u64, b: i128) -> (u64, i128);
    /// Throws, rejects, or returns something that does not fit.
    fn misbehave(how: Misbehaviour) -> Vec<u8>;
    /// Async: holds up other requests for a while, then returns its argument.
    fn slow_echo(text: String, ms: u16) -> String;
    /// Async, and never settles.
    fn hang();
    /// Deferred until `release`.
    fn hold(tag: u8) -> Vec<u8>;
    /// Answers each held call with `size` bytes, twice. Returns how many answers were accepted.
    fn release(size: u16) -> u8;
    /// Deferred, by a promise.
    fn after(ms: u16, fails: bool) -> u16;
    /// Returns and clears the list of what has happened.
    fn journal() -> Vec<String>;
    /// Makes `samples` send this many items, as fast as it may.
    fn produce(count: u32);
    /// Sets `level` to each number up to this one.
    fn sweep(to: u16);
    fn total() -> u32;
    reserved!(18..=29);
    property!(rw level: u16);
    property!(rw limited: u8, Refusal);
    property!(ro name: String);
    property!(wo secret: u32);
    const MAX_LEVEL: u16;
    stream!(samples: u32);
    sink!(upload: [u8]);
    ww_impl!(inner: Inner);
    ww_impl!(banks[]: Bank);
    property!(rw gains[]: u8);
}

#[ww_trait]
trait Inner {
    /// Reads a member of its handlers through `this`.
    fn own() -> u8;
}

#[ww_trait]
trait Bank {
    ww_impl!(pins[]: Pin);
    fn number() -> u32;
    /// Deferred: answers at once for even banks, and soon for odd ones.
    fn settle() -> u32;
}

#[ww_trait]
trait Pin {
    fn locate(offset: u32) -> u32;
    stream!(edges: bool);
}

#[derive_shrink_wrap]
struct Everything {
    #[flag] maybe: bool,
    on: bool,
    small: U3,
    signed: I12,
    count: UNib32,
    ratio: f64,
    maybe: Option<u16>,
    text: String,
    data: Vec<u8>,
    points: Vec<Point>,
    choice: Choice,
    outcome: Result<(), Refusal>,
    span: Range<u8>,
}

#[derive_shrink_wrap]
struct Point { x: i16, y: i16 }

#[derive_shrink_wrap]
#[ww_repr(u2)]
enum Choice { Nothing, One(u8), Pair(u8, String), Named { at: Point } }

#[derive_shrink_wrap]
struct Summary { is_rig: bool, bytes: u16, sum: u32 }

#[derive_shrink_wrap]
struct Tree { children: Vec<Tree> }

#[derive_shrink_wrap]
#[ww_repr(u2)]
enum Refusal { TooHigh, TooLow }

#[derive_shrink_wrap]
#[ww_repr(u4)]
enum Misbehaviour { Throw, ThrowNothing, Reject, Misfit, TooLong, Getter }
