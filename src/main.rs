fn main() -> anyhow::Result<()> {
    for n in std::env::args().skip(1) {
        let p = tcon::Plan::new(&tcon::Design::load(&n)?)?;
        std::fs::write(format!("/tmp/o/{n}.v"), tcon::export::chip_verilog(&p)?)?;
        std::fs::write(format!("/tmp/o/{n}_core.v"), tcon::export::core_verilog(&p)?)?;
        std::fs::write(format!("/tmp/o/{n}.pcf"), tcon::export::pcf(&p))?;
        std::fs::write(format!("/tmp/o/{n}.md"), tcon::export::wiring(&p))?;
    }
    Ok(())
}
