"""RaSTA (DIN VDE V 0831-200) with the parameters of Eu.Doc.92 v4.3, after a summary of the standard.

`codes`, `pdu`, `redundancy`, `safety`, `endpoint` and `interference` do no I/O. `transport` owns
the sockets, `node` the thread; `link` is the suite's end and `listener` the device's.
"""
