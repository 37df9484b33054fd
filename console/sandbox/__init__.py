"""The test house: the real console on a throwaway database, with a clock that stands still and calls that steer it.

- Only the `sandbox` command loads this package's `settings`, and so its addresses and its middleware.
- `plan` reads the sandbox's file, `opening` fills the database from it, and a reset copies that state back.
- Every request that can write takes the `Sandbox`'s one lock, and what it makes due is done before it is answered. So
  the same requests give the same bytes.
- *Robots* are claim rules that can wait, and can answer reversals. *Faults* change a delivery, and never the books.
- With a broker, `queues` serves every member that has a key, under the same lock and with the same faults.
- The `cast` are the sandbox's own members: a platform, and the firms that it reports against.
"""
