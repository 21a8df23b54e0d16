"""Tables of parts and of stock, as people keep them. `reader.read_tables` takes a file through these steps:

1. `grid` and `workbook` give its cells, and `locating`, `blocks` and `headerless` find the tables among them.
2. `vocabulary` and `headings` say what each heading may mean, `meanings` chooses, and `doubts` tells of the guesses.
3. `selection` keeps the rows that count, `tidying` spells out what they leave unsaid, and `notation` finds the unit
   and the decimal mark.
4. `cells` gives the values of each row. `values` says what the text of one cell is, for all of these steps.
"""
