"""The power performance test. It follows IEC 61400-12-1; docs/iec.md lists what is unconfirmed."""
