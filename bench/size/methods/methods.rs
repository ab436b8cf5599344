const API_NAME: &str = "methods";
const API_VERSION: &str = "0.1.0";

#[ww_trait]
trait Methods {
    fn set_level(value: f32);
    fn place(at: Point) -> Point;
    fn fail();
    fn echo_chain(chain: Chain) -> Chain;
}

#[derive_shrink_wrap]
struct Point {
    x: u16,
    y: u16,
}

#[derive_shrink_wrap]
struct Chain {
    next: Option<RefBox<Chain>>,
}
