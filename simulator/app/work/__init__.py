"""Work is done in processes of its own, which can be ended, and can read only the served folder.

- `pool`: the server's side
- `worker`: the process
- `reports`: what it tells the server
- `jobs`: what each view has it do
- `studies`: from a question to its result
"""
