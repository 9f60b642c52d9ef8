"""The page that `coil2rf serve` opens: a thin layer on the public calls, with no physics.

    static/*.js ── POST /api/NAME ── server ── pool ── worker ── operations.OPERATIONS[NAME]

The browser holds all the state. Each request carries the coil file's text, and its answer is a
stream of JSON lines: progress, results as they come, and an error if there is one. To cancel a
request the browser closes its connection, so one tab cannot cancel another's work.

To add to the page, write an operation that reads its request with `request.py`, and name it in
`OPERATIONS`. Call it from a module that has its own `<script>` in `static/index.html`. That module
can import the coil, its events and the calls from `page.js`, elements from `dom.js`, `plot` from
`plot.js` and `overlay` from `curves.js`. The classes that all share open `style.css`.
"""
