"""Turn a table with one row per hypothesis into evidence. ``table`` calls these steps in turn.

1. ``rows`` gives the numbers by role, with the help of ``columns``, ``layout`` and ``cells``.
2. ``accounts`` works out what each part of a row says of its z, and ``p_values`` does so for p.
3. ``complete`` finds the first part that each row has complete.
4. ``agreement`` refuses a row whose parts contradict each other.
5. ``choice`` gives each row its z or p, and ``bare`` does so for a p-value on its own.
6. ``reading`` says what was done.
7. Once the design is known, ``ambiguity`` warns if a verdict hangs on how a row was read, and
   ``saved`` compares the test with any weights and verdicts in the table.

A row is read from its own cells and the headers, so a later row cannot change its p-value.
"""
