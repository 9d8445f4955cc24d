"""The parts of the web server: its options, routes, login and processes."""
