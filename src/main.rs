fn main() -> std::process::ExitCode {
    shapes::cli::main()
}
