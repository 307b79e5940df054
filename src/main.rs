fn main() -> std::process::ExitCode {
    kstep::main()
}
