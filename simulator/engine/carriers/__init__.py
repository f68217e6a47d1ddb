"""How a connection gets onto the line, and off it. The event loop is compiled around a carrier.

- `table`, `states`: the carrier for a setup, and its state
- `grids`: what differs between channels, slots and a pool
- `direct`: one channel from end to end
- `switched`: a channel in each section
- `fibers`: switches that keep the wavelength
- `watched`, `compiled_view`: a user's compiled policy, and what it sees
- `moves`, `clearing`: making room by moving live connections, and the search for that

A carrier has two functions. `admit(state, memory, live, meter, block, index)` carries a request and
returns its channel; or NONE; or, with nothing changed, what must grow first.
`depart(state, live, meter, slot, need)` takes a connection off.
"""
