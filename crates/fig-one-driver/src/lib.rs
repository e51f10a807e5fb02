//! Figs. 4, 5 and 12–18: one driver on a chain, a star or a ring, with every small influenced set.

mod choices;
mod claims;
mod layout;
mod recipe;
mod stated;

use zealot_pipeline::Figure;

use self::recipe::OneDriver;

macro_rules! figures {
    ($($name:ident: $number:literal, $title:literal, $file:literal, $claims:ident, $choices:ident;)*) => {$(
        #[doc = concat!("Fig. ", $number, ".")]
        pub const $name: Figure = Figure::citing::<OneDriver>($number, $title, include_str!(concat!("../params/", $file)), claims::$claims).resting_on(choices::$choices);
    )*};
}

figures! {
    FIG04: 4, "One driver at the end of a chain, long horizon", "fig04.toml", END_LONG, END_LONG;
    FIG05: 5, "One driver at the end of a chain, short horizon", "fig05.toml", END_SHORT, END_SHORT;
    FIG12: 12, "Conformity, one driver, few rounds", "fig12.toml", CONFORMITY, CONFORMITY;
    FIG13: 13, "One driver inside a chain, long horizon", "fig13.toml", INSIDE_LONG, INSIDE_LONG;
    FIG14: 14, "One driver on a star, long horizon", "fig14.toml", SYMMETRIC_LONG, STAR_LONG;
    FIG15: 15, "One driver on a ring, long horizon", "fig15.toml", SYMMETRIC_LONG, RING_LONG;
    FIG16: 16, "One driver inside a chain, short horizon", "fig16.toml", OTHER_SHORT, INSIDE_SHORT;
    FIG17: 17, "One driver on a star, short horizon", "fig17.toml", OTHER_SHORT, STAR_SHORT;
    FIG18: 18, "One driver on a ring, short horizon", "fig18.toml", OTHER_SHORT, RING_SHORT;
}
