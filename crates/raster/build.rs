//! Sets `cfg(optimized)`, without which lane code is not forced inline. An unoptimised build gives
//! every inlined temporary its own stack slot, and the kernels would overflow a thread's stack.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(optimized)");
    if std::env::var("OPT_LEVEL").as_deref() != Ok("0") {
        println!("cargo::rustc-cfg=optimized");
    }
}
