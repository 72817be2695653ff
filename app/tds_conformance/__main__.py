from tds_conformance.cli import main

main()
