//! Names the library, and writes the header to the file that `INCL_HEADER` names, if it names one.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-env-changed=INCL_HEADER");
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    // Without a name of its own, a program that links to the library would look for it at the path of the build.
    match std::env::var("CARGO_CFG_TARGET_OS")?.as_str() {
        "macos" => println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libincl_c.dylib"),
        "linux" => println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libincl_c.so"),
        _ => {}
    }
    if let Some(path) = std::env::var_os("INCL_HEADER") {
        let config = cbindgen::Config::from_file("cbindgen.toml")?;
        cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate()?.write_to_file(path);
    }
    Ok(())
}
