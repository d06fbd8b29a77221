"""The command line: each module parses options, calls one public function and writes the result."""
