"""What one request may ask of the server. The page and the manual state these limits."""

MEGABYTE = 2**20
UPLOAD = 8 * MEGABYTE
"""Bytes in a sweep. An analyser's longest two-port sweep, of 10,001 points, takes under 2 MB."""
REQUEST = 2 * UPLOAD
"""Bytes in a request: an upload grows by a third as base64, and coil files come with it."""
SECONDS = 180
"""Of work on one request. Anything longer is better left to a command."""
MEMORY = 4096 * MEGABYTE
"""Bytes of data in one worker, where the system can enforce that (Linux)."""
WORKERS = 6
"""A browser opens at most six connections to one server, so none of its requests has to queue."""
