//! Prints the Verilog of an XGA raster with eight colour bars: `cargo run --example raster`.

use anyhow::{Context, Result};
use rust_hdl::prelude::*;
use tcon::hw::Raster;

#[derive(LogicBlock)]
struct ColourBars {
    pub clock: Signal<In, Clock>,
    pub de: Signal<Out, Bit>,
    pub hsync: Signal<Out, Bit>,
    pub vsync: Signal<Out, Bit>,
    /// Green, red and blue, from the top bit down.
    pub colour: Signal<Out, Bits<3>>,
    raster: Raster,
    de_out: DFF<Bit>,
    hsync_out: DFF<Bit>,
    vsync_out: DFF<Bit>,
    colour_out: DFF<Bits<3>>,
}

impl Logic for ColourBars {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, raster, de_out, hsync_out, vsync_out, colour_out);
        self.de_out.d.next = self.raster.de.val();
        self.hsync_out.d.next = self.raster.hsync.val();
        self.vsync_out.d.next = self.raster.vsync.val();
        // A bar is 128 pixels wide.
        self.colour_out.d.next = bits::<3>(0)
            .replace_bit(0, self.raster.visible.val() && !self.raster.x.val().get_bit(7))
            .replace_bit(1, self.raster.visible.val() && !self.raster.x.val().get_bit(8))
            .replace_bit(2, self.raster.visible.val() && !self.raster.x.val().get_bit(9));

        self.de.next = self.de_out.q.val();
        self.hsync.next = self.hsync_out.q.val();
        self.vsync.next = self.vsync_out.q.val();
        self.colour.next = self.colour_out.q.val();
    }
}

fn colour_bars() -> Result<ColourBars> {
    let xga = tcon::Design::load("xga-wfp6540b")?.source_timing().context("no source")?;
    Ok(ColourBars {
        clock: Signal::default(),
        de: Signal::default(),
        hsync: Signal::default(),
        vsync: Signal::default(),
        colour: Signal::default(),
        raster: Raster::new(&xga)?,
        de_out: DFF::default(),
        hsync_out: DFF::default(),
        vsync_out: DFF::default(),
        colour_out: DFF::default(),
    })
}

/// The module `colour_bars`.
pub fn verilog() -> Result<String> {
    tcon::export::verilog(&colour_bars()?, "colour_bars")
}

fn main() -> Result<()> {
    print!("{}", verilog()?);
    Ok(())
}

#[test]
fn a_frame_and_the_next_line_are_vesa_xga() {
    let mut bars = colour_bars().unwrap();
    for clock in 0..1344 * 807_u64 {
        for level in [false, true] {
            bars.clock.next.clk = level;
            assert!(simulate(&mut bars, 20));
        }
        let (x, y) = (clock % 1344, clock / 1344 % 806);
        let visible = x < 1024 && y < 768;
        assert_eq!(
            (bars.de.val(), bars.hsync.val(), bars.vsync.val(), bars.colour.val().to_u64()),
            (
                visible,
                !(1048..1184).contains(&x),
                !(771..777).contains(&y),
                if visible { 7 - x / 128 } else { 0 }
            ),
            "({x}, {y})"
        );
    }
}
