"""The specification as data: the state machines of Eu.Doc.43 v4.2, their engine, and the rulings."""
