"""The views that only an analysed capture has: its links in words, the table of telegrams, the timeline."""
