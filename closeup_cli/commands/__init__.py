"""One module a command. Each is named for its command, defines `command`, and is imported only when it is used."""
