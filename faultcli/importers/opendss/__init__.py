"""OpenDSS scripts. script.py and statements.py keep what defines the network, and engine.py lets dss-python read it."""
