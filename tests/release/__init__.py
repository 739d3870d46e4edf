"""Files and interfaces of earlier releases."""
