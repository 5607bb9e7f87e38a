"""Speed and memory figures. Each module has a `main()` that prints its own."""
