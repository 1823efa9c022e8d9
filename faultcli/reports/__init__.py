"""What a study found, as tables, pages and diagrams. `faultcli.render` gives them their shape."""
