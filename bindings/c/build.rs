//! Writes the header to the file that `INCL_HEADER` names, if it names one.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-env-changed=INCL_HEADER");
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    if let Some(path) = std::env::var_os("INCL_HEADER") {
        let config = cbindgen::Config::from_file("cbindgen.toml")?;
        cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate()?.write_to_file(path);
    }
    Ok(())
}
