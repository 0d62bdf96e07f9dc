from spinewall.cli import main

main()
